use arcwise::model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shift {
    Off,
    Night,
}

fn main() {
    let _ = model! {
        var cover: Shift;
        cover == Shift::Off;
    };
}
