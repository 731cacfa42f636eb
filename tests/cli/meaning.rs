//! A model means the same to every engine, however its files are arranged.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Folder, ROOT, Run, command, list};

const ENGINES: [&str; 3] = ["auto", "explicit", "symbolic"];

/// Runs `desync` beside the models of `tests/cli/meaning`.
fn run(line: &str) -> Run {
    command(Path::new(ROOT).join("tests/cli/meaning"), &line.split(' ').collect::<Vec<_>>()).output().unwrap().into()
}

fn text(name: &str) -> String {
    fs::read_to_string(format!("{ROOT}/tests/cli/meaning/{name}")).unwrap()
}

fn kinds(report: &Value) -> Vec<&str> {
    list(&report["faults"]).iter().map(|fault| fault["kind"].as_str().unwrap()).collect()
}

/// The report of `verify` on each engine.
fn reports(arguments: &str, status: i32) -> [Value; 3] {
    ENGINES
        .map(|engine| run(&format!("verify {arguments} --engine {engine} --format json")).exits(status).valid("verify"))
}

#[test]
fn a_guard_that_divides_by_zero_is_bad_input_for_every_engine() {
    for engine in ENGINES {
        for command in ["verify", "check", "repair"] {
            run(&format!("{command} divide-by-zero.cif --engine {engine}")).exits(2).complains("divides by zero");
        }
    }
}

#[test]
fn an_invariant_of_the_plant_settles_a_choice() {
    reports("two-targets.cif", 0).iter().for_each(|report| assert_eq!(report["closed_loop"]["states"], 2));
}

#[test]
fn several_starts_switch_no_technique_off() {
    for report in reports("stale-two-starts.cif", 1) {
        assert_eq!((kinds(&report)[0], list(&report["faults"][0]["initial"]).len()), ("stale", 1));
    }
    reports("starts-safe.cif", 0);
}

#[test]
fn a_large_independent_part_switches_no_technique_off() {
    let report = run("verify stale-beside-toggles.cif --format json").exits(1).valid("verify");
    assert_eq!(kinds(&report)[0], "stale");
    // The small part needs exploration, and the large one the conditions.
    let folder = Folder::new();
    folder.write("m.cif", text("starts-safe.cif") + &text("engine-cliff.cif"));
    let report = folder.run("verify m.cif --max-states 2000 --format json").exits(0).valid("verify");
    assert_eq!(report["proof"], "parts");
}

#[test]
fn the_diagrams_decide_what_listing_leaves_open() {
    run("verify engine-cliff.cif").exits(0);
}

#[test]
fn a_primed_name_frees_its_variable_even_where_constants_decide_the_guard() {
    for report in reports("prime-folded.wmod", 1) {
        assert_eq!(report["faults"][0]["requirement"], "dry_floor");
    }
    run("verify prime-folded.wmod").says("filled/spilt=1");
}

#[test]
fn each_outcome_of_a_response_is_a_response() {
    let size = &run("check two-outcomes.wmod --format json").exits(1).valid("check")["closed_loop"];
    assert_eq!((&size["states"], &size["transitions"]), (&json!(3), &json!(4)));
    reports("nd-late-response.cif", 1).iter().for_each(|report| assert_eq!(kinds(report)[0], "blocking"));
    reports("--plant nd-plant.cif --supervisor nd-supervisor.cif --channels direction", 0);
    run("verify nd-supervisor.cif --deploy nd-supervisor.cif --channels direction").exits(0);
}

#[test]
fn requirements_and_supervisors_read_the_real_plant() {
    for files in ["--plant die-plant.cif --supervisor die-controlled.cif", "die-plant.cif die-controlled.cif"] {
        reports(files, 0).iter().for_each(|report| assert_eq!(report["closed_loop"]["states"], 3));
    }
    // The real tool wears, and the supervisor sees it and has it fixed. With its own copy it would see no wear.
    for files in ["--plant worn-plant.cif --supervisor worn-controlled.cif", "worn-plant.cif worn-controlled.cif"] {
        for engine in ENGINES {
            let report = run(&format!("verify {files} --engine {engine} --format json")).valid("verify");
            assert_eq!(report["closed_loop"]["states"], 3, "{files}");
        }
    }
}

#[test]
fn a_name_that_the_real_plant_lacks_is_bad_input() {
    let folder = Folder::new();
    folder.write("controlled.cif", text("worn-controlled.cif"));
    folder.write("plant.cif", text("worn-plant.cif").replace("worn", "blunt"));
    let refused = folder.run("verify --plant plant.cif --supervisor controlled.cif").exits(2);
    refused.complains("uses `M.worn`, which the real plant does not have").complains("controlled.cif:");

    folder.write("controlled.cif", text("worn-controlled.cif").replace("edge fix when M.worn", "edge fix when M.Busy"));
    folder.write("plant.cif", text("worn-plant.cif").replace("Busy", "Working"));
    folder.run("verify --plant plant.cif --supervisor controlled.cif").exits(2).complains("uses `M.Busy`");
}

#[test]
fn a_supervisor_that_overflows_is_not_safe() {
    reports("supervisor-overflow-command.cif --controller as-given", 1);
    for report in reports("supervisor-overflow-command.cif --controller as-given --allow stale", 1) {
        let fault = list(&report["faults"]).iter().find(|fault| fault["kind"] == "blocking").unwrap();
        assert_eq!(fault["positions"][0]["state"], "a value out of range or undefined");
    }
}

#[test]
fn a_start_that_is_ruled_out_is_stated_and_never_rewritten() {
    for report in reports("start-unread.cif", 0) {
        assert_eq!(report["model"]["start_ruled_out"], json!(["M.guarded=false"]));
    }
    let written = run("synth hot-model.cif --to cif").exits(0).prints("hot in any").stdout;
    let folder = Folder::new();
    let report = folder.write("m.cif", written).run("verify m.cif --format json").exits(0).valid("verify");
    assert_eq!(report["model"]["start_ruled_out"], json!(["Heater.hot=true"]));
}

#[test]
fn a_requirement_that_always_holds_is_still_a_requirement() {
    for report in reports("phantom-requirement.cif --channels direction", 0) {
        assert_eq!(list(&report["requirements"]).iter().map(|it| &it["name"]).collect::<Vec<_>>(), ["mine"]);
    }
}

/// A machine with these declarations, whose job ends with this update.
fn machine(declarations: &str, update: &str) -> String {
    format!(
        "controllable go;\nuncontrollable done;\nplant M:\n{declarations}\nlocation Idle: initial; marked; edge go goto Busy;\n\
         location Busy: edge done do {update} goto Idle;\nend\n"
    )
}

/// `verify` on a plant, and on a supervisor that allows everything beside `copy`.
fn verify_with_copy(plant: &str, copy: &str, files: &str) -> Run {
    let folder = Folder::new();
    folder
        .write("p.cif", plant)
        .write("s.cif", format!("{copy}\nsupervisor S: location: initial; marked; edge go; end\n"));
    folder.run(&format!("verify {files}"))
}

const TWO_ROLES: &str = "--plant p.cif --supervisor s.cif";

#[test]
fn what_was_worked_out_from_a_copy_must_be_alike_in_the_real_plant() {
    let counter = "disc int[0..1] n = 0;";
    let [early, late, reworded] = ["n >= 1", "n >= 2", "1 < n"].map(|it| format!("{counter} alg bool worn = {it};"));
    let [short, long] = [1, 2].map(|life| format!("{counter} const int LIFE = {life};"));
    let cases: [(&str, &str, &str, &str); 6] = [
        (&early, &late, "not M.worn", "uses `M.worn`, which the real plant defines in another way at p.cif:4"),
        (counter, &late, "not M.worn", "uses `M.worn`, which the real plant does not define"),
        (&short, &long, "M.n < M.LIFE", "uses `M.LIFE`, which the real plant defines in another way"),
        ("disc int[0..2] n = 0;", counter, "[true, true, false][M.n]", "has `M.n=2`, and this file has no case for it"),
        (
            "disc int[0..1] n = 0; disc list[2] bool v;",
            "disc int[0..1] n = 0; disc list[1] bool v;",
            "not M.v[-1]",
            "uses `M.v`, which the real plant defines in another way",
        ),
        (
            "disc int[0..1] n = 0; enum E = worn, fresh; disc E k;",
            "disc int[0..1] n = 0, k = 0;",
            "M.k = 0",
            "`M.k` has another type here than in the real plant",
        ),
    ];
    for (real, copy, requirement, complaint) in cases {
        let copy = format!("{}requirement invariant {requirement};", machine(copy, "n := 1"));
        verify_with_copy(&machine(real, "n := 1"), &copy, TWO_ROLES).exits(2).complains(complaint);
    }
    let copy = machine(&late, "n := 1") + "requirement invariant not M.worn;";
    verify_with_copy(&machine(&reworded, "n := 1"), &copy, TWO_ROLES).exits(0);

    let copy = machine(counter, "n := 1") + "requirement invariant switch M: case Idle: true case Busy: true end;";
    let real = machine(counter, "n := 1 goto Bad; location Bad: edge go");
    verify_with_copy(&real, &copy, TWO_ROLES).exits(2).complains("has `M.Bad`, and this file has no case for it");
}

#[test]
fn values_that_a_copy_lacks_still_differ() {
    let real = machine("enum E = ok, hot, cold; disc E a = ok, b = ok;", "a := hot, b := cold");
    let copy =
        machine("enum E = ok, bad; disc E a = ok, b = ok;", "a := bad, b := bad") + "requirement invariant M.a = M.b;";
    verify_with_copy(&real, &copy, TWO_ROLES).exits(1);
}

#[test]
fn an_invariant_goes_with_its_copy_of_the_plant() {
    let real = machine("disc bool guarded in any;", "guarded := guarded");
    let copy = format!("{real}plant invariant M.guarded;\nrequirement done needs M.guarded;");
    for files in [TWO_ROLES, "p.cif s.cif"] {
        verify_with_copy(&real, &copy, files).exits(1);
        verify_with_copy(&format!("{real}requirement go needs M.Idle;"), &copy, "p.cif s.cif").exits(1);
    }
}

#[test]
fn an_invariant_that_divides_by_zero_blocks_nothing_in_silence() {
    let plant = machine("disc int[0..1] x = 1;", "x := 0");
    let folder = Folder::new();
    let verify = |invariant: &str, engine| {
        let supervisor = "supervisor S: location: initial; marked; edge go; end";
        folder
            .write("m.cif", format!("{plant}{invariant};\n{supervisor}"))
            .run(&format!("verify m.cif --engine {engine}"))
    };
    for engine in ENGINES {
        for role in ["plant", "requirement", "supervisor"] {
            verify(&format!("{role} invariant 2 div M.x > 0"), engine)
                .exits(2)
                .complains("an invariant divides by zero");
        }
        verify("requirement invariant M.x != 0 and 2 div M.x > 0", engine).exits(1);
    }
}

#[test]
fn a_namesake_of_a_variable_of_the_plant_is_not_kept_apart_in_silence() {
    let (folder, module) = (Folder::new(), text("prime-folded.wmod"));
    let own = module.replace(r#""PLANT" Name="tank""#, r#""SUPERVISOR" Name="tracker""#);
    folder.write("p.wmod", &module).write(
        "s.wmod",
        own.replace(r#""1"/><BinaryExpression Operator="==""#, r#""0"/><BinaryExpression Operator="==""#),
    );
    let run = folder.run("verify --plant p.wmod --supervisor s.wmod");
    run.complains("the plant has a variable `spilt` too");
}

#[test]
fn an_invariant_settles_a_choice_that_the_supervisor_does_not_expect() {
    let folder = Folder::new();
    let model = "uncontrollable trip; controllable go;
        plant M: location Up: initial; marked; edge trip; edge trip goto Down; edge go; location Down; end
        plant invariant not M.Down;
        supervisor S: alphabet go, trip; location: initial; marked; edge go; end";
    folder.write("m.cif", model);
    for engine in ENGINES {
        folder.run(&format!("verify m.cif --engine {engine}")).exits(1).says("`trip`");
    }
}

#[test]
fn an_invariant_of_the_plant_that_reads_the_supervisor_is_pointed_out() {
    let supervisor = "supervisor S: location A: initial; marked; edge go goto B; location B: edge done goto A; end";
    let model = format!("{}plant invariant tied: M.Busy => S.B;\n{supervisor}", machine("disc bool b;", "b := true"));
    Folder::new().write("m.cif", model).run("verify m.cif").complains("`tied` depends on the state of `S`");
}

#[test]
fn a_range_that_holds_a_supremica_supervisor_back_is_pointed_out() {
    let warnings = |action: &str| {
        let edge = r#"<Edge Source="idle" Target="filling"><LabelBlock><SimpleIdentifier Name="fill"/></LabelBlock>"#;
        let module = text("prime-folded.wmod");
        let (plant, supervisor) = module.rsplit_once(edge).unwrap();
        let counter = module[module.find("<VariableComponent").unwrap()..module.find("<SimpleComponent").unwrap()]
            .replace("spilt", "n");
        let action = format!(
            r#"<GuardActionBlock><Actions><BinaryExpression Operator="{action}"><SimpleIdentifier Name="n"/>
            <IntConstant Value="1"/></BinaryExpression></Actions></GuardActionBlock>"#
        );
        let module = format!("{plant}{edge}{action}{supervisor}")
            .replace("<ComponentList>", &format!("<ComponentList>{counter}"));
        let folder = Folder::new();
        folder.write("m.wmod", module);
        ENGINES.map(|engine| folder.run(&format!("verify m.wmod --engine {engine}")).stderr)
    };
    let sentence = "only the range of `n` keeps supervisor `sup` from taking `fill`";
    warnings("+=").iter().for_each(|text| assert!(text.contains(sentence), "{text}"));
    warnings("=").iter().for_each(|text| assert!(!text.contains("range"), "{text}"));
}
