//! Each normal form as nodes and rows of the graph.

use std::sync::Arc;

use super::draft::Draft;
use super::node::{Claim, Function, Node, opposite, variable};
use crate::domain::Atom;
use crate::form::{Comparison, Form, Rows, Task};
use crate::view::{Affine, BoolVar, Constant, View};

/// The most pairs that one global constraint is spelled out in. A larger one is left to confirmation.
const MAX_PAIRS: usize = 1 << 18;

/// A table is spread out over all combinations of its columns if there are at most so many for each row, or at most
/// the second number in all.
const MAX_SPREAD: (usize, usize) = (4, 1024);

fn constant(value: i64) -> Affine {
    Affine::of(Constant(value))
}

impl Draft<'_> {
    #[inline(never)]
    fn function(&mut self, function: Function, result: Affine) {
        self.define(Node::equation(function, result), Claim::Function);
    }

    pub(super) fn translate(&mut self, form: &Form) {
        match form {
            Form::Linear(sum) => {
                let parts: Vec<_> =
                    sum.terms.iter().map(|&(coefficient, var)| (-coefficient, Affine::of(var))).collect();
                self.add_row(&parts, sum.bound, sum.comparison, sum.guard);
            }
            Form::Clause(atoms) => self.clause(atoms),
            &Form::Literal { literal, atom } => {
                self.define(Node::equation(Function::Atom(atom), Affine::of(literal)), Claim::Atom);
            }
            Form::Parity(literals) => self.parity(literals),
            &Form::Product { x, y, result } => self.function(Function::Product([x, y]), result),
            &Form::Square { x, result } => self.function(Function::Product([x, x]), result),
            &Form::Absolute { x, result } => self.function(Function::Maximum(vec![x, opposite(x)]), result),
            Form::Maximum { list, result } => self.function(Function::Maximum(list.clone()), *result),
            Form::Element { cells, index, result, .. } => {
                self.function(Function::Element { cells: cells.clone(), index: *index }, *result);
            }
            Form::DataElement { values, index, result } => {
                self.function(Function::Data { values: Arc::clone(values), index: *index }, *result);
            }
            Form::AllDifferent { views, except, .. } => {
                self.nodes.push(Node::zero(Function::Repeats { views: views.clone(), except: *except }));
            }
            Form::Circuit { next, is_partial } => {
                self.nodes.push(Node::zero(Function::Missed { next: next.clone(), is_partial: *is_partial }));
            }
            Form::Inverse { f, g } => [(f, g), (g, f)].into_iter().for_each(|(f, g)| self.inverse(f, g)),
            Form::Table { views, rows, is_forbidden } => {
                if self.spread_table(views, rows, *is_forbidden).is_none() {
                    let (views, rows) = (views.clone(), Arc::clone(rows));
                    self.nodes.push(Node::zero(Function::Table { views, rows, is_forbidden: *is_forbidden }));
                }
            }
            Form::Regular { views, dfa } => {
                self.nodes.push(Node::zero(Function::Word { views: views.clone(), dfa: Arc::clone(dfa) }));
            }
            Form::Lex { pairs, is_strict } => {
                self.nodes
                    .push(Node::zero(Function::Disorder { pairs: pairs.clone(), is_strict: *is_strict }));
            }
            Form::BinPacking { items, loads } => self.bin_packing(items, loads),
            Form::Cumulative { tasks, capacity, .. } => {
                self.nodes.push(Node::zero(Function::Overload { tasks: tasks.clone(), capacity: *capacity }));
            }
            Form::Disjunctive { tasks, ends, setups } => {
                self.nodes
                    .push(Node::zero(Function::Overload { tasks: tasks.clone(), capacity: constant(1) }));
                setups.iter().for_each(|setups| self.setups(tasks, ends, setups));
            }
            Form::Transits { next, leave, reach, steps } => {
                self.transits(next, leave, reach, steps.as_deref())
            }
            // The root's domains say the first, and sums the next two. Only confirmation can judge the last.
            Form::InDomain(..)
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::Opaque { .. } => {}
        }
    }

    fn clause(&mut self, atoms: &[Atom]) {
        if !atoms.iter().any(|&atom| self.outline.domains.entails(atom)) {
            let parts: Vec<_> = atoms.iter().map(|&atom| (1, self.literal(atom))).collect();
            self.add_row(&parts, -1, Comparison::AtMost, BoolVar::TRUE);
        }
    }

    fn parity(&mut self, literals: &[BoolVar]) {
        let parts: Vec<_> = literals.iter().map(|&literal| (1, Affine::of(literal))).collect();
        if let Some((terms, constant, _)) = self.merged(&parts, 1) {
            self.add_even_sum(terms, constant);
        }
    }

    fn inverse(&mut self, f: &[Affine], g: &[Affine]) {
        self.nodes.push(Node::zero(Function::Repeats { views: f.to_vec(), except: None }));
        if f.len().pow(2) <= MAX_PAIRS {
            for (position, &index) in (0..).zip(f) {
                self.function(Function::Element { cells: g.to_vec(), index }, constant(position));
            }
        }
    }

    fn bin_packing(&mut self, items: &[(Affine, i64)], loads: &[Affine]) {
        for (bin, &load) in (0..).zip(loads).filter(|_| items.len() * loads.len() <= MAX_PAIRS) {
            let mut parts: Vec<_> =
                items.iter().map(|&(x, size)| (size, self.literal(x.equals(bin)))).collect();
            parts.push((-1, load));
            self.add_row(&parts, 0, Comparison::Equal, BoolVar::TRUE);
        }
    }

    /// For each two tasks, one ends in time for the other, or one has no duration.
    fn setups(&mut self, tasks: &[Task], ends: &[Affine], setups: &[i64]) {
        let count = if setups.len() <= MAX_PAIRS { tasks.len() } else { 0 };
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let mut parts = Vec::new();
            for (first, second) in [(a, b), (b, a)] {
                let gap = self
                    .merged(&[(1, tasks[second].start), (-1, ends[first])], -setups[first * count + second]);
                let Some((terms, constant, _)) = gap else { return };
                parts.push((
                    1,
                    self.computed(
                        Function::Holds { terms, constant, comparison: Comparison::AtMost },
                        [0, 1],
                    ),
                ));
                parts.push((1, self.literal(tasks[first].duration.at_most(0))));
            }
            self.add_row(&parts, -1, Comparison::AtMost, BoolVar::TRUE);
        }
    }

    fn transits(&mut self, next: &[Affine], leave: &[Affine], reach: &[Affine], steps: Option<&[i64]>) {
        let (least, most) = self.outline.domains.hull(reach.iter().copied());
        for (node, &index) in next.iter().enumerate().filter(|_| next.len().pow(2) <= 4 * MAX_PAIRS) {
            let arrival = self.computed(Function::Element { cells: reach.to_vec(), index }, [least, most]);
            let mut parts = vec![(1, arrival), (-1, leave[node])];
            if let Some(row) = steps.map(|steps| &steps[node * next.len()..][..next.len()]) {
                let bounds =
                    row.iter().fold([i64::MAX, i64::MIN], |[min, max], &step| [min.min(step), max.max(step)]);
                parts.push((-1, self.computed(Function::Data { values: row.into(), index }, bounds)));
            }
            let is_visited = self.literal(index.differs_from(node as i64));
            let literal = BoolVar::of(is_visited.base);
            self.add_row(
                &parts,
                0,
                Comparison::AtMost,
                if is_visited.shift == 1 { !literal } else { literal },
            );
        }
    }

    /// Turns a dense table into data by the combination of its columns. If the other columns decide the one whose
    /// variable is in the fewest forms, they define it.
    fn spread_table(&mut self, views: &[Affine], rows: &Rows, is_forbidden: bool) -> Option<()> {
        let open = (0..views.len())
            .rev()
            .filter(|&column| !is_forbidden && !self.is_taken[views[column].base.index()]);
        let output = open.min_by_key(|&column| self.outline.positions_on(views[column].base.index()).len());
        let ((parts, cells), output) = match output.and_then(|column| self.spread(views, rows, Some(column)))
        {
            Some(spread) => (spread, output),
            None => (self.spread(views, rows, None)?, None),
        };
        let (terms, constant, bounds) = self.merged(&parts, 0)?;
        let first = parts
            .iter()
            .try_fold(0_i64, |first, part| first.checked_add(part.0.checked_mul(self.range(part.1)[0])?))?;
        let constant =
            constant.checked_sub(first).filter(|_| bounds[0].abs().max(bounds[1].abs()) < 1 << 60)?;
        let index = self.computed(Function::Sum { terms, constant }, [0, cells.len() as i64 - 1]);
        if is_forbidden || cells.contains(&None) {
            let values = cells.iter().map(|cell| i64::from(cell.is_some() == is_forbidden)).collect();
            self.nodes.push(Node::zero(Function::Data { values, index }));
        }
        if let Some(result) = output.map(|column| views[column]) {
            let values = cells.iter().map(|cell| cell.unwrap_or(self.range(result)[0])).collect();
            self.function(Function::Data { values, index }, result);
        }
        Some(())
    }

    /// The stride of each column but the output, and for each combination the output of its row, if there is one.
    /// `None` if the table is too sparse, has wildcards or does not decide the output.
    fn spread(&self, views: &[Affine], rows: &Rows, output: Option<usize>) -> Option<Spread> {
        let (mut parts, mut size) = (Vec::new(), 1_usize);
        let inputs = || views.iter().enumerate().filter(|entry| Some(entry.0) != output);
        for (_, &x) in inputs() {
            parts.push((size as i64, x));
            size = size.checked_mul(usize::try_from(self.range(x)[1] - self.range(x)[0] + 1).ok()?)?;
        }
        if size > (MAX_SPREAD.0 * rows.len()).max(if output.is_some() { 0 } else { MAX_SPREAD.1 }) {
            return None;
        }
        let mut cells = vec![None; size];
        'rows: for row in rows.iter() {
            let mut place = 0;
            for ((column, &x), part) in inputs().zip(&parts) {
                let ([min, max], value) = (self.range(x), row.cell(column)?);
                if value < min || value > max {
                    continue 'rows;
                }
                place += (part.0 * (value - min)) as usize;
            }
            if cells[place].replace(output.map_or(Some(0), |column| row.cell(column))?).is_some() {
                return None;
            }
        }
        Some((parts, cells))
    }

    /// Requires a sum of Booleans to be even. It defines the last of them that is free and counts.
    pub(super) fn add_even_sum(&mut self, mut terms: Vec<(i64, usize)>, constant: i64) {
        let place = terms.iter().rposition(|term| term.0 & 1 == 1 && !self.is_taken[term.1]);
        let result = place.map_or(Affine::of(Constant(0)), |place| variable(terms.remove(place).1));
        self.define(Node::equation(Function::Odd { terms, constant }, result), Claim::Gate);
    }
}

/// A stride for each column, and a cell for each combination of their values.
type Spread = (Vec<(i64, Affine)>, Vec<Option<i64>>);
