//! Replays a counterexample on the plain buffered loop, which shares no code with the packed search.

use indexmap::IndexSet;

use super::pair::{Pair, PairOf};
use super::starving::starves;
use super::{Counterexample, ViolationKind};
use crate::semantics::{BufferedLoop, StateOf};

use crate::model::{Action, EventId, Method, Sides, Step, Steps};

/// The steps that pass the events of `trace` one message at a time.
pub fn lockstep_steps<'a, S: Sides>(
    system: BufferedLoop<'a, S>,
    trace: &'a [EventId],
) -> impl Iterator<Item = Step> + 'a {
    trace.iter().flat_map(move |&event| [Action::Send, Action::Receive].map(|action| system.step(event, action)))
}

/// The pair that violates, and the events at fault: the unexpected one, or those that are missing.
pub struct Replayed<S: Sides> {
    pub pair: PairOf<S>,
    pub events: Vec<EventId>,
}

impl Counterexample {
    /// `None` if the steps cannot be taken, or do not end in this kind of violation.
    pub fn replay<S: Sides>(&self, system: BufferedLoop<S>, lockstep: &S::Side, method: Method) -> Option<Replayed<S>> {
        let unexpected = self.kind == ViolationKind::UnexpectedEvent;
        let (path, last) = self.steps.split_at(self.steps.len().checked_sub(usize::from(unexpected))?);
        let mut pair = Pair::initial(system, lockstep);
        path.iter().all(|&step| pair.advance(system, lockstep, method, step)).then_some(())?;
        let enabled = |event: &EventId| lockstep.allows(&pair.closed, *event);
        let events: Vec<EventId> = match self.kind {
            ViolationKind::UnexpectedEvent => {
                let happens = |step: &&Step| method.shows(**step) && system.allows(&pair.buffered, **step);
                last.iter().filter(happens).map(|step| step.event).filter(|event| !enabled(event)).collect()
            }
            ViolationKind::Starvation => {
                let expected = self.starving.into_iter().filter(enabled);
                expected.filter(|&event| starves(system, method, &pair.buffered, event)).collect()
            }
            ViolationKind::Deadlock | ViolationKind::Refusal => {
                let offered = final_offers(system, method, &pair.buffered)?;
                (offered.is_empty() == (self.kind == ViolationKind::Deadlock)).then_some(())?;
                system.model.outline().event_ids().filter(enabled).filter(|event| !offered.contains(event)).collect()
            }
        };
        (!events.is_empty()).then_some(Replayed { pair, events })
    }
}

/// The events that a state without hidden steps offers. Over wires, those of all states that hidden steps reach.
fn final_offers<S: Sides>(system: BufferedLoop<S>, method: Method, state: &StateOf<S>) -> Option<IndexSet<EventId>> {
    let mut offered = IndexSet::new();
    let mut reached = IndexSet::from([state.clone()]);
    let mut next = 0;
    while let Some(state) = reached.get_index(next).cloned() {
        for step in system.steps(&state) {
            if method.shows(step) {
                offered.insert(step.event);
            } else if !system.link.buffer.holds_messages() {
                let mut target = state.clone();
                system.advance(&mut target, step);
                reached.insert(target);
            } else {
                return None;
            }
        }
        next += 1;
    }
    Some(offered)
}
