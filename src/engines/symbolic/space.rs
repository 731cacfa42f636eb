//! The states of a view, in parts that share no variable. Each part is explored on its own, when it is first needed.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock};

use num_bigint::BigUint;
use rayon::prelude::*;

use super::diagrams::{Bdd, BooleanFunction, Bounded, Relation, Way, Work, without};
use super::encoder::Encoder;
use super::order::independent;
use super::paths::Rings;
use super::transitions::Transition;
use crate::design::VariableId;
use crate::model::{Count, EventId};
use crate::system::{Clause, Valuation, View};

pub struct Space<'a> {
    pub encoder: &'a Encoder<'a>,
    pub view: View,
    pub parts: Vec<Part>,
    /// Per event of the system, if it can occur, with its part.
    transitions: Vec<Option<(Transition, usize)>>,
    never: Transition,
    /// Per variable of the view.
    part_of: Vec<Option<usize>>,
    /// Per bit, the events that write it, and those that use it.
    writers: Vec<Vec<EventId>>,
    users: Vec<Vec<EventId>>,
    /// The steps that exploring one part may take.
    pub steps: u64,
}

pub struct Part {
    pub events: Vec<EventId>,
    /// Sorted.
    pub bits: Vec<u32>,
    pub initial: Bdd,
    /// The states that meet the invariants which are too large to be part of every relation.
    pub fence: Bdd,
    reached: OnceLock<Bounded<Bdd>>,
    pub(super) rings: [Mutex<Rings>; 2],
}

/// A way from an initial state.
#[derive(Clone, Debug)]
pub struct Trace {
    pub start: Valuation,
    pub events: Vec<EventId>,
    pub end: Vec<bool>,
    /// No shorter one leads to the set that was asked for.
    pub shortest: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub states: Count,
    pub transitions: Count,
}

impl<'a> Space<'a> {
    /// The variables of each of `together` end up in one part.
    pub fn new(encoder: &'a Encoder<'a>, view: View, together: &[Clause], steps: u64) -> Bounded<Self> {
        let (diagrams, variables) = (&encoder.diagrams, Vec::from_iter(view.variables.iter().copied()));
        let events: Vec<EventId> = view.events.keys().copied().collect();
        let number = |variable: &VariableId| variables.partition_point(|known| known < variable);
        let mut ties: Vec<Vec<usize>> = events.iter().map(|&it| view.uses(it).iter().map(number).collect()).collect();
        let starts = || view.initial.iter().chain(&view.invariants);
        ties.extend(starts().chain(together).map(|clause| clause.variables.iter().map(number).collect()));
        // The last part has no variable, and takes what uses none.
        let groups = [independent(variables.len(), &ties), vec![Vec::new()]].concat();
        let (mut part_of, mut demands) = (vec![None; encoder.bits.len()], vec![Vec::new(); groups.len()]);
        for (part, group) in groups.iter().enumerate() {
            for &member in group {
                part_of[variables[member].0] = Some(part);
                demands[part].push(encoder.in_domain(variables[member], false)?);
            }
        }
        let part = |tie: &[usize]| tie.first().and_then(|&it| part_of[variables[it].0]).unwrap_or(groups.len() - 1);
        for (clause, tie) in starts().zip(&ties[events.len()..]) {
            demands[part(tie)].push(encoder.holds(clause.predicate)?);
        }
        let mut parts = Vec::new();
        let mut events_of = vec![Vec::new(); groups.len()];
        events.iter().zip(&ties).for_each(|(&event, tie)| events_of[part(tie)].push(event));
        for ((group, demands), events) in groups.iter().zip(demands).zip(events_of) {
            // The narrowest come first, and keep what is built on the way small.
            let initial = demands.iter().try_fold(diagrams.constant(true), |all, demand| all.and(demand))?;
            let rings = Rings::both(&initial, &events).map(Mutex::new);
            let bits = encoder.bits_of(group.iter().map(|&member| variables[member]));
            parts.push(Part { events, bits, initial, fence: diagrams.constant(true), reached: OnceLock::new(), rings });
        }
        for clause in &view.invariants {
            let own = &mut parts[part(&clause.variables.iter().map(number).collect::<Vec<_>>())];
            if clause.is_large {
                own.fence = own.fence.and(&encoder.holds(clause.predicate)?)?;
            }
        }
        let mut transitions = vec![None; events.last().map_or(0, |last| last.index() + 1)];
        let [mut writers, mut users] = [(); 2].map(|()| vec![Vec::new(); encoder.owners.len()]);
        for (&event, tie) in events.iter().zip(&ties) {
            let transition = encoder.transition(&view, event)?;
            transition.relation.written.iter().for_each(|&bit| writers[bit as usize].push(event));
            transition.relation.bits.iter().for_each(|&bit| users[bit as usize].push(event));

            transitions[event.index()] = Some((transition, part(tie)));
        }
        let never = encoder.transition(&View::default(), EventId::new(0))?;
        Ok(Self { encoder, view, parts, transitions, never, part_of, writers, users, steps })
    }

    pub fn events(&self) -> impl Iterator<Item = EventId> {
        self.view.events.keys().copied()
    }

    pub fn transition(&self, event: EventId) -> &Transition {
        self.transitions.get(event.index()).and_then(Option::as_ref).map_or(&self.never, |it| &it.0)
    }

    pub fn relation(&self, event: EventId) -> &Relation {
        &self.transition(event).relation
    }

    /// They hold only for steps that end within the fence, as all reachable states are.
    pub fn relations(&self, events: &[EventId]) -> Vec<&Relation> {
        events.iter().map(|&event| &self.transition(event).unfenced).collect()
    }

    pub fn enabled(&self, event: EventId) -> &Bdd {
        &self.transition(event).enabled
    }

    pub fn writing(&self, bits: &[u32]) -> BTreeSet<EventId> {
        bits.iter().flat_map(|&bit| &self.writers[bit as usize]).copied().collect()
    }

    /// The events that write a bit that `event` uses, or use one that it writes. With all others it commutes.
    pub fn rivals(&self, event: EventId) -> BTreeSet<EventId> {
        let Relation { written, bits, .. } = self.relation(event);
        let mut rivals = self.writing(bits);
        rivals.extend(written.iter().flat_map(|&bit| &self.users[bit as usize]));
        rivals
    }

    /// Whether only a large invariant ties the two. Then they commute wherever each is possible, and one after the other.
    pub fn are_apart(&self, one: EventId, other: EventId) -> bool {
        let [one, other] = [one, other].map(|event| &self.transition(event).unfenced);
        let touches =
            |one: &Relation, other: &Relation| one.written.iter().any(|bit| other.bits.binary_search(bit).is_ok());
        !touches(one, other) && !touches(other, one)
    }

    /// The bits whose end value may depend on the order of the two.
    pub fn contested_bits(&self, one: EventId, other: EventId) -> Vec<u32> {
        let contested = |[own, rival]: [EventId; 2]| {
            let rival = self.view.writes(rival);
            let parties = self.view.parties(own).iter();
            let exposed = parties.filter(|party| party.variables().any(|variable| rival.contains(&variable)));
            exposed.flat_map(|party| party.writes.clone()).collect::<Vec<_>>()
        };
        let mut variables: BTreeSet<VariableId> =
            [[one, other], [other, one]].into_iter().flat_map(contested).collect();
        // Where an event has a choice of moves, any party's guard or an invariant may make it.
        for event in [one, other] {
            if self
                .view
                .parties(event)
                .iter()
                .any(|party| party.may_choose || party.follows && party.shares_a_write(self.view.parties(event)))
            {
                variables.extend(self.view.writes(event));
            }
        }
        self.encoder.bits_of(variables)
    }

    /// The parts in groups, such that the parts of each of `ties` are in one.
    pub fn joined(&self, ties: Vec<Vec<usize>>) -> Vec<BTreeSet<usize>> {
        independent(self.parts.len(), &ties).into_iter().map(BTreeSet::from_iter).collect()
    }

    /// The `sets` in groups that depend on no common part, each with its parts.
    pub fn groups(&self, work: &Work, sets: &[Bdd]) -> Bounded<Vec<(BTreeSet<usize>, Vec<Bdd>)>> {
        let own = |set| Ok(Vec::from_iter(self.parts_of(work, set)?));
        let ties: Vec<Vec<usize>> = sets.iter().map(own).collect::<Bounded<_>>()?;
        let groups = self.joined(ties.clone());
        let mut group_of = vec![0; self.parts.len()];
        groups.iter().enumerate().for_each(|(group, parts)| parts.iter().for_each(|&part| group_of[part] = group));
        let mut groups: Vec<_> = groups.into_iter().map(|parts| (parts, Vec::new())).collect();
        for (set, tie) in sets.iter().zip(&ties) {
            groups[group_of[tie.first().copied().unwrap_or(self.parts.len() - 1)]].1.push(set.clone());
        }
        groups.retain(|group| !group.1.is_empty());
        Ok(groups)
    }

    pub fn part_of_event(&self, event: EventId) -> usize {
        self.transitions.get(event.index()).and_then(Option::as_ref).map_or(self.parts.len() - 1, |it| it.1)
    }

    pub fn part_of_variable(&self, variable: VariableId) -> Option<usize> {
        self.part_of[variable.0]
    }

    pub fn part_of_clause(&self, clause: &Clause) -> usize {
        clause.variables.first().and_then(|variable| self.part_of[variable.0]).unwrap_or(self.parts.len() - 1)
    }

    /// The parts on which `set` depends.
    pub fn parts_of(&self, work: &Work, set: &Bdd) -> Bounded<BTreeSet<usize>> {
        Ok(work.support(set)?.into_iter().filter_map(|bit| self.part_of[self.encoder.owners[bit as usize].0]).collect())
    }

    pub fn has_start(&self) -> bool {
        self.parts.iter().all(|part| part.initial.satisfiable())
    }

    pub fn reached(&self, part: usize) -> Bounded<&Bdd> {
        let (diagrams, Part { initial, events, reached, fence, .. }) = (&self.encoder.diagrams, &self.parts[part]);
        let explore = || diagrams.work(self.steps).closure(initial, &self.relations(events), Way::Forward, fence);
        reached.get_or_init(explore).as_ref().map_err(|limit| *limit)
    }

    pub fn explore(&self) -> Bounded<()> {
        let explored: Vec<_> = (0..self.parts.len()).into_par_iter().map(|part| self.reached(part).map(drop)).collect();
        explored.into_iter().collect()
    }

    /// The reachable states of `parts`, with any values for the rest.
    pub fn reached_in(&self, parts: &BTreeSet<usize>) -> Bounded<Bdd> {
        self.encoder.diagrams.all(parts.iter().map(|&part| self.reached(part).cloned()).collect::<Bounded<Vec<_>>>()?)
    }

    pub fn reaches(&self, work: &Work, set: &Bdd) -> Bounded<bool> {
        Ok(set.satisfiable() && work.meets(&self.reached_in(&self.parts_of(work, set)?)?, set)?)
    }

    /// The first initial state.
    pub fn start(&self, work: &Work) -> Bounded<Vec<bool>> {
        let mut state = vec![false; self.encoder.owners.len()];
        for part in &self.parts {
            work.pick(&part.initial, &work.diagrams.everything, &mut state)?;
        }
        Ok(state)
    }

    /// The first initial states, and whether there are no others.
    pub fn starts(&self, most: usize) -> Bounded<(Vec<Valuation>, bool)> {
        let (starts, are_all) = self.starts_in(&(0..self.parts.len()).collect(), most)?;
        Ok((starts.iter().map(|start| self.encoder.valuation(start)).collect(), are_all))
    }

    /// The same for some of the parts.
    pub fn starts_in(&self, parts: &BTreeSet<usize>, most: usize) -> Bounded<(Vec<Vec<bool>>, bool)> {
        let (work, parts) = (self.encoder.diagrams.unmetered(), || parts.iter().map(|&part| &self.parts[part]));
        let bits = Vec::from_iter(BTreeSet::from_iter(parts().flat_map(|part| &part.bits).copied()));
        let mut left = work.diagrams.all(parts().map(|part| part.initial.clone()))?;
        let (mut starts, mut state) = (Vec::new(), vec![false; self.encoder.owners.len()]);
        while starts.len() < most && work.pick(&left, &left, &mut state)? {
            starts.push(state.clone());
            left = without(&left, &work.singleton(&state, &bits)?)?;
        }
        Ok((starts, !left.satisfiable()))
    }

    /// An initial state in `target`, if there is one.
    pub fn trace_at_start(&self, work: &Work, target: &Bdd) -> Bounded<Option<Trace>> {
        let starts =
            work.diagrams.all(self.parts_of(work, target)?.into_iter().map(|part| self.parts[part].initial.clone()))?;
        if !work.meets(&starts, target)? {
            return Ok(None);
        }
        let mut end = self.start(work)?;
        work.pick(&starts, target, &mut end)?;
        Ok(Some(Trace { start: self.encoder.valuation(&end), events: Vec::new(), end, shortest: true }))
    }

    /// The variables whose value is not the same in all initial states.
    pub fn open_at_start(&self, work: &Work) -> Bounded<Vec<VariableId>> {
        let (start, mut open) = (self.start(work)?, Vec::new());
        for &variable in &self.view.variables {
            let other = work.singleton(&start, &self.encoder.bits_of([variable]))?.not()?;
            if let Some(part) = self.part_of[variable.0]
                && work.meets(&self.parts[part].initial, &other)?
            {
                open.push(variable);
            }
        }
        Ok(open)
    }

    /// `sets` has one for each part. A transition counts if it starts in them, and is in `filter`.
    pub fn size_of(&self, sets: &[Bdd], filter: &dyn Fn(EventId) -> Bounded<Bdd>) -> Bounded<Size> {
        let (diagrams, mut states, mut transitions) = (&self.encoder.diagrams, BigUint::from(1u8), BigUint::ZERO);
        for (part, set) in self.parts.iter().zip(sets) {
            let filters: Vec<Bdd> = part.events.iter().map(|&event| filter(event)).collect::<Bounded<_>>()?;
            let filters: Vec<&Bdd> = [&diagrams.everything].into_iter().chain(&filters).collect();
            let counts = diagrams.unmetered().count(set, &filters, &part.bits)?;
            transitions = transitions * &counts[0] + counts[1..].iter().sum::<BigUint>() * &states;
            states *= &counts[0];
        }
        Ok(Size { states: Count(states), transitions: Count(transitions) })
    }

    /// The number of states that are in each of `sets`, which has one for each part.
    pub fn count(&self, sets: &[Bdd]) -> Bounded<Count> {
        let diagrams = &self.encoder.diagrams;
        let count = |(part, set): (&Part, &Bdd)| diagrams.unmetered().count(set, &[&diagrams.everything], &part.bits);
        self.parts.iter().zip(sets).map(|it| Ok(count(it)?.remove(0))).product::<Bounded<_>>().map(Count)
    }

    /// The number of reachable states of `parts` together.
    pub fn count_in(&self, parts: &BTreeSet<usize>) -> Bounded<Count> {
        let diagrams = &self.encoder.diagrams;
        let count = |&part: &usize| {
            diagrams.unmetered().count(self.reached(part)?, &[&diagrams.everything], &self.parts[part].bits)
        };
        parts.iter().map(|part| Ok(count(part)?.remove(0))).product::<Bounded<_>>().map(Count)
    }

    pub fn all_reached(&self) -> Bounded<Vec<Bdd>> {
        self.explore()?;
        (0..self.parts.len()).map(|part| self.reached(part).cloned()).collect()
    }

    pub fn size(&self) -> Bounded<Size> {
        self.size_of(&self.all_reached()?, &|event| Ok(self.enabled(event).clone()))
    }
}
