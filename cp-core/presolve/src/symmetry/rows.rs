//! Rows of variables that can be exchanged whole, as those of identical bins or people can.
//!
//! Hashes and distances only propose the rows. Each exchange of two neighbouring rows is then verified exactly:
//! it must map the constraints onto themselves.

use rustc_hash::FxHashMap;

use crate::form::Form;
use crate::key::{hash, write_key};
use crate::occurrences::Occurrences;
use crate::presolver::{Budget, Outcome, Presolver, variable};
use crate::sorting::sort_by_key;
use crate::stats::Reduction;
use crate::view::View;

/// Rounds of colour refinement. Two tell apart what differs in a constraint of its own or of a neighbour.
const ROUNDS: usize = 2;
/// The numbers of rows that are tried, each at the price of a walk over the model.
const ATTEMPTS: usize = 3;
/// Rows are put in dictionary order only up to so many variables. Larger models are beyond proof, and the
/// order would only hinder the search for solutions.
const MAX_ORDERED: usize = 400;

/// Symmetry matters to proofs. A model with more arguments than this is either beyond proof or needs no search.
const MAX_SIZE: usize = 200_000;

const UNREACHED: u32 = u32::MAX;
const SHARED: u32 = u32::MAX - 1;

/// The variables, then the forms, as the nodes of one graph.
struct Network<'a> {
    presolver: &'a Presolver<'a>,
    occurrences: &'a Occurrences,
    /// The variable of the cost, or 0.
    cost: usize,
}

impl Network<'_> {
    fn variables(&self) -> usize {
        self.presolver.domains.len()
    }

    fn may_move(&self, var: usize) -> bool {
        var != self.cost && self.presolver.is_open(var) && !self.presolver.roles[var].is_frozen
    }

    /// A colour for each node, which interchangeable ones share; 0 for one that cannot move.
    fn colours(&self) -> Vec<u64> {
        let (presolver, variables) = (self.presolver, self.variables());
        let mut colours = vec![0; variables + presolver.forms.len()];
        (0..variables).for_each(|var| colours[var] = hash(&presolver.hulls.bounds_of(var)));
        for _ in 0..ROUNDS {
            let mut refined = colours[..variables].to_vec();
            for (id, form) in presolver.live() {
                let mut colour = if let Form::Linear(linear) = form { hash(&[linear.bound]) } else { 1 };
                form.for_each_view(&mut |x| {
                    colour = colour.wrapping_add(hash(&[colours[x.base.index()] as i64, x.factor, x.shift]));
                });
                form.for_each_view(&mut |x| {
                    let own = &mut refined[x.base.index()];
                    *own = own.wrapping_add(hash(&[colour as i64, x.factor, x.shift]));
                });
                colours[variables + id] = colour;
            }
            colours[..variables].copy_from_slice(&refined);
        }
        (0..variables).filter(|&var| !self.may_move(var)).for_each(|var| colours[var] = 0);
        colours
    }

    /// Sets of nodes that may have one member in each row: a class of each size, those that most nodes share first.
    fn seeds(&self) -> Vec<Vec<usize>> {
        let colours = self.colours();
        let mut sizes: FxHashMap<u64, u32> = FxHashMap::default();
        colours
            .iter()
            .filter(|&&colour| colour != 0)
            .for_each(|&colour| *sizes.entry(colour).or_default() += 1);
        // For each size of class, how many nodes are in one, and the colour of the last.
        let mut by_size: FxHashMap<u64, (usize, u64)> = FxHashMap::default();
        for colour in &colours {
            if let Some(&size @ 2..) = sizes.get(colour) {
                let entry = by_size.entry(size.into()).or_default();
                *entry = (entry.0 + 1, *colour);
            }
        }
        let mut ranked: Vec<_> = by_size.into_iter().collect();
        sort_by_key(&mut ranked, |&(size, (nodes, _))| (!nodes, size));
        let class = |colour: u64| (0..colours.len()).filter(|&node| colours[node] == colour).collect();
        ranked.iter().take(ATTEMPTS).map(|entry| class(entry.1.1)).collect()
    }

    /// For each seed, the variables that are nearer to it than to any other, ascending.
    fn rows(&self, seeds: &[usize]) -> Vec<Vec<usize>> {
        let variables = self.variables();
        let mut nearest = vec![(UNREACHED, 0); variables + self.presolver.forms.len()];
        (0..).zip(seeds).for_each(|(row, &seed)| nearest[seed] = (row, 0));
        let (mut queue, mut next) = (seeds.to_vec(), 0);
        while let Some(&node) = queue.get(next) {
            next += 1;
            let (row, distance) = nearest[node];
            let mut reach = |other: usize| match nearest[other] {
                (UNREACHED, _) => {
                    nearest[other] = (row, distance + 1);
                    queue.push(other);
                }
                (known, theirs) if known != row && theirs == distance + 1 => nearest[other].0 = SHARED,
                _ => {}
            };
            match node.checked_sub(variables) {
                _ if row == SHARED => {}
                None => self.occurrences.of(node).iter().for_each(|&id| reach(variables + id as usize)),
                Some(id) => self.presolver.forms[id].iter().for_each(|form| {
                    form.for_each_view(&mut |x| {
                        Some(x.base.index())
                            .into_iter()
                            .filter(|&var| self.may_move(var))
                            .for_each(&mut reach)
                    });
                }),
            }
        }
        let mut rows = vec![Vec::new(); seeds.len()];
        for (var, &(row, _)) in nearest[..variables].iter().enumerate().filter(|entry| entry.1.0 < SHARED) {
            rows[row as usize].push(var);
        }
        rows
    }

    /// Whether exchanging two rows, position by position, leaves the model as it is.
    fn are_interchangeable(&self, a: &[usize], b: &[usize], budget: &mut Budget) -> bool {
        let domains = &self.presolver.domains;
        if a.is_empty() || a.len() != b.len() || a.iter().zip(b).any(|(&x, &y)| domains[x] != domains[y]) {
            return false;
        }
        let exchange = |var: usize| match (a.binary_search(&var), b.binary_search(&var)) {
            (Ok(position), _) => b[position],
            (_, Ok(position)) => a[position],
            _ => var,
        };
        let mut touched: Vec<u32> =
            a.iter().chain(b).flat_map(|&var| self.occurrences.of(var)).copied().collect();
        touched.sort_unstable();
        touched.dedup();
        // How many more forms have each key before the exchange than after it.
        let (mut balance, mut key) = (FxHashMap::<Vec<i64>, i64>::default(), Vec::new());
        for form in touched.iter().filter_map(|&id| self.presolver.forms[id as usize].as_ref()) {
            for (rename, weight) in [(&(|var| var) as &dyn Fn(usize) -> usize, 1), (&exchange, -1)] {
                write_key(form, rename, &mut key);
                *balance.entry(key.clone()).or_default() += weight;
            }
            if !budget.spend(key.len() / 2) {
                return false;
            }
        }
        balance.into_values().all(|surplus| surplus == 0)
    }
}

impl Presolver<'_> {
    pub(crate) fn break_row_symmetry(&mut self, occurrences: &Occurrences) -> Outcome {
        if self.size > MAX_SIZE {
            return Ok(());
        }
        let cost = self.cost()?.map_or(0, |cost| cost.base.index());
        let (network, mut budget) = (Network { presolver: self, occurrences, cost }, self.budget(20));
        let mut best: Vec<Vec<usize>> = Vec::new();
        for seeds in network.seeds() {
            self.check_stop()?;
            if seeds.len() > best.len() {
                let mut rows = network.rows(&seeds);
                let pairs = rows
                    .windows(2)
                    .take_while(|pair| network.are_interchangeable(&pair[0], &pair[1], &mut budget));
                rows.truncate(pairs.count() + 1);
                best = if rows.len() > best.len().max(1) { rows } else { best };
            }
        }
        if !best.is_empty() && (self.fix_triangle(&best, occurrences)? || self.order_rows(&best)) {
            self.count(Reduction::RowSymmetry);
        }
        Ok(())
    }

    /// Where at most one row has a true Boolean at each of some positions, the rows can be ordered so that the
    /// `k`-th such position is true only within the first `k` rows. Tells whether there was such a position.
    fn fix_triangle(&mut self, rows: &[Vec<usize>], occurrences: &Occurrences) -> Outcome<bool> {
        let sums = |var: usize| occurrences.of(var).iter().filter_map(|&id| self.linear_at(id as usize));
        let mut budget = self.budget(4);
        let is_exclusive = |&position: &usize| {
            let affordable = sums(rows[0][position]).filter(|linear| budget.spend(linear.terms.len()));
            affordable.filter_map(|linear| self.as_at_most_one(linear)).any(|literals| {
                rows.iter().all(|row| {
                    literals.binary_search_by_key(&(2 * row[position]), |literal| literal.code()).is_ok()
                })
            })
        };
        let mut positions: Vec<usize> = (0..rows[0].len()).filter(is_exclusive).collect();
        // The heaviest go first, since they are the likeliest to need rows of their own.
        let weight = |var: usize| {
            let own = sums(var).filter_map(|linear| {
                Some(linear.terms[linear.terms.binary_search_by_key(&var, |term| term.1.index()).ok()?].0)
            });
            own.map(i64::abs).max()
        };
        sort_by_key(&mut positions, |&position| std::cmp::Reverse(weight(rows[0][position])));
        for (rank, &position) in positions.iter().enumerate() {
            rows.iter()
                .skip(rank + 1)
                .try_for_each(|row| self.enforce(variable(row[position]).at_most(0)))?;
        }
        Ok(!positions.is_empty())
    }

    /// Puts the rows in dictionary order, unless a search phase has its own idea of their order. Tells whether it did.
    fn order_rows(&mut self, rows: &[Vec<usize>]) -> bool {
        let suits = rows.len() * rows[0].len() <= MAX_ORDERED
            && !rows.iter().flatten().any(|&var| self.roles[var].is_kept);
        for pair in rows.windows(2).filter(|_| suits) {
            let pairs = pair[0].iter().zip(&pair[1]).map(|(&x, &y)| (variable(x), variable(y))).collect();
            self.add(Form::Lex { pairs, is_strict: false });
        }
        suits
    }
}
