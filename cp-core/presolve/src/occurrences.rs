//! Which forms each variable occurs in, as of the start of a pass.

use super::presolver::Presolver;
use crate::lists::Lists;

pub(super) struct Occurrences(Lists<u32>);

impl Occurrences {
    pub(super) fn new(presolver: &Presolver<'_>) -> Self {
        let mut pairs = Vec::with_capacity(presolver.size);
        for (id, form) in presolver.live() {
            form.for_each_view(&mut |x| {
                if x.base.index() != 0 {
                    pairs.push((x.base.index() as u32, id as u32));
                }
            });
        }
        Self(Lists::new(presolver.domains.len(), &pairs))
    }

    /// Ascending, with a form as often as it names the variable.
    pub(super) fn of(&self, var: usize) -> &[u32] {
        &self.0[var]
    }
}
