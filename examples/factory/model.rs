//! Each step of an order is a task that runs as one of several optional ones, each on the calendar of its machine.

use arcwise::Task;

use crate::reader::{Order, Plant};

arcwise::model! {
    /// When each step of each order runs, and on which machine of its stage.
    pub model Schedule(plant: &Plant, orders: &[Order]) {
        var step[order in orders][order.steps.len()]: task in order.release..=plant.end;
        var run[order in orders][step in &order.steps][&m in &plant.stages[step.stage].machines]:
            optional task(step.work, &plant.machines[m].open) in order.release..=plant.end;

        for (j, order) in orders.iter().enumerate() {
            for k in 0..order.steps.len() {
                #[label("{} goes through {}", order.name, plant.stages[order.steps[k].stage].name)]
                alternative(step[j][k], run[j][k]);
                k == 0 || precedes(step[j][k - 1], step[j][k]);
            }
        }
        let ways = ways(plant, orders);
        for (m, machine) in plant.machines.iter().enumerate() {
            let here = [way for way in &ways if way.machine == m];
            let families = [orders[way.order].family for way in &here];
            #[label("{}", machine.name)]
            sequence_while_open([run[way.order][way.step][way.option] for way in &here], families, plant.setups, machine.open);
        }
        let machines = [&plant.machines[way.machine] for way in &ways];
        #[label("the crew")]
        cumulative_while_open(run, [machine.crew for machine in &machines], plant.crew, [&machine.open for machine in &machines]);
        minimize sum(order.cents_per_hour * max(0, step[j][order.steps.len() - 1].end - order.due) for (j, order) in orders.iter().enumerate());
    }
}

/// A way to run a step: its position among the machines of the stage, and that machine.
struct Way {
    order: usize,
    step: usize,
    option: usize,
    machine: usize,
}

/// In the order of `run`.
fn ways(plant: &Plant, orders: &[Order]) -> Vec<Way> {
    let mut ways = Vec::new();
    for (order, steps) in orders.iter().map(|order| &order.steps).enumerate() {
        for (step, stage) in steps.iter().map(|step| &plant.stages[step.stage]).enumerate() {
            ways.extend(stage.machines.iter().enumerate().map(|(option, &machine)| Way {
                order,
                step,
                option,
                machine,
            }));
        }
    }
    ways
}

/// A step on a machine.
#[derive(Clone, Copy)]
pub struct Booking {
    pub machine: usize,
    pub order: usize,
    pub step: usize,
    pub task: Task,
}

impl Schedule {
    /// The ways that run, by machine and then by time.
    pub fn bookings(&self, plant: &Plant, orders: &[Order]) -> Vec<Booking> {
        let book = |Way { order, step, option, machine }| {
            self.run[order][step][option].map(|task| Booking { machine, order, step, task })
        };
        let mut bookings = Vec::from_iter(ways(plant, orders).into_iter().filter_map(book));
        bookings.sort_by_key(|booking| (booking.machine, booking.task.start));
        bookings
    }
}

/// By order, when its last step ends.
pub fn ends(orders: &[Order], bookings: &[Booking]) -> Vec<i64> {
    let mut ends = vec![0; orders.len()];
    bookings.iter().for_each(|booking| ends[booking.order] = booking.task.end.max(ends[booking.order]));
    ends
}
