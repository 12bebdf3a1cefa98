//! Cells: variables with a few joint values, the *options*, and a table for each variable that depends on one cell alone.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::forms::{self, Inequality, all_variables, apply, arguments, extent};
use super::interner::Interner;
use crate::domain::Atom;
use crate::form::{Comparison, Form};
use crate::graph::Outline;

/// The most options of a cell. A shortest path takes time linear in them.
pub(super) const MAX_OPTIONS: u64 = 256;
/// The most values that are tried for a variable that no function or equation gives.
const MAX_TRIED_VALUES: u64 = 16;
/// The most forms that a variable may be in, for all of them to be read when it may depend on one cell.
const MAX_DEGREE: usize = 1000;

pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) cell: u32,
    /// The variable's value by option.
    pub(super) table: u32,
}

#[derive(Clone)]
pub(super) struct Cell {
    /// The part of `Cells::roots` that tells its option.
    pub(super) roots: Range<usize>,
    pub(super) options: usize,
    pub(super) block: u32,
    /// Its position along the axis that the blocks share.
    pub(super) position: u32,
    /// Its rank among the block's cells. A helper has that of the last cell that it depends on.
    pub(super) level: u32,
    pub(super) is_helper: bool,
    /// Whether it is a helper that propagation will give a value once the other cells have theirs.
    pub(super) is_derived: bool,
}

pub(super) struct Cells<'a> {
    pub(super) outline: &'a Outline,
    pub(super) cells: Vec<Cell>,
    pub(super) roots: Vec<u32>,
    pub(super) block_count: usize,
    /// By variable.
    places: Vec<Place>,
    pub(super) tables: Interner<[i64]>,
    /// By form, whether the rows account for it already.
    pub(super) is_absorbed: Vec<bool>,
    /// The table of the truth of an atom on a table, which is the atom's variable here.
    truths: FxHashMap<Atom, u32>,
    /// The tables of the variables of a cell of so many Booleans.
    unit_tables: FxHashMap<usize, Vec<u32>>,
    /// By the signature of some forms: the table that they give, and whether they then always hold.
    solved: FxHashMap<Vec<i64>, Option<(u32, bool)>>,
    key: Vec<i64>,
}

impl<'a> Cells<'a> {
    pub(super) fn new(outline: &'a Outline, is_absorbed: Vec<bool>) -> Self {
        Self {
            outline,
            cells: Vec::new(),
            roots: Vec::new(),
            block_count: 0,
            places: vec![Place { cell: NONE, table: 0 }; outline.variable_count()],
            tables: Interner::default(),
            is_absorbed,
            truths: FxHashMap::default(),
            unit_tables: FxHashMap::default(),
            solved: FxHashMap::default(),
            key: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn place(&self, var: usize) -> Option<Place> {
        Some(self.places[var]).filter(|place| place.cell != NONE)
    }

    #[inline]
    pub(super) fn cell_of(&self, var: usize) -> Option<&Cell> {
        self.cells.get(self.places[var].cell as usize)
    }

    /// The forms on a variable that are not absorbed, with their positions.
    pub(super) fn forms_on(&self, var: usize) -> impl Iterator<Item = (usize, &'a Form)> {
        let (outline, positions) =
            (self.outline, self.outline.positions_on(var).iter().map(|&position| position as usize));
        positions
            .filter(|&position| !self.is_absorbed[position])
            .map(|position| (position, &outline.forms[position]))
    }

    pub(super) fn open_forms(&self) -> impl Iterator<Item = (usize, &'a Form)> {
        self.outline.forms.iter().enumerate().filter(|entry| !self.is_absorbed[entry.0])
    }

    /// Makes a cell of one variable, or of several Booleans of which at most one is true. It has no block yet.
    pub(super) fn add(&mut self, roots: &[usize]) -> usize {
        let (cell, start) = (self.cells.len() as u32, self.roots.len());
        if let [var] = *roots {
            let table = self.tables.add(Vec::from_iter(self.outline.domains.domain_of(var).values()));
            self.places[var] = Place { cell, table };
        } else {
            let unit = |own: usize| Vec::from_iter((0..=roots.len()).map(|option| i64::from(option == own)));
            let tables = self.unit_tables.entry(roots.len());
            let tables =
                tables.or_insert_with(|| (1..=roots.len()).map(|own| self.tables.add(unit(own))).collect());
            roots.iter().zip(tables).for_each(|(&var, &mut table)| self.places[var] = Place { cell, table });
        }
        self.roots.extend(roots.iter().map(|&var| var as u32));
        let options = self.tables[self.places[roots[0]].table].len();
        let roots = start..self.roots.len();
        self.cells.push(Cell {
            roots,
            options,
            block: NONE,
            position: 0,
            level: 0,
            is_helper: false,
            is_derived: false,
        });
        cell as usize
    }

    /// Whether the forms allow at most one of these ascending Booleans to be true: by one sum, or by a clause for each pair.
    pub(super) fn is_at_most_one(&self, group: &[usize]) -> bool {
        let (domains, is_member) = (&self.outline.domains, |var: usize| group.binary_search(&var).is_ok());
        let is_limit = |form: &Form| {
            let Form::Linear(linear) = form else { return false };
            let coefficient = |var: usize| {
                linear
                    .terms
                    .binary_search_by_key(&var, |term| term.1.index())
                    .ok()
                    .map(|place| linear.terms[place].0)
            };
            let Some(own) =
                coefficient(group[0]).filter(|&own| group.iter().all(|&var| coefficient(var) == Some(own)))
            else {
                return false;
            };
            let Some(sum) = Inequality::of(form, domains).filter(|sum| sum.guard.is_none()) else {
                return false;
            };
            let [least, most] = extent(domains, sum.terms.iter().copied().filter(|term| !is_member(term.1)));
            own > 0 && sum.comparison != Comparison::NotEqual && 2 * i128::from(own) + least > sum.bound
                || own < 0 && sum.comparison == Comparison::Equal && 2 * i128::from(own) + most < sum.bound
        };
        let excludes_all = |&var: &usize| {
            let pairs = self
                .forms_on(var)
                .filter(|entry| matches!(entry.1, Form::Clause(atoms) if atoms.len() <= group.len() + 1));
            let pairs = pairs.filter_map(|entry| Inequality::of(entry.1, domains));
            let others =
                pairs.filter_map(
                    |sum| if let [(1, a), (1, b)] = sum.terms[..] { Some(a + b - var) } else { None },
                );
            let others: Vec<usize> = others.collect();
            group.iter().all(|other| *other == var || others.contains(other))
        };
        self.forms_on(group[0]).any(|entry| is_limit(entry.1)) || group.iter().all(excludes_all)
    }

    /// The table of whether an atom holds of a table's values.
    pub(super) fn truth(&mut self, table: u32, atom: Atom) -> u32 {
        *self.truths.entry(Atom { var: table, ..atom }).or_insert_with(|| {
            let truths =
                Vec::from_iter(self.tables[table].iter().map(|&value| i64::from(atom.admits(value))));
            self.tables.add(truths)
        })
    }

    /// Tabulates all variables that follow from a cell's option.
    pub(super) fn close(&mut self, cell: usize) {
        let outline = self.outline;
        let mut known: Vec<usize> =
            self.roots[self.cells[cell].roots.clone()].iter().map(|&var| var as usize).collect();
        let mut unknown = Vec::new();
        loop {
            while let Some(var) = known.pop() {
                for position in outline.positions_on(var).iter().map(|&position| position as usize) {
                    match outline.forms[position] {
                        _ if self.is_absorbed[position] => {}
                        Form::Literal { literal, atom }
                            if atom.index() == var && self.is_open(literal.atom().index()) =>
                        {
                            let table = self.truth(
                                self.places[var].table,
                                if literal.is_negated() { !atom } else { atom },
                            );
                            self.places[literal.atom().index()] = Place { cell: cell as u32, table };
                            self.is_absorbed[position] = true;
                            known.push(literal.atom().index());
                        }
                        ref form => {
                            let other =
                                self.only_unknown(form, cell).filter(|other| !unknown.contains(other));
                            unknown.extend(other);
                        }
                    }
                }
            }
            let Some(var) = unknown.pop() else { return };
            if self.is_open(var) && self.tabulate(var, cell).is_some() {
                known.push(var);
            }
        }
    }

    /// Whether a variable is neither fixed nor placed.
    pub(super) fn is_open(&self, var: usize) -> bool {
        self.places[var].cell == NONE && self.outline.fixed_value(var).is_none()
    }

    /// The one variable of a form that is not placed, if all others are in this cell.
    fn only_unknown(&self, form: &Form, cell: usize) -> Option<usize> {
        if matches!(form, Form::Regular { views, .. } | Form::AllDifferent { views, .. } if views.len() > 2) {
            return None;
        }
        let mut unknown = None;
        let is_inside = all_variables(form, &self.outline.domains, |var| match self.places[var].cell {
            NONE => *unknown.get_or_insert(var) == var,
            other => other as usize == cell,
        });
        unknown.filter(|_| is_inside)
    }

    /// Places a variable in a cell, if the forms on the two leave it at most one value for each option.
    fn tabulate(&mut self, var: usize, cell: usize) -> Option<()> {
        let domains = &self.outline.domains;
        (self.outline.positions_on(var).len() <= MAX_DEGREE).then_some(())?;
        let (mut key, mut inside) = (std::mem::take(&mut self.key), Vec::new());
        key.clear();
        for (position, form) in self.forms_on(var).filter(|entry| self.only_unknown(entry.1, cell).is_some())
        {
            let code = &mut |var: usize| self.place(var).map_or(-1, |place| place.table.into());
            inside.extend(forms::signature(form, domains, code, &mut key).map(|()| position));
        }
        key.extend([-1, self.cells[cell].options as i64]);
        key.extend(domains.domain_of(var).ranges().flat_map(|range| [*range.start(), *range.end()]));
        let solved = self.solved.get(&key).copied().unwrap_or_else(|| {
            let solved =
                self.solve(var, cell, &inside).map(|(values, holds)| (self.tables.add(values), holds));
            *self.solved.entry(key.clone()).or_insert(solved)
        });
        self.key = key;
        let (table, always_holds) = solved?;
        self.places[var] = Place { cell: cell as u32, table };
        inside.into_iter().for_each(|position| self.is_absorbed[position] = always_holds);
        Some(())
    }

    /// The variable's value by option, and whether each option has one. Where none fits, the forms rule the option out.
    fn solve(&self, var: usize, cell: usize, positions: &[usize]) -> Option<(Vec<i64>, bool)> {
        let domains = &self.outline.domains;
        let forms = Vec::from_iter(
            positions
                .iter()
                .map(|&position| &self.outline.forms[position])
                .map(|form| (form, arguments(form))),
        );
        let (mut table, mut always_holds, least) = (Vec::new(), true, domains.bounds_of(var)[0]);
        for option in 0..self.cells[cell].options {
            let values = |views: &forms::Arguments, own: i64| {
                let value = |other: usize| match self.place(other) {
                    Some(place) => self.tables[place.table][option],
                    None if other == var => own,
                    None => domains.bounds_of(other)[0],
                };
                Vec::from_iter(views.iter().map(|&view| apply(view, value(view.base.index()))))
            };
            let given = forms.iter().find_map(|(form, views)| {
                let mut own = (0..views.len()).filter(|&place| views[place].base.index() == var);
                let (place, values) = (own.next().filter(|_| own.next().is_none())?, values(views, least));
                let value = if let Form::Linear(sum) = form
                    && sum.comparison == Comparison::Equal
                    && domains.is_true(sum.guard)
                {
                    let total: i128 = values[..sum.terms.len()].iter().copied().map(i128::from).sum();
                    Some(i128::from(sum.bound) - total + i128::from(values[place]))
                } else if forms::result_position(form, views.len()) == Some(place) {
                    forms::result(form, &values).map(i128::from)
                } else {
                    return None;
                };
                Some(
                    value
                        .and_then(|value| forms::invert(views[place], value))
                        .filter(|&value| domains.has_value(var, value)),
                )
            });
            let candidates: Vec<i64> = match given {
                Some(value) => value.into_iter().collect(),
                None if domains.size_of(var) <= MAX_TRIED_VALUES => domains.domain_of(var).values().collect(),
                None => return None,
            };
            let mut fitting = candidates
                .into_iter()
                .filter(|&own| forms.iter().all(|(form, views)| forms::holds(form, &values(views, own))));
            let value = fitting.next();
            fitting.next().is_none().then_some(())?;
            always_holds &= value.is_some();
            table.push(value.unwrap_or(least));
        }
        Some((table, always_holds))
    }
}
