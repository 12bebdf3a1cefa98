//! Splits the nodes of a network into stops, and the starts and ends of vehicles.

use super::network::{Dimension, Network};

pub(super) struct Layout<'a> {
    pub(super) stops: Vec<usize>,
    /// By vehicle, its start and its end.
    pub(super) depots: Vec<(usize, usize)>,
    /// The arcs between depots that no stop can come between.
    pub(super) links: Vec<(usize, usize)>,
    /// A dimension whose value no arc changes, such as the number of the vehicle; and the others but its opposite.
    pub(super) label: Option<&'a Dimension>,
    pub(super) dimensions: Vec<&'a Dimension>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let is_constant = |dimension: &Dimension| dimension.lags().all(|lag| lag == 0.0);
        let are_opposites = |a: &Dimension, b: &Dimension| {
            a.variables.iter().zip(&b.variables).all(|(x, y)| x.map(|x| x.opposite()) == *y)
        };
        let mut dimensions: Vec<&Dimension> = network.dimensions.iter().collect();
        let label = dimensions.iter().copied().find(|own| {
            !own.is_opposite() && is_constant(own) && dimensions.iter().any(|other| are_opposites(own, other))
        });
        dimensions
            .retain(|own| label.is_none_or(|label| !std::ptr::eq(*own, label) && !are_opposites(own, label)));
        let (depots, stops) = depots_and_stops(network);
        let mut layout = Self { stops, depots: Vec::new(), links: Vec::new(), label, dimensions };
        let order = layout.order_depots(network, depots);
        for (&start, &end) in order.iter().zip(order.iter().cycle().skip(1)) {
            let is_vehicle = layout.stops.iter().any(|&stop| network.allows(start, stop));
            if is_vehicle { &mut layout.depots } else { &mut layout.links }.push((start, end));
        }
        layout
    }

    /// The label of the stops that follow a depot.
    pub(super) fn label_after(&self, network: &Network, depot: usize) -> Option<f64> {
        let label = self.label?;
        let stop = self
            .stops
            .iter()
            .find(|&&stop| network.allows(depot, stop) && label.variables[stop].is_some())?;
        Some(label.transits[network.arc(depot, *stop)].floor)
    }

    fn label_before(&self, network: &Network, depot: usize) -> Option<f64> {
        let label = self.label?;
        let stop = self
            .stops
            .iter()
            .find(|&&stop| network.allows(stop, depot) && label.variables[stop].is_some())?;
        Some(label.transits[network.arc(*stop, depot)].ceiling)
    }

    /// The order of the depots on the circuit, which the search does not change. Each is followed by the one that suits
    /// it best. A stop whose time is fixed passes for a depot, so those are taken in the order of time.
    fn order_depots(&self, network: &Network, depots: Vec<usize>) -> Vec<usize> {
        struct Depot {
            node: usize,
            /// Whether a stop may come before it and after it, and their labels.
            has_stops: [bool; 2],
            labels: [Option<f64>; 2],
            /// Its only successor, if it has just one.
            forced: Option<usize>,
            time: f64,
        }
        let describe = |node: usize| {
            let mut heads = (0..network.size()).filter(|&head| network.allows(node, head));
            let floors = self.dimensions.first().into_iter().flat_map(|dimension| {
                let stops = self.stops.iter().filter(move |&&stop| network.allows(node, stop));
                stops.map(move |&stop| dimension.transits[network.arc(node, stop)].floor)
            });
            Depot {
                node,
                has_stops: [
                    self.stops.iter().any(|&stop| network.allows(stop, node)),
                    self.stops.iter().any(|&stop| network.allows(node, stop)),
                ],
                labels: [self.label_before(network, node), self.label_after(network, node)],
                forced: heads.next().filter(|_| heads.next().is_none()),
                time: floors.fold(f64::INFINITY, f64::min),
            }
        };
        let mut left: Vec<Depot> = depots.into_iter().map(describe).collect();
        let (mut order, mut is_placed) = (Vec::new(), vec![false; network.size()]);
        let mut last =
            left.remove((0..left.len()).min_by(|&a, &b| left[a].time.total_cmp(&left[b].time)).unwrap_or(0));
        loop {
            order.push(last.node);
            is_placed[last.node] = true;
            let objections = |next: &Depot| {
                let is_allowed = network.allows(last.node, next.node);
                let flaws = [
                    last.labels[1].zip(next.labels[0]).is_some_and(|(own, other)| own != other),
                    !(is_allowed || last.has_stops[1] && next.has_stops[0]),
                    next.forced.is_some_and(|forced| is_placed[forced]),
                    !is_allowed,
                ];
                (flaws, next.time, network.costs[network.arc(last.node, next.node)])
            };
            let compare = |&a: &usize, &b: &usize| {
                objections(&left[a]).partial_cmp(&objections(&left[b])).unwrap_or(a.cmp(&b))
            };
            let Some(best) = (0..left.len()).min_by(compare) else { return order };
            last = left.remove(best);
        }
    }
}

/// A depot must be visited, and no dimension is carried through it. If there is none, one node serves as the depot: a
/// required one, or else the one that it costs most to leave out.
fn depots_and_stops(network: &Network) -> (Vec<usize>, Vec<usize>) {
    let size = network.size();
    let carries = |dimension: &Dimension, node: usize| {
        let has_lag = |arc: usize| dimension.transits[arc].lag.is_finite();
        (0..size).any(|head| has_lag(node * size + head)) && (0..size).any(|tail| has_lag(tail * size + node))
    };
    let is_depot = |&node: &usize| {
        !network.dimensions.is_empty()
            && !network.allows(node, node)
            && !network.dimensions.iter().any(|dimension| carries(dimension, node))
    };
    let (mut depots, mut stops): (Vec<usize>, Vec<usize>) = (0..size).partition(is_depot);
    if depots.is_empty() {
        let prize = |node: usize| {
            if network.allows(node, node) { network.costs[network.arc(node, node)] } else { f64::INFINITY }
        };
        depots.push(stops.remove((0..size).min_by(|&a, &b| prize(b).total_cmp(&prize(a))).unwrap_or(0)));
    }
    (depots, stops)
}
