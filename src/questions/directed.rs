//! From a failed condition to the steps that act it out in the buffered loop, and to the events around it.

use crate::conditions::{Condition, Fault, Flaw, Pattern, Subject};
use crate::engines::buffered::lockstep_steps;
use crate::engines::closed_loop::Lockstep;
use crate::model::{Action, EventId, Sides, Step};
use crate::semantics::BufferedLoop;

/// The fault's trace one message at a time, and then as much of the fault as the link allows.
/// There is one such run for each way in which the fault can start.
pub fn act_out<S: Sides>(system: BufferedLoop<S>, fault: &Fault) -> Vec<Vec<Step>> {
    if fault.subject != Subject::ClosedLoop {
        return Vec::new();
    }
    let send = |event: &EventId| system.step(*event, Action::Send);
    let receive = |event: &EventId| system.step(*event, Action::Receive);
    let endings: Vec<Vec<Step>> = match (fault.flaw, &fault.events[..]) {
        (Flaw::Shows(Pattern::Overtaking(_)), [first, late]) => {
            vec![[first].into_iter().chain(&fault.between).chain([late]).map(send).chain([receive(late)]).collect()]
        }
        (Flaw::Shows(Pattern::Clash(_)), [one, other]) if send(one).side == send(other).side => {
            vec![vec![send(one)], vec![send(other)]]
        }
        (Flaw::Shows(Pattern::Clash(_)), [one, other]) => vec![vec![send(one), send(other)]],
        (Flaw::Cycle, cycle) => vec![cycle.iter().chain(cycle).map(send).collect()],
        (Flaw::Shows(_), events) => vec![events.iter().map(send).collect()],
    };
    let run = |ending: Vec<Step>| {
        let mut state = system.initial();
        lockstep_steps(system, &fault.trace)
            .chain(ending)
            .take_while(|&step| system.advance(&mut state, step))
            .collect()
    };
    endings.into_iter().map(run).collect()
}

/// The events that are at most `radius` components away from those of `fault`.
pub fn events_around(lockstep: &Lockstep, fault: &Fault, radius: usize) -> Vec<bool> {
    let mut near = vec![false; lockstep.event_count()];
    let mut joined = vec![false; lockstep.components().len()];
    let mut rim: Vec<EventId> = [&fault.events[..], &fault.between].concat();
    for _ in 0..=radius {
        rim.retain(|event| !std::mem::replace(&mut near[event.index()], true));
        let owners = rim.iter().flat_map(|&event| lockstep.owners(event));
        let new = owners.filter(|&&owner| !std::mem::replace(&mut joined[owner], true));
        rim = new.flat_map(|&owner| lockstep.components()[owner].alphabet()).copied().collect();
    }
    near
}

/// The conditions whose failure can lead to a violation, the likeliest first.
pub const LEADS: [Condition; 6] = [
    Condition::WellPosed,
    Condition::CommandOrder,
    Condition::ResponseOrder,
    Condition::Crossing,
    Condition::ResponseChoice,
    Condition::CommandChoice,
];
