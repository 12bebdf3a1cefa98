use arcwise::model;

fn main() {
    let _ = model! {
        int x in 0..=5;
        constraint x > 1;
        while x > 1 {}
    };
}
