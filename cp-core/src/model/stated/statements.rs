//! How statements are stored.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::domain::Domain;
use crate::form::Comparison;
use crate::model::expr::{Meaning, SquareTable};
use crate::propagation::Owner;
use crate::view::Affine;

#[derive(Clone, Copy)]
pub(super) enum Source {
    One,
    /// 2^64, for the upper half of a constant.
    High,
    Variable(u32),
    Node(u32),
}

/// `coefficient * source`. As a condition it is the source if the coefficient is 1, and its negation if that is −1.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) coefficient: i64,
    pub(super) source: Source,
}

/// What a node does with its operands. A condition has the value 0 or 1, and is 0 if an operand is undefined.
#[derive(Clone, Copy)]
pub(super) enum Operator {
    Sum,
    /// Their sum, with zero.
    Compare(Comparison),
    All,
    Odd,
    /// The position of the set.
    In(u32),
    /// The position of the global. The operands are its lists, end to end.
    Global(u32),
    Product,
    Quotient,
    Remainder,
    Power,
    Abs,
    Max,
    /// A condition and two values.
    Choice,
    /// The number of dimensions. The operands are a size and a subscript for each, and then the cells.
    Element(u32),
    /// An element of constants, which are the array at this position. The operands are the sizes and the subscripts.
    Lookup(u32),
    /// The sum of a cell from each row of the table at this position. The operands are their columns.
    Lookups(u32),
    Undefined,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) operator: Operator,
    /// Where its operands end; they start where those of the node before it do.
    pub(super) end: u32,
}

#[derive(Clone)]
pub(super) struct StatedGlobal {
    pub(super) name: &'static str,
    pub(super) meaning: Arc<dyn Meaning>,
    /// The length of each list.
    pub(super) lengths: SmallVec<[u32; 4]>,
}

/// What a statement says of its last node.
#[derive(Clone, Copy)]
pub(super) enum Claim {
    /// It is this truth value.
    Is(bool),
    /// It is defined, and equals the view at this position of the definitions.
    Equals(u32),
    /// Its operands are defined, and are what a user's propagator watches.
    Watched,
}

#[derive(Clone, Copy)]
pub(super) struct Statement {
    pub(super) owner: Owner,
    pub(super) claim: Claim,
    /// Where its nodes end; they start where those of the statement before it do. It has at least one.
    pub(super) end: u32,
}

/// All statements but the macro's typed comparisons, which the problem keeps just as they were stated.
#[derive(Clone, Default)]
pub(crate) struct Statements {
    pub(super) list: Vec<Statement>,
    pub(super) nodes: Vec<Node>,
    pub(super) operands: Vec<Operand>,
    pub(super) sets: Vec<Domain>,
    pub(super) globals: Vec<StatedGlobal>,
    pub(super) definitions: Vec<Affine>,
    /// Each array of constants once, however many statements look into it, and the position of each.
    pub(super) arrays: Vec<Arc<[i64]>>,
    pub(super) array_positions: FxHashMap<Arc<[i64]>, u32>,
    pub(super) tables: Vec<Arc<dyn SquareTable>>,
    /// The numbers of the helper variables that the user declared.
    pub(super) helpers: Vec<u32>,
    /// The operands of the nodes that are being recorded.
    pub(super) pending: Vec<Operand>,
}

/// Where to return to in [`Statements`].
#[derive(Clone, Copy)]
pub(in crate::model) struct StatementsMark([usize; 9]);

impl Statements {
    /// About the nanoseconds that it takes to evaluate them all.
    pub(crate) fn work(&self) -> u64 {
        10 * (self.nodes.len() + self.operands.len()) as u64
    }

    pub(super) fn operands_of(&self, node: usize) -> &[Operand] {
        let start = node.checked_sub(1).map_or(0, |before| self.nodes[before].end);
        &self.operands[start as usize..self.nodes[node].end as usize]
    }

    /// Each statement, with the positions of its nodes.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&Statement, Range<usize>)> {
        let mut start = 0;
        self.list.iter().map(move |statement| {
            (statement, std::mem::replace(&mut start, statement.end as usize)..statement.end as usize)
        })
    }

    /// Each variable that a statement mentions or defines, as often as it does.
    #[inline]
    pub(super) fn variables_of(
        &self,
        statement: &Statement,
        nodes: &Range<usize>,
    ) -> impl Iterator<Item = usize> {
        let start = nodes.start.checked_sub(1).map_or(0, |before| self.nodes[before].end);
        let operands = self.operands[start as usize..self.nodes[nodes.end - 1].end as usize].iter();
        let defined = match statement.claim {
            Claim::Equals(view) => Some(self.definitions[view as usize].base.index()),
            _ => None,
        };
        let variable = |operand: &Operand| match operand.source {
            Source::Variable(var) => Some(var as usize),
            _ => None,
        };
        operands.filter_map(variable).chain(defined)
    }

    pub(in crate::model) fn for_each_variable(&self, visit: &mut dyn FnMut(Owner, usize)) {
        for (statement, nodes) in self.iter() {
            self.variables_of(statement, &nodes).for_each(|var| visit(statement.owner, var));
        }
    }

    /// The numbers of the helper variables that the user declared.
    pub(in crate::model) fn helpers(&self) -> &[u32] {
        &self.helpers
    }

    pub(in crate::model) fn mark(&self) -> StatementsMark {
        StatementsMark([
            self.list.len(),
            self.nodes.len(),
            self.operands.len(),
            self.sets.len(),
            self.globals.len(),
            self.definitions.len(),
            self.helpers.len(),
            self.arrays.len(),
            self.tables.len(),
        ])
    }

    pub(in crate::model) fn truncate(&mut self, mark: StatementsMark) {
        let [list, nodes, operands, sets, globals, definitions, helpers, arrays, tables] = mark.0;
        self.list.truncate(list);
        self.nodes.truncate(nodes);
        self.operands.truncate(operands);
        self.sets.truncate(sets);
        self.globals.truncate(globals);
        self.definitions.truncate(definitions);
        self.helpers.truncate(helpers);
        self.tables.truncate(tables);
        self.arrays.drain(arrays..).for_each(|array| _ = self.array_positions.remove(&array));
    }
}
