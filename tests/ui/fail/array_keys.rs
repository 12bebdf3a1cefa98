use arcwise::model;

struct Catalogue {
    parts: Vec<u32>,
}

model! {
    model Order(catalogue: &Catalogue) {
        var pick{part in &catalogue.parts}: bool;
        pub let first = catalogue.parts[0];
        any(pick);
    }
}

fn main() {
    let names = ["a", "b"];
    let _ = model! {
        var pick{name in names}: bool;
        var x in 0..2;
        var bare{names}: bool;
        var copy{v in pick}: bool;
        pick[x];
        pick[3];
        pick["a"]["b"];
    };
}
