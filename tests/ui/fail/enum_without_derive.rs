use arcwise::model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shift {
    Off,
    Night,
}

model! {
    model Week(days: usize) {
        var duty[days]: Shift;
        count(shift != Shift::Off for shift in duty) <= 5;
    }
}

fn main() {
    let pay = [0, 15];
    let mut model = model! {
        var cover: Shift in [Shift::Night];
        var duty{name in ["Ann"]}[2]: Shift;
        cover == Shift::Off || Shift::Night != duty["Ann"][0];
        duty["Ann"][1] in [Shift::Off, Shift::Night];
        cover != duty["Ann"][0];
        cover != Shift::Off;
        all_different_except(duty, Shift::Off);
        global_cardinality(duty, [Shift::Off], [1]);
        regular(duty["Ann"], "Off Night");
        table([cover, duty["Ann"][0]], [(Shift::Night, Shift::Off)]);
        minimize pay[cover] + match cover { Shift::Night => 3, _ => 0 };
    }
    .unwrap();
    println!("{:?}", model.solve().solution.unwrap().cover);
}
