use arcwise::model;

model! {
    predicate apart(a, var b) {
        a != b;
    }
}

fn main() {}
