#![forbid(unsafe_code)]
#![deny(warnings, clippy::pedantic)]

use rules::{Delivery, Mode, Plan, staircase};

fn main() -> Result<(), rules::Error> {
    let plan = Plan::model(&[2, 3], 10)?.solve().solution.unwrap();
    let json = serde_json::to_string(&plan).unwrap();
    assert_eq!(json, r#"{"start":[0,2,5],"late":false}"#);
    assert_eq!(serde_json::from_str::<Plan>(&json).unwrap(), plan);

    let (size, costs) = (3_usize, [4_u32, 1, 2, 9]);
    let mut model = rules::model! {
        var q[size] in 0..=size;
        var pick: bool;
        staircase(q, &[1, 1]);
        for i in 0..size {
            let gap = (q[i] - i);
            if i > 0 && (costs[i] < 3) {
                #[label = "gap {i}"]
                (gap == pick);
            } else if pick {
                q[i] + 1 != q[size - 1];
            }
        }
        for item in q {
            item in [0, 1..=3] || all_different(q[1..]);
        }
        minimize sum(costs[q[i]] for i in 0..size if i != 1);
        branch(q, first_fail, min);
    }?;
    assert_eq!(serde_json::to_string(&model.solve().solution).unwrap(), r#"{"q":[0,1,2],"pick":false}"#);

    let delivery = Delivery::model(&["tea"], None)?.solve().solution.unwrap();
    assert_eq!(serde_json::from_str::<Delivery>(&serde_json::to_string(&delivery).unwrap()).unwrap(), delivery);
    let mut model = rules::model! {
        var way{key in [(1, 2)]}: Mode in [Mode::Road, Mode::Air];
        var q[2] in 0..2;
        let first = q.first().unwrap();
        first == [0, 1][way[(1, 2)]];
        table([way[(1, 2)], q[1]], [[Mode::Air, 0]]);
    }?;
    assert_eq!(model.solve().solution.unwrap().q, [delivery.flown, 0]);
    Ok(())
}
