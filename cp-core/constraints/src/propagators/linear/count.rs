//! `count(literals) == total` for plain search, with the whole state of the count packed in one word.
//!
//! Exactly-one and exactly-k constraints are the commonest sums over Booleans. As two inequalities, each would wait
//! in a queue and look through all its literals for the open ones.

use super::term::Term;
use crate::domain::{bits_through, ones};
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Install, no_reason};
use crate::state::Rev;
use crate::view::BoolVar;

/// The word has a bit for each open literal, and above those a byte each for how many more may be false, and true.
const MAX_LITERALS: usize = 48;

pub struct ExactCount {
    literals: Vec<BoolVar>,
    total: u64,
}

impl ExactCount {
    /// `sum == bound` for terms on different Booleans, if it is a count that fits a word and decides nothing yet.
    pub fn of(terms: &[Term], bound: i64) -> Option<Self> {
        let total = bound + terms.iter().filter(|term| term.coefficient < 0).count() as i64;
        let is_count = terms.iter().all(|term| term.coefficient.abs() == 1);
        (is_count && terms.len() <= MAX_LITERALS && (1..terms.len() as i64).contains(&total)).then(|| Self {
            literals: terms.iter().map(|term| term.costly_literal()).collect(),
            total: total as u64,
        })
    }
}

impl Install for ExactCount {
    fn install(&self, compiler: &mut Compiler) {
        let len = self.literals.len() as u64;
        let word = bits_through(len as u32 - 1)
            | (len - self.total) << MAX_LITERALS
            | self.total << (MAX_LITERALS + 8);
        let word = compiler.store.state.add(word);
        self.literals.iter().for_each(|literal| compiler.involve(literal.code() / 2));
        let counts = compiler.gatherer::<Counts>();
        let first = counts.literals.len() as u32;
        counts.literals.extend(&self.literals);
        let member = |(literal, position): (&BoolVar, u8)| Member {
            word,
            first,
            code: literal.code() as u32,
            position,
        };
        counts.members.extend(self.literals.iter().zip(0..).map(member));
    }
}

/// One literal's place in one count.
#[derive(Clone, Copy)]
struct Member {
    word: Rev<u64>,
    /// Where the count's literals start.
    first: u32,
    code: u32,
    position: u8,
}

#[derive(Default)]
struct Counts {
    literals: Vec<BoolVar>,
    members: Vec<Member>,
}

impl Gatherer for Counts {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        compiler.trigger_when_fixed(&mut self.members, |member| member.code as usize / 2);
        compiler.add_batch(*self);
    }
}

impl Batch for Counts {
    #[inline(always)]
    fn run<E: Engine>(
        &mut self,
        engine: &mut E,
        var: usize,
        entries: std::ops::Range<usize>,
    ) -> Result<(), Conflict> {
        let value = engine.bound_of(var, 0) as u32;
        for member in &self.members[entries] {
            let word = engine.get(member.word);
            // A count that has decided all its literals has no bits left.
            if word >> member.position & 1 == 0 {
                continue;
            }
            let is_true = (value ^ member.code) & 1;
            let room = MAX_LITERALS as u32 + 8 * is_true;
            let word = word - (1 << member.position) - (1 << room);
            let is_full = (word >> room) as u8 == 0;
            engine.set(member.word, if is_full { 0 } else { word });
            if is_full {
                for position in ones(word & bits_through(MAX_LITERALS as u32 - 1)) {
                    let literal = self.literals[(member.first + position) as usize];
                    engine.set_true(BoolVar::from_code(literal.code() ^ is_true as usize), no_reason)?;
                }
            }
        }
        Ok(())
    }
}
