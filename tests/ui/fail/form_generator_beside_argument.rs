use arcwise::model;

fn main() {
    let _ = model! {
        var q[4] in 0..4;
        lex_less(q, q[3 - i] for i in 0..4);
    };
}
