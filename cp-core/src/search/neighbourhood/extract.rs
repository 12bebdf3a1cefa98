//! Copies what a round leaves open into a problem of its own, in which all else is constant.

use smallvec::SmallVec;

use crate::domain::{Atom, Store};
use crate::encode::Problem;
use crate::form::{Form, Linear, Sum};
use crate::lists::Lists;
use crate::propagation::Owner;
use crate::view::{Affine, BoolVar, Constant, IntVar, image};

/// Of a longer sum, only the total may change along with a term. Following every open term would take in each
/// penalty of the model, since those are mostly bounded from one side only.
const MAX_FOLLOWED_TERMS: usize = 32;

/// The work of reading an argument of a form, of a term of a sum, and of copying a form or a variable.
const ARGUMENT_WORK: u64 = 15;
const TERM_WORK: u64 = 5;
const COPY_WORK: u64 = 400;

pub(super) struct Extractor {
    forms: Vec<Form>,
    /// By variable, the positions of its forms.
    forms_on: Lists<u32>,
    /// By variable, its number in the last copy, or 0; and by that number, the variable. The constant 0 is in both.
    numbers: Vec<usize>,
    pub(super) variables: Vec<usize>,
    /// By position, whether the form is among those being copied.
    is_taken: Vec<bool>,
    pub(super) work: u64,
}

impl Extractor {
    /// `None` if a constraint cannot be copied, as a user's propagator cannot.
    pub(super) fn new(problem: &Problem) -> Option<Self> {
        let (mut forms, mut pairs, count) = (Vec::new(), Vec::new(), problem.store.variable_count());
        for (position, (_, form)) in (0..).zip(problem.forms()) {
            if !form.can_be_restated() {
                return None;
            }
            form.for_each_view(&mut |x| pairs.push((x.base.index() as u32, position)));
            forms.push(form);
        }
        Some(Self {
            forms_on: Lists::new(count, &pairs),
            numbers: vec![0; count],
            variables: vec![0],
            is_taken: vec![false; forms.len()],
            work: 2 * ARGUMENT_WORK * pairs.len() as u64,
            forms,
        })
    }

    /// The problem over the open variables that `part` reaches, with their domains in `store`. Every other variable
    /// has its value in `solution`, which lies within those domains. So each solution of the copy extends to one of
    /// the whole.
    #[inline(never)]
    pub(super) fn extract(&mut self, store: &Store, part: &[u32], solution: &[i64]) -> Problem {
        let (mut problem, positions) = (Problem::new(), self.reach(store, part));
        for &var in &self.variables[1..] {
            problem.store.add_variable(&store.domain_of(var));
        }
        self.work += COPY_WORK * (self.variables.len() + positions.len()) as u64;
        for position in positions {
            self.is_taken[position] = false;
            Copier { numbers: &self.numbers, solution, problem: &mut problem }.copy(&self.forms[position]);
        }
        problem
    }

    /// The view in the last copy, unless it is constant there.
    pub(super) fn view(&self, x: Affine) -> Option<Affine> {
        let number = self.numbers[x.base.index()];
        (number != 0).then(|| Affine { base: IntVar::internal(number), ..x })
    }

    /// Numbers the variables breadth first, and returns the positions of all their forms.
    fn reach(&mut self, store: &Store, part: &[u32]) -> Vec<usize> {
        let Self { forms, forms_on, numbers, variables, is_taken, work } = self;
        variables.drain(1..).for_each(|var| numbers[var] = 0);
        let mut add = |variables: &mut Vec<usize>, var: usize| {
            if numbers[var] == 0 && store.size_of(var) > 1 {
                numbers[var] = variables.len();
                variables.push(var);
            }
        };
        part.iter().for_each(|&var| add(variables, var as usize));
        let (mut positions, mut done) = (Vec::new(), 1);
        while let Some(&var) = variables.get(done) {
            done += 1;
            for position in forms_on[var].iter().map(|&position| position as usize) {
                if std::mem::replace(&mut is_taken[position], true) {
                    continue;
                }
                positions.push(position);
                if let Form::Linear(sum) = &forms[position]
                    && sum.terms.len() > MAX_FOLLOWED_TERMS
                {
                    *work += 2 * TERM_WORK * sum.terms.len() as u64;
                    [sum.guard.atom().index(), total_of(sum, store)]
                        .into_iter()
                        .for_each(|var| add(variables, var));
                } else {
                    forms[position].for_each_view(&mut |x| {
                        *work += ARGUMENT_WORK;
                        add(variables, x.base.index());
                    })
                }
            }
        }
        positions
    }
}

/// The variable of a sum that can move it farthest.
fn total_of(sum: &Linear, store: &Store) -> usize {
    let width = |&&(coefficient, var): &&(i64, IntVar)| {
        let [min, max] = store.bounds_of(var.index());
        coefficient.unsigned_abs() * max.abs_diff(min)
    };
    sum.terms.iter().max_by_key(width).map_or(0, |term| term.1.index())
}

struct Copier<'a> {
    numbers: &'a [usize],
    solution: &'a [i64],
    problem: &'a mut Problem,
}

impl Copier<'_> {
    fn view(&self, x: Affine) -> Affine {
        match self.numbers[x.base.index()] {
            0 => Affine::of(Constant(image(x, self.solution[x.base.index()]))),
            number => Affine { base: IntVar::internal(number), ..x },
        }
    }

    fn atom(&self, atom: Atom) -> Atom {
        match self.numbers[atom.index()] {
            0 if atom.admits(self.solution[atom.index()]) => Atom::TRUE,
            0 => Atom::FALSE,
            number => Atom::new(number, atom.relation, atom.value),
        }
    }

    fn literal(&self, literal: BoolVar) -> BoolVar {
        match self.atom(literal.atom()) {
            Atom::TRUE => BoolVar::TRUE,
            Atom::FALSE => BoolVar::FALSE,
            atom => BoolVar::of_atom(atom),
        }
    }

    /// Takes a form over the copy's variables.
    #[inline(never)]
    fn post(&mut self, mut form: Form) {
        if let Form::Clause(atoms) = &mut form {
            if atoms.iter().any(|&atom| self.problem.store.entails(atom)) {
                return;
            }
            atoms.retain(|atom| !self.problem.store.refutes(*atom));
        }
        self.problem.post_form(form, Owner::NONE);
    }

    #[inline(never)]
    fn copy_clause(&mut self, atoms: &[Atom]) {
        let mut copy = SmallVec::from_slice(atoms);
        copy.iter_mut().for_each(|atom| *atom = self.atom(*atom));
        self.post(Form::Clause(copy));
    }

    fn copy(&mut self, form: &Form) {
        let copy = match *form {
            Form::Linear(ref linear) => {
                let mut sum = Sum {
                    guard: self.literal(linear.guard),
                    ..Sum::of(&[], linear.comparison, linear.bound)
                };
                for &(coefficient, var) in &linear.terms {
                    match self.numbers[var.index()] {
                        0 => sum.bound -= i128::from(coefficient * self.solution[var.index()]),
                        number => sum.terms.push((coefficient.into(), IntVar::internal(number))),
                    }
                }
                if sum.guard.code() == BoolVar::FALSE.code() {
                    return;
                }
                sum.into_form(&self.problem.store, linear.by_domain)
                    .expect("a part of a sum fits if the whole does")
            }
            Form::Clause(ref atoms) => return self.copy_clause(atoms),
            Form::Literal { literal, atom }
                if self.numbers[literal.atom().index()].min(self.numbers[atom.index()]) == 0 =>
            {
                self.copy_clause(&[literal.atom(), !atom]);
                return self.copy_clause(&[!literal.atom(), atom]);
            }
            Form::Literal { literal, atom } => {
                Form::Literal { literal: self.literal(literal), atom: self.atom(atom) }
            }
            Form::InDomain(x, ref set) => {
                Form::InDomain(IntVar::internal(self.numbers[x.index()]), set.clone())
            }
            Form::Parity(ref literals) => {
                Form::Parity(literals.iter().map(|&literal| self.literal(literal)).collect())
            }
            Form::Product { .. }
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
            | Form::Opaque { .. } => {
                let mut copy = form.clone();
                copy.for_each_argument_mut(&mut |x| *x = self.view(*x));
                copy
            }
        };
        self.post(copy);
    }
}
