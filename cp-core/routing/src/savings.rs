//! The savings algorithm (Clarke and Wright, 1964) over neighbour lists, for one depot and capacities alone.

use crate::neighbours::Neighbours;
use crate::problem::{NONE, Problem};

/// Each stop is tried with so many of its neighbours.
const BREADTH: usize = 32;

pub(crate) fn applies(problem: &Problem) -> bool {
    let (has, fleet) = (problem.has, &problem.fleet);
    let is_plain =
        !(has.limits_on_time || has.reloads || has.shipments || has.optional_stops || has.particular_stops);
    is_plain
        && fleet.resources.is_empty()
        && problem.vans.len() > 1
        && problem.vans.windows(2).all(|pair| (pair[0].start, pair[0].end) == (pair[1].start, pair[1].end))
}

/// Chains of stops, longest first, whose deliveries fit the largest vehicle, as do their pickups.
pub(crate) fn merge_by_savings(problem: &Problem, neighbours: &Neighbours) -> Vec<Vec<u32>> {
    let (count, fleet) = (problem.stop_count, &problem.fleet);
    let Some(largest) = (0..problem.vans.len()).max_by_key(|&vehicle| &fleet.vehicles[vehicle].capacity)
    else {
        return Vec::new();
    };
    let (van, vehicle) = (&problem.vans[largest], &fleet.vehicles[largest]);
    let may_reverse = problem.is_symmetric && van.start == van.end;
    let places = || problem.jobs[..count].iter().map(|job| job.place);
    // A missing road at the depot would pass for a great saving, so the other direction stands in for it.
    let legs = |place: u32| [problem.distance(van.start, place), problem.distance(place, van.end)];
    let usable = |own: i64, other: i64| if own < problem.gap { own } else { other };
    let outward: Vec<i64> = places().map(legs).map(|[out, home]| usable(out, home)).collect();
    let homeward: Vec<i64> = places().map(legs).map(|[out, home]| usable(home, out)).collect();
    let leg = |from: u32, to: u32| {
        problem.distance(problem.jobs[from as usize].place, problem.jobs[to as usize].place)
    };
    // The bits of a saving, which order as it does, and then the number of its pair of stops.
    let mut savings: Vec<u64> = Vec::new();
    for from in 0..count as u32 {
        for (rank, &to) in neighbours.of(from).iter().take(BREADTH).enumerate() {
            let (distance, ends) = (leg(from, to), homeward[from as usize] + outward[to as usize]);
            if distance < ends && distance < problem.gap {
                let saving = ((ends - distance) as f32).to_bits();
                savings.push(u64::from(saving) << 32 | (from as usize * BREADTH + rank) as u64);
            }
        }
    }
    savings.sort_unstable();

    // A chain has the number of one of its stops, under which its load and its length are kept too.
    let mut chains: Vec<Vec<u32>> = (0..count as u32).map(|stop| vec![stop]).collect();
    let mut chain_of: Vec<u32> = (0..count as u32).collect();
    let load = |stop: u32| {
        problem.demands(stop).iter().flat_map(|demand| [demand.delivery, demand.pickup]).collect()
    };
    let mut loads: Vec<Vec<i64>> = (0..count as u32).map(load).collect();
    let mut lengths: Vec<f64> =
        outward.iter().zip(&homeward).map(|(out, home)| (out + home) as f64).collect();
    for &key in savings.iter().rev() {
        let from = key as u32 / BREADTH as u32;
        let to = neighbours.of(from)[key as u32 as usize % BREADTH];
        let (head, tail) = (chain_of[from as usize] as usize, chain_of[to as usize] as usize);
        let ends = |chain: usize| [chains[chain][0], chains[chain].last().copied().unwrap_or(NONE)];
        let ([first, last], [next, end]) = (ends(head), ends(tail));
        let length = lengths[head] + lengths[tail] - f64::from(f32::from_bits((key >> 32) as u32));
        if head == tail
            || !(last == from || may_reverse && first == from)
            || !(next == to || may_reverse && end == to)
            || length > vehicle.longest_distance as f64
            || loads[head]
                .iter()
                .zip(&loads[tail])
                .zip(vehicle.capacity.iter().flat_map(|most| [most; 2]))
                .any(|((a, b), &most)| a + b > most)
        {
            continue;
        }
        let mut joined = std::mem::take(&mut chains[tail]);
        if last != from {
            chains[head].reverse();
        }
        if next != to {
            joined.reverse();
        }
        joined.iter().for_each(|&stop| chain_of[stop as usize] = head as u32);
        chains[head].append(&mut joined);
        let added = std::mem::take(&mut loads[tail]);
        loads[head].iter_mut().zip(added).for_each(|(load, added)| *load += added);
        lengths[head] = length;
    }
    chains.retain(|chain| !chain.is_empty());
    arcwise_base::sorting::sort_by_key(&mut chains, |chain| std::cmp::Reverse(chain.len()));
    chains
}
