//! Every engine against the kernel: the same refusals, counts, faults and verdicts, with no tolerated difference.
//!
//! An engine may leave open only what the kernel's own search leaves open too.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::kernel_search::{self, Graph};
use super::random_network::{self, random_network, random_network_with_requirements};
use super::{random, random_cif, safety_twin, seeds};
use crate::assembly::{Form, Loaded, ModelFiles, ReadModel};
use crate::conditions::Condition;
use crate::formats::Memory;
use crate::model::{Buffer, Controller, Count, Direction, InputError, Link, LinkOptions, Method, Require};
use crate::questions::findings::{Checked, RequirementStatus, Safety, Verdict, Verification};
use crate::questions::{CheckOptions, Engine, Failure, VerifyOptions, check, verify};
use crate::search::Limits;
use crate::semantics::{FaultId, FaultKind, Objective};
use crate::system::System;

const ENGINES: [(Engine, Form); 4] = [
    (Engine::Auto, Form::Any),
    (Engine::Explicit, Form::Automata),
    (Engine::Modular, Form::Automata),
    (Engine::Symbolic, Form::Diagrams),
];
const BOUND: usize = 2;
/// Of the kernel's own search.
const MOST_STATES: usize = 1_500;

/// What was compared for one model, so that no test passes for want of cases.
type Seen = Vec<&'static str>;

fn limits() -> Limits {
    Limits { max_states: Some(20_000), max_memory: 256 << 20, ..Limits::default() }
}

/// `reference` is the model that the kernel reads. `subject` says the same, perhaps in other files.
fn compare(reference: Result<ReadModel, InputError>, subject: Result<ReadModel, InputError>, rng: &mut Rng) -> Seen {
    let written = reference.and_then(|sample| Ok((sample.as_written(&limits())?, sample)));
    let written = written.ok().filter(|(system, _)| !kernel_search::starts(system, &system.start_view()).is_empty());
    let expected = written.and_then(|(system, sample)| Some((kernel_search::closed_loop(&system)?, sample)));
    let loaded = ENGINES.map(|(_, form)| subject.clone()?.open(form, &limits()));
    let Some((closed_loop, reference)) = expected else {
        assert!(loaded.iter().all(|it| it.as_ref().is_err_and(|error| error.limit.is_none())), "it is bad input");
        return vec!["refused"];
    };
    let loaded = loaded.map(|model| model.unwrap_or_else(|error| panic!("it is no bad input: {error}")));
    let whole = reference.open(Form::Diagrams, &limits()).unwrap();
    let mut seen = compare_answers(&whole.system(), &closed_loop, loaded.each_ref(), rng);
    seen.extend(whole.has_several_starts().then_some("several starts"));
    seen.extend(whole.origin().synthesised.then_some("synthesised"));
    seen.extend((!whole.system().dead_ends.is_empty()).then_some("dead end"));
    seen.extend(whole.outline().events.iter().any(|event| event.name.contains('/')).then_some("outcomes"));
    seen
}

fn compare_answers(system: &System, closed_loop: &Graph, models: [&Loaded; 4], rng: &mut Rng) -> Seen {
    let mut seen = compare_checks(closed_loop, models, rng);
    seen.extend(compare_verifications(system, closed_loop, models, rng));
    seen
}

fn counts(closed_loop: &Graph) -> (Count, Count) {
    let (states, transitions) = closed_loop.size();
    (states.into(), transitions.into())
}

fn compare_checks(closed_loop: &Graph, models: [&Loaded; 4], rng: &mut Rng) -> Seen {
    let options = CheckOptions {
        link: random::link(rng, random::ALL_BUFFERS),
        method: Method::ALL[rng.usize(..4)],
        require: [Require::Bisimilar, Require::Traces][rng.usize(..2)],
        max_bound: BOUND,
        confirm_states: 200,
        ..CheckOptions::default()
    };
    let limits = Limits { max_states: Some(closed_loop.states.len().max(400)), ..limits() };
    let ask = |(model, (engine, _)): (&Loaded, (Engine, Form))| {
        check(model, &CheckOptions { engine, ..options.clone() }, &limits)
            .unwrap_or_else(|it| panic!("{engine:?}: {it}"))
    };
    let reports: Vec<Checked> = models.into_iter().zip(ENGINES).map(ask).collect();
    let deadlocks = closed_loop.edges.iter().filter(|edges| edges.is_empty()).count().into();
    for (report, (engine, _)) in reports.iter().zip(ENGINES) {
        let counted = report.closed_loop.clone().map(|it| ((it.states, it.transitions), it.deadlocks));
        let expected = (report.engine != Engine::Modular).then(|| (counts(closed_loop), Count::clone(&deadlocks)));
        assert_eq!(counted, expected, "{engine:?}");
    }
    // This one is about the components of the plant, and not about what the plant does.
    for condition in Condition::ALL.into_iter().filter(|&it| it != Condition::PlantConfluence) {
        let answers: BTreeSet<bool> = reports.iter().filter_map(|it| it.conditions[condition as usize].holds).collect();
        let by_engine =
            || Vec::from_iter(reports.iter().map(|it| (it.engine, it.conditions[condition as usize].holds)));
        assert_eq!(answers.len(), 1, "{condition:?}: {:?}, {options:?}", by_engine());
    }
    let has = |verdict| reports.iter().any(|report| report.verdict == verdict);
    let (is_proved, is_refuted) = (has(Verdict::Desynchronisable), has(Verdict::NotDesynchronisable));
    assert!(!(is_proved && is_refuted), "{options:?}");
    [is_proved.then_some("desynchronisable"), is_refuted.then_some("not desynchronisable")]
        .into_iter()
        .flatten()
        .collect()
}

fn compare_verifications(system: &System, closed_loop: &Graph, models: [&Loaded; 4], rng: &mut Rng) -> Seen {
    let model = &system.outline;
    let slow = model.event_ids().filter(|&event| model.direction(event) == Direction::Response && rng.u8(..4) == 0);
    let slow: Vec<_> = slow.collect();
    let options = VerifyOptions {
        link: LinkOptions { half_duplex: false, ..random::link(rng, &[Buffer::Queue]) },
        slow: model.names(&slow),
        allow: Vec::from_iter((rng.u8(..4) == 0).then(|| "stale".to_owned())),
        max_bound: BOUND,
        raise_bound: false,
        remedies: rng.u8(..8) == 0,
        engine: Engine::Auto,
    };
    let ask = |(model, (engine, _)): (&Loaded, (Engine, Form))| {
        verify(model, &VerifyOptions { engine, ..options.clone() }, &limits())
    };
    let answers: Vec<_> = models.into_iter().zip(ENGINES).map(ask).collect();
    let Some(mut objective) = Objective::new(model, None, &options.allow).ok().filter(|_| closed_loop.size().1 > 0)
    else {
        assert!(answers.iter().all(|it| matches!(it, Err(Failure::Input(_)))), "{answers:?}");
        return vec!["nothing to verify"];
    };
    objective.live = Some(closed_loop.live_events(system));
    let search = |link: &LinkOptions, slow: &[_], objective: &Objective| {
        let mut link = Link::new(model, link).unwrap();
        link.slow = slow.to_vec();
        kernel_search::faults(system, objective, &link, BOUND, MOST_STATES)
    };
    let expected = search(&options.link, &slow, &objective);
    for (answer, (engine, _)) in answers.into_iter().zip(ENGINES) {
        let found = answer.unwrap_or_else(|error| panic!("{engine:?}: {error}"));
        if let Some(size) = found.closed_loop.clone() {
            assert_eq!((size.states, size.transitions), counts(closed_loop), "{engine:?}");
            assert_eq!(size.live_events, objective.live.as_ref().map(Vec::len), "{engine:?}");
        }
        if let Some(expected) = &expected {
            compare_faults(
                &found,
                expected,
                &objective,
                &format!("{engine:?}, {:?}, {:?}, {options:?}", found.open, found.searches),
            );
        }
        for remedy in found.remedies.iter().filter(|remedy| !remedy.enforce_specs) {
            let slow = model.event_ids().filter(|&event| remedy.slow.iter().any(|it| it.response == model.name(event)));
            let mut objective = objective.clone();
            objective.allowed.extend(remedy.holds_commands.then_some(FaultKind::Stale));
            let mended = search(&remedy.link, &slow.collect::<Vec<_>>(), &objective);
            assert!(mended.is_none_or(|it| it.found.is_empty()), "{engine:?}: {:?}", remedy.args);
        }
    }
    match expected {
        Some(expected) if !expected.found.is_empty() => vec!["unsafe"],
        Some(expected) if expected.complete => vec!["safe"],
        Some(_) | None => Vec::new(),
    }
}

fn compare_faults(found: &Verification, expected: &kernel_search::Faults, objective: &Objective, case: &str) {
    let mut claims = BTreeMap::new();
    assert_eq!(found.requirements.len(), objective.requirements.len(), "{case}");
    for standing in &found.requirements {
        let index = objective.requirements.iter().position(|it| it.name == standing.name).expect("a known name");
        let claim =
            (standing.status != RequirementStatus::Undecided).then_some(standing.status == RequirementStatus::Broken);
        claims.insert(FaultId::Broken(index), claim);
    }
    for id in [FaultId::Stale, FaultId::Blocking, FaultId::Dying] {
        let is_found = found.faults.iter().any(|fault| fault.kind == id.kind());
        claims.insert(id, (!found.open.contains(&id.kind())).then_some(is_found));
    }
    for (id, claim) in claims {
        let truth = if expected.found.contains(&id) { Some(true) } else { expected.complete.then_some(false) };
        assert!(claim.zip(truth).is_none_or(|(claim, truth)| claim == truth), "{id:?} is {truth:?}: {case}");
    }
    if !expected.found.is_empty() {
        assert_eq!(found.verdict, Safety::Unsafe, "{:?}: {case}", expected.found);
    } else if expected.complete {
        assert_eq!(found.verdict, Safety::Safe, "{case}");
    }
}

/// Runs every seed, and names those that fail. The `rare` ones give kinds of model that a quick run would miss. Each of
/// `kinds` must have been seen.
fn conform((quick, rare): (u64, &[u64]), kinds: &[&str], case: impl Fn(u64, &mut Rng) -> Seen + Sync) {
    let run = |seed| {
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(seed, &mut Rng::with_seed(seed))));
        result.inspect_err(|_| println!("that was seed {seed}"))
    };
    let mut all = Vec::from_iter(seeds(quick));
    if all.len() > 1 {
        all.extend(rare.iter().filter(|seed| !seeds(quick).contains(seed)));
    }
    // On a pool, a thread that waits for the diagrams would start the next seed on top of its stack.
    let (threads, run, all) = (rayon::current_num_threads(), &run, &all);
    let results: Vec<(u64, Option<Seen>)> = std::thread::scope(|scope| {
        let share = move |first| {
            all.iter().skip(first).step_by(threads).map(|&seed| (seed, run(seed).ok())).collect::<Vec<_>>()
        };
        let shares: Vec<_> = (0..threads).map(|first| scope.spawn(move || share(first))).collect();
        shares.into_iter().flat_map(|share| share.join().unwrap()).collect()
    });
    let failed: Vec<u64> = results.iter().filter(|it| it.1.is_none()).map(|it| it.0).collect();
    let mut tally = BTreeMap::new();
    results.iter().flat_map(|it| &it.1).flatten().for_each(|&kind| *tally.entry(kind).or_insert(0) += 1);
    println!("{} models: {tally:?}", results.len());
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
    assert!(kinds.iter().all(|kind| tally.get(kind).is_some_and(|&count| count >= 3)), "{tally:?}");
}

const VERDICTS: [&str; 4] = ["safe", "unsafe", "desynchronisable", "not desynchronisable"];

fn controller(rng: &mut Rng) -> Controller {
    if rng.u8(..4) == 0 { Controller::AsGiven } else { Controller::Tracking }
}

#[test]
fn every_engine_conforms_on_plain_automata() {
    conform((40, &[]), &VERDICTS, |_, rng| {
        let mut model = safety_twin::model(rng);
        model.deployed = None;
        let model = Loaded::from(model);
        let system = model.system();
        let closed_loop = kernel_search::closed_loop(&system).expect("plain automata are deterministic");
        compare_answers(&system, &closed_loop, [&model; 4], rng)
    });
}

#[test]
fn every_engine_conforms_on_networks_with_shared_and_primed_variables() {
    let rare = [4122, 4525, 5123, 7486, 7962, 12978, 19212, 24018, 34578];
    conform((200, &rare), &[&VERDICTS[..], &["refused", "synthesised"]].concat(), |seed, rng| {
        let network = if seed % 4 < 2 { random_network(seed) } else { random_network_with_requirements(seed) };
        if std::env::var_os("DESYNC_TEST_SEED").is_some() {
            println!("{}", random_network::shown(&network));
        }
        let sample = random_network::sample(network, controller(rng));
        compare(sample.clone(), sample, rng)
    });
}

#[test]
fn every_engine_conforms_on_cif_in_one_file_or_with_copies_of_the_plant() {
    let kinds = ["refused", "synthesised", "several starts", "outcomes", "dead end", "equal copy", "outdated copy"];
    conform((160, &[14183, 33167]), &[&VERDICTS[..], &kinds].concat(), |seed, rng| {
        let random_cif::Texts { plant, outdated_plant, controller: rest, has_supervisor } = random_cif::texts(seed);
        let (copy, kind) =
            [(&plant, "one file"), (&plant, "equal copy"), (&outdated_plant, "outdated copy")][rng.usize(..3)];
        if std::env::var_os("DESYNC_TEST_SEED").is_some() {
            println!("{plant}{rest}");
        }
        let files = Memory::default().with("whole.cif", plant.clone() + &rest).with("plant.cif", plant.clone());
        let files = files.with("controller.cif", copy.clone() + &rest);
        let whole = ModelFiles { controller: Some(controller(rng)), ..ModelFiles::single("whole.cif") };
        let mut apart = ModelFiles { model: None, plant: vec!["plant.cif".into()], ..whole.clone() };
        if has_supervisor { &mut apart.supervisor } else { &mut apart.spec }.push("controller.cif".into());
        let subject = if kind == "one file" { &whole } else { &apart };
        [compare(ReadModel::read(&whole, &files), ReadModel::read(subject, &files), rng), vec![kind]].concat()
    });
}
