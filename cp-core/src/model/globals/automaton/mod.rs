//! The automata that `regular` takes.

mod nfa;

use std::{fmt, str::FromStr, sync::Arc};

use rustc_hash::FxHashMap;

use self::nfa::{MAX_STATES, Nfa, State, TooLarge};
use crate::model::first_digest::Digest;
use crate::propagators::Dfa;

/// A finite automaton over integers, for [`regular`](super::regular). Clones share their memory.
///
/// ```
/// use arcwise::expr::Automaton;
///
/// let stack = Automaton::from_pattern("20* 40* 0*")?;
/// assert!(stack.accepts([20, 40, 40, 0]) && !stack.accepts([40, 20]));
///
/// let even_ones = Automaton::new(0, [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)], [0])?;
/// assert!(even_ones.accepts([1, 0, 1]));
/// # Ok::<(), arcwise::expr::AutomatonError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(super) dfa: Arc<Dfa>,
    /// Of the pattern or the transitions as they were given.
    pub(super) digest: i64,
}

impl Automaton {
    /// An automaton from its transitions, each `(state, value, next state)`.
    ///
    /// States are any numbers. A state may have several transitions on one value, or none.
    ///
    /// # Errors
    /// If it is too large once it is made deterministic.
    pub fn new(
        start: usize,
        transitions: impl IntoIterator<Item = (usize, i64, usize)>,
        accepting: impl IntoIterator<Item = usize>,
    ) -> Result<Self, AutomatonError> {
        let (mut nfa, mut numbers) = (Nfa::default(), FxHashMap::default());
        let mut number = |nfa: &mut Nfa, state: usize| match numbers.get(&state) {
            Some(&number) => Ok(number),
            None => nfa.add(State::default()).inspect(|&number| _ = numbers.insert(state, number)),
        };
        let mut digest = Digest::of([start as i64]);
        let start = number(&mut nfa, start)?;
        for (from, value, to) in transitions {
            digest = Digest::of([digest, from as i64, value, to as i64]);
            let (from, to) = (number(&mut nfa, from)?, number(&mut nfa, to)?);
            nfa.states[from as usize].moves.push(((value, value), to));
        }
        for state in accepting {
            digest = Digest::of([digest, state as i64]);
            let state = number(&mut nfa, state)?;
            nfa.states[state as usize].accepts = true;
        }
        Ok(Self { dfa: Arc::new(nfa.determinize(start)?), digest })
    }

    /// The automaton of a pattern, which must match a whole list.
    ///
    /// | Syntax | Matches |
    /// | --- | --- |
    /// | `20`, `-1` | That value |
    /// | `.` | Any value |
    /// | `[1-3 5]`, `[^0]` | One of these values; any other |
    /// | `a b`, `a \| b`, `(a)` | One after the other; either; a group |
    /// | `a*`, `a+`, `a?` | Any number of `a`; at least one; at most one |
    /// | `a{3}`, `a{3,}`, `a{3,5}` | Exactly 3; at least 3; 3 to 5 |
    ///
    /// # Errors
    /// If the pattern is malformed, or its deterministic automaton is too large.
    pub fn from_pattern(pattern: &str) -> Result<Self, AutomatonError> {
        let digest = Digest::of(pattern.bytes().map(i64::from));
        let pattern = arcwise_pattern::parse(pattern).map_err(|error| AutomatonError {
            message: format!("invalid pattern: {error}"),
            column: Some(error.column),
        })?;
        let mut nfa = Nfa::default();
        let end = nfa.add(State::default())?;
        nfa.states[end as usize].accepts = true;
        let start = nfa.add_pattern(&pattern, end)?;
        Ok(Self { dfa: Arc::new(nfa.determinize(start)?), digest })
    }

    /// Whether reading the values leads from the start to an accepting state.
    pub fn accepts(&self, values: impl IntoIterator<Item = i64>) -> bool {
        let Dfa { symbols, transitions, accepting } = &*self.dfa;
        let read = |state: usize, value: i64| {
            let reads_value = |step: &&(u32, u32)| {
                let (min, max) = symbols[step.0 as usize];
                (min..=max).contains(&value)
            };
            transitions[state].iter().find(reads_value).map(|step| step.1 as usize)
        };
        values.into_iter().try_fold(0, read).is_some_and(|state| accepting[state])
    }
}

impl FromStr for Automaton {
    type Err = AutomatonError;

    fn from_str(pattern: &str) -> Result<Self, AutomatonError> {
        Self::from_pattern(pattern)
    }
}

/// Why an [`Automaton`] could not be made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AutomatonError {
    message: String,
    column: Option<usize>,
}

impl AutomatonError {
    /// For a malformed pattern, the character at fault, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.column
    }
}

impl From<TooLarge> for AutomatonError {
    fn from(_: TooLarge) -> Self {
        let message =
            format!("the automaton is too large to make deterministic (at most {MAX_STATES} states)");
        Self { message, column: None }
    }
}

impl fmt::Display for AutomatonError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for AutomatonError {}

/// An [`Automaton`], the text of a pattern, or a reference to either.
pub trait IntoAutomaton: sealed::Source {}

pub(super) mod sealed {
    pub trait Source {
        fn automaton(&self) -> Result<super::Automaton, super::AutomatonError>;
    }
}

impl<T: sealed::Source + ?Sized> IntoAutomaton for T {}

impl sealed::Source for Automaton {
    fn automaton(&self) -> Result<Automaton, AutomatonError> {
        Ok(self.clone())
    }
}

impl sealed::Source for str {
    fn automaton(&self) -> Result<Automaton, AutomatonError> {
        self.parse()
    }
}

impl sealed::Source for String {
    fn automaton(&self) -> Result<Automaton, AutomatonError> {
        self.parse()
    }
}

impl<T: sealed::Source + ?Sized> sealed::Source for &T {
    fn automaton(&self) -> Result<Automaton, AutomatonError> {
        T::automaton(self)
    }
}
