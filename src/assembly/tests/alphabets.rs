//! Events that only one side knows, in TCT and in the other formats.

use super::*;
use crate::model::Controller;

const SAW: (&str, &str, &str) = ("plant", "p.fsm", "2\nidle 1 1\nstart busy c o\nbusy 0 1\ndone idle uc o");
const MACHINE: &str = "0 11 1  1 10 0";
const OTHER_MACHINE: &str = "0 21 1  1 20 0";

/// The closed loop and the warnings, which are the same under both controllers. Each file is an option and transitions.
fn tct(files: &[(&str, &str)], enforce_specs: bool) -> ((usize, usize), Vec<String>) {
    let text =
        |transitions| format!("A\nState size:\n2\nMarker states:\n0\nVocal states:\nTransitions:\n{transitions}");
    let named: Vec<_> = (0..).zip(files).map(|(at, file)| (file.0, format!("{at}.ads"), text(file.1))).collect();
    let files: Vec<_> = named.iter().map(|(option, path, text)| (*option, &**path, &**text)).collect();
    let [one, other] = [Controller::Tracking, Controller::AsGiven].map(|controller| {
        let model =
            load_with(&files, |it| (it.controller, it.enforce_specs) = (Some(controller), enforce_specs)).unwrap();
        (size(&model), warnings(&model))
    });
    assert_eq!(one, other);
    one
}

fn sentences(model: &Model) -> String {
    model.warnings.iter().map(|warning| format!("{}: {warning}\n", warning.id())).collect()
}

#[test]
fn localised_supervisors_leave_alone_what_they_never_mention() {
    let locals = [("supervisor", "0 11 0  0 10 1  1 21 0"), ("supervisor", "0 10 1  1 21 0")];
    let (size, warnings) = tct(&[&[("plant", MACHINE), ("plant", OTHER_MACHINE)], &locals[..]].concat(), false);
    assert_eq!((size, warnings), ((6, 8), vec!["event-not-in-supervisor".to_owned()]));
}

#[test]
fn a_lone_supervisor_disables_the_commands_that_it_never_mentions_and_takes_the_responses() {
    let (size, warnings) = tct(&[("plant", MACHINE), ("plant", OTHER_MACHINE), ("supervisor", "0 11 0")], false);
    assert_eq!(size, (2, 2));
    assert_eq!(warnings, ["event-not-in-supervisor", "unmentioned-events-disabled"]);
}

#[test]
fn a_specification_disables_what_it_never_mentions_only_if_it_is_alone() {
    let plant = [("plant", MACHINE), ("plant", OTHER_MACHINE)];
    let with = |more: &[_], enforce_specs| tct(&[&plant[..], more].concat(), enforce_specs).0;
    assert_eq!(with(&[("spec", MACHINE)], false), (2, 2));
    assert_eq!(with(&[("spec", MACHINE), ("spec", "0 10 0")], false), (4, 8));
    let permissive = ("supervisor", "0 11 0  0 21 0");
    assert_eq!(with(&[permissive, ("spec", "0 11 0")], true), (2, 1));
    assert_eq!(with(&[permissive, ("spec", "0 11 0"), ("spec", "0 10 0")], true), (4, 8));
}

#[test]
fn what_a_tct_plant_never_mentions_cannot_happen() {
    for option in ["spec", "supervisor"] {
        let (size, warnings) = tct(&[("plant", MACHINE), (option, "0 11 1  1 10 0  0 20 0  0 21 0")], false);
        assert_eq!((size, warnings), ((2, 2), vec!["event-blocked".to_owned()]), "{option}");
    }
}

#[test]
fn sides_that_share_no_event_are_refused() {
    let capitals = "1\ns 1 1\nStart s c o";
    for option in ["supervisor", "spec"] {
        let error = load_texts(&[SAW, (option, "s.fsm", capitals)]).unwrap_err();
        assert!(error.message.contains("has `Start`, and the plant `start`, `done`"), "{error}");
        assert!(error.remedy.contains("is `Start` the plant's `start`?"), "{error}");
    }
    for text in ["plant go?;\nsupervisor stop!;", "plant go?;\nsupervisor 0;"] {
        assert_refused(load_texts(&[("model", "m.tcp", text)]), 2, "share no event");
    }
    let ads = |event| format!("A\nState size:\n1\nTransitions:\n0 {event} 0");
    assert_refused(load_texts(&[("plant", "p.ads", &ads(1)), ("supervisor", "s.ads", &ads(3))]), 1, "share no event");
}

#[test]
fn a_specification_without_events_is_only_warned_of() {
    let model = load_texts(&[SAW, ("spec", "k.fsm", "1\nk 1 0")]).unwrap();
    assert_eq!((size(&model), warnings(&model)), ((2, 2), vec!["no-shared-events".to_owned()]));
}

#[test]
fn an_invariant_needs_no_event_in_either_form() {
    let text = "plant P: controllable a, b; location A: initial; marked; edge a goto B; location B: edge b goto A; end
                supervisor invariant P.A or P.B;";
    for form in [crate::assembly::Form::Automata, crate::assembly::Form::Diagrams] {
        let (request, files) = requested(&[("model", "m.cif", text)]);
        let model = crate::assembly::open(&request, &files, (Purpose::Requirements, form), &Limits::default()).unwrap();
        assert!(model.warnings().iter().all(|warning| warning.id() != "no-shared-events"));
    }
}

#[test]
fn a_misspelt_event_is_warned_of_on_both_sides_with_its_match() {
    let model = load_texts(&[SAW, ("supervisor", "s.fsm", "1\ns 1 2\nstart s c o\ndnoe s uc o")]).unwrap();
    let said = sentences(&model);
    assert!(said.contains("event-not-in-plant: only the supervisor knows `dnoe` (did you mean `done`?)"), "{said}");
    assert!(said.contains("event-not-in-supervisor: only the plant knows `done` (did you mean `dnoe`?)"), "{said}");
    assert_eq!(size(&model), (2, 4));

    let text = "plant P; supervisor S; P = start? . done! . P; S = start! . dnoe? . S;";
    let said = sentences(&load_texts(&[("model", "m.tcp", text)]).unwrap());
    assert!(said.contains("event-blocked: only the supervisor knows `dnoe` (did you mean `done`?)"), "{said}");
    assert!(said.contains("event-blocked: only the plant knows `done` (did you mean `dnoe`?)"), "{said}");
}
