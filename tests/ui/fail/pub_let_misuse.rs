use arcwise::model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
enum Shift {
    Off,
    Night,
}

fn main() {
    let _ = model! {
        var x in 0..3;
        var cover: Shift;
        pub var y in 0..3;
        pub let (a, b) = (1, 2);
        pub let x = x + 1;
        pub let copy = cover;
        for i in 0..2 {
            pub let inner = x + i;
        }
        pub let name = "a";
    };
}
