use arcwise::model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
enum Shift {
    Off,
    Night,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
enum Colour {
    Red,
    Blue,
}

fn main() {
    let limit = 3_u8;
    let _ = model! {
        var duty[2], cover: Shift;
        var colour: Colour;
        var x in 0..3;
        cover == colour;
        colour == Shift::Off;
        cover != limit;
        x == Shift::Off;
        cover in [Shift::Off, Colour::Blue];
        all_different([cover, colour]);
        global_cardinality(duty, [Colour::Red], [1]);
        table([cover, colour], [[Colour::Red, Colour::Red]]);
        regular(duty, "Off* Nigth");
    };
}
