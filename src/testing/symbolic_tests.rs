//! The symbolic engine against the explicit one, on plain automata and on networks with variables.

use fastrand::Rng;

use super::random_network::{random_network, random_network_with_requirements, unfolded};
use super::{random, seeds};
use crate::analysis::findings::{Checked, RequirementStatus, Safety, Verdict, Verification};
use crate::analysis::{CheckOptions, Engine, Failure, VerifyOptions, check_loaded, verify_loaded};
use crate::assembly::{Form, Loaded, open_design};
use crate::conditions::Condition;
use crate::design::{Design, Network, OutOfRange};
use crate::formats::Format;
use crate::model::{Buffer, Controller, Direction, InputError, LinkOptions, Method, Require};
use crate::search::Limits;

/// How often each kind of answer was compared, so that no test passes for want of cases.
#[derive(Debug, Default)]
struct Seen {
    proved: usize,
    refuted: usize,
    safe: usize,
    unsafe_: usize,
}

fn limits() -> Limits {
    Limits { max_states: Some(20_000), max_memory: 64 << 20, ..Limits::default() }
}

fn check(model: &Loaded, options: &CheckOptions, engine: Engine) -> Result<Checked, Failure> {
    check_loaded(model, &CheckOptions { engine, ..options.clone() }, &limits())
}

fn verify(model: &Loaded, options: &VerifyOptions, engine: Engine) -> Result<Verification, Failure> {
    verify_loaded(model, &VerifyOptions { engine, ..options.clone() }, &limits())
}

/// `is_plain` models have the same components in both engines.
fn compare([listed, guarded]: [&Loaded; 2], is_plain: bool, rng: &mut Rng, seen: &mut Seen, seed: u64) {
    let options = CheckOptions {
        link: random::link(rng, random::ALL_BUFFERS),
        method: Method::ALL[rng.usize(..4)],
        require: [Require::Bisimilar, Require::Traces][rng.usize(..2)],
        max_bound: 2,
        confirm_states: 500,
        ..CheckOptions::default()
    };
    let explicit = check(listed, &options, Engine::Explicit).unwrap();
    let symbolic = match check(guarded, &options, Engine::Symbolic) {
        Err(Failure::Input(error)) if error.message.contains("cannot follow") => return,
        result => result.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
    };
    let size = |report: &Checked| report.closed_loop.clone().map(|it| (it.states, it.transitions, it.deadlocks));
    assert_eq!(size(&explicit), size(&symbolic), "seed {seed}");
    for (one, other) in explicit.conditions.iter().zip(&symbolic.conditions) {
        // These two are about components and sides, which unfolding cuts in its own way.
        if is_plain || !matches!(one.id, Condition::PlantConfluence | Condition::NoSelfLoops) {
            assert_eq!(one.holds, other.holds, "seed {seed}: {:?}", one.id);
        }
        if let (Some(one), Some(other), true) = (&one.witness, &other.witness, is_plain) {
            assert!(!other.shortest || other.trace.len() <= one.trace.len(), "seed {seed}: {one:?} {other:?}");
        }
    }
    if explicit.verdict != Verdict::Undecided && symbolic.verdict != Verdict::Undecided {
        assert_eq!(explicit.verdict, symbolic.verdict, "seed {seed}");
        *(if symbolic.verdict == Verdict::Desynchronisable { &mut seen.proved } else { &mut seen.refuted }) += 1;
    }

    let model = listed.outline();
    let slow = model.events.iter().filter(|event| event.direction == Direction::Response && rng.u8(..3) == 0);
    let slow = slow.map(|event| event.name.clone()).collect();
    let link = LinkOptions { half_duplex: false, ..random::link(rng, &[Buffer::Queue, Buffer::Queue, Buffer::Bag]) };
    let options = VerifyOptions { link, slow, max_bound: 3, ..VerifyOptions::default() };
    let symbolic = verify(guarded, &options, Engine::Symbolic);
    assert!(!matches!(symbolic, Err(Failure::Internal(_))), "seed {seed}: {symbolic:?}");
    let (Ok(explicit), Ok(symbolic)) = (verify(listed, &options, Engine::Explicit), symbolic) else { return };
    let live = |found: &Verification| found.closed_loop.as_ref().map(|size| size.live_events);
    assert_eq!(live(&explicit), live(&symbolic), "seed {seed}");
    for (one, other) in [(&explicit, &symbolic), (&symbolic, &explicit)] {
        for fault in &one.faults {
            let status = other.requirements.iter().find(|it| Some(&it.name) == fault.requirement.as_ref());
            assert!(status.is_none_or(|it| it.status != RequirementStatus::Kept), "seed {seed}: {fault:?}");
            let same = other.faults.iter().find(|it| (it.kind, &it.requirement) == (fault.kind, &fault.requirement));
            assert!(
                other.open.contains(&fault.kind) || other.faults.iter().any(|it| it.kind == fault.kind),
                "seed {seed}: {fault:?}"
            );
            let causes = same.and_then(|same| same.cause).zip(fault.cause);
            assert!(causes.is_none_or(|(one, other)| one == other), "seed {seed}: {causes:?}");
        }
    }
    for remedy in symbolic.remedies.iter().filter(|remedy| !remedy.holds_commands) {
        let slow = remedy.slow.iter().map(|slow| slow.response.clone()).collect();
        let mended =
            verify(listed, &VerifyOptions { link: remedy.link.clone(), slow, ..options.clone() }, Engine::Explicit);
        assert_ne!(mended.unwrap().verdict, Safety::Unsafe, "seed {seed}");
    }
    seen.safe += usize::from(symbolic.verdict == Safety::Safe);
    seen.unsafe_ += usize::from(symbolic.verdict == Safety::Unsafe);
}

#[test]
fn both_engines_agree_on_plain_automata() {
    let mut seen = Seen::default();
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let model = Loaded::from(if seed % 4 == 0 { random::modular_model(rng) } else { random::model(rng) });
        compare([&model, &model], true, rng, &mut seen, seed);
    }
    assert!([seen.proved, seen.refuted, seen.safe, seen.unsafe_].iter().all(|&count| count > 5), "{seen:?}");
}

pub fn open(network: &Network, controller: Controller, form: Form) -> Result<Loaded, InputError> {
    let format = if network.out_of_range == OutOfRange::Fault { Format::Cif } else { Format::Wmod };
    let design = Design { events: unfolded().events, network: Some(network.clone()), ..Design::default() };
    open_design(format, design, controller, form, &limits())
}

#[test]
fn both_engines_agree_on_networks_with_variables() {
    let (mut seen, mut synthesised) = (Seen::default(), 0);
    for seed in seeds(1200) {
        let rng = &mut Rng::with_seed(seed);
        let network = if seed % 4 < 2 { random_network(seed) } else { random_network_with_requirements(seed) };
        let controller = if rng.u8(..4) == 0 { Controller::AsGiven } else { Controller::Tracking };
        let [listed, guarded] = [Form::Automata, Form::Diagrams].map(|form| open(&network, controller, form));
        match (listed.and_then(|it| it.automata(&limits()).cloned().map(Loaded::from)), guarded) {
            (Ok(listed), Ok(guarded)) if listed.outline().events == guarded.outline().events => {
                synthesised += usize::from(listed.origin().synthesised);
                compare([&listed, &guarded], false, rng, &mut seen, seed);
            }
            (Ok(_), Err(error)) => {
                // Unfolding may tie a controller to more of the plant than it reads.
                assert!(
                    ["cannot follow", "share no event"].iter().any(|it| error.message.contains(it)),
                    "seed {seed}: {error}"
                )
            }
            (Err(error), Ok(_)) => assert!(!error.message.contains("no supervisor"), "seed {seed}: {error}"),
            _ => {}
        }
    }
    assert!(
        [seen.proved, seen.refuted, seen.safe, seen.unsafe_, synthesised].iter().all(|&count| count > 5),
        "{seen:?}"
    );
}
