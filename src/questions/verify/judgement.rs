//! What is known of the faults of one loop.

use std::collections::BTreeMap;

use crate::engines::safety::{Covered, Explored};
use crate::model::Requirement;
use crate::questions::failure::Failure;
use crate::questions::findings::{
    BrokenRequirement, Proof, RequirementStanding, RequirementStatus, Safety, SafetyNote, SafetySearch, SearchedLoop,
};
use crate::semantics::{Fault, FaultId, FaultKind, Objective};
use crate::system::Valuation;

#[derive(Clone, Debug, Default)]
pub struct Judgement {
    pub faults: BTreeMap<FaultId, Fault>,
    /// The initial state of each fault's run, unless it was found on automata that have only one.
    pub starts: BTreeMap<FaultId, Valuation>,
    /// The number of the goal that a blocking fault loses. The first is the marking.
    pub lost_goal: usize,
    /// The kinds of which there is no other fault.
    pub settled: Vec<FaultKind>,
    /// Sorted: requirements that are known to be kept, whatever is known of the others.
    pub kept: Vec<usize>,
    pub proof: Option<Proof>,
    pub searches: Vec<SafetySearch>,
}

impl Judgement {
    /// The first story of each fault stands, and the simplest loops are searched first.
    pub fn add(&mut self, faults: impl IntoIterator<Item = Fault>) {
        for fault in faults {
            self.faults.entry(fault.id).or_insert(fault);
        }
    }

    pub fn add_from(&mut self, start: Valuation, fault: Fault) {
        if !self.faults.contains_key(&fault.id) {
            self.starts.insert(fault.id, start);
            self.faults.insert(fault.id, fault);
        }
    }

    /// Tells `id` as `other` does.
    pub fn adopt(&mut self, other: &Self, id: FaultId) {
        self.faults.insert(id, other.faults[&id].clone());
        self.starts.remove(&id);
        self.starts.extend(other.starts.get(&id).map(|start| (id, start.clone())));
        self.lost_goal = if id == FaultId::Blocking { other.lost_goal } else { self.lost_goal };
    }

    /// Adds what another technique has found and proved about the same loop.
    pub fn add_up(&mut self, other: Self, objective: &Objective) -> Result<(), Failure> {
        let mut found = self.faults.keys().chain(other.faults.keys());
        if let Some(id) = found.find(|&&id| self.has(id) == Some(false) || other.has(id) == Some(false)) {
            return Err(Failure::Internal(format!("one technique finds a fault that another rules out: {id:?}")));
        }
        let new: Vec<FaultId> = other.faults.keys().copied().filter(|id| !self.faults.contains_key(id)).collect();
        new.into_iter().for_each(|id| self.adopt(&other, id));
        self.settled.extend(other.settled);
        self.kept.extend(other.kept);
        self.kept.sort_unstable();
        self.searches.extend(other.searches);
        self.proof = self.proof.or(other.proof).filter(|_| self.open(objective).is_empty());
        Ok(())
    }

    /// Whether a requirement forbids an initial state. Every run from there has broken it before it can break another.
    pub fn is_broken_at_start(&self) -> bool {
        self.faults.values().any(|fault| fault.id.kind() == FaultKind::Broken && fault.steps.is_empty())
    }

    pub fn record(&mut self, searched: SearchedLoop, bound: usize, explored: &Explored) {
        self.add(explored.faults.iter().cloned());
        let Explored { states, held_back, refused, limit, .. } = *explored;
        self.searches.push(SafetySearch { searched, bound, states, held_back: held_back || refused, limit });
    }

    pub fn record_cover(&mut self, depth: usize, covered: &Covered, objective: &Objective) {
        self.add(covered.faults.iter().cloned());
        self.settled.extend(&covered.settled);
        let (states, limit, held_back) = (covered.states, covered.limit, !self.open(objective).is_empty());
        self.searches.push(SafetySearch { searched: SearchedLoop::Abstract, bound: depth, states, held_back, limit });
    }

    /// For a search from the start whose loop has the faults in question. Says whether it followed every step.
    pub fn settle(&mut self, explored: &Explored, objective: &Objective) -> bool {
        let is_whole = explored.finished && !explored.held_back && !explored.refused;
        if is_whole {
            self.settled.extend([FaultKind::Broken, FaultKind::Stale]);
            self.settled.extend(explored.goals_checked.then_some(FaultKind::Blocking));
            self.settled.extend((explored.goals_checked && objective.live.is_some()).then_some(FaultKind::Dying));
        }
        is_whole
    }

    /// Whether the loop has this fault, if that is known.
    pub fn has(&self, id: FaultId) -> Option<bool> {
        let found = self.faults.contains_key(&id);
        let is_kept = matches!(id, FaultId::Broken(index) if self.kept.binary_search(&index).is_ok());
        (found || is_kept || self.settled.contains(&id.kind())).then_some(found)
    }

    /// The faults that were neither found, ruled out nor allowed.
    pub fn unknown(&self, objective: &Objective) -> impl Iterator<Item = FaultId> {
        let broken = (0..objective.requirements.len()).map(FaultId::Broken);
        let all = broken.chain([FaultId::Stale, FaultId::Blocking, FaultId::Dying]);
        all.filter(|&id| objective.counts(id) && self.has(id).is_none())
    }

    /// The kinds of which there may be a fault that is not listed.
    pub fn open(&self, objective: &Objective) -> Vec<FaultKind> {
        let mut open: Vec<FaultKind> = self.unknown(objective).map(FaultId::kind).collect();
        open.dedup();
        open
    }

    pub fn standings(&self, objective: &Objective) -> Vec<RequirementStanding> {
        let standing = |(index, requirement): (usize, &&Requirement)| RequirementStanding {
            name: requirement.name.clone(),
            status: match self.has(FaultId::Broken(index)) {
                Some(true) => RequirementStatus::Broken,
                Some(false) => RequirementStatus::Kept,
                None => RequirementStatus::Undecided,
            },
            kind: requirement.kind,
            place: requirement.place.clone(),
        };
        objective.requirements.iter().enumerate().map(standing).collect()
    }

    pub fn note(&self, objective: &Objective) -> SafetyNote {
        let broken = self.standings(objective).into_iter().filter(|it| it.status == RequirementStatus::Broken);
        let broken = broken.map(|it| BrokenRequirement { name: it.name, place: it.place }).collect();
        let mut faults: Vec<FaultKind> = self.faults.keys().map(|id| id.kind()).collect();
        faults.dedup();
        SafetyNote { verdict: self.verdict(objective), faults, broken, open: self.open(objective) }
    }

    pub fn verdict(&self, objective: &Objective) -> Safety {
        if !self.faults.is_empty() {
            Safety::Unsafe
        } else if self.open(objective).is_empty() {
            Safety::Safe
        } else {
            Safety::Undecided
        }
    }
}
