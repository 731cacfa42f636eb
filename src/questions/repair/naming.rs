//! What the repair found, in the user's names.

use rustc_hash::FxHashMap;

use crate::engines::repair::{self, Chain, Change, Follower, Goal, Obstruction, Reason};
use crate::model::{Automaton, Event, EventId, Model, Side, Step};
use crate::questions::findings::{
    Blame, Blocker, BlockerKind, Parting, PartingKind, Removal, RemovalReason, Repair, RepairedSupervisor, RunStep,
    Wait,
};

pub fn summary(model: &Model, automaton: &Automaton) -> RepairedSupervisor {
    let edges = automaton.transitions().map(|(from, event, to)| (from.0, model.name(event).to_owned(), to.0));
    RepairedSupervisor {
        states: Some(automaton.state_count()),
        transitions: Some(automaton.transition_count()),
        edges: Some(edges.collect()),
        ..RepairedSupervisor::default()
    }
}

pub fn wait(model: &Model, change: &Change) -> Wait {
    let name = |event: Option<EventId>| event.map(|event| model.name(event).to_owned());
    let (commands, trace) = (model.names(&change.commands), model.names(&change.trace));
    Wait { after: name(change.after), awaited: name(change.awaited), commands, trace }
}

pub fn blame(model: &Model, chain: &Chain) -> Blame {
    let removal = |(trace, reason): &(Vec<EventId>, Reason)| Removal {
        trace: model.names(trace),
        reason: match reason {
            Reason::Start => RemovalReason::Start,
            Reason::Responses(responses) => RemovalReason::Responses { responses: model.names(responses) },
            Reason::Race { command, responses } => {
                RemovalReason::Race { command: model.name(*command).to_owned(), responses: model.names(responses) }
            }
            Reason::OutOfReach(Goal::Marked) => RemovalReason::OutOfReach { event: None },
            Reason::OutOfReach(Goal::Event(event)) => {
                RemovalReason::OutOfReach { event: Some(model.name(*event).into()) }
            }
        },
    };
    let blocker = |obstruction: Obstruction| {
        let (kind, named) = match obstruction {
            Obstruction::Side(Side::Plant, component) => (BlockerKind::Plant, component),
            Obstruction::Side(Side::Supervisor, component) => (BlockerKind::Supervisor, component),
            Obstruction::Requirement(name, place) => (BlockerKind::Requirement, Some((name, place))),
        };
        let (name, place) = named.unzip();
        Blocker { kind, name, place }
    };
    let obstacle = chain.obstruction.clone().map(blocker);
    Blame { events: Vec::new(), chain: chain.reasons.iter().map(removal).collect(), obstacle }
}

/// Events whose chains end alike share the first one.
pub fn add_blame(blames: &mut Vec<Blame>, model: &Model, event: Option<EventId>, chain: &Chain) {
    let (new, event) = (blame(model, chain), event.map(|event| model.name(event).to_owned()));
    let ends_alike = |known: &&mut Blame| {
        known.chain.last().map(|last| &last.reason) == new.chain.last().map(|last| &last.reason)
            && (&known.obstacle, known.events.is_empty()) == (&new.obstacle, event.is_none())
    };
    match blames.iter_mut().find(ends_alike) {
        Some(known) => known.events.extend(event),
        None => blames.push(Blame { events: Vec::from_iter(event), ..new }),
    }
}

/// For the fault with the shortest story, and a broken requirement if there is one.
pub fn parting(found: &Repair, events: &[Event], supervisor: &mut impl Follower) -> Option<Parting> {
    let faults = found.before.faults.iter().enumerate();
    let (fault, told) = faults.min_by_key(|(_, fault)| (fault.kind, fault.run.steps.len()))?;
    let numbers: FxHashMap<&str, usize> = events.iter().map(|event| event.name.as_str()).zip(0..).collect();
    let step = |step: &RunStep| {
        Some(Step { side: step.side, action: step.action, event: EventId::new(*numbers.get(step.event.as_str())?) })
    };
    let steps: Vec<Step> = told.run.steps.iter().map(step).collect::<Option<_>>()?;
    let (kind, step, awaited) = match repair::parting(&steps, found.link != found.options.link, supervisor) {
        Some(repair::Parting::Waits { step, awaited }) => (PartingKind::Waits, Some(step), awaited),
        Some(repair::Parting::KeptInOrder { step }) => (PartingKind::KeptInOrder, Some(step), None),
        None => (PartingKind::GoesOn, None, None),
    };
    let awaited = awaited.map(|event| events[event.index()].name.clone());
    Some(Parting { fault, kind, step, awaited, at_the_latest: false })
}
