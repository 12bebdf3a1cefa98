//! Widens the change of one variable to a move that keeps a structure whole.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::aim::{Change, scan};
use crate::domain::ones;
use crate::graph::{Function, Graph, State, Wake, mend_word, word_work};
use crate::lists::Lists;
use crate::view::{Affine, View, image};

/// The most variables that are looked at for a partner.
const MAX_PARTNERS: usize = 256;

/// The longest stretch of a permutation that is turned round or shifted.
const MAX_STRETCH: usize = 40;

pub(super) struct Structure {
    /// By variable, the nodes that keep it and other free variables different with few values to spare, and its place
    /// in each.
    permutations: Lists<(u32, u32)>,
    /// By variable, the tables that it must match, and its column in each.
    tables: Lists<(u32, u32)>,
    /// By variable, the automata that read it.
    words: Lists<u32>,
    /// By variable, the equations that it is a term of, with its coefficient.
    equations: Lists<(u32, i64)>,
    /// By variable, the elements that it is the index of and whose result is fixed.
    pinned_elements: Lists<u32>,
    /// The free variables in classes of equal bounds, and the class of each variable.
    classes: Vec<Vec<usize>>,
    class_of: Vec<u32>,
}

/// The views of a node that counts repeats, if they are searched and leave at most one value in five unused.
fn permuted_views(graph: &Graph, position: usize) -> Option<&[Affine]> {
    let Function::Repeats { views, .. } = &graph.nodes[position].function else { return None };
    let (min, max) = graph.outline.domains.hull(views.iter().copied());
    let is_searched = views.iter().all(|x| graph.definer(x.base.index()).is_none());
    (is_searched && max.abs_diff(min) <= (views.len() + views.len() / 4) as u64).then_some(views)
}

/// The change that gives a view a value, if it is free and can take it.
#[inline(never)]
fn change_to(graph: &Graph, x: Affine, value: i64) -> Option<Change> {
    let change = (x.base.index(), x.equals(value).value);
    (graph.is_free(change.0) && graph.contains(change.0, change.1)).then_some(change)
}

impl Structure {
    pub(super) fn new(graph: &Graph) -> Self {
        let (mut permutations, mut equations, mut elements) = (Vec::new(), Vec::new(), Vec::new());
        let (mut tables, mut words) = (Vec::new(), Vec::new());
        for (position, node) in (0..).zip(&graph.nodes) {
            let views = permuted_views(graph, position as usize).unwrap_or_default();
            permutations
                .extend((0..).zip(views).map(|(place, x)| (x.base.index() as u32, (position, place))));
            if let Function::Table { views, is_forbidden: false, .. } = &node.function {
                tables
                    .extend((0..).zip(views).map(|(column, x)| (x.base.index() as u32, (position, column))));
            }
            if let Function::Word { views, .. } = &node.function {
                words.extend(views.iter().map(|x| (x.base.index() as u32, position)));
            }
            if let Function::Element { index, .. } = node.function
                && graph.is_fixed(node.result.base.index())
            {
                elements.push((index.base.index() as u32, position));
            }
        }
        let (mut classes, mut class_of) = (Vec::new(), vec![0; graph.bounds.len()]);
        let mut by_bounds = FxHashMap::default();
        for &var in &graph.free {
            class_of[var] = *by_bounds.entry(graph.bounds[var]).or_insert(classes.len() as u32);
            classes.resize(by_bounds.len(), Vec::new());
            classes[class_of[var] as usize].push(var);
            for &(position, wake) in &graph.readers[var] {
                if let Wake::Term(coefficient) = wake
                    && graph.nodes[position as usize].is_balance()
                {
                    equations.push((var as u32, (position, coefficient)));
                }
            }
        }
        let count = graph.bounds.len();
        Self {
            permutations: Lists::new(count, &permutations),
            tables: Lists::new(count, &tables),
            words: Lists::new(count, &words),
            equations: Lists::new(count, &equations),
            pinned_elements: Lists::new(count, &elements),
            classes,
            class_of,
        }
    }

    /// Gives the views of each permutation different values, in order, as far as their domains allow that greedily.
    pub(super) fn first_permutations(graph: &Graph, values: &mut [i64]) {
        let mut is_set = vec![false; values.len()];
        for views in (0..graph.nodes.len()).filter_map(|position| permuted_views(graph, position)) {
            let (min, max) = graph.outline.domains.hull(views.iter().copied());
            let is_open = |x: &Affine| graph.is_free(x.base.index()) && !is_set[x.base.index()];
            let (open, settled): (Vec<Affine>, Vec<Affine>) = views.iter().partition(|x| is_open(x));
            let mut is_used = vec![false; if views.is_empty() { 0 } else { (max - min) as usize + 1 }];
            settled.iter().for_each(|&x| is_used[(image(x, values[x.base.index()]) - min) as usize] = true);
            let mut unused: Vec<i64> =
                (min..=max).rev().filter(|value| !is_used[(value - min) as usize]).collect();
            for x in open {
                if let Some(place) = unused.iter().rposition(|&value| change_to(graph, x, value).is_some()) {
                    (values[x.base.index()], is_set[x.base.index()]) =
                        (x.equals(unused.remove(place)).value, true);
                }
            }
        }
    }

    /// Writes the change, most often with others that make up for it.
    pub(super) fn expand(
        &self,
        graph: &Graph,
        state: &mut State,
        change: Change,
        rng: &mut Rng,
        changes: &mut Vec<Change>,
    ) {
        changes.push(change);
        let (permutations, equations) = (&self.permutations[change.0], &self.equations[change.0]);
        if !permutations.is_empty() {
            let (position, place) = permutations[rng.usize(..permutations.len())];
            permute(graph, state, (position as usize, place as usize), rng, changes);
        } else if !self.tables[change.0].is_empty() && rng.u8(..4) > 0 {
            let (position, column) = self.tables[change.0][rng.usize(..self.tables[change.0].len())];
            match_row(graph, state, (position as usize, column as usize), rng, changes);
        } else if !self.words[change.0].is_empty() && rng.bool() {
            let position = self.words[change.0][rng.usize(..self.words[change.0].len())];
            match_word(graph, state, position as usize, rng, changes);
        } else if !equations.is_empty() {
            let (position, coefficient) = equations[rng.usize(..equations.len())];
            if state.violation(position as usize) == 0 && rng.u8(..16) > 0 {
                balance(graph, state, (position as usize, coefficient), rng, changes);
            }
        } else if rng.u8(..4) == 0 {
            self.swap_values(graph, state, rng, changes);
        }
    }

    /// Has a like variable that holds the new value take the old one, which keeps how often each occurs.
    fn swap_values(&self, graph: &Graph, state: &mut State, rng: &mut Rng, changes: &mut Vec<Change>) {
        let (var, value) = changes[0];
        let (class, old) = (&self.classes[self.class_of[var] as usize], state.values[var]);
        for _ in 0..class.len().min(MAX_PARTNERS / 8) {
            let other = class[rng.usize(..class.len())];
            state.work += 5;
            if state.values[other] == value && graph.contains(other, old) {
                return changes.push((other, old));
            }
        }
    }

    /// Where an index has moved to a free cell of an element whose result is fixed, gives the cell that value.
    /// This keeps the inverse of a permutation in step.
    pub(super) fn add_implied(&self, graph: &Graph, changes: &mut Vec<Change>) {
        for place in 0..changes.len() {
            let (var, value) = changes[place];
            for node in self.pinned_elements[var].iter().map(|&position| &graph.nodes[position as usize]) {
                if let Function::Element { cells, index } = &node.function {
                    changes.extend(change_to(
                        graph,
                        cells[image(*index, value) as usize],
                        graph.range(node.result)[0],
                    ));
                }
            }
        }
    }
}

/// Swaps with the view that has the new value. Now and then, turns round or shifts all the views between the two.
fn permute(
    graph: &Graph,
    state: &mut State,
    (position, place): (usize, usize),
    rng: &mut Rng,
    changes: &mut Vec<Change>,
) {
    let Function::Repeats { views, except } = &graph.nodes[position].function else { return };
    let (old, new) = (state.read(views[place]), image(views[place], changes[0].1));
    let (holders, other) = state.holders(position, new);
    if holders != 1 || Some(new) == *except {
        return;
    }
    let stretch = &views[place.min(other)..=place.max(other)];
    if stretch.len() <= MAX_STRETCH && rng.u8(..3) == 0 {
        let mut values: Vec<i64> = stretch.iter().map(|&x| state.read(x)).collect();
        match (rng.bool(), place < other) {
            (true, _) => values.reverse(),
            (false, true) => values.rotate_right(1),
            (false, false) => values.rotate_left(1),
        }
        state.work += 60 + 5 * values.len() as u64;
        if let Some(all) = stretch.iter().zip(values).map(|(&x, value)| change_to(graph, x, value)).collect()
        {
            *changes = all;
            return;
        }
    }
    changes.extend(change_to(graph, views[other], old));
}

/// Has another term of an equation take up the change. In an exactly-one, that moves the one.
fn balance(
    graph: &Graph,
    state: &mut State,
    (position, coefficient): (usize, i64),
    rng: &mut Rng,
    changes: &mut Vec<Change>,
) {
    let (var, value) = changes[0];
    let Some((terms, _)) = graph.nodes[position].function.sum() else { return };
    let Some(missing) = (coefficient * state.values[var]).checked_sub(coefficient * value) else { return };
    for (coefficient, other) in scan(rng, terms.len(), 4 * MAX_PARTNERS).map(|place| terms[place]) {
        state.work += 4;
        let step =
            if coefficient.abs() == 1 { missing.saturating_mul(coefficient) } else { missing / coefficient };
        let target = state.values[other].saturating_add(step);
        if other != var
            && graph.contains(other, target)
            && step * coefficient == missing
            && graph.is_free(other)
        {
            return changes.push((other, target));
        }
    }
}

/// Moves the other views of a table to a near row that has the new value.
fn match_row(
    graph: &Graph,
    state: &mut State,
    (position, column): (usize, usize),
    rng: &mut Rng,
    changes: &mut Vec<Change>,
) {
    let Function::Table { views, rows, .. } = &graph.nodes[position].function else { return };
    let (var, supports) = (changes[0].0, &rows.columns()[column]);
    let Ok(value) = supports.values.binary_search(&image(views[column], changes[0].1)) else { return };
    let differing = |row: usize| {
        let cells = rows.row(row).cells().zip(views).filter_map(|(cell, &x)| Some((x, cell?)));
        cells.filter(|&(x, value)| x.base.index() != var && state.read(x) != value)
    };
    let mut words = Vec::new();
    supports.for_each_word(value, |word, bits| words.extend((bits != 0).then_some((word, bits))));
    let matching = scan(rng, words.len(), usize::MAX).flat_map(|place| {
        let (word, bits) = words[place];
        ones(bits).map(move |bit| 64 * word + bit as usize)
    });
    let mut work = supports.words;
    let sample = matching.take(MAX_PARTNERS / 4).inspect(|_| work += 6 * views.len());
    let within_reach = sample.filter(|&row| {
        differing(row).all(|(x, value)| graph.contains(x.base.index(), x.equals(value).value))
    });
    if let Some(row) = within_reach.min_by_key(|&row| (differing(row).count(), rng.u8(..))) {
        changes.extend(differing(row).filter_map(|(x, value)| change_to(graph, x, value)));
    }
    state.work += work as u64;
}

/// Moves the other views of an automaton to a nearest accepted word that has the new value.
fn match_word(graph: &Graph, state: &mut State, position: usize, rng: &mut Rng, changes: &mut Vec<Change>) {
    let Function::Word { views, dfa } = &graph.nodes[position].function else { return };
    let (var, value) = changes[0];
    let allows = |x: Affine, (min, max): (i64, i64)| match x.base.index() == var {
        true => (min..=max).contains(&image(x, value)),
        false => graph.allows(x, (min, max)),
    };
    let old = std::mem::replace(&mut state.values[var], value);
    for (x, (min, _)) in mend_word(&state.values, (views, dfa), &allows, &mut |count| rng.usize(..count)) {
        changes.extend(graph.outline.domains.next_value(x, min).and_then(|value| change_to(graph, x, value)));
    }
    (state.values[var], state.work) = (old, state.work + word_work(views, dfa));
}
