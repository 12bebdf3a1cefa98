//! Finds the variables that rows define: truths of comparisons, gates, totals of equations, and variables that are
//! only ever wanted as far to one side as their rows allow.
//!
//! A wrong guess costs solutions or speed, never soundness: the rows of a definition are still measured.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Row};
use super::node::{Claim, Function, Node, opposite, variable};
use crate::form::{Comparison, Form};
use crate::lists::Lists;
use crate::view::{Affine, BoolVar, IntVar};

/// How deeply helpers that are defined in one direction are looked for within each other.
const MAX_NESTING: usize = 4;

/// The ways in which something wants a variable to move.
const DOWN: u8 = 1;
const UP: u8 = 2;

fn literal_of(&(coefficient, var): &(i64, usize)) -> BoolVar {
    let literal = BoolVar::of(IntVar::internal(var));
    if coefficient > 0 { literal } else { !literal }
}

/// What a wish for a term's value means for its variable.
fn through(wish: u8, coefficient: i64) -> u8 {
    if coefficient > 0 { wish } else { (wish & DOWN) << 1 | (wish & UP) >> 1 }
}

impl Row {
    /// Which way the row would have one of its variables move.
    fn wish(&self, var: usize) -> u8 {
        let of_terms = if self.comparison == Comparison::AtMost { UP } else { UP | DOWN };
        let place = self.terms.binary_search_by_key(&var, |term| term.1);
        let guard = Affine::of(self.guard);
        place.map_or(0, |place| through(of_terms, self.terms[place].0))
            | if guard.base.index() == var { through(DOWN, guard.factor) } else { 0 }
    }
}

impl Draft<'_> {
    /// Turns all rows into nodes. No equation defines a variable that `is_permuted`.
    pub(super) fn define_by_rows(&mut self, is_permuted: &[bool]) {
        let mut pairs = Vec::new();
        for (position, row) in (0..).zip(self.rows.iter().flatten()) {
            pairs.extend(row.terms.iter().map(|term| (term.1 as u32, position)));
            let guard = row.guard.atom().index();
            if guard != 0 && row.terms.iter().all(|term| term.1 != guard) {
                pairs.push((guard as u32, position));
            }
        }
        let rows_on = Lists::new(self.bounds.len(), &pairs);
        let stages: [&dyn Fn(&mut Self); 6] = [
            &Self::define_truths,
            &Self::define_conjunctions,
            &Self::define_parities,
            &|draft| draft.define_totals(&rows_on, is_permuted),
            &|draft| draft.define_extremes(&rows_on),
            &|draft| draft.nodes.extend(draft.rows.drain(..).flatten().map(|row| row.into_node(None))),
        ];
        let outline = self.outline;
        stages.iter().take_while(|_| !outline.should_stop()).for_each(|stage| stage(self));
    }

    #[inline(never)]
    fn take_row(&mut self, position: usize) -> Row {
        self.rows[position].take().expect("the row has just been looked at")
    }

    /// A literal that guards a row, and whose negation guards the opposite one.
    fn define_truths(&mut self) {
        let mut guarded: FxHashMap<usize, usize> = FxHashMap::default();
        for position in 0..self.rows.len() {
            let Some(row) = self.rows[position].as_ref().filter(|row| row.guard != BoolVar::TRUE) else {
                continue;
            };
            guarded.insert(row.guard.code(), position);
            let Some(&other_position) = guarded.get(&(!row.guard).code()) else { continue };
            let Some(other) = &self.rows[other_position] else { continue };
            let has_terms = |sign: i64| {
                row.terms.iter().map(|term| (sign * term.0, term.1)).eq(other.terms.iter().copied())
            };
            let is_opposite = match (row.comparison, other.comparison) {
                (Comparison::AtMost, Comparison::AtMost) => {
                    has_terms(-1) && other.constant == -1 - row.constant
                }
                (Comparison::Equal, Comparison::NotEqual) | (Comparison::NotEqual, Comparison::Equal) => {
                    [1, -1].into_iter().any(|sign| has_terms(sign) && other.constant == sign * row.constant)
                }
                _ => false,
            };
            if is_opposite {
                let (row, _) = (self.take_row(position), self.take_row(other_position));
                let result = Affine::of(row.guard);
                self.define(Node::equation(row.into_truth(), result), Claim::Function);
            }
        }
    }

    fn clauses(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.rows
            .iter()
            .enumerate()
            .filter_map(|(position, row)| Some((position, row.as_ref().filter(|row| row.is_clause)?)))
    }

    /// A literal of a clause that excludes each of the others is true just when they are all false.
    fn define_conjunctions(&mut self) {
        let key = |a: BoolVar, b: BoolVar| (a.code().min(b.code()), a.code().max(b.code()));
        let binary = self.clauses().filter(|entry| entry.1.terms.len() == 2);
        let binary: FxHashMap<(usize, usize), usize> = binary
            .map(|(position, row)| (key(literal_of(&row.terms[0]), literal_of(&row.terms[1])), position))
            .collect();
        for position in 0..self.rows.len() {
            let Some(row) = self.rows[position].as_ref().filter(|row| row.is_clause && row.terms.len() > 1)
            else {
                continue;
            };
            let gate = row.terms.iter().rev().filter(|term| !self.is_taken[term.1]).find_map(|gate| {
                let others = row.terms.iter().filter(|term| term.1 != gate.1);
                let exclusions =
                    others.map(|term| binary.get(&key(!literal_of(gate), !literal_of(term))).copied());
                Some((*gate, exclusions.collect::<Option<Vec<usize>>>()?))
            });
            let Some((gate, exclusions)) = gate else { continue };
            exclusions.into_iter().for_each(|exclusion| self.rows[exclusion] = None);
            let mut others = self.take_row(position);
            others.terms.retain(|term| term.1 != gate.1);
            others.constant -= i64::from(gate.0 < 0);
            self.define(Node::equation(others.into_truth(), Affine::of(!literal_of(&gate))), Claim::Gate);
        }
    }

    /// The four clauses on three variables that leave them one parity.
    fn define_parities(&mut self) {
        let (mut groups, mut found) = (FxHashMap::<_, [Option<usize>; 4]>::default(), Vec::new());
        for (position, row) in self.clauses() {
            if let [a, b, c] = row.terms[..] {
                let is_odd = (a.0 < 0) ^ (b.0 < 0) ^ (c.0 < 0);
                let group = groups.entry(([a.1, b.1, c.1], is_odd)).or_default();
                let is_new =
                    group[2 * usize::from(a.0 < 0) + usize::from(b.0 < 0)].replace(position).is_none();
                if is_new && !group.contains(&None) {
                    found.push(([a.1, b.1, c.1], is_odd, *group));
                }
            }
        }
        for (vars, forbids_odd, positions) in found {
            positions.into_iter().flatten().for_each(|position| self.rows[position] = None);
            self.add_even_sum(vars.map(|var| (1, var)).to_vec(), i64::from(!forbids_odd));
        }
    }

    /// Lets each equation define a variable, from the cost down: a wide one that is in few other equations.
    fn define_totals(&mut self, rows_on: &Lists<u32>, is_permuted: &[bool]) {
        let is_equation = |row: &&Row| row.comparison == Comparison::Equal && row.guard == BoolVar::TRUE;
        let mut degrees = vec![0_u32; self.bounds.len()];
        self.rows
            .iter()
            .flatten()
            .filter(is_equation)
            .flat_map(|row| &row.terms)
            .for_each(|term| degrees[term.1] += 1);
        let cost = self.cost.map(|cost| cost.base.index());
        let mut open: Vec<u32> = (0..self.rows.len() as u32).collect();
        open.extend(cost.iter().flat_map(|&cost| rows_on[cost].iter().rev()));
        while let Some(position) = open.pop().map(|position| position as usize) {
            let Some(row) = self.rows[position].as_ref().filter(is_equation) else { continue };
            let width = |var: usize| self.bounds[var][1] - self.bounds[var][0];
            let candidates = row.terms.iter().filter(|&&(coefficient, var)| {
                !self.is_taken[var]
                    && is_permuted.get(var) != Some(&true)
                    && (coefficient.abs() == 1 && (width(var) > 1 || row.terms.len() == 2)
                        || Some(var) == cost)
            });
            let widest = candidates.clone().map(|term| width(term.1)).max().unwrap_or(0);
            let wide =
                candidates.map(|term| term.1).filter(|&var| width(var) > widest / 2 || Some(var) == cost);
            let Some(total) = wide.max_by_key(|&var| (Some(var) == cost, !degrees[var], width(var))) else {
                continue;
            };
            let row = self.take_row(position);
            for &(_, var) in &row.terms {
                degrees[var] -= 1;
                if degrees[var] == 1 {
                    open.extend(&rows_on[var]);
                }
            }
            self.define(row.into_node(Some(total)), Claim::Equation);
        }
    }

    /// For each variable, which way the cost and the nodes would have it move.
    fn wishes_of_nodes(&self) -> Vec<u8> {
        let (mut wishes, mut definers) = (vec![0; self.bounds.len()], vec![None; self.bounds.len()]);
        let mut open: Vec<(usize, u8)> =
            self.cost.iter().map(|cost| (cost.base.index(), through(DOWN, cost.factor))).collect();
        for form in self.outline.forms.iter().filter(|form| matches!(form, Form::Opaque { .. })) {
            form.for_each_view(&mut |x| open.push((x.base.index(), UP | DOWN)));
        }
        for node in &self.nodes {
            match node.function {
                Function::Sum { .. }
                | Function::Holds { comparison: Comparison::AtMost, .. }
                | Function::Maximum(_)
                    if node.claim.is_some() =>
                {
                    definers[node.result.base.index()] = Some(node);
                }
                _ => node.for_each_input(&mut |var| open.push((var, UP | DOWN))),
            }
        }
        for row in self.rows.iter().flatten() {
            open.extend(
                row.terms
                    .iter()
                    .filter(|term| definers[term.1].is_some())
                    .map(|term| (term.1, row.wish(term.1))),
            );
        }
        let guards = self.rows.iter().flatten().map(|row| (row.guard.atom().index(), row));
        open.extend(
            guards.filter(|entry| definers[entry.0].is_some()).map(|(var, row)| (var, row.wish(var))),
        );
        // A total that nothing else is on is there for its domain.
        let mut unwanted = (0..definers.len()).rev().filter(|&var| definers[var].is_some());
        while let Some((var, wish)) =
            open.pop().or_else(|| Some((unwanted.find(|&var| wishes[var] == 0)?, UP | DOWN)))
        {
            let is_new = wish & !wishes[var] != 0;
            wishes[var] |= wish;
            let Some(node) = definers[var].filter(|_| is_new) else { continue };
            let wish = through(wish, node.result.factor);
            match &node.function {
                Function::Sum { terms, .. } | Function::Holds { terms, .. } => {
                    open.extend(terms.iter().map(|term| (term.1, through(wish, term.0))))
                }
                Function::Maximum(list) => {
                    open.extend(list.iter().map(|x| (x.base.index(), through(wish, x.factor))))
                }
                _ => {}
            }
        }
        wishes
    }

    fn define_extremes(&mut self, rows_on: &Lists<u32>) {
        let mut wishes = self.wishes_of_nodes();
        // Literals that imply comparisons, then those that only imply what is defined by then.
        for round in 0..=MAX_NESTING {
            for (var, wish) in (0..rows_on.len()).flat_map(|var| [(var, UP), (var, DOWN)]) {
                if self.is_taken[var] || self.bounds[var] != [0, 1] || wishes[var] & !wish != 0 {
                    continue;
                }
                let blockers = || self.blockers(rows_on, var, wish).map(|entry| entry.1);
                let is_guard = |row: &Row| row.guard.atom().index() == var && row.wish(var) != UP | DOWN;
                let is_helper = if round == 0 {
                    blockers().any(is_guard) && blockers().all(|row| is_guard(row) || row.is_clause)
                } else {
                    blockers().all(|row| {
                        row.is_clause && row.terms.iter().all(|term| term.1 == var || self.is_taken[term.1])
                    })
                };
                if is_helper {
                    self.define_extreme(rows_on, var, wish, &mut wishes);
                }
            }
        }
        // Parts of the cost that have their rows to themselves, then likewise what those rows wish for.
        let mut open: Vec<usize> = (0..rows_on.len()).collect();
        while let Some(var) = open.pop() {
            let is_pulled = |var: usize| !self.is_taken[var] && matches!(wishes[var], UP | DOWN);
            let is_alone = |(_, row): (usize, &Row)| {
                let is_rival =
                    |other: usize| other != var && is_pulled(other) && row.wish(other) != wishes[other];
                row.wish(var) != UP | DOWN && !row.terms.iter().any(|term| is_rival(term.1))
            };
            if is_pulled(var) && self.blockers(rows_on, var, wishes[var]).all(is_alone) {
                let others = self.blockers(rows_on, var, wishes[var]).flat_map(|entry| &entry.1.terms);
                open.extend(others.map(|term| term.1).filter(|&other| wishes[other] == 0));
                self.define_extreme(rows_on, var, wishes[var], &mut wishes);
            }
        }
    }

    /// The rows that oppose a wish for a variable.
    fn blockers<'b>(
        &'b self,
        rows_on: &'b Lists<u32>,
        var: usize,
        wish: u8,
    ) -> impl Iterator<Item = (usize, &'b Row)> + Clone {
        let rows = rows_on[var]
            .iter()
            .filter_map(|&position| Some((position as usize, self.rows[position as usize].as_ref()?)));
        rows.filter(move |entry| entry.1.wish(var) & !wish != 0)
    }

    /// Makes a variable go as far as its blockers all allow, if it has any. Their wishes pass to their other variables.
    fn define_extreme(&mut self, rows_on: &Lists<u32>, var: usize, wish: u8, wishes: &mut [u8]) {
        let positions: Vec<usize> = self.blockers(rows_on, var, wish).map(|entry| entry.0).collect();
        let falling = |x: Affine| if wish == DOWN { x } else { opposite(x) };
        let mut limits = Vec::new();
        for &position in &positions {
            let row = self.take_row(position);
            for other in row.terms.iter().map(|term| term.1).chain([row.guard.atom().index()]) {
                wishes[other] |= row.wish(other);
            }
            let mut node = if row.guard.atom().index() == var {
                let result = Affine::of(row.guard);
                Node { relation: Comparison::AtMost, ..Node::equation(row.into_truth(), result) }
            } else {
                row.into_node(Some(var))
            };
            if positions.len() > 1 {
                node.result.base = IntVar::internal(self.fresh(self.bounds[var]));
                limits.push(falling(Affine::of(node.result.base)));
            }
            self.define(node, Claim::Extreme);
        }
        if !limits.is_empty() {
            self.define(Node::equation(Function::Maximum(limits), falling(variable(var))), Claim::Gate);
        }
    }
}
