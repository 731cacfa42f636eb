//! What can be tested without the other tools. tests/peers and tests/second-opinion have the rest.

use std::collections::BTreeSet;

use super::{Bounded, Graph, Loop, aut, tcp};
use crate::assembly::{self, ModelFiles, Purpose};
use crate::formats::Memory;
use crate::model::{Automaton, Buffer, Controller, Limit, Link, LinkOptions, Method, Model, Side, StateId};
use crate::search::Limits;
use crate::semantics::BufferedLoop;
use crate::testing::{random, seeds};

fn as_tcp(model: &Model) -> String {
    let mut text = Vec::new();
    tcp::write(model, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// An automaton's alphabet and transitions in a form that does not depend on how events and states are numbered.
fn shape(automaton: &Automaton, name: &dyn Fn(usize) -> String) -> (BTreeSet<String>, Vec<(usize, String, usize)>) {
    let (mut order, mut transitions) = (vec![StateId::INITIAL], Vec::new());
    for from in 0..automaton.state_count() {
        let edges: BTreeSet<_> =
            automaton.edges(order[from]).iter().map(|&(event, to)| (name(event.index()), to)).collect();
        for (event, to) in edges {
            if !order.contains(&to) {
                order.push(to);
            }
            transitions.push((from, event, order.iter().position(|&state| state == to).unwrap()));
        }
    }
    (automaton.alphabet().iter().map(|event| name(event.index())).collect(), transitions)
}

/// The same components over the same events and channels give the same result in every analysis.
#[track_caller]
fn reads_back(model: &Model, renamed: &[(&str, &str)]) {
    let text = as_tcp(model);
    let copy = assembly::from_text("copy.tcp", &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let shapes = |model: &Model, renamed: &[(&str, &str)]| {
        let spell = |name: &str| renamed.iter().find(|pair| pair.0 == name).map_or(name, |pair| pair.1).to_owned();
        let name = |index: usize| {
            let event = &model.events[index];
            format!("{} {} on {}", event.direction, spell(&event.name), spell(&event.channel))
        };
        let sides = Side::BOTH
            .map(|side| model.side(side).components().iter().map(|one| shape(one, &name)).collect::<Vec<_>>());
        (sides, model.required_process.as_ref().map(|requirement| shape(requirement, &name).1))
    };
    assert_eq!(shapes(&copy, &[]), shapes(model, renamed), "{text}");
}

#[test]
fn tcp_keeps_channels_blocked_events_and_the_requirement() {
    for text in [
        "plant P || Q; supervisor S; P = cmd?a . rsp! . P; Q = cmd?1 . 0; S = cmd!a . (rsp? . S + cmd!1);",
        "plant P, encap({b?}, P); supervisor S; P = a? . P + b? . P; S = a! . b! . S;",
        "plant P; supervisor S; requirement R; P = a? . x!1 . P; S = a! . x?1 . S; R = a?! . x?!1 . R;",
        "plant 0 . plant?; supervisor plant! . 0! . 1;",
    ] {
        reads_back(&assembly::from_text("m.tcp", text).unwrap(), &[]);
    }
}

#[test]
fn tcp_keeps_random_models() {
    for seed in seeds(200) {
        let mut model = random::model(&mut fastrand::Rng::with_seed(seed));
        // In .tcp, an event on a shared channel is named after it.
        model.events.iter_mut().for_each(|event| event.name = format!("{}.{}", event.channel, event.name));
        reads_back(&model, &[]);
    }
}

#[test]
fn tcp_keeps_either_controller_of_an_automata_file() {
    let plant = "2\n\n0 1 2\ngo.1 plant c o\ngo_1 plant c o\n\nplant 0 2\nend[1] 0 uc o\n% 0 uc o\n";
    let supervisor = "2\n\n0 1 1\ngo.1 1 c o\n\n1 0 1\nend[1] 0 uc o\n";
    let files = Memory::default().with("p.fsm", plant).with("s.fsm", supervisor);
    for controller in [Controller::Tracking, Controller::AsGiven] {
        let (plant, supervisor) = (vec!["p.fsm".into()], vec!["s.fsm".into()]);
        let request = ModelFiles { plant, supervisor, controller: Some(controller), ..ModelFiles::default() };
        let model = assembly::load(&request, &files, Purpose::Loop, &Limits::default()).unwrap();
        reads_back(&model, &[("go.1", "go_1_2"), ("end[1]", "end_1"), ("%", "x")]);
    }
}

#[test]
fn aut_labels_are_ones_that_mcrl2_reads_as_they_are() {
    let mut model =
        assembly::from_text("m.tcp", "plant a? . b? . c? . d? . e? . f?; supervisor a! . b! . c! . d! . e! . f!;")
            .unwrap();
    for (event, name) in model.events.iter_mut().zip(["go(1, 2)", "a|b", "a\"b", ":)", "two\nlines", "τ"]) {
        event.name = name.to_owned();
    }
    assert_eq!(aut::labels(&model), ["go(1, 2)", "a_b", "a_b_2", ":_", "two\\u{a}lines", "τ_2"]);
}

#[test]
fn the_graph_is_the_buffered_loop() {
    let counter: String = (0..200).map(|i| format!("S{i} = cmd!{i} . S{};", (i + 1) % 200)).collect();
    let taker: Vec<String> = (0..200).map(|i| format!("cmd?{i} . P")).collect();
    let model =
        assembly::from_text("m.tcp", &format!("plant P; supervisor S0; P = {}; {counter}", taker.join(" + "))).unwrap();
    let link = Link::new(&model, &LinkOptions::default()).unwrap();
    let graph =
        Graph::list(&model, Loop::Buffered(Bounded { link: &link, bound: 2, method: Method::M1 }), &Limits::default());
    let (graph, plain) = (graph.unwrap(), BufferedLoop { model: &model, link: &link });
    assert_eq!((graph.state_count(), graph.state(StateId::INITIAL)), (600, plain.initial()));
    let listed: Vec<_> = graph.transitions.iter().map(|one| (one.step, graph.state(one.to))).collect();
    let defined: Vec<_> = (0..600).flat_map(|id| plain.successors(&graph.state(StateId::new(id)), 2)).collect();
    assert_eq!(listed, defined);
}

#[test]
fn a_listing_stops_at_the_memory_limit_and_on_request() {
    let model = assembly::from_text("m.tcp", "plant 0 . a?; supervisor S; S = a! . S + b! . S;").unwrap();
    let link = Link::new(&model, &LinkOptions { buffer: Buffer::Bag, ..LinkOptions::default() }).unwrap();
    let subject = Loop::Buffered(Bounded { link: &link, bound: 100, method: Method::M1 });
    let limits = Limits { max_memory: 10_000, ..Limits::default() };
    assert_eq!(Graph::list(&model, subject, &limits).err(), Some(Limit::Memory));
    limits.monitor.stop(Limit::Timeout);
    assert_eq!(Graph::list(&model, subject, &limits).err(), Some(Limit::Timeout));
}
