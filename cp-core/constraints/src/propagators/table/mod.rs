//! `table` and `forbidden`: Compact-Table and its special cases.

mod allowed;
pub mod dense;
mod forbidden;
mod live;
mod rows;
mod small;

pub use self::rows::Rows;
pub use self::small::{SmallTable, has_few_values};
pub use self::{allowed::CompactTable, forbidden::ForbiddenRows};
pub use rows::{Matrix, Row};
