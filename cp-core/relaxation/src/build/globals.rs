//! Rows for the constraints that speak of single values.

use super::draft::{AT_MOST_ZERO, Draft, MAX_VALUES, ZERO};
use crate::columns::Term;
use crate::form::{Comparison, Dfa, Form, Linear, Rows, Task};
use crate::model::{Job, Machine, Tour};
use crate::sorting::sort_by_key;
use crate::view::{Affine, BoolVar, View};

/// The most hidden columns for one table or automaton. Their equations stay in the program for good.
const MAX_HIDDEN: usize = 4_000;

/// Sorts pairs of a value and a term, and gives the terms of each value.
#[inline(never)]
fn by_value(cases: &mut [(i64, Term)]) -> impl Iterator<Item = &[(i64, Term)]> {
    sort_by_key(cases, |case| case.0);
    cases.chunk_by(|a, b| a.0 == b.0)
}

impl Draft<'_> {
    /// Gives `f[i] == j` and `g[j] == i` one column.
    pub(super) fn share_inverse(&mut self, form: &Form) {
        let Form::Inverse { f, g } = form else { return };
        for (i, &x) in (0..).zip(f) {
            for (j, term) in self.values(x).unwrap_or_default() {
                self.equate(g[j as usize].equals(i), term);
            }
        }
    }

    pub(super) fn add_global(&mut self, form: &Form) {
        match form {
            Form::DataElement { values, index, result } => {
                if let Some(mut cases) = self.values(*index) {
                    let result = self.term(*result);
                    cases.iter_mut().for_each(|case| case.0 = values[case.0 as usize]);
                    self.define(result, &cases);
                }
            }
            Form::Element { cells, index, result, .. } => self.add_element(cells, *index, *result),
            Form::Circuit { next, is_partial } => {
                if let Some(arcs) = self.arcs(next) {
                    self.model.tours.push(Tour {
                        arcs,
                        is_partial: *is_partial,
                        is_depot: Vec::new(),
                        dimensions: Vec::new(),
                    });
                }
            }
            Form::Table { views, rows, is_forbidden: false } => self.add_table(views, rows),
            Form::Table { views, rows, is_forbidden: true } => self.add_forbidden(views, rows),
            Form::Regular { views, dfa } => self.add_automaton(views, dfa),
            Form::BinPacking { items, loads } => self.add_bins(items, loads),
            Form::Cumulative { tasks, capacity, .. } => {
                let jobs = tasks.iter().map(|task| self.job(task, None)).collect();
                let capacity = self.term(*capacity);
                self.model.machines.push(Machine { jobs, capacity });
            }
            Form::Disjunctive { tasks, ends, .. } => {
                let jobs = tasks.iter().zip(ends).map(|(task, &end)| self.job(task, Some(end))).collect();
                self.model.machines.push(Machine { jobs, capacity: Term::constant(1) });
            }
            Form::Linear(_)
            | Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::AllDifferent { .. }
            | Form::Inverse { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => {}
        }
    }

    /// By node, each possible successor with its term.
    #[inline(never)]
    pub(super) fn arcs(&mut self, next: &[Affine]) -> Option<Vec<Vec<(u32, Term)>>> {
        let mut arcs = Vec::new();
        for &x in next {
            arcs.push(self.values(x)?.iter().map(|&(node, term)| (node as u32, term)).collect());
        }
        Some(arcs)
    }

    #[inline(never)]
    fn job(&mut self, task: &Task, end: Option<Affine>) -> Job {
        let [start, duration, demand] = [task.start, task.duration, task.demand].map(|view| self.term(view));
        let fixed = (duration.column == 0).then(|| Term { shift: start.shift + duration.shift, ..start });
        Job { start, duration, demand, end: fixed.or_else(|| end.map(|end| self.term(end))), tail: None }
    }

    fn add_element(&mut self, cells: &[Affine], index: Affine, result: Affine) {
        let Some(cases) = self.values(index) else { return };
        let result = self.term(result);
        let cases: Vec<(Term, Term)> =
            cases.into_iter().map(|(at, chosen)| (self.term(cells[at as usize]), chosen)).collect();
        // Each pass bounds `sign * result` from above.
        for (sign, side) in [(1, 1), (-1, 0)] {
            let most = |term: Term| sign * self.range(term)[side];
            let tops: Vec<i128> = cases.iter().map(|case| most(case.0).min(most(result))).collect();
            let mut hull: Vec<_> = tops.iter().zip(&cases).map(|(top, case)| (-top, case.1)).collect();
            hull.push((sign, result));
            self.row(&hull, AT_MOST_ZERO);
            let highest = (0..tops.len()).max_by_key(|&case| tops[case]).unwrap_or(0);
            let second = (0..tops.len()).filter(|&case| case != highest).map(|case| tops[case]).max();
            for (case, &(cell, chosen)) in cases.iter().enumerate().filter(|entry| entry.1.0.column != 0) {
                let others = second.filter(|_| case == highest).unwrap_or(tops[highest]);
                let excess = others - sign * self.range(cell)[1 - side];
                self.row(&[(sign, result), (-sign, cell), (-excess, chosen.negation())], AT_MOST_ZERO);
            }
        }
    }

    /// States that `view` has the value of the one case whose term is 1.
    #[inline(never)]
    fn add_marginals(&mut self, view: Affine, mut cases: Vec<(i64, Term)>) {
        for group in by_value(&mut cases) {
            if let [(value, term)] = *group {
                self.equate(view.equals(value), term);
            } else {
                let own = self.case(view, group[0].0);
                self.compare_cases(group, own, ZERO);
            }
        }
    }

    /// A hidden column for each row of the table that is still possible.
    fn add_table(&mut self, views: &[Affine], rows: &Rows) {
        let store = self.store;
        let matches =
            |(&view, cell): (&Affine, Option<i64>)| cell.is_none_or(|value| store.contains(view, value));
        let rows: Vec<_> = rows
            .iter()
            .filter(|row| views.iter().zip(row.cells()).all(matches))
            .take(MAX_HIDDEN + 1)
            .collect();
        if rows.len() > MAX_HIDDEN || !self.has_room_for(4 * rows.len() * views.len()) {
            return;
        }
        let chosen: Vec<Term> = rows.iter().map(|_| self.hidden_boolean()).collect();
        self.count(&chosen, [Some(1); 2]);
        for (place, &view) in views.iter().enumerate() {
            let mut cases: Vec<_> =
                rows.iter().zip(&chosen).filter_map(|(row, &term)| Some((row.cell(place)?, term))).collect();
            if cases.len() == rows.len() {
                self.add_marginals(view, cases);
                continue;
            }
            for group in by_value(&mut cases) {
                let own = self.case(view, group[0].0);
                self.compare_cases(group, own, AT_MOST_ZERO);
            }
        }
    }

    fn add_forbidden(&mut self, views: &[Affine], rows: &Rows) {
        if rows.len() <= MAX_HIDDEN && views.iter().all(|&view| self.is_encoded(view)) {
            for row in rows.iter() {
                let mut terms = Vec::new();
                for (&view, cell) in views.iter().zip(row.cells()) {
                    terms.extend(cell.map(|value| self.case(view, value).negation()));
                }
                self.count(&terms, [Some(1), None]);
            }
        }
    }

    /// One unit of flow through the automaton, unrolled over the views.
    fn add_automaton(&mut self, views: &[Affine], dfa: &Dfa) {
        // By position, the arcs as a state, a value and the next state.
        let mut layers: Vec<Vec<(u32, i64, u32)>> = Vec::new();
        let (mut states, mut total) = (vec![0], 0);
        for &view in views {
            let mut layer = Vec::new();
            for &state in &states {
                for &(symbol, next) in &dfa.transitions[state as usize] {
                    let (first, last) = dfa.symbols[symbol as usize];
                    let after = |&value: &i64| self.store.next_value(view, value + 1);
                    let from = self.store.next_value(view, first);
                    let values = std::iter::successors(from, after).take_while(|&value| value <= last);
                    layer.extend(values.take(MAX_HIDDEN + 1).map(|value| (state, value, next)));
                    if total + layer.len() > MAX_HIDDEN {
                        return;
                    }
                }
            }
            states = layer.iter().map(|arc| arc.2).collect();
            sort_by_key(&mut states, |&state| state);
            states.dedup();
            total += layer.len();
            layers.push(layer);
        }
        if !self.has_room_for(8 * total) {
            return;
        }
        // The flow out of each state in the following layer, ascending by state; `None` after the last.
        let mut onward: Option<Vec<(i64, Term)>> = None;
        for (layer, &view) in layers.iter().zip(views).rev() {
            let (mut leaving, mut entering, mut cases) = (Vec::new(), Vec::new(), Vec::new());
            for &(state, value, next) in layer {
                let goes_on = |onward: &Vec<(i64, Term)>| {
                    onward.binary_search_by_key(&next.into(), |out| out.0).is_ok()
                };
                if onward.as_ref().map_or(dfa.accepting[next as usize], goes_on) {
                    let flow = self.hidden_boolean();
                    leaving.push((state.into(), flow));
                    entering.push((next.into(), Term { factor: -1, ..flow }));
                    cases.push((value, flow));
                }
            }
            self.add_marginals(view, cases);
            if let Some(mut balances) = onward.replace(leaving) {
                balances.append(&mut entering);
                by_value(&mut balances).for_each(|flows| self.compare_cases(flows, Term::constant(0), ZERO));
            }
        }
        onward.iter().for_each(|flows| self.compare_cases(flows, Term::constant(1), ZERO));
    }

    fn add_bins(&mut self, items: &[(Affine, i64)], loads: &[Affine]) {
        let mut rows: Vec<_> = loads.iter().map(|&load| vec![(-1, self.term(load))]).collect();
        for &(bin, size) in items {
            let Some(cases) = self.values(bin) else { return };
            for (bin, term) in cases {
                // In a diagnosis, the constraint that keeps the bins in range may have been left out.
                let Some(row) = usize::try_from(bin).ok().and_then(|bin| rows.get_mut(bin)) else { return };
                row.push((size.into(), term));
            }
        }
        rows.iter().for_each(|row| self.row(row, ZERO));
    }

    /// Where one variable determines others, and both sides have terms for their values, ties those together.
    pub(super) fn tie_values(&mut self, form: &Form) {
        match form {
            Form::DataElement { values, index, result }
                if self.store.size(*result) > 2 && self.is_encoded(*result) && self.is_encoded(*index) =>
            {
                let mut cases = self.values(*index).unwrap_or_default();
                cases.iter_mut().for_each(|case| case.0 = values[case.0 as usize]);
                self.add_marginals(*result, cases);
            }
            Form::Linear(linear)
                if linear.comparison == Comparison::Equal
                    && linear.guard == BoolVar::TRUE
                    && (linear.terms.len() == 2 || linear.by_domain) =>
            {
                self.tie_equation(linear);
            }
            Form::Linear(_)
            | Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::Element { .. }
            | Form::DataElement { .. }
            | Form::AllDifferent { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => {}
        }
    }

    /// For `z == x + c`, and for the flat index `z == n * x + y` of a matrix.
    fn tie_equation(&mut self, linear: &Linear) {
        let store = self.store;
        let mut views: Vec<Affine> =
            linear.terms.iter().map(|&(factor, base)| Affine { base, factor, shift: 0 }).collect();
        sort_by_key(&mut views, |&view| (store.size(view), self.is_encoded(view)));
        let Some(whole) = views.pop().filter(|&whole| store.size(whole) > 2 && self.is_encoded(whole)) else {
            return;
        };
        let mut parts = vec![Vec::new(); views.len()];
        for (value, term) in self.values(whole).unwrap_or_default() {
            let rest = linear.bound - value;
            match views[..] {
                [_] => parts[0].push((rest, term)),
                [x, y] => {
                    let mut splits = store.values(x).filter(|&own| store.contains(y, rest - own));
                    match (splits.next(), splits.next()) {
                        (Some(own), None) => parts
                            .iter_mut()
                            .zip([own, rest - own])
                            .for_each(|(part, value)| part.push((value, term))),
                        (None, _) => {}
                        _ => return,
                    }
                }
                _ => return,
            }
        }
        views.into_iter().zip(parts).for_each(|(view, cases)| self.add_marginals(view, cases));
    }

    /// Rows by value for views that have such terms anyway, and else the cuts on sums of distinct values.
    pub(super) fn add_distinctness(&mut self, form: &Form) {
        match form {
            Form::AllDifferent { views, except, .. } => {
                let is_by_value = |&view: &Affine| self.store.size(view) > 2 && self.is_encoded(view);
                if views.iter().any(is_by_value) || views.iter().all(|&view| self.is_encoded(view)) {
                    self.add_distinct_values(views, *except);
                } else if except.is_none() {
                    let one = Affine::of(BoolVar::TRUE);
                    let jobs = views
                        .iter()
                        .map(|&start| self.job(&Task { start, duration: one, demand: one }, None));
                    let machine = Machine { jobs: jobs.collect(), capacity: Term::constant(1) };
                    self.model.machines.push(machine);
                }
            }
            Form::Linear(Linear { terms, comparison: Comparison::NotEqual, bound, guard, .. }) => {
                let &[(a, x), (b, y)] = &terms[..] else { return };
                let (x, y) =
                    (Affine { base: x, factor: a, shift: 0 }, Affine { base: y, factor: b, shift: 0 });
                if self.is_encoded(x)
                    && self.is_encoded(y)
                    && self.has_room_for(self.store.size(x).min(MAX_VALUES) as usize)
                {
                    let guard = self.term(Affine::of(*guard));
                    for (value, term) in self.values(x).unwrap_or_default() {
                        let other = self.case(y, bound - value);
                        self.count(&[term, other, guard], [None, Some(2)]);
                    }
                }
            }
            Form::Linear(_)
            | Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::Element { .. }
            | Form::DataElement { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => {}
        }
    }

    fn add_distinct_values(&mut self, views: &[Affine], except: Option<i64>) {
        let (mut cases, mut encoded) = (Vec::new(), 0);
        for &view in views {
            let Some(own) = self.values(view) else { continue };
            encoded += 1;
            cases.extend_from_slice(&own);
        }
        if self.should_stop() {
            return;
        }
        let takers: Vec<_> = by_value(&mut cases).collect();
        let is_permutation = except.is_none() && takers.len() == encoded;
        for group in takers.into_iter().filter(|group| Some(group[0].0) != except) {
            self.compare_cases(group, Term::constant(1), if is_permutation { ZERO } else { AT_MOST_ZERO });
        }
    }
}
