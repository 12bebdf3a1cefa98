//! A layout with time negated, on which a forward pass is a backward pass of the original.

use std::sync::Arc;

use arcwise_base::lists::Lists;
use arcwise_structures::schedule::{Calendar, Resource, Rule, Setups, Use};
use rustc_hash::FxHashMap;

use super::{BACKWARD, Calendars, Edge, FORWARD, Layout, Way};

/// The most cells of setup matrices that are transposed, which is 32 MB.
const MAX_SETUP_CELLS: usize = 1 << 22;

pub(crate) fn negated([start, end]: [i64; 2]) -> [i64; 2] {
    [-end, -start]
}

/// Calendars that are shared stay so.
#[derive(Default)]
struct Mirrors(FxHashMap<(*const Calendar, bool), Arc<Calendar>>);

impl Mirrors {
    /// A calendar of moments is mirrored point by point, and one of stretches interval by interval.
    fn of(&mut self, calendar: &Arc<Calendar>, has_moments: bool) -> Arc<Calendar> {
        let shift = i64::from(has_moments);
        let mirror = || calendar.stretches().iter().map(|&(from, to)| (shift - to, shift - from)).collect();
        let entry = self.0.entry((Arc::as_ptr(calendar), has_moments));
        Arc::clone(entry.or_insert_with(|| Arc::new(Calendar::new(mirror()))))
    }

    fn of_way(&mut self, way: &Way) -> Way {
        let calendars = way.calendars.as_ref().map(|calendars| {
            let work = calendars.work.as_ref().map(|(work, calendar)| (*work, self.of(calendar, false)));
            let rule = |(rule, calendar): &(Rule, Arc<Calendar>)| match rule {
                Rule::Within => (Rule::Within, self.of(calendar, false)),
                Rule::StartsIn => (Rule::EndsIn, self.of(calendar, true)),
                Rule::EndsIn => (Rule::StartsIn, self.of(calendar, true)),
            };
            Box::new(Calendars { work, rules: calendars.rules.iter().map(rule).collect() })
        });
        Way { earliest: negated(way.latest), latest: negated(way.earliest), calendars, ..*way }
    }

    fn of_resource(&mut self, resource: &Resource) -> Resource {
        let setups = resource.setups.as_ref().map(|Setups { families, size, times, calendar }| Setups {
            families: Arc::clone(families),
            size: *size,
            times: (0..times.len()).map(|cell| times[cell % size * size + cell / size]).collect(),
            calendar: calendar.as_ref().map(|calendar| self.of(calendar, false)),
        });
        let capacity = Arc::new(resource.capacity.mirrored());
        Resource { capacity, members: resource.members, setups, changeover_costs: Vec::new() }
    }
}

impl Layout {
    /// Whether shifting all tasks late and then early again keeps a plan valid and costs nothing.
    pub(crate) fn is_reversible(&self) -> bool {
        let cells: usize =
            self.resources.iter().flat_map(|resource| &resource.setups).map(|s| s.times.len()).sum();
        let has = self.has;
        self.stocks.is_empty()
            && !(has.cycles || has.same_orders || has.earliness || has.changeover_costs)
            && cells <= MAX_SETUP_CELLS
    }

    /// It has no goals.
    pub(crate) fn mirrored(&self) -> Self {
        let mut mirrors = Mirrors::default();
        let mut mirror =
            Self::empty(self.resources.iter().map(|resource| mirrors.of_resource(resource)).collect());
        mirror.first_ways.clone_from(&self.first_ways);
        mirror.budgets.clone_from(&self.budgets);
        let mut uses = Vec::new();
        for (index, way) in self.ways.iter().enumerate() {
            uses.clear();
            uses.extend(
                self.uses[index].iter().map(|claim| Use { offsets: negated(claim.offsets), ..*claim }),
            );
            mirror.ways.push(mirrors.of_way(way));
            mirror.uses.push(&uses);
            mirror.changes.push(&[]);
            mirror.spending.push(&self.spending[index]);
        }
        mirror.edges = [BACKWARD, FORWARD].map(|direction| {
            let (mut lists, mut list) = (Lists::default(), Vec::new());
            for edges in self.edges[direction].iter() {
                let flipped = |edge: &Edge| Edge {
                    own_side: 1 - edge.own_side,
                    other_side: 1 - edge.other_side,
                    ..*edge
                };
                list.clear();
                list.extend(edges.iter().map(flipped));
                lists.push(&list);
            }
            lists
        });
        mirror.analyse(&[]);
        mirror.is_coupled.clone_from(&self.is_coupled);
        mirror
    }
}
