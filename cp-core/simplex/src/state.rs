//! A basis with its primal and dual solutions, in scaled units. The variables are the columns, then the slacks.

use super::markowitz::NONE;

/// How far a basic variable may lie outside its bounds, and a reduced cost on the wrong side of zero.
/// These are the customary values for a matrix scaled to about 1.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-7;
pub(super) const DUAL_TOLERANCE: f64 = 1e-9;

#[derive(Default)]
pub(super) struct State {
    pub(super) bounds: Vec<[f64; 2]>,
    pub(super) values: Vec<f64>,
    /// The costs as perturbed and shifted.
    pub(super) costs: Vec<f64>,
    /// Stale for basic variables and for fixed columns. A slack's is its row's dual value, negated.
    pub(super) reduced_costs: Vec<f64>,
    /// 1 at the lower bound, −1 at the upper, and 0 for a variable that is basic or fixed.
    pub(super) directions: Vec<i8>,
    /// `NONE` for a variable that is not basic.
    pub(super) positions: Vec<u32>,
    /// By position, the basic variable, and the squared norm of its row of the inverse.
    pub(super) basis: Vec<u32>,
    pub(super) weights: Vec<f64>,
    /// The perturbed cost of the values.
    pub(super) objective: f64,
}

impl State {
    #[inline(never)]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.bounds.clone_from(&other.bounds);
        self.values.clone_from(&other.values);
        self.costs.clone_from(&other.costs);
        self.reduced_costs.clone_from(&other.reduced_costs);
        self.directions.clone_from(&other.directions);
        self.positions.clone_from(&other.positions);
        self.basis.clone_from(&other.basis);
        self.weights.clone_from(&other.weights);
        self.objective = other.objective;
    }

    /// Adds a variable that is not basic and has yet to be placed.
    pub(super) fn add_variable(&mut self, bounds: [f64; 2]) {
        self.bounds.push(bounds);
        self.values.push(0.0);
        self.costs.push(0.0);
        self.reduced_costs.push(0.0);
        self.directions.push(0);
        self.positions.push(NONE);
    }

    /// Keeps the variables that have an image, which preserves their order. The others are basic.
    pub(super) fn renumber(&mut self, image: &[u32]) {
        fn keep<T>(items: &mut Vec<T>, image: &[u32]) {
            let mut images = image.iter();
            items.retain(|_| images.next() != Some(&NONE));
        }
        keep(&mut self.bounds, image);
        keep(&mut self.directions, image);
        for numbers in [&mut self.values, &mut self.costs, &mut self.reduced_costs] {
            keep(numbers, image);
        }
        self.basis.iter_mut().for_each(|var| *var = image[*var as usize]);
        keep(&mut self.weights, &self.basis);
        self.basis.retain(|&var| var != NONE);
        self.positions.clear();
        self.positions.resize(self.bounds.len(), NONE);
        for (position, &var) in self.basis.iter().enumerate() {
            self.positions[var as usize] = position as u32;
        }
    }

    #[inline(always)]
    pub(super) fn width(&self, var: usize) -> f64 {
        self.bounds[var][1] - self.bounds[var][0]
    }

    #[inline(always)]
    pub(super) fn is_basic(&self, var: usize) -> bool {
        self.positions[var] != NONE
    }

    /// How far a variable is above its upper bound, or (negative) below its lower.
    #[inline(always)]
    pub(super) fn excess(&self, var: usize) -> f64 {
        let ([lower, upper], value) = (self.bounds[var], self.values[var]);
        let nearest = if value < lower { lower } else { value };
        value - if nearest > upper { upper } else { nearest }
    }

    /// Puts a variable that is not basic at a bound, and returns how far it moved.
    #[inline]
    pub(super) fn move_to(&mut self, var: usize, is_upper: bool) -> f64 {
        let value = self.bounds[var][usize::from(is_upper)];
        self.directions[var] = i8::from(self.width(var) > 0.0) * if is_upper { -1 } else { 1 };
        value - std::mem::replace(&mut self.values[var], value)
    }

    /// Puts it at the bound that its reduced cost asks for, or else at the nearer one.
    #[inline]
    pub(super) fn place(&mut self, var: usize) -> f64 {
        let ([lower, upper], value, cost) = (self.bounds[var], self.values[var], self.reduced_costs[var]);
        self.move_to(
            var,
            if cost.abs() > DUAL_TOLERANCE { cost < 0.0 } else { upper - value < value - lower },
        )
    }

    /// Changes a variable's cost so that its reduced cost is zero.
    pub(super) fn shift_cost(&mut self, var: usize) {
        let shift = std::mem::take(&mut self.reduced_costs[var]);
        self.costs[var] -= shift;
        self.objective -= shift * self.values[var];
    }
}

/// A set of small numbers that is listed in time proportional to its size.
#[derive(Clone, Default)]
pub(super) struct IndexSet {
    pub(super) members: Vec<u32>,
    places: Vec<u32>,
}

impl IndexSet {
    pub(super) fn reset(&mut self, len: usize) {
        self.members.clear();
        self.places.clear();
        self.places.resize(len, NONE);
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, index: usize) {
        if self.places[index] == NONE {
            self.places[index] = self.members.len() as u32;
            self.members.push(index as u32);
        }
    }

    /// Removes a member. The last one takes its place.
    #[inline(always)]
    pub(super) fn remove(&mut self, index: usize) {
        let place = self.places[index];
        self.places[self.members[self.members.len() - 1] as usize] = place;
        self.members.swap_remove(place as usize);
        self.places[index] = NONE;
    }
}
