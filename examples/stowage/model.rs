//! The rules of stowage as a model.

use std::collections::BTreeMap;

use arcwise::{Error, Model, model};

use crate::bay::{Bay, Container, PORTS, Plan, STACKS, TIERS};

/// What an empty slot holds. It comes first in the cargo.
const NOTHING: Container = Container { length: 0, height: 0, weight: 0, port: 0 };

/// The cargo, grouped by some property.
struct Groups {
    of: Vec<u32>,
    all: Vec<u32>,
    /// How many slots each group fills.
    slots: Vec<u32>,
}

fn group_by(cargo: &[Container], group: fn(&Container) -> u32) -> Groups {
    let mut slots = BTreeMap::new();
    for container in &cargo[1..] {
        *slots.entry(group(container)).or_default() += container.length / 20;
    }
    slots.insert(group(&NOTHING), (2 * STACKS * TIERS) as u32 - slots.values().sum::<u32>());
    let (all, slots) = slots.into_iter().unzip();
    Groups { of: cargo.iter().map(group).collect(), all, slots }
}

model! {
    pub model Stowage(bay: &Bay, cargo: &[Container], groupings: &[Groups]) {
        /// By stack, side and tier, the position in the cargo of what a slot holds.
        var slot[STACKS][2][TIERS] in 0..cargo.len();
        var port[STACKS][2][TIERS] in 0..=PORTS;
        var height[STACKS][2][TIERS] in [container.height for container in cargo];
        var length[STACKS][2][TIERS] in [0, 20, 40];

        let lengths = [container.length for container in cargo];
        let heights = [container.height for container in cargo];
        let ports = [container.port for container in cargo];
        // A forty-foot container rests on two slots.
        let loads = [container.weight * 20 / max(container.length, 20) for container in cargo];

        for (s, stack) in bay.stacks.iter().enumerate() {
            for side in 0..2 {
                for t in 0..TIERS {
                    let held = slot[s][side][t];
                    #[domain] port[s][side][t] == ports[held];
                    #[domain] height[s][side][t] == heights[held];
                    #[domain] length[s][side][t] == lengths[held];
                    if stack.only_length[t] == Some(40) || length[s][side][t] == 40 {
                        held == slot[s][1 - side][t];
                    }
                    if let Some(only) = stack.only_length[t] {
                        length[s][side][t] in [0, only];
                    }
                }
                regular(length[s][side], "20* 40* 0*");
                sum(height[s][side]) <= stack.height_limit;
            }
            sum(loads[slot[s][side][t]] for side in 0..2 for t in 0..TIERS) <= stack.weight_limit;
        }

        // Load everything. The counts by group say nothing new, but let the first two phases look ahead.
        let slots = [slot[s][side][t] for t in 0..TIERS for s in 0..STACKS for side in 0..2];
        global_cardinality(slots, 1..cargo.len(), [container.length / 20 for container in &cargo[1..]]);
        for groups in groupings {
            global_cardinality([groups.of[held] for held in slots], groups.all, groups.slots);
        }

        // A forty-foot container is counted on its fore side, but stands on both.
        minimize count(
            (side == 0 || length[s][side][t] == 20)
                && any(
                    (under == side || length[s][side][t] == 40) && port[s][under][below] < port[s][side][t]
                    for under in 0..2 for below in 0..t
                )
            for s in 0..STACKS for side in 0..2 for t in 1..TIERS
        );
        // Tier by tier from the bottom: late ports, high-cubes and heavy containers go in first.
        branch([port[s][side][t] for t in 0..TIERS for s in 0..STACKS for side in 0..2], input_order, max);
        branch([height[s][side][t] for t in 0..TIERS for s in 0..STACKS for side in 0..2], input_order, max);
        branch(slots, input_order, min);
    }
}

impl Stowage {
    pub fn of(bay: &Bay) -> Result<Model<Self>, Error> {
        let cargo = [&[NOTHING], bay.containers.as_slice()].concat();
        let properties: [fn(&Container) -> u32; 5] = [
            |container| container.port,
            |container| container.length,
            |container| container.height,
            |container| container.length + container.port,
            |container| 100 * container.height + container.length + container.port,
        ];
        Self::model(bay, &cargo, &properties.map(|property| group_by(&cargo, property)))
    }

    pub fn plan(&self) -> Plan {
        use std::array::from_fn;
        from_fn(|tier| {
            from_fn(|stack| from_fn(|side| usize::try_from(self.slot[stack][side][tier] - 1).ok()))
        })
    }
}
