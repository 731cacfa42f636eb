//! The verdict about a system on diagrams: a guarantee, a search from a failed condition, or one from the start.

use std::cell::OnceCell;

use super::exploring::{Exploration, Explored};
use super::listing::FromEachStart;
use super::mirroring::{Mirrored, mirror};
use crate::conditions::{Fault, Flaw, Symbolic};
use crate::model::{EventId, Method, Require, Side, Stage};
use crate::questions::bounds::{RAISED_SHARE, raised_bounds};
use crate::questions::check::engine::Decided;
use crate::questions::directed::{self, LEADS};
use crate::questions::failure::Failure;
use crate::questions::findings::{SearchOutcome, SearchSummary, Technique};
use crate::questions::ladder::{Decision, guaranteed};
use crate::questions::screening::Screening;
use crate::questions::{CheckOptions, evidence};
use crate::semantics::{BufferedLoop, Stepper};
use crate::system::Valuation;

/// Steps tried on single states: to confirm a guarantee, in the search from the start, and from each fault.
const CONFIRMING: usize = 200_000;
const FROM_START: usize = 1_000_000;
const FROM_FAULT: usize = 20_000;
/// A side question gets one in so many.
const SIDE_SHARE: usize = 4;
/// The faults of each failed condition that are acted out.
const FAULTS_TRIED: usize = 12;
/// How many machines away from a fault events are followed, in turn.
const RADII: [usize; 2] = [1, 2];
/// A crossing or an overtaking needs two messages on their way.
const DIRECTED_BOUND: usize = 2;
/// Past so many states of the closed loop, a search from the start gets nowhere.
const SEARCHED_STATES: usize = 100_000;
/// The failing pieces of the plant whose runs are tried in the whole.
const LEADS_TRIED: usize = 16;
/// A search from the start proves something only if it has seen every initial state.
pub const MOST_STARTS: usize = 64;

pub struct Decider<'a> {
    pub engine: Symbolic<'a>,
    pub screening: &'a Screening<'a>,
    pub options: &'a CheckOptions,
    pub mirrored: OnceCell<Mirrored>,
    pub listed: OnceCell<Option<FromEachStart>>,
}

/// One question, and what is known of it so far.
struct Attempt<'a> {
    decider: &'a Decider<'a>,
    stepper: Stepper<'a>,
    method: Method,
    require: Require,
    share: usize,
    decided: Decided,
}

impl Decider<'_> {
    pub fn search(&self, method: Method, require: Require, is_main: bool) -> Result<Decided, Failure> {
        let (stepper, share) = (Stepper::new(&self.engine.spaces.system.network), if is_main { 1 } else { SIDE_SHARE });
        let mut attempt = Attempt { decider: self, stepper, method, require, share, decided: Decided::default() };
        if let technique @ Some(_) = guaranteed(self.screening, method, require) {
            if is_main && self.options.explore && self.options.confirm_states > 0 {
                attempt.out_of_start(Stage::Confirmation, CONFIRMING.min(self.options.confirm_states))?;
            }
            if let Some(violation) = &attempt.decided.witness {
                let kind = violation.kind;
                return Err(Failure::Internal(format!("exploration contradicts the guarantee for {method}: {kind:?}")));
            }
            let decision = Decision { technique, stall: None, stall_free: true, ..attempt.decided.decision };
            return Ok(Decided { decision, ..Decided::default() });
        }
        let (scope, link) = (&self.screening.scope, self.engine.link);
        let is_stored = link.buffer.acts_as_queues() && !link.half_duplex;
        if self.options.explore && method == Method::M1 && is_stored && scope.lockstep.tracks(scope.model) {
            attempt.against_mirrors()?;
        }
        if self.options.explore && attempt.decided.decision.technique.is_none() {
            attempt.out_of_faults()?;
        }
        let is_small = || self.engine.spaces.closed.size().is_ok_and(|size| size.states <= SEARCHED_STATES.into());
        if self.options.explore && attempt.decided.decision.technique.is_none() && is_small() {
            attempt.out_of_start(Stage::Exploration, FROM_START)?;
        }
        Ok(attempt.decided)
    }

    /// The events that are at most `radius` machines away from those of `fault`, in the plant or in the controller.
    fn events_around(&self, fault: &Fault, radius: usize) -> Vec<EventId> {
        let spaces = self.engine.spaces;
        let mut near = std::collections::BTreeSet::from_iter([&fault.events[..], &fault.between].concat());
        for round in 0..radius {
            let space = if round == 0 { spaces.side(Side::Plant) } else { &spaces.closed };
            near.extend(near.clone().into_iter().flat_map(|event| space.rivals(event)));
        }
        near.into_iter().collect()
    }
}

impl Attempt<'_> {
    /// Runs one search, and keeps its witnesses.
    fn search(&mut self, start: &Valuation, plan: impl FnOnce(Exploration) -> Explored) -> Result<Explored, Failure> {
        let Decider { engine: Symbolic { spaces, link }, screening, .. } = *self.decider;
        let (running, closed) =
            (spaces.running(&self.stepper, start), spaces.runner(&self.stepper, &spaces.closed.view, start));
        let (system, method) = (BufferedLoop { model: &running, link }, self.method);
        let explored = plan(Exploration {
            system,
            closed: &closed,
            method,
            require: self.require,
            limits: screening.scope.limits,
        });
        let Decided { decision, witness, stall } = &mut self.decided;
        for (found, kept, told) in [
            (&explored.compared.violation, &mut decision.violation, witness),
            (&explored.compared.stall, &mut decision.stall, stall),
        ] {
            if let (Some(found), None) = (found, &kept) {
                (*told, *kept) = (Some(evidence::violation(system, &closed, method, found)?), Some(found.clone()));
            }
        }
        Ok(explored)
    }

    fn note(&mut self, search: SearchSummary) {
        let decision = &mut self.decided.decision;
        if matches!(search.outcome, SearchOutcome::Violation | SearchOutcome::Complete) {
            decision.technique = Some(search.technique);
            decision.stall_free = search.outcome == SearchOutcome::Complete && decision.stall.is_none();
        }
        decision.searches.push(search);
    }

    fn against_mirrors(&mut self) -> Result<(), Failure> {
        let Decider { engine, screening, options, mirrored, .. } = self.decider;
        if mirrored.get().is_none() {
            screening.scope.limits.monitor.begin(Stage::Abstraction);
            let found = mirror(*engine, options, screening.scope.limits)?;
            mirrored.get_or_init(|| found);
        }
        let Mirrored { is_proved, states, leads } = mirrored.get().expect("it was just set");
        let outcome = if *is_proved { SearchOutcome::Complete } else { SearchOutcome::Inconclusive };
        let mut search = SearchSummary {
            technique: Technique::PlantMirror,
            bound: options.max_bound,
            states: *states,
            outcome,
            limit: None,
        };
        for (piece, found) in leads.iter().take(LEADS_TRIED) {
            let Ok(Some((start, steps))) = piece.consented(*engine, found) else { continue };
            self.search(&start, |exploration| {
                exploration.run(&[steps], piece.events(), options.max_bound, FROM_FAULT)
            })?;
            if self.decided.witness.is_some() {
                (search.technique, search.outcome) = (Technique::DirectedSearch, SearchOutcome::Violation);
            }
            if self.decided.witness.is_some() || self.decided.stall.is_some() {
                break;
            }
        }
        self.note(search);
        Ok(())
    }

    fn out_of_faults(&mut self) -> Result<(), Failure> {
        let Decider { engine, screening, options, .. } = *self.decider;
        screening.scope.limits.monitor.begin_step(Stage::DirectedSearch, DIRECTED_BOUND);
        let shown: Vec<&Fault> = LEADS.iter().filter_map(|&condition| screening.outcomes.fault(condition)).collect();
        let most = FAULTS_TRIED / self.share;
        let further = shown.iter().flat_map(|fault| match fault.flaw {
            Flaw::Shows(pattern) => engine.scan().faults(pattern, most).unwrap_or_default().0,
            Flaw::Cycle => Vec::new(),
        });
        let (bound, budget, mut states) = (options.max_bound.min(DIRECTED_BOUND), FROM_FAULT / self.share, 0);
        for fault in shown.iter().map(|&fault| fault.clone()).chain(further) {
            for radius in RADII {
                let followed = self.decider.events_around(&fault, radius);
                let explored = self.search(&fault.start, |exploration| {
                    exploration.run(&directed::act_out(exploration.system, &fault), &followed, bound, budget)
                })?;
                states += explored.compared.states;
                if self.decided.witness.is_some() {
                    break;
                }
            }
            if self.decided.witness.is_some() || screening.scope.limits.monitor.stopped().is_some() {
                break;
            }
        }
        if states > 0 {
            let outcome =
                if self.decided.witness.is_some() { SearchOutcome::Violation } else { SearchOutcome::Inconclusive };
            self.note(SearchSummary { technique: Technique::DirectedSearch, bound, states, outcome, limit: None });
        }
        Ok(())
    }

    fn out_of_start(&mut self, stage: Stage, steps: usize) -> Result<(), Failure> {
        let Decider { engine: Symbolic { spaces, link }, screening, options, .. } = *self.decider;
        let Ok((starts, are_all)) = spaces.closed.starts(MOST_STARTS) else { return Ok(()) };
        let events: Vec<EventId> = spaces.system.outline.event_ids().collect();
        let raised = raised_bounds(options.max_bound, options.raise_bound && stage == Stage::Exploration);
        for bound in (1..=options.max_bound).chain(raised) {
            let is_raised = bound > options.max_bound;
            let steps = if is_raised { steps / RAISED_SHARE } else { steps };
            screening.scope.limits.monitor.begin_step(stage, bound);
            let technique = Technique::BoundedExploration;
            let mut search =
                SearchSummary { technique, bound, states: 0, outcome: SearchOutcome::Complete, limit: None };
            let (mut held_back, mut is_sure) = (false, are_all && link.buffer.holds_messages());
            for start in &starts {
                let budget = steps / self.share / starts.len();
                let explored =
                    self.search(start, |exploration| exploration.run(&[Vec::new()], &events, bound, budget))?;
                search.states += explored.compared.states;
                search.limit = search.limit.or(explored.compared.limit);
                (held_back, is_sure) = (held_back || explored.compared.held_back, is_sure && explored.is_sure);
                if self.decided.witness.is_some() {
                    break;
                }
            }
            search.outcome = match () {
                () if self.decided.witness.is_some() => SearchOutcome::Violation,
                () if search.limit.is_some() => SearchOutcome::Stopped,
                () if held_back => SearchOutcome::BoundReached,
                () if is_sure => SearchOutcome::Complete,
                () => SearchOutcome::Inconclusive,
            };
            // A search that is too large says no more than the last one did.
            if is_raised && search.outcome == SearchOutcome::Stopped {
                break;
            }
            let goes_on = search.outcome == SearchOutcome::BoundReached;
            self.note(SearchSummary {
                limit: search.limit.filter(|_| search.outcome == SearchOutcome::Stopped),
                ..search
            });
            if !goes_on {
                break;
            }
        }
        Ok(())
    }
}
