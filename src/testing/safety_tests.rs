//! The packed search for faults against its twin, and every claim of `verify` against the literal buffered loop.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::safety_twin::{self, Literal};
use super::{random, seeds};
use crate::engines::closed_loop::{Lockstep, Product};
use crate::engines::safety::{Extent, Probe, live_events};
use crate::model::{Buffer, Direction, Layout, Link, LinkOptions, Model, event_list};
use crate::questions::findings::{Cause, RequirementStatus, Safety, Verification};
use crate::questions::{CheckOptions, Engine, VerifyOptions};
use crate::search::Limits;
use crate::semantics::{BufferedLoop, Fault, FaultId, FaultKind, Objective, Pace, WatchedLoop};
use crate::testing::{check, verify};

const MOST_STATES: usize = 2_000;
const LITERAL_BOUNDS: [usize; 3] = [1, 2, 4];

pub fn options(rng: &mut Rng, model: &Model) -> VerifyOptions {
    let link = LinkOptions {
        half_duplex: false,
        ..random::link(rng, &[Buffer::Queue, Buffer::Queue, Buffer::Queue, Buffer::Bag])
    };
    let share = [0.0, 0.0, 0.5, 1.0][rng.usize(..4)];
    let slow = model.events.iter().filter(|event| event.direction == Direction::Response && rng.f32() < share);
    let slow = slow.map(|event| event.name.clone()).collect();
    let allow = ["stale", "blocking", "dying"].into_iter().filter(|_| rng.u8(..6) == 0).map(str::to_owned).collect();
    VerifyOptions { link, slow, allow, max_bound: 3, ..VerifyOptions::default() }
}

pub fn with_subject<T>(model: &Model, options: &VerifyOptions, pace: Pace, work: impl FnOnce(WatchedLoop) -> T) -> T {
    let running = model.deployed.as_ref().map_or(model, |deployed| &deployed.model);
    let mut link = Link::new(running, &options.link.as_queues()).unwrap();
    let names: Vec<&str> = running.events.iter().map(|event| event.name.as_str()).collect();
    link.slow = options.slow.iter().flat_map(|list| event_list::parse("--slow", list, &names).unwrap()).collect();
    link.slow.sort();
    let mut objective = Objective::new(model, model.deployed.as_deref(), &options.allow).unwrap();
    objective.live = Some(safety_twin::live_events(model));
    work(WatchedLoop { system: BufferedLoop { model: running, link: &link }, objective: &objective, pace })
}

fn literal(model: &Model, options: &VerifyOptions, pace: Pace) -> Option<Literal> {
    with_subject(model, options, pace, |subject| safety_twin::faults(subject, MOST_STATES))
}

/// The literal buffered loop at each bound that is small enough.
fn literals(model: &Model, options: &VerifyOptions) -> Vec<Literal> {
    LITERAL_BOUNDS.into_iter().map_while(|bound| literal(model, options, Pace::Buffered(bound))).collect()
}

fn fault_ids(found: &Verification) -> Vec<FaultId> {
    let index = |name: &String| found.requirements.iter().position(|it| it.name == *name).unwrap();
    let others = [FaultId::Stale, FaultId::Blocking, FaultId::Dying];
    let id = |fault: &crate::SafetyFault| match &fault.requirement {
        Some(name) => FaultId::Broken(index(name)),
        None => others.into_iter().find(|id| id.kind() == fault.kind).unwrap(),
    };
    found.faults.iter().map(id).collect()
}

fn limits() -> Limits {
    Limits { max_states: Some(20_000), ..Limits::default() }
}

#[test]
fn the_live_events_are_those_that_every_state_can_reach() {
    let mut partly_live = 0;
    for seed in seeds(300) {
        let model = random::modular_model(&mut Rng::with_seed(seed));
        let Ok(closed) = Product::new(&Lockstep::new(&model), Limits::default().at_most(500)) else { continue };
        let live = live_events(&closed, model.events.len());
        assert_eq!(live, safety_twin::live_events(&model), "seed {seed}");
        partly_live += usize::from(!live.is_empty() && closed.transitions().any(|edge| !live.contains(&edge.1)));
    }
    assert!(partly_live >= 20, "{partly_live}");
}

#[test]
fn the_packed_search_finds_the_faults_of_its_twin_at_every_pace() {
    let mut seen = BTreeSet::new();
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let model = safety_twin::model(rng);
        let options = options(rng, &model);
        for pace in [Pace::Lockstep, Pace::Prompt(1), Pace::Prompt(2), Pace::Buffered(1), Pace::Buffered(2)] {
            with_subject(&model, &options, pace, |subject| {
                let Some(twin) = safety_twin::faults(subject, MOST_STATES) else { return };
                let probe = Probe { subject, extent: Extent::AllFaults, prefix: &[], followed: None };
                let found = probe.run(Limits::default().at_most(usize::MAX)).unwrap();
                let fault_ids: BTreeSet<FaultId> = found.faults.iter().map(|fault| fault.id).collect();
                let complete = !found.held_back && !found.refused;
                assert_eq!(
                    (found.states, &fault_ids, complete),
                    (twin.states, &twin.fault_ids, twin.complete),
                    "seed {seed}, {pace:?}"
                );
                seen.extend(fault_ids.into_iter().map(FaultId::kind));
            });
        }
    }
    assert_eq!(seen.len(), 4);
}

/// The rule for slow responses differs from "only at a rest" just where a head waits, which few of the models above have.
#[test]
fn every_search_agrees_with_the_literal_loop_where_slow_responses_pass_waiting_heads() {
    let (mut passed, mut queued, mut covered_safe) = (0, 0, 0);
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let model = safety_twin::model(rng);
        let responses = model.events.iter().filter(|event| event.direction == Direction::Response);
        let slow = responses.filter(|_| rng.u8(..3) > 0).map(|event| event.name.clone()).collect();
        let options = VerifyOptions { slow, allow: vec!["stale".to_owned()], remedies: false, ..options(rng, &model) };
        let twins = literals(&model, &options);
        let Some(twin) = twins.last().filter(|twin| twin.slow_past_waiting_head) else { continue };
        passed += 1;
        queued += usize::from(twin.slow_queued);

        let ids_of = |faults: &[Fault]| faults.iter().map(|fault| fault.id).collect::<BTreeSet<FaultId>>();
        let budget = Limits::default();
        for (bound, twin) in LITERAL_BOUNDS.into_iter().zip(&twins) {
            with_subject(&model, &options, Pace::Buffered(bound), |subject| {
                let probe = Probe { subject, extent: Extent::AllFaults, prefix: &[], followed: None };
                let found = probe.run(budget.at_most(usize::MAX)).unwrap();
                assert_eq!((found.states, &ids_of(&found.faults)), (twin.states, &twin.fault_ids), "seed {seed}");
            });
        }
        with_subject(&model, &options, Pace::Buffered(usize::MAX), |subject| {
            let covered = subject.cover(2, &FaultKind::ALL, budget.at_most(MOST_STATES));
            let mut fault_ids = twins.iter().flat_map(|twin| &twin.fault_ids);
            assert!(fault_ids.all(|id| !covered.settled.contains(&id.kind())), "seed {seed}");
            assert!(!twin.complete || ids_of(&covered.faults).is_subset(&twin.fault_ids), "seed {seed}");
            covered_safe += usize::from(covered.settled.contains(&FaultKind::Broken));
        });
        if Lockstep::new(&model).can_move() {
            let found = verify(&model, &options, &limits()).unwrap_or_else(|failure| panic!("seed {seed}: {failure}"));
            let listed = BTreeSet::from_iter(fault_ids(&found));
            assert!(twin.fault_ids.difference(&listed).all(|id| found.open.contains(&id.kind())), "seed {seed}");
            assert!(!twin.complete || listed.is_subset(&twin.fault_ids), "seed {seed}");
        }
    }
    assert!(passed >= 20 && queued >= 5 && covered_safe >= 5, "{passed} {queued} {covered_safe}");
}

#[test]
fn no_claim_of_verify_is_contradicted_by_the_literal_loop() {
    let mut tally = BTreeMap::<String, usize>::new();
    // In the last, a run of lockstep ends between the send and the receive of a slow response.
    for seed in seeds(250).chain([5727]) {
        let rng = &mut Rng::with_seed(seed);
        let model = safety_twin::model(rng);
        let engine = if seed % 3 == 0 { Engine::Modular } else { Engine::Auto };
        let options = VerifyOptions { engine, ..options(rng, &model) };
        if !Lockstep::new(&model).can_move() {
            continue;
        }
        let found = verify(&model, &options, &limits()).unwrap_or_else(|failure| panic!("seed {seed}: {failure}"));
        let listed = fault_ids(&found);
        for twin in literals(&model, &options) {
            for id in twin.fault_ids.iter().filter(|id| !listed.contains(id)) {
                assert!(!found.complete && found.open.contains(&id.kind()), "seed {seed}: {id:?} is missing");
                assert!(
                    !matches!(*id, FaultId::Broken(index) if found.requirements[index].status == RequirementStatus::Kept),
                    "seed {seed}"
                );
            }
            assert!(!twin.complete || listed.iter().all(|id| twin.fault_ids.contains(id)), "seed {seed}: {listed:?}");
        }
        assert_eq!(found.verdict == Safety::Safe, found.complete && listed.is_empty(), "seed {seed}");

        let ordered = VerifyOptions {
            link: LinkOptions { channels: Layout::Direction, ..LinkOptions::default() },
            ..options.clone()
        };
        for (fault, id) in found.faults.iter().zip(&listed).filter(|(fault, _)| fault.cause.is_some()) {
            if let Some(twin) = literal(&model, &ordered, Pace::Lockstep) {
                assert_eq!(fault.cause == Some(Cause::Lockstep), twin.fault_ids.contains(id), "seed {seed}: {id:?}");
            }
            for twin in literals(&model, &ordered).iter().filter(|_| fault.cause != Some(Cause::Lockstep)) {
                let is_crossing = fault.cause == Some(Cause::Crossing);
                assert!(
                    is_crossing == twin.fault_ids.contains(id) || is_crossing && !twin.complete,
                    "seed {seed}: {id:?}"
                );
            }
            *tally.entry(format!("{:?}", fault.cause)).or_default() += 1;
        }

        for remedy in &found.remedies {
            let mut remedied = VerifyOptions { link: remedy.link.clone(), ..options.clone() };
            remedied.slow = remedy.slow.iter().map(|slow| slow.response.clone()).collect();
            remedied.allow.extend(remedy.holds_commands.then(|| "stale".to_owned()));
            assert_eq!(
                verify(&model, &remedied, &limits()).unwrap().verdict,
                Safety::Safe,
                "seed {seed}: {:?}",
                remedy.args
            );
            assert!(
                literals(&model, &remedied).iter().all(|twin| twin.fault_ids.is_empty()),
                "seed {seed}: {:?}",
                remedy.args
            );
            *tally.entry("remedy".to_owned()).or_default() += 1;
        }
        *tally.entry(format!("{:?} {:?}", found.verdict, found.proof)).or_default() += 1;
    }
    let proofs = ["Safe Some(Conditions)", "Safe Some(PromptLoop)", "Safe Some(BufferedLoop)", "Unsafe None"];
    for outcome in proofs.into_iter().chain(["Some(Lockstep)", "Some(Crossing)", "Some(Overtaking)", "remedy"]) {
        assert!(tally.get(outcome).is_some_and(|&count| count >= 2), "{outcome}: {tally:?}");
    }
}

#[test]
fn what_check_says_of_safety_is_true() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let model = Model { deployed: None, ..safety_twin::model(rng) };
        let link = options(rng, &model).link;
        let asked = CheckOptions { link: link.clone(), max_bound: 2, confirm_states: 0, ..CheckOptions::default() };
        let Some(note) =
            check(&model, &asked, &Limits { max_states: Some(2_000), ..Limits::default() }).unwrap().safety
        else {
            continue;
        };
        for twin in literals(&model, &VerifyOptions { link, ..VerifyOptions::default() }) {
            assert!(note.verdict != Safety::Safe || twin.fault_ids.is_empty(), "seed {seed}");
            assert!(note.verdict != Safety::Unsafe || !twin.complete || !twin.fault_ids.is_empty(), "seed {seed}");
        }
        verdicts.insert(format!("{:?}", note.verdict));
    }
    assert!(verdicts.contains("Safe") && verdicts.contains("Unsafe"));
}
