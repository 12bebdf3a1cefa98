//! `global_cardinality`, `nvalue` and `bin_packing`.

use super::overlaps::may_equal;
use super::{Global, unequal_lengths};
use crate::domain::{Domain, MAX_VALUE};
use crate::form::Form;
use crate::model::{
    Condition, Error, Expr, Lowering, Strength, all, any, count, eq, exprs, ge, global, is_in, le, ne, sum,
};
use crate::propagators::{CardinalityFlow, union_of, values_among};
use crate::view::Affine;

/// Each of `values` occurs in the list as often as its count says. Other values may occur too.
///
/// [`Strength::Bounds`] or more gives the list domain strength, within the bounds of the counts.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let shifts = builder.ints(3, 0..2)?;
/// builder.post(arcwise::expr::global_cardinality(shifts, [0, 1], [1, 2]))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 3);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn global_cardinality(
    list: impl IntoIterator<Item: Into<Expr>>,
    values: impl IntoIterator<Item = i64>,
    counts: impl IntoIterator<Item: Into<Expr>>,
) -> Condition {
    let args = vec![exprs(list), exprs(values), exprs(counts)];
    unequal_lengths("global_cardinality", &args[1..])
        .unwrap_or_else(|| global("global_cardinality", args, Cardinality))
}

/// The list has `count` distinct values.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let colours = builder.ints(3, 0..3)?;
/// builder.post(arcwise::expr::nvalue(colours, 1))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 3);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn nvalue(list: impl IntoIterator<Item: Into<Expr>>, count: impl Into<Expr>) -> Condition {
    global("nvalue", vec![exprs(list), vec![count.into()]], DistinctValues)
}

/// Item `i` goes into the bin `bins[i]`, from 0, and each bin's load is the total size of its items.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let (bins, loads) = (builder.ints(3, 0..2)?, builder.ints(2, 0..=5)?);
/// builder.post(arcwise::expr::bin_packing(bins, [5, 3, 2], loads))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 2);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn bin_packing(
    bins: impl IntoIterator<Item: Into<Expr>>,
    sizes: impl IntoIterator<Item = i64>,
    loads: impl IntoIterator<Item: Into<Expr>>,
) -> Condition {
    let sizes: Vec<i64> = sizes.into_iter().collect();
    if let Some(size) = sizes.iter().find(|&&size| size < 0) {
        return Condition::invalid(format!("`bin_packing` has an item of the negative size {size}"));
    }
    let args = vec![exprs(bins), exprs(sizes), exprs(loads)];
    unequal_lengths("bin_packing", &args[..2]).unwrap_or_else(|| global("bin_packing", args, Packing))
}

/// The values that the list can take, unless there are more than `limit`.
fn union(lowering: &Lowering<'_>, list: &[Affine], limit: u64) -> Option<Domain> {
    let store = &lowering.problem.store;
    let is_small = list.iter().all(|&x| store.size(x) <= limit);
    is_small.then(|| union_of(store, list)).filter(|union| union.size() <= limit)
}

/// For each of some ascending values, the positions of the views that can take it.
fn holders(lowering: &Lowering<'_>, list: &[Affine], values: &[i64]) -> Vec<Vec<usize>> {
    let mut holders = vec![Vec::new(); values.len()];
    for (position, &x) in list.iter().enumerate() {
        values_among(&lowering.problem.store, x, values, &mut |value| holders[value].push(position));
    }
    holders
}

struct Cardinality;

impl Global for Cardinality {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let mut list = args[0].to_vec();
        list.sort_unstable();
        let occurrences =
            |value: i64| list.partition_point(|&x| x <= value) - list.partition_point(|&x| x < value);
        args[1].iter().zip(args[2]).all(|(&value, &count)| occurrences(value) as i64 == count)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        let definition = self.decompose(lowering, args)?;
        lowering.post(definition)?;
        let (list, covered) = (&args[0], args[1].iter().map(|value| value.shift).collect::<Domain>());
        if covered.size() != args[1].len() as u64 {
            return Ok(());
        }
        if matches!(strength, Some(Strength::Bounds | Strength::Domain))
            && args[1].len() <= CardinalityFlow::MAX_VALUES
        {
            let counted = args[1].iter().map(|value| value.shift).zip(args[2].iter().copied());
            lowering.add(Form::Cardinality { list: list.clone(), counts: counted.collect() });
        }
        // The counts together have no more than the list to share, and all of it if no other value can occur.
        let is_closed = union(lowering, list, covered.size())
            .is_some_and(|values| values.intersection(&covered) == values);
        let store = &lowering.problem.store;
        if args[2]
            .iter()
            .any(|&count| store.max(count).max(-store.min(count)) > MAX_VALUE / args[2].len() as i64)
        {
            return Ok(());
        }
        lowering.post(if is_closed { eq(sum(&args[2]), list.len()) } else { le(sum(&args[2]), list.len()) })
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let values = Vec::from_iter(Domain::from_iter(args[1].iter().map(|value| value.shift)).values());
        let holders = holders(lowering, &args[0], &values);
        Ok(all(args[1].iter().zip(&args[2]).map(|(value, times)| {
            let holders = &holders[values.partition_point(|&other| other < value.shift)];
            eq(count(holders.iter().map(|&item| eq(args[0][item], value))), times)
        })))
    }
}

struct DistinctValues;

impl Global for DistinctValues {
    fn holds(&self, args: &[&[i64]]) -> bool {
        Domain::from(args[0]).size() as i64 == args[1][0]
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let definition = self.decompose(lowering, args)?;
        lowering.add(Form::DistinctAtMost { list: args[0].clone(), count: args[1][0] });
        lowering.post(definition & le(args[1][0], args[0].len()) & ge(args[1][0], !args[0].is_empty()))
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let list = &args[0];
        let distinct = match union(lowering, list, 8 * list.len() as u64) {
            Some(values) => {
                let values = Vec::from_iter(values.values());
                let occurs = |(&value, holders): (&i64, Vec<usize>)| {
                    any(holders.iter().map(|&item| eq(list[item], value)))
                };
                count(values.iter().zip(holders(lowering, list, &values)).map(occurs))
            }
            // With many values, it takes less to count the items that differ from all before them.
            None => count(may_equal(&lowering.problem.store, list).into_iter().enumerate().map(
                |(own, others)| {
                    all(others
                        .into_iter()
                        .filter(|&other| other < own)
                        .map(|other| ne(list[own], list[other])))
                },
            )),
        };
        Ok(eq(distinct, args[1][0]))
    }
}

struct Packing;

fn all_in_range(args: &[Vec<Affine>]) -> Condition {
    all(args[0].iter().map(|bin| is_in(bin, 0..args[2].len())))
}

impl Global for Packing {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let mut loads = vec![0_i128; args[2].len()];
        for (&bin, &size) in args[0].iter().zip(args[1]) {
            let Some(load) = usize::try_from(bin).ok().and_then(|bin| loads.get_mut(bin)) else {
                return false;
            };
            *load += i128::from(size);
        }
        loads.into_iter().eq(args[2].iter().map(|&load| i128::from(load)))
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let total: i128 = args[1].iter().map(|size| i128::from(size.shift)).sum();
        if total > (MAX_VALUE / 4).into() {
            return Err(lowering.overflow());
        }
        lowering.post(all_in_range(args) & eq(sum(&args[2]), total))?;
        let items = args[0].iter().zip(&args[1]).map(|(&bin, size)| (bin, size.shift)).collect();
        lowering.add(Form::BinPacking { items, loads: args[2].clone() });
        Ok(())
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let candidates = holders(lowering, &args[0], &Vec::from_iter(0..args[2].len() as i64));
        let content = |bin: usize| {
            sum(candidates[bin].iter().map(|&item| Expr::from(eq(args[0][item], bin)) * args[1][item]))
        };
        Ok(all_in_range(args) & all(args[2].iter().enumerate().map(|(bin, load)| eq(content(bin), load))))
    }
}
