#![deny(warnings)]

use std::collections::HashSet;

use arcwise::model;

fn less<T: PartialOrd>(a: T, b: T) -> bool {
    a < b
}

fn main() {
    let mut marked = HashSet::new();
    let _ = model! {
        var x[3], w[3], y in 0..3;
        for a in x {
            for b in x {
                if { a != b } { a != b; }
            }
        }
        let sorted = { let mut list = x.clone(); list.sort(); list };
        sorted[0] == 1;
        marked.insert(y);
        if { marked.contains(&x[0]) } { y == 0; }
        for a in w { sum(x.iter().filter(|v| **v != a)) == 1; }
        sum(x.iter().filter(|v| **v != w[0])) == 1;
        let copy = { w.clone() };
        sum(x.iter().filter(|v| copy.contains(v))) == 1;
        sum(x.iter().filter(|v| less(**v, y))) == 1;
    };
}
