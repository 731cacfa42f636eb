//! Flow invariants: linear inequalities between the messages on their way and the states of the components.
//!
//! Give each event a weight and each local state a potential. If no step adds more weight to the buffers than it adds
//! potential, then the weight in the buffers never exceeds the potential gained since the start. These are the place
//! invariants of the buffered loop as a Petri net. A floating-point solver proposes one, and integers check it.

use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem, Variable};
use rustc_hash::FxHashMap;

use super::state::AbstractState;
use crate::model::{Action, EventId, Side, StateId, Step};
use crate::semantics::BufferedLoop;

pub const LARGEST_VALUE: f64 = 1e4;
pub const DENOMINATORS: [f64; 8] = [1.0, 2.0, 3.0, 4.0, 6.0, 12.0, 60.0, 840.0];

#[derive(Clone, Debug)]
pub struct Invariant<Value = i64> {
    weights: Vec<Value>,
    /// Per side, component and state; 0 in the initial state.
    potentials: [Vec<Vec<Value>>; 2],
}

impl Invariant {
    /// Whether every concrete state that `state` stands for breaks the inequality.
    pub fn excludes(&self, state: &AbstractState) -> bool {
        let buffered = &state.buffered;
        let known: i64 = buffered.buffers.iter().flatten().map(|event| self.weights[event.index()]).sum();
        // A tail holds at least its residue.
        let tails = || state.tails.iter().zip(&self.weights).filter_map(|(tail, &weight)| Some(((*tail)?, weight)));
        let weight = known + tails().map(|(residue, weight)| i64::from(residue) * weight).sum::<i64>();
        let potential = |side: Side| -> i64 {
            self.potentials[side as usize]
                .iter()
                .zip(buffered.side(side))
                .map(|(potentials, local)| potentials[local.index()])
                .sum()
        };
        weight > potential(Side::Supervisor) + potential(Side::Plant) && tails().all(|(_, weight)| weight >= 0)
    }

    fn is_inductive(&self, system: BufferedLoop, foreign: &[bool]) -> bool {
        let starts_at_zero =
            self.potentials.iter().flatten().all(|potentials| potentials[StateId::INITIAL.index()] == 0);
        let unweighted = self.weights.iter().zip(foreign).all(|(&weight, &foreign)| !foreign || weight == 0);
        starts_at_zero
            && unweighted
            && steps(system).all(|step| {
                let side = system.model.side(step.side);
                let least_gain = |&owner: &usize| {
                    let potentials = &self.potentials[step.side as usize][owner];
                    let moves = side.components()[owner].transitions().filter(|transition| transition.1 == step.event);
                    moves.map(|(from, _, to)| potentials[to.index()] - potentials[from.index()]).min()
                };
                // A step for which some owner has no transition never happens.
                let gain: Option<i64> = side.owners(step.event).iter().map(least_gain).sum();
                gain.is_none_or(|gain| i64::from(sign(step)) * self.weights[step.event.index()] <= gain)
            })
    }
}

fn steps(system: BufferedLoop) -> impl Iterator<Item = Step> {
    let all = system
        .model
        .event_ids()
        .flat_map(move |event| [Action::Send, Action::Receive].map(|action| system.step(event, action)));
    all.filter(move |step| !system.model.side(step.side).owners(step.event).is_empty())
}

fn sign(step: Step) -> i8 {
    if step.action == Action::Send { 1 } else { -1 }
}

/// The abstract states that could be explored in the time of one program, which has a constraint for each transition.
pub fn cost_in_states(system: BufferedLoop) -> usize {
    let components = Side::BOTH.iter().flat_map(|&side| system.model.side(side).components());
    let transitions: usize = components.map(|component| component.transition_count()).sum();
    100 + transitions.saturating_mul(transitions) / 100
}

/// An invariant that excludes `state`, if the solver finds one that passes the exact check.
pub fn separate(system: BufferedLoop, foreign: &[bool], state: &AbstractState) -> Option<Invariant> {
    let proposed = solve(system, foreign, state)?;
    DENOMINATORS.into_iter().find_map(|denominator| {
        let round = |values: &Vec<f64>| values.iter().map(|value| (value * denominator).round() as i64).collect();
        let potentials = proposed.potentials.each_ref().map(|side| side.iter().map(round).collect());
        let invariant = Invariant { weights: round(&proposed.weights), potentials };
        (invariant.excludes(state) && invariant.is_inductive(system, foreign)).then_some(invariant)
    })
}

fn solve(system: BufferedLoop, foreign: &[bool], state: &AbstractState) -> Option<Invariant<f64>> {
    let model = system.model;
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    // A weight is a positive part minus a negative one. Small weights give invariants that exclude many states.
    let mut part = |allowed: bool| problem.add_var(1.0, (0.0, if allowed { LARGEST_VALUE } else { 0.0 }));
    let weights: Vec<[Variable; 2]> = foreign
        .iter()
        .zip(&state.tails)
        .map(|(&foreign, tail)| [part(!foreign), part(!foreign && tail.is_none())])
        .collect();
    let mut free = |limit: f64| problem.add_var(0.0, (-limit, limit));
    let potentials = Side::BOTH.map(|side| {
        let limit = |local| if local == StateId::INITIAL { 0.0 } else { LARGEST_VALUE };
        let components = model.side(side).components().iter();
        components
            .map(|component| component.state_ids().map(|local| free(limit(local))).collect())
            .collect::<Vec<Vec<_>>>()
    });

    // Per side, component and event, a lower bound on the potential that the event gains there.
    let mut gains: FxHashMap<(Side, usize, EventId), Variable> = FxHashMap::default();
    for side in Side::BOTH {
        for (index, component) in model.side(side).components().iter().enumerate() {
            let potentials = &potentials[side as usize][index];
            for (from, event, to) in component.transitions() {
                let range = (-2.0 * LARGEST_VALUE, 2.0 * LARGEST_VALUE);
                let gain = *gains.entry((side, index, event)).or_insert_with(|| problem.add_var(0.0, range));
                let ends = [(potentials[from.index()], 1.0), (potentials[to.index()], -1.0)];
                let terms = [(gain, 1.0)].into_iter().chain(ends.into_iter().filter(|_| from != to));
                problem.add_constraint(terms.collect::<LinearExpr>(), ComparisonOp::Le, 0.0);
            }
        }
    }
    let weight = |event: EventId, times: f64| [(weights[event.index()][0], times), (weights[event.index()][1], -times)];
    for step in steps(system) {
        let owners = model.side(step.side).owners(step.event).iter();
        let gained = owners.map(|&owner| Some((*gains.get(&(step.side, owner, step.event))?, -1.0)));
        if let Some(mut terms) = gained.collect::<Option<Vec<_>>>() {
            terms.extend(weight(step.event, f64::from(sign(step))));
            problem.add_constraint(terms.into_iter().collect::<LinearExpr>(), ComparisonOp::Le, 0.0);
        }
    }
    let buffered = &state.buffered;
    let held = |event: EventId| {
        let known = buffered.buffers[system.link.channel_of(event).index()].iter().filter(|&&held| held == event);
        known.count() + usize::from(state.tails[event.index()].unwrap_or(0))
    };
    let mut excess: Vec<_> = model
        .event_ids()
        .filter(|&event| held(event) > 0)
        .flat_map(|event| weight(event, held(event) as f64))
        .collect();
    for side in Side::BOTH {
        excess.extend(
            potentials[side as usize].iter().zip(buffered.side(side)).map(|(own, local)| (own[local.index()], -1.0)),
        );
    }
    problem.add_constraint(excess.into_iter().collect::<LinearExpr>(), ComparisonOp::Ge, 1.0);

    let solution = problem.solve().ok()?.into_solution().ok()?;
    Some(Invariant {
        weights: weights.iter().map(|&[positive, negative]| solution[positive] - solution[negative]).collect(),
        potentials: potentials
            .map(|side| side.iter().map(|own| own.iter().map(|&variable| solution[variable]).collect()).collect()),
    })
}
