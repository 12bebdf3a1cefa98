//! `match` on variables: Rust's own `match` sorts every value that they can take into its arm.

use super::{Condition, Domain, Expr, Fault, Term, Value, build, sorts::Of};

/// Each combination becomes a condition, so a tuple with more than this is better stated as a table.
const MAX_CASES: usize = 1 << 16;

/// Every value of a scrutinee, with the condition that it has that value.
pub struct Cases<V> {
    values: Vec<V>,
    arms: Arms,
}

/// The part of [`Cases`] that is compiled once.
#[derive(Default)]
pub struct Arms {
    conditions: Vec<Condition>,
    /// The scrutinee, if it is one enum, whose variants are then the cases.
    subject: Option<Expr>,
    /// The cases that share one evaluation of an arm, with the number of that arm.
    groups: Vec<(usize, Vec<usize>)>,
    /// How many cases have their arm.
    assigned: usize,
}

impl<E: Value> Cases<E> {
    pub fn of_enum(term: Term<E>) -> Self {
        let case = |position: usize| build::equal(term.0.clone(), position.into());
        let conditions = (0..E::VARIANTS.len()).map(case).collect();
        Self {
            values: E::VARIANTS.to_vec(),
            arms: Arms { conditions, subject: Some(term.0), ..Arms::default() },
        }
    }
}

impl Cases<bool> {
    pub fn of_condition(condition: Condition) -> Self {
        Self::new(vec![false, true], vec![!condition.clone(), condition])
    }
}

impl<V: Copy> Cases<V> {
    fn new(values: Vec<V>, conditions: Vec<Condition>) -> Self {
        Self { values, arms: Arms { conditions, ..Arms::default() } }
    }

    pub fn of_data(value: V) -> Self {
        Self::new(vec![value], vec![build::all(Vec::new())])
    }

    /// Each of these with each of the others.
    pub fn and<W: Copy>(self, other: Cases<W>) -> Result<Cases<(V, W)>, Fault> {
        let conditions = self.arms.product(&other.arms)?;
        let values =
            self.values.iter().flat_map(|&first| other.values.iter().map(move |&second| (first, second)));
        Ok(Cases::new(values.collect(), conditions))
    }

    pub fn into_parts(self) -> (Vec<V>, Arms) {
        (self.values, self.arms)
    }
}

impl Arms {
    fn product(&self, other: &Self) -> Result<Vec<Condition>, Fault> {
        if self.conditions.len().saturating_mul(other.conditions.len()) > MAX_CASES {
            return Err(Fault::invalid(format!(
                "this `match` has more than {MAX_CASES} cases; state it with `table`"
            )));
        }
        Ok(self
            .conditions
            .iter()
            .flat_map(|first| other.conditions.iter().map(|second| first.clone() & second))
            .collect())
    }

    /// Gives the next case its arm. One that binds names is evaluated anew for each case.
    pub fn assign(&mut self, (arm, binds): (usize, bool)) {
        match self.groups.iter_mut().rev().take_while(|_| !binds).find(|group| group.0 == arm) {
            Some(group) => group.1.push(self.assigned),
            None => self.groups.push((arm, vec![self.assigned])),
        }
        self.assigned += 1;
    }

    /// For each group: its arm, one of its cases, and the condition that the scrutinee is in it.
    pub fn groups(&self) -> Vec<(usize, usize, Condition)> {
        self.groups.iter().map(|(arm, cases)| (*arm, cases[0], self.condition(cases))).collect()
    }

    fn condition(&self, cases: &[usize]) -> Condition {
        match (cases, &self.subject) {
            (&[case], _) => self.conditions[case].clone(),
            (_, Some(subject)) => build::is_in(subject.clone(), Domain::from(cases)),
            _ => build::any(cases.iter().map(|&case| self.conditions[case].clone()).collect()),
        }
    }

    /// The value of the group that the scrutinee is in. `results` has one for each group, with its condition.
    pub fn value<S>(self, results: Vec<(Condition, Term<S>)>, are_constants: bool) -> Term<S> {
        Of::new(
            self.expr(
                results.into_iter().map(|(condition, term)| (condition, term.0)).collect(),
                are_constants,
            ),
        )
    }

    fn expr(self, results: Vec<(Condition, Expr)>, are_constants: bool) -> Expr {
        if let Some(subject) = self.subject.filter(|_| are_constants) {
            let mut cells = vec![Expr::default(); self.assigned];
            for ((_, cases), (_, value)) in self.groups.iter().zip(&results) {
                cases.iter().for_each(|&case| cells[case] = value.clone());
            }
            return build::element(&[cells.len()], cells, &[subject]);
        }
        choice(&results)
    }
}

/// Halves the alternatives, so that their number does not count against the limit on nesting.
fn choice(results: &[(Condition, Expr)]) -> Expr {
    let (first, second) = results.split_at(results.len() / 2);
    let is_first = match first {
        [] => return second[0].1.clone(),
        [(only, _)] => only.clone(),
        _ => build::any(first.iter().map(|result| result.0.clone()).collect()),
    };
    build::choice(is_first, choice(first), choice(second))
}

/// Each arm holds under its condition.
pub fn each_arm(results: Vec<(Condition, Condition)>) -> Condition {
    build::all(results.into_iter().map(|(case, holds)| build::implies(case, holds)).collect())
}
