//! The automata without data of a [`Design`], listed or given as processes, to deterministic finite automata. Only what
//! is needed is unfolded, so only that can be at fault.

mod budget;
mod listed;
mod terms;
mod unfolded;

pub use budget::{Budget, Exhausted};
pub use listed::only_start;
pub use unfolded::{Needs, Unfolded, Watcher};

use crate::design::{Design, Unreadable};
use crate::model::{InputError, Role, Stage, Warning};
use crate::search::Limits;

/// Leaves the network alone. The warnings reach `warnings` even if there is an error.
pub fn unfold(
    design: Design,
    needs: &Needs,
    limits: &Limits,
    warnings: &mut Vec<Warning>,
) -> Result<Unfolded, InputError> {
    let mut unfolded = Unfolded::default();
    let result = fill(design, needs, limits, &mut unfolded);
    warnings.append(&mut unfolded.warnings);
    result.map(|()| unfolded)
}

fn fill(design: Design, needs: &Needs, limits: &Limits, unfolded: &mut Unfolded) -> Result<(), InputError> {
    unfolded.events = design.events;
    for listing in design.listings {
        listed::unfold(listing, needs, limits, unfolded)?;
    }
    if let Some(processes) = design.processes {
        terms::unfold(processes, needs, limits, unfolded)?;
    }
    let property = Some(Role::Property);
    for Unreadable { name, place, error } in design.unreadable.into_iter().filter(|_| needs.watches(property)) {
        unfolded.postpone(property, name, place, error, needs)?;
    }
    // A watcher keeps its own error for later, but a timeout or an interrupt is the whole run's.
    limits.admit(0, Stage::Unfolding, || unfolded.watchers.last().map(|watcher| watcher.place.clone()))
}
