use arcwise::model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
enum Shift {
    Off,
    Night,
}

fn main() {
    let _ = model! {
        var duty[2], cover: Shift;
        var x in 0..3;
        cover == 1;
        cover != x;
        cover + 1 == 2;
        cover < Shift::Night;
        cover;
        sum(duty) == 1;
        cover in [0, 1];
        cover == "Off";
        all_different([cover, x]);
        minimize cover;
        cover as i64 == 1;
        x[cover] == 1;
    };
}
