//! The builder's calls that add search phases.

use std::sync::Arc;

use super::plan::{Phase, ValueChoice, VariableOrder};
use super::{Builder, Condition, Error, Expr};
use crate::domain::Store;
use crate::view::Affine;

impl Builder {
    /// Adds a search phase. Phases run in order, then whatever is left unfixed.
    ///
    /// ```
    /// use arcwise::{Builder, search::{ValueChoice, VariableOrder}};
    ///
    /// let mut builder = Builder::new();
    /// let x = builder.int(0..=9)?;
    /// builder.branch([x], VariableOrder::InputOrder, ValueChoice::Max)?;
    /// assert_eq!(builder.build(move |solution| solution.value(x)).solve().solution, Some(9));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`post`](Self::post).
    #[track_caller]
    pub fn branch(
        &mut self,
        list: impl IntoIterator<Item: Into<Expr>>,
        order: VariableOrder,
        choice: ValueChoice,
    ) -> Result<(), Error> {
        let list = list.into_iter();
        let mut views = Vec::with_capacity(list.size_hint().0);
        for expr in list {
            views.push(self.view(expr)?);
        }
        self.plan.phases.push(Phase::List(views.into(), order, choice));
        Ok(())
    }

    /// Like [`branch`](Self::branch), with no expression in between.
    #[doc(hidden)]
    pub fn branch_on_views(
        &mut self,
        views: Vec<Affine>,
        order: VariableOrder,
        choice: ValueChoice,
    ) -> Result<(), Error> {
        if let Some(&refused) = views.iter().find(|&&view| !self.variables.accepts(view, &self.problem.store))
        {
            self.check(refused)?;
        }
        self.plan.phases.push(Phase::List(views.into(), order, choice));
        Ok(())
    }

    /// Adds a search phase that reads the current domains and returns the alternatives to try, in order,
    /// or none when it is done. Each alternative holds until the search backtracks.
    ///
    /// The search panics if an alternative is ill-formed or has a variable of another model.
    pub fn branch_with(&mut self, phase: impl Fn(&Store) -> Vec<Condition> + Send + Sync + 'static) {
        self.plan.phases.push(Phase::Custom(Arc::new(phase)));
    }
}
