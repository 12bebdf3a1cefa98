//! Ruin and recreate under simulated annealing, for routes with dimensions, budgets or optional nodes: strings of
//! nodes near each other are taken out and put back greedily (Christiaens and Vanden Berghe, "Slack induction by
//! string removals for vehicle routing problems", 2020). Limits may be exceeded at a price.

use std::rc::Rc;

use fastrand::Rng;

use super::network::Network;
use super::routes::Routes;
use crate::cooling::Cooling;
use crate::domain::Atom;
use crate::method::{Method, advantage_at};
use crate::sorting::sort_by;

/// The longest string, and the most nodes to aim for in one ruin: the paper's 10, and twice its mean.
const MAX_STRING: usize = 10;
const MAX_RUIN: usize = 20;

/// One in so many places is overlooked, so that the same ruin can be mended in other ways.
const BLINK: u8 = 64;

/// Up to this many nodes, trying every place costs little more than trying those beside neighbours.
const MAX_FULL_SCAN: usize = 200;

/// The steps between changes of the prices.
const PRICE_PERIOD: u32 = 100;

/// Routes with loads or times are proved only at a fraction of the size of plain tours.
const DIMENSION_ADVANTAGE: f64 = 4.0;

pub(crate) struct RuinSearch {
    network: Rc<Network>,
    depots: Vec<u32>,
    current: Routes,
    current_cost: f64,
    current_excesses: Vec<f64>,
    trial: Routes,
    trial_excesses: Vec<f64>,
    /// The nodes to be put back.
    removed: Vec<u32>,
    /// The price of a unit of excess, for each dimension and then each budget, and the least that it may be.
    prices: Vec<f64>,
    least_prices: Vec<f64>,
    /// For each budget, what is charged for using a unit of it while nodes are put back, and a typical cost per unit.
    /// Without the charge, the first node that fits would take room that others would use better.
    charges: Vec<f64>,
    usual_charges: Vec<f64>,
    has_optional_nodes: bool,
    weighs_delays: bool,
    /// For each of those, the steps of this period that have ended with an excess.
    exceeded: Vec<u32>,
    steps: u32,
    cooling: Cooling,
    best: Vec<u32>,
    best_cost: f64,
    /// What the ceilings keep the peak below.
    peak_limit: f64,
    is_proposed: bool,
    rng: Rng,
    work: u64,
}

/// The mean magnitude of the finite numbers that are not zero, or 1.
fn typical(numbers: &mut dyn Iterator<Item = f64>) -> f64 {
    let sizes = numbers.filter(|number| number.is_finite() && *number != 0.0);
    let (total, count) = sizes.fold((0.0, 0.0), |(total, count), number| (total + number.abs(), count + 1.0));
    if count > 0.0 { total / count } else { 1.0 }
}

impl RuinSearch {
    /// Starts from the depots alone, each followed by the cheapest that is left.
    pub(crate) fn new(network: Rc<Network>, mut rng: Rng) -> Self {
        let size = network.size();
        let depots: Vec<u32> = (0..size as u32).filter(|&node| network.is_depot[node as usize]).collect();
        let required = (0..size).find(|&node| !network.is_optional(node));
        let origin = depots.first().map(|&depot| depot as usize).or(required).unwrap_or(0);
        let (mut next, mut tail): (Vec<u32>, _) = ((0..size as u32).collect(), origin);
        let mut unplaced: Vec<usize> = depots.iter().skip(1).map(|&depot| depot as usize).collect();
        while !unplaced.is_empty() {
            let cost = |place: usize| network.costs[network.arc(tail, unplaced[place])];
            let cheapest = (0..unplaced.len())
                .fold(0, |best, place| if cost(place) < cost(best) { place } else { best });
            let head = unplaced.remove(cheapest);
            (next[tail], next[head], tail) = (head as u32, origin as u32, head);
        }
        let lags =
            network.dimensions.iter().map(|one| typical(&mut one.transits.iter().map(|transit| transit.lag)));
        let amounts = network.budgets.iter().map(|budget| typical(&mut budget.amounts.iter().copied()));
        // Exceeding a limit by what a typical arc adds costs as much as a long detour.
        let mut prices: Vec<f64> = lags.chain(amounts).map(|unit| 20.0 * network.scale / unit).collect();
        let allowed = network.costs.iter().zip(&network.is_allowed).filter(|arc| *arc.1);
        let usual_cost = typical(&mut allowed.map(|arc| *arc.0));
        let usual_charges: Vec<f64> = network
            .budgets
            .iter()
            .map(|budget| usual_cost / typical(&mut budget.amounts.iter().copied()))
            .collect();
        prices
            .iter_mut()
            .skip(network.dimensions.len())
            .zip(&usual_charges)
            .for_each(|(price, charge)| *price = price.max(20.0 * charge));
        let trial = Routes::new(&network, next, origin);
        let mut removed: Vec<u32> = (0..size as u32).filter(|&node| !trial.contains(node as usize)).collect();
        rng.shuffle(&mut removed);
        Self {
            depots,
            current: Routes::default(),
            current_cost: f64::INFINITY,
            current_excesses: Vec::new(),
            trial,
            trial_excesses: Vec::new(),
            removed,
            exceeded: vec![0; prices.len()],
            least_prices: prices.clone(),
            has_optional_nodes: (0..size).any(|node| network.is_optional(node)),
            weighs_delays: network.weighs_delays(),
            charges: vec![0.0; usual_charges.len()],
            usual_charges,
            prices,
            steps: 0,
            cooling: Cooling::new(2.0 * network.scale, 0.03 * network.scale, 20 * size),
            best: Vec::new(),
            best_cost: f64::INFINITY,
            peak_limit: f64::INFINITY,
            is_proposed: true,
            rng,
            work: 0,
            network,
        }
    }

    fn ruin(&mut self, network: &Network) {
        for (charge, usual) in
            self.charges.iter_mut().zip(&self.usual_charges).filter(|_| self.has_optional_nodes)
        {
            *charge = usual * 4.0 * self.rng.f64().powi(3);
        }
        // A depot that is put back elsewhere could part a pickup from its delivery.
        let may_move_depots = network.partners.is_empty();
        let seed = self.rng.usize(..network.size());
        let (target, longest) = (self.rng.usize(2..=MAX_RUIN), self.rng.usize(1..=MAX_STRING));
        for node in [seed].into_iter().chain(network.neighbours[seed].iter().map(|&node| node as usize)) {
            if self.removed.len() >= target {
                break;
            }
            if !self.trial.contains(node) {
                if !self.removed.contains(&(node as u32)) {
                    self.removed.push(node as u32);
                }
            } else if self.trial.count > 1
                && (!network.is_depot[node] || may_move_depots && self.rng.u8(..8) == 0)
            {
                let length = if network.is_depot[node] {
                    1
                } else {
                    self.rng.usize(1..=longest.min(self.trial.count - 1))
                };
                self.remove_string(network, node, length);
            }
        }
        for place in 0..self.removed.len() {
            let partner = network.partner(self.removed[place] as usize);
            if let Some(partner) = partner.filter(|partner| self.trial.contains(partner.node)) {
                self.remove_string(network, partner.node, 1);
            }
        }
    }

    /// Takes out at most so many nodes around one, and no depot but that.
    #[inline(never)]
    fn remove_string(&mut self, network: &Network, node: usize, length: usize) {
        let (mut first, mut last, mut count) = (node, node, 1);
        let backward = self.rng.usize(..length);
        while count <= backward && !network.is_depot[self.trial.previous[first] as usize] {
            (first, count) = (self.trial.previous[first] as usize, count + 1);
        }
        while count < length && !network.is_depot[self.trial.next[last] as usize] {
            (last, count) = (self.trial.next[last] as usize, count + 1);
        }
        self.work += 50 + 6 * self.trial.remove(network, first, count, &mut self.removed);
    }

    /// Orders the nodes to put back, last first: at random or by their distance from the origin, depots first.
    fn order_removed(&mut self, network: &Network) {
        self.rng.shuffle(&mut self.removed);
        let (sign, origin) = ([0.0, 0.0, 0.0, 0.0, 1.0, 1.0, -1.0][self.rng.usize(..7)], self.trial.origin);
        let key = |node: u32| match network.is_depot[node as usize] {
            true => f64::INFINITY,
            false => sign * network.estimates()[network.arc(origin, node as usize)],
        };
        sort_by(&mut self.removed, |&a, &b| key(a).total_cmp(&key(b)));
        self.work += 60 * self.removed.len() as u64;
    }

    /// Puts a node where it costs least, which may be nowhere.
    fn put_back(&mut self, network: &Network, node: usize) {
        let (size, routes) = (network.size(), &self.trial);
        let estimates = if self.weighs_delays { &network.costs } else { network.estimates() };
        // Optional nodes that pay only together get their chance by a random discount.
        let discount = if network.is_optional(node) && self.rng.bool() {
            2.0 * network.scale * self.rng.f64()
        } else {
            0.0
        };
        let staying_out =
            if network.is_optional(node) { estimates[node * size + node] + discount } else { f64::INFINITY };
        let (mut best, mut work) = ((staying_out, None, 0.0), 0);
        let mut consider = |best: &mut (f64, Option<usize>, f64), before: usize| {
            let after = routes.next[before] as usize;
            work += 3;
            if !routes.contains(before) {
                return;
            }
            let added = estimates[before * size + node] + estimates[node * size + after]
                - estimates[before * size + after];
            if added < best.0 && (best.1.is_none() || self.rng.u8(..BLINK) > 0) {
                let penalty = routes.added_penalty(network, (&self.prices, &self.charges), node, before);
                work += 10 + 10 * self.prices.len() as u64;
                let (delay, steps) = if self.weighs_delays && added + penalty < best.0 {
                    routes.added_delay(network, node, before)
                } else {
                    (0.0, 0)
                };
                work += 5 * steps;
                if added + penalty + delay < best.0 {
                    *best = (added + penalty + delay, Some(before), penalty);
                }
            }
        };
        // Places beside neighbours come first: they are the likeliest, and rule out most others by cost alone.
        let near = &network.neighbours[node];
        for &other in &near[..if size <= MAX_FULL_SCAN { near.len().min(4) } else { near.len() }] {
            consider(&mut best, other as usize);
            consider(&mut best, routes.previous[other as usize] as usize);
        }
        if size <= MAX_FULL_SCAN || best.2 > 0.0 || best.0 == f64::INFINITY {
            (0..size).for_each(|before| consider(&mut best, before));
        } else {
            for &depot in &self.depots {
                consider(&mut best, depot as usize);
                consider(&mut best, routes.previous[depot as usize] as usize);
            }
        }
        self.work += work + best.1.map_or(0, |before| 30 + 6 * self.trial.insert(network, node, before));
    }

    /// Keeps the trial or drops it, and starts the next.
    fn judge(&mut self, network: &Network) {
        let cost = self.trial.measure(network, &mut self.trial_excesses);
        self.work += (network.size() * (3 + 4 * network.dimensions.len())) as u64;
        // With a peak, the ceilings leave room only for better routes.
        if (cost < self.best_cost || !network.peak.is_empty())
            && self.trial_excesses.iter().all(|&excess| excess == 0.0)
            && (0..network.size())
                .all(|node| network.is_allowed[network.arc(node, self.trial.next[node] as usize)])
        {
            let cost = self.trial.peak(network).unwrap_or(cost);
            if cost < self.best_cost {
                self.best.clone_from(&self.trial.next);
                (self.best_cost, self.is_proposed) = (cost, false);
            }
        }
        let penalty = |excesses: &[f64]| {
            excesses.iter().zip(&self.prices).map(|(excess, price)| excess * price).sum::<f64>()
        };
        let threshold =
            self.current_cost + penalty(&self.current_excesses) + self.cooling.tolerance(&mut self.rng);
        if cost + penalty(&self.trial_excesses) <= threshold {
            self.current.copy_from(&self.trial);
            self.current_cost = cost;
            self.current_excesses.clone_from(&self.trial_excesses);
        } else {
            self.trial.copy_from(&self.current);
        }
        self.adapt_prices();
        if self.cooling.step() && !self.best.is_empty() {
            self.return_to_best(network);
        }
    }

    fn adapt_prices(&mut self) {
        self.exceeded
            .iter_mut()
            .zip(&self.current_excesses)
            .for_each(|(count, &excess)| *count += u32::from(excess > 0.0));
        self.steps += 1;
        if self.steps == PRICE_PERIOD {
            self.steps = 0;
            for ((price, least), count) in
                self.prices.iter_mut().zip(&self.least_prices).zip(&mut self.exceeded)
            {
                let factor = if 2 * std::mem::take(count) > PRICE_PERIOD { 1.5 } else { 0.9 };
                *price = (*price * factor).clamp(*least, 1e6 * least);
            }
        }
    }

    #[inline(never)]
    fn routes_of(&self, network: &Network, next: Vec<u32>) -> Routes {
        let visited = (0..network.size()).find(|&node| next[node] as usize != node);
        let origin = self.depots.first().map(|&depot| depot as usize).or(visited).unwrap_or(0);
        Routes::new(network, next, origin)
    }

    /// If the cost is a peak, makes its best value so far an excess.
    fn lower_peak(&mut self) {
        if self.network.peak.is_empty() || self.best_cost >= self.peak_limit {
            return;
        }
        self.peak_limit = self.best_cost;
        let Network { peak, dimensions, .. } = Rc::make_mut(&mut self.network);
        for &(dimension, arc, lag) in peak.iter() {
            let ceiling = &mut dimensions[dimension].transits[arc].ceiling;
            *ceiling = ceiling.min(self.peak_limit - 1.0 - lag);
        }
        self.work += 5 * peak.len() as u64;
        self.return_to_best(&Rc::clone(&self.network));
    }

    #[inline(never)]
    fn return_to_best(&mut self, network: &Network) {
        self.current = self.routes_of(network, self.best.clone());
        self.current_cost = self.current.measure(network, &mut self.current_excesses);
        self.trial.copy_from(&self.current);
        self.removed.clear();
    }
}

impl Method for RuinSearch {
    fn search(&mut self, work: u64) -> u64 {
        while self.work < work {
            self.lower_peak();
            let network = Rc::clone(&self.network);
            if let Some(node) = self.removed.pop().map(|node| node as usize) {
                match network.partner(node) {
                    None => self.put_back(&network, node),
                    // It has come back with its partner.
                    Some(_) if self.trial.contains(node) => {}
                    Some(partner) => {
                        self.work +=
                            self.trial.insert_request(&network, (&self.prices, &self.charges), node, partner);
                    }
                }
            } else {
                self.judge(&network);
                self.ruin(&network);
                self.order_removed(&network);
            }
        }
        std::mem::take(&mut self.work)
    }

    fn advantage(&self) -> Option<f64> {
        let factor = if self.network.dimensions.is_empty() { 1.0 } else { DIMENSION_ADVANTAGE };
        Some(factor * advantage_at(self.network.size()))
    }

    fn propose(&mut self) -> Option<Vec<Atom>> {
        (!std::mem::replace(&mut self.is_proposed, true)).then(|| self.network.arcs.atoms_for(&self.best))
    }

    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64 {
        let network = Rc::clone(&self.network);
        if !is_own && let Some(successors) = network.arcs.successors_in(solution) {
            let routes = self.routes_of(&network, successors);
            let cost =
                routes.peak(&network).unwrap_or_else(|| routes.measure(&network, &mut self.trial_excesses));
            if cost < self.best_cost {
                (self.best, self.best_cost, self.is_proposed) = (routes.next, cost, true);
                self.return_to_best(&network);
            }
        }
        (network.size() * 50 * (1 + network.dimensions.len())) as u64
    }
}
