//! Single tasks and routes of a type that only the Rust compiler knows.

use super::{RoutesVar, TaskVar};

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
