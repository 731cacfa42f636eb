//! The packed search and the one-pass comparison against stored systems and the textbook algorithms.

use std::sync::Arc;

use fastrand::Rng;

use super::equivalence::{System, branching_bisimilar, weak_trace_equivalent};
use super::{literal, random, seeds};
use crate::engines::buffered::starvation::Offers;
use crate::engines::buffered::{Comparison, Pair, Reduction, ViolationKind};
use crate::engines::closed_loop::Lockstep;
use crate::model::{AutomatonBuilder, Buffer, Composition, Link, Method, Model, Place, Require, State, StateId, Step};
use crate::questions::{ExploreOptions, explore};
use crate::search::Limits;
use crate::semantics::{BufferedLoop, BufferedState};

fn stored(system: BufferedLoop, bound: usize, most: usize) -> Option<System<BufferedState, Step>> {
    System::explore(system.initial(), most, |state| system.successors(state, bound))
}

/// Adds components that follow an event and never block it, until a state takes about `words` words.
fn widen(model: &mut Model, words: usize) {
    let mut components = model.plant.components().to_vec();
    let event = components[0].alphabet()[0];
    let mut builder = AutomatonBuilder::new("parity", Place::new("random", 1));
    let states = [0, 1].map(|_| builder.add_state(State::new("", 1)));
    builder.add_transition(states[0], event, states[1]);
    builder.add_transition(states[1], event, states[0]);
    let parity = builder.finish(StateId::INITIAL).unwrap();
    components.splice(0..0, (0..60 * words).map(|_| Arc::new(parity.clone())));
    model.plant = Composition::new(components, model.events.len());
}

#[test]
fn exploration_equals_partition_refinement_and_subset_construction() {
    let mut outcomes = [0; 3];
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let mut model = random::model(rng);
        if seed % 16 == 0 {
            widen(&mut model, rng.usize(1..=5));
        }
        let options =
            ExploreOptions { link: random::link(rng, random::ALL_BUFFERS), bound: rng.usize(1..=3), method: None };
        let link = Link::new(&model, &options.link).unwrap();
        let system = BufferedLoop { model: &model, link: &link };
        let Some(plain) = stored(system, options.bound, 300) else { continue };
        let found = explore(&model, &options, &Limits::default()).unwrap();
        let held_back = |state| system.steps(state).any(|step| system.holds_back(state, step, options.bound));
        assert_eq!(found.states, plain.states.len(), "seed {seed}");
        assert_eq!(found.transitions as usize, plain.edges.iter().map(Vec::len).sum::<usize>(), "seed {seed}");
        assert_eq!(
            found.stuck_states as usize,
            plain.edges.iter().filter(|edges| edges.is_empty()).count(),
            "seed {seed}"
        );
        assert_eq!(found.bound_reached, plain.states.iter().any(held_back), "seed {seed}");
        let closed = literal::closed_loop(&model).hide(|&event| Some(event));
        for method in Method::ALL {
            let hidden = plain.hide(|&step| method.shows(step).then_some(step.event));
            let (branching, traces) = (branching_bisimilar(&hidden, &closed), weak_trace_equivalent(&hidden, &closed));
            assert_eq!(found.methods[&method].branching, Some(branching), "seed {seed}, {method}");
            assert_eq!(found.methods[&method].weak_trace, Some(traces), "seed {seed}, {method}");
            outcomes[usize::from(branching) + usize::from(traces)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 100), "{outcomes:?}");
}

/// The length of a shortest witness at `bound` when a send that is held back still counts, by the definition.
pub fn shortest_violation(comparison: &Comparison, most: usize) -> Option<Option<usize>> {
    let Comparison { system, lockstep, method, require, bound, .. } = *comparison;
    let successors = |pair: &Pair| {
        let steps = system.steps(&pair.buffered).filter(|&step| !system.holds_back(&pair.buffered, step, bound));
        let follow = |step| {
            let mut next = pair.clone();
            next.advance(system, lockstep, method, step).then_some(((), next))
        };
        steps.filter_map(follow).collect()
    };
    let pairs = System::explore(Pair::initial(system, lockstep), most, successors)?;
    let (mut depths, mut lengths) = (vec![0], Vec::new());
    for (number, pair) in pairs.states.iter().enumerate() {
        for edge in &pairs.edges[number] {
            depths.extend((edge.1 == depths.len()).then_some(depths[number] + 1));
        }
        let steps: Vec<Step> = system.steps(&pair.buffered).collect();
        let enabled = |event| lockstep.allows(&pair.closed, event);
        let misses = lockstep.events().any(|event| enabled(event) && steps.iter().all(|step| step.event != event));
        if misses && steps.iter().all(|&step| method.shows(step)) && (steps.is_empty() || require == Require::Bisimilar)
        {
            lengths.push(depths[number]);
        }
        lengths
            .extend(steps.iter().any(|&step| method.shows(step) && !enabled(step.event)).then_some(depths[number] + 1));
    }
    Some(lengths.into_iter().min())
}

#[test]
fn a_witness_is_shortest_and_replays() {
    let mut witnesses = 0;
    for seed in seeds(800) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let link = Link::new(&model, &random::link(rng, random::ALL_BUFFERS)).unwrap();
        let (system, lockstep) = (BufferedLoop { model: &model, link: &link }, &Lockstep::new(&model));
        let (method, require) = (Method::ALL[rng.usize(0..4)], [Require::Bisimilar, Require::Traces][rng.usize(0..2)]);
        let comparison = Comparison {
            system,
            lockstep,
            method,
            require,
            bound: rng.usize(1..=2),
            reduction: Reduction::None,
            prefix: &[],
            followed: None,
        };
        let Some(shortest) = shortest_violation(&comparison, 500) else { continue };
        let compared = comparison.run(Limits::default().budget(usize::MAX));
        for found in compared.violation.iter().chain(&compared.stall) {
            assert!(found.replay(system, lockstep, method).is_some(), "seed {seed}: {found:?}");
            // Over wires, hidden steps may still lead from a state that is as good as stuck to the bottom component.
            let mut cut = found.clone();
            if link.buffer.holds_messages() && cut.steps.pop().is_some() {
                assert!(cut.replay(system, lockstep, method).is_none(), "seed {seed}: {found:?}");
            }
            assert!(found.shortest, "seed {seed}");
            witnesses += 1;
        }
        let reduced =
            Comparison { reduction: Reduction::PartialOrder, ..comparison }.run(Limits::default().budget(usize::MAX));
        assert!(reduced.violation.is_none_or(|found| !found.shortest), "seed {seed}");
        assert!(compared.states > 0, "seed {seed}");
        if link.buffer.holds_messages() {
            assert_eq!(compared.violation.map(|found| found.steps.len()), shortest, "seed {seed}");
        }
    }
    assert!(witnesses >= 100, "{witnesses}");
}

#[test]
fn what_can_be_offered_equals_a_search_of_hidden_steps() {
    let mut answers = [0; 2];
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let link = Link::new(&model, &random::link(rng, &[Buffer::Queue, Buffer::Bag, Buffer::Stack])).unwrap();
        let (system, method) = (BufferedLoop { model: &model, link: &link }, Method::ALL[rng.usize(0..4)]);
        let mut offers = Offers::new(system, method, usize::MAX);
        let mut state = system.initial();
        for _ in 0..8 {
            let hidden = |state: &BufferedState| {
                system.successors(state, 12).into_iter().filter(|edge| !method.shows(edge.0)).collect()
            };
            let Some(reached) = System::explore(state.clone(), 200, hidden) else { break };
            for event in model.event_ids() {
                let offered =
                    reached.states.iter().any(|state| system.allows(state, system.visible_step(event, method)));
                assert_eq!(offers.can_offer(&state, event), Some(offered), "seed {seed}");
                answers[usize::from(offered)] += 1;
            }
            let Some(step) = rng.choice(system.steps(&state).collect::<Vec<_>>()) else { break };
            system.advance(&mut state, step);
        }
    }
    assert!(answers.iter().all(|&count| count >= 500), "{answers:?}");
}

#[test]
fn large_searches_give_the_plain_counts_on_any_number_of_threads() {
    let mut compared = 0;
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::modular_model(rng);
        let options = ExploreOptions {
            link: random::link(rng, &[Buffer::Queue, Buffer::Bag]),
            bound: 2,
            method: Some(Method::M1),
        };
        let limits = Limits { max_states: Some(30_000), ..Limits::default() };
        let with_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| explore(&model, &options, &limits).unwrap())
        };
        let found = with_threads(1);
        assert_eq!(found, with_threads(8), "seed {seed}");
        if found.limit.is_none() && found.states > 8_000 {
            let link = Link::new(&model, &options.link).unwrap();
            let plain = stored(BufferedLoop { model: &model, link: &link }, 2, usize::MAX).unwrap();
            assert_eq!(
                (found.states, found.transitions as usize),
                (plain.states.len(), plain.edges.iter().map(Vec::len).sum())
            );
            compared += 1;
        }
    }
    assert!(compared > 0);
}

fn comparison<'a>(system: BufferedLoop<'a>, lockstep: &'a Lockstep, method: Method) -> Comparison<'a> {
    Comparison {
        system,
        lockstep,
        method,
        require: Require::Bisimilar,
        bound: 2,
        reduction: Reduction::None,
        prefix: &[],
        followed: None,
    }
}

#[test]
fn peaks_and_starvation_agree_with_the_stored_system() {
    let (mut sized, mut starved) = (0, 0);
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let link = Link::new(&model, &random::link(rng, &[Buffer::Queue, Buffer::Bag, Buffer::Stack])).unwrap();
        let (system, lockstep, limits) =
            (BufferedLoop { model: &model, link: &link }, &Lockstep::new(&model), Limits::default());
        let Some(plain) = stored(system, 2, 200) else { continue };
        let comparison = comparison(system, lockstep, Method::ALL[rng.usize(0..4)]);
        let compared = comparison.run(limits.budget(usize::MAX));
        let held_back =
            plain.states.iter().any(|state| system.steps(state).any(|step| system.holds_back(state, step, 2)));
        let peak = |channel: usize| plain.states.iter().map(|state| state.buffers[channel].len()).max().unwrap();
        let complete = compared.violation.is_none() && !held_back;
        assert_eq!(compared.peaks, complete.then(|| (0..link.channels.len()).map(peak).collect()), "seed {seed}");
        assert_eq!(
            Comparison { reduction: Reduction::PartialOrder, ..comparison }.run(limits.budget(usize::MAX)).peaks,
            None,
            "seed {seed}"
        );
        sized += usize::from(complete);

        let starving =
            comparison.starvation(limits.budget(usize::MAX), &mut Offers::new(system, comparison.method, usize::MAX));
        assert!(!complete || starving.violation.is_none() && starving.states == compared.states, "seed {seed}");
        if let Some(stuck) = compared.violation.filter(|found| found.kind != ViolationKind::UnexpectedEvent) {
            let found = starving.violation.unwrap_or_else(|| panic!("seed {seed}"));
            assert!(
                found.steps.len() <= stuck.steps.len() && found.replay(system, lockstep, comparison.method).is_some(),
                "seed {seed}"
            );
            let traces = Comparison { require: Require::Traces, ..comparison };
            let warned =
                traces.starvation(limits.budget(usize::MAX), &mut Offers::new(system, comparison.method, usize::MAX));
            assert_eq!((warned.violation, warned.stall), (None, Some(found)), "seed {seed}");
            starved += 1;
        }
    }
    assert!(sized >= 10 && starved >= 10, "{sized}, {starved}");
}

#[test]
fn a_limit_is_never_taken_for_a_complete_search() {
    let mut cut_short = 0;
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let options = ExploreOptions { link: random::link(rng, random::ALL_BUFFERS), bound: 2, method: None };
        let Some(whole) = explore(&model, &options, &Limits { max_states: Some(500), ..Limits::default() })
            .ok()
            .filter(|found| found.limit.is_none())
        else {
            continue;
        };
        let link = Link::new(&model, &options.link).unwrap();
        let (system, lockstep) = (BufferedLoop { model: &model, link: &link }, &Lockstep::new(&model));
        let few_states = Limits { max_states: Some(whole.states / 2), ..Limits::default() };
        for limits in [few_states, Limits { max_memory: 0, ..Limits::default() }].iter().filter(|_| whole.states > 2) {
            let found = explore(&model, &options, limits).unwrap();
            assert!(found.limit.is_some(), "seed {seed}");
            for (method, known) in &found.methods {
                for (partial, full) in [
                    (known.branching, whole.methods[method].branching),
                    (known.weak_trace, whole.methods[method].weak_trace),
                ] {
                    assert!(
                        partial.is_none() || partial == Some(false) && full == Some(false),
                        "seed {seed}, {method}"
                    );
                }
            }
            let compared = comparison(system, lockstep, Method::M1).run(limits.budget(0));
            assert!(
                compared.violation.is_some() || compared.limit.is_some() && compared.peaks.is_none(),
                "seed {seed}"
            );
            cut_short += 1;
        }
    }
    assert!(cut_short >= 100, "{cut_short}");
}

/// Storing the edges takes more memory than the search does, and without them a hidden livelock goes unseen.
#[test]
fn wires_prove_nothing_when_their_edges_do_not_fit() {
    let mut unproved = 0;
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let link = Link::new(&model, &random::link(rng, &[Buffer::Wire])).unwrap();
        let (system, lockstep) = (BufferedLoop { model: &model, link: &link }, &Lockstep::new(&model));
        let run = |max_memory| {
            comparison(system, lockstep, Method::M1).run(Limits { max_memory, ..Limits::default() }.budget(usize::MAX))
        };
        let refuted = run(1 << 30).violation.is_some();
        for limited in (1..40).map(|step| run(600 * step)) {
            assert!(limited.limit.is_some() || limited.violation.is_some() == refuted, "seed {seed}");
            unproved += usize::from(limited.states > 0 && limited.limit.is_some());
        }
    }
    assert!(unproved >= 10, "{unproved}");
}
