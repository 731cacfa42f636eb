//! Models that are decided as decision diagrams.

use serde_json::{Value, json};

use crate::models;
use crate::support::{Folder, desync, list};

/// Each lamp may go on only while its own door is shut, and a door opens whenever it likes.
pub fn cells(count: usize) -> String {
    let cell = "group def Cell():
  plant Door: uncontrollable opens, shuts;
    location Shut: initial; marked; edge opens goto Open;
    location Open: edge shuts goto Shut;
  end
  plant Lamp: controllable on, off;
    location Off: initial; marked; edge on goto On;
    location On: edge off goto Off;
  end
  requirement Lamp.on needs Door.Shut;
end\n";
    (0..count).fold(cell.to_owned(), |text, cell| format!("{text}cell{cell}: Cell();\n"))
}

/// Two counters whose product is bounded, which no order of the bits keeps small.
const PRODUCT: &str =
    "plant A: controllable up; disc int[0..40000] x; location: initial; marked; edge up do x := x + 1; end
plant B: controllable up; disc int[0..40000] y; location: initial; marked; edge up do y := y + 1; end
requirement invariant A.x * B.y < 700000000;";

#[test]
fn counts_are_exact_at_any_size_and_survive_a_corpus() {
    let folder = Folder::new();
    folder.write("m.cif", cells(40));
    let states: Value = serde_json::from_str(&(1u128 << 80).to_string()).unwrap();
    assert_eq!(folder.run("synth m.cif --format json").exits(0).json()["states"], states);
    let report = folder.run("check m.cif --format json").valid("check");
    assert_eq!((&report["engine"], &report["closed_loop"]["states"]), (&json!("symbolic"), &states));

    let shard = folder.run("corpus . --bless --shard 1/1 --format json").exits(0).stdout;
    let merged =
        folder.write("shard.json", shard).run("corpus --merge shard.json --format json").exits(0).valid("corpus");
    assert_eq!(merged["models"][0]["report"]["closed_loop"]["states"], states);
}

#[test]
fn every_race_is_listed_and_the_remedy_is_safe() {
    let folder = Folder::new();
    folder.write("m.cif", cells(12));
    let found = folder.run("verify m.cif --format json").exits(1).valid("verify");
    let broken = list(&found["requirements"]).iter().filter(|it| it["status"] == "broken");
    assert_eq!((broken.count(), list(&found["remedies"][0]["slow"]).len()), (12, 12));
    let remedy = crate::support::strings(&found["remedies"][0]["args"]);
    folder.desync(&[&["verify", "m.cif"], &remedy[..]].concat()).exits(0);
    let table = folder.run("verify m.cif").exits(1).stdout;
    assert_eq!(table.matches("which the requirement forbids").count(), 1, "one story is told in full:\n{table}");
}

#[test]
fn threads_change_nothing() {
    let folder = Folder::new();
    folder.write("m.cif", cells(12));
    for command in ["check m.cif --format json", "verify m.cif --format json", "synth m.cif --to cif"] {
        let [one, many] = [1, 5].map(|threads| folder.run(&format!("{command} --threads {threads}")));
        assert_eq!(one, many, "{command}");
    }
}

#[test]
fn written_guards_read_back_with_the_same_count() {
    let folder = Folder::new();
    // Synthesis must keep the level from overflowing, though a splash may follow any pour.
    let tank = "plant Tank: controllable pour, drain; uncontrollable splash, settle; disc int[0..9] level;
  location Calm: initial; marked; edge pour do level := level + 1 goto Rough; edge drain when level > 0 do level := 0;
  location Rough: edge splash do level := level + 2 goto Calm; edge settle goto Calm;
end\n";
    folder.write("m.cif", cells(12) + tank);
    let synthesised = folder.run("synth m.cif --output controlled.cif --format json").exits(0).json();
    assert_eq!(synthesised["states"], (10 + 7) * 4u64.pow(12));
    let report = folder.run("check controlled.cif --no-explore --format json").valid("check");
    assert_eq!(report["model"]["synthesised"], false);
    assert_eq!(report["closed_loop"]["states"], synthesised["states"]);
    assert_eq!(report["closed_loop"]["transitions"], synthesised["transitions"]);
    folder.run("synth m.cif --to xml").exits(3).complains("--to cif");
    folder.run("advise m.cif --engine symbolic").exits(2).complains("desync verify");
}

#[test]
fn a_fault_from_one_of_several_initial_states_says_which() {
    let folder = Folder::new();
    let valve = "plant Valve: controllable open; disc bool stiff in any;
  location Shut: initial; marked; edge open when not stiff goto Open; edge open when stiff goto Jammed;
  location Open: marked; location Jammed;
end
supervisor S: location: initial; marked; edge Valve.open; end";
    let found = folder.write("m.cif", valve).run("verify m.cif --format json").exits(1).valid("verify");
    assert_eq!((&found["closed_loop"]["states"], &found["faults"][0]["kind"]), (&json!(4), &json!("blocking")));
    folder.run("verify m.cif").says("stiff=true");
    folder.run("verify m.cif --engine explicit").exits(1).says("stiff=true");
    folder.run("explore m.cif").exits(2).complains("initial states");
}

#[test]
fn each_outcome_of_a_nondeterministic_response_is_a_response() {
    let test = "plant Test: controllable start, reset; uncontrollable done;
  location Idle: initial; marked; edge start goto Busy;
  location Busy: edge done goto Good; edge done goto Bad;
  location Good: edge reset goto Idle; location Bad: edge reset goto Idle;
end";
    let summary = Folder::new().write("m.cif", test).run("synth m.cif --format json").exits(0).json();
    assert_eq!(summary["responses"], json!(["Test.done/Good", "Test.done/Bad"]));
}

#[test]
fn only_an_invariant_of_the_plant_settles_its_choice() {
    let model = |drop: &str, kind: &str| {
        format!(
            "plant Arm: controllable lift, rest; {drop} drop;
  location Low: initial; marked; edge lift goto High; edge rest;
  location High: edge drop goto Low; edge drop goto Broken;
  location Broken: marked;
end
{kind} invariant not Arm.Broken;\n"
        )
    };
    let run = |text: String, command: &str| Folder::new().write("m.cif", text).run(command);
    let states = |kind| run(model("uncontrollable", kind), "synth m.cif --format json").json()["states"].clone();
    assert_eq!([states("requirement"), states("plant")], [json!(1), json!(2)]);
    run(model("controllable", "requirement"), "synth m.cif").exits(2).complains("nondeterministic");
    let idle = "supervisor S: location: initial; marked; edge Arm.lift; end";
    run(model("uncontrollable", "requirement") + idle, "verify m.cif").exits(1).says("Arm.drop/Broken");
}

#[test]
fn an_invariant_cannot_keep_an_update_from_failing() {
    let tank = "plant Tank: uncontrollable fill; disc int[0..1] level = 1; location: initial; marked;
  edge fill do level := level + 1;
end
plant Lamp: location Off: initial; marked; edge Tank.fill goto On; location On: marked; end
plant invariant Lamp.Off;";
    Folder::new().write("m.cif", tank).run("synth m.cif").exits(2).complains("out of its range");
}

#[test]
fn a_state_that_must_stay_reachable_restricts_the_supervisor() {
    let fuse = "plant Fuse: controllable blow;
  location Whole: initial; marked; edge blow goto Blown; location Blown: marked;
end";
    let states =
        |text: &str| Folder::new().write("m.cif", text).run("synth m.cif --format json").json()["states"].clone();
    assert_eq!([states(fuse), states(&format!("@requirement:reachable(Whole)\n{fuse}"))], [json!(2), json!(1)]);
}

#[test]
fn the_limits_hold_inside_the_diagrams() {
    let folder = Folder::new();
    folder.write("m.cif", PRODUCT);
    folder.run("synth m.cif --to cif --timeout 300ms").exits(3).complains("stopped by the timeout while ");
    folder.run("synth m.cif --to cif --max-memory 40M").exits(3).complains("stopped by the memory limit while ");
}

#[test]
fn the_symbolic_engine_agrees_on_every_case() {
    for case in models::cases() {
        for command in ["check", "verify"] {
            let [explicit, symbolic] = ["explicit", "symbolic"].map(|engine| {
                desync(&[command, &case, "--engine", engine, "--format", "json", "--max-states", "5000"]).valid(command)
            });
            assert_eq!(explicit["closed_loop"]["states"], symbolic["closed_loop"]["states"], "{case}");
            let is_open = [&explicit, &symbolic].iter().any(|report| report["verdict"] == "undecided");
            assert!(is_open || explicit["verdict"] == symbolic["verdict"], "{command} {case}");
        }
    }
}

#[test]
fn a_supervisor_that_reads_the_plant_is_taken_as_given_by_every_engine() {
    let verify = |engine| desync(&["verify", "corpus/formats/cif/guarded-drill.cif", "--controller=as-given", engine]);
    verify("--engine=explicit").exits(0);
    verify("--engine=symbolic").exits(0);
}

#[test]
fn a_supervisor_that_only_reads_the_plant_belongs_to_it() {
    let model = "plant Door: uncontrollable opens; location Shut: initial; marked; edge opens goto Open; location Open: marked; end
supervisor Horn: controllable sounds; location: initial; marked; edge sounds when Door.Open; end";
    let folder = Folder::new();
    folder.write("m.cif", model).write("apart.cif", model.replace(" when Door.Open", ""));
    for engine in ["explicit", "symbolic"] {
        folder.run(&format!("verify m.cif --engine {engine}")).exits(0);
        folder.run(&format!("verify apart.cif --engine {engine}")).exits(2).complains("share no event");
    }
}

#[test]
fn live_events_are_found_among_many_fixed_configurations() {
    let folder = Folder::new();
    let model = "plant M:
          controllable go, boost; uncontrollable done;
          disc int[0..9999] variant in any;
          location Idle: initial; marked; edge go goto Busy; edge boost when variant != 7777 goto Busy;
          location Busy: edge done goto Idle;
        end";
    folder.write("m.cif", model);
    assert_eq!(folder.run("verify m.cif --format json").valid("verify")["closed_loop"]["live_events"], 2);
}
