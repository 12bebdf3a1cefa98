//! Cuts for resources: jobs cannot all start early or all end late, and a window holds only so much energy.

use super::point::Cuts;
use crate::columns::Term;
use crate::model::{Job, Machine};
use crate::program::Program;
use crate::simplex::{Entry, sort_by_value};

/// The most release dates, and the most deadlines, that are tried for a machine.
const MAX_LIMITS: usize = 8;
/// The largest time, duration, demand or capacity, so that a product of three of them and sums of those fit 128 bits.
const MAX_NUMBER: i128 = 1 << 31;

/// A job at its least size.
struct Piece<'a> {
    job: &'a Job,
    length: i128,
    height: i128,
    release: i128,
}

/// Where the jobs of a set begin or end: `column + shift`, as a term. Each job has a margin for it.
#[derive(Clone, Copy, PartialEq)]
enum Limit {
    Release,
    Deadline,
    /// The makespan, less the tails.
    Makespan(u32),
}

impl Piece<'_> {
    fn energy(&self) -> i128 {
        self.length * self.height
    }

    /// A number that grows as the job lies farther inside the limit; `None` if it is not tied to the limit.
    #[inline(never)]
    fn margin(&self, limit: Limit, program: &Program) -> Option<i128> {
        let latest = |term: Term| term.range(&program.root)[1];
        match limit {
            Limit::Release => Some(self.release),
            Limit::Deadline => {
                Some(-self.job.end.map_or(latest(self.job.start) + latest(self.job.duration), latest))
            }
            Limit::Makespan(_) => self.job.tail.map(i128::from),
        }
        .filter(|margin| margin.abs() <= MAX_NUMBER)
    }
}

impl Limit {
    /// The time that the jobs with at least this margin do not pass.
    fn time(self, margin: i128) -> Term {
        match self {
            Self::Release => Term::constant(margin as i64),
            Self::Deadline => Term::constant(-margin as i64),
            Self::Makespan(column) => Term { column, factor: 1, shift: -margin as i64 },
        }
    }

    /// Some of the jobs' distinct margins, evenly spread from the least on.
    #[inline(never)]
    fn margins(self, pieces: &[Piece<'_>], program: &Program) -> Vec<i128> {
        let margins = pieces.iter().filter_map(|piece| piece.margin(self, program));
        let mut margins: Vec<_> = margins.map(|margin| Entry::new(0, margin as f64)).collect();
        sort_by_value(&mut margins);
        margins.dedup_by_key(|entry| entry.value);
        margins
            .iter()
            .step_by(margins.len().div_ceil(MAX_LIMITS).max(1))
            .map(|entry| entry.value as i128)
            .collect()
    }
}

impl Machine {
    pub(super) fn separate(&self, makespan: Option<u32>, program: &Program, cuts: &mut Cuts) {
        let least = |term: Term| term.range(&program.root)[0];
        let piece = |job| Piece {
            job,
            length: least(job.duration),
            height: least(job.demand),
            release: least(job.start),
        };
        let fits = |piece: &Piece<'_>| {
            [piece.length, piece.height].iter().all(|size| (0..=MAX_NUMBER).contains(size))
        };
        let pieces: Vec<Piece<'_>> = self.jobs.iter().map(piece).filter(fits).collect();
        let capacity = self.capacity.range(&program.root)[1];
        if !(1..=MAX_NUMBER).contains(&capacity)
            || pieces.iter().map(Piece::energy).sum::<i128>() > MAX_NUMBER * MAX_NUMBER
        {
            return;
        }
        let releases = Limit::Release.margins(&pieces, program);
        for limit in [Limit::Release, Limit::Deadline].into_iter().chain(makespan.map(Limit::Makespan)) {
            for margin in limit.margins(&pieces, program) {
                if cuts.is_out_of_work() {
                    return;
                }
                let inside: Vec<&Piece<'_>> =
                    pieces.iter().filter(|piece| piece.margin(limit, program) >= Some(margin)).collect();
                cuts.work += 80 * pieces.len() as u64;
                cut_completion(&inside, capacity, limit.time(margin), limit == Limit::Release, program, cuts);
                for &release in releases.iter().filter(|_| limit != Limit::Release) {
                    self.cut_energy(&inside, release, limit.time(margin), program, cuts);
                }
            }
        }
    }

    /// The jobs between a release date and an end have no more energy than the resource has there.
    fn cut_energy(
        &self,
        pieces: &[&Piece<'_>],
        release: i128,
        end: Term,
        program: &Program,
        cuts: &mut Cuts,
    ) {
        // A window that is empty has no room, rather than less than none.
        let Some(length @ 0..) = end.range(&program.root)[0].checked_sub(release) else { return };
        for piece in pieces.iter().filter(|piece| piece.release >= release) {
            // McCormick's lower bound on the product, at the pair of bounds that gives the most.
            let [lengths, heights] =
                [piece.job.duration, piece.job.demand].map(|term| term.range(&program.root));
            let energy = |side: usize| {
                let (length, height) = (lengths[side] as f64, heights[side] as f64);
                length * piece.job.demand.value(&program.values)
                    + height * piece.job.duration.value(&program.values)
                    - length * height
            };
            let side = usize::from(energy(1) > energy(0));
            cuts.sum.add_term(lengths[side], piece.job.demand);
            cuts.sum.add_term(heights[side], piece.job.duration);
            cuts.sum.add_constant(-lengths[side] * heights[side], 1);
        }
        if end.column == 0 {
            cuts.sum.add_term(-length, self.capacity);
        } else {
            let capacity = self.capacity.range(&program.root)[1];
            cuts.sum.add_term(-capacity, end);
            cuts.sum.add_constant(capacity * release, 1);
        }
        cuts.work += 30 * pieces.len() as u64;
        cuts.offer(program);
    }
}

/// Packed as tightly as can be against a limit, energy `E` has its centre `E / 2C` away from it. So the midpoints of
/// the jobs, weighed by energy, are at least that far (Queyranne, "Structure of a simple scheduling polyhedron", 1993).
#[inline(never)]
fn cut_completion(
    pieces: &[&Piece<'_>],
    capacity: i128,
    limit: Term,
    is_release: bool,
    program: &Program,
    cuts: &mut Cuts,
) {
    let sign = if is_release { 1 } else { -1 };
    let twice_distance = |piece: &Piece<'_>| {
        sign as f64
            * (2.0 * (piece.job.start.value(&program.values) - limit.value(&program.values))
                + piece.length as f64)
    };
    let solid = pieces.iter().enumerate().filter(|entry| entry.1.energy() > 0);
    let mut order: Vec<_> = solid.map(|(place, piece)| Entry::new(place, twice_distance(piece))).collect();
    sort_by_value(&mut order);
    let (mut energy, mut moment, mut squares, mut best) = (0.0, 0.0, 0.0, (1e-3, 0));
    for (count, entry) in order.iter().enumerate() {
        let own = pieces[entry.at()].energy() as f64;
        (energy, moment, squares) = (energy + own, moment + own * entry.value, squares + own * own);
        let efficacy = (energy * energy / capacity as f64 - moment) / squares.sqrt();
        if efficacy > best.0 {
            best = (efficacy, count + 1);
        }
    }
    let mut energy = 0;
    for piece in order[..best.1].iter().map(|entry| pieces[entry.at()]) {
        let weight = -sign * capacity * piece.energy();
        cuts.sum.add_term(2 * weight, piece.job.start);
        cuts.sum.add_term(-2 * weight, limit);
        cuts.sum.add_constant(weight, piece.length as i64);
        energy += piece.energy();
    }
    cuts.sum.add_constant(energy, energy as i64);
    cuts.offer(program);
}
