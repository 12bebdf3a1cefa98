use arcwise::model;

model! {
    model Plan(var x) {
        x > 0;
    }
}

fn main() {}
