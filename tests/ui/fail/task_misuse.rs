use arcwise::model;

fn main() {
    let _ = model! {
        var step[2]: task(3) in 0..=9;
        var late: task(3);
        var tours: routes(2);
        var x in 0..9;
        var stretch: task(x) in 0..=9;
        step[0] < step[1];
        step[0].finish == 3;
        precedes(step[0], x);
        disjunctive(step, [3, 3]);
        sequence(step);
        for i in 0..2 {
            var inner: task(i) in 0..=9;
        }
    };
}
