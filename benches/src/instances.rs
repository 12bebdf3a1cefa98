//! Seeded instances. Every solver gets the same rows of integers.

use fastrand::Rng;

/// An instance. Each generator says what its rows hold.
pub type Rows = Vec<Vec<i64>>;

const FT10: &str = include_str!("../../examples/data/ft10.txt");

/// AI Escargot and the puzzle of 2012, both by Arto Inkala, then Easter Monster, Golden Nugget
/// and Platinum Blonde from the Sudoku players' forum.
const HARD_SUDOKUS: [&str; 5] = [
    "1....7.9..3..2...8..96..5....53..9...1..8...26....4...3......1..4......7..7...3..",
    "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..",
    "1.......2.9.4...5...6...7...5.9.3.......7.......85..4.7.....6...3...9.8...2.....1",
    ".......39.....1..5..3.5.8....8.9...6.7...2...1..4.......9.8..5..2....6..4..7.....",
    ".......12........3..23..4....18....5.6..7.8.......9.....85.....9...4.5..47...6...",
];

const PLAIN_SUDOKU: &str =
    "...2.5....9....73...2..9.6.2.....4.9....7....6.9.....1.8.4..1...63....8....6.8...";

fn seeded() -> Rng {
    Rng::with_seed(1)
}

fn draw(rng: &mut Rng, count: i64, values: std::ops::RangeInclusive<i64>) -> Vec<i64> {
    (0..count).map(|_| rng.i64(values.clone())).collect()
}

fn permutation(rng: &mut Rng, count: i64) -> Vec<i64> {
    let mut order: Vec<i64> = (0..count).collect();
    rng.shuffle(&mut order);
    order
}

fn digits(puzzle: &str) -> Vec<i64> {
    puzzle.chars().map(|cell| cell.to_digit(10).map_or(0, i64::from)).collect()
}

/// The size alone, for models that need no other data.
#[must_use]
pub fn size_only(size: i64) -> Rows {
    vec![vec![size]]
}

/// Values; five capacities; then the weights in each dimension. Values follow weights, as in
/// Chu and Beasley's instances, which is what makes these hard.
#[must_use]
pub fn knapsack(items: i64) -> Rows {
    let mut rng = seeded();
    let weights: Rows = (0..5).map(|_| draw(&mut rng, items, 1..=1000)).collect();
    let values = (0..items as usize)
        .map(|item| weights.iter().map(|row| row[item]).sum::<i64>() / 5 + rng.i64(1..=500))
        .collect();
    let capacities = weights.iter().map(|row| row.iter().sum::<i64>() / 2).collect();
    [vec![values, capacities], weights].concat()
}

/// The rents of eight warehouses; their capacities; then for each store, what supplying it from each costs.
#[must_use]
pub fn warehouses(stores: i64) -> Rows {
    let mut rng = seeded();
    let sites = vec![draw(&mut rng, 8, 40..=80), draw(&mut rng, 8, stores / 8 + 1..=stores / 3 + 1)];
    sites.into_iter().chain((0..stores).map(|_| draw(&mut rng, 8, 1..=100))).collect()
}

/// One puzzle a row, 0 for a blank: famous hard ones with their lines and digits shuffled.
#[must_use]
pub fn hard_sudokus(puzzles: i64) -> Rows {
    fn line_order(rng: &mut Rng) -> Vec<i64> {
        let bands = permutation(rng, 3).into_iter();
        bands.flat_map(|band| permutation(rng, 3).into_iter().map(move |line| 3 * band + line)).collect()
    }
    let mut rng = seeded();
    let shuffled = |puzzle: &&str| {
        let given = digits(puzzle);
        let (rows, columns) = (line_order(&mut rng), line_order(&mut rng));
        let renamed = permutation(&mut rng, 9);
        (0..81)
            .map(|cell| match given[(9 * rows[cell / 9] + columns[cell % 9]) as usize] {
                0 => 0,
                digit => renamed[digit as usize - 1] + 1,
            })
            .collect()
    };
    HARD_SUDOKUS.iter().cycle().take(puzzles as usize).map(shuffled).collect()
}

/// An everyday puzzle; how often to solve it.
#[must_use]
pub fn sudoku_loop(rounds: i64) -> Rows {
    vec![digits(PLAIN_SUDOKU), vec![rounds]]
}

/// The numbers of variables and values; then for each table three variables and the allowed triples.
#[must_use]
pub fn tables(variables: i64) -> Rows {
    const VALUES: i64 = 10;
    let mut rng = seeded();
    let mut rows = vec![vec![variables, VALUES]];
    for _ in 0..3 * variables {
        let mut row = permutation(&mut rng, variables);
        row.truncate(3);
        for triple in (0..VALUES.pow(3)).filter(|_| rng.u8(0..100) < 48) {
            row.extend([triple / VALUES.pow(2), triple / VALUES % VALUES, triple % VALUES]);
        }
        rows.push(row);
    }
    rows
}

/// The runs of each row of a random square picture, then those of each column.
#[must_use]
pub fn nonogram(side: i64) -> Rows {
    let mut rng = seeded();
    let rows: Rows = (0..side).map(|_| draw(&mut rng, side, 0..=1)).collect();
    let columns: Rows = (0..rows.len()).map(|at| rows.iter().map(|row| row[at]).collect()).collect();
    let runs = |line: &Vec<i64>| {
        let runs = line.split(|&cell| cell == 0).filter(|run| !run.is_empty());
        runs.map(|run| run.len() as i64).collect()
    };
    rows.iter().chain(&columns).map(runs).collect()
}

fn random_job_shop(rng: &mut Rng, size: i64, longest: i64) -> Rows {
    let job = |_| {
        let machines = permutation(rng, size).into_iter();
        machines.flat_map(|machine| [machine, rng.i64(1..=longest)]).collect()
    };
    (0..size).map(job).collect()
}

/// One job a row, as pairs of machine and duration, with as many machines as jobs.
#[must_use]
pub fn job_shop(jobs: i64) -> Rows {
    random_job_shop(&mut seeded(), jobs, 9)
}

/// A 10 × 10 job shop laid out as by [`job_shop`]: ft10 for 0, else the random one of that seed.
#[must_use]
pub fn ten_by_ten(number: i64) -> Rows {
    if number != 0 {
        return random_job_shop(&mut Rng::with_seed(number.unsigned_abs()), 10, 99);
    }
    let lines = FT10.lines().filter(|line| !line.starts_with('#')).skip(1);
    lines.map(|line| line.split_whitespace().flat_map(str::parse).collect()).collect()
}

/// Durations; four capacities; pairs of a task and a successor; then the demands on each resource.
#[must_use]
pub fn project(tasks: i64) -> Rows {
    // A seed whose 16 tasks keep both sides busy for long enough to time.
    let mut rng = Rng::with_seed(36);
    let durations = draw(&mut rng, tasks, 1..=10);
    let capacities = draw(&mut rng, 4, 18..=24);
    let arcs = (3..tasks).flat_map(|task| [rng.i64(0..task), task, rng.i64(0..task), task]).collect();
    let mut rows = vec![durations, capacities, arcs];
    rows.extend((0..4).map(|_| draw(&mut rng, tasks, 1..=10)));
    rows
}

/// The distances, all below 1,500, between random points in a square.
#[must_use]
pub fn tour(cities: i64) -> Rows {
    let mut rng = seeded();
    let points: Rows = (0..cities).map(|_| draw(&mut rng, 2, 0..=1000)).collect();
    let distance = |a: &[i64], b: &[i64]| ((a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)).isqrt();
    points.iter().map(|from| points.iter().map(|to| distance(from, to)).collect()).collect()
}

/// Sizes, largest first; the number of bins and a capacity that leaves almost no room.
#[must_use]
pub fn bin_packing(items: i64) -> Rows {
    let mut sizes = draw(&mut seeded(), items, 20..=100);
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    let bins = (items / 4).max(1);
    let capacity = sizes.iter().sum::<i64>() / bins + 1;
    vec![sizes, vec![bins, capacity]]
}
