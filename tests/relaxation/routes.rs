//! Capacitated routes, compared with dynamic programming over the sets of customers.

use arcwise::expr::*;
use arcwise::search::Technique;
use arcwise::{Builder, Model, Status};
use fastrand::Rng;

use crate::{NODES, matrix};

struct Fleet {
    lengths: Vec<Vec<i64>>,
    demands: Vec<i64>,
    capacities: Vec<i64>,
    /// The most time that a route may take, with one unit at each customer.
    shift: i64,
}

impl Fleet {
    fn random(rng: &mut Rng, customers: usize, vehicles: usize) -> Self {
        let points = matrix(rng, customers + 1, 2, 30);
        let length = |a: &[i64], b: &[i64]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs();
        let lengths = points.iter().map(|a| points.iter().map(|b| length(a, b)).collect()).collect();
        let demands = matrix(rng, 1, customers + 1, 9).remove(0);
        let share = demands[1..].iter().sum::<i64>() / vehicles as i64;
        Self {
            lengths,
            demands,
            capacities: (0..vehicles).map(|_| share + rng.i64(0..6)).collect(),
            shift: 1000,
        }
    }

    fn model(&self) -> Model<()> {
        let (mut builder, places) = (Builder::new(), self.demands.len());
        let routes = builder.routes(self.capacities.len(), places).unwrap();
        let starts = builder.ints(places, 0..=self.shift).unwrap();
        builder.post(route_loads(&routes, self.demands.clone(), self.capacities.clone())).unwrap();
        let services = (0..places).map(|place| i64::from(place > 0));
        builder.post(route_times(&routes, starts, services, &self.lengths, 0)).unwrap();
        builder.minimize(route_length(&routes, &self.lengths)).unwrap();
        builder.build(|_| ())
    }

    fn optimum(&self) -> Option<i64> {
        const NEVER: i64 = 1 << 40;
        let customers = self.demands.len() - 1;
        let members = |set: usize| (1..=customers).filter(move |place| set >> (place - 1) & 1 == 1);
        // By set and place, the shortest way from the depot through all the set to that place.
        let mut paths = vec![self.lengths[0].clone()];
        for set in 1..1 << customers {
            let via = |last: usize, to: usize| paths[set ^ 1 << (last - 1)][last] + self.lengths[last][to];
            let row =
                (0..=customers).map(|to| members(set).map(|last| via(last, to)).min().unwrap()).collect();
            paths.push(row);
        }
        let mut best: Vec<i64> = (0..paths.len()).map(|set| if set == 0 { 0 } else { NEVER }).collect();
        for &capacity in &self.capacities {
            let fits = |&set: &usize| {
                members(set).map(|place| self.demands[place]).sum::<i64>() <= capacity
                    && paths[set][0] + i64::from(set.count_ones()) <= self.shift
            };
            let tours: Vec<usize> = (0..paths.len()).filter(fits).collect();
            let with_one_more = |set: usize| {
                let within = tours.iter().filter(|&&tour| tour & !set == 0);
                within.map(|&tour| best[set ^ tour] + paths[tour][0]).min().unwrap()
            };
            best = (0..paths.len()).map(with_one_more).collect();
        }
        best.pop().filter(|&length| length < NEVER)
    }
}

#[test]
fn small_fleets_get_their_optimum_under_tiny_limits() {
    let mut solvable = 0;
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let fleet = Fleet { shift: rng.i64(60..130), ..Fleet::random(&mut rng, 7, 2 + seed as usize % 2) };
        let mut model = fleet.model();
        let outcome =
            model.search().force(Technique::Relaxation).tiny_limits().presolve(seed % 4 < 2).solve();
        let status = if fleet.optimum().is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, outcome.objective), (status, fleet.optimum()), "seed {seed}");
        solvable += usize::from(status == Status::Optimal);
    }
    assert!((15..40).contains(&solvable), "{solvable}");
}

#[test]
fn eighteen_customers_are_proved_in_few_nodes() {
    let mut fleet = Fleet::random(&mut Rng::with_seed(1), 18, 3);
    fleet.capacities.fill(fleet.demands.iter().sum::<i64>() * 2 / 5);
    assert_eq!(fleet.model().search().node_limit(NODES).solve().status, Status::Optimal);
}
