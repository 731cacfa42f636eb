//! The ceiling and the repair against their twins, and every written repair against the literal buffered loop.

use std::collections::BTreeMap;
use std::path::Path;

use fastrand::Rng;

use super::random_network::random_network_with_requirements;
use super::repair_twin::{Repairer, Twin};
use super::{random, random_network, safety_twin, seeds};
use crate::assembly::{Form, Loaded, add_deployed};
use crate::engines::closed_loop::Lockstep;
use crate::engines::repair::{Ceiling, Narrowing, Permitted, Setting, goals_of, keep_goals, solve};
use crate::formats::{Memory, SupervisorFormat};
use crate::model::{Automaton, Buffer, Controller, Direction, Event, EventId, Link, LinkOptions, Model, Requirement};
use crate::questions::findings::{Repair, RepairOutcome, Safety};
use crate::questions::{self, Acknowledge, Engine, Failure, RepairOptions, VerifyOptions};
use crate::search::Limits;
use crate::semantics::{BufferedLoop, Objective, Pace, WatchedLoop};

const FORMATS: [(SupervisorFormat, &str); 4] = [
    (SupervisorFormat::Xml, "s.xml"),
    (SupervisorFormat::Gen, "s.gen"),
    (SupervisorFormat::Cif, "s.cif"),
    (SupervisorFormat::Tcp, "s.tcp"),
];

fn model(rng: &mut Rng) -> Model {
    Model { deployed: None, ..safety_twin::model(rng) }
}

fn some(rng: &mut Rng, model: &Model, direction: Direction) -> Vec<EventId> {
    let share = [0.0, 0.0, 0.5, 1.0][rng.usize(..4)];
    model.event_ids().filter(|&event| model.direction(event) == direction && rng.f32() < share).collect()
}

fn options(rng: &mut Rng, model: &Model) -> RepairOptions {
    let link = LinkOptions { half_duplex: false, ..random::link(rng, &[Buffer::Queue]) };
    let slow = model.names(&some(rng, model, Direction::Response));
    RepairOptions { link, slow, window: rng.usize(1..=3), ..RepairOptions::default() }
}

fn limits() -> Limits {
    Limits { max_states: Some(20_000), max_memory: 64 << 20, ..Limits::default() }
}

fn assert_seen(tally: &BTreeMap<String, usize>, outcomes: &[&str]) {
    assert!(outcomes.iter().all(|&outcome| tally.get(outcome).is_some_and(|&count| count >= 3)), "{tally:?}");
}

#[test]
fn the_ceiling_and_the_repair_are_those_of_their_twins() {
    let (mut tally, limits) = (BTreeMap::<String, usize>::new(), limits());
    let mut see = |what: &str| *tally.entry(what.to_owned()).or_default() += 1;
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let model = model(rng);
        let RepairOptions { link, window, .. } = options(rng, &model);
        let mut link = Link::new(&model, &link).unwrap();
        link.slow = some(rng, &model, Direction::Response);
        let (objective, lockstep) = (Objective::new(&model, None, &[]).unwrap(), Lockstep::new(&model));
        let Some(twin) = Twin::new(&model, &objective, &link, 60) else { continue };
        let all_goals = goals_of(&model, &objective, &safety_twin::live_events(&model));
        let permitted = Permitted::new(&model, &lockstep, &objective, limits.budget(0)).unwrap();
        let start = Ceiling::new(&permitted, &link.slow, &limits.monitor).unwrap();
        let ceiling =
            keep_goals(&start, &all_goals, |_, empty| assert!(!empty.blame_start().reasons.is_empty())).unwrap();
        let (goals, extent) = (twin.kept_goals(&all_goals), ceiling.extent());
        let Some(plain) = twin.ceiling(&goals) else {
            assert!(ceiling.is_empty() && !ceiling.blame_start().reasons.is_empty(), "seed {seed}");
            see("empty");
            continue;
        };
        assert_eq!((&ceiling.goals, extent.transitions), (&goals, plain.len()), "seed {seed}");
        assert!(ceiling.lost_in(&extent).iter().all(|&it| !ceiling.blame_loss(it).reasons.is_empty()), "seed {seed}");
        (goals != all_goals).then(|| see("given up"));

        let commands: Vec<EventId> = model.event_ids().filter(|&it| permitted.is_command(it)).collect();
        for acknowledged in [&some(rng, &model, Direction::Command), &commands] {
            let Some(expected) =
                (Repairer { twin: &twin, ceiling: &plain, goals: &goals, window, acknowledged }).repair(400)
            else {
                continue;
            };
            let setting = Setting { ceiling: &ceiling, link: &link, window, commands: &commands, acknowledged };
            let found = solve(setting, limits.budget(0)).unwrap().0.map(|it| (it.supervisor(), it.kept.transitions));
            assert_eq!(found, expected, "seed {seed}");
            let kept = found.map(|found| found.1);
            assert!(
                *acknowledged != commands || kept == Some(plain.len()),
                "seed {seed}: acknowledgements keep the ceiling"
            );
            see(kept
                .map_or("insufficient", |kept| if kept < plain.len() { "below the ceiling" } else { "the ceiling" }));
        }
    }
    assert_seen(&tally, &["empty", "given up", "insufficient", "below the ceiling", "the ceiling"]);
}

/// Writes the repair, reads it back, and has both `verify` and the literal loop look for a fault.
fn assert_safe(model: &Model, found: &Repair, (format, path): (SupervisorFormat, &str), seed: u64) {
    let (mut bytes, mut model) = (Vec::new(), model.clone());
    found.write(format, &mut bytes).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    let files = Memory::default().with(path, bytes.clone());
    let text = String::from_utf8_lossy(&bytes);
    add_deployed(&mut model, (Path::new(path), &[]), &files, &limits(), &mut Vec::new())
        .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
    let allow = Vec::from_iter((!found.given_up.is_empty()).then(|| "dying".to_owned()));
    let (link, slow) = (found.link.clone(), found.options.slow.clone());
    let options = VerifyOptions { link, slow, allow, remedies: false, ..VerifyOptions::default() };
    let verdict = super::verify(&model, &options, &Limits::default()).unwrap().verdict;
    assert_eq!(verdict, Safety::Safe, "seed {seed}\n{text}");

    let running = &model.deployed.as_ref().unwrap().model;
    let mut link = Link::new(running, &found.link).unwrap();
    link.slow =
        running.event_ids().filter(|&it| found.before.slow.iter().any(|slow| slow == running.name(it))).collect();
    let mut objective = Objective::new(&model, model.deployed.as_deref(), &[]).unwrap();
    let is_kept = |event: &EventId| !found.given_up.iter().any(|name| name == model.name(*event));
    objective.live = Some(safety_twin::live_events(&model).into_iter().filter(is_kept).collect());
    let subject = WatchedLoop {
        system: BufferedLoop { model: running, link: &link },
        objective: &objective,
        pace: Pace::Buffered(2),
    };
    assert!(safety_twin::faults(subject, 1_000).is_none_or(|literal| literal.fault_ids.is_empty()), "seed {seed}");
}

fn repair(model: &Loaded, options: &RepairOptions, limits: &Limits, seed: u64) -> Option<Repair> {
    match questions::repair(model, options, limits) {
        Ok(found) => Some(found),
        Err(Failure::Input(_)) => None,
        Err(internal) => panic!("seed {seed}: {internal}"),
    }
}

#[test]
fn every_repair_reads_back_and_is_safe() {
    let mut tally = BTreeMap::<String, usize>::new();
    for seed in seeds(250) {
        let rng = &mut Rng::with_seed(seed);
        let model = model(rng);
        let acknowledge = [Acknowledge::Auto, Acknowledge::Auto, Acknowledge::None][seed as usize % 3].clone();
        let options = RepairOptions { acknowledge, ..options(rng, &model) };
        let Some(found) = repair(&model.clone().into(), &options, &limits(), seed) else { continue };
        *tally.entry(format!("{:?}", found.outcome)).or_default() += 1;
        assert!(found.outcome != RepairOutcome::Impossible || !found.blames.is_empty(), "seed {seed}");
        for format in [crate::Format::Table, crate::Format::Html] {
            assert!(found.render(format).unwrap().contains("epair"), "seed {seed}");
        }
        if found.supervisor.is_some() {
            assert_safe(&model, &found, FORMATS[seed as usize % 4], seed);
        }
    }
    assert_seen(&tally, &["NotNeeded", "Full", "Partial", "Impossible", "Insufficient"]);
}

/// Whether the diagrams found a repair, which is then that of the listed states.
fn compare_engines([listed, guarded]: [&Loaded; 2], rng: &mut Rng, seed: u64) -> bool {
    let model = listed.automata(&limits()).unwrap();
    let options = RepairOptions { window: 1, acknowledge: Acknowledge::All, ..options(rng, model) };
    let found = [(listed, Engine::Explicit), (guarded, Engine::Symbolic)]
        .map(|(model, engine)| repair(model, &RepairOptions { engine, ..options.clone() }, &limits(), seed));
    let [Some(explicit), Some(symbolic)] = found else { return false };
    if [&explicit, &symbolic].iter().any(|found| found.outcome == RepairOutcome::NotNeeded) {
        return false;
    }
    let gist = |it: &Repair| {
        (it.outcome, it.events_lost.clone(), it.given_up.clone(), it.transitions.clone().map(|it| it.kept))
    };
    assert_eq!(gist(&explicit), gist(&symbolic), "seed {seed}");
    // CIF lets only one automaton assign a variable, and has no primes.
    let can_be_written = symbolic.write(SupervisorFormat::Cif, &mut Vec::new()).is_ok();
    can_be_written.then(|| assert_safe(model, &symbolic, FORMATS[2], seed)).is_some()
}

#[test]
fn the_diagrams_find_the_ceiling_of_plain_automata() {
    let repaired = seeds(100).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let model = Loaded::from(model(rng));
        compare_engines([&model, &model], rng, seed)
    });
    assert!(repaired.count() >= 5);
}

#[test]
fn the_diagrams_find_the_ceiling_of_networks_with_variables() {
    let repaired = seeds(500).filter(|&seed| {
        let network = random_network_with_requirements(seed);
        match [Form::Automata, Form::Diagrams]
            .map(|form| random_network::sample(network.clone(), Controller::Tracking)?.open(form, &limits()))
        {
            [Ok(listed), Ok(guarded)]
                if listed.automata(&limits()).is_ok_and(|it| it.events == guarded.outline().events) =>
            {
                compare_engines([&listed, &guarded], &mut Rng::with_seed(seed), seed)
            }
            _ => false,
        }
    });
    assert!(repaired.count() >= 3);
}

/// The two side by side. They share the names of their channels.
fn beside(one: &Model, other: &Model) -> Model {
    let shifted = |all: &[std::sync::Arc<Automaton>]| -> Vec<_> {
        let number = |event: EventId| Some(EventId::new(one.events.len() + event.index()));
        all.iter().map(|it| it.rebuilt(number).finish_deterministic().into()).collect()
    };
    let renamed = other.events.iter().map(|event| Event { name: format!("other_{}", event.name), ..event.clone() });
    let plant = [one.plant.components(), &shifted(other.plant.components())].concat();
    let own = [one.own_supervisor(), &shifted(other.own_supervisor())].concat();
    let tracked = one.tracked.iter().copied().chain(other.tracked.iter().map(|it| it + one.plant.components().len()));
    let mut both = Model::new(
        one.events.iter().cloned().chain(renamed).collect(),
        plant,
        own,
        tracked.collect(),
        one.origin.clone(),
    );
    both.requirements.clone_from(&one.requirements);
    both.requirements.extend(other.requirements.iter().map(|it| Requirement {
        name: format!("other_{}", it.name),
        watchers: it.watchers.as_deref().map(shifted).map_err(Clone::clone),
        ..it.clone()
    }));
    both
}

#[test]
fn parts_that_are_repaired_apart_keep_the_ceiling_of_the_whole_and_are_safe_together() {
    let mut apart = 0;
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let model = beside(&model(rng), &model(rng));
        let options = RepairOptions { window: 1, ..options(rng, &model) };
        let few = Limits { max_states: Some(300), ..limits() };
        let found = [Engine::Explicit, Engine::Modular]
            .map(|engine| repair(&model.clone().into(), &RepairOptions { engine, ..options.clone() }, &few, seed));
        let [Some(whole), Some(parts)] = found else { continue };
        if whole.transitions.is_some() && parts.transitions.is_some() {
            let ceiling = |it: &Repair| it.transitions.clone().map(|it| (it.ceiling, it.closed_loop));
            assert_eq!(ceiling(&whole), ceiling(&parts), "seed {seed}");
        }
        if parts.supervisor.as_ref().is_some_and(|supervisor| supervisor.parts.len() > 1) {
            assert_safe(&model, &parts, FORMATS[seed as usize % 4], seed);
            apart += 1;
        }
    }
    assert!(apart >= 4, "{apart}");
}
