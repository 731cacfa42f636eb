//! A component's state, in the user's names.

use crate::model::{Local, Model, Side, Sides, Stand, Steps};
use crate::questions::findings::Position;

/// Of the components that know an event, a witness lists so many.
pub const MOST_POSITIONS: usize = 12;

pub fn position(model: &Model, side: Side, stand: Stand) -> Position {
    let own = match side {
        Side::Plant => model.plant.components(),
        Side::Supervisor => model.own_supervisor(),
    };
    Position {
        side,
        component: stand.component.to_owned(),
        state: stand.state,
        place: stand.declared.at_line(stand.line),
        only: matches!(own, [only] if only.name == stand.component && only.place == *stand.declared),
    }
}

/// Where a component of `side` stands while that side is in `state`.
pub fn position_on<S: Sides>(sides: &S, side: Side, component: usize, state: &[Local<S>]) -> Position {
    position(sides.outline(), side, sides.steps_of(side).stand(component, state))
}
