//! The buffered loop beside the closed loop, by the definition.

use crate::model::{Local, Method, Sides, StateId, Step, Steps};
use crate::semantics::{BufferedLoop, BufferedState};

/// A buffered state, and the state of the closed loop after the same visible steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pair<L = StateId> {
    pub buffered: BufferedState<L>,
    pub closed: Vec<L>,
}

impl<L> Pair<L> {
    pub fn initial<S: Sides<Side: Steps<Local = L>>>(system: BufferedLoop<S>, closed: &S::Side) -> Self {
        Self { buffered: system.initial(), closed: closed.start() }
    }

    /// Takes `step` if both loops can, and says whether they could. If not, the pair is of no further use.
    pub fn advance<S>(&mut self, system: BufferedLoop<S>, closed: &S::Side, method: Method, step: Step) -> bool
    where
        S: Sides<Side: Steps<Local = L>>,
    {
        system.advance(&mut self.buffered, step)
            && (!method.shows(step) || closed.advance(&mut self.closed, step.event))
    }
}

pub type PairOf<S> = Pair<Local<S>>;
