//! What is known of the faults of one loop.

use std::collections::BTreeMap;

use crate::analysis::findings::{
    BrokenRequirement, Proof, RequirementStanding, RequirementStatus, Safety, SafetyNote, SafetySearch, SearchedLoop,
};
use crate::model::Requirement;
use crate::safety::{Covered, Explored, Fault, FaultId, FaultKind, Objective};

#[derive(Clone, Debug, Default)]
pub struct Judgement {
    /// Each was replayed.
    pub faults: BTreeMap<FaultId, Fault>,
    /// The kinds of which there is no other fault.
    pub settled: Vec<FaultKind>,
    /// Requirements that are known to be kept, whatever is known of the others.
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

    /// The kinds of which there may be a fault that is not listed.
    pub fn open(&self, objective: &Objective) -> Vec<FaultKind> {
        let broken = (0..objective.requirements.len()).map(FaultId::Broken);
        let fault_ids = broken.chain([FaultId::Stale, FaultId::Blocking, FaultId::Dying]);
        let mut open: Vec<FaultKind> =
            fault_ids.filter(|&id| objective.counts(id) && self.has(id).is_none()).map(FaultId::kind).collect();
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
