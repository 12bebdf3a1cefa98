//! A tour through some of a network's nodes, with the values of its dimensions kept up to date.

use super::network::{Network, excess};

/// A node that is out of the tour is its own successor.
#[derive(Default)]
pub(super) struct Routes {
    pub(super) next: Vec<u32>,
    pub(super) previous: Vec<u32>,
    /// For each dimension and node, the least value that the route up to it allows.
    earliest: Vec<f64>,
    /// Likewise the greatest value that adds no excess to the rest of the route.
    latest: Vec<f64>,
    /// What each budget has left.
    left: Vec<f64>,
    /// A node of the tour, even if it is the only one.
    pub(super) origin: usize,
    /// The number of nodes in the tour.
    pub(super) count: usize,
}

impl Routes {
    /// Takes successors that form one cycle through `origin`.
    pub(super) fn new(network: &Network, next: Vec<u32>, origin: usize) -> Self {
        let (size, cells) = (network.size(), network.size() * network.dimensions.len());
        let mut previous = next.clone();
        (0..size).for_each(|node| previous[next[node] as usize] = node as u32);
        let spent = |amounts: &[f64]| {
            (0..size).map(|node| amounts[network.arc(node, next[node] as usize)]).sum::<f64>()
        };
        let mut routes = Self {
            left: network.budgets.iter().map(|budget| budget.limit - spent(&budget.amounts)).collect(),
            count: (0..size).filter(|&node| node == origin || next[node] as usize != node).count(),
            earliest: vec![f64::NEG_INFINITY; cells],
            latest: vec![f64::INFINITY; cells],
            next,
            previous,
            origin,
        };
        for node in 0..size {
            if routes.contains(node) {
                routes.refresh(network, node);
            }
        }
        routes
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.next.clone_from(&other.next);
        self.previous.clone_from(&other.previous);
        self.earliest.clone_from(&other.earliest);
        self.latest.clone_from(&other.latest);
        self.left.clone_from(&other.left);
        (self.origin, self.count) = (other.origin, other.count);
    }

    #[inline]
    pub(super) fn contains(&self, node: usize) -> bool {
        self.next[node] as usize != node || node == self.origin
    }

    /// Brings the dimensions up to date after a change of the arc out of `node`, and returns the steps taken.
    /// It goes round once at most, as lags in a circle never settle.
    #[inline(never)]
    fn refresh(&mut self, network: &Network, node: usize) -> u64 {
        let (size, mut steps) = (network.size(), 0);
        for (position, dimension) in network.dimensions.iter().enumerate() {
            let (earliest, latest) =
                (&mut self.earliest[position * size..], &mut self.latest[position * size..]);
            let mut tail = node;
            for _ in 0..self.count {
                let head = self.next[tail] as usize;
                let value = dimension.transits[tail * size + head].forward(earliest[tail]);
                steps += 1;
                if std::mem::replace(&mut earliest[head], value) == value {
                    break;
                }
                tail = head;
            }
            let mut tail = node;
            for _ in 0..self.count {
                let head = self.next[tail] as usize;
                let value = dimension.transits[tail * size + head].backward(latest[head]);
                steps += 1;
                if std::mem::replace(&mut latest[tail], value) == value {
                    break;
                }
                tail = self.previous[tail] as usize;
            }
        }
        steps
    }

    fn link(&mut self, network: &Network, tail: usize, head: usize) {
        let (old, new) = (network.arc(tail, self.next[tail] as usize), network.arc(tail, head));
        for (left, budget) in self.left.iter_mut().zip(&network.budgets) {
            *left += budget.amounts[old] - budget.amounts[new];
        }
        (self.next[tail], self.previous[head]) = (head as u32, tail as u32);
    }

    /// Takes out so many nodes from `first` on, which must leave one. Returns the steps taken.
    #[inline(never)]
    pub(super) fn remove(
        &mut self,
        network: &Network,
        first: usize,
        count: usize,
        removed: &mut Vec<u32>,
    ) -> u64 {
        let (before, mut node) = (self.previous[first] as usize, first);
        for _ in 0..count {
            let after = self.next[node] as usize;
            if node == self.origin {
                self.origin = before;
            }
            self.link(network, node, node);
            removed.push(node as u32);
            node = after;
        }
        self.count -= count;
        self.link(network, before, node);
        self.refresh(network, before)
    }

    /// Puts a node in after another, and returns the steps taken.
    #[inline(never)]
    pub(super) fn insert(&mut self, network: &Network, node: usize, before: usize) -> u64 {
        let after = self.next[before] as usize;
        self.link(network, node, after);
        self.link(network, before, node);
        self.count += 1;
        for (position, dimension) in network.dimensions.iter().enumerate() {
            let base = position * network.size();
            self.earliest[base + node] =
                dimension.transits[network.arc(before, node)].forward(self.earliest[base + before]);
        }
        self.refresh(network, node) + self.refresh(network, before)
    }

    /// What putting a node in after another adds to the excesses, at a price for each dimension and then each
    /// budget, and to the use of the budgets, at their charges.
    #[inline]
    pub(super) fn added_penalty(
        &self,
        network: &Network,
        (prices, charges): (&[f64], &[f64]),
        node: usize,
        before: usize,
    ) -> f64 {
        let (size, after) = (network.size(), self.next[before] as usize);
        let (into, out, old) = (before * size + node, node * size + after, before * size + after);
        let mut penalty = 0.0;
        for (position, (dimension, price)) in network.dimensions.iter().zip(prices).enumerate() {
            let (start, latest) =
                (self.earliest[position * size + before], self.latest[position * size + after]);
            let (into, out, old) =
                (dimension.transits[into], dimension.transits[out], dimension.transits[old]);
            let middle = into.forward(start);
            let new = excess(start, into.ceiling)
                + excess(middle, out.ceiling)
                + excess(out.forward(middle), latest);
            penalty += price * (new - excess(start, old.ceiling) - excess(old.forward(start), latest));
        }
        let terms = prices[network.dimensions.len()..].iter().zip(charges);
        for ((budget, &left), (price, charge)) in network.budgets.iter().zip(&self.left).zip(terms) {
            let amounts = &budget.amounts;
            let added = amounts[into] + amounts[out] - amounts[old] - amounts[node * size + node];
            penalty += price * (excess(added, left) - excess(0.0, left)) + charge * added;
        }
        penalty
    }

    /// What putting a node in after another adds to the weighted values, its own from its floor on, and the steps taken.
    pub(super) fn added_delay(&self, network: &Network, node: usize, before: usize) -> (f64, u64) {
        let (size, mut delay, mut steps) = (network.size(), 0.0, 0);
        for (dimension, earliest) in network
            .dimensions
            .iter()
            .zip(self.earliest.chunks(size))
            .filter(|entry| !entry.0.weights.is_empty())
        {
            let (mut tail, mut head) = (node, self.next[before] as usize);
            let mut value = dimension.transits[before * size + node].forward(earliest[before]);
            delay += dimension.weights[node] * excess(value, dimension.transits[node * size + node].floor);
            for _ in 0..self.count {
                (value, steps) = (dimension.transits[tail * size + head].forward(value), steps + 1);
                if value == earliest[head] {
                    break;
                }
                delay += dimension.weights[head] * excess(value, earliest[head]);
                (tail, head) = (head, self.next[head] as usize);
            }
        }
        (delay, steps)
    }

    /// The value of the network's peak, if it has one.
    pub(super) fn peak(&self, network: &Network) -> Option<f64> {
        let size = network.size();
        let taken = network.peak.iter().filter(|entry| self.next[entry.1 / size] as usize == entry.1 % size);
        let values = taken.map(|&(dimension, arc, lag)| self.earliest[dimension * size + arc / size] + lag);
        (!network.peak.is_empty()).then(|| values.fold(f64::NEG_INFINITY, f64::max))
    }

    /// The cost. Writes the excess of each dimension and then each budget.
    pub(super) fn measure(&self, network: &Network, excesses: &mut Vec<f64>) -> f64 {
        let size = network.size();
        let arcs = || self.next.iter().enumerate().map(|(tail, &head)| tail * size + head as usize);
        let mut cost: f64 = arcs().map(|arc| network.costs[arc]).sum();
        excesses.clear();
        for (dimension, earliest) in network.dimensions.iter().zip(self.earliest.chunks(size)) {
            let visited = arcs().enumerate().filter(|&(node, _)| self.contains(node));
            excesses.push(
                visited.map(|(node, arc)| excess(earliest[node], dimension.transits[arc].ceiling)).sum(),
            );
            let value = |node: usize| {
                if self.contains(node) {
                    earliest[node]
                } else {
                    dimension.transits[node * size + node].floor
                }
            };
            let weighted = dimension.weights.iter().enumerate().filter(|entry| *entry.1 > 0.0);
            cost += weighted.map(|(node, weight)| weight * value(node)).sum::<f64>();
        }
        excesses.extend(self.left.iter().map(|&left| excess(0.0, left)));
        cost
    }
}
