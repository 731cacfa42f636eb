//! The control objective of a loop: the requirements that watch the plant, and the goals.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fault::{FaultId, FaultKind};
use crate::model::{Composition, Deployed, EventId, InputError, Model, Requirement, StateId, args, nearest, quoted};
use crate::system::{Rule, System};

#[derive(Clone, Debug)]
pub struct Objective<'a> {
    /// Without those that the user left out.
    pub requirements: Vec<&'a Requirement>,
    /// Their automata, which block each step into a forbidden state; then those that only mark.
    pub watchers: Composition,
    /// The requirement of each watcher that has one.
    pub owners: Vec<usize>,
    /// The live events, sorted. Where they are not known there are none, and no search settles `dying`.
    pub live: Option<Vec<EventId>>,
    pub allowed: Vec<FaultKind>,
    /// Per event, the response that acknowledges it.
    acknowledgements: Vec<Option<EventId>>,
    /// The events from this one on are acknowledgements.
    own_events: usize,
}

impl<'a> Objective<'a> {
    /// Each name in `allow` is a kind of fault or a requirement.
    pub fn new(model: &'a Model, deployed: Option<&Deployed>, allow: &[String]) -> Result<Self, InputError> {
        let allowable = || FaultKind::ALL.into_iter().filter(|&kind| kind != FaultKind::Broken);
        let mut allowed = Vec::new();
        let mut requirements: Vec<&Requirement> = model.requirements.iter().collect();
        for name in allow {
            // A kind wins over a requirement of the same name: leaving out both would accept more than was meant.
            if let Some(kind) = allowable().find(|&kind| args::word(kind) == *name) {
                allowed.push(kind);
            } else if model.requirements.iter().any(|requirement| requirement.name == *name) {
                requirements.retain(|requirement| requirement.name != *name);
            } else {
                return Err(unknown(name, model));
            }
        }
        let (mut automata, mut owners) = (Vec::new(), Vec::new());
        for (index, requirement) in requirements.iter().enumerate() {
            for watcher in requirement.watchers.as_ref().map_err(|error| unwatchable(requirement, error))? {
                let forbids = watcher.has_forbidden_states();
                automata.push(if forbids { Arc::new(watcher.without_forbidden_states()) } else { watcher.clone() });
                owners.push(index);
            }
        }
        automata.extend(model.markings.iter().cloned());
        let events = deployed.map_or(model, |deployed| &deployed.model).events.len();
        let mut acknowledgements = vec![None; events];
        for &(command, response) in deployed.iter().flat_map(|deployed| &deployed.acknowledgements) {
            acknowledgements[command.index()] = Some(response);
        }
        let watchers = Composition::new(automata, events);
        Ok(Self {
            requirements,
            watchers,
            owners,
            live: None,
            allowed,
            acknowledgements,
            own_events: model.events.len(),
        })
    }

    /// One for each of its requirements.
    pub fn rules<'s>(&self, system: &'s System) -> Vec<&'s Rule> {
        let names: FxHashSet<&str> = self.requirements.iter().map(|requirement| requirement.name.as_str()).collect();
        let all = system.outline.requirements.iter().zip(&system.rules);
        let asked = all.filter(|(requirement, _)| names.contains(requirement.name.as_str()));
        asked.map(|(_, rule)| rule.as_ref().expect("a requirement that cannot be watched was refused")).collect()
    }

    /// Whether this fault counts, because its kind was not allowed.
    pub fn counts(&self, id: FaultId) -> bool {
        !self.allowed.contains(&id.kind())
    }

    #[inline]
    pub fn acknowledgement(&self, command: EventId) -> Option<EventId> {
        self.acknowledgements[command.index()]
    }

    pub fn is_acknowledgement(&self, event: EventId) -> bool {
        event.index() >= self.own_events
    }

    pub fn has_acknowledgements(&self) -> bool {
        self.acknowledgements.len() > self.own_events
    }

    /// The watchers that block `event`, where `state` gives the state of each.
    pub fn blockers(&self, event: EventId, state: impl Fn(usize) -> StateId) -> impl Iterator<Item = usize> {
        let watching = self.watchers.owners(event).iter().copied().filter(|&watcher| watcher < self.owners.len());
        watching.filter(move |&watcher| self.watchers.components()[watcher].step(state(watcher), event).is_none())
    }

    /// The watchers whose first state is forbidden.
    pub fn forbidding_the_start(&self) -> impl Iterator<Item = usize> {
        (0..self.owners.len()).filter(|&watcher| self.watchers.components()[watcher].state(StateId::INITIAL).forbidden)
    }
}

fn unknown(name: &str, model: &Model) -> InputError {
    let names = || model.requirements.iter().map(|requirement| requirement.name.as_str());
    if name == "broken" {
        return InputError::new(
            "--allow broken would accept every requirement's fault",
            format!("name the requirements to leave out: {}", quoted(names())),
        );
    }
    let remedy = match nearest(name, ["stale", "blocking", "dying"].into_iter().chain(names())) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("give stale, blocking, dying, or one of {}", quoted(names())),
    };
    InputError::new(format!("--allow names `{name}`, which is neither a kind of fault nor a requirement"), remedy)
}

fn unwatchable(requirement: &Requirement, error: &InputError) -> InputError {
    let remedy = format!("{}; or leave the requirement `{}` out with --allow", error.remedy, requirement.name);
    InputError { remedy, ..error.clone() }
}
