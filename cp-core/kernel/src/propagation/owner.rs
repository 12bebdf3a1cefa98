//! On whose behalf something is in a space.

/// The number of the model's constraint that something was posted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Owner(pub u32);

impl Owner {
    /// The search itself.
    pub const NONE: Self = Self(u32::MAX >> 1);
}

impl Default for Owner {
    fn default() -> Self {
        Self::NONE
    }
}
