//! `circuit`, `subcircuit` and `inverse`: lists of indices that form a permutation.

use super::all_different::Distinct;
use crate::domain::Domain;
use crate::form::Form;
use crate::model::{
    Condition, Error, Expr, Global, Lowering, Strength, all, any, element, eq, exprs, global, if_then_else,
    iff, is_in, ne,
};
use crate::view::Affine;

const DISTINCT: Distinct = Distinct { except: None };

/// Going from each node `i` to `next[i]` visits all nodes in one cycle. Nodes count from 0.
///
/// A strength applies to the `all_different` that this implies.
///
/// ```
/// use arcwise::{Builder, expr::circuit};
///
/// let mut builder = Builder::new();
/// let next = (0..5).map(|_| builder.int(0..=4)).collect::<Result<Vec<_>, _>>()?;
/// builder.post(circuit(next))?;
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn circuit(next: impl IntoIterator<Item: Into<Expr>>) -> Condition {
    global("circuit", vec![exprs(next)], Tour { is_partial: false })
}

/// The nodes with `next[i] != i` form one cycle, or there are none. Nodes count from 0.
///
/// ```
/// use arcwise::{Builder, expr::{ne, subcircuit}};
///
/// let mut builder = Builder::new();
/// let next = (0..5).map(|_| builder.int(0..=4)).collect::<Result<Vec<_>, _>>()?;
/// builder.post(ne(next[0], 0))?; // The depot is on the tour.
/// builder.post(subcircuit(next))?;
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn subcircuit(next: impl IntoIterator<Item: Into<Expr>>) -> Condition {
    global("subcircuit", vec![exprs(next)], Tour { is_partial: true })
}

/// The lists are permutations of their indices, and `f[i] == j` just when `g[j] == i`.
///
/// Lists of unequal length are an error. A strength applies to the `all_different` that this implies.
///
/// ```
/// use arcwise::{Builder, expr::inverse};
///
/// let mut builder = Builder::new();
/// let task_of = [builder.int(0..=1)?, builder.int(0..=1)?];
/// let worker_of = [builder.int(0..=1)?, builder.int(0..=1)?];
/// builder.post(inverse(task_of, worker_of))?;
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn inverse(f: impl IntoIterator<Item: Into<Expr>>, g: impl IntoIterator<Item: Into<Expr>>) -> Condition {
    let (f, g) = (exprs(f), exprs(g));
    if f.len() != g.len() {
        return Condition::invalid(format!(
            "the lists of `inverse` have lengths {} and {}",
            f.len(),
            g.len()
        ));
    }
    global("inverse", vec![f, g], Inverses)
}

fn are_indices(list: &[Affine]) -> Condition {
    all(list.iter().map(|&x| is_in(x, Domain::interval(0, list.len() as i64 - 1))))
}

struct Tour {
    is_partial: bool,
}

impl Global for Tour {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let next = args[0];
        let is_visited = |node: &usize| !self.is_partial || next[*node] != *node as i64;
        let Some(start) = (0..next.len()).find(is_visited) else { return true };
        let step = |&node: &usize| usize::try_from(next[node]).ok().filter(|&node| node < next.len());
        // The walk must first come back after one step for each node that is to be visited.
        let length = (0..next.len()).filter(is_visited).count();
        std::iter::successors(step(&start), step).take(length).position(|node| node == start)
            == Some(length - 1)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        lowering.add(Form::Circuit { next: args[0].clone(), is_partial: self.is_partial });
        DISTINCT.post(lowering, args, strength)
    }

    /// A permutation in which the walk from one node of the cycle meets all the others.
    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let next = &args[0];
        // The walk must be defined whatever the successors are.
        let (mut steps, mut start) = (Vec::new(), lowering.view(0)?);
        for (node, &x) in (0_i64..).zip(next) {
            steps.push(lowering.view(if_then_else(
                is_in(x, Domain::interval(0, next.len() as i64 - 1)),
                x,
                0,
            ))?);
            if self.is_partial {
                start = lowering.view(if_then_else(ne(x, node), node, start))?;
            }
        }
        let mut walk = vec![start];
        for position in 1..next.len() {
            walk.push(lowering.view(element(steps.iter().copied(), walk[position - 1]))?);
        }
        let is_met = |(node, &x): (i64, &Affine)| {
            any(walk.iter().map(|&visit| eq(visit, node)).chain(self.is_partial.then(|| eq(x, node))))
        };
        Ok(all([are_indices(next), DISTINCT.decompose(lowering, args)?, all((0..).zip(next).map(is_met))]))
    }
}

struct Inverses;

impl Global for Inverses {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let leads_back =
            |(i, &j): (i64, &i64)| usize::try_from(j).ok().and_then(|j| args[1].get(j)) == Some(&i);
        (0..).zip(args[0]).all(leads_back)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        lowering.add(Form::Inverse { f: args[0].clone(), g: args[1].clone() });
        match strength {
            Some(Strength::Domain) => DISTINCT.post(lowering, args, strength),
            Some(Strength::Bounds) => {
                args.chunks(1).try_for_each(|list| DISTINCT.post(lowering, list, strength))
            }
            _ => Ok(()),
        }
    }

    fn decompose(&self, _: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let (f, g) = (&args[0], &args[1]);
        let pairs =
            (0_i64..).zip(f).flat_map(|(i, &x)| (0_i64..).zip(g).map(move |(j, &y)| iff(eq(x, j), eq(y, i))));
        Ok(all(pairs.chain([are_indices(f), are_indices(g)])))
    }
}
