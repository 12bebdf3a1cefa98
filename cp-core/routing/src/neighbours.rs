//! The nearest other stops of each stop, found a few stops at a time.
//!
//! A large fleet is not read in full. Its stops are clustered around about `2√n` of them, and a stop's neighbours
//! are sought in the clusters whose centres are nearest to it, which takes `O(n√n)` lookups in all.

use fastrand::Rng;

use crate::problem::Problem;

/// The clusters searched for a stop hold at least this many times the length of its list.
const OVERSAMPLING: usize = 6;

/// With up to this many times the length of a list, comparing all pairs of stops is as quick as clustering.
const MAX_UNCLUSTERED: usize = 16;

pub(crate) struct Neighbours {
    /// The length of each list.
    width: usize,
    /// By stop, nearest first.
    lists: Vec<u32>,
    centres: Vec<u32>,
    clusters: Vec<Vec<u32>>,
    /// The numbers of stops that have their cluster, and their list.
    clustered: usize,
    listed: usize,
    /// The sum and count of the distances to the first few neighbours.
    near_distances: (f64, f64),
    /// Scratch: a distance in the high bits, and a stop or cluster in the low ones.
    keys: Vec<u64>,
}

/// An integer that orders by a number and then by an item, which is its low half. All sorts in the search are of these.
pub(crate) fn key(number: f32, item: u32) -> u64 {
    let bits = number.to_bits();
    u64::from(if number.is_sign_negative() { !bits } else { bits | 1 << 31 }) << 32 | u64::from(item)
}

/// The shorter of the legs between two stops.
#[inline]
fn separation(problem: &Problem, a: u32, b: u32) -> i64 {
    let (a, b) = (problem.jobs[a as usize].place, problem.jobs[b as usize].place);
    if problem.is_symmetric {
        problem.distance(a, b)
    } else {
        problem.distance(a, b).min(problem.distance(b, a))
    }
}

impl Neighbours {
    pub(crate) fn new(problem: &Problem, width: usize, rng: &mut Rng) -> Self {
        let count = problem.stop_count;
        let mut centres: Vec<u32> = (0..count as u32).collect();
        rng.shuffle(&mut centres);
        centres.truncate(if count <= MAX_UNCLUSTERED * width { 1 } else { 2 * count.isqrt() });
        Self {
            width: width.min(count.saturating_sub(1)),
            lists: Vec::new(),
            clusters: vec![Vec::new(); centres.len()],
            centres,
            clustered: 0,
            listed: 0,
            near_distances: (0.0, 0.0),
            keys: Vec::new(),
        }
    }

    pub(crate) fn is_complete(&self, problem: &Problem) -> bool {
        self.listed == problem.stop_count
    }

    #[inline]
    pub(crate) fn of(&self, stop: u32) -> &[u32] {
        &self.lists[stop as usize * self.width..][..self.width]
    }

    /// The mean distance from a stop to a near neighbour at another place, or 1.
    pub(crate) fn mean_distance(&self) -> f64 {
        let (sum, count) = self.near_distances;
        if sum > 0.0 { sum / count } else { 1.0 }
    }

    /// Deals with one more stop, and returns the work done.
    pub(crate) fn advance(&mut self, problem: &Problem) -> u64 {
        let is_clustering = self.clustered < problem.stop_count;
        let stop = if is_clustering { self.clustered } else { self.listed } as u32;
        self.keys.clear();
        let centres = (0..).zip(&self.centres);
        self.keys
            .extend(centres.map(|(cluster, &centre)| key(separation(problem, stop, centre) as f32, cluster)));
        let lookup = (problem.lookup_work + 6) * if problem.is_symmetric { 1 } else { 3 };
        if is_clustering {
            let nearest = self.keys.iter().min().map_or(0, |&key| key as u32);
            self.clusters[nearest as usize].push(stop);
            self.clustered += 1;
            return lookup * self.keys.len() as u64;
        }
        self.keys.sort_unstable();
        let first = self.keys.len();
        for rank in 0..first {
            let members = &self.clusters[self.keys[rank] as u32 as usize];
            let others = members.iter().filter(|&&other| other != stop);
            self.keys.extend(others.map(|&other| key(separation(problem, stop, other) as f32, other)));
            if self.keys.len() - first >= OVERSAMPLING * self.width {
                break;
            }
        }
        let work = (lookup + 6) * self.keys.len() as u64 + 15 * self.width as u64;
        let found = &mut self.keys[first..];
        if found.len() > self.width {
            found.select_nth_unstable(self.width);
        }
        found[..self.width].sort_unstable();
        self.lists.extend(found[..self.width].iter().map(|&key| key as u32));
        let distances = found[..self.width].iter().map(|&key| separation(problem, stop, key as u32));
        for distance in distances.filter(|&distance| distance != 0 && distance < problem.gap).take(10) {
            self.near_distances =
                (self.near_distances.0 + distance.abs() as f64, self.near_distances.1 + 1.0);
        }
        self.listed += 1;
        work
    }
}
