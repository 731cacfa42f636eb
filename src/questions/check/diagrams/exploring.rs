//! The comparison with the closed loop, state by state, with guards evaluated as they are needed.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::engines::buffered::starving::StarvationCheck;
use crate::engines::buffered::{Compared, Counterexample, Pair, ViolationKind};
use crate::model::{Action, EventId, Limit, Method, Require, Step, Steps};
use crate::search::Limits;
use crate::semantics::{BufferedLoop, Runner, Running};

#[derive(Clone, Copy)]
pub struct Exploration<'a> {
    pub system: BufferedLoop<'a, Running<'a>>,
    pub closed: &'a Runner<'a>,
    pub method: Method,
    pub require: Require,
    pub limits: &'a Limits,
}

pub struct Explored {
    pub compared: Compared,
    /// It met no step that the model leaves undefined, and no question that it could not answer.
    pub is_sure: bool,
}

/// How a pair was first reached.
enum Parent {
    Prefix(usize),
    Step(usize, Step),
}

/// The steps that one question about starvation may try.
const HUNGER_STEPS: usize = 4_000;

impl Exploration<'_> {
    /// Searches breadth first from the end of each of `prefixes`, among the steps of `followed`. It tries at most `budget`.
    pub fn run(self, prefixes: &[Vec<Step>], followed: &[EventId], bound: usize, mut budget: usize) -> Explored {
        let Self { system, closed, method, require, limits } = self;
        let mut explored = Explored { compared: Compared::default(), is_sure: true };
        let mut pairs = IndexMap::<Pair<i64>, Parent, FxBuildHasher>::default();
        for (index, prefix) in prefixes.iter().enumerate() {
            let mut pair = Pair::initial(system, closed);
            match prefix.iter().position(|&step| !pair.advance(system, closed, method, step)) {
                Some(last) => self.offer(&mut explored, ViolationKind::UnexpectedEvent, prefix[..=last].to_vec(), None),
                None => drop(pairs.insert(pair, Parent::Prefix(index))),
            }
        }
        closed.stepper.take_doubt();
        let hungers: Vec<_> =
            followed.iter().map(|&event| (event, StarvationCheck::new(system, method, event))).collect();
        let both = |&event: &EventId| [Action::Send, Action::Receive].map(|action| system.step(event, action));
        let steps: Vec<Step> = followed.iter().flat_map(both).collect();
        let (room, bytes) = (limits.at_most(usize::MAX), 24 * (closed.start.len() + system.link.channels.len()));
        while let Some(pair) = pairs.get_index(explored.compared.states).map(|it| it.0.clone()) {
            let (index, compared) = (explored.compared.states, &mut explored.compared);
            compared.limit = room.admits(pairs.len(), bytes).err().or((budget == 0).then_some(Limit::States));
            if compared.violation.is_some() || compared.limit.is_some() {
                break;
            }
            (compared.states, budget) = (index + 1, budget.saturating_sub(steps.len()));
            let mut moves = false;
            for &step in steps.iter().filter(|&&step| system.allows(&pair.buffered, step)) {
                let mut next = pair.clone();
                moves = true;
                if !next.advance(system, closed, method, step) {
                    let path = [path(&pairs, prefixes, index), vec![step]].concat();
                    self.offer(&mut explored, ViolationKind::UnexpectedEvent, path, None);
                } else if system.holds_back(&pair.buffered, step, bound) {
                    explored.compared.held_back = true;
                } else {
                    pairs.entry(next).or_insert(Parent::Step(index, step));
                }
            }
            let is_wanted = require == Require::Bisimilar || explored.compared.stall.is_none() || !moves;
            for (event, hunger) in hungers.iter().filter(|(event, _)| is_wanted && closed.allows(&pair.closed, *event))
            {
                let mut left = HUNGER_STEPS;
                let starves = hunger.starves(&pair.buffered, &mut left);
                budget = budget.saturating_sub(HUNGER_STEPS - left);
                explored.is_sure &= starves.is_some();
                if starves == Some(true) {
                    let kind = self.kind_of_hunger(&pair);
                    self.offer(&mut explored, kind, path(&pairs, prefixes, index), Some(*event));
                    break;
                }
            }
            explored.is_sure &= !closed.stepper.take_doubt();
        }
        explored
    }

    fn kind_of_hunger(self, pair: &Pair<i64>) -> ViolationKind {
        let steps: Vec<Step> = self.system.steps(&pair.buffered).collect();
        match steps.iter().all(|&step| self.method.shows(step)) {
            true if steps.is_empty() => ViolationKind::Deadlock,
            true => ViolationKind::Refusal,
            false => ViolationKind::Starvation,
        }
    }

    /// Keeps a violation that replays without a step that the model leaves undefined.
    fn offer(self, explored: &mut Explored, kind: ViolationKind, steps: Vec<Step>, event: Option<EventId>) {
        let stepper = self.closed.stepper;
        let found = Counterexample {
            kind,
            steps,
            starving: event.filter(|_| kind == ViolationKind::Starvation),
            shortest: false,
        };
        explored.is_sure &= !stepper.take_doubt();
        if found.replay(self.system, self.closed, self.method).is_some() && !stepper.take_doubt() {
            explored.compared.record(found, self.require);
        } else {
            explored.is_sure = false;
        }
    }
}

fn path(pairs: &IndexMap<Pair<i64>, Parent, FxBuildHasher>, prefixes: &[Vec<Step>], mut index: usize) -> Vec<Step> {
    let mut steps = Vec::new();
    loop {
        match pairs[index] {
            Parent::Prefix(prefix) => return prefixes[prefix].iter().copied().chain(steps.into_iter().rev()).collect(),
            Parent::Step(parent, step) => {
                steps.push(step);
                index = parent;
            }
        }
    }
}
