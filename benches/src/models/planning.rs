//! Packing, scheduling and routing.

use arcwise::model;

use crate::Result;
use crate::tally::Tally;

pub fn knapsack(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let (value, capacity, weight) = (&data[0], &data[1], &data[2..]);
    let n = value.len();
    tally.optimize(model! {
        var take[n]: bool;
        for k in 0..capacity.len() {
            sum(weight[k][i] * take[i] for i in 0..n) <= capacity[k];
        }
        maximize sum(value[i] * take[i] for i in 0..n);
        branch(take, input_order, max);
    }?)
}

pub fn job_shop(jobs: &[Vec<i64>], tally: &mut Tally) -> Result {
    solve_job_shop(jobs, true, tally)
}

pub fn free_job_shop(jobs: &[Vec<i64>], tally: &mut Tally) -> Result {
    solve_job_shop(jobs, false, tally)
}

fn solve_job_shop(jobs: &[Vec<i64>], fixed_search: bool, tally: &mut Tally) -> Result {
    let steps = jobs[0].len() / 2;
    let (machine, duration): (Vec<i64>, Vec<i64>) =
        jobs.concat().chunks(2).map(|step| (step[0], step[1])).unzip();
    let n = duration.len();
    let horizon: i64 = duration.iter().sum();
    tally.optimize(model! {
        var start[n] in 0..=horizon;
        var makespan in 0..=horizon;
        for i in 0..n {
            if (i + 1) % steps == 0 {
                start[i] + duration[i] <= makespan;
            } else {
                start[i] + duration[i] <= start[i + 1];
            }
        }
        for m in 0..steps {
            disjunctive(
                [start[i] for i in 0..n if machine[i] == m],
                [duration[i] for i in 0..n if machine[i] == m]
            );
        }
        minimize makespan;
        if fixed_search {
            branch(start, smallest, min);
            branch([makespan], input_order, min);
        }
    }?)
}

pub fn project(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let (duration, capacity, arcs, demand) = (&data[0], &data[1], &data[2], &data[3..]);
    let n = duration.len();
    let horizon: i64 = duration.iter().sum();
    tally.optimize(model! {
        var start[n] in 0..=horizon;
        var makespan in 0..=horizon;
        for i in 0..n {
            start[i] + duration[i] <= makespan;
        }
        for arc in arcs.chunks(2) {
            start[arc[0]] + duration[arc[0]] <= start[arc[1]];
        }
        for r in 0..capacity.len() {
            cumulative(start, duration, demand[r], capacity[r]);
        }
        minimize makespan;
        branch(start, input_order, split);
        branch([makespan], input_order, min);
    }?)
}

pub fn tour(distance: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = distance.len();
    tally.optimize(model! {
        var next[n] in 0..n;
        var leg[n] in 0..=1500;
        #[value] circuit(next);
        for i in 0..n {
            #[domain] leg[i] == distance[i][next[i]];
        }
        minimize sum(leg);
        branch(leg, input_order, min);
        branch(next, input_order, min);
    }?)
}

pub fn bin_packing(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let (size, bins, capacity) = (&data[0], data[1][0], data[1][1]);
    tally.count(model! {
        var bin[size.len()] in 0..bins;
        var load[bins] in 0..=capacity;
        for i in 0..size.len() {
            bin[i] <= i;
        }
        bin_packing(bin, size, load);
        branch(bin, input_order, min);
    }?)
}
