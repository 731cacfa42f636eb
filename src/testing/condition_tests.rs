//! The closed loop, the conditions and the requirement check against their definitions.

use fastrand::Rng;

use super::equivalence::{System, branching_bisimilar};
use super::{literal, random, seeds};
use crate::assembly::{self, ModelFiles, Purpose};
use crate::conditions::guarantees::{Guarantees, candidate_routes, is_one_sided, obstacles};
use crate::conditions::{
    Condition, Effort, Explicit, Flaw, Modular, Outcomes, Pairs, Pattern, Scene, Scope, Subject, World,
};
use crate::engines::closed_loop::{ClosedLoop, Lockstep, requirement};
use crate::formats::Memory;
use crate::model::{Buffer, Direction, Link, Method, Model, Require, Side, StateId};
use crate::search::Limits;

/// Checks every decided condition and its witness, and counts per condition how often it held, failed and stayed open.
fn compare(seed: u64, model: &Model, rng: &mut Rng, explicit: bool, counts: &mut [[usize; 3]; 11]) {
    let link = Link::new(model, &random::link(rng, random::ALL_BUFFERS)).unwrap();
    let (lockstep, limits) = (Lockstep::new(model), Limits::default());
    let closed = ClosedLoop::new(model, &lockstep, limits.budget(usize::MAX)).unwrap();
    let plain = literal::closed_loop(model);
    assert_eq!(closed.state_count(), plain.states.len(), "seed {seed}");
    assert_eq!(closed.transition_count(), plain.edges.iter().map(Vec::len).sum::<usize>(), "seed {seed}");

    let mut scope = Scope::new(model, &link, &lockstep, &limits);
    scope.closed_loop = explicit.then_some(&closed);
    let mut outcomes = Outcomes::decide(&scope, &Explicit(scope));
    if !explicit {
        let engine = Modular::new(scope, Effort::Full);
        Condition::ALL.into_iter().for_each(|condition| outcomes.retry(&engine, condition));
    }
    let holds = |condition| literal::fault_depth(model, &link, condition).is_none();
    if explicit {
        assert_eq!(outcomes.paper_predicts(), Some(Condition::ALL[..4].iter().copied().all(holds)), "seed {seed}");
        for method in Method::ALL {
            let can_send = |side: Side, event| {
                let mut owners =
                    model.side(side).owners(event).iter().map(|&owner| &model.side(side).components()[owner]);
                model.direction(event) == side.sends()
                    && owners.len() > 0
                    && owners.all(|owner| owner.transitions().any(|step| step.1 == event))
            };
            let silent =
                method.observer().is_some_and(|side| !model.event_ids().any(|event| can_send(side.other(), event)));
            assert_eq!(is_one_sided(&scope, &outcomes, method), silent && holds(Condition::WellPosed), "seed {seed}");
        }
        compare_guarantees(seed, &scope, &outcomes);
    }
    for condition in Condition::ALL {
        let depth = literal::fault_depth(model, &link, condition);
        let holds = outcomes.holds(condition);
        assert!(holds.is_none_or(|holds| holds == depth.is_none()), "seed {seed}: {condition:?} is {holds:?}");
        counts[condition as usize][holds.map_or(2, |holds| usize::from(!holds))] += 1;
        assert_eq!(outcomes.fault(condition).is_some(), holds == Some(false), "seed {seed}: {condition:?}");
        if let Some(fault) = outcomes.fault(condition) {
            assert!(Scene::replay(scope.world(), fault).is_some(), "seed {seed}: {condition:?} {fault:?}");
            if let (Flaw::Shows(pattern), Subject::ClosedLoop) = (fault.flaw, fault.subject) {
                // The replay must refuse every state before the first at fault.
                let earlier = (0..fault.trace.len())
                    .filter(|_| fault.shortest)
                    .filter_map(|end| lockstep.run(&fault.trace[..end]));
                for state in earlier {
                    assert!(
                        !pattern.shows(scope.world(), &state, &fault.events, &fault.between),
                        "seed {seed}: {condition:?}"
                    );
                }
            }
            assert!(fault.shortest || !explicit, "seed {seed}: {condition:?}");
            assert!(!fault.shortest || Some(fault.trace.len()) == depth, "seed {seed}: {condition:?} {fault:?}");
        }
    }
}

fn compare_guarantees(seed: u64, scope: &Scope, outcomes: &Outcomes) {
    let (guarantees, expected) =
        (Guarantees::derive(scope, &Explicit(*scope), outcomes), literal::guarantees(scope.model, scope.link));
    assert_eq!(guarantees.names(), expected, "seed {seed}");
    let covered = scope.link.buffer.acts_as_queues() && !scope.link.half_duplex;
    // No route to M2 is for tracking controllers, so there the eleven conditions settle everything.
    for (require, name) in [(Require::Bisimilar, "m2-bisimilar"), (Require::Traces, "m2-traces")] {
        let given = expected.iter().any(|guarantee| guarantee == name);
        assert_eq!(guarantees.route(Method::M2, require).is_some(), given, "seed {seed}");
        assert_eq!(!candidate_routes(scope, outcomes, Method::M2, require).is_empty(), given, "seed {seed}");
        let failed = obstacles(scope, outcomes, Method::M2, require);
        assert!(failed.iter().all(|&condition| outcomes.holds(condition) == Some(false)), "seed {seed}");
        assert!(!covered || failed.is_empty() == given, "seed {seed}");
    }
}

#[test]
fn tracked_responses_of_two_components_may_share_a_bag_but_not_a_queue() {
    let text = "plant A, B; supervisor S; A = out!a . A; B = out!b . B; S = out?a . S + out?b . out?a . S;";
    let files = ModelFiles { controller: Some(crate::Controller::Tracking), ..ModelFiles::single("shared.tcp") };
    let memory = Memory::default().with("shared.tcp", text);
    let model = assembly::load(&files, &memory, Purpose::Loop, &Limits::default()).unwrap();
    for (buffer, guaranteed) in [(Buffer::Bag, true), (Buffer::Queue, false)] {
        let mut options = crate::CheckOptions { explore: false, ..Default::default() };
        options.link.buffer = buffer;
        let report = crate::check(&model.clone().into(), &options, &Limits::default()).unwrap();
        assert_eq!(report.found.guarantees.contains(&"m1-bisimilar".to_owned()), guaranteed);
    }
}

#[test]
fn each_condition_equals_its_literal_definition() {
    let mut counts = Default::default();
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        compare(seed, &random::model(rng), rng, true, &mut counts);
    }
    assert!(counts.iter().all(|&[held, failed, open]| held >= 10 && failed >= 10 && open == 0), "{counts:?}");
}

#[test]
fn the_modular_engine_never_contradicts_the_definitions() {
    let mut counts = Default::default();
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let model = if seed % 4 == 0 { random::model(rng) } else { random::modular_model(rng) };
        compare(seed, &model, rng, false, &mut counts);
    }
    let [held, failed, open] = [0, 1, 2].map(|kind| counts.iter().map(|count| count[kind]).sum::<usize>());
    println!("modular engine: {held} held, {failed} failed, {open} undecided; per condition {counts:?}");
    assert!(held > 10 * open && failed > 10 * open, "{counts:?}");
}

#[test]
fn the_requirement_check_equals_bisimilarity() {
    let mut met = 0;
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let model = random::model(rng);
        let required = &model.plant.components()[0];
        let states = System::explore(StateId::INITIAL, usize::MAX, |&state| required.edges(state).to_vec()).unwrap();
        let shown = |event: &_| Some(*event);
        let bisimilar = branching_bisimilar(&literal::closed_loop(&model).hide(shown), &states.hide(shown));
        let (lockstep, limits) = (Lockstep::new(&model), Limits::default());
        let difference = requirement::compare(&lockstep, required, limits.budget(usize::MAX)).unwrap();
        assert_eq!(difference.is_none(), bisimilar, "seed {seed}");
        met += usize::from(bisimilar);
        if let Some(difference) = difference {
            let state = difference
                .trace
                .iter()
                .try_fold(StateId::INITIAL, |state, &event| required.step(state, event))
                .unwrap();
            assert_eq!(
                lockstep.allows(&lockstep.run(&difference.trace).unwrap(), difference.event),
                difference.in_closed_loop
            );
            assert_eq!(required.step(state, difference.event).is_none(), difference.in_closed_loop, "seed {seed}");
        }
    }
    assert!(met >= 10, "{met}");
}

/// The replay is what stands between a fault of the engines and a wrong finding, so it must refuse as well as accept.
#[test]
fn the_replay_accepts_just_the_faults_of_the_definitions() {
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let model = &random::model(rng);
        let link = &Link::new(model, &random::link(rng, random::ALL_BUFFERS)).unwrap();
        let lockstep = &Lockstep::new(model);
        let initial = lockstep.initial();
        let shows = |pattern: Pattern, events: &[_], between: &[_]| {
            pattern.shows(World { model, link, lockstep }, &initial, events, between)
        };
        let pairs = || model.event_ids().flat_map(|one| model.event_ids().map(move |other| [one, other]));
        let at_start = |condition| literal::fault_depth(model, link, condition) == Some(0);
        assert_eq!(
            model.event_ids().any(|event| shows(Pattern::Unreceivable, &[event], &[])),
            at_start(Condition::WellPosed)
        );
        for event in model.event_ids() {
            assert_eq!(
                shows(Pattern::SelfLoop, &[event], &[]),
                lockstep.step(&initial, event).as_ref() == Some(&initial)
            );
        }
        for (pairs_of, condition) in [
            (Pairs::All, Condition::Diamond),
            (Pairs::Crossing, Condition::Crossing),
            (Pairs::Choice(Direction::Command), Condition::CommandChoice),
        ] {
            assert_eq!(
                pairs().any(|pair| shows(Pattern::Clash(pairs_of), &pair, &[])),
                at_start(condition),
                "seed {seed}"
            );
        }
        let overtakes =
            |between: &[_]| pairs().any(|pair| shows(Pattern::Overtaking(Direction::Command), &pair, between));
        assert!(
            at_start(Condition::CommandOrder)
                || !(overtakes(&[]) || model.event_ids().any(|event| overtakes(&[event]))),
            "seed {seed}"
        );
    }
}
