//! Finds what may be routes: circuits, permutations that are used as subscripts, and Booleans with one true arc into
//! and out of each customer.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arcs::Arcs;
use crate::domain::Atom;
use crate::form::{Comparison, Form, Linear};
use crate::graph::Outline;
use crate::lists::Lists;
use crate::probe::Probe;
use crate::view::{Affine, BoolVar};

/// The most arcs that are tabulated, of all candidates together.
const MAX_ARCS: usize = 10_000_000;

/// The most permutations that are tried: successors and predecessors.
const MAX_PERMUTATIONS: usize = 2;

/// The candidates. Those that are no circuits count only if a dimension follows them, and are sought only if
/// `may_guess`.
pub(super) fn find_arcs(outline: &Outline, may_guess: bool) -> Vec<Arcs> {
    let mut found = Vec::new();
    for form in &outline.forms {
        if let Form::Circuit { next, is_partial } = form {
            found.push(Arcs::Successors { next: next.clone(), is_partial: *is_partial, is_circuit: true });
        }
    }
    if found.is_empty() && may_guess {
        found.extend(
            outline.forms.iter().filter_map(|form| permutation(outline, form)).take(MAX_PERMUTATIONS),
        );
    }
    if found.is_empty() && may_guess {
        found.extend(boolean_arcs(outline));
    }
    let mut arcs = 0;
    found.retain(|candidate| {
        arcs += candidate.size().pow(2);
        arcs <= MAX_ARCS
    });
    found
}

fn permutation(outline: &Outline, form: &Form) -> Option<Arcs> {
    let (Form::AllDifferent { views, except: None, .. } | Form::Inverse { f: views, .. }) = form else {
        return None;
    };
    let (min, max) = outline.domains.hull(views.iter().copied());
    let selects = |x: &&Affine| {
        outline.forms_on(x.base.index()).any(|form| {
            if let Form::Element { index, .. } = form {
                index.base.index() == x.base.index()
            } else {
                matches!(form, Form::Literal { .. } | Form::Clause(_))
            }
        })
    };
    let is_successor = |x: &Affine| x.shift.abs_diff(min) < 1 << 32;
    (max.abs_diff(min) == (views.len() as u64).checked_sub(1)?
        && views.iter().all(is_successor)
        && 2 * views.iter().filter(selects).count() > views.len())
    .then(|| Arcs::Successors {
        next: views.iter().map(|&x| Affine { shift: x.shift - min, ..x }).collect(),
        is_partial: false,
        is_circuit: false,
    })
}

/// The open literals that a sum counts, and the most of them that may be true.
#[inline(never)]
fn counted_literals(outline: &Outline, sum: &Linear, sign: i64) -> Option<(Vec<BoolVar>, i64)> {
    let (mut literals, mut most) = (Vec::new(), sign * sum.bound);
    for (coefficient, var) in sum.terms.iter().map(|term| (sign * term.0, term.1)) {
        match outline.fixed_value(var.index()) {
            Some(value) => most -= coefficient * value,
            None if outline.is_boolean(var.index()) && coefficient.abs() == 1 => {
                literals.push(BoolVar::from_code(2 * var.index() + usize::from(coefficient < 0)));
                most += i64::from(coefficient < 0);
            }
            None => return None,
        }
    }
    Some((literals, most))
}

/// Rows of literals of which just one is true, in two sides: those for leaving a node, and those for entering one.
struct Degrees {
    rows: Vec<Vec<BoolVar>>,
    /// By row, 0 or 1. Which is which does not matter, as routes can be read backwards.
    sides: Vec<usize>,
    /// By the code of a literal, its row on either side.
    rows_of: Vec<[Option<usize>; 2]>,
}

impl Degrees {
    /// `None` unless all the model's exactly-ones make up one such table.
    fn find(outline: &Outline) -> Option<Self> {
        let equations = (0..outline.forms.len()).filter_map(|position| outline.required_sum(position));
        let exactly_one = |sum: &Linear| {
            [1, -1].into_iter().find_map(|sign| counted_literals(outline, sum, sign).filter(|row| row.1 == 1))
        };
        let rows = equations.filter(|sum| sum.comparison == Comparison::Equal).filter_map(exactly_one);
        let rows: Vec<Vec<BoolVar>> = rows.map(|row| row.0).collect();
        rows.first()?;
        let mut pairs = Vec::new();
        for (position, row) in (0..).zip(&rows) {
            row.iter().for_each(|literal| pairs.push((literal.code() as u32, position)));
        }
        let rows_on: Lists<u32> = Lists::new(2 * outline.variable_count(), &pairs);
        let (mut sides, mut open) = (vec![None; rows.len()], vec![(0, 0)]);
        let mut rows_of = vec![[None; 2]; rows_on.len()];
        while let Some((row, side)) = open.pop() {
            if *sides.get(row)? == Some(1 - side) {
                return None;
            }
            for literal in
                rows[row].iter().take(if sides[row].replace(side).is_none() { usize::MAX } else { 0 })
            {
                if rows_of[literal.code()][side].replace(row).is_some() {
                    return None;
                }
                for other in
                    rows_on[literal.code()].iter().map(|&other| other as usize).filter(|&other| other != row)
                {
                    open.push((other, 1 - side));
                }
            }
        }
        Some(Self { sides: sides.into_iter().collect::<Option<_>>()?, rows, rows_of })
    }

    /// Pairs the rows into nodes by the variables, such as a time, that several of a row's arcs have in common.
    /// Returns each node's rows, and each such variable's node.
    fn nodes(&self, related: &Lists<u32>) -> (Vec<[Option<usize>; 2]>, FxHashMap<usize, usize>) {
        let (mut nodes, mut owners) = (Vec::<[Option<usize>; 2]>::new(), FxHashMap::default());
        for (position, row) in self.rows.iter().enumerate() {
            let (mut seen, mut common) = (FxHashSet::default(), Vec::new());
            for var in row.iter().flat_map(|literal| &related[literal.code()]).map(|&var| var as usize) {
                if !seen.insert(var) {
                    common.push(var);
                }
            }
            let known = common.iter().filter_map(|var| owners.get(var).copied());
            let node = known
                .into_iter()
                .find(|&node: &usize| nodes[node][self.sides[position]].is_none())
                .unwrap_or(nodes.len());
            nodes.resize(nodes.len().max(node + 1), [None; 2]);
            nodes[node][self.sides[position]] = Some(position);
            owners.extend(common.into_iter().map(|var| (var, node)));
        }
        // The start of a single tour has no such variable, and no arc to itself.
        let halves: Vec<usize> = (0..nodes.len()).filter(|&node| nodes[node].contains(&None)).collect();
        if let [first, second] = halves[..]
            && let rows @ [Some(leaving), Some(_)] =
                [0, 1].map(|side| nodes[first][side].or(nodes[second][side]))
            && self.rows[leaving].iter().all(|literal| self.rows_of[literal.code()] != rows)
        {
            nodes[first] = rows;
            nodes.remove(second);
            owners.values_mut().for_each(|node| {
                *node = if *node == second { first } else { *node - usize::from(*node > second) }
            });
        }
        (nodes, owners)
    }
}

fn boolean_arcs(outline: &Outline) -> Option<Arcs> {
    let degrees = Degrees::find(outline)?;
    let (mut probe, mut pairs, mut is_probed) =
        (Probe::new(outline), Vec::new(), vec![false; degrees.rows_of.len()]);
    degrees.rows.iter().flatten().for_each(|literal| probe.presume_false(literal.atom()));
    for &literal in degrees.rows.iter().flatten() {
        if std::mem::replace(&mut is_probed[literal.code()], true) {
            continue;
        }
        probe.focus(outline, literal.atom().index());
        probe.assume(outline, literal.atom());
        let first = pairs.len();
        for var in probe.differences.iter().flat_map(|one| [one.from.var(), one.to.var()]) {
            if !pairs[first..].contains(&(literal.code() as u32, var as u32)) {
                pairs.push((literal.code() as u32, var as u32));
            }
        }
        if outline.should_stop() {
            return None;
        }
    }
    // By the code of a literal, the variables of the differences that it implies.
    let related = Lists::new(is_probed.len(), &pairs);
    let (nodes, owners) = degrees.nodes(&related);
    let (customers, mut node_of) = (nodes.len(), vec![0; degrees.rows.len()]);
    if owners.is_empty() || 4 * customers.pow(2) > MAX_ARCS {
        return None;
    }
    nodes
        .iter()
        .enumerate()
        .for_each(|(node, rows)| rows.iter().flatten().for_each(|&row| node_of[row] = node));
    let place = |tail: usize, head: usize| tail * (customers + 1) + head;
    let mut atoms = vec![None; (customers + 1).pow(2)];
    // A node with no row on a side has had that simplified away, and its arc at the depot takes no choice.
    for (node, rows) in nodes.iter().enumerate() {
        atoms[place(node, customers)] = rows[0].is_none().then_some(Atom::TRUE);
        atoms[place(customers, node)] = rows[1].is_none().then_some(Atom::TRUE);
    }
    for literal in degrees.rows.iter().flatten() {
        let ends = degrees.rows_of[literal.code()].map(|row| row.map(|row| node_of[row]));
        let mut mentioned =
            related[literal.code()].iter().filter_map(|&var| owners.get(&(var as usize)).copied());
        let other = mentioned.find(|&node| !ends.contains(&Some(node))).unwrap_or(customers);
        atoms[place(ends[0].unwrap_or(other), ends[1].unwrap_or(other))] = Some(literal.atom());
    }
    let (copies, are_all_used) = fleet(outline, &atoms, customers);
    atoms[place(customers, customers)] = (!are_all_used).then_some(Atom::TRUE);
    Some(Arcs::Booleans { atoms, customers, copies })
}

/// How many routes there may be, by the sums that count the arcs on one side of the depot, and whether there must.
fn fleet(outline: &Outline, atoms: &[Option<Atom>], customers: usize) -> (usize, bool) {
    let leaving: Vec<Atom> =
        (0..customers).filter_map(|node| atoms[customers * (customers + 1) + node]).collect();
    let entering: Vec<Atom> =
        (0..customers).filter_map(|node| atoms[node * (customers + 1) + customers]).collect();
    let mut fleet = (leaving.len().min(entering.len()), false);
    for side in [leaving, entering] {
        let code = |atom: Atom| 2 * atom.index() + usize::from(atom.admits(1));
        let open: FxHashSet<usize> =
            side.iter().filter(|&&atom| atom != Atom::TRUE).map(|&atom| code(atom)).collect();
        let first = side.iter().find(|&&atom| atom != Atom::TRUE);
        for &position in first.map_or(&[][..], |atom| outline.positions_on(atom.index())) {
            if let Some(sum) =
                outline.required_sum(position as usize).filter(|sum| sum.comparison != Comparison::NotEqual)
                && let Some((literals, most @ 0..)) = counted_literals(outline, sum, 1)
                && literals.iter().filter(|literal| open.contains(&code(literal.atom()))).count()
                    == open.len()
            {
                // Each route is counted, unless its arc takes no choice and is left out of the sum.
                let uncounted = (side.len() - open.len()).saturating_sub(literals.len() - open.len());
                let routes = usize::try_from(most).unwrap_or(usize::MAX).saturating_add(uncounted);
                if routes <= fleet.0 {
                    fleet = (routes, sum.comparison == Comparison::Equal);
                }
            }
        }
    }
    fleet
}
