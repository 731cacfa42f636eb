//! The engine that looks at all states at once, as decision diagrams.

mod cycles;
mod patterns;

use std::collections::BTreeSet;

use patterns::Scan;
use rayon::prelude::*;

use super::outcome::{Fault, Outcome, Subject};
use super::pattern::{Pairs, Pattern};
use super::questions::{ConditionEngine, Cycles};
use crate::conditions::Condition;
use crate::engines::symbolic::{Bounded, Space, Spaces, Work};
use crate::model::{Direction, EventId, Link, Side, Steps};
use crate::semantics::Stepper;

/// The steps for one condition, and for one of those about cycles, on which no guarantee rests.
const STEPS: u64 = 100_000_000;
const CYCLE_STEPS: u64 = 5_000_000;

#[derive(Clone, Copy)]
pub struct Symbolic<'a> {
    pub spaces: &'a Spaces<'a>,
    pub link: &'a Link,
}

impl<'a> Symbolic<'a> {
    /// The closed loop, whose sides may each offer more than it does.
    pub fn scan(&self) -> Scan<'a> {
        Scan { sides: Side::BOTH.map(|side| self.spaces.side(side)), ..self.alone(&self.spaces.closed) }
    }

    fn alone(&self, space: &'a Space<'a>) -> Scan<'a> {
        let (model, work) = (&self.spaces.system.outline, space.encoder.diagrams.work(STEPS));
        Scan { model, link: self.link, space, sides: [space; 2], work }
    }

    /// Whether `condition` is shown to hold. No witness is sought where it does not.
    pub fn proves(self, condition: Condition) -> bool {
        condition.decide(&Proving(self)) == Outcome::Holds
    }

    /// Every pair of a command and a response that `crossing` fails for.
    pub fn races(&self) -> Bounded<BTreeSet<[EventId; 2]>> {
        let mut races = BTreeSet::new();
        self.scan().suspects(Pattern::Clash(Pairs::Crossing), &mut |events, _| {
            races.insert([events[0], events[1]]);
            Ok(true)
        })?;
        Ok(races)
    }

    /// Whether each step of `fault` has just one successor, as it need not on a side alone.
    fn replays(&self, space: &Space, fault: &Fault) -> bool {
        let stepper = Stepper::new(&self.spaces.system.network);
        let runner = self.spaces.runner(&stepper, &space.view, &fault.start);
        runner.after(&fault.start, &[&fault.trace[..], &fault.events].concat()).is_some()
    }

    /// A component that can come to an undefined step vouches for nothing.
    fn nowhere_in(&self, component: &'a Space<'a>, patterns: &[Pattern]) -> Bounded<Outcome> {
        let scan = self.alone(component);
        if has_undefined_step(component, &scan.work)? {
            return Ok(Outcome::Undecided);
        }
        Ok(Outcome::all(patterns.iter().map(|&pattern| scan.nowhere(pattern)).collect::<Bounded<Vec<_>>>()?))
    }
}

/// Without the others that hold it back, an event may have no successor or several. No witness can pass such a step.
fn has_undefined_step(space: &Space, work: &Work) -> Bounded<bool> {
    for transition in space.events().map(|event| space.transition(event)) {
        if space.reaches(work, &transition.faulty)? || space.reaches(work, &transition.ambiguous)? {
            return Ok(true);
        }
    }
    Ok(false)
}

impl ConditionEngine for Symbolic<'_> {
    fn nowhere(&self, pattern: Pattern) -> Outcome {
        self.scan().nowhere(pattern).unwrap_or(Outcome::Undecided)
    }

    fn no_one_way_cycle(&self, cycles: Cycles) -> Outcome {
        Outcome::all(Direction::BOTH.map(|direction| {
            let scan = Scan { work: self.spaces.closed.encoder.diagrams.work(CYCLE_STEPS), ..self.scan() };
            let found = scan.cycle(cycles, direction);
            found.map_or(Outcome::Undecided, |fault| fault.map_or(Outcome::Holds, Outcome::Fails))
        }))
    }

    fn no_self_loop_alone(&self, side: Side) -> Outcome {
        let Ok(restarted) = self.spaces.started_as_the_loop(side) else { return Outcome::Undecided };
        let scan = Symbolic::alone(self, restarted.as_ref().unwrap_or(self.spaces.side(side)));
        match scan.nowhere(Pattern::SelfLoop) {
            Ok(Outcome::Fails(fault)) if self.replays(scan.space, &fault) => {
                Outcome::Fails(Fault { subject: Subject::Side(side), ..fault })
            }
            Ok(Outcome::Holds) => Outcome::Holds,
            Ok(Outcome::Fails(_) | Outcome::Undecided) | Err(_) => Outcome::Undecided,
        }
    }

    fn nowhere_in_plant_components(&self, patterns: &[Pattern]) -> Outcome {
        let Some(components) = &self.spaces.components else { return Outcome::Undecided };
        let decide = |index: usize| {
            let outcome = self.nowhere_in(&components[index].1, patterns).unwrap_or(Outcome::Undecided);
            outcome.map(|fault| Fault { subject: Subject::PlantComponent(index), ..fault })
        };
        Outcome::all((0..components.len()).into_par_iter().map(decide).collect::<Vec<_>>())
    }
}

/// Leaves undecided what fails in the closed loop.
struct Proving<'a>(Symbolic<'a>);

impl ConditionEngine for Proving<'_> {
    fn nowhere(&self, pattern: Pattern) -> Outcome {
        if self.0.scan().suspects(pattern, &mut |_, _| Ok(false)) == Ok(true) {
            Outcome::Holds
        } else {
            Outcome::Undecided
        }
    }

    fn no_one_way_cycle(&self, cycles: Cycles) -> Outcome {
        self.0.no_one_way_cycle(cycles)
    }

    fn no_self_loop_alone(&self, side: Side) -> Outcome {
        self.0.no_self_loop_alone(side)
    }

    fn nowhere_in_plant_components(&self, patterns: &[Pattern]) -> Outcome {
        self.0.nowhere_in_plant_components(patterns)
    }
}
