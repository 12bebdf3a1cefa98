//! Puts an instance through presolve.

use std::sync::Arc;

use super::instance::Instance;
use super::options::Strategy;
use crate::domain::Atom;
use crate::model::Phase;
use crate::platform::StopFlag;
use crate::presolve::{Postsolve, PresolveStats, Request, presolve};
use crate::view::{Affine, IntVar};

impl Instance {
    /// Presolve is for searches that learn or choose for themselves. Under a model's own phases, plain search
    /// walks just the tree that they describe. A user's closure reads the variables as they were declared.
    fn wants_presolve(&self) -> bool {
        let has_closure = self.phases.iter().any(|phase| matches!(phase, Phase::Custom(_)))
            || matches!(self.settings.strategy, Strategy::Neighbourhoods(Some(_)));
        !has_closure
            && self.declarations.is_empty()
            && self.settings.presolve.unwrap_or(self.learns || self.is_free())
    }

    /// Replaces the problem by a presolved one, if it is to be and can be. Returns the way back, and what was done.
    pub(super) fn presolve(&mut self, stop: &Arc<StopFlag>) -> Option<(Arc<Postsolve>, PresolveStats)> {
        self.presolve_keeping(&[], stop)
    }

    /// Likewise, keeping dominated and symmetric solutions, so that any from a heuristic can be carried over.
    pub(super) fn presolve_keeping_all(
        &mut self,
        stop: &Arc<StopFlag>,
    ) -> Option<(Arc<Postsolve>, PresolveStats)> {
        self.presolve_for(&[], false, stop)
    }

    /// Likewise, without dropping a solution in favour of one with other values for the `frozen` variables.
    pub(super) fn presolve_keeping(
        &mut self,
        frozen: &[IntVar],
        stop: &Arc<StopFlag>,
    ) -> Option<(Arc<Postsolve>, PresolveStats)> {
        self.presolve_for(frozen, !self.enumerates() && self.is_free(), stop)
    }

    fn presolve_for(
        &mut self,
        frozen: &[IntVar],
        wants_one: bool,
        stop: &Arc<StopFlag>,
    ) -> Option<(Arc<Postsolve>, PresolveStats)> {
        if !self.wants_presolve() {
            return None;
        }
        let own_phases = &self.phases[..self.model_phases];
        let kept: Vec<IntVar> = own_phases.iter().flat_map(Phase::list).map(|x| x.base).collect();
        let asked_about =
            self.assumptions.iter().chain(&self.hints).map(|atom| IntVar::internal(atom.index()));
        let frozen: Vec<IntVar> = asked_about.chain(frozen.iter().copied()).collect();
        let request = Request {
            cost: self.cost,
            given: &self.given,
            visible: &self.solution_vars,
            kept: &kept,
            frozen: &frozen,
            wants_one,
            learns: self.learns,
            has_tiny_limits: self.settings.has_tiny_limits,
            stop,
        };
        let (problem, postsolve, stats) = presolve(&self.problem, &request)?;
        let atoms =
            |atoms: &[Atom]| atoms.iter().map(|&atom| postsolve.atom(atom)).collect::<Option<Vec<_>>>();
        let phase = |phase: &Phase| {
            let Phase::List(list, order, choice) = phase else { return None };
            let views = list.iter().map(|&x| postsolve.view(x)).collect::<Option<Vec<_>>>()?;
            Some(Phase::List(views.into(), *order, *choice))
        };
        let cost = self.cost.map_or(Some(None), |cost| postsolve.view(cost).map(Some))?;
        let (phases, assumptions, mut hints) = (
            own_phases.iter().map(phase).collect::<Option<_>>()?,
            atoms(&self.assumptions)?,
            atoms(&self.hints)?,
        );
        hints.retain(|&hint| !problem.store.entails(hint) && !problem.store.refutes(hint));
        let shown = self.solution_vars.iter().filter_map(|&var| postsolve.view(Affine::of(var)));
        let mut shown: Vec<usize> = shown.map(|x| x.base.index()).filter(|&var| var != 0).collect();
        shown.sort_unstable();
        shown.dedup();
        self.solution_vars = shown.into_iter().map(IntVar::internal).collect();
        (self.problem, self.cost, self.phases) = (Arc::new(problem), cost, phases);
        (self.assumptions, self.hints, self.given) = (assumptions, hints, Vec::new());
        self.add_default_phases();
        Some((Arc::clone(self.postsolve.insert(Arc::new(postsolve))), stats))
    }
}
