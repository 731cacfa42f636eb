//! No proof is contradicted by larger bounds or by long random walks, and every refutation replays.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::comparison_tests::shortest_violation;
use super::{random, seeds};
use crate::engines::abstraction::{Abstraction, Conclusion, Refinement, prove_by_parts};
use crate::engines::buffered::starvation::Offers;
use crate::engines::buffered::{Comparison, Pair, Reduction};
use crate::engines::closed_loop::Lockstep;
use crate::model::{Buffer, Link, Method, Model, Require};
use crate::questions::findings::{SizeKind, Technique, Verdict};
use crate::questions::{CheckOptions, Engine, advise};
use crate::search::Limits;
use crate::semantics::BufferedLoop;
use crate::testing::check;

pub const UNBOUNDED_BUFFERS: &[Buffer] = &[Buffer::Queue, Buffer::Queue, Buffer::Queue, Buffer::Bag, Buffer::Stack];

fn limits(states: usize) -> Limits {
    Limits { max_states: Some(states), ..Limits::default() }
}

/// Tries hard to refute a property that was proved, and gives the most messages seen in each channel.
pub fn attack(seed: u64, model: &Model, link: &Link, method: Method, require: Require) -> Vec<usize> {
    let (system, lockstep) = (BufferedLoop { model, link }, &Lockstep::new(model));
    let comparison = Comparison {
        system,
        lockstep,
        method,
        require,
        bound: 1,
        reduction: Reduction::None,
        prefix: &[],
        followed: None,
    };
    assert_eq!(shortest_violation(&comparison, 100).flatten(), None, "seed {seed}, {method} {require:?}");
    for bound in [2, 6] {
        let found = Comparison { bound, ..comparison }.run(limits(1_500).budget(0)).violation;
        assert_eq!(found, None, "seed {seed}, {method} {require:?}");
    }
    let (rng, mut offers) = (&mut Rng::with_seed(seed), Offers::new(system, method, 200_000));
    let mut peaks = vec![0; link.channels.len()];
    for _ in 0..3 {
        // Each walk favours some steps, so that buffers really fill up.
        let weights: Vec<[f32; 2]> = model.event_ids().map(|_| [rng.f32().powi(3), rng.f32().powi(3)]).collect();
        let mut pair = Pair::initial(system, lockstep);
        for _ in 0..60 {
            let mut enabled = lockstep.events().filter(|&event| lockstep.allows(&pair.closed, event)).peekable();
            let draw = |step: crate::model::Step| (rng.f32() * weights[step.event.index()][step.action as usize], step);
            let Some((_, step)) = system.steps(&pair.buffered).map(draw).max_by(|one, other| one.0.total_cmp(&other.0))
            else {
                assert_eq!(enabled.peek(), None, "seed {seed}, {method}: deadlock");
                break;
            };
            let starving = enabled
                .find(|&event| require == Require::Bisimilar && offers.can_offer(&pair.buffered, event) == Some(false));
            assert_eq!(starving, None, "seed {seed}, {method}: starvation");
            assert!(pair.advance(system, lockstep, method, step), "seed {seed}, {method}: unexpected event");
            peaks.iter_mut().zip(&pair.buffered.buffers).for_each(|(peak, buffer)| *peak = buffer.len().max(*peak));
        }
    }
    peaks
}

#[test]
fn no_guarantee_or_buffer_size_is_contradicted() {
    let mut guarantees: BTreeMap<String, usize> = BTreeMap::new();
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let options =
            CheckOptions { link: random::link(rng, UNBOUNDED_BUFFERS), explore: false, ..CheckOptions::default() };
        let link = Link::new(&model, &options.link).unwrap();
        let report = check(&model, &options, &Limits::default()).unwrap();
        for name in &report.guarantees {
            let method = Method::ALL[usize::from(name.as_bytes()[1] - b'1')];
            let peaks = attack(
                seed,
                &model,
                &link,
                method,
                if name.ends_with("traces") { Require::Traces } else { Require::Bisimilar },
            );
            assert!(
                report.buffers.iter().zip(peaks).all(|(buffer, peak)| buffer.size.is_none_or(|size| peak <= size)),
                "seed {seed}"
            );
            *guarantees.entry(name.clone()).or_default() += 1;
        }
        let (system, lockstep) = (BufferedLoop { model: &model, link: &link }, &Lockstep::new(&model));
        let (method, require) = (Method::M1, Require::Traces);
        let comparison = Comparison {
            system,
            lockstep,
            method,
            require,
            bound: 8,
            reduction: Reduction::None,
            prefix: &[],
            followed: None,
        };
        for (buffer, peak) in
            report.buffers.iter().zip(comparison.run(limits(1_000).budget(0)).peaks.unwrap_or_default())
        {
            assert!(
                buffer.kind != SizeKind::Unbounded && (buffer.kind != SizeKind::Exact || buffer.size == Some(peak)),
                "seed {seed}"
            );
        }
    }
    assert!(guarantees.len() == 7 && guarantees.values().all(|&count| count >= 5), "{guarantees:?}");
}

#[test]
fn no_rung_proves_what_is_false() {
    let mut proofs = [0; 4];
    for seed in seeds(250) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let link = Link::new(&model, &random::link(rng, UNBOUNDED_BUFFERS)).unwrap();
        let (system, lockstep, limits) =
            (BufferedLoop { model: &model, link: &link }, &Lockstep::new(&model), limits(600));
        let (method, require) =
            (Method::ALL[rng.usize(0..6) % 4], [Require::Bisimilar, Require::Traces][rng.usize(0..3) / 2]);
        let (depth, foreign) = (rng.usize(1..=2), &vec![false; model.events.len()]);
        let refinement = if seed % 4 == 0 { Refinement::None } else { Refinement::OnDemand };
        let abstracted =
            Abstraction { system, lockstep, method, require, depth, refinement, foreign }.run(limits.budget(0));
        let reduced = Comparison {
            system,
            lockstep,
            method,
            require,
            bound: 3,
            reduction: Reduction::PartialOrder,
            prefix: &[],
            followed: None,
        }
        .run(limits.budget(0));
        let proved = [
            abstracted.conclusion == Conclusion::Proved,
            abstracted.conclusion == Conclusion::Proved && abstracted.invariants > 0,
            reduced.violation.is_none() && reduced.limit.is_none() && !reduced.held_back,
            prove_by_parts(system, lockstep, method, refinement, limits.budget(0)).is_some_and(|found| found.proved),
        ];
        if proved.contains(&true) {
            attack(seed, &model, &link, method, if proved[3] { Require::Bisimilar } else { require });
        }
        proofs.iter_mut().zip(proved).for_each(|(count, proved)| *count += usize::from(proved));
    }
    assert!(proofs.iter().all(|&count| count > 0), "{proofs:?}");
}

/// `check` itself replays every witness, and fails if one does not.
#[test]
fn no_verdict_is_contradicted() {
    let mut verdicts: BTreeMap<(Option<Technique>, bool), usize> = BTreeMap::new();
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let model = if seed % 5 == 0 { random::modular_model(rng) } else { random::model(rng) };
        let (method, require) =
            (Method::ALL[rng.usize(0..6) % 4], [Require::Bisimilar, Require::Traces][rng.usize(0..3) / 2]);
        let engine = if seed % 3 == 0 { Engine::Modular } else { Engine::Auto };
        let options = CheckOptions {
            link: random::link(rng, UNBOUNDED_BUFFERS),
            method,
            require,
            engine,
            ..CheckOptions::default()
        };
        let report = check(&model, &options, &limits(500)).unwrap_or_else(|failure| panic!("seed {seed}: {failure}"));
        assert_eq!(report.witness.is_some(), report.verdict == Verdict::NotDesynchronisable);
        if report.verdict == Verdict::Desynchronisable {
            attack(seed, &model, &Link::new(&model, &options.link).unwrap(), method, require);
        }
        *verdicts.entry((report.decided_by, report.witness.is_some())).or_default() += 1;
    }
    assert!(verdicts.len() >= 6, "{verdicts:?}");
}

#[test]
fn every_well_posed_model_gets_a_link_that_keeps_the_traces() {
    let mut kinds = std::collections::BTreeSet::new();
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let options =
            CheckOptions { method: Method::ALL[rng.usize(0..4)], require: Require::Traces, ..CheckOptions::default() };
        if check(&model, &CheckOptions { explore: false, ..options.clone() }, &limits(200)).unwrap().conditions[0].holds
            == Some(true)
        {
            let advice = advise(&model, &options, &limits(200)).unwrap();
            let recommended = advice.recommended.unwrap_or_else(|| panic!("seed {seed}"));
            kinds.insert(format!("{:?}", recommended.link));
        }
    }
    assert!(kinds.len() >= 2, "{kinds:?}");
}

#[test]
fn a_search_from_a_fault_over_wires_invents_no_deadlock() {
    let text = "plant Z, P0, P1; supervisor S0, S1; Z = z!.Z; P0 = a0?.P0; S0 = a0!.S0; P1 = a1?.P1; S1 = a1!.S1;";
    let mut options = CheckOptions::default();
    options.link.buffer = Buffer::Wire;
    let report = check(&crate::assembly::from_text("wires.tcp", text).unwrap(), &options, &limits(4)).unwrap();
    assert_eq!(report.verdict, Verdict::Undecided);
}

#[test]
fn starvation_is_traced_on_a_level_that_a_limit_cut_short() {
    let sensors: Vec<String> = (0..100).map(|number| format!("Z{number}")).collect();
    let mut text = format!(
        "plant P, {}; supervisor S; P = done! . P + slip! . (done! . P + jam! . 0); S = done? . S;",
        sensors.join(", ")
    );
    sensors.iter().for_each(|sensor| text += &format!("{sensor} = ping{sensor}! . {sensor};"));
    let model = crate::assembly::from_text("sensors.tcp", &text).unwrap();
    let link = Link::new(&model, &Default::default()).unwrap();
    let (system, lockstep) = (BufferedLoop { model: &model, link: &link }, &Lockstep::new(&model));
    let (method, require) = (Method::M1, Require::Bisimilar);
    let comparison = Comparison {
        system,
        lockstep,
        method,
        require,
        bound: 1,
        reduction: Reduction::None,
        prefix: &[],
        followed: None,
    };
    let limits = Limits { max_memory: 4 << 20, ..limits(1_000) };
    let found =
        comparison.starvation(limits.budget(0), &mut Offers::new(system, method, usize::MAX)).violation.unwrap();
    assert_eq!(found.steps.len(), 2);
    assert!(found.replay(system, lockstep, method).is_some());
}
