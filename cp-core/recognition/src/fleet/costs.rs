//! The terms of the objective that a declared fleet prices by itself.

use std::sync::Arc;

use arcwise_structures::fleet::{Lateness, Matrix, Measure, UNLIMITED};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declared::Draft;
use super::quantities::{Quantity, hull};
use crate::domain::Relation;
use crate::form::{Comparison, Form};
use crate::view::Affine;

/// The weighted sum of several lengths is taken in so many parts of the greatest weight, unless the weights are whole.
const WEIGHT_STEPS: f64 = 1024.0;

/// A lower bound `scale * quantity + offset` on a variable.
struct Floor {
    quantity: Quantity,
    scale: f64,
    offset: f64,
}

impl Draft<'_> {
    /// Fills in the fleet's costs. Returns the other terms of the objective, as variables with their weights.
    pub(super) fn absorb_cost(&mut self) -> Vec<(usize, f64)> {
        let (stops, vehicles, costs) =
            (self.fleet.stops.len(), self.fleet.vehicles.len(), &mut self.fleet.costs);
        for list in [&mut costs.per_distance, &mut costs.per_duration, &mut costs.per_use] {
            list.resize(vehicles, 0.0);
        }
        costs.per_miss.resize(stops, 0.0);
        let (mut terms, mut definitions) = self.expand_cost();
        let mut length_weights = vec![0.0; self.bound.lengths.len()];
        self.absorb_span(&mut terms);
        terms.retain(|&(var, weight)| match self.quantities.get(&var).copied() {
            Some((Quantity::Length(index), x)) if weight * x.factor as f64 > 0.0 => {
                length_weights[index] += weight / x.factor as f64;
                false
            }
            Some((quantity, x)) => !self.absorb_term(quantity, weight / x.factor as f64),
            None => !self.absorb_function(var, weight, &mut definitions),
        });
        self.combine_lengths(&length_weights);
        // A definition is absorbed once nothing else reads what it defines. Totals come before their parts.
        let is_term: FxHashSet<usize> = terms.iter().map(|term| term.0).collect();
        for (var, positions) in definitions.into_iter().filter(|entry| !is_term.contains(&entry.0)) {
            let mut others = self.outline.positions_on(var).iter();
            let defining: FxHashSet<u32> = positions.iter().copied().collect();
            if others.all(|other| self.is_absorbed[*other as usize] || defining.contains(other)) {
                positions.iter().for_each(|&position| self.is_absorbed[position as usize] = true);
            }
        }
        terms
    }

    /// The objective with each total replaced by its parts; and each total, with the position of its sum.
    #[expect(clippy::type_complexity)]
    fn expand_cost(&self) -> (Vec<(usize, f64)>, Vec<(usize, Vec<u32>)>) {
        let outline = self.outline;
        let mut open = Vec::from_iter(outline.cost.map(|cost| (cost.base.index(), cost.factor as f64)));
        let (mut terms, mut places, mut definitions) =
            (Vec::<(usize, f64)>::new(), FxHashMap::default(), Vec::new());
        let mut used = FxHashSet::default();
        while let Some((var, weight)) = open.pop() {
            if outline.fixed_value(var).is_some() {
                continue;
            }
            let is_function = |form: &Form| match form {
                Form::Maximum { result, .. } | Form::Absolute { result, .. } => result.base.index() == var,
                Form::Literal { literal, .. } => literal.atom().index() == var,
                Form::Linear(_)
                | Form::Clause(_)
                | Form::InDomain(..)
                | Form::Parity(_)
                | Form::Product { .. }
                | Form::Square { .. }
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
                | Form::Opaque { .. } => false,
            };
            let is_leaf = self.quantities.contains_key(&var) || outline.forms_on(var).any(is_function);
            let equation = outline.positions_on(var).iter().filter(|_| !is_leaf).find_map(|&position| {
                let sum = outline
                    .required_sum(position as usize)
                    .filter(|sum| sum.comparison == Comparison::Equal)?;
                let own = sum.terms.binary_search_by_key(&var, |term| term.1.index()).ok()?;
                let is_total = !outline.is_boolean(var) || sum.terms.len() <= 2;
                (is_total && !used.contains(&position)).then_some((position, sum, sum.terms[own].0))
            });
            if let Some((position, sum, own)) = equation {
                used.insert(position);
                definitions.push((var, vec![position]));
                let parts = sum.terms.iter().filter(|term| term.1.index() != var);
                open.extend(
                    parts.map(|&(factor, part)| (part.index(), -weight * factor as f64 / own as f64)),
                );
            } else {
                let place = *places.entry(var).or_insert(terms.len());
                terms.resize(terms.len().max(place + 1), (var, 0.0));
                terms[place].1 += weight;
            }
        }
        terms.retain(|term| term.1 != 0.0);
        (terms, definitions)
    }

    /// For one vehicle, the last return less the departure is its duration.
    fn absorb_span(&mut self, terms: &mut Vec<(usize, f64)>) {
        let weight_of = |wanted: Quantity| {
            terms.iter().find_map(|&(var, weight)| {
                let &(_, x) = self.quantities.get(&var).filter(|entry| entry.0 == wanted)?;
                Some((var, weight / x.factor as f64))
            })
        };
        if let (Some(end), Some(start)) = (weight_of(Quantity::LastReturn), weight_of(Quantity::Departure))
            && self.fleet.vehicles.len() == 1
            && end.1 > 0.0
            && end.1 == -start.1
        {
            self.fleet.costs.per_duration[0] = end.1;
            terms.retain(|term| term.0 != end.0 && term.0 != start.0);
        }
    }

    fn absorb_term(&mut self, quantity: Quantity, weight: f64) -> bool {
        let costs = &mut self.fleet.costs;
        match quantity {
            Quantity::IsVisited(stop) => costs.per_miss[stop] -= weight,
            _ if weight < 0.0 => return false,
            Quantity::IsUsed(vehicle) => costs.per_use[vehicle] += weight,
            Quantity::Measure(Measure::Length, vehicle) => costs.per_distance[vehicle] += weight,
            Quantity::Measure(Measure::Duration, vehicle) => costs.per_duration[vehicle] += weight,
            Quantity::Start(stop) => {
                let due = hull(self.outline, self.bound.variables.start[stop]).earliest;
                costs.lateness.push(Lateness { stop, due, weight });
            }
            Quantity::LastReturn if costs.peak.is_none() => costs.peak = Some((Measure::Finish, weight)),
            _ => return false,
        }
        true
    }

    /// A variable that tells whether a vehicle is used, how late a stop is, or the greatest of a measure.
    fn absorb_function(&mut self, var: usize, weight: f64, definitions: &mut Vec<(usize, Vec<u32>)>) -> bool {
        let outline = self.outline;
        let (mut floors, mut positions, mut is_maximum) = (Vec::new(), Vec::new(), false);
        for &position in
            outline.positions_on(var).iter().filter(|&&position| !self.is_absorbed[position as usize])
        {
            match &outline.forms[position as usize] {
                Form::Literal { literal, atom } if literal.atom().index() == var => {
                    let Some(&(Quantity::First(vehicle), _)) = self.quantities.get(&atom.index()) else {
                        return false;
                    };
                    let is_empty =
                        (atom.relation, atom.value) == (Relation::Equal, self.fleet.end_node(vehicle) as i64);
                    definitions.push((var, vec![position]));
                    let weight = if literal.is_negated() { weight } else { -weight };
                    return is_empty && self.absorb_term(Quantity::IsUsed(vehicle), weight);
                }
                Form::Maximum { list, result } if result.base.index() == var && result.factor == 1 => {
                    (floors, positions, is_maximum) = (Vec::new(), Vec::new(), true);
                    for &x in list.iter().filter(|&&x| !outline.domains.is_fixed(x)) {
                        let Some(floor) =
                            self.floor(x.factor as f64, x.base.index(), (x.shift - result.shift) as f64)
                        else {
                            return false;
                        };
                        floors.push(floor);
                    }
                }
                _ if is_maximum => continue,
                Form::Linear(_)
                | Form::Clause(_)
                | Form::Literal { .. }
                | Form::InDomain(..)
                | Form::Parity(_)
                | Form::Product { .. }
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
                    let sum = outline
                        .required_sum(position as usize)
                        .filter(|sum| sum.comparison == Comparison::AtMost);
                    let Some((terms, bound)) = sum.and_then(|sum| self.open_terms(sum)) else { continue };
                    let [a, b] = terms[..] else { continue };
                    let ((own, _), (factor, other)) = if a.1 == var { (a, b) } else { (b, a) };
                    let Some(floor) = self.floor(factor as f64, other, -(bound as f64)).filter(|_| own == -1)
                    else {
                        continue;
                    };
                    floors.push(floor);
                }
            }
            positions.push(position);
        }
        // Any other form on it may be a further lower bound, but for the sum that it is a term of.
        let others =
            outline.positions_on(var).iter().filter(|&&position| !self.is_absorbed[position as usize]);
        let is_defined = is_maximum || others.count() <= positions.len() + usize::from(!self.is_cost(var));
        let is_absorbed = weight > 0.0
            && is_defined
            && self.absorb_floors(&floors, outline.domains.bound_of(var, 0) as f64, weight);
        if is_absorbed {
            definitions.push((var, positions));
        }
        is_absorbed
    }

    /// `factor * var + offset` in terms of the variable's quantity, if it rises with that.
    fn floor(&self, factor: f64, var: usize, offset: f64) -> Option<Floor> {
        let &(quantity, x): &(Quantity, Affine) = self.quantities.get(&var)?;
        let scale = factor / x.factor as f64;
        (scale > 0.0).then_some(Floor { quantity, scale, offset: offset - scale * x.shift as f64 })
    }

    /// A term that is the greatest of its floors and its least value.
    fn absorb_floors(&mut self, floors: &[Floor], least: f64, weight: f64) -> bool {
        let costs = &mut self.fleet.costs;
        match *floors {
            [Floor { quantity: Quantity::Start(stop), scale, offset }] => {
                let due = (((least - offset) / scale) as i64).clamp(-UNLIMITED, UNLIMITED);
                costs.lateness.push(Lateness { stop, due, weight: weight * scale });
                true
            }
            [Floor { quantity: Quantity::Measure(measure, _), scale, offset }, ..]
                if costs.peak.is_none() =>
            {
                let vehicle = |floor: &Floor| match floor.quantity {
                    Quantity::Measure(own, vehicle)
                        if (own, floor.scale, floor.offset) == (measure, scale, offset) =>
                    {
                        Some(vehicle)
                    }
                    _ => None,
                };
                let vehicles: Option<FxHashSet<usize>> = floors.iter().map(vehicle).collect();
                let covers_all = vehicles.is_some_and(|vehicles| vehicles.len() == self.fleet.vehicles.len());
                costs.peak = covers_all.then_some((measure, weight * scale));
                covers_all
            }
            _ => false,
        }
    }

    /// Makes the distances of `routes` the weighted sum of the lengths in its cost.
    fn combine_lengths(&mut self, weights: &[f64]) {
        let lengths = self.bound.lengths.iter().zip(weights).filter(|entry| *entry.1 > 0.0);
        let parts: Vec<(Matrix, f64)> = lengths.map(|(length, &weight)| (length.0.clone(), weight)).collect();
        let (distances, rate) = match &parts[..] {
            [] => return,
            [only] => only.clone(),
            [first, ..] => {
                let greatest = parts.iter().map(|part| part.1).fold(0.0, f64::max);
                let rate = if parts.iter().all(|part| part.1.fract() == 0.0) {
                    1.0
                } else {
                    greatest / WEIGHT_STEPS
                };
                let largest: f64 = parts.iter().map(|part| part.0.largest() as f64 * part.1 / rate).sum();
                let places = first.0.places();
                let entry = move |from, to| {
                    parts.iter().map(|part| part.0.at(from, to) as f64 * part.1 / rate).sum::<f64>() as i64
                };
                (
                    Matrix::from_fn(
                        places,
                        (largest as i64).min(UNLIMITED - 1) + 1,
                        Arc::new(move |from, to| entry(from, to).min(UNLIMITED)),
                    ),
                    rate,
                )
            }
        };
        if self.bound.times.is_empty() {
            self.fleet.vehicles.iter_mut().for_each(|vehicle| vehicle.travel_times = distances.clone());
        }
        self.fleet.distances = distances;
        self.fleet.costs.per_distance.fill(rate);
    }
}
