//! Which forms each variable occurs in, as of the start of a pass.

use super::presolver::Presolver;

pub(super) struct Occurrences {
    /// Where each variable's forms start, and where the last one's end.
    starts: Vec<u32>,
    forms: Vec<u32>,
}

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
        Self::of_pairs(presolver.domains.len(), &pairs)
    }

    /// The second members of the pairs, listed by the first, which lie below `count`.
    pub(super) fn of_pairs(count: usize, pairs: &[(u32, u32)]) -> Self {
        let mut starts = vec![0_u32; count + 1];
        pairs.iter().for_each(|pair| starts[pair.0 as usize] += 1);
        for var in 0..count {
            starts[var + 1] += starts[var];
        }
        let mut forms = vec![0; pairs.len()];
        for &(var, id) in pairs.iter().rev() {
            starts[var as usize] -= 1;
            forms[starts[var as usize] as usize] = id;
        }
        Self { starts, forms }
    }

    /// Ascending, with a form as often as it names the variable.
    pub(super) fn of(&self, var: usize) -> &[u32] {
        &self.forms[self.starts[var] as usize..self.starts[var + 1] as usize]
    }
}
