//! Channelling, Boolean logic and non-linear arithmetic.

use arcwise::model;

use crate::Result;
use crate::tally::Tally;

/// Rows of the numbers 1 to n, twice each, with k others between the two copies of k.
pub fn langford(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    tally.count(model! {
        var place[2 * n] in 0..2 * n;
        var item[2 * n] in 0..2 * n;
        for k in 0..n {
            #[domain] place[n + k] == place[k] + k + 2;
        }
        #[domain] inverse(place, item);
        branch(place, first_fail, min);
    }?)
}

/// Triples of seven points in which every two points meet equally often.
pub fn block_design(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let (points, block_size, meetings) = (7, 3, data[0][0]);
    let (blocks, repeats) = (7 * meetings, 3 * meetings);
    tally.count(model! {
        var member[points][blocks]: bool;
        for p in 0..points {
            count(member[p]) == repeats;
            if p > 0 {
                lex_less_eq(member[p], member[p - 1]);
            }
            for q in 0..p {
                count(member[p][b] && member[q][b] for b in 0..blocks) == meetings;
            }
        }
        for b in 0..blocks {
            let block = [member[p][b] for p in 0..points];
            count(block) == block_size;
            if b > 0 {
                lex_less_eq(block, [member[p][b - 1] for p in 0..points]);
            }
        }
        branch(member, input_order, max);
    }?)
}

pub fn pythagoras(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    tally.count(model! {
        var a, b, c, d in 1..=n;
        a <= b;
        b <= c;
        a * a + b * b + c * c == d * d;
        branch([a, b, c, d], input_order, min);
    }?)
}
