use arcwise::model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
enum Shift {
    Off,
    Night(u8),
}

#[derive(arcwise::Value)]
struct Plain;

fn main() {
    let _ = model! { var x in 0..3; x > 0; };
}
