use arcwise::model;

fn main() {
    let _ = model! {
        #[soft]
        var x in 0..3;
        var y in 0..3;
        #[soft(y)]
        y > 0;
        #[soft(-1)]
        y > 1;
        #[soft = 2]
        y < 2;
        #[soft(0.5)]
        y != 1;
        #[soft]
        minimize y;
    };
}
