use arcwise::model;

fn main() {
    let (cost, limit) = (std::collections::HashMap::from([(0_i64, 1)]), Some(2_u32));
    let _ = model! {
        var x, y in 0..3;
        cost[&x] == y;
        x + limit <= y;
    };
}
