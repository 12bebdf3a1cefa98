use arcwise::model;

fn main() {
    let _ = model! {
        var take[3]: bool;
        take;
    };
}
