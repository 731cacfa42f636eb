//! The buffered loop at one bound, taken literally: its size, and how it compares under a method.

use super::machine::{HeldBack, Machine, Notes, Reduction, Setup};
use super::{Pair, wires};
use crate::engines::closed_loop::Lockstep;
use crate::model::{Limit, Method, Require};
use crate::search::{Budget, Flow, Memory, Search, Searched};
use crate::semantics::BufferedLoop;

/// Of the buffered loop itself, not of pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub states: usize,
    pub transitions: u64,
    pub stuck: u64,
    pub held_back: bool,
    /// What kept the counts from being complete.
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub branching: Option<bool>,
    pub weak_trace: Option<bool>,
    pub limit: Option<Limit>,
    /// Present when the comparison met each buffered state once, and so counted them on the way.
    pub counts: Option<Counts>,
}

#[derive(Clone, Copy)]
pub struct BoundedLoop<'a> {
    pub system: BufferedLoop<'a>,
    pub lockstep: &'a Lockstep,
    pub bound: usize,
    pub budget: Budget<'a>,
}

impl BoundedLoop<'_> {
    pub fn count(self) -> Counts {
        let counted = self.with_machine(None, |machine, budget| counts(&search(machine, budget, None)));
        counted.unwrap_or_else(|limit| Counts { limit: Some(limit), ..Counts::default() })
    }

    pub fn compare(self, method: Method, wants_counts: bool) -> Summary {
        let summary = self.with_machine(Some(method), |machine, budget| {
            let mut found = search(machine, budget, machine.own_bits.as_deref().filter(|_| wants_counts));
            let counted = wants_counts && !found.0.aliased && found.1.unexpected.is_none();
            if found.0.aliased {
                found = search(machine, budget, None);
            }
            let (searched, notes) = &found;
            let mut limit = searched.limit.filter(|_| notes.unexpected.is_none());
            let weak_trace = settled(notes.unexpected.is_some(), limit);
            let mut violated = notes.first(Require::Bisimilar).is_some();
            if !self.system.link.buffer.holds_messages() && !violated && limit.is_none() {
                match wires::compare(machine, Require::Bisimilar, budget) {
                    Ok(compared) => violated = compared.violation.is_some(),
                    Err(reached) => limit = Some(reached),
                }
            }
            Summary { branching: settled(violated, limit), weak_trace, limit, counts: counted.then(|| counts(&found)) }
        });
        summary.unwrap_or_else(|limit| Summary { limit: Some(limit), ..Summary::default() })
    }

    fn with_machine<T>(self, method: Option<Method>, work: impl FnOnce(&Machine, Budget) -> T) -> Result<T, Limit> {
        let Self { system, lockstep, bound, mut budget } = self;
        let start = &Pair::initial(system, lockstep);
        let setup = Setup {
            system,
            lockstep,
            bound,
            method,
            held_back: HeldBack::Impossible,
            reduction: Reduction::None,
            start,
            followed: None,
        };
        Ok(work(&Machine::new(setup, &mut budget)?, budget))
    }
}

fn settled(violated: bool, limit: Option<Limit>) -> Option<bool> {
    (violated || limit.is_none()).then_some(!violated)
}

fn search(machine: &Machine, budget: Budget, unique_bits: Option<&[u64]>) -> (Searched, Notes) {
    let mut all = Notes::default();
    let searched = Search { space: machine, budget, memory: Memory::CountOnly, unique_bits }.run(&mut |notes| {
        all.add(&notes);
        if all.unexpected.is_some() { Flow::Stop } else { Flow::Continue }
    });
    (searched, all)
}

fn counts((searched, notes): &(Searched, Notes)) -> Counts {
    let Notes { transitions, stuck, held_back, .. } = *notes;
    Counts { states: searched.count, transitions, stuck, held_back, limit: searched.limit }
}
