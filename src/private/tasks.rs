//! Single tasks, routes, tours and their data, of a type that only the Rust compiler knows.

use super::{Calendar, Expr, Fault, Fleet, Operand, RoutesVar, Steps, TaskVar, ToursVar};

macro_rules! handles {
    ($($name:ident $function:ident $handle:ty: $message:literal;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message)]
        pub trait $name {
            fn handle(&self) -> $handle;
        }

        #[diagnostic::do_not_recommend]
        impl $name for $handle {
            fn handle(&self) -> $handle {
                self.to_owned()
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: $name> $name for &T {
            fn handle(&self) -> $handle {
                T::handle(self)
            }
        }

        pub fn $function<T: $name>(value: &T) -> $handle {
            value.handle()
        }
    )*};
}

handles! {
    OneTask task TaskVar: "expected a task, but found `{Self}`";
    OneRoutes routes RoutesVar: "expected routes, but found `{Self}`";
}

/// Those that are only lent, behind any number of references.
macro_rules! referents {
    ($($name:ident $function:ident $referent:ty: $message:literal;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message)]
        pub trait $name {
            fn referent(&self) -> &$referent;
        }

        #[diagnostic::do_not_recommend]
        impl $name for $referent {
            fn referent(&self) -> &$referent {
                self
            }
        }

        referents!(@pointers $name $referent: &T, &mut T, Box<T>, std::rc::Rc<T>, std::sync::Arc<T>);

        pub fn $function<T: $name>(value: &T) -> &$referent {
            value.referent()
        }
    )*};
    (@pointers $name:ident $referent:ty: $($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: $name> $name for $pointer {
            fn referent(&self) -> &$referent {
                T::referent(self)
            }
        }
    )*};
}

referents! {
    OneTours tours ToursVar: "expected tours, but found `{Self}`";
    OneFleet fleet Fleet: "expected a `Fleet`, but found `{Self}`";
    OneCalendar calendar Calendar: "expected a `Calendar`, but found `{Self}`";
}

/// The capacity of a resource over time.
pub enum Level {
    Constant(Expr),
    Steps(Steps),
}

#[diagnostic::on_unimplemented(
    message = "expected an integer or `Steps`, but this Rust value is of type `{Self}`",
    label = "not a capacity"
)]
pub trait Capacity {
    fn level(&self) -> Result<Level, Fault>;
}

#[diagnostic::do_not_recommend]
impl<T: Operand + ?Sized> Capacity for T {
    fn level(&self) -> Result<Level, Fault> {
        self.expr().map(Level::Constant)
    }
}

macro_rules! impl_for_steps {
    ($($steps:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Capacity for $steps {
            fn level(&self) -> Result<Level, Fault> {
                Ok(Level::Steps(Steps::clone(self)))
            }
        }
    )*};
}
impl_for_steps!(Steps, &Steps, &&Steps, &&&Steps);

pub fn capacity<T: Capacity + ?Sized>(value: &T) -> Result<Level, Fault> {
    value.level()
}
