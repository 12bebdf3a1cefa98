use arcwise::model;

fn main() {
    let _ = model! {
        #[domain]
        var x in 0..3;
        #[value]
        #[bounds]
        x > 0;
        #![allow(infeasible)]
        #[label = 3]
        x < 2;
    };
}
