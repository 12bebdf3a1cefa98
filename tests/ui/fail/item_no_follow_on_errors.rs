use arcwise::model;

model! {
    model Plan(n: usize) {
        var start[n] in 0..10;
        var late;
        start[0] = late;
    }
}

fn main() {
    let plan = Plan::model(3).unwrap().solve().solution.unwrap();
    println!("{:?} {:?}", plan.start, plan.late);
}
