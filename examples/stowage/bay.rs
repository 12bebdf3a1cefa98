//! One bay of a container ship and its cargo, generated from a seed.

use fastrand::Rng;

pub const STACKS: usize = 10;
pub const TIERS: usize = 9;
pub const PORTS: u32 = 3;
/// Heights, in centimetres.
pub const NORMAL: u32 = 259;
pub const HIGH_CUBE: u32 = 290;

const TWENTIES: usize = 10;
const FORTIES: usize = 81;

#[derive(Clone, Copy)]
pub struct Container {
    /// 20 or 40 feet.
    pub length: u32,
    pub height: u32,
    /// In kilograms, and even, so that a forty-foot container's two slots carry half each.
    pub weight: u32,
    /// Where it is unloaded: 1 comes first.
    pub port: u32,
}

pub struct Stack {
    pub weight_limit: u32,
    pub height_limit: u32,
    /// For each cell from the bottom, the one length it takes, if it does not take both.
    pub only_length: [Option<u32>; TIERS],
}

pub struct Bay {
    pub stacks: [Stack; STACKS],
    /// Heaviest first.
    pub containers: Vec<Container>,
}

/// By tier from the bottom and by stack, the containers in the fore and the aft slot.
pub type Plan = [[[Option<usize>; 2]; STACKS]; TIERS];

pub fn generate(seed: u64) -> Bay {
    let mut rng = Rng::with_seed(seed);
    let lengths = [[20; TWENTIES].as_slice(), &[40; FORTIES]].concat();
    let container = |length| Container {
        length,
        height: if length == 40 && rng.u8(0..3) == 0 { HIGH_CUBE } else { NORMAL },
        weight: 100 * rng.u32(40..=280),
        port: rng.u32(1..=PORTS),
    };
    let mut containers: Vec<_> = lengths.into_iter().map(container).collect();
    containers.sort_by_key(|container| std::cmp::Reverse(container.weight));

    let mean_weight = containers.iter().map(|container| container.weight).sum::<u32>() / STACKS as u32;
    let stacks = std::array::from_fn(|stack| Stack {
        weight_limit: mean_weight * rng.u32(115..=135) / 100,
        height_limit: TIERS as u32 * NORMAL + rng.u32(4..=6) * (HIGH_CUBE - NORMAL),
        // Supports for twenty-foot containers reach three tiers up in the first four stacks.
        only_length: std::array::from_fn(|tier| match (stack, tier) {
            (0..3, 0) => Some(20),
            (0..4, 0..3) => None,
            _ => Some(40),
        }),
    });
    Bay { stacks, containers }
}
