//! The constraints that a declared fleet absorbs, and the list of those that it does not.

use arcwise_structures::fleet::{Lag, Shipment, UNLIMITED};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::declared::Draft;
use super::quantities::Quantity;
use crate::form::{Comparison, Form, Linear};
use crate::view::{Affine, image};

/// Each coefficient, with its variable.
type Terms = SmallVec<[(i64, usize); 3]>;

impl Draft<'_> {
    /// Absorbs lags between starts, stops that share a vehicle, and service times that depend on the vehicle.
    pub(super) fn absorb_rules(&mut self) {
        let mut is_shipped = vec![false; self.fleet.stops.len()];
        self.fleet.shipments.iter().for_each(|own| (is_shipped[own.from], is_shipped[own.to]) = (true, true));
        for position in 0..self.outline.forms.len() {
            self.is_absorbed[position] |= self.is_unary(position)
                || self.outline.required_sum(position).is_some_and(|sum| {
                    self.absorb_lags(position, sum) || self.absorb_shared_vehicle(sum, &mut is_shipped)
                });
        }
        self.absorb_services();
        self.link_shared_starts();
        self.order_shipments();
    }

    /// Such a constraint is all in the domain of its one open variable.
    fn is_unary(&self, position: usize) -> bool {
        let form = &self.outline.forms[position];
        let mut open = SmallVec::<[usize; 2]>::new();
        if let Form::Clause(atoms) = form
            && atoms.iter().any(|&atom| self.outline.domains.entails(atom))
        {
            return true;
        }
        form.for_each_view(&mut |x| {
            if open.len() < 2 && !self.outline.domains.is_fixed(x) && !open.contains(&x.base.index()) {
                open.push(x.base.index());
            }
        });
        let is_simple =
            matches!(form, Form::Linear(_) | Form::Clause(_) | Form::Literal { .. } | Form::InDomain(..));
        open.is_empty() || open.len() == 1 && is_simple
    }

    /// The terms on open variables, and the bound less the others. `None` if there are more than three.
    pub(super) fn open_terms(&self, sum: &Linear) -> Option<(Terms, i128)> {
        let (mut terms, mut bound) = (SmallVec::new(), i128::from(sum.bound));
        for &(coefficient, var) in &sum.terms {
            match self.outline.fixed_value(var.index()) {
                Some(value) => bound -= i128::from(coefficient) * i128::from(value),
                None if terms.len() == 3 => return None,
                None => terms.push((coefficient, var.index())),
            }
        }
        Some((terms, bound))
    }

    /// Two terms as `scale * (first - second) - offset`, for two quantities and a positive scale.
    fn as_difference(&self, terms: [(i64, usize); 2]) -> Option<(Quantity, Quantity, i128, i128)> {
        let on_quantity = |(coefficient, var): (i64, usize)| {
            let &(quantity, x) =
                self.quantities.get(&var).filter(|entry| coefficient % entry.1.factor == 0)?;
            Some((i128::from(coefficient / x.factor), quantity, i128::from(x.shift)))
        };
        let (a, b) = (on_quantity(terms[0])?, on_quantity(terms[1])?);
        let (first, second) = if a.0 > 0 { (a, b) } else { (b, a) };
        (first.0 == -second.0).then_some((first.1, second.1, first.0, first.0 * (first.2 - second.2)))
    }

    /// A bound on the difference of two starts, stated outright or through a variable that is that difference.
    fn absorb_lags(&mut self, position: usize, sum: &Linear) -> bool {
        let Some((mut terms, bound)) = self.open_terms(sum) else { return false };
        let (mut range, mut absolute) = match sum.comparison {
            Comparison::AtMost => ((None, bound), None),
            Comparison::Equal => ((Some(bound), bound), None),
            Comparison::NotEqual => return false,
        };
        if terms.len() == 3 && sum.comparison == Comparison::Equal {
            let Some(place) = terms.iter().position(|term| !self.quantities.contains_key(&term.1)) else {
                return false;
            };
            let (coefficient, helper) = terms.remove(place);
            for &other in
                self.outline.positions_on(helper).iter().filter(|&&other| other as usize != position)
            {
                if self.is_unary(other as usize) {
                    continue;
                }
                if let Form::Absolute { result, .. } = self.outline.forms[other as usize]
                    && absolute.is_none()
                    && self.is_only_capped(result, other)
                {
                    absolute = Some(other as usize);
                } else {
                    return false;
                }
            }
            if coefficient.abs() != 1 || self.is_cost(helper) || !self.outline.domains.is_solid(helper) {
                return false;
            }
            let ends =
                self.outline.domains.bounds_of(helper).map(|end| bound - i128::from(coefficient * end));
            range = (Some(ends[0].min(ends[1])), ends[0].max(ends[1]));
        }
        let difference = <[_; 2]>::try_from(&terms[..]).ok().and_then(|terms| self.as_difference(terms));
        let Some((Quantity::Start(first), Quantity::Start(second), scale, offset)) = difference else {
            return false;
        };
        if self.fleet.stops[first].is_optional || self.fleet.stops[second].is_optional {
            return false;
        }
        let most =
            |bound: i128| -(bound.div_euclid(scale).clamp((-UNLIMITED).into(), UNLIMITED.into()) as i64);
        self.fleet.lags.push(Lag { from: first, to: second, lag: most(range.1 + offset) });
        self.fleet.lags.extend(range.0.map(|least| Lag {
            from: second,
            to: first,
            lag: most(-least - offset),
        }));
        absolute.into_iter().for_each(|other| self.is_absorbed[other] = true);
        true
    }

    pub(super) fn is_cost(&self, var: usize) -> bool {
        self.outline.cost.is_some_and(|cost| cost.base.index() == var)
    }

    /// Whether the result of an absolute value has nothing on it but an upper bound.
    fn is_only_capped(&self, result: Affine, position: u32) -> bool {
        let (var, domains) = (result.base.index(), &self.outline.domains);
        let mut others = self.outline.positions_on(var).iter().filter(|&&other| other != position);
        domains.min(result) == 0
            && domains.is_solid(var)
            && !self.is_cost(var)
            && others.all(|&other| self.is_unary(other as usize))
    }

    fn absorb_shared_vehicle(&mut self, sum: &Linear, is_shipped: &mut [bool]) -> bool {
        if sum.comparison == Comparison::Equal
            && let Some((terms, bound)) = self.open_terms(sum)
            && let [a, b] = terms[..]
            && let Some((Quantity::Vehicle(from), Quantity::Vehicle(to), _, offset)) =
                self.as_difference([a, b])
            && bound + offset == 0
            && !(is_shipped[from] || is_shipped[to])
        {
            (is_shipped[from], is_shipped[to]) = (true, true);
            // No two stops that are left out have one number for their vehicle.
            (self.fleet.stops[from].is_optional, self.fleet.stops[to].is_optional) = (false, false);
            self.fleet.shipments.push(Shipment {
                from,
                to,
                load: vec![0; self.fleet.dimensions],
                is_ordered: false,
            });
            return true;
        }
        false
    }

    fn absorb_services(&mut self) {
        let Some(times) = self.bound.times.first() else { return };
        for ((stop, &service), &vehicle) in
            self.fleet.stops.iter_mut().zip(&times.services[1..]).zip(&self.bound.variables.vehicle)
        {
            for &position in self.outline.positions_on(service.base.index()) {
                if let Form::DataElement { values, index, result } = &self.outline.forms[position as usize]
                    && (index.base.index(), result.base.index())
                        == (vehicle.base.index(), service.base.index())
                {
                    let of_vehicle = |own: i64| {
                        let value = *values.get(usize::try_from(image(*index, own)).ok()?)?;
                        Some(
                            image(service, (value - result.shift) / result.factor)
                                .clamp(-UNLIMITED, UNLIMITED),
                        )
                    };
                    let vehicles = 0..self.fleet.vehicles.len() as i64;
                    stop.services = vehicles.map(|own| of_vehicle(own).unwrap_or(stop.service)).collect();
                    self.is_absorbed[position as usize] = true;
                }
            }
        }
    }

    /// One variable may be the start of several stops.
    fn link_shared_starts(&mut self) {
        for (stop, x) in self.bound.variables.start.iter().enumerate() {
            if let Some(&(Quantity::Start(first), own)) = self.quantities.get(&x.base.index())
                && first != stop
                && own.factor == x.factor
            {
                let lag = x.shift.saturating_sub(own.shift).clamp(-UNLIMITED, UNLIMITED);
                self.fleet
                    .lags
                    .extend([Lag { from: first, to: stop, lag }, Lag { from: stop, to: first, lag: -lag }]);
            }
        }
    }

    /// A lag between two stops of one vehicle orders them, and says no more than that if the leg between them takes as long.
    fn order_shipments(&mut self) {
        let (fleet, mut shipment_of) = (&mut self.fleet, FxHashMap::default());
        for (index, own) in fleet.shipments.iter().enumerate() {
            shipment_of.extend([((own.from, own.to), index), ((own.to, own.from), index)]);
        }
        fleet.lags.retain(|&Lag { from, to, lag }| {
            let Some(own) = shipment_of.get(&(from, to)).map(|&index| &mut fleet.shipments[index]) else {
                return true;
            };
            if lag < 0 || own.is_ordered && own.from != from {
                return true;
            }
            (own.from, own.to, own.is_ordered) = (from, to, true);
            let (first, second) = (&fleet.stops[from], &fleet.stops[to]);
            let vehicles = fleet.vehicles.iter().enumerate();
            vehicles.into_iter().any(|(index, own)| {
                first.service_by(index) + own.travel_times.at(first.place, second.place) < lag
            })
        });
    }

    /// Lists the forms that are left and that the fleet's variables reach, and those of the cost's other terms.
    pub(super) fn list_side(&mut self, other_terms: &[(usize, f64)]) {
        let outline = self.outline;
        let mut is_term = vec![false; outline.variable_count()];
        other_terms.iter().for_each(|term| is_term[term.0] = true);
        // A literal that nothing else reads constrains nothing.
        for (position, form) in outline.forms.iter().enumerate() {
            if let Form::Literal { literal, .. } = form {
                let var = literal.atom().index();
                self.is_absorbed[position] |= self.is_unread(var, position) && !is_term[var];
            }
        }
        let mut is_reached = vec![false; outline.variable_count()];
        let mut open: Vec<usize> = self.quantities.keys().copied().collect();
        open.iter().for_each(|&var| is_reached[var] = true);
        while let Some(var) = open.pop() {
            for &position in outline.positions_on(var) {
                if !std::mem::replace(&mut self.is_absorbed[position as usize], true) {
                    self.bound.side.push(position);
                    outline.forms[position as usize].for_each_view(&mut |x| {
                        if !outline.domains.is_fixed(x)
                            && !std::mem::replace(&mut is_reached[x.base.index()], true)
                        {
                            open.push(x.base.index());
                        }
                    });
                }
            }
        }
        for &(var, weight) in other_terms.iter().filter(|term| is_reached[term.0]) {
            self.bound.has_whole_cost &= weight.fract() == 0.0 && weight.abs() < UNLIMITED as f64;
            self.bound.side_cost.push((weight as i64, Affine::of(crate::view::IntVar::internal(var))));
        }
    }

    /// Whether an open variable that is not the fleet's is in no form that is left, but one.
    pub(super) fn is_unread(&self, var: usize, position: usize) -> bool {
        let mut others = self.outline.positions_on(var).iter().map(|&other| other as usize);
        self.outline.fixed_value(var).is_none()
            && !self.quantities.contains_key(&var)
            && others.all(|other| other == position || self.is_absorbed[other])
    }
}
