//! What the counter abstraction says of safety, against random walks that build up long backlogs.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use fastrand::Rng;
use indexmap::IndexSet;

use super::safety_tests::{options, with_subject};
use super::{safety_twin, seeds};
use crate::model::{Direction, EventId, Side, Step};
use crate::search::Limits;
use crate::semantics::{FaultId, FaultKind, Outcome, Pace, WatchedLoop, WatchedState};

/// The states in which a goal must be found if it is kept, and must not be if it is lost.
const SEARCHED_IF_KEPT: usize = 200_000;
const SEARCHED_IF_LOST: usize = 500;

/// Looks for a marked rest, or for the plant performing `event`, among the shortest backlogs first.
fn finds_goal(real: WatchedLoop, start: &WatchedState, event: Option<EventId>, most: usize) -> bool {
    let (mut states, mut waiting) = (IndexSet::from([start.clone()]), BinaryHeap::from([Reverse((0, 0))]));
    while let Some(Reverse((_, number))) = waiting.pop().filter(|_| states.len() <= most) {
        let state = states[number].clone();
        if event.is_none() && real.is_marked_rest(&state) {
            return true;
        }
        for step in real.steps(&state) {
            let mut next = state.clone();
            let is_goal = step.side == Side::Plant && Some(step.event) == event;
            if is_goal || matches!(real.take(&mut next, step), Outcome::Breaks(_)) {
                return true;
            }
            let backlog: usize = next.buffered.buffers.iter().map(Vec::len).sum();
            let (number, is_new) = states.insert_full(next);
            waiting.extend(is_new.then_some(Reverse((backlog, number))));
        }
    }
    false
}

/// Tries hard to find a fault of the kinds that are `settled`.
pub fn attack(seed: u64, real: WatchedLoop, settled: &[FaultKind]) {
    let (objective, rng) = (real.objective, &mut Rng::with_seed(seed));
    let is_settled = |id: FaultId| objective.counts(id) && settled.contains(&id.kind());
    if let Some(twin) = safety_twin::faults(WatchedLoop { pace: Pace::Buffered(3), ..real }, 500) {
        assert!(!twin.fault_ids.into_iter().any(is_settled), "seed {seed}");
    }
    let live = objective.live.iter().flatten().filter(|_| is_settled(FaultId::Dying)).copied().map(Some);
    let goals: Vec<Option<EventId>> = live.chain(is_settled(FaultId::Blocking).then_some(None)).collect();
    for length in [5, 10, 20, 30] {
        // Each walk favours some steps, so that buffers really fill up.
        let weights: Vec<[f32; 2]> =
            real.system.model.event_ids().map(|_| [rng.f32().powi(2), rng.f32().powi(4)]).collect();
        let mut state = real.initial();
        for _ in 0..length {
            let draw = |step: Step| (rng.f32() * weights[step.event.index()][step.action as usize], step);
            let drawn = real.steps(&state).into_iter().map(draw).max_by(|one, other| one.0.total_cmp(&other.0));
            let Some((_, step)) = drawn else { break };
            let breaks = matches!(real.take(&mut state, step), Outcome::Breaks(_));
            assert!(!breaks || !is_settled(FaultId::Broken(0)), "seed {seed}: broken");
            assert!(real.stale(&state).is_empty() || !is_settled(FaultId::Stale), "seed {seed}: stale");
        }
        for &goal in &goals {
            assert!(finds_goal(real, &state, goal, SEARCHED_IF_KEPT), "seed {seed}: {goal:?} from {state:?}");
        }
    }
}

#[test]
fn no_claim_of_the_abstraction_is_contradicted_by_a_long_backlog() {
    let mut tally = BTreeMap::<(FaultKind, bool), usize>::new();
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let mut model = safety_twin::model(rng);
        // Most requirements break at once, which leaves the goals untested.
        model.requirements.retain(|_| seed % 2 == 0);
        let mut options = options(rng, &model);
        options.allow.extend((seed % 4 == 1).then(|| "stale".to_owned()));
        with_subject(&model, &options, Pace::Buffered(usize::MAX), |real| {
            if real.objective.forbidding_the_start().next().is_some() {
                return;
            }
            let is_prompt = real.system.link.keeps_order(Direction::Response) && rng.bool();
            let subject = if is_prompt { WatchedLoop { pace: Pace::Prompt(usize::MAX), ..real } } else { real };
            let open = [FaultId::Blocking, FaultId::Dying].into_iter().filter(|&id| real.objective.counts(id));
            let (open, limits): (Vec<_>, _) = (open.map(FaultId::kind).collect(), Limits::default());
            let covered = subject.cover(rng.usize(1..=2), &open, limits.at_most(600));
            if !covered.settled.is_empty() {
                attack(seed, real, &covered.settled);
            }
            for fault in &covered.faults {
                let is_real = match fault.id {
                    FaultId::Broken(_) | FaultId::Stale => real.confirms(fault, limits.at_most(0)) == Ok(true),
                    FaultId::Blocking | FaultId::Dying => !finds_goal(
                        real,
                        &real.walk(&fault.steps).state,
                        fault.events.first().copied(),
                        SEARCHED_IF_LOST,
                    ),
                };
                assert!(is_real, "seed {seed}: {fault:?}");
            }
            let found = covered.faults.iter().map(|fault| (fault.id.kind(), true));
            found
                .chain(covered.settled.iter().map(|&kind| (kind, false)))
                .for_each(|it| *tally.entry(it).or_default() += 1);
        });
    }
    assert!(tally.len() == 8 && tally.values().all(|&count| count >= 3), "{tally:?}");
}
