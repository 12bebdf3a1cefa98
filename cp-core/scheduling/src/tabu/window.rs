//! Windows of a large shop. A run of places in the order is a shop of its own, in which the heads of the tasks before
//! it and the tails of those after it are releases and deadlines. A move there costs time in the size of the window
//! only, and a sweep over all windows updates each head and tail once.

use arcwise_base::lists::Lists;

use super::shop::{Shop, Snapshot};
use crate::layout::{BACKWARD, FORWARD};

pub(super) struct Sweep {
    /// The first place of the next window.
    pub(super) first: usize,
    /// By machine, its last task before that place, or the sentinel.
    lasts: Vec<u32>,
    /// The tasks of the open window.
    tasks: Vec<u32>,
}

impl Sweep {
    pub(super) fn new(shop: &Shop) -> Self {
        Self { first: 0, lasts: vec![shop.len() as u32; shop.firsts.len()], tasks: Vec::new() }
    }

    /// The tasks between which a machine's part of the window lies, by direction, while that part is taken out.
    fn around(&self, shop: &Shop, machine: usize) -> [usize; 2] {
        let last = self.lasts[machine] as usize;
        [
            last,
            if last == shop.len() { shop.firsts[machine] as usize } else { shop.neighbour(BACKWARD, last) },
        ]
    }

    /// Takes the next tasks out of their sequences, and gives them as a shop.
    pub(super) fn open(&mut self, shop: &mut Shop, size: usize) -> Shop {
        let places = self.first..shop.len().min(self.first + size);
        self.tasks = shop.order[places.clone()].to_vec();
        self.tasks.iter().for_each(|&task| shop.unlink(task as usize));
        let (mut choices, mut lags) = (Lists::default(), [Lists::default(), Lists::default()]);
        let (mut own, mut inner) = (Vec::new(), Vec::new());
        for task in self.tasks.iter().map(|&task| task as usize) {
            own.clear();
            own.extend_from_slice(&shop.choices[task]);
            own[shop.chosen[task] as usize].releases =
                [FORWARD, BACKWARD].map(|side| shop.links[side][task].release);
            for direction in [FORWARD, BACKWARD] {
                let mut release = i64::MIN;
                inner.clear();
                for &(other, gap) in &shop.lags[direction][task] {
                    match shop.places[other as usize] as usize {
                        place if places.contains(&place) => inner.push(((place - self.first) as u32, gap)),
                        _ => release = release.max(shop.finishes[direction][other as usize] + gap),
                    }
                }
                lags[direction].push(&inner);
                for choice in &mut own {
                    let mut least = release.max(choice.releases[direction]);
                    if (choice.machine as usize) < self.lasts.len() {
                        let outer = self.around(shop, choice.machine as usize)[direction];
                        least = least.max(
                            shop.finishes[direction][outer] + shop.setup_after(direction, outer, choice),
                        );
                    }
                    choice.releases[direction] = least;
                }
            }
            choices.push(&own);
        }
        let mut window = Shop::new(choices, lags, shop.setups.clone());
        let chosen = self.tasks.iter().map(|&task| shop.chosen[task as usize]).collect();
        window.restore(&Snapshot { order: (0..self.tasks.len() as u32).collect(), chosen });
        window
    }

    /// Puts the tasks back as a snapshot of the window has them, and moves on by so many places.
    pub(super) fn close(&mut self, shop: &mut Shop, snapshot: &Snapshot, step: usize) {
        let mut passed = None;
        for (offset, &local) in snapshot.order.iter().enumerate() {
            if offset == step {
                passed = Some(self.lasts.clone());
            }
            let (task, place) = (self.tasks[local as usize] as usize, self.first + offset);
            (shop.order[place], shop.places[task]) = (task as u32, place as u32);
            shop.choose(task, snapshot.chosen[local as usize]);
            let machine = shop.current[task].machine as usize;
            if machine < self.lasts.len() {
                shop.link(task, self.around(shop, machine));
                self.lasts[machine] = task as u32;
            }
            shop.settle(FORWARD, task);
        }
        if let Some(lasts) = passed {
            self.lasts = lasts;
        }
        self.first += step.min(snapshot.order.len());
        shop.work += 60 * snapshot.order.len() as u64 + self.lasts.len() as u64;
    }
}
