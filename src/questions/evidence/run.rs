//! A path of the buffered loop, with the states and buffers along it.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::position::{MOST_POSITIONS, position_on};
use crate::questions::findings::{Position, Run, RunStep};
use crate::semantics::{BufferedLoop, StateOf};

use crate::model::{Action, Buffer, EventId, Side, Sides, Step, Steps};

/// `None` if the steps cannot be taken.
pub fn run<S: Sides>(system: BufferedLoop<S>, steps: &[Step]) -> Option<Run> {
    let (model, link) = (system.model.outline(), system.link);
    let in_lockstep =
        |pair: &&[Step]| pair[0].action == Action::Send && pair[1] == system.step(pair[0].event, Action::Receive);
    let uneventful = 2 * steps.chunks_exact(2).take_while(in_lockstep).count();
    let at = |state: &StateOf<S>, side: Side, index: usize| position_on(system.model, side, index, state.side(side));

    let mut state = system.initial();
    let mut run = Run { steps: Vec::new(), uneventful, start: Vec::new(), initial: system.model.start_named() };
    let mut under_way: FxHashMap<EventId, VecDeque<usize>> = FxHashMap::default();
    for (index, &step) in steps.iter().enumerate() {
        if index == uneventful {
            let movers =
                |step: &Step| told(system, *step).into_iter().map(|mover| (step.side, mover)).collect::<Vec<_>>();
            let later: BTreeSet<(Side, usize)> = steps[index..].iter().flat_map(movers).collect();
            run.start = later.into_iter().map(|(side, mover)| at(&state, side, mover)).collect();
        }
        system.advance(&mut state, step).then_some(())?;
        let sends = under_way.entry(step.event).or_default();
        let sent_at = match (step.action, link.buffer) {
            (Action::Send, _) => {
                sends.push_back(index);
                None
            }
            (Action::Receive, Buffer::Wire) => sends.back().copied(),
            (Action::Receive, Buffer::Stack) => sends.pop_back(),
            (Action::Receive, Buffer::Queue | Buffer::Bag) => sends.pop_front(),
        };
        run.steps.push(RunStep {
            side: step.side,
            action: step.action,
            event: model.name(step.event).to_owned(),
            channel: link.channel(step.event).name.clone(),
            sent_at,
            moved: told(system, step).into_iter().map(|mover| at(&state, step.side, mover)).collect(),
            buffer: model.names(&state.buffers[link.channel_of(step.event).index()]),
        });
    }
    Some(run)
}

fn told<S: Sides>(system: BufferedLoop<S>, step: Step) -> Vec<usize> {
    movers(system, step).into_iter().filter(|&mover| system.model.steps_of(step.side).is_told(mover)).collect()
}

/// The components that take part in `step`, without the controller's copy of the plant unless it is the only one.
pub fn movers<S: Sides>(system: BufferedLoop<S>, step: Step) -> Vec<usize> {
    let owners = system.model.steps_of(step.side).knowing(step.event).into_iter();
    let own = |&owner: &usize| system.model.home(Some(step.side), owner) == step.side;
    let has_own = owners.clone().any(|owner| own(&owner));
    owners.filter(|owner| !has_own || own(owner)).take(MOST_POSITIONS).collect()
}

impl Run {
    /// Lets the story show the components at fault, which stand as in `positions` at its end, even if they do not move.
    pub fn showing(mut self, positions: &[Position]) -> Self {
        for position in positions.iter().rev() {
            let shown = self
                .start
                .iter()
                .position(|shown| (shown.side, &shown.component) == (position.side, &position.component));
            let first = shown.map_or_else(|| position.clone(), |at| self.start.remove(at));
            self.start.insert(0, first);
        }
        self
    }
}
