//! The chain from a removal back to a race, a forbidden response, or a goal that lockstep cannot reach either.

use super::ceiling::{Cause, Ceiling};
use super::goals::Goal;
use super::permitted::{Blocker, Permitted};
use crate::model::{EventId, Place, Side, StateId};

/// Why something cannot be kept in one state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A requirement forbids the first state.
    Start,
    /// The plant can send these, one after the other.
    Responses(Vec<EventId>),
    /// While the command is on its way, the plant can send the responses.
    Race {
        command: EventId,
        responses: Vec<EventId>,
    },
    OutOfReach(Goal),
}

/// Who rules out the last event of a chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstruction {
    Side(Side, Option<(String, Place)>),
    Requirement(String, Place),
}

/// Each reason follows from the next, and comes with a shortest trace to its state.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    pub reasons: Vec<(Vec<EventId>, Reason)>,
    pub obstruction: Option<Obstruction>,
}

#[derive(Clone, Copy)]
enum Item {
    State(StateId),
    Transition(StateId, EventId),
}

impl Ceiling<'_> {
    /// Why it is empty.
    pub fn blame_start(&self) -> Chain {
        self.chain(Item::State(StateId::INITIAL))
    }

    /// Why it has no transition of `event`, though one is permitted.
    pub fn blame_loss(&self, event: EventId) -> Chain {
        let permitted = self.permitted;
        let first = permitted.state_ids().find(|&state| permitted.step(state, event).is_some());
        let path = first.map(|state| [permitted.trace(state), vec![event]].concat()).unwrap_or_default();
        self.first_removed(StateId::INITIAL, &path, u32::MAX).map(|item| self.chain(item)).unwrap_or_default()
    }

    /// What was removed first along `path`, before `time`.
    fn first_removed(&self, mut state: StateId, path: &[EventId], time: u32) -> Option<Item> {
        for &event in path {
            let number = self.permitted.number(state, event)?;
            if self.transitions[number].is_some_and(|removal| removal.time < time) {
                return Some(Item::Transition(state, event));
            }
            state = self.permitted.transition(state, number).1;
        }
        None
    }

    fn chain(&self, first: Item) -> Chain {
        let (permitted, mut chain) = (self.permitted, Chain::default());
        let (mut next, mut follows_directly) = (Some(first), false);
        while let Some(item) = next {
            let (state, removal) = match item {
                Item::State(state) => (state, self.states[state.index()]),
                Item::Transition(state, event) => {
                    let Some(number) = permitted.number(state, event) else {
                        chain.obstruction = Some(obstruction(permitted, permitted.blocker(state, event)));
                        break;
                    };
                    (state, self.transitions[number])
                }
            };
            let removal = removal.expect("a cause was removed before its effect");
            let after = |event| permitted.step(state, event).expect("the transition is permitted");
            let reason;
            (reason, next) = match (removal.cause, item) {
                (Cause::Target, Item::Transition(_, event)) => {
                    follows_directly &= !permitted.is_command(event);
                    next = Some(Item::State(after(event)));
                    continue;
                }
                (Cause::Race(response), Item::Transition(_, command)) => {
                    let race = Reason::Race { command, responses: vec![response] };
                    (race, Some(Item::Transition(after(response), command)))
                }
                (Cause::Response(response), _) => {
                    (Reason::Responses(vec![response]), Some(Item::Transition(state, response)))
                }
                (Cause::OutOfReach(goal), _) => {
                    (Reason::OutOfReach(goal), self.first_removed(state, &self.way_to(goal, state), removal.time))
                }
                (Cause::Start | Cause::Target | Cause::Race(_), _) => {
                    let watcher = permitted.objective.forbidding_the_start().next();
                    let blocker = watcher.map(|watcher| Blocker::Requirement(permitted.objective.owners[watcher]));
                    chain.obstruction = blocker.map(|blocker| obstruction(permitted, blocker));
                    (Reason::Start, None)
                }
            };
            match (chain.reasons.last_mut().filter(|_| follows_directly), reason) {
                (Some((_, Reason::Responses(earlier))), Reason::Responses(more))
                | (Some((_, Reason::Race { responses: earlier, .. })), Reason::Race { responses: more, .. }) => {
                    earlier.extend(more);
                }
                (_, reason) => chain.reasons.push((permitted.trace(state), reason)),
            }
            follows_directly = true;
        }
        chain
    }

    /// A shortest permitted way. It is empty if there is none.
    fn way_to(&self, goal: Goal, start: StateId) -> Vec<EventId> {
        let permitted = self.permitted;
        let way = match goal {
            Goal::Marked => permitted.path(start, |_| true, |state| permitted.marked[state.index()]),
            Goal::Event(event) => {
                let way = permitted.path(start, |_| true, |state| permitted.step(state, event).is_some());
                way.map(|way| [way, vec![event]].concat())
            }
        };
        way.unwrap_or_default()
    }
}

impl Permitted<'_> {
    /// The first response that the plant can send and the supervisor does not accept.
    pub fn ill_posed(&self) -> Option<Chain> {
        let refusal = |(state, response): (StateId, &Option<EventId>)| {
            let blocker = self.blocker(state, (*response)?);
            matches!(blocker, Blocker::Side(Side::Supervisor, _)).then(|| Chain {
                reasons: vec![(self.trace(state), Reason::Responses(Vec::from_iter(*response)))],
                obstruction: Some(obstruction(self, blocker)),
            })
        };
        self.state_ids().zip(&self.unaccepted).find_map(refusal)
    }
}

fn obstruction(permitted: &Permitted, blocker: Blocker) -> Obstruction {
    match blocker {
        Blocker::Side(side, component) => {
            let component = component.map(|index| &permitted.model.side(side).components()[index]);
            Obstruction::Side(side, component.map(|it| (it.name.clone(), it.place.clone())))
        }
        Blocker::Requirement(index) => {
            let requirement = permitted.objective.requirements[index];
            Obstruction::Requirement(requirement.name.clone(), requirement.place.clone())
        }
    }
}
