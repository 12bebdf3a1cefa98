//! The constraints on tasks whose names give way to the user's own functions.
//!
//! The expansion does not know which of the two it calls, so these take Rust values, as a predicate does.

use arcwise_core::model as expr;

use super::{
    Calendar, Capacity, Cells, Condition, Context, Expr, Fault, Level, Nested, OneCalendar, OneTask,
    Predicate, TaskVar, predicate,
};

/// What a name resolves to if the user has no function for it.
pub trait Word {}

/// What a name has resolved to, and an argument for its call.
pub struct Passed<F, T>(pub F, pub T);

impl<F: Word, T> Passed<F, T> {
    /// The library only reads what is stored.
    pub fn stored(self) -> T {
        self.1
    }
}

impl<F: Word, T: Iterator> Passed<F, T> {
    pub fn computed(self) -> Vec<T::Item> {
        self.1.collect()
    }
}

/// A function of the user's takes its arguments by value.
pub trait ToUsers<F, T> {
    fn function(self) -> F;
    fn computed(self) -> T;
    fn stored(self) -> <T::Target as ToOwned>::Owned
    where
        T: std::ops::Deref<Target: ToOwned>;
}

impl<F, T> ToUsers<F, T> for Passed<F, T> {
    fn function(self) -> F {
        self.0
    }

    fn computed(self) -> T {
        self.1
    }

    fn stored(self) -> <T::Target as ToOwned>::Owned
    where
        T: std::ops::Deref<Target: ToOwned>,
    {
        (*self.1).to_owned()
    }
}

type Constraint = Predicate<Box<dyn FnOnce(&mut Context<'_>) -> Result<(), Fault>>, false>;

fn posting(condition: Result<Condition, Fault>) -> Constraint {
    predicate(Box::new(|context: &mut Context<'_>| condition.map(|condition| context.post(condition))))
}

fn list<C>(items: &impl Nested<C>) -> Result<Vec<C>, Fault> {
    Cells::of(items).into_vec()
}

fn rows<C>(items: &impl Nested<C>) -> Result<Vec<Vec<C>>, Fault> {
    Cells::of(items).grouped(1).into_vec()
}

/// Each word is a value with a generic function, whose type parameters need inferring only where it is called.
macro_rules! words {
    ($($name:ident($($parameter:ident: $generic:ident is $bound:path),*) $body:block)*) => {$(
        #[derive(Clone, Copy)]
        #[allow(non_camel_case_types)]
        pub struct $name;

        impl Word for $name {}

        impl Passed<$name, ()> {
            pub fn function<$($generic: $bound),*>(self) -> fn($($generic),*) -> Constraint {
                fn build<$($generic: $bound),*>($($parameter: $generic),*) -> Result<Condition, Fault> {
                    Ok($body)
                }
                |$($parameter),*| posting(build($($parameter),*))
            }
        }
    )*};
}

words! {
    within(task: T is OneTask, calendar: C is OneCalendar) {
        expr::within(task.handle(), calendar.referent())
    }
    span(task: T is OneTask, members: M is Nested<TaskVar>) {
        expr::span(task.handle(), list(&members)?)
    }
    successors(tasks: T is Nested<TaskVar>, next: N is Nested<Expr>) {
        expr::successors(list(&tasks)?, list(&next)?)
    }
    same_order(machines: M is Nested<TaskVar>) {
        expr::same_order(rows(&machines)?)
    }
    sequence_by(tasks: T is Nested<TaskVar>, families: F is Nested<i64>, setups: S is Nested<i64>) {
        expr::sequence_by(list(&tasks)?, list(&families)?, rows(&setups)?)
    }
    sequence_while_open(
        tasks: T is Nested<TaskVar>,
        families: F is Nested<i64>,
        setups: S is Nested<i64>,
        calendar: C is OneCalendar
    ) {
        expr::sequence_while_open(list(&tasks)?, list(&families)?, rows(&setups)?, calendar.referent())
    }
    cumulative_while_open(
        tasks: T is Nested<TaskVar>,
        demands: D is Nested<Expr>,
        capacity: L is Capacity,
        calendars: C is Nested<Calendar>
    ) {
        let (tasks, demands, mut calendars) = (list(&tasks)?, list(&demands)?, list(&calendars)?);
        // One calendar stands for that of each task.
        if let [each] = &calendars[..] {
            calendars = vec![each.clone(); tasks.len()];
        }
        match capacity.level()? {
            Level::Constant(level) => expr::cumulative_while_open(tasks, demands, level, calendars),
            Level::Steps(steps) => expr::cumulative_while_open(tasks, demands, steps, calendars),
        }
    }
}
