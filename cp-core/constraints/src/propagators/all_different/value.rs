//! `all_different` by value: a fixed variable's value leaves the other domains.

use super::groups::Groups;
use super::value_masks::SmallGroups;
use crate::propagation::{Compiler, Install};
use crate::propagators::encoding::expect_holes;
use crate::view::{Affine, IntVar, Offset};

/// The views take different values. A variable may occur more than once.
pub struct AllDifferentByValue {
    pub views: Vec<Affine>,
    /// Whether it may work by masks, which give no reasons.
    pub may_fuse: bool,
}

impl Install for AllDifferentByValue {
    fn install(&self, compiler: &mut Compiler) {
        for &x in &self.views {
            compiler.involve(x.base.index());
            expect_holes(compiler, x, self.views.len());
        }
        let (owner, views) = (compiler.owner, self.views.iter());
        if self.views.iter().any(|x| x.factor != 1) {
            compiler.gatherer::<Groups<Affine>>().push(views.copied(), owner);
        } else if self.fits_masks(compiler) {
            compiler.gatherer::<SmallGroups>().groups.push(views.map(|x| Offset(x.base, x.shift)), owner);
        } else {
            compiler.gatherer::<Groups<Offset<IntVar>>>().push(views.map(|x| Offset(x.base, x.shift)), owner);
        }
    }
}

impl AllDifferentByValue {
    /// Whether these are different word variables, no two of whose values are 64 or more apart.
    fn fits_masks(&self, compiler: &Compiler) -> bool {
        let (store, views) = (&compiler.store, &self.views);
        let (min, max) = store.hull(views.iter().copied());
        let is_new = |(position, x): (usize, &Affine)| {
            views[..position].iter().all(|y| y.base.index() != x.base.index())
        };
        self.may_fuse
            && views.len() <= 64
            && max.abs_diff(min) < 64
            && views.iter().all(|x| store.word_of(x.base.index()).is_some())
            && views.iter().enumerate().all(is_new)
    }
}
