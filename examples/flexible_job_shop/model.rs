//! Each step is a task that runs as one of several optional ones, each on its machine.

use arcwise::Task;

use crate::reader::{Shop, StepId};

arcwise::model! {
    /// When each step of each job runs, and as which of its modes.
    pub model Schedule(shop: &Shop) {
        let horizon = shop.horizon();
        var step[job in &shop.jobs][job.len()]: task in 0..=horizon;
        var run[job in &shop.jobs][modes in job][mode in modes]: optional task(mode.duration) in 0..=horizon;

        for (j, k) in shop.steps() {
            alternative(step[j][k], run[j][k]);
            k == 0 || precedes(step[j][k - 1], step[j][k]);
        }
        for (machine, here) in shop.modes_by_machine().iter().enumerate() {
            let tasks = [run[j][k][mode] for &((j, k), mode) in here];
            if shop.has_setups() {
                let (families, setups) = shop.families(machine, here);
                sequence_by(tasks, families, setups);
            } else {
                disjunctive_tasks(tasks);
            }
        }
        minimize max(step[j][job.len() - 1].end for (j, job) in shop.jobs.iter().enumerate());
    }
}

/// A step on a machine.
pub struct Booking {
    pub machine: usize,
    pub step: StepId,
    pub task: Task,
}

impl Schedule {
    /// The modes that run, by machine and then by time.
    pub fn bookings(&self, shop: &Shop) -> Vec<Booking> {
        let mut bookings = Vec::new();
        for (j, k) in shop.steps() {
            for (mode, task) in shop.jobs[j][k].iter().zip(&self.run[j][k]) {
                bookings.extend(task.map(|task| Booking { machine: mode.machine, step: (j, k), task }));
            }
        }
        bookings.sort_by_key(|booking| (booking.machine, booking.task.start));
        bookings
    }
}
