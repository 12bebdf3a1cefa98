//! The finished graph: its nodes in levels, and for each variable the nodes that read it.

use std::rc::Rc;

use super::draft::Draft;
use super::node::{Function, Node};
use crate::domain::{MAX_VALUE, Relation};
use crate::form::{Comparison, Form};
use crate::lists::Lists;
use crate::outline::Outline;
use crate::sorting::sort_by_key;
use crate::view::{Affine, BoolVar, image};

/// How far back along a cycle of definitions the least sure one is looked for.
const MAX_CYCLE_SCAN: usize = 32;

const NONE: u32 = u32::MAX;

/// What the change of a variable means to a node.
#[derive(Clone, Copy)]
pub enum Wake {
    /// It is a term of the node's sum, with this coefficient.
    Term(i64),
    /// It is at this place of an element's cells.
    Cell(u32),
    /// It is at this place of a maximum's list.
    Rival(u32),
    /// It is at this place of the views whose repeats are counted.
    Counted(u32),
    Other,
}

type Readers = Lists<(u32, Wake)>;

pub struct Graph {
    pub outline: Rc<Outline>,
    /// What is minimized.
    pub cost: Option<Affine>,
    pub nodes: Vec<Node>,
    /// By node. It reads only variables that nodes of lower levels define.
    pub(super) levels: Vec<u32>,
    /// By variable: the problem's, then the graph's own.
    pub bounds: Vec<[i64; 2]>,
    has_holes: Vec<bool>,
    definers: Vec<u32>,
    /// By variable, the nodes that read it, but for those below.
    pub readers: Readers,
    /// By variable, the nodes that only ask whether it has one value, by that value.
    pub(super) askers: Lists<(i64, u32)>,
    /// A variable that the cost must not exceed. Only the search's driver changes it.
    pub limit: usize,
    /// The nodes that say so, which are the last. A maximum has one for each of its members.
    pub first_limit_node: usize,
    /// The variables that moves change.
    pub free: Vec<usize>,
}

impl Graph {
    /// No node defines a variable that is `searched`.
    pub fn new(outline: &Rc<Outline>, searched: &[usize]) -> Self {
        Self::of_part(outline, searched, &mut outline.forms.iter(), None)
    }

    /// Likewise for some of the forms, and perhaps with `Σ coefficient * view` for the cost. A sum that could
    /// overflow is no cost.
    pub fn of_part(
        outline: &Rc<Outline>,
        searched: &[usize],
        forms: &mut dyn Iterator<Item = &Form>,
        cost: Option<&[(i64, Affine)]>,
    ) -> Self {
        let mut draft = Draft::new(outline);
        if let Some(parts) = cost {
            let sum = draft.merged(parts, 0).filter(|sum| sum.2.iter().all(|bound| bound.abs() <= MAX_VALUE));
            draft.cost = sum
                .map(|(terms, constant, bounds)| draft.computed(Function::Sum { terms, constant }, bounds));
        }
        let cost = draft.cost;
        searched.iter().for_each(|&var| draft.is_taken[var] = true);
        forms.take_while(|_| !outline.should_stop()).for_each(|form| draft.translate(form));
        draft.define_by_rows(&permuted_variables(outline));
        if outline.should_stop() {
            draft.nodes.clear();
        }
        let limit = draft.fresh(cost.map_or([0, 0], |cost| draft.range(cost)));
        let (mut nodes, bounds) = (draft.nodes, draft.bounds);
        let mut definers = vec![NONE; bounds.len()];
        for (position, node) in (0..).zip(&nodes).filter(|entry| entry.1.claim.is_some()) {
            definers[node.result.base.index()] = position;
        }
        let first_limit_node = nodes.len();
        for result in limited_views(&nodes, &definers, cost) {
            let function = Function::Sum { terms: vec![(1, limit)], constant: 0 };
            nodes.push(Node {
                function,
                relation: Comparison::AtMost,
                result,
                guard: BoolVar::TRUE,
                claim: None,
            });
        }
        let levels = find_levels(&mut nodes, &mut definers);
        let (readers, askers) = find_readers(&nodes, &bounds);
        let is_free = |&var: &usize| var != limit && definers[var] == NONE && bounds[var][0] < bounds[var][1];
        let has_holes = |(var, &[min, max]): (usize, &[i64; 2])| {
            var < outline.variable_count() && outline.domains.size_of(var) <= max.abs_diff(min)
        };
        Self {
            outline: Rc::clone(outline),
            cost,
            free: (0..bounds.len()).filter(is_free).collect(),
            has_holes: bounds.iter().enumerate().map(has_holes).collect(),
            nodes,
            levels,
            bounds,
            definers,
            readers,
            askers,
            limit,
            first_limit_node,
        }
    }

    #[inline]
    pub fn definer(&self, var: usize) -> Option<usize> {
        (self.definers[var] != NONE).then_some(self.definers[var] as usize)
    }

    #[inline]
    pub fn is_fixed(&self, var: usize) -> bool {
        self.bounds[var][0] == self.bounds[var][1] || var == self.limit
    }

    #[inline]
    pub fn is_free(&self, var: usize) -> bool {
        self.definers[var] == NONE && !self.is_fixed(var)
    }

    /// The nearest value of the domain on one side of `value`, or else on the other.
    #[inline]
    pub fn nearest(&self, var: usize, value: i64, upward: bool) -> i64 {
        let value = value.max(self.bounds[var][0]).min(self.bounds[var][1]);
        if !self.has_holes[var] {
            return value;
        }
        let domains = &self.outline.domains;
        if upward { domains.value_from(var, value) } else { domains.value_until(var, value) }.unwrap_or(value)
    }

    #[inline]
    pub fn contains(&self, var: usize, value: i64) -> bool {
        (self.bounds[var][0]..=self.bounds[var][1]).contains(&value)
            && (!self.has_holes[var] || self.outline.domains.has_value(var, value))
    }

    pub fn range(&self, x: Affine) -> [i64; 2] {
        let [a, b] = self.bounds[x.base.index()].map(|bound| image(x, bound));
        [a.min(b), a.max(b)]
    }

    /// Whether a view of the problem can take a value of a range.
    pub fn allows(&self, x: Affine, (min, max): (i64, i64)) -> bool {
        self.outline.domains.next_value(x, min).is_some_and(|value| value <= max)
    }
}

/// The variables of lists that take all their values between them.
fn permuted_variables(outline: &Outline) -> Vec<bool> {
    let mut is_permuted = vec![false; outline.variable_count()];
    for form in &outline.forms {
        if let Form::AllDifferent { views, .. } | Form::Inverse { f: views, .. } = form {
            let (min, max) = outline.domains.hull(views.iter().copied());
            if max.abs_diff(min) < views.len() as u64 {
                views.iter().for_each(|x| is_permuted[x.base.index()] = true);
            }
        }
    }
    is_permuted
}

/// The views that must each stay within the limit for the cost to.
fn limited_views(nodes: &[Node], definers: &[u32], cost: Option<Affine>) -> Vec<Affine> {
    let Some(cost) = cost else { return Vec::new() };
    match nodes.get(definers[cost.base.index()] as usize) {
        Some(Node { function: Function::Maximum(list), result, .. })
            if (result.factor, result.shift) == (cost.factor, cost.shift) =>
        {
            list.clone()
        }
        _ => vec![cost],
    }
}

/// Gives each node a level above those that define its inputs. On each cycle, a definition becomes a check.
fn find_levels(nodes: &mut [Node], definers: &mut [u32]) -> Vec<u32> {
    let mut pairs = Vec::new();
    for (position, node) in (0..).zip(nodes.iter()) {
        node.for_each_input(&mut |var| {
            pairs.extend((definers[var] != NONE).then_some((position, var as u32)))
        });
    }
    let inputs = Lists::new(nodes.len(), &pairs);
    // Of equally sure definitions, that of the most read variable goes, as it is likely to be on the most cycles.
    let mut reads = vec![0_u32; definers.len()];
    pairs.iter().for_each(|pair| reads[pair.1 as usize] += 1);
    let rank = |node: &Node| (node.claim, !reads[node.result.base.index()]);
    // A node is done once its cursor has passed its inputs. The cursor stays when a cycle unwinds the stack.
    let (mut levels, mut cursors) = (vec![0_u32; nodes.len()], vec![0; nodes.len()]);
    let (mut depths, mut stack) = (vec![NONE; nodes.len()], Vec::new());
    let mut pending: Vec<usize> = (0..nodes.len()).rev().collect();
    while let Some(root) = pending.pop() {
        depths[root] = 0;
        stack.push(root);
        while let Some(&node) = stack.last() {
            let Some(&var) = inputs[node].get(cursors[node]) else {
                depths[node] = NONE;
                stack.pop();
                continue;
            };
            let definer = definers[var as usize] as usize;
            if definer == NONE as usize {
                cursors[node] += 1;
            } else if depths[definer] != NONE {
                let first = (depths[definer] as usize).max(stack.len().saturating_sub(MAX_CYCLE_SCAN));
                let weakest =
                    (first..stack.len()).min_by_key(|&depth| rank(&nodes[stack[depth]])).unwrap_or(first);
                let dropped = &mut nodes[stack[weakest]];
                (dropped.claim, definers[dropped.result.base.index()]) = (None, NONE);
                for node in stack.drain(weakest..) {
                    depths[node] = NONE;
                    pending.push(node);
                }
            } else if cursors[definer] == inputs[definer].len() {
                levels[node] = levels[node].max(levels[definer] + 1);
                cursors[node] += 1;
            } else {
                depths[definer] = stack.len() as u32;
                stack.push(definer);
            }
        }
    }
    levels
}

fn find_readers(nodes: &[Node], bounds: &[[i64; 2]]) -> (Readers, Lists<(i64, u32)>) {
    let (mut readers, mut askers) = (Vec::new(), Vec::new());
    for (position, node) in (0..).zip(nodes) {
        let mut places = 0_u32..;
        node.for_each_input(&mut |var| {
            let place = places.next().unwrap_or(0);
            let wake = match &node.function {
                _ if bounds[var][0] == bounds[var][1] => return,
                Function::Atom(atom)
                    if place == 0 && matches!(atom.relation, Relation::Equal | Relation::NotEqual) =>
                {
                    return askers.push((var as u32, (atom.value, position)));
                }
                Function::Element { cells, .. } if (place as usize) < cells.len() => Wake::Cell(place),
                Function::Maximum(list) if (place as usize) < list.len() => Wake::Rival(place),
                Function::Repeats { views, .. } if (place as usize) < views.len() => Wake::Counted(place),
                function => function
                    .sum()
                    .and_then(|sum| sum.0.get(place as usize))
                    .map_or(Wake::Other, |term| Wake::Term(term.0)),
            };
            readers.push((var as u32, (position, wake)));
        });
    }
    sort_by_key(&mut askers, |asker| asker.1.0);
    (Lists::new(bounds.len(), &readers), Lists::new(bounds.len(), &askers))
}
