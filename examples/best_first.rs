//! An exploration of one's own on the stepping API: always expand the node with the best bound.
//!
//! `cargo run --example best_first`

use std::collections::BinaryHeap;

use arcwise::{model, view::View};

const WEIGHT: [i64; 10] = [23, 31, 29, 44, 53, 38, 63, 85, 89, 82];
const VALUE: [i64; 10] = [92, 57, 49, 68, 60, 43, 67, 84, 87, 72];
const CAPACITY: i64 = 165;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let knapsack = model! {
        var take[WEIGHT.len()]: bool;
        var profit in 0..=sum(VALUE);
        sum(WEIGHT[i] * take[i] for i in 0..WEIGHT.len()) <= CAPACITY;
        profit == sum(VALUE[i] * take[i] for i in 0..VALUE.len());
    }?;
    let (vars, mut session) = (knapsack.vars(), knapsack.session());

    // A node is its bound on the profit, and the choice for each of the first items.
    let mut open = BinaryHeap::from([(i64::MAX, Vec::<i64>::new())]);
    let mut expanded = 0;
    while let Some((_, choices)) = open.pop() {
        expanded += 1;
        session.save();
        choices.iter().zip(&vars.take).for_each(|(&choice, item)| session.decide(item.equals(choice)));
        // No open node promises more than this one, so the first solution is the best.
        if let Some(best) = session.solution() {
            let items: Vec<_> = (0..WEIGHT.len()).filter(|&item| best.take[item]).collect();
            println!("Profit {} from items {items:?}, after {expanded} nodes", best.profit);
            return Ok(());
        }
        for choice in [0, 1] {
            session.scope(|child| {
                child.decide(vars.take[choices.len()].equals(choice));
                if child.propagate() {
                    open.push((child.max(vars.profit), [&choices[..], &[choice]].concat()));
                }
            });
        }
        session.restore();
    }
    Err("there is no solution".into())
}
