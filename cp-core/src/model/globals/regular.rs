//! `regular`.

use super::{Automaton, IntoAutomaton};
use crate::domain::Domain;
use crate::form::{Dfa, Form};
use crate::model::{Condition, Error, Expr, Global, Lowering, Strength, all, any, exprs, global, is_in};
use crate::sorting::sort_by_key;
use crate::view::{Affine, BoolVar};

/// The most transitions, over all positions of the list, that one constraint may unroll into.
const MAX_UNROLLED: usize = 1 << 26;

/// The automaton or [pattern](super::Automaton::from_pattern) accepts the list's values, in order.
///
/// ```
/// use arcwise::{Builder, expr::regular};
///
/// let mut builder = Builder::new();
/// let row = (0..8).map(|_| builder.int(0..=1)).collect::<Result<Vec<_>, _>>()?;
/// // A block of three and a block of two.
/// builder.post(regular(row, "0* 1{3} 0+ 1{2} 0*"))?;
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn regular(list: impl IntoIterator<Item: Into<Expr>>, automaton: impl IntoAutomaton) -> Condition {
    let list = exprs(list);
    match automaton.automaton() {
        Ok(automaton) if unrolls_too_far(&automaton.dfa, list.len()) => Condition::invalid(format!(
            "`regular` on {} expressions unrolls into more than {MAX_UNROLLED} transitions",
            list.len()
        )),
        Ok(automaton) => global("regular", vec![list], Accepted(automaton)),
        Err(error) => Condition::invalid(error.to_string()),
    }
}

fn unrolls_too_far(dfa: &Dfa, len: usize) -> bool {
    if dfa.transitions.iter().map(Vec::len).sum::<usize>().saturating_mul(len) <= MAX_UNROLLED {
        return false;
    }
    // A large automaton may still have few states at each position.
    let (mut states, mut total) = (vec![0], 0);
    (0..len).any(|_| {
        states =
            states.iter().flat_map(|&state| &dfa.transitions[state]).map(|step| step.1 as usize).collect();
        total += states.len();
        states.sort_unstable();
        states.dedup();
        total > MAX_UNROLLED
    })
}

struct Accepted(Automaton);

impl Global for Accepted {
    fn holds(&self, args: &[&[i64]]) -> bool {
        self.0.accepts(args[0].iter().copied())
    }

    fn digest(&self) -> i64 {
        self.0.digest
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        lowering.add(Form::Regular { views: args[0].clone(), dfa: self.0.dfa.clone() });
        Ok(())
    }

    /// A Boolean for each position and state: whether the values so far lead there.
    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let mut reached = vec![(0, BoolVar::TRUE)];
        for &x in &args[0] {
            let mut steps = Vec::new();
            for &(state, is_there) in &reached {
                let transitions = self.0.dfa.transitions[state].iter();
                steps.extend(transitions.map(|&(symbol, next)| (next as usize, symbol as usize, is_there)));
            }
            sort_by_key(&mut steps, |step| step.0);
            reached.clear();
            for into_state in steps.chunk_by(|a, b| a.0 == b.0) {
                let ways = into_state.iter().map(|&(_, symbol, is_there)| {
                    let (min, max) = self.0.dfa.symbols[symbol];
                    all([is_there.into(), is_in(x, Domain::interval(min, max))])
                });
                reached.push((into_state[0].0, lowering.literal(any(ways))?));
            }
        }
        Ok(any(reached.into_iter().filter(|entry| self.0.dfa.accepting[entry.0]).map(|entry| entry.1)))
    }
}
