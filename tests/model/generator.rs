//! Small random models, each made of patterns that presolve looks for and a little noise that may spoil them.

use arcwise::expr::*;
use arcwise::view::Affine;
use arcwise::{BoolVar, Builder, Domain, IntVar, Model};
use fastrand::Rng;

/// The most assignments of a model, so that brute force stays quick.
const MAX_ASSIGNMENTS: u64 = 1500;

pub struct Sample {
    /// A solution is the values of `vars`.
    pub model: Model<Vec<i64>>,
    pub vars: Vec<Affine>,
    pub domains: Vec<Domain>,
    pub cost: Option<Cost>,
}

pub enum Cost {
    Weighted(Vec<i64>),
    /// The greatest of the first so many variables.
    Greatest(usize),
}

impl Cost {
    pub fn of(&self, values: &[i64]) -> i64 {
        match self {
            Self::Weighted(weights) => weights.iter().zip(values).map(|(weight, value)| weight * value).sum(),
            Self::Greatest(count) => values[..*count].iter().copied().max().unwrap(),
        }
    }
}

struct Generator {
    rng: Rng,
    builder: Builder,
    vars: Vec<Affine>,
    domains: Vec<Domain>,
    /// A value for each variable. Most comparisons are made to hold of these, so that most models have solutions.
    planted: Vec<i64>,
    ints: Vec<IntVar>,
    bools: Vec<BoolVar>,
    /// A cost that leaves the pattern's symmetry whole.
    cost: Option<Cost>,
}

impl Generator {
    fn has_room_for(&self, size: u64) -> bool {
        self.domains.iter().map(Domain::size).product::<u64>() * size <= MAX_ASSIGNMENTS
    }

    fn int_in(&mut self, domain: impl Into<Domain>) -> IntVar {
        let domain = domain.into();
        let var = self.builder.int(domain.clone()).unwrap();
        self.vars.push(Affine::of(var));
        self.planted.push(domain.values().nth(self.rng.usize(..domain.size() as usize)).unwrap());
        self.domains.push(domain);
        self.ints.push(var);
        var
    }

    /// A new variable while there is room, and then an old one.
    fn int(&mut self) -> IntVar {
        if !self.ints.is_empty() && (!self.has_room_for(5) || self.rng.u32(..3) == 0) {
            return self.ints[self.rng.usize(..self.ints.len())];
        }
        let (min, step) = (self.rng.i64(-3..3), [1, 1, 1, 2][self.rng.usize(..4)]);
        let count = if self.has_room_for(5) { self.rng.i64(2..=5) } else { 2 };
        self.int_in((0..count).map(|position| min + step * position).collect::<Domain>())
    }

    fn new_bool(&mut self) -> BoolVar {
        let var = self.builder.bool();
        self.vars.push(Affine::of(var));
        self.domains.push((0..=1).into());
        self.planted.push(self.rng.i64(0..=1));
        self.bools.push(var);
        var
    }

    fn literal(&mut self) -> BoolVar {
        let is_new = self.bools.is_empty() || self.has_room_for(2) && self.rng.bool();
        let var = if is_new { self.new_bool() } else { self.bools[self.rng.usize(..self.bools.len())] };
        if self.rng.u32(..3) == 0 { !var } else { var }
    }

    /// A sum, and its planted value.
    fn weighted(&self, terms: &[(i64, Affine)]) -> (Expr, i64) {
        let planted = |x: Affine| self.planted[self.vars.iter().position(|&var| var == x).unwrap()];
        let value = terms.iter().map(|&(weight, x)| weight * planted(x)).sum();
        (sum(terms.iter().map(|&(weight, x)| x * weight)), value)
    }

    fn sum(&mut self, terms: usize) -> (Expr, i64) {
        let term = |_| {
            let (literal, x) = (self.rng.u32(..3) == 0, self.int());
            let var = if literal { self.vars[self.rng.usize(..self.vars.len())] } else { Affine::of(x) };
            ([1, 1, -1, -1, 2, -2, 3, 4, -6, 9][self.rng.usize(..10)], var)
        };
        let terms: Vec<_> = (0..terms).map(term).collect();
        self.weighted(&terms)
    }

    fn equation(&mut self, terms: &[(i64, IntVar)]) -> Condition {
        let (side, value) =
            self.weighted(&terms.iter().map(|&(weight, x)| (weight, Affine::of(x))).collect::<Vec<_>>());
        eq(side, value + i64::from(self.rng.u32(..8) == 0))
    }

    fn compare(&mut self, (side, value): (Expr, i64)) -> Condition {
        let slack = self.rng.i64(-1..=4);
        match self.rng.u32(..6) {
            0 => eq(side, value),
            1 => ne(side, value + slack),
            2 | 3 => ge(side, value - slack),
            _ => le(side, value + slack),
        }
    }

    fn comparison(&mut self) -> Condition {
        let terms = self.rng.usize(1..=3);
        let side = self.sum(terms);
        self.compare(side)
    }

    fn post(&mut self, condition: impl Into<Condition>) {
        self.builder.post(condition).unwrap();
    }

    fn function(&mut self) -> Expr {
        let [x, y, z] = [self.int(), self.int(), self.int()];
        match self.rng.u32(..8) {
            0 => x * y,
            1 => abs(x - z),
            2 => max([x, y, z]),
            3 => element([x + 1, y.into(), 2.into()], z),
            4 => element([3, -1, 3, 0], x),
            5 => if_then_else(self.literal(), x, y + 1),
            6 => x / y,
            _ => x * x + y % 3,
        }
    }

    fn global(&mut self) -> Condition {
        let list = [self.int(), self.int(), self.int()];
        let [x, y, z] = list;
        match self.rng.u32(..9) {
            0 => all_different(list),
            1 => {
                table([x, y], (0..8).map(|_| [self.rng.i64(-2..4), self.rng.i64(-2..4)]).collect::<Vec<_>>())
            }
            2 => disjunctive([x, y], [2.into(), abs(z)]),
            3 => cumulative(list, [2, 1, 2], [1, 2, 1], 2),
            4 => lex_less([x, y], [y, z]),
            5 => regular(list, "[^1]* (1 [^0])* .?"),
            6 => subcircuit(list),
            7 => nvalue([x, y], abs(z)),
            _ => xor([self.literal(), self.literal(), self.literal(), self.literal()]),
        }
    }

    /// Any one constraint.
    fn noise(&mut self) {
        let condition = match self.rng.u32(..6) {
            0 => any([self.literal(), self.literal(), self.literal()]),
            1 => implies(self.literal(), self.comparison()),
            2 => self.comparison() | self.comparison(),
            3 => self.global(),
            4 => {
                let function = self.function();
                self.compare((function, 1))
            }
            _ => self.comparison(),
        };
        self.post(condition);
    }

    fn colouring(&mut self) {
        let domain =
            if self.rng.u32(..4) == 0 { Domain::from([1, 2, 4]) } else { (1..=self.rng.i64(3..=4)).into() };
        let x: Vec<_> = (0..5).map(|_| self.int_in(domain.clone())).collect();
        for (i, j) in (0..5).flat_map(|j| (0..j).map(move |i| (i, j))) {
            match self.rng.u32(..10) {
                0..6 => self.post(ne(x[i], x[j])),
                6 => self.post(eq(x[i], x[j]) | ne(x[j], x[(j + 1) % 5])),
                _ => {}
            }
        }
        self.cost = Some(Cost::Greatest(self.rng.usize(4..=5)));
    }

    fn bins(&mut self) {
        let (bins, items) = [(2, 4), (3, 2)][self.rng.usize(..2)];
        let sizes: Vec<i64> = (0..items).map(|_| self.rng.i64(1..6)).collect();
        let x: Vec<Vec<_>> = (0..items).map(|_| (0..bins).map(|_| self.new_bool()).collect()).collect();
        let copies = self.rng.usize(1..bins);
        x.iter().for_each(|item| self.post(eq(sum(item), copies)));
        let mut weights = vec![0; items * bins];
        for bin in 0..bins {
            let (used, is_odd) = (self.new_bool(), self.rng.u32(..8) == 0);
            self.post(le(
                sum(x.iter().zip(&sizes).map(|(item, size)| item[bin] * size)),
                used * (8 - i64::from(is_odd)),
            ));
            weights.push(1 + i64::from(self.rng.u32(..8) == 0));
        }
        self.cost = Some(Cost::Weighted(weights));
    }

    fn machine(&mut self) {
        let tasks: Vec<_> = (0..3).map(|_| (self.int_in(0..=4), self.rng.i64(1..=2))).collect();
        for ((x, x_length), (y, y_length)) in
            [(tasks[0], tasks[1]), (tasks[0], tasks[2]), (tasks[1], tasks[2])]
        {
            if self.rng.bool() {
                self.post(le(x + x_length, y) | le(y + y_length, x));
            } else {
                let first = self.new_bool();
                self.post(le(x + x_length, y + 50 * !first) & le(y + y_length, x + 50 * first));
            }
        }
    }

    fn exclusions(&mut self) {
        let literals: Vec<_> = (0..4).map(|_| self.new_bool()).collect();
        for (i, j) in (0..4).flat_map(|j| (0..j).map(move |i| (i, j))) {
            if self.rng.u32(..8) > 0 {
                self.post(!(literals[i] & literals[j]));
            }
        }
        let count = self.rng.usize(3..=4);
        self.post(any(&literals[..count]));
    }

    fn queens(&mut self) {
        let x: Vec<_> = (0..4).map(|_| self.int_in(0..5)).collect();
        for (i, j) in (0..4).flat_map(|j| (0..j).map(move |i| (i, j))) {
            for slope in -1..self.rng.i64(1..=2) {
                self.post(ne(x[i] + slope * i as i64, x[j] + slope * j as i64));
            }
        }
    }

    /// Patterns that can be mixed with any other.
    fn relation(&mut self) {
        let condition = match self.rng.u32(..9) {
            0 => {
                let terms = [(self.rng.i64(1..=3), self.int()), (self.rng.i64(-3..=3), self.int())];
                self.equation(&terms)
            }
            1 => {
                let vars =
                    [0; 3].map(|_| if self.has_room_for(5) { self.int_in(-2..=2) } else { self.int() });
                all([0; 2].map(|_| {
                    let terms = vars.map(|x| ([-2, -1, 1, 1][self.rng.usize(..4)], x));
                    self.equation(&terms)
                }))
            }
            2 => {
                let side = self.sum(2);
                all([0; 3].map(|_| {
                    let (comparison, guard) = (self.compare(side.clone()), self.literal());
                    if self.rng.bool() { implies(guard, comparison) } else { comparison }
                }))
            }
            3 => {
                let vars =
                    [0; 2].map(|_| if self.has_room_for(5) { self.int_in(-2..=2) } else { self.int() });
                let side = self.weighted(&[(1, Affine::of(vars[0])), (-2, Affine::of(vars[1]))]);
                let comparison = self.compare(side);
                self.builder.literal(comparison).unwrap() | self.literal() | self.comparison()
            }
            4 => {
                let [a, b, c] = [self.literal(), self.literal(), self.literal()];
                implies(a, b)
                    & implies(b, c)
                    & (implies(c, a) | self.rng.bool())
                    & any([!a, b, self.literal()])
            }
            5 => {
                let function = self.function();
                eq(function.clone(), self.int()) & le(function, self.int() + 2)
            }
            6 => {
                let slack = self.builder.helper_int(0..=self.rng.i64(3..30)).unwrap();
                let (side, value) = self.sum(2);
                eq(side + slack, value + self.rng.i64(0..4))
            }
            7 => {
                let (literal, x, value) = (self.literal(), self.int(), self.rng.i64(-1..3));
                let link =
                    if self.rng.bool() { iff(literal, eq(x, value)) } else { implies(literal, ge(x, value)) };
                link & (self.literal() | eq(x, value) | le(self.int(), 0))
            }
            _ => {
                let (a, x, y) = (self.literal(), self.int(), self.int());
                implies(a, ge(x, y + 2)) & implies(!a, ge(x, y + 1)) & implies(a, self.comparison())
            }
        };
        self.post(condition);
    }

    fn minimize(&mut self) -> Cost {
        let weights = self.vars.iter().map(|_| self.rng.i64(-3..=4)).collect();
        let cost = self.cost.take().filter(|_| self.rng.u32(..5) > 0).unwrap_or(Cost::Weighted(weights));
        let objective = match &cost {
            Cost::Greatest(count) => max(&self.vars[..*count]),
            Cost::Weighted(weights) => {
                let terms: Vec<Expr> = self.vars.iter().zip(weights).map(|(&x, weight)| x * weight).collect();
                let (named, rest) = terms.split_at(self.rng.usize(..=terms.len().min(3)));
                self.builder.view(sum(named)).unwrap() + sum(rest)
            }
        };
        self.builder.minimize(objective).unwrap();
        cost
    }
}

pub fn sample(seed: u64, has_objective: bool) -> Sample {
    let (rng, builder) = (Rng::with_seed(seed), Builder::new());
    let mut generator = Generator {
        rng,
        builder,
        vars: vec![],
        domains: vec![],
        planted: vec![],
        ints: vec![],
        bools: vec![],
        cost: None,
    };
    let patterns =
        [Generator::colouring, Generator::bins, Generator::machine, Generator::exclusions, Generator::queens];
    match patterns.get(seed as usize % 12) {
        Some(pattern) => pattern(&mut generator),
        None => (0..generator.rng.usize(1..=3)).for_each(|_| generator.relation()),
    }
    (0..generator.rng.usize(..4).saturating_sub(1)).for_each(|_| generator.noise());
    let cost = has_objective.then(|| generator.minimize());
    let Generator { builder, vars, domains, .. } = generator;
    let shown = vars.clone();
    let model = builder.build(move |solution| shown.iter().map(|&x| solution.value(x)).collect());
    Sample { model, vars, domains, cost }
}
