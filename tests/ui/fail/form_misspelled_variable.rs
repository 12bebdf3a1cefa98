use arcwise::model;

fn main() {
    let _ = model! {
        var start[3] in 0..9;
        strat[0] < start[1];
    };
}
