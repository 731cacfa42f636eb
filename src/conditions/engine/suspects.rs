//! The places where a fault could be.
//!
//! Whenever the closed loop shows a pattern, some one component shows it too, in its own state and with all others
//! left out (`docs/modular.md`). The one exception is two events that clash only because they share a queue.

use std::collections::BTreeMap;

use super::planner::Goal;
use super::scanner::Scanner;
use super::{Effort, Pairs, Pattern, Scope};
use crate::engines::closed_loop::{ClosedLoop, Lockstep};
use crate::model::{EventId, Part, StateId};

/// Per component. Past it the pattern can still be found, but not ruled out.
const MOST_SUSPECTS: usize = 2_000_000;
const MOST_SUSPECTS_WHEN_QUICK: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Suspect {
    pub focus: Vec<EventId>,
    /// The component that shows the pattern, and the states in which it does.
    pub accused: Option<(usize, Vec<StateId>)>,
}

impl Suspect {
    /// The components that every part for this suspect has.
    pub fn seed(&self, scope: &Scope) -> Vec<usize> {
        match &self.accused {
            Some((component, _)) => vec![*component],
            None => self.focus.iter().filter_map(|&event| scope.lockstep.owners(event).first().copied()).collect(),
        }
    }

    /// What holds in any state with this fault.
    pub fn goal(&self, scope: &Scope, pattern: Pattern) -> Goal {
        let Scope { model, lockstep, .. } = *scope;
        let mut goal = Goal(self.accused.clone().into_iter().collect());
        for &event in &self.focus {
            let direction = model.direction(event);
            match pattern {
                Pattern::Unreceivable => {
                    goal.enable(lockstep, event, lockstep.owners_on(model, direction.sender(), event))
                }
                Pattern::Overtaking(_) => {
                    goal.enable(lockstep, event, lockstep.owners_on(model, direction.receiver(), event))
                }
                Pattern::Clash(_) => goal.enable(lockstep, event, lockstep.owners(event).iter().copied()),
                Pattern::SelfLoop => lockstep.owners(event).iter().for_each(|&owner| {
                    goal.restrict(lockstep, owner, |state| {
                        lockstep.components()[owner].step(state, event) == Some(state)
                    });
                }),
            }
        }
        goal
    }
}

/// The suspects that one component gives, and whether they are all.
pub fn of_component(scope: &Scope, pattern: Pattern, effort: Effort, component: usize) -> (Vec<Suspect>, bool) {
    let automaton = &scope.lockstep.components()[component];
    if matches!(pattern, Pattern::Clash(_)) && automaton.state_ids().all(|state| automaton.edges(state).len() < 2) {
        return (Vec::new(), true);
    }
    let part = part_for(scope, pattern, &[component]);
    let lockstep = Lockstep::new(&part.model);
    let mut budget = scope.limits.at_most(usize::MAX);
    budget.states = automaton.state_count();
    let Ok(closed) = ClosedLoop::new(&part.model, &lockstep, budget) else { return (Vec::new(), false) };
    // A part lists its members before the environment, on each side.
    let own = lockstep.indices(scope.lockstep.home(component))[0];
    let scanner = Scanner::new(pattern, &closed, &part.link, scope.limits);
    let mut found: BTreeMap<Vec<EventId>, Vec<StateId>> = BTreeMap::new();
    let most = if effort == Effort::Full { MOST_SUSPECTS } else { MOST_SUSPECTS_WHEN_QUICK };
    let overflowed = closed.state_ids().any(|state| {
        scanner.scan(state, None, &mut |events| {
            let focus = pattern.focus(events).iter().map(|&event| part.in_whole(event));
            found.entry(focus.collect()).or_default().push(closed.locals(state).of(own));
            found.len() > most
        })
    });
    let suspect = |(focus, mut states): (_, Vec<StateId>)| {
        states.sort_unstable();
        states.dedup();
        Suspect { focus, accused: Some((component, states)) }
    };
    (found.into_iter().map(suspect).collect(), !overflowed)
}

/// The pairs that share a queue and no component.
pub fn of_queues<'a>(scope: &'a Scope, pattern: Pattern) -> impl Iterator<Item = Suspect> + 'a {
    let Scope { link, lockstep, .. } = *scope;
    let concerned = move |direction| link.buffer.is_ordered() && pattern == Pattern::Clash(Pairs::Choice(direction));
    let queues = link.channels.iter().filter(move |channel| concerned(channel.direction));
    let pairs = queues.flat_map(|queue| {
        (0..queue.events.len())
            .flat_map(move |last| queue.events[..last].iter().map(move |&one| [one, queue.events[last]]))
    });
    let apart = move |&[one, other]: &[EventId; 2]| {
        let (ones, others) = (lockstep.owners(one), lockstep.owners(other));
        !ones.is_empty() && !others.is_empty() && !ones.iter().any(|owner| others.contains(owner))
    };
    pairs.filter(apart).map(|pair| Suspect { focus: pair.to_vec(), accused: None })
}

/// The part in which `members` show every fault of the whole that one of them is accused of.
///
/// A message may be overtaken that none of them knows. Where that can matter, because the next one that they do know
/// may be ordered, two such messages on different channels stand for all.
pub fn part_for(scope: &Scope, pattern: Pattern, members: &[usize]) -> Part {
    let Scope { model, link, lockstep, .. } = *scope;
    let mut strangers = Vec::new();
    if let Pattern::Overtaking(direction) = pattern
        && link.buffer.is_ordered()
    {
        let alphabet = || members.iter().flat_map(|&member| lockstep.components()[member].alphabet());
        let queues = alphabet().map(|&event| link.channel(event));
        if queues.filter(|queue| queue.direction == direction).any(|queue| queue.events.len() > 1) {
            let is_stranger = |event: &&EventId| {
                let owners = lockstep.owners(**event);
                !owners.is_empty() && !owners.iter().any(|owner| members.contains(owner))
            };
            let channels = link.channels.iter().filter(|channel| channel.direction == direction);
            strangers.extend(channels.filter_map(|channel| channel.events.iter().find(is_stranger)).take(2));
        }
    }
    lockstep.part(model, link, members, &strangers)
}
