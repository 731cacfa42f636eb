//! The one-pass comparison of the buffered loop with the closed loop.
//!
//! The closed loop is deterministic and has no hidden step, so it is enough to search the pairs of a buffered state and
//! the closed-loop state after the same visible steps, and to look at each pair alone (`docs/theory.md`). The cost is
//! that of the search, and no transition is stored.

use rayon::prelude::*;

use super::buffers::PackedBuffer;
use super::machine::{HeldBack, Machine, Notes, Reduction, Setup};
use super::starvation::Offers;
use super::violation::Compared;
use super::{Counterexample, Pair, ViolationKind, wires};
use crate::engines::closed_loop::Lockstep;
use crate::model::{Limit, Method, Require, Step};
use crate::search::{Budget, Flow, Memory, Search, Searched, Space};
use crate::semantics::BufferedLoop;

/// A search for a violation that is real for every larger bound too.
#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    pub system: BufferedLoop<'a>,
    pub lockstep: &'a Lockstep,
    pub method: Method,
    pub require: Require,
    pub bound: usize,
    pub reduction: Reduction,
    /// The search starts where these steps lead, and takes the bound that they need if it is larger.
    pub prefix: &'a [Step],
    /// If given, only the steps of these events are followed.
    pub followed: Option<&'a [bool]>,
}

impl Comparison<'_> {
    pub fn run(&self, budget: Budget) -> Compared {
        self.with_machine(budget, |machine, budget| {
            // A component of hidden steps can be judged only if all its steps were followed.
            let with_cycles = !self.system.link.buffer.holds_messages() && self.followed.is_none();
            let mut compared = match with_cycles.then(|| wires::compare(machine, self.require, budget)) {
                Some(Ok(compared)) => compared,
                // The pairs that can be judged alone still refute, but cannot prove.
                Some(Err(limit)) => Compared { limit: Some(limit), peaks: None, ..self.search(machine, budget) },
                None => self.search(machine, budget),
            };
            for found in [&mut compared.violation, &mut compared.stall].into_iter().flatten() {
                found.shortest &= !(with_cycles && compared.limit.is_some());
            }
            compared
        })
    }

    /// Looks for starvation alone, at every pair that `budget` allows.
    pub fn starvation(&self, budget: Budget, offers: &mut Offers) -> Compared {
        self.with_machine(budget, |machine, budget| {
            let mut held_back = false;
            let searched = search(machine, budget, &mut |notes| {
                held_back |= notes.held_back;
                Flow::Continue
            });
            let mut compared = Compared { held_back, limit: searched.limit, ..Compared::default() };
            for state in searched.states.chunks_exact(machine.initial().len()).take(searched.count) {
                if let Some(limit) = budget.monitor.stopped().or(offers.exhausted().then_some(Limit::States)) {
                    compared.limit = Some(limit);
                    break;
                }
                let unpacked = machine.unpack(state);
                let events = machine.expected(state).map(|step| machine.step(step).event);
                let goes_on = |_: &_| budget.monitor.stopped().is_none();
                let starving =
                    events.take_while(goes_on).find(|&event| offers.can_offer(&unpacked, event) == Some(false));
                compared.states += 1;
                if starving.is_some() {
                    let found = path_to(machine, &searched, ViolationKind::Starvation, compared.states - 1);
                    compared.record(Counterexample { starving, ..found }, self.require);
                    break;
                }
            }
            compared
        })
    }

    fn with_machine(&self, mut budget: Budget, work: impl FnOnce(&Machine, Budget) -> Compared) -> Compared {
        let Self { system, lockstep, method, reduction, prefix, followed, .. } = *self;
        let mut start = Pair::initial(system, lockstep);
        if let Some(last) = prefix.iter().position(|&step| !start.advance(system, lockstep, method, step)) {
            let (kind, steps) = (ViolationKind::UnexpectedEvent, prefix[..=last].to_vec());
            let violation = Some(Counterexample { kind, steps, starving: None, shortest: false });
            return Compared { violation, ..Compared::default() };
        }
        let bound = start.buffered.buffers.iter().map(Vec::len).fold(self.bound, usize::max);
        let setup = Setup {
            system,
            lockstep,
            bound,
            method: Some(method),
            held_back: HeldBack::Unexplored,
            reduction,
            start: &start,
            followed,
        };
        let mut compared = match Machine::new(setup, &mut budget) {
            Ok(machine) => work(&machine, budget),
            Err(limit) => Compared { limit: Some(limit), ..Compared::default() },
        };
        for found in [&mut compared.violation, &mut compared.stall].into_iter().flatten() {
            found.steps.splice(0..0, prefix.iter().copied());
            found.shortest &= prefix.is_empty() && reduction == Reduction::None;
        }
        compared
    }

    fn search(&self, machine: &Machine, budget: Budget) -> Compared {
        let mut all = Notes::default();
        let searched = search(machine, budget, &mut |notes| {
            all.add(&notes);
            // The rest of the level may hold a deadlock, whose witness is no longer and tells more.
            match all.first(self.require) {
                None => Flow::Continue,
                Some((ViolationKind::Deadlock, _)) => Flow::Stop,
                Some(_) => Flow::FinishLevel,
            }
        });
        let mut compared = Compared { states: searched.count, held_back: all.held_back, ..Compared::default() };
        compared.violation = all.first(self.require).map(|(kind, index)| {
            let mut found = path_to(machine, &searched, kind, index);
            let last = all.unexpected.filter(|_| kind == ViolationKind::UnexpectedEvent);
            found.steps.extend(last.map(|(_, step)| machine.step(step)));
            found
        });
        if compared.violation.is_none() {
            compared.limit = searched.limit;
            compared.stall = all.refusal.map(|index| path_to(machine, &searched, ViolationKind::Refusal, index));
            if searched.limit.is_none() && !all.held_back && self.reduction == Reduction::None {
                compared.peaks = Some(peaks(machine, &searched.states));
            }
        }
        compared
    }
}

fn search(machine: &Machine, budget: Budget, watch: &mut dyn FnMut(Notes) -> Flow) -> Searched {
    Search { space: machine, budget, memory: Memory::KeepOrder, unique_bits: None }.run(watch)
}

fn path_to(machine: &Machine, searched: &Searched, kind: ViolationKind, index: usize) -> Counterexample {
    let steps = searched.path(machine, index).into_iter().map(|step| machine.step(step)).collect();
    Counterexample { kind, steps, starving: None, shortest: true }
}

fn peaks(machine: &Machine, states: &[u64]) -> Vec<usize> {
    let words = machine.initial().len();
    let peak = |buffer: &PackedBuffer| {
        let mut most = 0;
        for state in states.chunks_exact(words) {
            most = most.max(buffer.len(state));
            if most == machine.setup.bound {
                break;
            }
        }
        most
    };
    if states.len() < 1 << 14 {
        machine.buffers.iter().map(peak).collect()
    } else {
        machine.buffers.par_iter().map(peak).collect()
    }
}
