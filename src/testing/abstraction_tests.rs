//! Each step of the abstractions against its definition, and each of their proofs against the real loop.

use std::sync::Arc;

use fastrand::Rng;
use indexmap::IndexSet;

use super::verdict_tests::{UNBOUNDED_BUFFERS, attack};
use super::{random, seeds};
use crate::engines::abstraction::{
    AbstractState, Abstraction, Conclusion, Markings, Precision, Refinement, factored, is_balanced, prove_by_parts,
};
use crate::engines::closed_loop::Lockstep;
use crate::model::{
    Automaton, AutomatonBuilder, ChannelId, Composition, Controller, Link, LinkOptions, Method, Model, Origin, Place,
    Require, Side, State, StateId,
};
use crate::search::Limits;
use crate::semantics::BufferedLoop;

/// A random model, or its plant under a bare copy of itself, where backlogs are long and violations rare.
fn model(rng: &mut Rng) -> Model {
    let model = random::model(rng);
    if rng.bool() {
        return model;
    }
    let plant = model.plant.components().to_vec();
    let tracked = (0..plant.len()).collect();
    Model::new(model.events, plant, Vec::new(), tracked, Origin::without_files(Controller::Tracking))
}

#[test]
fn each_real_step_leads_to_a_state_that_an_abstract_successor_covers() {
    let mut guesses = 0;
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let model = &model(rng);
        let link = &Link::new(model, &random::link(rng, UNBOUNDED_BUFFERS)).unwrap();
        let (system, mut precision) = (BufferedLoop { model, link }, Precision::new(link, rng.usize(1..=3)));
        for channel in (0..link.channels.len()).map(ChannelId::new) {
            for _ in 0..rng.usize(..5) {
                assert!(precision.refine(link, &[channel]));
            }
        }
        let mut real = system.initial();
        let mut state = AbstractState::new(real.clone(), Vec::new(), model.events.len());
        for _ in 0..80 {
            let steps: Vec<_> = system.steps(&real).collect();
            assert_eq!(steps, system.steps(&state.buffered).collect::<Vec<_>>(), "seed {seed}");
            let Some(step) = rng.choice(steps) else { break };
            system.advance(&mut real, step);
            system.advance(&mut state.buffered, step);
            let mut successors = Vec::new();
            state.clone().settle(link, step, &precision, &mut |next| successors.push(next));
            guesses += usize::from(successors.len() > 1);
            // What a tail holds fixes the guess.
            successors.retain(|next| next.covers(link, &precision, &real, &[]));
            assert_eq!(successors.len(), 1, "seed {seed}");
            state.decode(link, &successors[0].encode());
            assert_eq!(state, successors[0], "seed {seed}");
        }
    }
    assert!(guesses > 100, "{guesses}");
}

#[test]
fn no_proof_that_needs_refinement_is_contradicted() {
    let mut proofs = 0;
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let model = &model(rng);
        let link = &Link::new(model, &random::link(rng, UNBOUNDED_BUFFERS)).unwrap();
        let (system, lockstep, limits) = (BufferedLoop { model, link }, &Lockstep::new(model), Limits::default());
        let (method, require) =
            (Method::ALL[rng.usize(0..6) % 4], [Require::Bisimilar, Require::Traces][rng.usize(0..3) / 2]);
        let (depth, foreign) = (rng.usize(1..=2), &vec![false; model.events.len()]);
        let proves = |refinement| {
            let abstraction = Abstraction { system, lockstep, method, require, depth, refinement, foreign };
            abstraction.run(limits.at_most(500)).conclusion == Conclusion::Proved
        };
        if proves(Refinement::OnDemand) && !proves(Refinement::None) {
            attack(seed, model, link, method, require);
            proofs += 1;
        }
    }
    assert!(proofs >= 10, "{proofs}");
}

#[test]
fn residues_neighbours_and_draining_each_end_a_false_alarm() {
    let toggle = "plant Off; supervisor S; Off = toggle? . toggle? . Off + seen! . Off;
                  S = toggle! . toggle! . S + seen? . S;";
    let dial =
        "plant P; supervisor S; P = turn? . turn? . turn? . P + seen! . P; S = turn! . turn! . turn! . S + seen? . S;";
    let alternating = "plant P; supervisor S; P = u!on . u!off . P; S = u?on . u?off . S;";
    let behind =
        "plant P, Q; supervisor S, T; P = c?ping . P; Q = y! . c?a . y! . 0; S = c!ping . S; T = y? . c!a . y? . 0;";
    for text in [toggle, dial, alternating, behind] {
        let model = &crate::assembly::from_text("backlog.tcp", text).unwrap();
        let link = &Link::new(model, &LinkOptions::default()).unwrap();
        let (system, lockstep, limits) = (BufferedLoop { model, link }, &Lockstep::new(model), Limits::default());
        let (method, require, foreign) = (Method::M1, Require::Bisimilar, &vec![false; model.events.len()]);
        let conclusions = [Refinement::None, Refinement::OnDemand].map(|refinement| {
            let abstraction = Abstraction { system, lockstep, method, require, depth: 2, refinement, foreign };
            abstraction.run(limits.at_most(5_000)).conclusion
        });
        assert_eq!(conclusions, [Conclusion::Inconclusive, Conclusion::Proved], "{text}");
    }
}

#[test]
fn no_balance_is_contradicted() {
    let mut proofs = 0;
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let model = &model(rng);
        let link =
            &Link::new(model, &LinkOptions { half_duplex: false, ..random::link(rng, UNBOUNDED_BUFFERS) }).unwrap();
        let (method, observer) = [(Method::M1, Side::Supervisor), (Method::M2, Side::Plant)][rng.usize(..2)];
        let (foreign, limits) = (vec![false; model.events.len()], Limits::default());
        if is_balanced(BufferedLoop { model, link }, &Lockstep::new(model), observer, &foreign, limits.at_most(500)).0 {
            attack(seed, model, link, method, Require::Bisimilar);
            proofs += 1;
        }
    }
    assert!(proofs >= 30, "{proofs}");
}

/// The product as one automaton, with a few states unmarked, and now and then without one of its transitions.
fn composed(rng: &mut Rng, parts: &Composition) -> Arc<Automaton> {
    let mut builder = AutomatonBuilder::new("composed", Place::new("random", 1));
    parts.events().filter(|&event| !parts.owners(event).is_empty()).for_each(|event| builder.add_to_alphabet(event));
    let (mut states, dropped, is_marked_by_parts) = (IndexSet::from([parts.initial()]), rng.usize(..60), rng.bool());
    let mut transitions = 0..;
    while let Some(state) = states.get_index(builder.states().len()).cloned() {
        let marked = if is_marked_by_parts { state[0] == StateId::INITIAL } else { rng.bool() };
        let source = builder.add_state(State { marked, ..State::new("", 1) });
        for (event, target) in parts.events().filter_map(|event| Some((event, parts.step(&state, event)?))) {
            if transitions.next() != Some(dropped) {
                builder.add_transition(source, event, StateId::new(states.insert_full(target).0));
            }
        }
    }
    Arc::new(builder.finish_deterministic())
}

fn with_composed_plant(rng: &mut Rng) -> Model {
    let model = model(rng);
    let (plant, own) = (vec![composed(rng, &model.plant)], model.own_supervisor().to_vec());
    let tracked = if model.tracked.is_empty() { Vec::new() } else { vec![0] };
    Model::new(model.events, plant, own, tracked, model.origin)
}

#[test]
fn factors_have_the_traces_and_the_markings_of_their_automaton() {
    let mut split = 0;
    for seed in seeds(400) {
        let model = with_composed_plant(&mut Rng::with_seed(seed));
        let Some(finer) = factored(&model, Markings::Kept) else { continue };
        split += usize::from(finer.plant.components().len() > 1);
        for side in Side::BOTH {
            let sides = [model.side(side), finer.side(side)];
            let mut pairs = IndexSet::from([sides.map(Composition::initial)]);
            let mut next = 0;
            while let Some(pair) = pairs.get_index(next).cloned() {
                let is_marked =
                    |at: usize| sides[at].components().iter().zip(&pair[at]).all(|(one, &it)| one.state(it).marked);
                assert!(side == Side::Supervisor || is_marked(0) == is_marked(1), "seed {seed}");
                for event in model.event_ids() {
                    let [whole, factors] = [0, 1].map(|at| sides[at].step(&pair[at], event));
                    assert_eq!(whole.is_some(), factors.is_some(), "seed {seed}");
                    pairs.extend(whole.zip(factors).map(<[_; 2]>::from));
                }
                next += 1;
            }
        }
    }
    assert!(split >= 50, "{split}");
}

#[test]
fn no_proof_about_a_composed_plant_is_contradicted() {
    let mut proofs = 0;
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let model = &with_composed_plant(rng);
        let link = &Link::new(model, &random::link(rng, UNBOUNDED_BUFFERS)).unwrap();
        let (system, method, limits) = (BufferedLoop { model, link }, Method::ALL[rng.usize(..2)], Limits::default());
        let found = prove_by_parts(system, &Lockstep::new(model), method, Refinement::OnDemand, limits.at_most(300));
        if found.is_some_and(|found| found.proved) {
            attack(seed, model, link, method, Require::Bisimilar);
            proofs += 1;
        }
    }
    assert!(proofs >= 10, "{proofs}");
}
