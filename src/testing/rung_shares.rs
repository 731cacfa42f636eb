//! The figures of `docs/deciding.md`: `cargo test --release --lib what_each_rung_adds -- --ignored --nocapture`.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;

use super::safety_tests::with_subject;
use super::verdict_tests::attack;
use super::{backlog_tests, random, seeds};
use crate::conditions::Condition;
use crate::engines::closed_loop::Lockstep;
use crate::model::{Automaton, Layout, Link, LinkOptions, Method, Model, Require, Requirement, RequirementKind};
use crate::questions::findings::{Safety, Technique, Verdict};
use crate::questions::{CheckOptions, VerifyOptions};
use crate::search::Limits;
use crate::semantics::{FaultKind, Pace};
use crate::testing::{check, verify};

fn link() -> LinkOptions {
    LinkOptions { channels: Layout::Event, ..LinkOptions::default() }
}

/// The first random models in which `bounded-bursts` fails, with their seeds.
fn models() -> impl Iterator<Item = (u64, Model)> {
    let has_unbounded_bursts = |(_, model): &(u64, Model)| {
        let options = CheckOptions { link: link(), explore: false, ..CheckOptions::default() };
        let report = check(model, &options, &Limits::default()).unwrap();
        report.conditions[Condition::BoundedBursts as usize].holds == Some(false)
    };
    let all = (0..).map(|seed| (seed, random::model(&mut Rng::with_seed(seed))));
    all.filter(has_unbounded_bursts).take(seeds(1_000).count())
}

fn measure_check(method: Method, require: Require) {
    let options = CheckOptions { link: link(), method, require, confirm_states: 10_000, ..CheckOptions::default() };
    let (mut counts, mut undecided) = (BTreeMap::<Option<Technique>, usize>::new(), Vec::new());
    for (seed, model) in models() {
        let report =
            check(&model, &options, &Limits::default()).unwrap_or_else(|failure| panic!("seed {seed}: {failure}"));
        match report.verdict {
            Verdict::Desynchronisable => {
                drop(attack(seed, &model, &Link::new(&model, &link()).unwrap(), method, require))
            }
            Verdict::NotDesynchronisable => {}
            Verdict::Undecided => undecided.push(seed),
        }
        *counts.entry(report.decided_by).or_default() += 1;
    }
    println!("{method} {require:?}: {counts:?}; undecided seeds: {undecided:?}");
}

#[test]
#[ignore = "a measurement that takes minutes"]
fn what_each_rung_adds_to_m1_bisimilar() {
    measure_check(Method::M1, Require::Bisimilar);
}

#[test]
#[ignore = "a measurement that takes minutes"]
fn what_each_rung_adds_to_m1_traces() {
    measure_check(Method::M1, Require::Traces);
}

#[test]
#[ignore = "a measurement that takes minutes"]
fn what_each_rung_adds_to_m2_bisimilar() {
    measure_check(Method::M2, Require::Bisimilar);
}

/// As for any model that states no requirement, the plant is held to its supervisor's automata.
#[test]
#[ignore = "a measurement that takes minutes"]
fn what_each_rung_adds_to_verify() {
    let options = VerifyOptions { link: link(), remedies: false, ..VerifyOptions::default() };
    let requirement = |automaton: &Arc<Automaton>| Requirement {
        name: automaton.name.clone(),
        place: automaton.place.clone(),
        kind: RequirementKind::Supervisor,
        watchers: Ok(vec![automaton.clone()]),
    };
    let (mut counts, mut undecided) = (BTreeMap::<String, usize>::new(), Vec::new());
    for (seed, model) in models().filter(|(_, model)| Lockstep::new(model).can_move()) {
        let model = Model { requirements: model.own_supervisor().iter().map(requirement).collect(), ..model };
        let found =
            verify(&model, &options, &Limits::default()).unwrap_or_else(|failure| panic!("seed {seed}: {failure}"));
        if found.verdict == Safety::Safe {
            let pace = Pace::Buffered(usize::MAX);
            with_subject(&model, &options, pace, |real| backlog_tests::attack(seed, real, &FaultKind::ALL));
        }
        let proof = found.proof.filter(|_| found.verdict == Safety::Safe);
        undecided.extend((found.verdict == Safety::Undecided).then_some(seed));
        *counts.entry(format!("{:?} {proof:?}", found.verdict)).or_default() += 1;
    }
    println!("verify: {counts:?}; undecided seeds: {undecided:?}");
}
