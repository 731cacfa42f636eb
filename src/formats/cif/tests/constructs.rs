//! What each construct means, once it is unfolded.

use super::{design, enabled, read, read_files};
use crate::design::{Demand, Evaluator};
use crate::model::{Automaton, Direction, Role, State};
use crate::unfold::Unfolded;

const SWITCH: &str = "plant def Switch(): controllable on, off;
    location Off: initial; marked; edge on goto On; location On: edge off goto Off; end\n";

fn component<'a>(unfolded: &'a Unfolded, name: &str) -> &'a Automaton {
    &unfolded.automata.iter().find(|(_, automaton)| automaton.name == name).expect(name).1
}

fn states(automaton: &Automaton, chosen: fn(&State) -> bool) -> Vec<&str> {
    automaton.state_ids().map(|id| automaton.state(id)).filter(|it| chosen(it)).map(|it| &*it.name).collect()
}

#[test]
fn expressions_have_the_values_and_precedence_of_cif() {
    for truth in [
        "1 + 2 * 3 = 7 and 7 - 2 - 1 = 4",
        "7 div -4 = -1 and -7 mod 4 = -3 and x mod 2 = 1",
        "true or false and false",
        "not false and not (true => false) and (false <=> x < 0)",
        "abs(-x) = 3 and sign(-x) = -1 and min(x, 2) = 2 and max(x, 2) = +3",
        "if x < 3: 0 elif x >= 3, b: 1 elif x <= 3: 2 else 3 end = 2",
        "switch x: case 1: false case 3: true else false end",
        "switch c: case RED: true case GREEN: false end and c != GREEN",
        "switch self: case L: true end and L and P.L and ^P.L and .P.x = x",
        "x in {1, 3} and not (x in {}) and $end = -2",
        "b = false or 1 div (x - 3) = 0",
    ] {
        let model = |guard: &str| {
            read(&format!(
                "enum Colour = RED, GREEN; type Small = int[0..N]; const int N = 2 * 2;
                 plant P: controllable go; disc Small x = 3; disc bool b; disc Colour c; disc int[-4..-2] $end;
                   location L: initial; edge go when {guard}; end"
            ))
        };
        assert_eq!(enabled(&model(truth), ""), "P.go", "{truth}");
        assert_eq!(enabled(&model(&format!("not ({truth})")), ""), "", "{truth}");
    }
}

#[test]
fn states_keep_the_users_names_and_lines() {
    let unfolded = read(
        "plant M: controllable start; uncontrollable done; event other; disc int[0..1] n;
         location Idle: initial; marked n = 0; edge start when n < 1 goto Busy;
         location Busy: edge done, other do n := n + 1 goto Idle; end",
    );
    let machine = component(&unfolded, "M");
    assert_eq!(states(machine, |_| true), ["Idle, n=0", "Busy, n=0", "Idle, n=1"]);
    assert_eq!(states(machine, |state| state.marked), ["Idle, n=0"]);
    assert_eq!(states(machine, |state| state.line == 3), ["Busy, n=0"]);
    let directions: Vec<_> = unfolded.events.values().map(|event| event.direction).collect();
    assert_eq!(directions, [Some(Direction::Command), Some(Direction::Response), None]);
}

#[test]
fn updates_are_simultaneous_and_may_be_conditional() {
    let unfolded = read(
        "plant P: controllable swap, step; disc int[0..3] x = 1, y = 2; location: initial;
           edge swap when x = 1 do (x, y) := (y, x);
           edge step when x > 1 do if x = 2: x := 3 elif y = 1: x := 0, y := 0 else y := 3 end; end",
    );
    assert_eq!(states(component(&unfolded, "P"), |_| true), ["x=1, y=2", "x=2, y=1", "x=3, y=1", "x=0, y=0"]);
}

#[test]
fn definitions_take_every_kind_of_parameter() {
    let unfolded = read(&format!(
        "{SWITCH} a: Switch(); b: Switch();
         group def Rule(controllable e; location l; Switch s; alg int k): requirement e needs l or s.On and .k = 2; end
         group def Outer(Switch s): inner: Rule(b.on, a.On, s, 1 + 1); end
         outer: Outer(c); c: Switch();"
    ));
    assert_eq!(enabled(&unfolded, ""), "a.on c.on");
    assert_eq!(enabled(&unfolded, "a.on"), "a.off b.on c.on");
    assert_eq!(enabled(&unfolded, "c.on"), "a.on b.on c.off");
}

#[test]
fn imports_merge_groups_and_namespaces_and_are_read_once() {
    let unfolded = read_files(&[
        ("top/model.cif", "import \"parts/a.cif\", \"parts/b.cif\"; supervisor cell.a.on needs cell.b.On;"),
        ("top/parts/a.cif", "namespace cell; import \"../lib.cif\"; a: Switch();"),
        ("top/parts/b.cif", "import \"../lib.cif\"; group cell: b: Switch(); end"),
        ("top/lib.cif", SWITCH),
    ])
    .unwrap();
    assert_eq!(enabled(&unfolded, ""), "cell.b.on");
    assert_eq!(&*component(&unfolded, "cell.a").place.file, "top/parts/../lib.cif");
}

#[test]
fn alphabets_block_and_monitors_do_not() {
    let unfolded = read(
        "controllable a, b, c; plant P: location: initial; edge a, b, c; end
         requirement R: alphabet a, b, c; monitor a; disc bool seen;
           location: initial; edge a when not seen do seen := true; edge b when seen; end
         requirement All: monitor; location X: initial; edge b goto Y; location Y; end",
    );
    assert_eq!([enabled(&unfolded, ""), enabled(&unfolded, "a a b b")], ["a", "a b"]);
}

#[test]
fn exclusions_apply_to_sets_of_events_and_within_locations() {
    let unfolded = read(&format!(
        "{SWITCH} a: Switch(); b: Switch(); c: Switch(); controllable unused;
         requirement invariant Stop: a.On disables {{b.on, c.on}}; requirement Idle: unused needs a.On;
         requirement R: location X: initial; edge b.on goto Y; location Y: requirement a.on needs c.On; end"
    ));
    assert_eq!([enabled(&unfolded, "a.on"), enabled(&unfolded, "b.on")], ["a.off", "b.off c.on"]);
    assert_eq!(unfolded.warnings[0].id(), "event-never-occurs");
    assert!(!unfolded.events.contains_key("unused"));
}

#[test]
fn a_state_invariant_forbids_states_in_a_requirement_and_bars_them_elsewhere() {
    let model =
        |kind| read(&format!("{SWITCH} a: Switch(); b: Switch(); {kind} invariant Apart: not (a.On and b.On);"));
    assert_eq!(states(component(&model("requirement"), "Apart"), |state| state.forbidden), ["a.On, b.On"]);
    assert_eq!(enabled(&model("requirement"), "a.on"), "a.off b.on");
    assert_eq!([enabled(&model("plant"), "a.on"), enabled(&model("supervisor"), "a.on")], ["a.off", "a.off"]);
}

#[test]
fn initial_predicates_pick_the_one_start() {
    let unfolded = read(
        "plant P: disc int[0..5] x in any, y in {2, 4}; location A: initial x = 0; location B: initial x + y = 7; end
         supervisor sup: initial P.x > 0 and P.x < P.y; location: initial; end",
    );
    assert_eq!(states(component(&unfolded, "P"), |_| true), ["B"]);
}

#[test]
fn equations_give_algebraic_variables_their_values() {
    let unfolded = read(
        "alg bool ready; equation ready = P.speed > 1;
         plant P: controllable up, go; alg int speed; location Slow: initial; equation speed = 1; edge up goto Fast;
           location Fast: equation speed = 2; end
         plant Q: location: initial; edge P.go when ready; end",
    );
    assert_eq!([enabled(&unfolded, ""), enabled(&unfolded, "P.up")], ["P.up", "P.go"]);
}

#[test]
fn a_channel_joins_one_sender_with_one_receiver() {
    let unfolded = read(
        "controllable int[0..3] pass; controllable void lost; controllable even;
         plant S: disc int[0..3] n = 1; location: initial; edge pass!n when n < 3 do n := n + 1; edge lost!; end
         plant A: location Empty: initial; edge pass? goto Full; location Full; end
         plant B: disc int[0..3] got; location: initial; edge pass? when A.Full do got := ?; edge even when got = 2; end",
    );
    assert_eq!([enabled(&unfolded, "pass"), enabled(&unfolded, "pass pass")], ["pass", "even"]);
}

#[test]
fn an_input_variable_is_flipped_by_a_response() {
    let unfolded =
        read(&format!("{SWITCH} a: Switch(); input bool door; initial not door; requirement a.on needs door;"));
    assert_eq!([enabled(&unfolded, "door"), enabled(&unfolded, "door door")], ["a.on door", "door"]);
    assert_eq!(unfolded.events["door"].direction, Some(Direction::Response));
}

#[test]
fn annotations_comments_and_output_change_nothing() {
    let unfolded = read(
        "@@controller:properties(finite: true) /* a\n comment */ @doc(\"a ) \\\" b\") plant automaton P: // another
           @doc controllable go; @state(x: (1, 2.5e3)) location: initial; @@doc(\"edge\") edge go;
           svgout id \"lamp\" attr \"fill\" value if true: \"red\" else \"blue\" end; end",
    );
    assert_eq!(enabled(&unfolded, ""), "P.go");
    assert_eq!(
        (&*unfolded.warnings[0].id(), unfolded.warnings[0].place.as_ref().unwrap().line),
        ("io-declarations-ignored", 4)
    );
}

#[test]
fn files_may_import_one_another() {
    let unfolded = read_files(&[
        ("a.cif", &format!("import \"b.cif\", \"a.cif\"; {SWITCH} a: Switch();")),
        ("b.cif", "import \"a.cif\"; b: Switch(); supervisor b.on needs a.On;"),
    ]);
    assert_eq!(enabled(&unfolded.unwrap(), ""), "a.on");
}

#[test]
fn urgency_changes_nothing() {
    let unfolded = read("plant P: controllable go; location A: initial; urgent; edge go now goto B; location B; end");
    assert_eq!([enabled(&unfolded, ""), enabled(&unfolded, "P.go")], ["P.go", ""]);
}

#[test]
fn each_reachability_annotation_is_a_condition() {
    let text = "@@requirement:reachable(a.On and b.On)
        @doc(\"x\") @requirement:reachable(On) @requirement:reachable(Off,) plant def Lamp():
          location Off: initial; location On; end
        a: Lamp(); alg bool On = a.Off;
        @requirement:reachable(On) b: Lamp();
        @requirement:reachable(On) group g: alg bool On = b.Off; end";
    let network = design(text).network.unwrap();
    let mut evaluator = Evaluator::new(&network.exprs, vec![0, 1]);
    let reachable = network.conditions.iter().filter(|condition| condition.kind == Demand::Reachable);
    let found: Vec<_> = reachable.map(|it| (&*it.name, evaluator.value(it.predicate) == Some(1))).collect();
    let [in_a, in_b] = ["model.cif:2 in a", "model.cif:2 in b"];
    let outside = [("model.cif:1", false), ("model.cif:5", true)];
    let inside = [(in_a, false), (in_a, true), (in_b, true), (in_b, false), ("model.cif:6", false)];
    assert_eq!(found, [&outside[..], &inside].concat());
}

#[test]
fn wide_guards_fall_into_small_components() {
    let switches: String = (0..60).map(|at| format!("s{at}: Switch();")).collect();
    let all = (1..60).map(|at| format!("s{at}.On")).collect::<Vec<_>>().join(" and ");
    let unfolded = read(&format!(
        "{SWITCH} {switches} supervisor sup: location: initial; edge s0.on when {all}; edge s0.off when s0.On and s1.Off or {all}; end"
    ));
    assert!(unfolded.automata.iter().all(|(_, automaton)| automaton.state_count() <= 8));
    let start: String = (1..60).map(|at| format!("s{at}.on ")).collect();
    let allows = |trace: &str, event| enabled(&unfolded, &format!("{start} {trace}")).contains(event);
    assert!(allows("", "s0.on") && !allows("s7.off", "s0.on"));
    assert!(allows("s0.on", "s0.off") && !allows("s0.on s7.off", "s0.off") && allows("s0.on s7.off s1.off", "s0.off"));
}

#[test]
fn a_fault_stays_as_a_dead_end_only_if_the_plant_alone_can_reach_it() {
    let model = |kind| {
        read(&format!(
            "plant P: controllable fill; disc int[0..1] n; location: initial; edge fill do n := n + 1; end
             {kind} Once: location A: initial; edge P.fill goto B; location B; end"
        ))
    };
    assert_eq!(
        states(component(&model("supervisor"), "P"), |_| true),
        ["n=0", "n=1", "a value out of range or undefined"]
    );
    assert_eq!(states(component(&model("plant"), "P"), |_| true), ["n=0", "n=1"]);
}

#[test]
fn a_plant_that_reads_a_requirement_does_not_block_for_it() {
    let unfolded = read(
        "plant P: uncontrollable u, v; location: initial; edge u; edge v when R.B; end
         requirement R: location A: initial; edge P.u goto B; location B; end",
    );
    let automata = unfolded.automata.iter().filter(|(role, _)| *role == Some(Role::Plant)).cloned().collect();
    assert_eq!(enabled(&unfolded, "P.u"), "P.v");
    assert_eq!(unfolded.warnings[0].id(), "plant-reads-controller");
    assert_eq!(enabled(&Unfolded { automata, ..unfolded }, "P.u"), "P.u P.v");
}
