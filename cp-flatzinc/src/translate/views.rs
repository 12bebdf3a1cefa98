//! Turns each equation between two variables into a view, by union-find with an affine map on each edge.

use std::ops::RangeInclusive;

use arcwise_core::domain::{Domain, MAX_VALUE};

use crate::program::{Constraint, Control, Instance, Program, Relation, Term};

/// An equation that would give some view a larger factor or shift stays a constraint.
const MAX_PARAMETER: i128 = 1 << 40;

/// A variable's value is `factor * root + shift`. A root links to itself.
///
/// The root of a Boolean is a Boolean, and it is that root or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub root: usize,
    pub factor: i64,
    pub shift: i64,
}

impl Link {
    /// The values of the root for which the variable lies in a range.
    fn root_range(self, range: RangeInclusive<i64>) -> RangeInclusive<i64> {
        // With a shift this small, a bound stays within 64 bits.
        let [first, last] =
            [range.start(), range.end()].map(|bound| (bound - self.shift) * self.factor.signum());
        let step = self.factor.abs();
        -(-first.min(last)).div_euclid(step)..=first.max(last).div_euclid(step)
    }
}

/// Links each variable to its root, drops the equations that the links replace, and leaves in each root's domain
/// the values that suit all its views.
pub fn recover_views(program: &Program, instance: &mut Instance) -> Vec<Link> {
    let count = program.variables.len();
    let mut forest = Forest {
        links: (0..count).map(|root| Link { root, factor: 1, shift: 0 }).collect(),
        reach: vec![(1, 0); count],
        path: Vec::new(),
    };
    let domains = &mut instance.domains;
    instance.constraints.retain(|constraint| forest.absorb(program, constraint).is_none());

    for index in 0..count {
        let link = forest.find(index);
        if link.root != index {
            let ranges = domains[index].ranges().map(|range| link.root_range(range));
            let allowed = Domain::from_ranges(ranges);
            domains[link.root] = domains[link.root].intersection(&allowed);
        }
    }
    forest.links
}

struct Forest {
    /// Each variable's link to its parent.
    links: Vec<Link>,
    /// For a root, limits on the magnitudes of the factors and shifts of its views.
    reach: Vec<(i64, i64)>,
    path: Vec<usize>,
}

impl Forest {
    fn find(&mut self, index: usize) -> Link {
        let mut top = index;
        while self.links[top].root != top {
            self.path.push(top);
            top = self.links[top].root;
        }
        while let Some(child) = self.path.pop() {
            let Link { root: parent, factor, shift } = self.links[child];
            let above = self.links[parent];
            self.links[child] =
                Link { root: top, factor: factor * above.factor, shift: factor * above.shift + shift };
        }
        self.links[index]
    }

    /// Replaces the constraint by a link, if it can.
    fn absorb(&mut self, program: &Program, constraint: &Constraint) -> Option<()> {
        if constraint.control != Control::Always {
            return None;
        }
        let (terms, Relation::Equal) = program.as_linear(constraint)? else { return None };
        let mut constant = 0_i128;
        let mut sides = Vec::new();
        for (coefficient, term) in terms {
            let shift = match term {
                Term::Constant(value) => value,
                Term::Variable(_) if coefficient == 0 => 0,
                Term::Variable(_) if sides.len() == 2 => return None,
                Term::Variable(index) => {
                    let link = self.find(index);
                    sides.push((link.root, i128::from(coefficient) * i128::from(link.factor)));
                    link.shift
                }
            };
            constant = constant.checked_add(i128::from(coefficient) * i128::from(shift))?;
        }
        let [mut first, mut second] = sides[..] else { return None };
        // The variable that the model thinks of as derived becomes the view.
        let derived = |(index, _): (usize, i128)| (program.variables[index].is_defined, index);
        if derived(first) < derived(second) {
            (first, second) = (second, first);
        }
        self.link(program, first, second, constant).or_else(|| self.link(program, second, first, constant))
    }

    /// Solves `a * child + b * parent + constant = 0` for the child.
    fn link(
        &mut self,
        program: &Program,
        (child, a): (usize, i128),
        (parent, b): (usize, i128),
        constant: i128,
    ) -> Option<()> {
        let small = |value: i128| value.unsigned_abs() <= MAX_PARAMETER.unsigned_abs();
        if child == parent
            || constant.unsigned_abs() > MAX_VALUE.unsigned_abs().into()
            || b % a != 0
            || constant % a != 0
        {
            return None;
        }
        let (factor, shift) = (-b / a, -constant / a);
        let stays_boolean =
            program.variables[parent].is_boolean && matches!((factor, shift), (1, 0) | (-1, 1));
        if !small(factor) || !small(shift) || (program.variables[child].is_boolean && !stays_boolean) {
            return None;
        }
        let (most_factor, most_shift) = (i128::from(self.reach[child].0), i128::from(self.reach[child].1));
        let (most_factor, most_shift) = (most_factor * factor.abs(), most_factor * shift.abs() + most_shift);
        if !small(most_factor) || !small(most_shift) {
            return None;
        }
        let reach = &mut self.reach[parent];
        *reach = (reach.0.max(most_factor as i64), reach.1.max(most_shift as i64));
        self.links[child] = Link { root: parent, factor: factor as i64, shift: shift as i64 };
        Some(())
    }
}
