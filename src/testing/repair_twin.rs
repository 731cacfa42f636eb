//! The ceiling and the repair by their definitions, on sets and lists.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use crate::engines::closed_loop::Lockstep;
use crate::engines::repair::{Goal, Table};
use crate::model::{Direction, EventId, Link, Model, Side, StateId};
use crate::semantics::Objective;

type Transitions = BTreeMap<(usize, EventId), usize>;
/// A state, and each command queue.
type Guess = (usize, Vec<Vec<EventId>>);
type Knowledge = BTreeSet<Guess>;

pub struct Twin<'a> {
    model: &'a Model,
    link: &'a Link,
    marked: Vec<bool>,
    /// Per state, the responses that the plant can send.
    offers: Vec<Vec<EventId>>,
    starts_broken: bool,
    permitted: Transitions,
}

/// The nodes from which one of `goals` can be reached.
fn reaching(edges: &[(usize, usize)], goals: impl Iterator<Item = usize>) -> BTreeSet<usize> {
    let mut found: BTreeSet<usize> = goals.collect();
    loop {
        let more: Vec<usize> =
            edges.iter().filter(|it| found.contains(&it.1) && !found.contains(&it.0)).map(|it| it.0).collect();
        if more.is_empty() {
            return found;
        }
        found.extend(more);
    }
}

fn reachable(transitions: &Transitions) -> BTreeSet<usize> {
    reaching(&transitions.iter().map(|(from, &to)| (to, from.0)).collect::<Vec<_>>(), [0].into_iter())
}

impl<'a> Twin<'a> {
    /// `None` past `most` states.
    pub fn new(model: &'a Model, objective: &Objective, link: &'a Link, most: usize) -> Option<Self> {
        let (lockstep, watchers) = (Lockstep::new(model), objective.watchers.components());
        let starts_broken = objective.forbidding_the_start().next().is_some();
        let (marked, offers, permitted) = Default::default();
        let mut twin = Self { model, link, marked, offers, starts_broken, permitted };
        let mut states = IndexSet::from([(lockstep.initial(), objective.watchers.initial())]);
        while let Some((state, watching)) = states.get_index(twin.marked.len()).cloned() {
            (states.len() <= most).then_some(())?;
            for event in model.event_ids() {
                let followed: Option<Vec<StateId>> =
                    watchers.iter().zip(&watching).map(|(it, &at)| it.follow(at, event)).collect();
                if let Some(next) = lockstep.step(&state, event).zip(followed) {
                    twin.permitted.insert((twin.marked.len(), event), states.insert_full(next).0);
                }
            }
            let mut marking = model.plant.components().iter().zip(&state).chain(watchers.iter().zip(&watching));
            twin.marked.push(marking.all(|(automaton, &at)| automaton.state(at).marked));
            let can_send = |&it: &EventId| !twin.is_command(it) && lockstep.side_allows(model, Side::Plant, &state, it);
            twin.offers.push(model.event_ids().filter(can_send).collect());
        }
        Some(twin)
    }

    fn is_command(&self, event: EventId) -> bool {
        self.model.direction(event) == Direction::Command
    }

    /// `None` where it is empty.
    pub fn ceiling(&self, goals: &[Goal]) -> Option<Transitions> {
        let (mut states, mut left) = (BTreeSet::from_iter(0..self.marked.len()), self.permitted.clone());
        loop {
            let before = (states.len(), left.clone());
            let loses_a_race = |state: usize, command: EventId| {
                let racing = self.offers[state].iter().filter(|&&response| !self.link.is_slow(response));
                racing
                    .filter_map(|&it| before.1.get(&(state, it)))
                    .any(|&next| !before.1.contains_key(&(next, command)))
            };
            left.retain(|&(state, event), _| !self.is_command(event) || !loses_a_race(state, event));
            states.retain(|&state| self.offers[state].iter().all(|&response| left.contains_key(&(state, response))));
            let edges: Vec<(usize, usize)> = left.iter().map(|(from, &to)| (from.0, to)).collect();
            for &goal in goals {
                let meets = |&state: &usize| match goal {
                    Goal::Marked => self.marked[state],
                    Goal::Event(event) => left.contains_key(&(state, event)),
                };
                states = &states & &reaching(&edges, states.iter().copied().filter(meets));
            }
            left.retain(|from, to| states.contains(&from.0) && states.contains(to));
            if before == (states.len(), left.clone()) {
                let reached = reachable(&left);
                left.retain(|from, _| reached.contains(&from.0));
                return (states.contains(&0) && !self.starts_broken).then_some(left);
            }
        }
    }

    /// Those of `goals` that are kept.
    pub fn kept_goals(&self, goals: &[Goal]) -> Vec<Goal> {
        let mut kept = Vec::new();
        for &goal in goals {
            if goal == Goal::Marked || self.ceiling(&[&kept[..], &[goal]].concat()).is_some() {
                kept.push(goal);
            }
        }
        kept
    }
}

pub struct Repairer<'a> {
    pub twin: &'a Twin<'a>,
    pub ceiling: &'a Transitions,
    pub goals: &'a [Goal],
    pub window: usize,
    pub acknowledged: &'a [EventId],
}

impl Repairer<'_> {
    /// Each with its event, and what the supervisor hears of it.
    fn plant_steps(&self, (state, queues): &Guess) -> Vec<(EventId, Option<EventId>, Guess)> {
        let (mut steps, Twin { model, link, .. }) = (Vec::new(), self.twin);
        for (&(_, event), &next) in self.ceiling.iter().filter(|it| it.0.0 == *state) {
            let (channel, mut queues) = (link.channel_of(event).index(), queues.clone());
            if queues[channel].first() == Some(&event) {
                queues[channel].remove(0);
                let answer = EventId::new(model.events.len() + event.index());
                steps.push((event, self.acknowledged.contains(&event).then_some(answer), (next, queues)));
            } else if !self.twin.is_command(event) && (!link.is_slow(event) || queues.concat().is_empty()) {
                steps.push((event, Some(event), (next, queues)));
            }
        }
        steps
    }

    fn sent(&self, guess: &Guess, command: EventId) -> Guess {
        let mut guess = guess.clone();
        guess.1[self.twin.link.channel_of(command).index()].push(command);
        guess
    }

    fn closed(&self, mut guesses: Knowledge) -> Knowledge {
        for _ in 0..self.window {
            let steps: Vec<_> = guesses.iter().flat_map(|guess| self.plant_steps(guess)).collect();
            guesses.extend(steps.into_iter().filter(|step| step.1.is_none()).map(|step| step.2));
        }
        guesses
    }

    fn is_bad(&self, guesses: &Knowledge) -> bool {
        let is_bad = |(state, queues): &Guess| {
            queues.iter().flat_map(|it| it.first()).any(|&head| !self.ceiling.contains_key(&(*state, head)))
        };
        guesses.iter().any(is_bad)
    }

    fn is_send(&self, message: EventId) -> bool {
        message.index() < self.twin.model.events.len() && self.twin.is_command(message)
    }

    fn knowledge(&self, most: usize) -> Option<(IndexSet<Knowledge>, Transitions)> {
        let mut sets = IndexSet::from([Knowledge::from([(0, vec![Vec::new(); self.twin.link.channels.len()])])]);
        let (mut edges, mut next) = (Transitions::new(), 0);
        while let Some(guesses) = sets.get_index(next).cloned() {
            (sets.iter().map(BTreeSet::len).sum::<usize>() <= most).then_some(())?;
            let mut after: BTreeMap<EventId, Knowledge> = BTreeMap::new();
            for (_, message, guess) in guesses.iter().flat_map(|guess| self.plant_steps(guess)) {
                if let Some(message) = message {
                    after.entry(message).or_default().insert(guess);
                }
            }
            if guesses.iter().all(|guess| guess.1.concat().len() < self.window) {
                for command in self.twin.model.event_ids().filter(|&event| self.is_send(event)) {
                    after.insert(command, guesses.iter().map(|guess| self.sent(guess, command)).collect());
                }
            }
            for (message, target) in after.into_iter().filter(|_| !self.is_bad(&guesses)) {
                edges.insert((next, message), sets.insert_full(self.closed(target)).0);
            }
            next += 1;
        }
        Some((sets, edges))
    }

    /// The smallest supervisor and the number of transitions that it keeps, if there is one. `None` past `most` pairs.
    pub fn repair(&self, most: usize) -> Option<Option<(Table, usize)>> {
        let (sets, mut edges) = self.knowledge(most)?;
        let pairs: IndexSet<(usize, Guess)> = sets
            .iter()
            .enumerate()
            .flat_map(|(set, guesses)| guesses.iter().map(move |it| (set, it.clone())))
            .collect();
        let mut left: BTreeSet<usize> = (0..sets.len()).filter(|&set| !self.is_bad(&sets[set])).collect();
        loop {
            let before = left.clone();
            left.retain(|&set| {
                edges.iter().all(|(from, to)| from.0 != set || self.is_send(from.1) || before.contains(to))
            });
            edges.retain(|from, to| before.contains(&from.0) && (!self.is_send(from.1) || before.contains(to)));
            if left != before {
                continue;
            }
            let alive = || pairs.iter().enumerate().filter(|(_, pair)| before.contains(&pair.0));
            let mut steps = Vec::new();
            for (number, (set, guess)) in alive() {
                let own = self
                    .plant_steps(guess)
                    .into_iter()
                    .map(|(_, heard, to)| (heard.map_or(*set, |it| edges[&(*set, it)]), to));
                let sends = edges.iter().filter(|it| it.0.0 == *set && self.is_send(it.0.1));
                let targets = own.chain(sends.map(|(from, &to)| (to, self.sent(guess, from.1))));
                steps.extend(targets.map(|target| (number, pairs.get_index_of(&target).unwrap())));
            }
            for &goal in self.goals {
                let meets = |guess: &Guess| match goal {
                    Goal::Marked => self.twin.marked[guess.0] && guess.1.concat().is_empty(),
                    Goal::Event(event) => self.plant_steps(guess).iter().any(|step| step.0 == event),
                };
                let coreachable = reaching(&steps, alive().filter(|it| meets(&it.1.1)).map(|it| it.0));
                for (_, pair) in alive().filter(|it| !coreachable.contains(&it.0)) {
                    left.remove(&pair.0);
                }
            }
            if left == before {
                break;
            }
        }
        let reached = reachable(&edges);
        let guesses = reached.iter().flat_map(|&set| &sets[set]);
        let kept = guesses.flat_map(|guess| self.plant_steps(guess).into_iter().map(|step| (guess.0, step.0)));
        Some(left.contains(&0).then(|| (smallest(&edges, sets.len()), BTreeSet::from_iter(kept).len())))
    }
}

/// By Moore's rounds, and then numbered breadth first.
fn smallest(edges: &Transitions, states: usize) -> Table {
    let row = |state: usize, classes: &[usize]| -> Vec<(EventId, usize)> {
        edges.iter().filter(|edge| edge.0.0 == state).map(|(from, &to)| (from.1, classes[to])).collect()
    };
    let mut classes = vec![0; states];
    loop {
        let mut rows = IndexSet::new();
        let finer: Vec<usize> = (0..states).map(|state| rows.insert_full(row(state, &classes)).0).collect();
        if std::mem::replace(&mut classes, finer) == classes {
            break;
        }
    }
    let (mut found, mut table) = (IndexSet::from([classes[0]]), Table::new());
    while let Some(class) = found.get_index(table.len()) {
        let own = row(classes.iter().position(|it| it == class).unwrap(), &classes);
        table.push(own.into_iter().map(|(event, to)| (event, found.insert_full(to).0)).collect());
    }
    table
}
