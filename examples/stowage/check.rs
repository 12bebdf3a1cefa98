//! Checks a plan against the rules of stowage, without the solver or its model.

use crate::bay::{Bay, Plan, TIERS};

/// Where a container stands.
struct Place {
    stack: usize,
    tier: usize,
    sides: Vec<usize>,
}

/// The number of containers that stand above one for an earlier port, or the rule that is broken.
pub fn overstowed(bay: &Bay, plan: &Plan) -> Result<usize, String> {
    let mut weights = bay.stacks.each_ref().map(|_| 0);
    let mut heights = bay.stacks.each_ref().map(|_| [0; 2]);
    let mut overstowed = 0;
    for (number, container) in bay.containers.iter().enumerate() {
        let broken = |rule| Err(format!("container {number} {rule}"));
        let Some(Place { stack, tier, sides }) = place_of(number, plan) else {
            return broken("is not in exactly one cell");
        };
        if 20 * sides.len() != container.length as usize {
            return broken("takes the wrong number of slots");
        }
        if bay.stacks[stack].only_length[tier].is_some_and(|length| length != container.length) {
            return broken("is in a cell for the other length");
        }
        let slots_below = plan[..tier].iter().flat_map(|row| sides.iter().map(|&side| row[stack][side]));
        let below = slots_below.map(|slot| slot.map(|other| bay.containers[other]));
        let Some(below) = below.collect::<Option<Vec<_>>>() else {
            return broken("hangs above an empty slot");
        };
        if below.iter().any(|other| other.length > container.length) {
            return broken("stands on a longer one");
        }
        overstowed += usize::from(below.iter().any(|other| other.port < container.port));
        weights[stack] += container.weight;
        sides.iter().for_each(|&side| heights[stack][side] += container.height);
    }
    for (number, stack) in bay.stacks.iter().enumerate() {
        if weights[number] > stack.weight_limit {
            return Err(format!("stack {number} is too heavy"));
        }
        if heights[number].iter().any(|&height| height > stack.height_limit) {
            return Err(format!("stack {number} is too high"));
        }
    }
    Ok(overstowed)
}

fn place_of(container: usize, plan: &Plan) -> Option<Place> {
    let cells = (0..TIERS).flat_map(|tier| (0..plan[tier].len()).map(move |stack| (tier, stack)));
    let mut holding = cells.filter(|&(tier, stack)| plan[tier][stack].contains(&Some(container)));
    let (tier, stack) = holding.next()?;
    let sides = (0..2).filter(|&side| plan[tier][stack][side] == Some(container)).collect();
    holding.next().is_none().then_some(Place { stack, tier, sides })
}
