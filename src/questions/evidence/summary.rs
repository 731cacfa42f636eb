//! The sizes of the model, its closed loop and its buffers.

use crate::conditions::sizes::{self, Size};
use crate::engines::closed_loop::ClosedLoop;
use crate::model::{Direction, Model};
use crate::questions::findings::{BufferSize, ClosedLoopSummary, ModelSummary, SizeKind};
use crate::questions::screening::Screening;
use crate::system::System;

pub fn model_summary(model: &Model) -> ModelSummary {
    let commands = model.events.iter().filter(|event| event.direction == Direction::Command).count();
    let plant_components = model.plant.components().len();
    ModelSummary {
        origin: model.origin.clone(),
        plant_components,
        supervisor_components: model.own_supervisor().len(),
        commands,
        responses: model.events.len() - commands,
        start_ruled_out: model.start_ruled_out.clone(),
    }
}

pub fn closed_loop_summary(closed: &ClosedLoop) -> ClosedLoopSummary {
    let stuck = || closed.state_ids().filter(|&state| closed.edges(state).is_empty());
    ClosedLoopSummary {
        states: closed.state_count().into(),
        transitions: closed.transition_count().into(),
        max_branching: closed.state_ids().map(|state| closed.edges(state).len()).max(),
        deadlocks: stuck().count().into(),
        deadlock_trace: stuck().next().map(|state| closed.model.names(&closed.trace(state))),
    }
}

/// `peaks` are those of a search that saw every state.
pub fn buffer_sizes(screening: &Screening, peaks: Option<&[usize]>) -> Vec<BufferSize> {
    let Screening { scope, outcomes, guarantees } = screening;
    let sizes = match peaks {
        Some(peaks) => peaks.iter().copied().map(Size::Exact).collect(),
        None => sizes::sizes(scope, outcomes, guarantees),
    };
    let finding = |(channel, size): (&crate::model::Channel, Size)| {
        let (kind, size, cycle) = match size {
            Size::Exact(size) => (SizeKind::Exact, Some(size), None),
            Size::AtMost(size) => (SizeKind::UpperBound, Some(size), None),
            Size::Unbounded(cycle) => (SizeKind::Unbounded, None, Some(scope.model.names(&cycle))),
            Size::Unknown => (SizeKind::Unknown, None, None),
        };
        let events = scope.model.names(&channel.events);
        BufferSize { channel: channel.name.clone(), direction: channel.direction, events, kind, size, cycle }
    };
    scope.link.channels.iter().zip(sizes).map(finding).collect()
}

/// The specifications and guards that stand for a synthesised supervisor count as one.
pub fn system_summary(system: &System) -> ModelSummary {
    let summary = model_summary(&system.outline);
    let supervisor_components = if summary.origin.synthesised { 1 } else { summary.supervisor_components };
    ModelSummary { supervisor_components, ..summary }
}
