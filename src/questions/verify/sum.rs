//! What the faults of independent parts, and of one part from several initial states, say about the whole loop
//! (`docs/safety.md`, "Independent parts").

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::judgement::Judgement;
use super::question::Question;
use crate::model::{Direction, EventId, Link, Step};
use crate::questions::findings::{Proof, SafetySearch};
use crate::semantics::{Fault, FaultId, FaultKind, Objective};
use crate::system::Valuation;

/// What is known of one part, in its own numbers.
pub struct Share<'a> {
    pub found: Judgement,
    pub objective: &'a Objective<'a>,
    /// The whole's number for each of its events, where those differ.
    pub numbers: Option<&'a [EventId]>,
    /// The initial state of the whole from which it was judged, if that was only one of several.
    pub start: Option<&'a Valuation>,
}

pub struct Sum<'a> {
    question: Question<'a>,
    objective: &'a Objective<'a>,
    indices: FxHashMap<&'a str, usize>,
    found: Judgement,
    /// The faults that some part may have without saying so.
    unknown: BTreeSet<FaultId>,
    /// Lost goals, each with its part. They are the whole's unless another part can break a requirement.
    lost: Vec<(EventId, Judgement)>,
    /// Parts, each by its first event.
    parts: BTreeSet<EventId>,
    may_break: BTreeSet<EventId>,
    /// Per channel, a part that uses it.
    users: BTreeMap<usize, EventId>,
    shares_a_queue: bool,
    /// Every head of every part can be received at once.
    drains: bool,
}

impl<'a> Sum<'a> {
    pub fn new(question: Question<'a>, objective: &'a Objective<'a>) -> Self {
        let indices = objective.requirements.iter().enumerate().map(|(index, it)| (it.name.as_str(), index)).collect();
        let (found, unknown, lost, parts, may_break, users) = Default::default();
        // In lockstep a message that waits holds up every other.
        let (shares_a_queue, drains) = (question.in_lockstep, !question.in_lockstep);
        Self { question, objective, indices, found, unknown, lost, parts, may_break, users, shares_a_queue, drains }
    }

    /// For a part of which nothing is known. `events` is not empty.
    pub fn add_unknown(&mut self, events: &[EventId]) {
        let share = Share { found: Judgement::default(), objective: self.objective, numbers: None, start: None };
        self.add(events, self.question.link, share);
    }

    pub fn leave_open(&mut self, id: FaultId) {
        self.unknown.insert(id);
    }

    pub fn has_faults(&self) -> bool {
        !self.found.faults.is_empty() || !self.lost.is_empty()
    }

    pub fn is_safe_so_far(&self) -> bool {
        !self.has_faults() && self.unknown.is_empty()
    }

    /// `link` is the part's own.
    pub fn add(&mut self, events: &[EventId], link: &Link, share: Share) {
        let (Share { found, objective, numbers, start }, part) = (share, events[0]);
        self.parts.insert(part);
        for &event in events {
            self.shares_a_queue |=
                *self.users.entry(self.question.link.channel_of(event).index()).or_insert(part) != part;
        }
        self.drains &= link.keeps_order(Direction::Response)
            && matches!(found.proof, Some(Proof::PromptLoop | Proof::Conditions))
            && objective.counts(FaultId::Stale)
            && found.has(FaultId::Stale) == Some(false);
        let in_whole = |id: FaultId| match id {
            FaultId::Broken(index) => FaultId::Broken(self.indices[objective.requirements[index].name.as_str()]),
            FaultId::Stale | FaultId::Blocking | FaultId::Dying => id,
        };
        self.unknown.extend(found.unknown(objective).map(in_whole));
        if found.unknown(objective).chain(found.faults.keys().copied()).any(|id| id.kind() == FaultKind::Broken) {
            self.may_break.insert(part);
        }
        // A run of one part is a run of the whole, in which the others wait.
        let number = |event: EventId| numbers.map_or(event, |numbers| numbers[event.index()]);
        for fault in found.faults.values() {
            let steps = fault.steps.iter().map(|&step| Step { event: number(step.event), ..step }).collect();
            let lifted =
                Fault { id: in_whole(fault.id), steps, events: fault.events.iter().copied().map(number).collect() };
            let mut alone = Judgement { lost_goal: found.lost_goal, ..Judgement::default() };
            alone.starts.extend(found.starts.get(&fault.id).or(start).map(|start| (lifted.id, start.clone())));
            let id = lifted.id;
            alone.add([lifted]);
            match id {
                FaultId::Blocking | FaultId::Dying => self.lost.push((part, alone)),
                FaultId::Broken(_) | FaultId::Stale if self.found.faults.contains_key(&id) => {}
                FaultId::Broken(_) | FaultId::Stale => self.found.adopt(&alone, id),
            }
        }
        self.found.proof = self.found.proof.or(found.proof);
        found.searches.into_iter().for_each(|search| self.record(search));
    }

    fn record(&mut self, search: SafetySearch) {
        let is_same = |it: &&mut SafetySearch| (it.searched, it.bound) == (search.searched, search.bound);
        match self.found.searches.iter_mut().find(is_same) {
            Some(all) => {
                (all.states, all.held_back) = (all.states + search.states, all.held_back || search.held_back);
                all.limit = all.limit.or(search.limit);
            }
            None => self.found.searches.push(search),
        }
    }

    pub fn total(mut self) -> Judgement {
        let (is_one, has_slow) = (self.parts.len() == 1, !self.question.link.slow.is_empty());
        // A head of one part that waits makes the link quiet, though a message of another stands behind it.
        let runs_project = is_one || self.drains || !(self.shares_a_queue && has_slow);
        // A part that cannot come to rest would hold up the others' messages, or their slow responses.
        let goals_combine = is_one || self.drains || !(self.shares_a_queue || has_slow);
        for (part, alone) in &self.lost {
            let id = *alone.faults.keys().next().expect("it has one fault");
            if !runs_project || self.may_break.iter().any(|other| other != part) {
                self.unknown.insert(id);
            } else if !self.found.faults.contains_key(&id) {
                self.found.adopt(alone, id);
            }
        }
        let is_known = |id: &FaultId| !self.unknown.contains(id);
        if runs_project {
            let requirements = 0..self.objective.requirements.len();
            self.found.kept = requirements.filter(|&index| is_known(&FaultId::Broken(index))).collect();
            self.found.settled.extend(is_known(&FaultId::Stale).then_some(FaultKind::Stale));
        }
        let goals = [FaultId::Blocking, FaultId::Dying].into_iter().filter(|id| goals_combine && is_known(id));
        self.found.settled.extend(goals.map(FaultId::kind));
        let proof = if is_one { self.found.proof } else { Some(Proof::Parts) };
        self.found.proof = proof.filter(|_| self.found.open(self.objective).is_empty());
        self.found
    }
}
