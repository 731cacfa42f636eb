//! The synchronous half of the work: the closed loop, and the conditions and guarantees for one link.

use super::{CheckOptions, Engine};
use crate::conditions::guarantees::{self, Guarantees};
use crate::conditions::{Condition, Effort, Explicit, Modular, Outcomes, Scope};
use crate::engines::closed_loop::{ClosedLoop, Lockstep};
use crate::engines::safety::live_events;
use crate::model::{EventId, Limit, Link, Model, Stage};
use crate::search::Limits;
use crate::semantics::BufferedLoop;

/// The largest closed loop that is enumerated unasked, and the largest when the explicit engine is asked for.
const AUTO_STATES: usize = 2_000_000;
const EXPLICIT_STATES: usize = 20_000_000;
/// The modular engine does not build the closed loop, but takes the live events from one of so many states.
const SMALL_STATES: usize = 5_000;

/// What does not depend on the link.
pub struct Synchronous<'a> {
    pub model: &'a Model,
    pub lockstep: &'a Lockstep,
    pub closed_loop: Option<ClosedLoop<'a>>,
    /// What kept the closed loop from being enumerated.
    pub limit: Option<Limit>,
    /// Never `Auto`.
    pub engine: Engine,
    /// The user's, less the memory of the closed loop.
    pub limits: Limits,
}

impl<'a> Synchronous<'a> {
    pub fn new(model: &'a Model, lockstep: &'a Lockstep, engine: Engine, limits: &Limits) -> Self {
        limits.monitor.begin(Stage::ClosedLoop);
        let mut budget = limits.budget(if engine == Engine::Explicit { EXPLICIT_STATES } else { AUTO_STATES });
        // The searches that follow need room beside it.
        budget.memory = budget.memory / 4 * 3;
        let enumerated = (engine != Engine::Modular).then(|| ClosedLoop::new(model, lockstep, budget));
        let limit = enumerated.as_ref().and_then(|result| result.as_ref().err().copied());
        let closed_loop = enumerated.and_then(Result::ok);
        let engine =
            if closed_loop.is_some() || engine == Engine::Explicit { Engine::Explicit } else { Engine::Modular };
        let used = closed_loop.as_ref().map_or(0, |closed| closed.bytes());
        let limits = Limits { max_memory: limits.max_memory.saturating_sub(used), ..limits.clone() };
        Self { model, lockstep, closed_loop, limit, engine, limits }
    }

    /// The events that can still happen from every state, if the closed loop is enumerated or small.
    pub fn live_events(&self) -> Option<Vec<EventId>> {
        let live = |closed: &ClosedLoop| live_events(closed, self.model.events.len());
        let small = || ClosedLoop::new(self.model, self.lockstep, self.limits.at_most(SMALL_STATES)).ok();
        self.closed_loop.as_ref().map(live).or_else(|| self.limit.is_none().then(small)?.as_ref().map(live))
    }
}

pub struct Screening<'a> {
    pub scope: Scope<'a>,
    pub outcomes: Outcomes,
    pub guarantees: Guarantees,
}

impl<'a> Screening<'a> {
    /// The modular engine works hard only on the conditions that could still guarantee what `options` ask.
    pub fn new(synchronous: &'a Synchronous<'a>, link: &'a Link, options: &CheckOptions) -> Self {
        let Synchronous { model, lockstep, limits, .. } = synchronous;
        limits.monitor.begin(Stage::Conditions);
        let scope =
            Scope { closed_loop: synchronous.closed_loop.as_ref(), ..Scope::new(model, link, lockstep, limits) };
        if synchronous.engine == Engine::Explicit {
            let engine = Explicit(scope);
            let outcomes = Outcomes::decide(&scope, &engine);
            return Self { scope, guarantees: Guarantees::derive(&scope, &engine, &outcomes), outcomes };
        }
        let mut engine = Modular::new(scope, Effort::Quick);
        let outcomes = Outcomes::decide(&scope, &engine);
        let mut screening = Self { scope, guarantees: Guarantees::derive(&scope, &engine, &outcomes), outcomes };
        engine.effort = Effort::Full;
        let mut tried = Vec::new();
        while let Some(next) = screening.next_to_retry(options, &tried) {
            tried.push(next);
            screening.outcomes.retry(&engine, next);
            screening.guarantees = Guarantees::derive(&scope, &engine, &screening.outcomes);
        }
        screening
    }

    /// The first undecided condition of the route that has the fewest, unless there is a guarantee already.
    fn next_to_retry(&self, options: &CheckOptions, tried: &[Condition]) -> Option<Condition> {
        let Self { scope, outcomes, guarantees } = self;
        if guarantees.route(options.method, options.require).is_some() {
            return None;
        }
        let open = |needs: &[Condition]| needs.iter().copied().filter(|&need| outcomes.holds(need).is_none()).collect();
        let is_untried = |open: &Vec<Condition>| !open.is_empty() && open.iter().all(|need| !tried.contains(need));
        let routes = guarantees::candidate_routes(scope, outcomes, options.method, options.require);
        let fewest = routes.iter().map(|route| open(route.needs)).filter(is_untried).min_by_key(Vec::len)?;
        Some(fewest[0])
    }

    pub fn system(&self) -> BufferedLoop<'a> {
        BufferedLoop { model: self.scope.model, link: self.scope.link }
    }
}
