//! `desync verify`: verdicts, options and formats. `--deploy` and the remedies have files of their own.

use serde_json::{Value, json};

use crate::awkward::{self, HOSTILE, HOSTILE_FILE};
use crate::check::replay;
use crate::models::{self, HANDSHAKE, MOTIONLESS, OVERTAKING, RACE};
use crate::reports::{FORMATS, assert_harmless};
use crate::support::{Folder, Run, desync, list, on_faults, strings};

/// `start` may arrive before the plant can take it, and then waits.
const EARLY: &str = "plant P; supervisor S; P = clamp? . start? . done! . P; S = clamp! . start! . done? . S;";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("good.tcp", HANDSHAKE).write("bad.tcp", OVERTAKING).write("early.tcp", EARLY);
    folder.write("race.cif", RACE).write("line.tcp", models::line(4));
    // A second requirement, on line 13, that nothing breaks.
    folder.write("two.cif", format!("{RACE}requirement invariant Once: Laser.fire needs Laser.Off;\n"));
    folder
}

/// Each as its kind and its cause.
fn faults(report: &Value) -> Vec<String> {
    let told = |fault: &Value| format!("{} by {}", fault["kind"], fault["cause"]).replace('"', "");
    list(&report["faults"]).iter().map(told).collect()
}

#[track_caller]
fn refused(run: Run, message: &str) {
    assert_eq!(run.exits(2).complains(message).stdout, "");
}

#[test]
fn the_table_of_each_kind_of_answer() {
    for (name, line) in [
        ("safe", "verify finish-or-break.tcp"),
        ("overtaking", "verify door-interlock.cif"),
        ("blocking", "verify blocking.cif"),
        ("specifications", "verify partial-supervisor.wmod --channels direction"),
    ] {
        insta::assert_snapshot!(name, on_faults(line).stdout, line);
    }
    insta::assert_snapshot!("race", folder().run("verify two.cif --channels direction").stdout, "verify two.cif");
}

#[test]
fn the_exit_status_follows_the_verdict_in_every_format() {
    let folder = folder();
    for (args, status, verdict) in [
        ("good.tcp", 0, "safe"),
        ("bad.tcp", 1, "unsafe"),
        ("bad.tcp --channel cell=clamp,start", 0, "safe"),
        ("bad.tcp --channels direction", 0, "safe"),
        ("bad.tcp --channels direction --buffer bag", 1, "unsafe"),
        ("line.tcp --engine explicit --max-states 3", 3, "undecided"),
    ] {
        let report = folder.run(&format!("verify {args} --format json")).exits(status).valid("verify");
        assert_eq!(report["verdict"], verdict, "{args}");
        assert_eq!(report["complete"], verdict != "undecided", "{args}");
        assert_eq!(faults(&report).is_empty(), verdict != "unsafe", "{args}");
        for format in FORMATS {
            let text = folder.run(&format!("verify {args} --format {format}")).exits(status).stdout;
            assert!(text.ends_with('\n') && text.to_lowercase().contains(verdict), "{args} {format}");
        }
    }
}

#[test]
fn each_requirement_stands_under_its_own_name_and_place() {
    let standings = |report: Value| -> Value {
        list(&report["requirements"]).iter().map(|it| json!([it["name"], it["place"]["line"], it["status"]])).collect()
    };
    let folder = folder();
    let report = folder.run("verify two.cif --channels direction --format json").exits(1).valid("verify");
    assert_eq!(standings(report), json!([["Guard", 12, "broken"], ["Once", 13, "kept"]]));
    let report = on_faults("verify door-interlock.cif --format json").exits(1).valid("verify");
    assert_eq!(standings(report), json!([["Cycle", 14, "broken"], ["door-interlock.cif:13", 13, "broken"]]));
    let report = folder.run("verify line.tcp --engine explicit --max-states 3 --format json").exits(3).json();
    assert_eq!(standings(report)[0], json!(["B1", 4, "undecided"]));
    folder.run("verify bad.tcp").says("the plant is held to what its supervisor allows");
}

#[test]
fn every_fault_has_a_run_that_moves_real_messages() {
    let mut broken = 0;
    for case in models::cases() {
        let report = desync(&["verify", &case, "--max-states=5000", "--format=json"]).json();
        for fault in list(&report["faults"]) {
            let steps = list(&fault["steps"]);
            replay(steps);
            if fault["kind"] == "broken" {
                let last = steps.last().unwrap();
                assert_eq!((&last["side"], &last["event"]), (&json!("plant"), &fault["event"]), "{case}");
                broken += 1;
            }
        }
    }
    assert!(broken > 5, "{broken}");
}

#[test]
fn a_requirement_is_a_test_case_at_its_own_line() {
    let text = folder().run("verify two.cif --channels direction --allow dying --format junit").exits(1).stdout;
    let tree = roxmltree::Document::parse(&text).unwrap();
    let cases = tree.descendants().filter(|node| node.has_tag_name("testcase"));
    let told = |case: roxmltree::Node| {
        let outcome = case.first_element_child().map(|it| it.tag_name().name()).filter(|it| *it != "system-out");
        json!([case.attribute("name"), case.attribute("file"), case.attribute("line"), outcome])
    };
    let expected = json!([
        ["safe", null, null, "failure"],
        ["Guard", "two.cif", "12", "failure"],
        ["Once", "two.cif", "13", null],
        ["not stale", null, null, null],
        ["not blocking", null, null, null],
        ["not dying", null, null, "skipped"],
    ]);
    assert_eq!(cases.map(told).collect::<Value>(), expected);
}

#[test]
fn a_requirement_is_a_sarif_result_at_its_own_line() {
    let log = folder().run("verify two.cif --channels direction --format sarif").exits(1).json();
    let (results, rules) = (list(&log["runs"][0]["results"]), list(&log["runs"][0]["tool"]["driver"]["rules"]));
    let told = |result: &Value| {
        assert!(rules.iter().any(|rule| rule["id"] == result["ruleId"]), "{result}");
        let at = &result["locations"][0]["physicalLocation"];
        json!([
            result["ruleId"],
            result["kind"],
            result["level"],
            at["artifactLocation"]["uri"],
            at["region"]["startLine"]
        ])
    };
    let expected = json!([["broken", "fail", "error", "two.cif", 12], ["kept", "pass", "none", "two.cif", 13]]);
    assert_eq!(results.iter().map(told).collect::<Value>(), expected);
    assert!(results[0]["codeFlows"].is_array());
    let open = folder().run("verify line.tcp --engine explicit --max-states 3 --format sarif").exits(3).json();
    assert_eq!(told(&open["runs"][0]["results"][1]), json!(["undecided", "open", "none", "line.tcp", 4]));
    assert!(results[0]["message"]["text"].as_str().unwrap().contains("--slow Door.opens"));
}

#[test]
fn markdown_and_html_have_the_requirements_the_story_and_the_remedy() {
    for (format, diagram) in [("markdown", "```mermaid"), ("html", "<svg")] {
        let run = folder().run(&format!("verify two.cif --channels direction --format {format}")).exits(1);
        run.prints("Guard").prints("Once").prints(diagram).prints("Cause: crossing").prints("--slow Door.opens");
    }
}

#[test]
fn hostile_names_stay_text_in_every_format() {
    let folder = Folder::new();
    let model = awkward::named(&folder, HOSTILE, HOSTILE_FILE);
    let verify =
        |options: &[&str]| folder.desync(&[&["verify"], &model.each_ref().map(String::as_str)[..], options].concat());
    for format in FORMATS {
        assert_harmless(format, &verify(&["--format", format]).exits(1).stdout);
    }
    let report = verify(&["--format", "json"]).valid("verify");
    assert_eq!(report["faults"][0]["event"], format!("{HOSTILE}start"));
    verify(&strings(&report["remedies"][0]["args"])).exits(0);
}

#[test]
fn a_slow_response_settles_a_race() {
    let folder = folder();
    let report = folder.run("verify race.cif --channels direction --format json").exits(1).valid("verify");
    assert_eq!(faults(&report), ["broken by crossing"]);
    assert_eq!(report["remedies"][0]["slow"], json!([{"response": "Door.opens", "races": ["Laser.fire"]}]));

    let verify = |slow: &str| folder.run(&format!("verify race.cif --channels direction {slow}"));
    verify("--slow Door.opens").exits(0).says("with `Door.opens` slow");
    verify("--slow Laser.done").exits(1);
    for both in ["--slow Door.opens,Laser.done", "--slow Door.opens --slow Laser.done"] {
        let report = verify(&format!("{both} --format json")).exits(0).valid("verify");
        assert_eq!(report["slow"], json!(["Door.opens", "Laser.done"]));
    }
    refused(verify("--slow Laser.fire"), "`Laser.fire`, which is a command");
    refused(verify("--slow Door.open"), "`Door.open`, which is no event of the model");
    assert_eq!(verify("--slow= --format json").exits(1).json()["slow"], json!([]));
}

#[test]
fn a_command_that_waits_holds_no_slow_response_back() {
    let line = "verify slow-held-command.cif --channels direction --slow enter";
    let held = on_faults(&format!("{line} --allow stale --format json")).exits(1).valid("verify");
    assert_eq!(faults(&held), ["broken by crossing"]);
    assert_eq!(held["faults"][0]["requirement"], "empty_cage");

    let strict = on_faults(&format!("{line} --format json")).exits(1).valid("verify");
    assert_eq!(faults(&strict), ["broken by crossing", "stale by crossing"]);
    on_faults(line).exits(1).never_says("--slow enter --allow stale");
}

#[test]
fn a_fault_behind_a_command_that_waits_is_not_charged_to_separate_queues() {
    let verify = |channels: &str| {
        let line = format!("verify slow-behind-held-command.cif --channels {channels} --slow enter --format json");
        on_faults(&line).exits(1).valid("verify")
    };
    assert_eq!(faults(&verify("direction")), ["broken by crossing", "stale by crossing"]);
    let apart = verify("event");
    assert!(faults(&apart).contains(&"stale by crossing".to_owned()));
    assert_ne!(apart["requirements"][0]["status"], "broken");
}

#[test]
fn allow_accepts_one_kind_of_fault_or_leaves_out_one_requirement() {
    let folder = folder();
    let report = folder.run("verify early.tcp --allow dying --format json").exits(1).valid("verify");
    assert_eq!(faults(&report), ["stale by overtaking"]);
    assert_eq!(list(&report["remedies"]).last().unwrap()["holds_commands"], true);
    folder.run("verify early.tcp --allow stale").exits(0).says("Not checked, as allowed: `stale`");
    on_faults("verify blocking.cif --allow blocking").exits(0).never_says("keeps running");

    folder.run("verify two.cif --channels direction --allow Once").exits(1);
    let report = folder.run("verify two.cif --channels direction --allow Guard --format json").exits(0).json();
    assert_eq!(list(&report["requirements"]).iter().map(|it| &it["name"]).collect::<Vec<_>>(), ["Once"]);
    let report = folder.run("verify race.cif --channels direction --allow Guard --format json").valid("verify");
    assert_eq!(report["warnings"][0]["id"], "no-requirement");

    refused(folder.run("verify two.cif --allow broken"), "name the requirements to leave out: `Guard`, `Once`");
    refused(folder.run("verify two.cif --allow Gaurd"), "did you mean `Guard`?");
    refused(folder.run("verify two.cif --allow everything"), "neither a kind of fault nor a requirement");
}

#[test]
fn a_specification_that_breaks_in_lockstep_is_kept_once_it_is_enforced() {
    let line = "verify partial-supervisor.wmod --channels direction --format json";
    let report = on_faults(line).exits(1).valid("verify");
    assert_eq!(faults(&report), ["broken by lockstep"]);
    assert_eq!(report["remedies"][0]["args"], json!(["--channels", "direction", "--enforce-specs"]));
    assert_eq!(on_faults(&format!("{line} --enforce-specs")).exits(0).json()["model"]["enforce_specs"], true);
}

#[test]
fn a_specification_that_cannot_be_run_is_refused_with_its_place() {
    let folder = Folder::new();
    let model = awkward::named(&folder, "", "").join(" ");
    folder.write("unsure.fsm", "2\n\na\t1\t2\nclamp\ta\tc\to\nclamp\tb\tc\to\n\nb\t1\t0\n");
    let verify = |options: &str| folder.run(&format!("verify {model} --spec unsure.fsm --channels direction{options}"));
    refused(verify(" --enforce-specs"), "unsure.fsm:");
    refused(verify(""), "--allow");
    verify(" --allow unsure").exits(0);
}

#[test]
fn an_event_that_only_a_watching_specification_knows_occurs_freely() {
    let folder = Folder::new();
    folder.write("p.fsm", "2\nidle 1 1\nfire busy c o\nbusy 0 1\ndone idle uc o\n");
    folder.write("s.fsm", "1\nany 1 2\nfire any c o\ndone any uc o\n");
    folder.write("door.fsm", "2\nshut 1 2\nfire shut c o\nopens open uc o\nopen 1 1\nopens open uc o\n");
    let run = |command: &str, more: &str| {
        folder.run(&format!("{command} --plant p.fsm --supervisor s.fsm --spec door.fsm --format json{more}"))
    };
    for engine in ["explicit", "symbolic"] {
        let report = run("verify", &format!(" --engine {engine}")).exits(1).valid("verify");
        assert_eq!(
            (&report["faults"][0]["requirement"], &report["faults"][0]["event"]),
            (&json!("door"), &json!("fire"))
        );
        let report = run("check", &format!(" --engine {engine}")).exits(0).valid("check");
        assert_eq!(
            (&report["closed_loop"]["transitions"], &report["safety"]["verdict"]),
            (&json!(2), &json!("undecided"))
        );
    }
    assert_eq!(run("advise", "").json()["safe"], json!(null));

    let found = run("repair", " --slow opens --allow-partial -o new.xml").exits(1).valid("repair");
    let args = strings(&found["args"]).join(" ");
    run("verify", &format!(" --deploy new.xml {args}")).exits(0);
}

#[test]
fn other_links_are_refused_by_name() {
    for link in ["--buffer stack", "--buffer wire", "--half-duplex"] {
        refused(folder().run(&format!("verify good.tcp {link}")), &format!("in full duplex, and not {link}"));
    }
    refused(folder().run("verify good.tcp --max-bound 0"), "--max-bound");
}

#[test]
fn a_loop_that_cannot_move_is_bad_input() {
    let folder = Folder::new();
    folder.write("m.tcp", MOTIONLESS);
    for engine in ["explicit", "modular"] {
        refused(folder.run(&format!("verify m.tcp --engine {engine}")).complains("m.tcp:4"), "no transition");
    }
}

#[test]
fn a_forbidden_first_state_is_broken_in_no_steps() {
    let folder = Folder::new();
    let model = r#"<Automata name="cell"><Automaton name="Press" type="Plant">
<Events><Event id="0" label="go"/><Event id="1" label="done" controllable="false"/></Events>
<States><State id="0" name="Hot" initial="true" forbidden="true"/><State id="1" name="Busy" accepting="true"/></States>
<Transitions><Transition source="0" dest="1" event="0"/><Transition source="1" dest="1" event="1"/></Transitions>
</Automaton><Automaton name="Free" type="Supervisor">
<Events><Event id="0" label="go"/></Events>
<States><State id="0" name="Any" initial="true" accepting="true"/></States>
<Transitions><Transition source="0" dest="0" event="0"/></Transitions>
</Automaton></Automata>"#;
    folder.write("m.xml", model);
    let report = folder.run("verify m.xml --format json").exits(1).valid("verify");
    let fault = &report["faults"][0];
    assert_eq!(faults(&report)[0], "broken by lockstep");
    assert_eq!(json!([fault["requirement"], fault["event"], fault["steps"]]), json!(["Press", null, []]));
    assert_eq!(report["remedies"], json!([]));
    for format in FORMATS {
        folder.run(&format!("verify m.xml --format {format}")).exits(1).says("The first state breaks");
    }
}

#[test]
fn the_threads_change_nothing() {
    let folder = folder();
    // Wide enough for the search to be split, with a fault far from the start.
    let faulty = models::line(7).replace("unload7! . M7", "(unload7! . M7 + jam! . 0)");
    folder.write("wide.tcp", models::line(7)).write("faulty.tcp", faulty);
    for (args, status) in [("wide.tcp", 1), ("wide.tcp --channels direction", 0), ("faulty.tcp", 1), ("two.cif", 1)] {
        let run = |threads| folder.run(&format!("verify {args} --format json --threads {threads}")).exits(status);
        let single = run(1);
        assert_eq!(single, run(2), "{args}");
        assert_eq!(single, run(8), "{args}");
    }
}
