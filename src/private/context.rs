//! The builder, with the conditions and the predicate that the current statement stands in.

use std::borrow::Cow;

use arcwise_core::{domain::Store, propagation::Propagator, view::View};

use super::{
    Affine, BoolVar, Calendar, Condition, Domain, Draft, EnumVar, Expr, Fault, Fleet, IntVar, Number, Of,
    Relation, RoutesVar, SetVar, Site, Strength, TaskVar, ToursVar, Value, ValueChoice, VariableOrder, build,
    item_name, sizes,
};

/// Whether a variable is part of a solution.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Solution,
    Helper,
}

/// The name of an array: as it was declared, or with the keys of its outer axes.
pub trait Name {
    fn text(self) -> Cow<'static, str>;
}

impl Name for &'static str {
    fn text(self) -> Cow<'static, str> {
        self.into()
    }
}

impl Name for &String {
    fn text(self) -> Cow<'static, str> {
        self.clone().into()
    }
}

type Body<'a> = Box<dyn FnOnce(&mut Context<'_>) -> Result<(), Fault> + 'a>;

pub struct Context<'a> {
    draft: &'a mut Draft,
    /// The condition of each enclosing `if` on variables.
    assumptions: Vec<Condition>,
    /// The constraints so far of a predicate that is used as a condition.
    collected: Option<Vec<Condition>>,
    role: Role,
    has_helpers: bool,

    strength: Option<Strength>,
}

impl<'a> Context<'a> {
    pub fn new(draft: &'a mut Draft) -> Self {
        Self {
            draft,
            assumptions: Vec::new(),
            collected: None,
            role: Role::Solution,
            has_helpers: false,

            strength: None,
        }
    }

    pub fn at(&mut self, site: &'static Site, loop_values: &[Option<i64>]) {
        self.draft.builder.at(site, loop_values);
    }

    pub fn label(&mut self, label: String) {
        self.draft.builder.label(label);
    }

    /// Returns the strength that held before.
    pub fn set_strength(&mut self, strength: Option<Strength>) -> Option<Strength> {
        std::mem::replace(&mut self.strength, strength)
    }

    pub fn declaring(&mut self, role: Role) {
        self.role = role;
        self.has_helpers |= role == Role::Helper;
    }

    pub fn int(&mut self, domain: &Domain, name: impl Name, subscripts: &[usize]) -> IntVar {
        if domain.is_empty() && self.unconditional().is_err() {
            // Only the condition under which it is declared fails.
            self.post(false.into());
            return self.int(&Domain::interval(0, 0), name, subscripts);
        }
        let is_helper = self.role == Role::Helper;
        let declared = self.draft.attempt(|builder| builder.declare_as(domain, is_helper));

        let var = declared.unwrap_or_else(|| self.draft.builder.placeholder());
        self.draft.builder.name_cell(var, name.text(), subscripts);
        var
    }

    pub fn bool(&mut self, name: impl Name, subscripts: &[usize]) -> BoolVar {
        let is_helper = self.role == Role::Helper;
        let declared = self.draft.attempt(|builder| {
            builder.make_room(1)?;
            Ok(if is_helper { builder.helper_bool() } else { builder.bool() })
        });
        let var = declared.unwrap_or(BoolVar::TRUE);
        self.draft.builder.name_cell(var, name.text(), subscripts);
        var
    }

    pub fn enum_var<E: Value>(
        &mut self,
        domain: &Of<E, Domain>,
        name: impl Name,
        subscripts: &[usize],
    ) -> EnumVar<E> {
        let position = self.int(&domain.0, name, subscripts);
        self.draft.builder.as_enum_var(position)
    }

    pub fn set(&mut self, universe: &Domain, name: impl Name, subscripts: &[usize]) -> Result<SetVar, Fault> {
        let is_helper = self.role == Role::Helper;
        let set = self
            .draft
            .attempt(|builder| builder.declare_set(universe, is_helper))
            .ok_or_else(Fault::of_builder)?;
        let name = item_name(&name.text(), subscripts, None);
        set.members()
            .for_each(|(value, literal)| self.draft.builder.name(literal, format!("{value} in {name}")));
        Ok(set)
    }

    pub fn task(
        &mut self,
        (times, durations): &(Domain, Domain),
        is_optional: bool,
        name: impl Name,
        subscripts: &[usize],
    ) -> Result<TaskVar, Fault> {
        let task = self.draft.attempt(|builder| {
            if is_optional { builder.optional_task(times, durations) } else { builder.task(times, durations) }
        });
        self.named_task(task, is_optional, &item_name(&name.text(), subscripts, None))
    }

    pub fn task_on(
        &mut self,
        times: &Domain,
        work: Number,
        calendar: &Calendar,
        is_optional: bool,
        name: impl Name,
        subscripts: &[usize],
    ) -> Result<TaskVar, Fault> {
        let work = work.value()?;
        let task = self.draft.attempt(|builder| {
            if is_optional {
                builder.optional_task_on(times, work, calendar)
            } else {
                builder.task_on(times, work, calendar)
            }
        });
        self.named_task(task, is_optional, &item_name(&name.text(), subscripts, None))
    }

    fn named_task(&mut self, task: Option<TaskVar>, is_optional: bool, name: &str) -> Result<TaskVar, Fault> {
        let task = task.ok_or_else(Fault::of_builder)?;
        // The end is a view of the start unless the task has a choice.
        if task.present != BoolVar::FALSE {
            self.draft.builder.name(task.end, format!("{name}.end"));
            self.draft.builder.name(task.start, format!("{name}.start"));
            if is_optional {
                self.draft.builder.name(task.present, format!("{name}.present"));
            }
        }
        Ok(task)
    }

    pub fn routes(&mut self, counts: &[Number; 2]) -> Result<RoutesVar, Fault> {
        let [vehicles, places] = sizes(*counts)?;
        self.draft.attempt(|builder| builder.routes(vehicles, places)).ok_or_else(Fault::of_builder)
    }

    pub fn tours(&mut self, fleet: &Fleet, name: impl Name, subscripts: &[usize]) -> Result<ToursVar, Fault> {
        let tours = self.draft.attempt(|builder| builder.tours(fleet)).ok_or_else(Fault::of_builder)?;
        tours.name(&mut self.draft.builder, &item_name(&name.text(), subscripts, None));
        Ok(tours)
    }

    /// A fault once the builder has refused something, to end a declaration that could go on for long.
    pub fn is_sound(&mut self) -> Result<(), Fault> {
        self.draft.attempt(|_| Ok(())).ok_or_else(Fault::of_builder)
    }

    pub(super) fn view(&mut self, expr: Expr) -> Affine {
        let view = self.draft.attempt(|builder| builder.view(expr));
        view.unwrap_or_else(|| Affine::of(self.draft.builder.placeholder()))
    }

    pub(super) fn literal(&mut self, condition: Condition) -> BoolVar {
        self.draft.attempt(|builder| builder.literal(condition)).unwrap_or(BoolVar::TRUE)
    }

    /// The condition with the strength and under the conditions that stand around it.
    fn guarded(&self, mut condition: Condition) -> Condition {
        if let Some(strength) = self.strength {
            condition = condition.with_strength(strength);
        }
        self.assumptions.iter().rev().fold(condition, |inner, outer| build::implies(outer.clone(), inner))
    }

    pub fn post_soft(&mut self, condition: Condition, weight: i64) -> Result<(), Fault> {
        if self.collected.is_some() {
            return Err(Fault::invalid(
                "a predicate with a soft constraint cannot be used as a condition".to_owned(),
            ));
        }
        let guarded = self.guarded(condition);
        self.draft.attempt(|builder| builder.post_soft(guarded, weight));
        Ok(())
    }

    pub fn post(&mut self, condition: Condition) {
        let guarded = self.guarded(condition);
        match &mut self.collected {
            Some(collected) => collected.push(guarded),
            None => _ = self.draft.attempt(|builder| builder.post(guarded)),
        }
    }

    pub fn equal(&mut self, a: impl View, b: impl View) {
        self.draft.attempt(|builder| builder.equal(a, b));
    }

    pub fn not_equal(&mut self, a: impl View, b: impl View) {
        self.draft.attempt(|builder| builder.not_equal(a, b));
    }

    pub fn less_equal(&mut self, a: impl View, b: impl View) {
        self.draft.attempt(|builder| builder.less_equal(a, b));
    }

    /// Relates `Σ terms + constant` to zero.
    pub fn linear(&mut self, terms: &[(i64, Affine)], constant: i64, relation: Relation) {
        self.draft.attempt(|builder| builder.linear(terms, constant, relation));
    }

    pub fn assume(&mut self, condition: Condition) {
        self.assumptions.push(condition);
    }

    pub fn assume_otherwise(&mut self) {
        let negated = self.assumptions.pop().map(build::not);
        self.assumptions.extend(negated);
    }

    pub fn end_assumption(&mut self) {
        self.assumptions.pop();
    }

    /// A fault unless a constraint stated here must hold in every solution.
    pub fn unconditional(&self) -> Result<(), Fault> {
        if self.assumptions.is_empty() && self.collected.is_none() {
            return Ok(());
        }
        Err(Fault::invalid("a predicate that posts a propagator cannot be used as a condition".to_owned()))
    }

    pub fn propagator(&mut self, propagator: impl Propagator) {
        self.draft.attempt(|builder| builder.post_propagator(propagator));
    }

    pub fn objective(&mut self, value: Expr, maximize: bool) {
        self.draft
            .attempt(|builder| if maximize { builder.maximize(value) } else { builder.minimize(value) });
    }

    pub fn branch(&mut self, list: Vec<impl Into<Expr>>, order: VariableOrder, choice: ValueChoice) {
        self.draft.attempt(|builder| builder.branch(list, order, choice));
    }

    pub fn branch_on_views(&mut self, list: Vec<impl View>, order: VariableOrder, choice: ValueChoice) {
        let views = list.into_iter().map(Affine::of).collect();
        self.draft.attempt(|builder| builder.branch_on_views(views, order, choice));
    }

    pub fn branch_with(&mut self, phase: impl Fn(&Store) -> Vec<Condition> + Send + Sync + 'static) {
        self.draft.builder.branch_with(phase);
    }

    /// Runs the body of a predicate as if it stood here.
    pub(super) fn inline(&mut self, body: Body<'_>) -> Result<(), Fault> {
        body(self)
    }

    /// The condition that the body of a predicate holds.
    pub(super) fn collect(&mut self, body: Body<'_>, positive: bool) -> Result<Condition, Fault> {
        let place = self.draft.builder.place();
        let mut inner = Context { collected: Some(Vec::new()), ..Context::new(self.draft) };
        body(&mut inner)?;
        let (conditions, has_helpers) = (inner.collected.unwrap_or_default(), inner.has_helpers);
        self.draft.builder.set_place(place);
        if has_helpers && !positive {
            let message = "a predicate that declares helper variables cannot be negated, compared or counted";
            return Err(Fault::invalid(message.to_owned()));
        }
        self.has_helpers |= has_helpers;
        Ok(build::all(conditions))
    }
}
