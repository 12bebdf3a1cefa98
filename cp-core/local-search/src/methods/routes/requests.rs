//! Putting a pickup and its delivery into one route.

use super::network::{Network, Partner};
use super::routes::Routes;

/// The best so many places for one stop are each tried with every place for the other. The best for one stop alone
/// is often on a route that suits the other badly.
const TRIES: usize = 5;

/// The prices of excesses, and the charges for budgets.
type Prices<'a> = (&'a [f64], &'a [f64]);

impl Routes {
    /// What putting a node in after another adds to the estimated cost.
    #[inline]
    fn detour(&self, network: &Network, node: usize, before: usize) -> f64 {
        let (estimates, after) = (network.estimates(), self.next[before] as usize);
        estimates[network.arc(before, node)] + estimates[network.arc(node, after)]
            - estimates[network.arc(before, after)]
    }

    /// Puts both stops in where they cost least together, and returns the work done. There is a depot.
    #[inline(never)]
    pub(super) fn insert_request(
        &mut self,
        network: &Network,
        prices: Prices<'_>,
        node: usize,
        partner: Partner,
    ) -> u64 {
        let (mut places, mut work) = ([(f64::INFINITY, self.origin); TRIES], 3 * network.size() as u64);
        let penalty_work = 10 + 10 * prices.0.len() as u64;
        for before in (0..network.size()).filter(|&before| self.contains(before)) {
            let mut cost = self.detour(network, node, before);
            if cost < places[TRIES - 1].0 {
                (cost, work) =
                    (cost + self.added_penalty(network, prices, node, before), work + penalty_work);
                let rank = places.partition_point(|place| place.0 <= cost);
                if rank < TRIES {
                    places.copy_within(rank..TRIES - 1, rank + 1);
                    places[rank] = (cost, before);
                }
            }
        }
        // The cost, and the nodes that the two follow.
        let (mut best, mut removed) = ((f64::INFINITY, self.origin, self.origin), Vec::new());
        for &(cost, before) in places.iter().filter(|place| place.0.is_finite()) {
            // The second stop may undo an excess of the first, but not its detour.
            if self.detour(network, node, before) >= best.0 {
                continue;
            }
            work += 60 + 6 * self.insert(network, node, before);
            let mut anchor = node;
            while partner.may_precede && !network.is_depot[anchor] {
                anchor = self.previous[anchor] as usize;
            }
            loop {
                let added = self.detour(network, partner.node, anchor)
                    + self.added_penalty(network, prices, partner.node, anchor);
                work += 5 + penalty_work;
                if cost + added < best.0 {
                    best = (cost + added, before, anchor);
                }
                anchor = self.next[anchor] as usize;
                if network.is_depot[anchor] || anchor == node && !partner.may_follow {
                    break;
                }
            }
            work += 6 * self.remove(network, node, 1, &mut removed);
        }
        work + 6 * (self.insert(network, node, best.1) + self.insert(network, partner.node, best.2))
    }
}
