//! The searches of the buffered loop, in the order of `docs/deciding.md`. The first that decides ends the climb.

use super::budgets::{
    EACH_PART, FIRST_LOOK, FROM_EACH_FAULT, NEAR_STARVATION, RAISED_BOUNDS, REDUCED, STARVATION_FROM_EACH_FAULT, Share,
    UNPACKED, WHOLE,
};
use crate::engines::abstraction::Refinement;
use crate::model::Require;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Goes on from the first bound that is not finished.
    BoundedExploration,
    /// Bounded exploration and starvation, past the usual bound.
    RaisedBounds,
    PartialOrderReduction,
    Directed,
    Starvation,
    DirectedStarvation,
    LocalAbstraction(Refinement),
    CounterAbstraction(Require),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    /// The closed loop was enumerated.
    Enumerated,
    TooLarge,
    /// A limit has ended bounded exploration.
    Unfinished,
    Finished,
    /// The closed loop is enumerated and no sender is known to fill any buffer. Exploration may then give their sizes.
    MayBeFinite,
    NoSizesToFind,
    Asked(Require),
    /// No refusal or starvation is known yet.
    NoStall,
}

pub struct Rung {
    pub search: Search,
    pub budget: Share,
    /// It runs only if all of these are the case.
    pub when: &'static [When],
}

const fn rung(search: Search, budget: Share, when: &'static [When]) -> Rung {
    Rung { search, budget, when }
}

const BISIMILAR: When = When::Asked(Require::Bisimilar);
const TRACES: When = When::Asked(Require::Traces);

/// For queues, stacks and bags.
pub const UNBOUNDED: &[Rung] = &[
    rung(Search::BoundedExploration, FIRST_LOOK, &[]),
    rung(Search::Directed, FROM_EACH_FAULT, &[When::Unfinished, When::TooLarge]),
    rung(Search::LocalAbstraction(Refinement::OnDemand), EACH_PART, &[When::NoStall, When::NoSizesToFind]),
    rung(Search::LocalAbstraction(Refinement::None), EACH_PART, &[When::NoStall, When::MayBeFinite]),
    rung(Search::BoundedExploration, WHOLE, &[When::Unfinished, When::Enumerated]),
    rung(Search::LocalAbstraction(Refinement::OnDemand), EACH_PART, &[When::NoStall, When::MayBeFinite]),
    rung(Search::Starvation, NEAR_STARVATION, &[BISIMILAR]),
    rung(Search::PartialOrderReduction, REDUCED, &[]),
    rung(Search::Directed, FROM_EACH_FAULT, &[When::Unfinished, When::Enumerated]),
    rung(Search::Starvation, UNPACKED, &[BISIMILAR]),
    rung(Search::DirectedStarvation, STARVATION_FROM_EACH_FAULT, &[BISIMILAR, When::Unfinished]),
    rung(Search::CounterAbstraction(Require::Bisimilar), UNPACKED, &[When::NoStall]),
    rung(Search::CounterAbstraction(Require::Traces), UNPACKED, &[TRACES]),
    rung(Search::RaisedBounds, RAISED_BOUNDS, &[When::Finished]),
];

/// Wires make the loop finite.
pub const WIRES: &[Rung] =
    &[rung(Search::BoundedExploration, WHOLE, &[]), rung(Search::Directed, FROM_EACH_FAULT, &[])];

/// Once the traces are settled: the search for a stall to warn of.
pub const STALLS: &[Rung] = &[
    rung(Search::Starvation, UNPACKED, &[TRACES, When::NoStall]),
    rung(Search::DirectedStarvation, STARVATION_FROM_EACH_FAULT, &[TRACES, When::NoStall, When::TooLarge]),
];
