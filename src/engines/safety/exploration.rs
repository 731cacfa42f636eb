//! One search of a watched loop for faults.
//!
//! A breaking step or a stale head shows in one state. A lost goal shows in a bottom component that lacks it and has no
//! step that was not followed, so it needs the whole graph. Every fault is replayed before it leaves here.

use super::machine::{Machine, Notes};
use crate::model::{EventId, Limit, Side, StateId, Step};
use crate::search::{Budget, Flow, Graph, Memory, Search, Searched, Space};
use crate::semantics::{Fault, FaultId, Outcome, Pace, WatchedLoop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    AllFaults,
    /// Only the verdict is of interest.
    FirstFault,
}

#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub subject: WatchedLoop<'a>,
    pub extent: Extent,
    /// The search starts where these steps lead, and takes the bound that they need if it is larger.
    pub prefix: &'a [Step],
    /// If given, only the steps of these events are followed.
    pub followed: Option<&'a [bool]>,
}

#[derive(Clone, Debug, Default)]
pub struct Explored {
    /// At most one for each `FaultId`.
    pub faults: Vec<Fault>,
    pub states: usize,
    pub held_back: bool,
    /// The prompt supervisor could not receive a response.
    pub refused: bool,
    /// Every state of this pace was looked at.
    pub finished: bool,
    /// So was whether it can reach a marked rest and the known live events.
    pub goals_checked: bool,
    pub limit: Option<Limit>,
}

impl Probe<'_> {
    /// The error is a fault that does not replay.
    pub fn run(self, mut budget: Budget) -> Result<Explored, Fault> {
        let start = self.subject.walk(self.prefix).state;
        let needed = start.buffered.buffers.iter().map(Vec::len).max().unwrap_or(0);
        let subject = match self.subject.pace {
            Pace::Buffered(bound) => WatchedLoop { pace: Pace::Buffered(bound.max(needed)), ..self.subject },
            Pace::Lockstep | Pace::Prompt(_) => self.subject,
        };
        let machine = match Machine::new(subject, &start, self.followed, &mut budget) {
            Ok(machine) => machine,
            Err(limit) => return Ok(Explored { limit: Some(limit), ..Explored::default() }),
        };
        let mut notes = Notes::default();
        let is_enough = |notes: &Notes| self.extent == Extent::FirstFault && !notes.fault_ids.is_empty();
        let searched =
            Search { space: &machine, budget, memory: Memory::KeepOrder, unique_bits: None }.run(&mut |more| {
                notes.add(more);
                if is_enough(&notes) { Flow::Stop } else { Flow::Continue }
            });
        let mut explored = Explored {
            states: searched.count,
            held_back: notes.held_back,
            refused: notes.refused,
            finished: searched.limit.is_none() && !is_enough(&notes),
            limit: searched.limit,
            ..Explored::default()
        };
        // The steps of a path, with those that are one with them.
        let steps_of = |path: Vec<usize>| {
            let (mut state, mut steps) = (start.clone(), self.prefix.to_vec());
            for step in path.into_iter().map(|step| machine.step(step)) {
                if subject.allows(&state, step)
                    && let Outcome::Taken(taken) = subject.take(&mut state, step)
                {
                    steps.extend(taken);
                } else {
                    steps.push(step);
                }
            }
            steps
        };
        let mut faults = Vec::new();
        for (&id, &(index, step)) in &notes.fault_ids {
            let (mut steps, step) = (steps_of(searched.path(&machine, index)), machine.step(step));
            steps.extend((id != FaultId::Stale).then_some(step));
            faults.push(Fault { id, steps, events: vec![step.event] });
        }
        if explored.finished {
            match lost_goals(&machine, subject, searched, budget) {
                Ok(lost) => {
                    faults.extend(lost.into_iter().map(|(id, path, events)| Fault {
                        id,
                        steps: steps_of(path),
                        events,
                    }));
                    explored.goals_checked = true;
                }
                Err(limit) => explored.limit = Some(limit),
            }
        }
        for fault in faults {
            match subject.confirms(&fault, Budget { states: usize::MAX, work: u64::MAX, ..budget }) {
                Ok(true) => explored.faults.push(fault),
                Ok(false) => return Err(fault),
                Err(limit) => (explored.limit, explored.goals_checked) = (Some(limit), false),
            }
        }
        Ok(explored)
    }
}

/// With the path to the bottom component, and the live events that it lacks.
type LostGoal = (FaultId, Vec<usize>, Vec<EventId>);

fn lost_goals(
    machine: &Machine,
    subject: WatchedLoop,
    searched: Searched,
    budget: Budget,
) -> Result<Vec<LostGoal>, Limit> {
    let objective = subject.objective;
    let live = objective.live.as_deref().unwrap_or_default();
    let (mut seeks_blocking, mut seeks_dying) =
        (objective.counts(FaultId::Blocking), objective.counts(FaultId::Dying) && !live.is_empty());
    let mut lost = Vec::new();
    if !seeks_blocking && !seeks_dying {
        return Ok(lost);
    }
    let graph = Graph::of(machine, searched, budget, |step| step as u32)?;
    let path = |state: StateId| graph.trace(state).into_iter().map(|step| step as usize).collect();
    let mut scratch = machine.initial().to_vec();
    // Per event, the last bottom component in which the plant performs it.
    let mut performed_in = vec![None; subject.system.model.events.len()];
    for (number, members) in graph.bottom_components().iter().enumerate() {
        budget.monitor.stopped().map_or(Ok(()), Err)?;
        // Steps are held back far from the start, if at all.
        if members.iter().rev().any(|&state| machine.is_open(graph.packed(state), &mut scratch)) {
            continue;
        }
        if seeks_blocking && !members.iter().any(|&state| machine.is_marked_rest(graph.packed(state))) {
            lost.push((FaultId::Blocking, path(members[0]), Vec::new()));
            seeks_blocking = false;
        }
        if seeks_dying {
            let steps = members.iter().flat_map(|&state| graph.edges(state)).map(|edge| machine.step(edge.0 as usize));
            steps
                .filter(|step| step.side == Side::Plant)
                .for_each(|step| performed_in[step.event.index()] = Some(number));
            let dead: Vec<EventId> =
                live.iter().copied().filter(|event| performed_in[event.index()] != Some(number)).collect();
            if !dead.is_empty() {
                lost.push((FaultId::Dying, path(members[0]), dead));
                seeks_dying = false;
            }
        }
    }
    Ok(lost)
}
