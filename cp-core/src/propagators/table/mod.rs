//! `table` and `forbidden`: Compact-Table and its special cases.

mod allowed;
pub(crate) mod dense;
mod forbidden;
mod live;
mod rows;
mod small;

pub(crate) use self::rows::Rows;
pub(crate) use self::small::{SmallTable, has_few_values};
pub(crate) use self::{allowed::CompactTable, forbidden::ForbiddenRows};
pub(crate) use rows::{Matrix, Row};
