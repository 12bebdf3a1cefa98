//! Turns conditions and expressions into propagators.
//!
//! Every helper variable is defined by total constraints, so it can be shared and excludes nothing.
//! A partial function gets an argument that is always in range, and a literal for "it really was".

mod arithmetic;
mod element;
mod linear;
mod literals;
mod logic;
mod sharing;
mod terms;

pub(super) use linear::{Linear, prefers_domain};
pub(super) use sharing::Sharing;
pub(super) use terms::Terms;

use super::{Builder, Error, ErrorKind, Fault, Node, OVERFLOW};

impl Builder {
    pub(super) fn overflow(&self) -> Error {
        self.error(ErrorKind::Overflow, OVERFLOW)
    }

    fn operation<'a, T>(&self, node: &'a Node<T>) -> Result<&'a T, Error> {
        node.operation.as_ref().map_err(|Fault(kind, message)| self.error(*kind, message))
    }

    /// Runs `work`, which posts only what gives helpers their meaning.
    fn defining<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_defining, true);
        let result = work(self);
        self.is_defining = outer;
        result
    }
}
