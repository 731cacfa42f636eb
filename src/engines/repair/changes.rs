//! How the repaired supervisor differs from the old one: where it waits, and where it leaves an old witness.

use indexmap::IndexMap;

use crate::model::{Action, Automaton, Composition, Deployed, Direction, EventId, Model, Side, StateId, Step};
use crate::search::Trail;

/// So many states of the two supervisors are compared, and at least so many for each automaton of the new one.
const COMPARED: usize = 20_000;
const COMPARED_EACH: usize = 100;
/// So many states are searched for the response that lets a command go.
const AHEAD: usize = 100;

/// Commands that the old supervisor sends in some state, and the new one does not.
pub struct Change {
    /// The messages of the new supervisor up to the first such state.
    pub trace: Vec<EventId>,
    /// The command that was sent last, or the one whose acknowledgement is awaited.
    pub after: Option<EventId>,
    /// `None` where no response alone lets them go.
    pub awaited: Option<EventId>,
    pub commands: Vec<EventId>,
}

/// Those nearest to the start come first.
pub fn changes(old: &Model, new: &Deployed) -> Vec<Change> {
    let automata = new.model.own_supervisor();
    let is_command = |event: &EventId| new.model.direction(*event) == Direction::Command;
    let mut changes = IndexMap::new();
    for automaton in automata {
        let (mut found, mut next) = (Trail::new((StateId::INITIAL, old.supervisor.initial())), 0);
        while let Some((state, old_state)) = found.get(next).cloned() {
            let is_withheld = |&command: &EventId| {
                automaton.step(state, command).is_none() && old.supervisor.allows(&old_state, command)
            };
            for command in automaton.alphabet().iter().copied().filter(is_command).filter(is_withheld) {
                let (trace, awaited) = (found.path(next), awaited(&new.model, automaton, state, command));
                let acknowledged = new.acknowledgements.iter().find(|pair| Some(pair.1) == awaited).map(|pair| pair.0);
                let after = acknowledged.or(trace.iter().copied().rfind(is_command)).filter(|_| awaited.is_some());
                let change = changes.entry((after, awaited, awaited.is_none().then_some(command)));
                let commands = &mut change.or_insert(Change { trace, after, awaited, commands: Vec::new() }).commands;
                commands.extend((!commands.contains(&command)).then_some(command));
            }
            for &(message, to) in automaton.edges(state) {
                let is_known = message.index() < old.events.len();
                let old_to = if is_known { old.supervisor.step(&old_state, message) } else { Some(old_state.clone()) };
                if let Some(old_to) = old_to.filter(|_| found.len() < COMPARED_EACH.max(COMPARED / automata.len())) {
                    found.insert((to, old_to), next, message);
                }
            }
            next += 1;
        }
    }
    changes.into_values().collect()
}

/// The last of the fewest responses after which `command` is sent. Acknowledgements are preferred.
fn awaited(model: &Model, automaton: &Automaton, state: StateId, command: EventId) -> Option<EventId> {
    let (mut found, mut next) = (Trail::new(state), 0);
    while let Some(&state) = found.get(next).filter(|_| next < AHEAD) {
        let edges = automaton.edges(state).iter().rev();
        for &(response, to) in edges.filter(|edge| model.direction(edge.0) == Direction::Response) {
            if automaton.step(to, command).is_some() {
                return Some(response);
            }
            found.insert(to, next, ());
        }
        next += 1;
    }
    None
}

/// A repaired supervisor, as it follows a run.
pub trait Follower {
    fn acknowledgement(&self, command: EventId) -> Option<EventId>;
    /// Says whether it could.
    fn take(&mut self, message: EventId) -> bool;
    fn awaited(&self, command: EventId) -> Option<EventId>;
}

/// The first step of an old witness that the repaired loop does not take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parting {
    /// The supervisor does not send or take this message yet.
    Waits { step: usize, awaited: Option<EventId> },
    /// This response would have to overtake another.
    KeptInOrder { step: usize },
}

/// The supervisor takes each acknowledgement as early as the run lets it. `None` if it can follow the whole run.
pub fn parting(steps: &[Step], keeps_order: bool, supervisor: &mut impl Follower) -> Option<Parting> {
    // Each with whether it is an acknowledgement.
    let mut responses: Vec<(EventId, bool)> = Vec::new();
    for (step, &Step { side, action, event }) in steps.iter().enumerate() {
        let mut is_held_up = false;
        responses.retain(|&(response, is_answer)| {
            let is_taken = is_answer && !is_held_up && supervisor.take(response);
            is_held_up |= keeps_order && !is_taken;
            !is_taken
        });
        match (side, action) {
            (Side::Plant, Action::Send) => responses.push((event, false)),
            (Side::Plant, Action::Receive) => responses.extend(supervisor.acknowledgement(event).map(|it| (it, true))),
            (Side::Supervisor, Action::Send | Action::Receive) => {
                let waiting = responses.iter().position(|response| response.0 == event);
                if keeps_order && waiting > Some(0) {
                    return Some(Parting::KeptInOrder { step });
                }
                if !supervisor.take(event) {
                    return Some(Parting::Waits { step, awaited: supervisor.awaited(event) });
                }
                waiting.map(|at| responses.remove(at));
            }
        }
    }
    None
}

/// The automata of a repair, in some state.
pub struct Run<'a> {
    deployed: &'a Deployed,
    state: Vec<StateId>,
}

impl<'a> Run<'a> {
    pub fn new(deployed: &'a Deployed) -> Self {
        Self { deployed, state: deployed.model.supervisor.initial() }
    }

    fn supervisor(&self) -> &'a Composition {
        &self.deployed.model.supervisor
    }
}

impl Follower for Run<'_> {
    fn acknowledgement(&self, command: EventId) -> Option<EventId> {
        self.deployed.acknowledgement(command)
    }

    fn take(&mut self, message: EventId) -> bool {
        self.supervisor().advance(&mut self.state, message)
    }

    fn awaited(&self, command: EventId) -> Option<EventId> {
        let owner = self.supervisor().blocker(&self.state, command)?;
        awaited(&self.deployed.model, &self.supervisor().components()[owner], self.state[owner], command)
    }
}
