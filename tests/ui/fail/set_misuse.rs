use arcwise::model;

fn main() {
    let _ = model! {
        var s, t, team[2]: set of 0..3;
        var u: set;
        var x in 0..2;
        s <= t;
        s + t == t;
        s == 1;
        s & t;
        s.len() == 1;
        sum(team) == 2;
        1 in team[x];
        card(s, t) == 1;
        for v in s { v > 0; }
        subset(s, x);
    };
}
