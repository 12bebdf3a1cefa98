use arcwise::model;

model! {
    predicate small(var x) {
        minimize x;
    }
}

fn main() {}
