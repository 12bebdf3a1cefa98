//! Compiles each block, and collects the blocks, the links and what is left for the side.

use std::mem::discriminant;
use std::sync::Arc;

use arcwise_structures::rows::{Block, BoundRows, Cell, CellVariable, Choice, Effect, Rows};

use super::Budget;
use super::cells::{Cells, NONE};
use super::cost::Cost;
use super::forms::all_variables;
use super::product::{Failure, Product, Slot};
use super::rules::{Rule, Rules};
use super::sums::Sorted;
use crate::lists::Lists;
use crate::sorting::sort_by_key;
use crate::view::{Affine, IntVar};

/// How often the widest rules of a block are taken out of its automaton before all are.
const MAX_RETRIES: usize = 6;
/// The rows must account for at least one in so many of the model's forms, or they are an accident of it.
const MIN_SHARE: usize = 4;

struct Assembly<'a, 'b> {
    cells: Cells<'a>,
    sorted: Sorted,
    cost: &'b Cost,
    /// By cell: its terms of the cost as a table and a weight, and its links as an option, a link and an amount.
    costs: Lists<(u32, i64)>,
    link_terms: Lists<(u16, u32, i32)>,
    /// By cell: its rank in its block, whether a side constraint reads it, and its block and cell in the rows.
    ranks: Vec<u32>,
    is_read: Vec<bool>,
    homes: Vec<(u32, u32)>,
    rules: Rules,
    product: Product,
    has_rules: bool,
}

pub(super) fn assemble(
    cells: Cells<'_>,
    mut sorted: Sorted,
    cost: &Cost,
    budget: &mut Budget<'_>,
) -> Option<BoundRows<Affine>> {
    let (outline, count) = (cells.outline, cells.cells.len());
    is_mostly_absorbed(&cells).then_some(())?;
    let costs = cost
        .terms
        .iter()
        .filter_map(|&(var, weight)| cells.place(var).map(|place| (place.cell, (place.table, weight))));
    let (mut links, mut link_terms) = (Vec::new(), Vec::new());
    for (number, link) in (0..).zip(std::mem::take(&mut sorted.links)) {
        link_terms
            .extend(link.amounts.iter().map(|&(cell, option, amount)| (cell, (option, number, amount))));
        links.push(link.penalty);
    }
    let mut order = Vec::from_iter(0..count as u32);
    sort_by_key(&mut order, |&cell| (cells.cells[cell as usize].block, cells.cells[cell as usize].level));
    let mut assembly = Assembly {
        costs: Lists::new(count, &Vec::from_iter(costs)),
        link_terms: Lists::new(count, &std::mem::take(&mut link_terms)),
        ranks: vec![0; count],
        is_read: vec![false; count],
        homes: vec![(NONE, NONE); count],
        rules: Rules::default(),
        product: Product::default(),
        has_rules: false,
        cells,
        sorted,
        cost,
    };
    assembly.product.effects.add(Effect::default());
    let side = Vec::from_iter(assembly.cells.open_forms().map(|entry| entry.0));
    side.into_iter().for_each(|position| assembly.leave_to_side(position));
    let (mut blocks, mut rest) = (Vec::new(), &order[..]);
    while let Some(&first) = rest.first() {
        let block_of = |cell: u32| assembly.cells.cells[cell as usize].block;
        let members;
        (members, rest) = rest.split_at(rest.partition_point(|&cell| block_of(cell) == block_of(first)));
        blocks.push(assembly.block(blocks.len() as u32, members, budget)?);
    }
    let Assembly { cells, sorted, homes, product, has_rules, .. } = assembly;
    // With neither a cost nor a local rule, this is a Latin square or the like, which propagation solves far better.
    (is_mostly_absorbed(&cells) && (has_rules || outline.cost.is_some())).then_some(())?;
    let cell_variable = |var: usize| {
        let place = cells.place(var)?;
        let (block, cell) = homes[place.cell as usize];
        (block != NONE).then(|| CellVariable {
            block,
            cell,
            variable: Affine::of(IntVar::internal(var)),
            values: Arc::clone(&cells.tables[place.table]),
        })
    };
    let roots = order.iter().flat_map(|&cell| &cells.roots[cells.cells[cell as usize].roots.clone()]);
    let (mut is_side_variable, mut side_inputs) = (vec![false; outline.variable_count()], Vec::new());
    for (_, form) in cells.open_forms() {
        all_variables(form, &outline.domains, |var| {
            side_inputs.extend(
                (!std::mem::replace(&mut is_side_variable[var], true)).then(|| cell_variable(var)).flatten(),
            );
            true
        });
    }
    sort_by_key(&mut side_inputs, |input| (input.block, input.cell));
    let is_priced = |var: usize| cells.place(var).is_some() || sorted.penalties.has_priced(var);
    let side_costs = cost.terms.iter().filter(|term| !is_priced(term.0));
    Some(BoundRows {
        decisions: roots.filter_map(|&var| cell_variable(var as usize)).collect(),
        side_inputs,
        side_costs: side_costs.map(|&(var, weight)| (weight, Affine::of(IntVar::internal(var)))).collect(),
        absorbed: (0..)
            .zip(&cells.is_absorbed)
            .filter_map(|(position, &is_absorbed)| is_absorbed.then_some(position))
            .collect(),
        rows: Arc::new(Rows {
            blocks,
            links,
            is_relaxation: !sorted.penalties.is_interpolated,
            penalties: sorted.penalties.all.into_values(),
            effects: product.effects.into_values(),
            offset: cost.offset + sorted.offset,
        }),
    })
}

fn is_mostly_absorbed(cells: &Cells<'_>) -> bool {
    cells.is_absorbed.iter().filter(|&&is_absorbed| is_absorbed).count() * MIN_SHARE
        >= cells.is_absorbed.len()
}

impl Assembly<'_, '_> {
    fn leave_to_side(&mut self, position: usize) {
        self.cells.is_absorbed[position] = false;
        all_variables(&self.cells.outline.forms[position], &self.cells.outline.domains, |var| {
            self.cells.place(var).inspect(|place| self.is_read[place.cell as usize] = true);
            true
        });
    }

    /// Takes a rule out of its block's automaton.
    fn demote(&mut self, position: u32, budget: &mut Budget<'_>) {
        if self.sorted.add_rule(&mut self.cells, position as usize, self.cost, budget).is_none() {
            self.leave_to_side(position as usize);
        }
    }

    /// The block with these cells, in their order.
    fn block(&mut self, number: u32, members: &[u32], budget: &mut Budget<'_>) -> Option<Block> {
        let index = self.cells.cells[members[0] as usize].block as usize;
        (0..).zip(members).for_each(|(rank, &cell)| self.ranks[cell as usize] = rank);
        let mut rules = Vec::new();
        for position in std::mem::take(&mut self.sorted.rules[index]) {
            match self.rules.compile(&self.cells, position, &self.ranks, budget) {
                Some(rule) => rules.extend((!rule.steps.is_empty()).then_some(rule)),
                None => self.demote(position, budget),
            }
            budget.spend(2)?;
        }
        for retry in 0.. {
            let effects = self.effects(index, members);
            let slots = Vec::from_iter(members.iter().zip(&effects).map(|(&cell, effects)| {
                let is_fused = self.cells.cells[cell as usize].is_derived
                    && !self.is_read[cell as usize]
                    && self.link_terms[cell as usize].is_empty();
                let fused = is_fused
                    .then(|| effects.iter().map(|effect| self.product.effects.add(effect.clone())).collect());
                Slot { options: effects.len(), fused }
            }));
            let rank = match self.product.compile(&slots, &rules, &self.rules, budget) {
                Ok(layers) => {
                    self.has_rules |= rules.iter().any(|rule| rule.ranks.len() > 1);
                    let kept =
                        members.iter().zip(effects).zip(&slots).filter(|entry| entry.1.fused.is_none());
                    let mut block = Block::default();
                    for (((&cell, effects), _), (layer, symbols)) in kept.zip(layers) {
                        self.homes[cell as usize] = (number, block.cells.len() as u32);
                        let options = self.add_options(&mut block, cell as usize, effects, &symbols);
                        block.cells.push(Cell {
                            options,
                            position: self.cells.cells[cell as usize].position,
                            layer,
                        });
                    }
                    block.resources = std::mem::take(&mut self.sorted.resources[index])
                        .iter()
                        .map(|sum| sum.penalty)
                        .collect();
                    self.list_effects(&mut block);
                    return Some(block);
                }
                Err(Failure::TooLarge(rank)) => rank as i64,
                Err(Failure::Hopeless) => break,
            };
            let states = |rule: &Rule| {
                rule.steps.iter().map(|&step| self.rules.steps[step].state_count()).max().unwrap_or(1)
            };
            let width = |rule: &Rule| {
                (states(rule) as f64).log2() * (rule.ranks[rule.ranks.len() - 1] - rule.ranks[0]) as f64
            };
            let kind =
                |rule: &Rule| (discriminant(&self.cells.outline.forms[rule.position as usize]), states(rule));
            let here =
                rules.iter().filter(|rule| rule.ranks[0] <= rank && rank <= rule.ranks[rule.ranks.len() - 1]);
            let widest = here.max_by(|a, b| width(a).total_cmp(&width(b))).filter(|_| retry < MAX_RETRIES);
            let widest = widest.map(|rule| (kind(rule), rule.ranks.len()));
            // Without any rule, only the helpers of one cell can be too many. They then get layers of their own.
            if rules.is_empty() {
                members.iter().for_each(|&cell| self.is_read[cell as usize] = true);
            }
            let is_like = |rule: &Rule| {
                widest.is_none_or(|(own, length)| kind(rule) == own && rule.ranks.len() >= length)
            };
            let demoted =
                Vec::from_iter(rules.extract_if(.., |rule| is_like(rule)).map(|rule| rule.position));
            demoted.into_iter().for_each(|position| self.demote(position, budget));
        }
        None
    }

    /// For each cell of a block and each of its options: the cost, and the use of the block's resources.
    fn effects(&self, block: usize, members: &[u32]) -> Vec<Vec<Effect>> {
        let of_cell = |&cell: &u32| {
            let cost = |option: usize| {
                self.costs[cell as usize]
                    .iter()
                    .map(|&(table, weight)| weight * self.cells.tables[table][option])
                    .sum()
            };
            Vec::from_iter(
                (0..self.cells.cells[cell as usize].options)
                    .map(|option| Effect { cost: cost(option), ..Effect::default() }),
            )
        };
        let mut effects = Vec::from_iter(members.iter().map(of_cell));
        for (resource, sum) in (0..).zip(&self.sorted.resources[block]) {
            for &(cell, option, amount) in &sum.amounts {
                effects[self.ranks[cell as usize] as usize][usize::from(option)]
                    .usage
                    .push((resource, amount));
            }
        }
        effects
    }

    fn add_options(
        &mut self,
        block: &mut Block,
        cell: usize,
        effects: Vec<Effect>,
        symbols: &[u16],
    ) -> std::ops::Range<usize> {
        let (first, terms) = (block.options.len(), &self.link_terms[cell]);
        let by_option = Lists::new(
            effects.len(),
            &Vec::from_iter(terms.iter().map(|&(option, link, amount)| (option.into(), (link, amount)))),
        );
        for ((mut effect, &symbol), terms) in effects.into_iter().zip(symbols).zip(by_option.iter()) {
            let cost = std::mem::take(&mut effect.cost);
            block.options.push(Choice { cost, effect: self.product.effects.add(effect), symbol });
            block.link_terms.push(terms);
        }
        first..block.options.len()
    }

    fn list_effects(&self, block: &mut Block) {
        let mut is_listed = vec![false; self.product.effects.len()];
        block.options.iter().for_each(|choice| is_listed[choice.effect as usize] = true);
        block
            .cells
            .iter()
            .flat_map(|cell| &cell.layer.transitions)
            .for_each(|arc| is_listed[arc.effect as usize] = true);
        block.effects =
            (0..).zip(is_listed).filter_map(|(effect, is_listed)| is_listed.then_some(effect)).collect();
    }
}
