//! `desync repair`.

use serde_json::{Value, json};

use crate::models;
use crate::support::{Folder, ROOT, desync, list, strings};
use crate::symbolic::cells;

const EXTENSIONS: [&str; 4] = ["xml", "gen", "cif", "tcp"];

fn with_clamp() -> Folder {
    let folder = Folder::new();
    folder.write("m.tcp", include_str!("../../corpus/overtaken-command.tcp"));
    folder
}

/// So many clamps that have nothing to do with each other.
fn clamps(count: usize) -> String {
    let all = |name: &str| (0..count).map(|it| format!("{name}{it}")).collect::<Vec<_>>().join(", ");
    let cell = "P# = clamp#? . start#? . done#! . P# + start#? . 0;\nS# = clamp#! . start#! . done#? . S#;\n";
    let equations: String = (0..count).map(|it| cell.replace('#', &it.to_string())).collect();
    format!("plant {};\nsupervisor {};\n{equations}", all("P"), all("S"))
}

/// Repairs `model` into a file of each format, and has `verify` confirm it with the options that are printed.
fn assert_confirmed(folder: &Folder, model: &[&str], extensions: &[&str]) -> Value {
    let mut found = Value::Null;
    for file in extensions.iter().map(|extension| format!("new.{extension}")) {
        found = folder.desync(&[&["repair", "--format=json", "-o", &file], model].concat()).exits(0).valid("repair");
        folder.desync(&[&["verify", model[0], "--deploy", &file], &strings(&found["args"])[..]].concat()).exits(0);
    }
    found
}

#[test]
fn the_overtaken_command_needs_one_acknowledgement() {
    let found = assert_confirmed(&with_clamp(), &["m.tcp"], &EXTENSIONS);
    assert_eq!((&found["outcome"], &found["acknowledged"]), (&json!("full"), &json!(["clamp"])));
    assert_eq!(found["transitions"], json!({"kept": 3, "ceiling": 3, "closed_loop": 3}));
    assert_eq!(
        found["supervisor"]["edges"],
        json!([[0, "clamp", 1], [1, "ack_clamp", 2], [2, "start", 3], [3, "done", 0]])
    );
}

#[test]
fn the_reports_read_as_they_did() {
    insta::assert_snapshot!("repair-full", with_clamp().run("repair m.tcp -o new.xml").exits(0).stdout);
    insta::assert_snapshot!("repair-markdown", with_clamp().run("repair m.tcp --format markdown").exits(0).stdout);
    insta::assert_snapshot!("repair-partial", desync(&["repair", "corpus/crossing-messages.tcp"]).exits(1).stdout);
    insta::assert_snapshot!("repair-ill-posed", desync(&["repair", "corpus/ill-posed.tcp"]).exits(1).stdout);
    with_clamp().run("repair m.tcp --format html").prints("wait for <code>ack_clamp</code> before <code>start</code>");
}

#[test]
fn the_worked_example_is_what_the_commands_print() {
    let (page, folder) = (std::fs::read_to_string(format!("{ROOT}/docs/repair.md")).unwrap(), Folder::new());
    let blocks: Vec<&str> = page.split("```").skip(1).step_by(2).collect();
    folder.write("clamp.tcp", blocks[0].trim_start());
    let runs: Vec<&str> = blocks.iter().flat_map(|block| block.split("\n$ desync ").skip(1)).collect();
    assert_eq!(runs.len(), 3);
    for (line, shown) in runs.iter().map(|run| run.split_once('\n').unwrap()) {
        let printed = folder.run(line).stdout;
        assert!(printed.starts_with(shown.trim_end()), "{line}\n{printed}");
    }
}

#[test]
fn every_case_fits_the_schema_and_every_remedy_gives_a_full_repair() {
    let mut remedies = 0;
    for case in models::cases() {
        let run = desync(&["repair", &case, "--format=json", "--acknowledge=none"]);
        let found = run.valid("repair");
        assert_eq!(
            run.status,
            i32::from(!["full", "not-needed"].contains(&found["outcome"].as_str().unwrap())),
            "{case}"
        );
        for remedy in list(&found["remedies"]) {
            desync(&[&["repair", &case], &strings(&remedy["args"])[..]].concat()).exits(0);
            remedies += 1;
        }
    }
    assert!(remedies >= 8, "{remedies}");
}

#[test]
fn only_a_full_repair_is_written_unasked() {
    let folder = Folder::new();
    folder.write("m.tcp", include_str!("../../corpus/crossing-messages.tcp")).write("new.gen", "old");
    folder.run("repair m.tcp -o new.gen").exits(1).says("--allow-partial").complains("left as it was");
    assert_eq!(folder.read("new.gen"), "old");
    let found = folder.run("repair m.tcp -o new.gen --allow-partial --format json").exits(1).valid("repair");
    assert!(strings(&found["args"]).ends_with(&["--allow", "dying"]));
    folder.desync(&[&["verify", "m.tcp", "--deploy=new.gen"], &strings(&found["args"])[..]].concat()).exits(0);

    let folder = with_clamp();
    folder.run("repair m.tcp --channels direction -o new.xml").exits(0).says("No repair needed");
    folder.run("repair m.tcp --acknowledge none -o new.xml").exits(1).says("--acknowledge clamp");
    assert!(!folder.path("new.xml").exists());
}

#[test]
fn bad_options_are_refused_before_any_work() {
    let folder = with_clamp();
    folder.run("repair m.tcp -o report.html").exits(2).complains("--format");
    folder.run("repair m.tcp -o m.tcp").exits(2).complains("overwrite the input");
    folder.run("repair m.tcp --acknowledge done").exits(2).complains("is a response");
    folder.run("repair m.tcp --acknowledge clmap").exits(2).complains("`clmap`");
    folder.run("repair m.tcp --buffer stack").exits(2).complains("repair covers");
    folder.run("repair m.tcp --window 0").exits(2);
    folder.run("repair m.tcp --to tcp").exits(0).prints("S1 = ack_clamp? . S2;").complains("Repaired");
}

#[test]
fn names_that_a_format_cannot_hold_are_matched_again() {
    let folder = Folder::new();
    let fsm = |rows: &[&[(&str, usize, &str)]]| {
        let row = |(state, edges): (usize, &&[(&str, usize, &str)])| {
            let lines: String = edges.iter().map(|(event, to, kind)| format!("{event}\ts{to}\t{kind}\to\n")).collect();
            format!("\ns{state}\t1\t{}\n{lines}", edges.len())
        };
        format!("{}\n{}", rows.len(), rows.iter().enumerate().map(row).collect::<String>())
    };
    let (clamp, start, done) = ("spänne[1]", "13", "ack_spänne[1]");
    folder.write("p.fsm", fsm(&[&[(clamp, 1, "c"), (start, 3, "c")], &[(start, 2, "c")], &[(done, 0, "uc")], &[]]));
    folder.write("s.fsm", fsm(&[&[(clamp, 1, "c")], &[(start, 2, "c")], &[(done, 0, "uc")]]));
    for file in EXTENSIONS.map(|extension| format!("new.{extension}")) {
        let found =
            folder.run(&format!("repair --plant p.fsm --supervisor s.fsm -o {file} --format json")).exits(0).json();
        assert_eq!(found["acknowledgements"], json!(["ack_spänne[1]_2"]));
        assert_eq!(list(&found["written"]["renamed"]).is_empty(), file == "new.xml");
        let model = ["verify", "--plant=p.fsm", "--supervisor=s.fsm", "--deploy", &file];
        folder.desync(&[&model, &strings(&found["args"])[..]].concat()).exits(0);
    }
}

#[test]
fn past_the_state_limit_independent_parts_are_repaired_apart() {
    let folder = Folder::new();
    folder.write("m.tcp", clamps(8));
    for extension in EXTENSIONS {
        let found =
            folder.run(&format!("repair m.tcp --max-states 500 --format json -o new.{extension}")).valid("repair");
        assert_eq!(list(&found["supervisor"]["parts"]).len(), 8);
        assert_eq!(found["transitions"]["kept"], 8 * 3u32.pow(8));
        let line = ["verify", "m.tcp", "--max-states=500", "--format=json", &format!("--deploy=new.{extension}")];
        assert_eq!(
            folder.desync(&[&line, &strings(&found["args"])[..]].concat()).exits(0).valid("verify")["proof"],
            "parts"
        );
    }
}

#[test]
fn a_model_that_is_too_large_to_list_is_repaired_as_guards() {
    let folder = Folder::new();
    folder.write("m.cif", cells(12));
    let found = folder.run("repair m.cif --format json").exits(1).valid("repair");
    assert_eq!((&found["outcome"], list(&found["events_lost"]).len()), (&json!("partial"), 24));
    let timed = [&["repair", "m.cif"], &strings(&found["remedies"][0]["args"])[..]].concat();
    let found = folder.desync(&[&timed[..], &["--format=json", "-o", "new.cif"]].concat()).exits(0).valid("repair");
    assert_eq!(
        (&found["engine"], &found["transitions"]["kept"]),
        (&json!("symbolic"), &found["transitions"]["closed_loop"])
    );
    assert!(folder.read("new.cif").contains("ack_cell11.Lamp.on"));
    folder.desync(&[&timed[..], &["-o", "new.xml"]].concat()).exits(3).complains(".cif");
    let unacknowledged = folder.desync(&[&timed[..], &["--acknowledge=none", "--format=json"]].concat()).exits(0);
    assert_eq!(unacknowledged.valid("repair")["engine"], "modular");

    folder.write("small.cif", cells(2));
    assert_confirmed(
        &folder,
        &["small.cif", "--engine=symbolic", "--slow=cell0.Door.opens,cell1.Door.opens"],
        &["cif"],
    );
}

#[test]
fn threads_change_nothing() {
    let [one, many] =
        ["1", "5"].map(|threads| desync(&["repair", "corpus/pusher-lift.tcp", "--format=json", "--threads", threads]));
    assert_eq!(one, many);
}

#[test]
fn verify_and_advise_point_to_repair() {
    for command in ["verify", "advise"] {
        with_clamp().run(&format!("{command} m.tcp --channels event")).says("desync repair m.tcp --channels event");
        with_clamp().run(&format!("{command} m.tcp --channels direction")).never_says("desync repair");
    }
}

#[test]
fn an_allowed_fault_is_no_goal_in_any_letter_case() {
    let run =
        |command, allow| desync(&[command, "corpus/crossing-messages.tcp", "--format=json", "--allow", allow]).json();
    assert_eq!(run("verify", "DYING")["options"]["allow"], json!(["dying"]));
    let found = run("repair", "Dying");
    assert_eq!((&found["given_up"], &found["events_lost"]), (&json!([]), &json!(["abort", "stopped"])));
}

const TESTER: &str = "
plant T:
  controllable clamp, start, scrap, keep; uncontrollable done;
  location Idle: initial; marked; edge clamp goto Held; edge start goto Crash;
  location Held: edge start goto Busy;
  location Busy: edge done goto Good; edge done goto Bad;
  location Good: edge keep goto Idle;
  location Bad: edge scrap goto Idle;
  location Crash;
end
supervisor S: location a: initial; marked; edge T.clamp goto b; location b: marked; edge T.start goto a; end";

#[test]
fn a_response_with_several_outcomes_is_confirmed_too() {
    let folder = Folder::new();
    folder.write("m.cif", TESTER);
    assert_confirmed(&folder, &["m.cif"], &EXTENSIONS);
}

#[test]
fn a_model_that_cannot_be_listed_says_why_and_not_that_it_is_large() {
    let folder = Folder::new();
    folder.write("m.cif", TESTER.replace("  location Idle", "  disc bool dry in any;\n  location Idle"));
    folder
        .run("repair m.cif --acknowledge T.clamp")
        .exits(2)
        .complains("initial state")
        .complains("leave out --acknowledge");
    assert!(!folder.run("repair m.cif -o new.xml").exits(3).complains(".cif").stderr.contains("--max-states"));
}

#[test]
fn with_stale_commands_allowed_an_empty_ceiling_proves_nothing() {
    let folder = Folder::new();
    let plant = "plant P; P = clamp? . R + start? . 0; R = start? . done! . P + off! . on! . R;";
    let own = "supervisor S; S = clamp! . A; A = start! . done? . S + off? . on? . A;";
    folder.write("m.tcp", format!("{plant} {own}"));
    folder.run("repair m.tcp").exits(1).says("No repair with the same goals keeps");
    folder.run("repair m.tcp --allow stale").exits(1).says("No repair by this method with the same goals keeps");
}

#[test]
fn pieces_are_confirmed_apart_with_stale_commands_allowed() {
    let folder = Folder::new();
    folder.write("m.tcp", clamps(2));
    assert_eq!(
        assert_confirmed(&folder, &["m.tcp", "--engine=modular", "--allow=stale"], &["xml"])["engine"],
        "modular"
    );
}

#[test]
fn an_event_that_the_requirements_rule_out_is_named() {
    let folder = Folder::new();
    let sides = "plant P; supervisor S; P = run? . done! . P + setup? . ok! . P;
        S = setup! . ok? . T + run! . done? . T; T = run! . done? . T;";
    folder.write("m.tcp", format!("{sides} requirement R; R = run?! . done?! . R;"));
    for engine in ["explicit", "symbolic"] {
        let found = folder.run(&format!("repair m.tcp --engine {engine} --format json")).exits(0).valid("repair");
        assert_eq!((&found["events_forbidden"], &found["events_lost"]), (&json!(["setup", "ok"]), &json!([])));
    }
    folder.run("repair m.tcp").says("They rule out `setup`").never_says("No event is lost").never_says("✓");

    folder.write("idle.tcp", "plant fill? . heat? . 0; supervisor fill! . heat! . 0; requirement heat?! . fill?! . 0;");
    folder.run("repair idle.tcp").says("only by doing nothing");
}
