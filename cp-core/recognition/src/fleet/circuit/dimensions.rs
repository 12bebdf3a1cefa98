//! Finds the variables that follow a route, from the differences that its arcs imply.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::network::{Dimension, Request, Transit};
use crate::difference::{Difference, Signed};
use crate::form::{Comparison, Form};
use crate::graph::Outline;
use crate::lists::Lists;
use crate::probe::{MAX_LOCAL_TERMS, Probe};

/// The most helper variables between the values at an arc's two ends.
const MAX_HELPERS: usize = 4;

/// A variable in more forms than this is no helper of one arc.
const MAX_HELPER_FORMS: usize = 12;

/// The most transits of all dimensions together, which then take 200 MB.
const MAX_TRANSITS: usize = 1 << 23;

/// The arcs that have said something about a variable.
#[derive(Clone, Copy)]
struct Mentions {
    /// The nodes that all of them touch, each with whether it was ever the head.
    common: [Option<(usize, bool)>; 2],
    /// The pairs of nodes of which each of them touches one. A second node is `None` until one is needed.
    covers: [Option<(u32, Option<u32>)>; 4],
    is_in_difference: bool,
}

impl Mentions {
    fn new(tail: usize, head: usize) -> Self {
        let covers = [Some((tail as u32, None)), None, Some((head as u32, None)), None];
        Self { common: [Some((tail, false)), Some((head, true))], covers, is_in_difference: false }
    }

    fn note(&mut self, tail: usize, head: usize) {
        for entry in &mut self.common {
            *entry = entry
                .filter(|&(node, _)| node == tail || node == head)
                .map(|(node, was_head)| (node, was_head || node == head));
        }
        let ends = [tail as u32, head as u32];
        for place in 0..4 {
            match self.covers[place] {
                Some((first, second))
                    if ends.contains(&first) || second.is_some_and(|node| ends.contains(&node)) => {}
                Some((first, None)) => {
                    self.covers[place..][..2].copy_from_slice(&ends.map(|end| Some((first, Some(end)))))
                }
                _ => self.covers[place] = None,
            }
        }
    }

    /// The two nodes that the variable belongs to together, if there are just those.
    fn sharers(&self) -> Option<[usize; 2]> {
        let mut pairs = self.covers.iter().flatten().map(|&(first, second)| {
            second.map(|second| [first.min(second) as usize, first.max(second) as usize])
        });
        pairs.next()?.filter(|&pair| pairs.all(|other| other == Some(pair)))
    }
}

/// The first pass over the arcs. A variable belongs to a node if only arcs at that node mention it, and some of
/// them enter it. All other variables are helpers.
#[derive(Default)]
pub(super) struct Ownership {
    /// By variable, its place in `mentions`.
    places: FxHashMap<usize, usize>,
    mentions: Vec<Mentions>,
}

impl Ownership {
    pub(super) fn note(&mut self, probe: &Probe, tail: usize, head: usize) {
        let related =
            probe.differences.iter().flat_map(|difference| [(difference.from, true), (difference.to, true)]);
        for (x, is_in_difference) in related.chain(probe.floors.iter().map(|floor| (floor.0, false))) {
            let place = *self.places.entry(x.var()).or_insert(self.mentions.len());
            if place == self.mentions.len() {
                self.mentions.push(Mentions::new(tail, head));
            }
            self.mentions[place].is_in_difference |= is_in_difference;
            self.mentions[place].note(tail, head);
        }
    }

    /// Prepares the second pass, unless no variable belongs to a node. `peak` is the cost, if that is one variable.
    pub(super) fn into_tracer(self, outline: &Outline, size: usize, peak: Option<usize>) -> Option<Tracer> {
        let (mut owners, mut owned) = (vec![None; outline.variable_count()], vec![Vec::new(); size]);
        let mut sharers = Vec::new();
        for (var, owner) in owners.iter_mut().enumerate() {
            let mentions = self.places.get(&var).map(|&place| &self.mentions[place]);
            let Some(mentions) = mentions.filter(|mentions| mentions.is_in_difference) else { continue };
            sharers.extend(mentions.sharers());
            if let [Some((node, true)), None] | [None, Some((node, true))] = mentions.common {
                *owner = Some(node as u32);
                owned[node].extend([Signed::new(var, false), Signed::new(var, true)]);
            }
        }
        let has_any = owned.iter().any(|list| !list.is_empty());
        let peak = peak.filter(|&var| owners[var].is_none()).map(|var| Signed::new(var, false));
        let mut standing = SmallVec::new();
        peak.iter().for_each(|&peak| standing_differences(outline, peak, usize::MAX, &mut standing));
        let by_node = standing.iter().filter_map(|&one| Some((owners[one.from.var()]?, one)));
        let under_peak = Lists::new(size, &by_node.collect::<Vec<_>>());
        has_any.then(|| Tracer {
            peak,
            under_peak,
            peak_lags: Vec::new(),
            owners,
            owned,
            sharers,
            lags: Vec::new(),
            floors: Vec::new(),
        })
    }
}

/// The second pass: what each arc says about the variables of its two nodes, with helpers taken out.
pub(super) struct Tracer {
    /// By variable, its node.
    owners: Vec<Option<u32>>,
    /// By node, its variables and their opposites.
    owned: Vec<Vec<Signed>>,
    /// The pairs of nodes that have a variable in common, as presolve leaves two that have the same vehicle.
    sharers: Vec<[usize; 2]>,
    /// With its arc, each difference from a variable of the tail to one of the head.
    lags: Vec<(u32, Difference)>,
    /// With its arc, each least value of a variable of either node that its domain does not imply.
    floors: Vec<(u32, Signed, i64)>,
    /// The variable that is minimized, if it belongs to no node; by node, the differences that bound it from below whatever the
    /// arcs are; and with its arc, each that does so from the tail.
    peak: Option<Signed>,
    under_peak: Lists<Difference>,
    peak_lags: Vec<(u32, Difference)>,
}

/// The differences into `to` that hold whatever the arcs are.
#[inline(never)]
fn standing_differences(
    outline: &Outline,
    to: Signed,
    longest_list: usize,
    found: &mut SmallVec<[Difference; 8]>,
) {
    for &position in outline.positions_on(to.var()) {
        let mut add = |difference: Option<Difference>| {
            found.extend(
                difference.into_iter().flat_map(|one| [one, one.mirrored()]).filter(|one| one.to == to),
            );
        };
        if let Form::Maximum { list, result } = &outline.forms[position as usize]
            && list.len() <= longest_list
        {
            list.iter().for_each(|&x| add(Difference::of_views(x, *result)));
        }
        let Some(sum) =
            outline.required_sum(position as usize).filter(|sum| sum.terms.len() <= MAX_LOCAL_TERMS)
        else {
            continue;
        };
        let (mut open, mut bound) = (SmallVec::<[(i64, usize); MAX_LOCAL_TERMS]>::new(), sum.bound);
        for &(coefficient, var) in &sum.terms {
            match outline.fixed_value(var.index()) {
                Some(value) => bound -= coefficient * value,
                None => open.push((coefficient, var.index())),
            }
        }
        if let (&[a, b], Comparison::AtMost | Comparison::Equal) = (&open[..], sum.comparison) {
            add(Difference::of_sum(a, b, bound));
            if sum.comparison == Comparison::Equal {
                add(Difference::of_sum((-a.0, a.1), (-b.0, b.1), -bound));
            }
        }
    }
}

impl Tracer {
    pub(super) fn owns(&self, var: usize) -> bool {
        self.owners[var].is_some()
    }

    /// What an arc that `is_forced` implies may be stated outright.
    pub(super) fn note(
        &mut self,
        outline: &Outline,
        probe: &Probe,
        tail: usize,
        head: usize,
        is_forced: bool,
    ) {
        let arc = (tail * self.owned.len() + head) as u32;
        let raises_peak =
            |one: &&Difference| Some(one.to) == self.peak && self.owners[one.from.var()] == Some(tail as u32);
        self.peak_lags.extend(
            probe.differences.iter().filter(raises_peak).chain(&self.under_peak[tail]).map(|&one| (arc, one)),
        );
        for node in [tail, head] {
            for place in 0..self.owned[node].len() {
                let start = self.owned[node][place];
                let mut floor = i64::MIN;
                // Each entry is a variable that `start` exceeds by a lag, the one before it, and its distance.
                let mut open: SmallVec<[(Signed, i64, usize, usize); 8]> = SmallVec::new();
                open.push((start, 0, start.var(), 0));
                while let Some((x, lag, previous, depth)) = open.pop() {
                    let bounds =
                        probe.value(x.var()).map_or(outline.domains.bounds_of(x.var()), |value| [value; 2]);
                    let floors = probe.floors.iter().filter(|floor| floor.0 == x).map(|floor| floor.1);
                    floor = floor.max(floors.fold(x.least(bounds), i64::max).saturating_add(lag));
                    if let Some(owner) = self.owners[x.var()].filter(|_| depth > 0) {
                        if (owner as usize, node) == (tail, head) {
                            self.lags.push((arc, Difference { from: x, to: start, lag }));
                        }
                        continue;
                    }
                    let implied = probe.differences.iter().flat_map(|&one| [one, one.mirrored()]);
                    let mut steps: SmallVec<[Difference; 8]> = implied.filter(|one| one.to == x).collect();
                    if depth == 0 && is_forced
                        || depth > 0 && outline.positions_on(x.var()).len() <= MAX_HELPER_FORMS
                    {
                        standing_differences(outline, x, MAX_LOCAL_TERMS, &mut steps);
                    }
                    let onward =
                        steps.iter().filter(|step| depth <= MAX_HELPERS && step.from.var() != previous);
                    open.extend(
                        onward.map(|step| (step.from, lag.saturating_add(step.lag), x.var(), depth + 1)),
                    );
                }
                if floor > start.least(outline.domains.bounds_of(start.var())) {
                    self.floors.push((arc, start, floor));
                }
            }
        }
    }

    /// Groups the variables that lags connect. `weight_of` gives each variable's weight in the cost.
    pub(super) fn dimensions(
        &self,
        outline: &Outline,
        weight_of: &dyn Fn(usize) -> Option<f64>,
    ) -> Vec<Dimension> {
        let size = self.owned.len();
        let mut pairs = Vec::new();
        for (_, Difference { from, to, .. }) in &self.lags {
            pairs.extend([(from.code(), *to), (to.code(), *from)]);
        }
        let (linked, mut is_taken) =
            (Lists::new(2 * self.owners.len(), &pairs), vec![false; 2 * self.owners.len()]);
        let mut dimensions = Vec::new();
        for &first in self.owned.iter().flatten() {
            let code = first.code() as usize;
            if linked[code].is_empty()
                || is_taken[code]
                || (dimensions.len() + 1) * size * size > MAX_TRANSITS
            {
                continue;
            }
            let (mut variables, mut open) = (vec![None; size], vec![first]);
            while let Some(x) = open.pop() {
                if let Some(node) = self.owners[x.var()].filter(|&node| variables[node as usize].is_none()) {
                    variables[node as usize] = Some(x);
                    if !std::mem::replace(&mut is_taken[x.code() as usize], true) {
                        open.extend_from_slice(&linked[x.code() as usize]);
                    }
                }
            }
            let weigh =
                |x: Signed| Some((weight_of(x.var())? * if x.is_opposite() { -1.0 } else { 1.0 }).max(0.0));
            let mut weights: Vec<f64> = variables.iter().map(|x| x.and_then(weigh).unwrap_or(0.0)).collect();
            if weights.iter().all(|&weight| weight == 0.0) {
                weights.clear();
            }
            dimensions.push(Dimension { transits: self.transits(outline, &variables), variables, weights });
        }
        dimensions
    }

    /// The lower bounds on the peak: for each, a dimension, an arc and the lag from the value at its tail.
    pub(super) fn peak(&self, dimensions: &[Dimension]) -> Vec<(usize, usize, f64)> {
        let entry = |&(arc, Difference { from, lag, .. }): &(u32, Difference)| {
            let tail = arc as usize / self.owned.len();
            Some((
                dimensions.iter().position(|dimension| dimension.variables[tail] == Some(from))?,
                arc as usize,
                lag as f64,
            ))
        };
        self.peak_lags.iter().filter_map(entry).collect()
    }

    /// The pairs of nodes that belong on one route: those with a precedence in a time, which rises along arcs and
    /// never falls, and those with one value of a label, such as the vehicle, which no arc changes.
    #[inline(never)]
    pub(super) fn requests(&self, outline: &Outline, dimensions: &[Dimension]) -> Vec<Request> {
        let (mut ordered, mut equal) = (Vec::new(), self.sharers.clone());
        for dimension in dimensions {
            if !dimension.transits.iter().any(|arc| (f64::MIN..0.0).contains(&arc.lag)) {
                let orders = self.orders(outline, dimension);
                if dimension.transits.iter().any(|arc| arc.lag > 0.0) {
                    ordered.extend_from_slice(&orders);
                } else {
                    equal.extend(orders.iter().filter(|&&[a, b]| orders.contains(&[b, a])));
                }
            }
        }
        let mut requests: Vec<Request> = Vec::new();
        let mut add = |nodes: [usize; 2], is_ordered: bool| {
            if !requests
                .iter()
                .any(|known| known.nodes == nodes || !is_ordered && known.nodes == [nodes[1], nodes[0]])
            {
                requests.push(Request { nodes, is_ordered });
            }
        };
        ordered.iter().for_each(|&nodes| add(nodes, true));
        equal.iter().for_each(|&nodes| add(nodes, false));
        requests
    }

    /// The pairs of nodes whose first has no greater value than the second, whatever the arcs are. One with a
    /// lag that the arc between them may not cover is left out.
    #[inline(never)]
    fn orders(&self, outline: &Outline, dimension: &Dimension) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        for (second, &to) in dimension.variables.iter().enumerate() {
            let mut standing = SmallVec::new();
            to.into_iter().for_each(|to| standing_differences(outline, to, 0, &mut standing));
            for &Difference { from, lag, .. } in &standing {
                if let Some(first) = self.owners[from.var()].map(|node| node as usize)
                    && dimension.variables[first] == Some(from)
                    && (0.0..=dimension.transits[first * self.owned.len() + second].lag.max(0.0))
                        .contains(&(lag as f64))
                {
                    pairs.push([first, second]);
                }
            }
        }
        pairs
    }

    fn transits(&self, outline: &Outline, variables: &[Option<Signed>]) -> Vec<Transit> {
        let size = variables.len();
        let least = |x: Option<Signed>| {
            x.map_or(f64::NEG_INFINITY, |x| x.least(outline.domains.bounds_of(x.var())) as f64)
        };
        let mut transits = Vec::with_capacity(size * size);
        for tail in variables {
            let ceiling = -least(tail.map(Signed::opposite));
            transits.extend(variables.iter().map(|&head| Transit {
                lag: f64::NEG_INFINITY,
                floor: least(head),
                ceiling,
            }));
        }
        let ends = |arc: u32| (variables[arc as usize / size], variables[arc as usize % size]);
        for &(arc, x, floor) in &self.floors {
            let transit = &mut transits[arc as usize];
            if ends(arc).1 == Some(x) {
                transit.floor = transit.floor.max(floor as f64);
            } else if ends(arc).0 == Some(x.opposite()) {
                transit.ceiling = transit.ceiling.min(-(floor as f64));
            }
        }
        for &(arc, Difference { from, to, lag }) in &self.lags {
            if ends(arc) == (Some(from), Some(to)) {
                transits[arc as usize].lag = transits[arc as usize].lag.max(lag as f64);
            }
        }
        transits
    }
}
