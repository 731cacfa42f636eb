//! Synthesis against its definition, and what it says when no supervisor exists.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::assembly::{self, ModelFiles, Purpose};
use crate::formats::Memory;
use crate::model::{Direction, EventId, Place};

type Tuple = Vec<StateId>;

/// The states of the supervisor by the definition: the largest set that is safe, controllable and nonblocking.
fn plain(problem: &Problem, joint: &Composition) -> BTreeSet<Tuple> {
    let plant = Composition::new(problem.plant.to_vec(), problem.events.len());
    let reachable = |from: &Tuple, within: &dyn Fn(&Tuple) -> bool| {
        let (mut found, mut open) = (BTreeSet::new(), vec![from.clone()]);
        while let Some(state) = open.pop() {
            if within(&state) && found.insert(state.clone()) {
                open.extend(joint.events().filter_map(|event| joint.step(&state, event)));
            }
        }
        found
    };
    let all =
        |state: &Tuple, has: fn(&State) -> bool| joint.components().iter().zip(state).all(|(c, &s)| has(c.state(s)));
    let mut kept = reachable(&joint.initial(), &|_| true);
    loop {
        let stays = |state: &&Tuple| {
            let mut responses = joint.events().filter(|e| problem.events[e.index()].direction == Direction::Response);
            all(state, |local| !local.forbidden)
                && responses.all(|response| {
                    !plant.allows(&state[..problem.plant.len()], response)
                        || joint.step(state, response).is_some_and(|next| kept.contains(&next))
                })
                && reachable(state, &|next| kept.contains(next)).iter().any(|end| all(end, |local| local.marked))
        };
        let smaller: BTreeSet<Tuple> = kept.iter().filter(stays).cloned().collect();
        if smaller == kept {
            return reachable(&joint.initial(), &|state| kept.contains(state));
        }
        kept = smaller;
    }
}

fn random_automaton(random: &mut fastrand::Rng, alphabet: &[EventId], states: usize, density: f32) -> Arc<Automaton> {
    let mut builder = AutomatonBuilder::new("A", Place::new("random", 1));
    for from in 0..states {
        let (marked, forbidden) = (random.f32() < 0.55, random.f32() < 0.04);
        let from = builder.add_state(State { marked, forbidden, ..State::new(from.to_string(), 1) });
        for &event in alphabet {
            builder.add_to_alphabet(event);
            if random.f32() < density {
                builder.add_transition(from, event, StateId::new(random.usize(..states)));
            }
        }
    }
    Arc::new(builder.finish(StateId::INITIAL).unwrap())
}

#[test]
fn the_supervisor_is_that_of_the_definition() {
    let (mut none, mut restricted) = (0, 0);
    for seed in 0..1500 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let direction = |at| if at < 3 { Direction::Command } else { Direction::Response };
        let event = |at: usize| Event { name: at.to_string(), channel: at.to_string(), direction: direction(at) };
        let events: Vec<Event> = (0..random.usize(4..=5)).map(event).collect();
        let all: Vec<EventId> = (0..events.len()).map(EventId::new).collect();
        let mut plant = vec![random_automaton(random, &all, 4 + seed as usize % 12, 0.5)];
        let mut specifications = Vec::new();
        for _ in 0..random.usize(..3) {
            let alphabet: Vec<EventId> = all.iter().copied().filter(|_| random.bool()).collect();
            let automaton = random_automaton(random, &alphabet, 3, 0.8);
            if random.u8(..3) == 0 { plant.push(automaton) } else { specifications.push(automaton) }
        }
        let problem = Problem { events: &events, plant: &plant, specifications: &specifications };
        let joint = Composition::new([&plant[..], &specifications].concat(), events.len());
        let expected = plain(&problem, &joint);
        let supervisor = match supervisor(&problem, &Limits::default()) {
            Ok(supervisor) => supervisor,
            Err(error) => {
                assert!(expected.is_empty() && error.message.starts_with("no supervisor exists"), "seed {seed}");
                none += 1;
                continue;
            }
        };
        let mut tuples = BTreeMap::from([(StateId::INITIAL, joint.initial())]);
        let mut disables = false;
        for state in supervisor.state_ids() {
            for &event in &all {
                let possible = joint.step(&tuples[&state], event);
                let allowed = possible.clone().filter(|next| expected.contains(next));
                disables |= possible != allowed;
                assert_eq!(supervisor.step(state, event).is_some(), allowed.is_some(), "seed {seed}");
                if let (Some(to), Some(next)) = (supervisor.step(state, event), allowed) {
                    assert_eq!(*tuples.entry(to).or_insert(next.clone()), next, "seed {seed}");
                }
            }
        }
        assert_eq!(supervisor.state_count(), expected.len(), "seed {seed}");
        restricted += usize::from(disables);
    }
    assert!(none > 200 && restricted > 200, "{none} without a supervisor, {restricted} restricted");
}

/// `plant` and `spec` are the sections of a generator after its alphabet.
fn synthesise(plant: &str, spec: &str, max_states: Option<usize>) -> Result<usize, InputError> {
    let files = Memory::default()
        .with("p.gen", format!("<Generator> P <A> go +C+ stop +C+ done jam </A> {plant} </Generator>"))
        .with("s.gen", format!("<Generator> S {spec} </Generator>"));
    let request =
        ModelFiles { plant: vec!["p.gen".into()], spec: vec!["s.gen".into()], max_states, ..Default::default() };
    let model = assembly::load(&request, &files, Purpose::Loop, &Limits::default())?;
    Ok(model.supervisor.components()[0].state_count())
}

const ANYTHING: &str = "<T> s go s </T> <I> s </I>";
const NO_JAM: &str = "<A> jam </A> <S> ok </S> <I> ok </I>";

#[test]
fn an_uncontrollable_trace_is_named() {
    let error = synthesise("<T> a done b b jam a </T> <I> a </I>", NO_JAM, None).unwrap_err();
    assert_eq!(
        error.message,
        "no supervisor exists: after the uncontrollable trace done, the plant can do the uncontrollable `jam`, \
         which `S` in state `ok` rules out"
    );
    assert_eq!(error.place.unwrap().to_string(), "s.gen:1");
}

#[test]
fn a_blocking_state_is_named() {
    let error = synthesise("<T> a done b b go b </T> <I> a </I> <M> a </M>", ANYTHING, None).unwrap_err();
    assert!(
        error
            .message
            .ends_with("trace done, the loop is blocking: with `P` in state `b`, no marked state can be reached")
    );
}

#[test]
fn the_only_way_to_a_marked_state_may_be_unsafe() {
    let error = synthesise("<T> a go b b done c b jam c </T> <I> a </I> <M> c </M>", NO_JAM, None).unwrap_err();
    assert!(error.message.contains("for example, after go, the plant can do the uncontrollable `jam`"), "{error}");
}

/// Each round removes one rung: `b` is blocking once the next `a` is gone, and a response leads to it from its own `a`.
#[test]
fn a_long_chain_of_rounds_ends() {
    let rungs: String = (0..20_000).map(|n| format!("a{n} done b{n} b{n} go a{} ", n + 1)).collect();
    let marked: String = (0..20_000).map(|n| format!("a{n} ")).collect();
    let plant = format!("<T> top go a0 {rungs} </T> <I> top </I> <M> top {marked} </M>");
    assert_eq!(synthesise(&plant, ANYTHING, None), Ok(1));
}

#[test]
fn the_state_limit_is_no_fault_of_the_input() {
    let plant = "<T> a go b b done c c stop a </T> <I> a </I>";
    assert_eq!(synthesise(plant, ANYTHING, Some(3)), Ok(3));
    assert_eq!(synthesise(plant, ANYTHING, Some(2)).unwrap_err().limit, Some(Limit::States));
}
