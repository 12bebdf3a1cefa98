use arcwise::model;
use arcwise::routing::Fleet;

fn main() {
    let fleet = Fleet::new([[0]]);
    let _ = model! {
        var plan: tours(&fleet);
        var other: tours(2, 5);
        var x in 0..9;
        var third: tours(3);
        var job: task(3, 8) in 0..=9;
        plan.length <= 9;
        plan.stop(0).arrival == 3;
        plan.vehicle(0) == 1;
        plan.stop(1);
        plan.stop().is_visited;
        plan.vehicle(x).length <= 9;
        for _ in 0..2 {
            var inner: tours(&fleet);
        }
    };
}
