//! A way to a far state, found as an operator would: set each variable that the goal asks for, after setting in turn
//! those that its events ask for. It is quick where devices take turns, and may fail anywhere.

use rustc_hash::FxHashMap;

use super::diagrams::{Bdd, BooleanFunction, Bounded, Way, Work, without};
use super::space::Space;
use crate::design::VariableId;
use crate::model::EventId;

/// Variables with more values are not steered.
const MOST_VALUES: usize = 32;
/// The goals and subgoals of one plan.
const MOST_GOALS: usize = 1_500;
const ATTEMPTS: usize = 6;
const DEEPEST: usize = 40;

/// An event that can take a variable from one value to another, by their indices.
#[derive(Clone, Copy)]
struct Change {
    from: usize,
    event: EventId,
    to: usize,
}

pub struct Planner<'a> {
    space: &'a Space<'a>,
    work: &'a Work<'a>,
    reached: &'a Bdd,
    changes: FxHashMap<VariableId, Vec<Change>>,
    goals_left: usize,
    rng: fastrand::Rng,
    /// The variables that are being set, each for the sake of the one before.
    busy: Vec<VariableId>,
    state: Vec<bool>,
    plan: Vec<EventId>,
}

impl<'a> Planner<'a> {
    /// `reached` tells which goals are worth trying.
    pub fn new(space: &'a Space<'a>, work: &'a Work<'a>, reached: &'a Bdd, state: Vec<bool>) -> Self {
        let (changes, busy, plan) = Default::default();
        Self { space, work, reached, changes, goals_left: 0, rng: fastrand::Rng::with_seed(0), busy, state, plan }
    }

    fn index(&self, variable: VariableId, state: &[bool]) -> usize {
        self.space.encoder.bits[variable.0].clone().fold(0, |index, bit| 2 * index + usize::from(state[bit as usize]))
    }

    fn having(&self, variable: VariableId, index: usize) -> Bounded<Bdd> {
        self.work.number(self.space.encoder.bits[variable.0].clone(), index, false)
    }

    pub fn plan(mut self, goal: &Bdd) -> Option<Vec<EventId>> {
        let start = self.state.clone();
        for _ in 0..ATTEMPTS {
            (self.goals_left, self.state, self.plan) = (MOST_GOALS, start.clone(), Vec::new());
            if self.achieve(goal).ok()? {
                return Some(self.plan);
            }
        }
        None
    }

    /// Says whether it got there.
    fn achieve(&mut self, goal: &Bdd) -> Bounded<bool> {
        let Self { space, work, reached, .. } = *self;
        let mut variables: Vec<VariableId> =
            work.support(goal)?.iter().map(|&bit| space.encoder.owners[bit as usize]).collect();
        variables.dedup();
        let mut pinned = work.singleton(&self.state, &space.encoder.bits_of(self.busy.iter().copied()))?.and(goal)?;
        for _ in 0..8 + 4 * variables.len() {
            let mut wanted = self.state.clone();
            if work.contains(goal, &self.state)? {
                return Ok(true);
            } else if self.goals_left == 0 || self.busy.len() > DEEPEST || !work.pick(reached, &pinned, &mut wanted)? {
                return Ok(false);
            }
            self.goals_left -= 1;
            let differs = |variable: &VariableId| self.index(*variable, &wanted) != self.index(*variable, &self.state);
            let mut wrong: Vec<VariableId> = variables.iter().copied().filter(differs).collect();
            // Where setting one undoes another, a different order may help. What cannot be undone comes last.
            self.rng.shuffle(&mut wrong);
            for &variable in &wrong {
                self.changes.insert(variable, self.changes(variable)?);
            }
            wrong.sort_by_key(|it| !self.changes[it].iter().any(|change| change.from == self.index(*it, &wanted)));
            let given_up = work.singleton(&wanted, &space.encoder.bits_of(wrong.iter().copied()))?;
            let mut has_moved = false;
            for variable in wrong {
                if !has_moved && !self.busy.contains(&variable) {
                    has_moved = self.approach(variable, self.index(variable, &wanted))?;
                }
            }
            if !has_moved {
                pinned = without(&pinned, &given_up)?;
            }
        }
        Ok(false)
    }

    /// Takes `variable` one change nearer to the value of index `wanted`, or else changes nothing.
    fn approach(&mut self, variable: VariableId, wanted: usize) -> Bounded<bool> {
        let (space, work, changes) = (self.space, self.work, self.changes(variable)?);

        let mut distances = FxHashMap::from_iter([(wanted, 0)]);
        for distance in 0..MOST_VALUES {
            for change in changes.iter().filter(|it| distances.get(&it.to) == Some(&distance)).collect::<Vec<_>>() {
                distances.entry(change.from).or_insert(distance + 1);
            }
        }
        let (now, mut options) = (self.index(variable, &self.state), Vec::new());
        for change in
            changes.iter().filter(|it| it.from == now && distances.get(&it.to).is_some_and(|to| *to < distances[&now]))
        {
            let ready = work.image(
                &self.having(variable, change.to)?,
                space.relation(change.event),
                Way::Backward,
                &self.having(variable, now)?,
            )?;
            options.push((!work.contains(&ready, &self.state)?, change.event, ready));
        }
        options.sort_by_key(|option| option.0);
        for (_, event, ready) in options {
            let (state, length) = (self.state.clone(), self.plan.len());
            self.busy.push(variable);
            let is_ready = self.achieve(&ready)?;
            self.busy.pop();
            if is_ready && space.advance(work, &mut self.state, &[event])? {
                self.plan.push(event);
                return Ok(true);
            }
            self.state = state;
            self.plan.truncate(length);
        }
        Ok(false)
    }

    fn changes(&self, variable: VariableId) -> Bounded<Vec<Change>> {
        let Self { space, work, .. } = *self;
        let size = space.encoder.network.variables[variable.0].domain.size();
        if let Some(known) = self.changes.get(&variable) {
            return Ok(known.clone());
        }
        let values = (0..size).filter(|_| size <= MOST_VALUES).map(|index| self.having(variable, index));
        let (values, mut changes) = (values.collect::<Bounded<Vec<_>>>()?, Vec::new());
        for event in space.writing(&space.encoder.bits_of([variable])) {
            for (to, value) in values.iter().enumerate() {
                let sources = work.before(space.relations(&[event])[0], value)?;
                for from in (0..size).filter(|&from| from != to) {
                    changes.extend(work.meets(&sources, &values[from])?.then_some(Change { from, event, to }));
                }
            }
        }
        Ok(changes)
    }
}
