use arcwise::model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
enum Shift {
    Off,
    Night,
}

fn main() {
    misplaced();
    let _ = model! {
        var cover: Shift;
        var x in 0..3;
        match cover {
            Shift::Off => x == 0,
        }
    };
}

fn misplaced() {
    let _ = model! {
        var cover: Shift;
        var x in 0..3;
        match cover {
            Shift::Off => minimize x,
            _ => unreachable!(),
        }
        x == match cover { Shift::Off => 1, _ => panic!() };
    };
}
