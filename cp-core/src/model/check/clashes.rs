//! The items that clash in a broken global constraint, from its name and the values of its lists.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::fmt::Write;
use std::ops::Range;

use crate::model::Builder;
use crate::model::fleet::tour_faults;
use crate::model::origin::Clash;
use crate::model::stated::Breach;

/// The most clashes of one constraint. A list of n items can have n² of them, and nobody reads that many.
const MAX_CLASHES: usize = 100;

/// The most clashes that are found by asking a resource, each of which evaluates it log n times.
const MAX_PROBED: usize = 10;

/// The most items that the text of one clash names.
const MAX_NAMED: usize = 12;

pub(super) fn clashes(builder: &Builder, breach: &Breach<'_>) -> Vec<Clash> {
    let mut finder =
        Finder { builder, breach, lists: &breach.values, terms: &breach.terms, found: Vec::new() };
    match breach.name {
        "all_different" | "all_different_except" | "inverse" => finder.equal_items(),
        "circuit" | "subcircuit" => finder.cycles(),
        "disjunctive" | "successors" => finder.overlapping_tasks(),
        "sequence" | "sequence_by" | "sequence_while_open" => finder.short_setups(),
        "same_order" => finder.overtaking_jobs(),
        "cumulative" => finder.overloads(),
        "cumulative_steps" | "cumulative_while_open" => finder.tasks_that_do_not_fit(),
        "stock" => finder.stock_levels(),
        "no_overlap" => finder.overlapping_rectangles(),
        "global_cardinality" => finder.wrong_counts(),
        "bin_packing" => finder.wrong_bin_loads(),
        "route_loads" => finder.overloaded_vehicles(),
        "tours" => finder.faulty_tours(),
        _ => {}
    }
    finder.found
}

struct Finder<'a> {
    builder: &'a Builder,
    breach: &'a Breach<'a>,
    /// Those of the breach, from some list on.
    lists: &'a [Vec<i64>],
    terms: &'a [Vec<Vec<(i64, usize)>>],
    found: Vec<Clash>,
}

/// How an item is called, and what a text says of it beside that.
type Naming<'a> = dyn Fn(&Finder<'_>, usize) -> (String, String) + 'a;

fn plain(finder: &Finder<'_>, item: usize) -> (String, String) {
    (finder.name(0, item), String::new())
}

/// Its start and its duration are in the first two lists.
fn task(finder: &Finder<'_>, item: usize) -> (String, String) {
    let (start, Range { start: from, end: to }) = (finder.name(0, item), finder.extent(0, item));
    (start.strip_suffix(".start").unwrap_or(&start).to_owned(), format!(" ({from}..{to})"))
}

/// The positions of the items with each value.
fn by_value(list: &[i64]) -> BTreeMap<i64, Vec<usize>> {
    let mut groups = BTreeMap::<i64, Vec<usize>>::new();
    list.iter().enumerate().for_each(|(item, &value)| groups.entry(value).or_default().push(item));
    groups
}

fn total(amounts: &[i64], items: &[usize]) -> i128 {
    items.iter().map(|&item| i128::from(amounts[item])).sum()
}

impl Finder<'_> {
    fn is_full(&self) -> bool {
        self.found.len() >= MAX_CLASHES
    }

    /// An item as the user would write it, or else by its position.
    fn name(&self, list: usize, item: usize) -> String {
        let (terms, mut text) = (&self.terms[list][item], String::new());
        let is_named = |var: usize| self.builder.variable_name(var) != format!("_{var}");
        let mut variables = terms.iter().map(|term| term.1).filter(|&var| var > 0).peekable();
        if variables.peek().is_none() || !variables.all(is_named) {
            return format!("item {item}");
        }
        for &(coefficient, var) in terms {
            text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(coefficient < 0)];
            _ = match (coefficient.unsigned_abs(), var) {
                (constant, 0) => write!(text, "{constant}"),
                (1, _) => write!(text, "{}", self.builder.variable_name(var)),
                (factor, _) => write!(text, "{factor} * {}", self.builder.variable_name(var)),
            };
        }
        text
    }

    /// A value of the first list, as a variant if its items are enums.
    fn value_name(&self, value: i64) -> String {
        let var = self.terms[0].iter().find_map(|terms| matches!(terms[..], [(1, 1..)]).then(|| terms[0].1));
        var.map_or_else(|| value.to_string(), |var| self.builder.value_name(var, value))
    }

    /// From an item of one list, for the length in the next.
    fn extent(&self, list: usize, item: usize) -> Range<i64> {
        self.lists[list][item]..self.lists[list][item].saturating_add(self.lists[list + 1][item])
    }

    /// Whether the constraint holds if all but these items are 0 in one list.
    fn holds_of(&self, list: usize, items: &[usize]) -> bool {
        let mut masked = vec![0; self.lists[list].len()];
        items.iter().for_each(|&item| masked[item] = self.lists[list][item]);
        let mut lists = Vec::from_iter(self.lists.iter().map(Vec::as_slice));
        lists[list] = &masked;
        self.breach.meaning.holds(&lists)
    }

    /// Records a clash. In `sentence`, `{}` stands for its items.
    fn add(&mut self, positions: Vec<usize>, naming: &Naming<'_>, sentence: &str) {
        if self.is_full() {
            return;
        }
        let (items, details): (Vec<String>, Vec<String>) =
            positions.iter().map(|&item| naming(self, item)).unzip();
        let mut shown =
            Vec::from_iter(items.iter().zip(&details).take(MAX_NAMED).map(|(a, b)| format!("{a}{b}")));
        shown.extend((items.len() > MAX_NAMED).then(|| format!("{} more", items.len() - MAX_NAMED)));
        let listed = match shown.split_last() {
            Some((last, [])) => last.clone(),
            Some((last, others)) => format!("{} and {last}", others.join(", ")),
            None => "no item".to_owned(),
        };
        self.found.push(Clash { positions, items, text: sentence.replace("{}", &listed) });
    }

    fn equal_items(&mut self) {
        for (value, items) in by_value(&self.lists[0]).into_iter().filter(|(_, items)| items.len() > 1) {
            let is_exempt =
                self.breach.name == "all_different_except" && self.breach.meaning.holds(&[&[value, value]]);
            if !is_exempt && !self.is_full() {
                let sentence = format!(
                    "{{}} are {} {}",
                    if items.len() == 2 { "both" } else { "all" },
                    self.value_name(value)
                );
                self.add(items, &plain, &sentence);
            }
        }
    }

    /// Equal successors, or else each of several cycles.
    fn cycles(&mut self) {
        self.equal_items();
        let next = &self.lists[0];
        if !self.found.is_empty() || next.iter().any(|&node| !(0..next.len() as i64).contains(&node)) {
            return;
        }
        let mut is_seen = vec![false; next.len()];
        for mut node in 0..next.len() {
            let mut cycle = Vec::new();
            while !std::mem::replace(&mut is_seen[node], true) {
                cycle.push(node);
                node = next[node] as usize;
            }
            if cycle.len() > usize::from(self.breach.name == "subcircuit") {
                self.add(cycle, &plain, "one of several cycles is {}");
            }
        }
    }

    /// The tasks that take time, by their starts.
    fn in_order(&self) -> Vec<usize> {
        let mut order = Vec::from_iter((0..self.lists[0].len()).filter(|&item| self.lists[1][item] > 0));
        crate::sorting::sort_by_key(&mut order, |&item| self.lists[0][item]);
        order
    }

    /// Pairs each task that starts too early with the earlier one that ends last.
    fn overlapping_tasks(&mut self) {
        let order = self.in_order();
        let Some(mut last) = order.first().copied() else { return };
        for &item in &order[1..] {
            if self.extent(0, item).start < self.extent(0, last).end {
                self.add(vec![last, item], &task, "{} overlap");
            }
            if self.extent(0, item).end > self.extent(0, last).end {
                last = item;
            }
        }
    }

    /// Only the constraint knows its setups. It ignores tasks without a duration, so it can be asked about a stretch
    /// of the order alone, and halving the stretches that fail finds the pairs that do.
    fn short_setups(&mut self) {
        self.overlapping_tasks();
        let order = self.in_order();
        let mut stretches = Vec::from_iter(self.found.is_empty().then_some(&order[..]));
        while let Some(stretch) = stretches.pop().filter(|stretch| stretch.len() > 1 && !self.is_full()) {
            match stretch.len() {
                _ if self.holds_of(1, stretch) => {}
                2 => self.add(stretch.to_vec(), &task, "{} leave no room for their setup"),
                length => stretches.extend([&stretch[length / 2..], &stretch[..=length / 2]]),
            }
        }
    }

    /// The running tasks at each start that takes the load above the capacity.
    fn overloads(&mut self) {
        let (starts, demands, capacity) = (&self.lists[0], &self.lists[2], self.lists[3][0]);
        let order = Vec::from_iter(self.in_order().into_iter().filter(|&item| demands[item] > 0));
        let (mut running, mut load) = (BinaryHeap::new(), 0);
        for together in order.chunk_by(|&a, &b| starts[a] == starts[b]) {
            let time = starts[together[0]];
            while let Some(&Reverse((_, item))) = running.peek().filter(|Reverse((end, _))| *end <= time) {
                load -= i128::from(demands[item]);
                running.pop();
            }
            load += total(demands, together);
            running.extend(together.iter().map(|&item| Reverse((self.extent(0, item).end, item))));
            if load > capacity.into() && !self.is_full() {
                let items = BTreeSet::from_iter(running.iter().map(|Reverse((_, item))| *item));
                let sentence =
                    format!("at time {time} the demand of {{}} is {load}, over the capacity {capacity}");
                self.add(Vec::from_iter(items), &task, &sentence);
            }
        }
    }

    /// Only the constraint knows its capacity over time. Bisection finds the first task, by its start, that does not
    /// fit beside the earlier ones. That is named with those that still run, and left out from then on.
    fn tasks_that_do_not_fit(&mut self) {
        let mut order = Vec::from_iter(self.in_order().into_iter().filter(|&item| self.lists[2][item] > 0));
        let counts = Vec::from_iter(1..=order.len());
        while self.found.len() < MAX_PROBED {
            let misfit = counts[..order.len()].partition_point(|&count| self.holds_of(2, &order[..count]));
            let Some(time) = order.get(misfit).map(|&item| self.lists[0][item]) else { return };
            let running = order[..=misfit].iter().copied().filter(|&item| self.extent(0, item).end > time);
            self.add(Vec::from_iter(BTreeSet::from_iter(running)), &task, "the capacity is too low for {}");
            order.remove(misfit);
        }
    }

    /// Its lists are the starts, the durations and the ends on each machine.
    fn overtaking_jobs(&mut self) {
        let (lists, terms) = (self.lists, self.terms);
        for machine in 0..lists.len() / 3 {
            (self.lists, self.terms) = (&lists[3 * machine..], &terms[3 * machine..]);
            self.overlapping_tasks();
            for (earlier, there) in lists.chunks(3).enumerate().take(machine) {
                let order = Vec::from_iter(self.in_order().into_iter().filter(|&job| there[1][job] > 0));
                let mut swapped =
                    order.windows(2).filter(|pair| there[0][pair[0]] > there[0][pair[1]]).peekable();
                let differs = swapped.peek().is_some();
                let sentence = format!("{{}} come in the other order on machine {earlier}");
                swapped.for_each(|pair| self.add(pair.to_vec(), &task, &sentence));
                if differs {
                    break;
                }
            }
        }
    }

    /// The events that take the level out of its range, or further out.
    fn stock_levels(&mut self) {
        let (mut level, capacity) = (i128::from(self.lists[2][0]), i128::from(self.lists[2][1]));
        for (time, items) in by_value(&self.lists[0]) {
            let change = total(&self.lists[1], &items);
            level += change;
            if level < 0 && change < 0 || level > capacity && change > 0 {
                self.add(
                    items,
                    &plain,
                    &format!("after {{}} at time {time} the level is {level}, outside 0..={capacity}"),
                );
            }
        }
    }

    /// Its lists are the left edges, the widths, the lower edges and the heights.
    fn overlapping_rectangles(&mut self) {
        let corner = |finder: &Finder<'_>, item: usize| {
            let [x, y] = [0, 2].map(|list| finder.name(list, item));
            let name = if x == y { x } else { format!("({x}, {y})") };
            (name, format!(" at {:?} by {:?}", finder.extent(0, item), finder.extent(2, item)))
        };
        let order = self.in_order();
        for (rank, &item) in order.iter().enumerate() {
            let (columns, rows) = (self.extent(0, item), self.extent(2, item));
            for &other in &order[rank + 1..] {
                if self.lists[0][other] >= columns.end || self.is_full() {
                    break;
                }
                let others = self.extent(2, other);
                if rows.start.max(others.start) < rows.end.min(others.end) {
                    self.add(vec![item, other], &corner, "{} overlap");
                }
            }
        }
    }

    fn wrong_counts(&mut self) {
        let groups = by_value(&self.lists[0]);
        for (value, &count) in self.lists[1].iter().zip(&self.lists[2]) {
            let items = groups.get(value).map_or(&[][..], Vec::as_slice);
            if items.len() as i64 != count && !self.is_full() {
                let sentence =
                    format!("the count of {} is {}, not {count}: {{}}", self.value_name(*value), items.len());
                self.add(items.to_vec(), &plain, &sentence);
            }
        }
    }

    fn wrong_bin_loads(&mut self) {
        let mut groups = by_value(&self.lists[0]);
        for (bin, &load) in (0..).zip(&self.lists[2]) {
            let items = groups.remove(&bin).unwrap_or_default();
            let size = total(&self.lists[1], &items);
            if size != load.into() {
                self.add(items, &plain, &format!("bin {bin} holds {size} with {{}}, but its load is {load}"));
            }
        }
        groups
            .into_iter()
            .for_each(|(bin, items)| self.add(items, &plain, &format!("there is no bin {bin} for {{}}")));
    }

    fn faulty_tours(&mut self) {
        let lists = Vec::from_iter(self.lists.iter().map(Vec::as_slice));
        for (stops, sentence) in tour_faults(self.breach.meaning, &lists) {
            self.add(stops, &|_, stop| (format!("stop {stop}"), String::new()), &sentence);
        }
    }

    /// After the successors, its lists are the vehicle and the demand of each customer, and the capacities.
    fn overloaded_vehicles(&mut self) {
        for (vehicle, customers) in by_value(&self.lists[1]) {
            let load = total(&self.lists[2], &customers);
            let capacity = usize::try_from(vehicle).ok().and_then(|vehicle| self.lists[3].get(vehicle));
            if let Some(capacity) = capacity.filter(|&&capacity| load > capacity.into()) {
                let places = customers.iter().map(|customer| customer + 1).collect();
                let sentence =
                    format!("vehicle {vehicle} carries {load} for {{}}, over its capacity {capacity}");
                self.add(places, &|_, place| (format!("place {place}"), String::new()), &sentence);
            }
        }
    }
}
