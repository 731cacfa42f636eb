//! The helpers write the XML; `e` takes an expression in prefix form, as in `(== (+ x 1) a[i])`.

use std::collections::BTreeSet;

use crate::assembly::{self, ModelFiles, Purpose};
use crate::formats::{Library, Memory, Source};
use crate::model::{Composition, InputError, Model};
use crate::search::Limits;
use crate::unfold::Unfolded;

fn element(name: &str, attributes: &str, content: &str) -> String {
    format!("<{name} {attributes}>{content}</{name}>")
}

fn e(text: &str) -> String {
    let (mut open, mut xml) = (Vec::new(), String::new());
    for word in text.replace(')', " ) ").split_whitespace() {
        let Some(head) = word.strip_prefix('(') else {
            xml += &if word == ")" { format!("</{}>", open.pop().unwrap()) } else { atom(word) };
            continue;
        };
        let (name, attribute) = match head {
            "!" | "'" => ("UnaryExpression", "Operator"),
            "enum" => ("EnumSetExpression", "Text"),
            _ if head.starts_with('\\') => ("FunctionCall", "FunctionName"),
            _ => ("BinaryExpression", "Operator"),
        };
        xml += &format!("<{name} {attribute}=\"{}\">", head.replace('&', "&amp;").replace('<', "&lt;"));
        open.push(name);
    }
    xml
}

fn atom(word: &str) -> String {
    if word.parse::<i64>().is_ok() {
        element("IntConstant", &format!("Value='{word}'"), "")
    } else if let Some((base, member)) = word.rsplit_once('.') {
        element("QualifiedIdentifier", "", &(atom(base) + &atom(member)))
    } else if let Some((name, indices)) = word.split_once('[') {
        element("IndexedIdentifier", &format!("Name='{name}'"), &e(&indices.replace(['[', ']'], " ")))
    } else {
        element("SimpleIdentifier", &format!("Name='{word}'"), "")
    }
}

fn event(name: &str, attributes: &str, ranges: &str) -> String {
    let content = atom(name) + &element("RangeList", "", &e(ranges));
    element("EventDecl", &format!("Kind='CONTROLLABLE' {attributes}"), &content)
}

fn events(names: &str) -> String {
    element("EventDeclList", "", &names.split_whitespace().map(|name| event(name, "", "")).collect::<String>())
}

fn constant(name: &str, attributes: &str, value: &str) -> String {
    let value = element("ConstantAliasExpression", "", &e(value));
    element("ConstantAliasList", "", &element("ConstantAlias", &format!("Name='{name}' {attributes}"), &value))
}

fn variable(name: &str, range: &str, initial: &str, more: &str) -> String {
    let parts = [element("VariableRange", "", &e(range)), element("VariableInitial", "", &e(initial))];
    element("VariableComponent", "", &(atom(name) + &parts.concat() + more))
}

fn edge_with(from: &str, labels: &str, to: &str, guard: &str, actions: &str) -> String {
    let data = element("Guards", "", &e(guard)) + &element("Actions", "", &e(actions));
    let content = element("LabelBlock", "", labels) + &element("GuardActionBlock", "", &data);
    element("Edge", &format!("Source='{from}' Target='{to}'"), &content)
}

fn edge(from: &str, labels: &str, to: &str) -> String {
    edge_with(from, &e(labels), to, "", "")
}

/// Has the states `p`, which is initial, `q` and `r`, and then `nodes`.
fn automaton(kind: &str, name: &str, blocked: &str, nodes: &str, edges: &[String]) -> String {
    let nodes = format!("<SimpleNode Name='q'/><SimpleNode Name='p' Initial='true'/><SimpleNode Name='r'/>{nodes}");
    let lists = [("LabelBlock", e(blocked)), ("NodeList", nodes), ("EdgeList", edges.concat())];
    let graph = lists.map(|(name, content)| element(name, "", &content)).concat();
    element("SimpleComponent", &format!("Kind='{kind}'"), &(atom(name) + &element("Graph", "", &graph)))
}

fn plant(name: &str, edges: &[String]) -> String {
    automaton("PLANT", name, "", "", edges)
}

fn block(kind: &str, index: &str, expressions: &str, body: &str) -> String {
    let list = if kind.ends_with("Component") { "ComponentList" } else { "EventList" };
    let list = if kind.ends_with("Alias") { "EventAliasList" } else { list };
    element(kind, &format!("Name='{index}'"), &(e(expressions) + &element(list, "", body)))
}

fn instance(name: &str, module: &str, bindings: &[(&str, &str)]) -> String {
    let bound = bindings.iter().map(|(name, value)| element("ParameterBinding", &format!("Name='{name}'"), &e(value)));
    element("Instance", &format!("ModuleName='{module}'"), &(atom(name) + &bound.collect::<String>()))
}

/// The declarations are on line 2, and component `n` is on line `3 + n`.
fn module(declarations: &str, components: &[String]) -> String {
    let components = element("ComponentList", "", &components.join("\n"));
    format!("<Module xmlns='http://waters.sourceforge.net/xsd/module'>\n{declarations}\n{components}</Module>")
}

fn load(request: &ModelFiles, files: &Memory) -> Result<Model, InputError> {
    assembly::load(request, files, Purpose::Requirements, &Limits::default())
}

/// With a supervisor that allows everything, and shares with the plant one more event that never occurs.
fn model(main: &str, part: &str) -> Result<Model, InputError> {
    let idle = "1\nidle 1 0\nEVENTS\nnever c o";
    let files = Memory::default().with("m.wmod", main).with("part.wmod", part).with("idle.fsm", idle);
    let (plant, supervisor) = (vec!["idle.fsm".into()], vec!["idle.fsm".into()]);
    load(&ModelFiles { plant, supervisor, ..ModelFiles::single("m.wmod") }, &files)
}

/// The plant's traces that end, or else reach `length`.
fn runs(model: &Model, length: usize) -> String {
    let plant: &Composition = &model.plant;
    let (mut found, mut pending) = (BTreeSet::new(), vec![(Vec::new(), plant.initial())]);
    while let Some((trace, state)) = pending.pop() {
        let before = pending.len();
        for event in plant.events().filter(|_| trace.len() < length) {
            pending.extend(plant.step(&state, event).map(|next| ([&trace[..], &[model.name(event)]].concat(), next)));
        }
        if pending.len() == before {
            found.insert(trace.join(" "));
        }
    }
    Vec::from_iter(found).join(", ")
}

fn behaviour(declarations: &str, components: &[String], length: usize) -> String {
    runs(&model(&module(declarations, components), "").unwrap(), length)
}

#[track_caller]
fn refused(main: &str, part: &str, place: &str, words: &str) {
    let error = model(main, part).unwrap_err().to_string();
    assert!(error.starts_with(&format!("{place}:")) && error.contains(words), "{error}");
}

fn unfolded(text: String) -> Unfolded {
    let (files, limits) = (Memory::default(), Limits::default());
    let design = super::read(&Source::new("m.wmod", text, &limits), &mut Library::new(&files, &limits));
    crate::assembly::whole(design.unwrap()).unwrap()
}

#[test]
fn an_edge_has_several_labels_and_a_blocked_event_never_happens() {
    let blocker = automaton("PLANT", "B", "c", "", &[]);
    assert_eq!(behaviour(&events("a b c"), &[plant("A", &[edge("p", "a b c", "q")]), blocker], 9), "a, b");
}

#[test]
fn an_automaton_without_marking_is_marked_everywhere() {
    let state = format!("<SimpleNode Name='s'><EventList>{}</EventList></SimpleNode>", e(":accepting :forbidden"));
    let edges = [edge("p", "a", "q")];
    let automata = [
        automaton("SPEC", "Free", "", "", &edges),
        automaton("SPEC", "Never", ":accepting", "", &edges),
        automaton("SPEC", "Some", "", &state, &[edge("p", "a", "s")]),
        automaton("PROPERTY", "Other", "", "", &edges),
    ];
    let unfolded = unfolded(module(&events("a"), &automata));
    let states = unfolded.automata.iter().flat_map(|(_, it)| it.state_ids().map(|id| it.state(id)));
    let flags: Vec<_> = states.map(|state| u8::from(state.marked) + 2 * u8::from(state.forbidden)).collect();
    assert_eq!(flags, [1, 1, 0, 0, 0, 3]);
    let with_property = [plant("A", &edges), automata[3].clone()];
    let model = model(&module(&events("a"), &with_property), "").unwrap();
    assert!(model.warnings.iter().any(|warning| warning.id() == "properties-not-checked"));
}

#[test]
fn loops_and_conditionals_unroll_over_indexed_events() {
    let declarations =
        constant("N", "", "(+ 1 2)") + &element("EventDeclList", "", &event("go", "", "(.. 1 N) (enum up down)"));
    let machine = plant("M[i]", &[edge("p", "go[i][up]", "q")]);
    let odd = block("ForeachComponent", "i", "(.. 1 N) (== (% i 2) 1)", &machine);
    assert_eq!(behaviour(&declarations, &[odd], 9), "go[1][up] go[3][up], go[3][up] go[1][up]");
    let row = |condition, name| block("ConditionalComponent", "", condition, &plant(name, &[edge("p", "go[2]", "q")]));
    let absent = block("ConditionalComponent", "", "(< N 3)", &plant("B", &[edge("p", "undeclared", "q")]));
    assert_eq!(behaviour(&declarations, &[row("(== N 3)", "A"), absent], 9), "go[2][down], go[2][up]");
    let labels = block("ForeachEvent", "i", "(.. 2 N)", &e("go[i][down]"));
    let machine = plant("A", &[edge_with("p", &labels, "q", "", "")]);
    assert_eq!(behaviour(&declarations, &[machine], 9), "go[2][down], go[3][down]");
}

#[test]
fn an_alias_stands_for_its_events() {
    let alias = |name, members| {
        element(
            "EventAlias",
            "",
            &(atom(name) + &element("EventListExpression", "", &element("EventList", "", &e(members)))),
        )
    };
    let aliases = alias("both", "a b") + &block("ForeachEventAlias", "i", "(.. 1 2)", &alias("at[i]", "both[i]"));
    let declarations = element("EventDeclList", "", &(event("a", "", "(.. 1 2)") + &event("b", "", "(.. 1 2)")))
        + &element("EventAliasList", "", &aliases);
    let run = |label| behaviour(&declarations, &[plant("A", &[edge("p", label, "q")])], 9);
    assert_eq!(run("at[2]"), "a[2], b[2]");
    assert_eq!(run("at"), "a[1], a[2], b[1], b[2]");
}

#[test]
fn a_group_edge_holds_unless_one_further_inside_has_its_event() {
    let groups = "<GroupNode Name='all'><NodeRef Name='p'/><NodeRef Name='late'/></GroupNode>\
                  <GroupNode Name='late'><NodeRef Name='q'/><NodeRef Name='r'/></GroupNode>";
    let mut edges = vec![edge("all", "a", "q"), edge("late", "a", "r"), edge("r", "a", "p"), edge("r", "b", "r")];
    let text = |edges: &[String]| module(&events("a b"), &[automaton("PLANT", "A", "", groups, edges)]);
    assert_eq!(runs(&model(&text(&edges), "").unwrap(), 4), "a a a a, a a b a, a a b b");
    edges.push(edge("p", "b", "late"));
    refused(&text(&edges), "", "m.wmod:3", "nondeterministic");
    let circle = "<GroupNode Name='g'><NodeRef Name='g'/></GroupNode>";
    refused(&module("", &[automaton("PLANT", "A", "", circle, &[])]), "", "m.wmod:3", "contains itself");
}

fn counter() -> String {
    let declared = event("step", "Scope='REQUIRED_PARAMETER'", "") + &event("full", "", "");
    let declarations = constant("N", "Scope='OPTIONAL_PARAMETER'", "1") + &element("EventDeclList", "", &declared);
    let edges = [edge_with("p", &e("step"), "p", "", "(+= n 1)"), edge_with("p", &e("full"), "q", "(== n N)", "")];
    module(&declarations, &[plant("C", &edges), variable("n", "(.. 0 N)", "(== n 0)", "")])
}

#[test]
fn an_instance_has_its_own_events_and_variables_and_shares_its_parameters() {
    let run = |components: &[String]| runs(&model(&module(&events("a b"), components), &counter()).unwrap(), 9);
    assert_eq!(run(&[instance("one", "part", &[("step", "a")])]), "a one.full");
    let watcher = plant("W", &[edge_with("p", &e("b"), "q", "(== c[7].n 1)", ""), edge("q", "c[7].full", "r")]);
    assert_eq!(run(&[watcher, instance("c[7]", "part", &[("step", "a"), ("N", "2")])]), "a a, a b a c[7].full");
}

#[test]
fn faulty_instances_are_refused() {
    let main = |name, bindings| module(&events("a"), &[instance("i", name, bindings)]);
    refused(&main("part", &[]), &counter(), "m.wmod:3", "no value for the parameter `step`");
    refused(&main("part", &[("step", "a"), ("full", "a")]), &counter(), "m.wmod:3", "no parameter `full`");
    refused(&main("gone", &[]), "", "m.wmod:3", "`gone.wmod`");
    refused(&main("part", &[]), &main("m", &[]), "part.wmod:3", "cycle: `m.wmod`, `part.wmod`, `m.wmod`");
    refused(&main("part", &[]), "<Automata/>", "part.wmod:1", "not a Supremica module");
}

#[test]
fn guards_read_enumerations_next_values_and_the_states_of_other_automata() {
    let data = [variable("m", "(enum off on)", "(== m off)", ""), variable("n", "(.. 0 5)", "(== n 1)", "")];
    let edges = [
        edge_with("p", &e("a"), "p", "(== m off)", r"(= m on) (= n (\max (* n 3) 2))"),
        edge_with("p", &e("b"), "q", r"(== (' n) (\ite (!= m on) 9 (- n 1)))", ""),
    ];
    let labels = block("ConditionalEvent", "", "(& (== A q) (! (!= n 2)))", &e("c"));
    let components = [&data[..], &[plant("B", &[edge_with("p", &labels, "q", "", "")]), plant("A", &edges)]].concat();
    assert_eq!(behaviour(&events("a b c"), &components, 9), "a b c");
}

#[test]
fn a_guard_that_is_always_false_blocks_its_event() {
    let never = plant("B", &[edge_with("p", &e("b"), "p", "(& 0 missing)", "(= missing 1)")]);
    assert_eq!(behaviour(&events("a b"), &[plant("A", &[edge("p", "a b", "q")]), never], 9), "a");
}

#[test]
fn a_variable_marks_and_forbids_states() {
    let marking = |text| element("VariableMarking", "", &e(text));
    let count =
        variable("n", "(.. 0 2)", "(== n 0)", &(marking(":accepting (== n 1)") + &marking(":forbidden (== n 2)")));
    let text = module(&events("a"), &[count, plant("A", &[edge_with("p", &e("a"), "p", "", "(+= n 1)")])]);
    let model = model(&text, "").unwrap();
    let forbidding = &model.requirements.iter().find(|it| it.name == "n").unwrap().watchers.as_ref().unwrap()[0];
    let flags = |value: usize| {
        let state = crate::model::StateId::new(value);
        (model.markings[0].state(state).marked, forbidding.state(state).forbidden)
    };
    assert_eq!([0, 1, 2].map(flags), [(false, false), (true, false), (false, true)]);
}

#[test]
fn a_remainder_that_may_be_negative_is_warned_of() {
    let warns = |value: &str| {
        let step = edge_with("p", &e("a"), "p", "", &format!("(= n (% {value} 3))"));
        let text = module(&events("a"), &[variable("n", "(.. 0 2)", "(== n 0)", ""), plant("A", &[step])]);
        unfolded(text).warnings.iter().any(|warning| warning.id() == "negative-remainder")
    };
    assert!(warns("(- n 1)") && !warns("(- (+ n 3) 1)"));
}

#[test]
fn faulty_edges_are_refused_with_their_line() {
    let declarations = element("EventDeclList", "", &(event("a", "", "") + &event("go", "", "(.. 1 2)")));
    let data = variable("n", "(.. 1 2)", "(== n 1)", "") + &variable("m", "(enum on)", "1", "");
    let guarded = |guard, actions| edge_with("p", &e("a"), "q", guard, actions);
    for (edge, words) in [
        (edge("p", "b", "q"), "the event `b` is not declared"),
        (edge("p", "a", "z"), "no state `z`"),
        (edge("p", "", "q"), "has no event"),
        (edge("p", ":accepting", "q"), "a proposition labels"),
        (edge("p", "go[3]", "q"), "`go[3]` has an index outside"),
        (edge("p", "go[n]", "q"), "an index that is no constant"),
        (edge("p", "a", "q") + &edge("p", "a", "r"), "nondeterministic"),
        (guarded("(== k 1)", ""), "`k` is not defined"),
        (guarded("(= n 1)", ""), "the operator `=` is not supported"),
        (guarded("(< m 1)", ""), "used as a number"),
        (guarded("(== m 0)", ""), "mixes a number"),
        (guarded("(== A on)", ""), "the automaton `A` is used as a value"),
        (guarded("(/ 1 0)", ""), "divides by zero"),
        (guarded("(+ 1)", ""), "holds 1 elements, not 2"),
        (guarded("", "(= k 1)"), "`k` is not a variable"),
        (guarded("", "(= n (' n))"), "a primed variable outside a guard"),
        ("<Arc/>".to_owned(), "the element `Arc` in `EdgeList` is not supported"),
    ] {
        refused(&module(&declarations, &[data.clone(), plant("A", &[edge])]), "", "m.wmod:4", words);
    }
}

#[test]
fn faulty_components_are_refused_with_their_line() {
    for (component, words) in [
        ("<SimpleComponent Kind='SUPERVISOR' Name='S'><Graph/></SimpleComponent>".to_owned(), "synthesis that failed"),
        (plant("A", &[]).replace("true", "false"), "no initial state"),
        (
            automaton("PLANT", "A", "", "<SimpleNode Name='s' Initial='true'/>", &[]),
            "initial states with `A.p` and with `A.s`",
        ),
        (automaton("PLANT", "A", "", "<SimpleNode Name='p'/>", &[]), "`p` is defined twice"),
        (automaton("OTHER", "A", "", "", &[]), "the component kind `OTHER`"),
        (plant("A", &[]).repeat(2), "`A` is defined twice"),
        (variable("n", "(.. 0 1)", "1", ""), "initial states with `n=0` and with `n=1`"),
        (variable("n", "(.. 0 9999999999)", "1", ""), "more than 1000000 values"),
        (block("ForeachComponent", "i", "(.. 0 9223372036854775807)", ""), "more than 1000000 rounds"),
        (block("ForeachComponent", "i", "3", ""), "a range is needed"),
    ] {
        refused(&module("", &[component, plant("Other", &[])]), "", "m.wmod:3", words);
    }
    let huge = element("EventDeclList", "", &event("a", "", &"(.. 1 99999)".repeat(9)));
    refused(&module(&huge, &[]), "", "m.wmod:2", "past 1000000 events");
}

#[test]
fn nested_loops_cannot_run_without_end() {
    let inner = block("ForeachComponent", "j", "(.. 1 999999)", "");
    refused(&module("", &[block("ForeachComponent", "i", "(.. 1 999999)", &inner)]), "", "m.wmod:3", "too many");
}

#[test]
fn the_deepest_nesting_fits_the_stack() {
    let guard = format!("{}n{}", "(+ 0 ".repeat(190), ")".repeat(190));
    let deep = plant("A", &[edge_with("p", &e("a"), "q", &guard, "")]);
    let loops = (0..90)
        .fold(variable("n", "(.. 0 1)", "(== n 1)", ""), |body, _| block("ForeachComponent", "i", "(.. 1 1)", &body));
    assert_eq!(behaviour(&events("a"), &[loops, deep], 9), "a");
}

#[test]
fn a_long_chain_of_instances_is_refused() {
    let link = |at: usize| module("", &[instance("i", &format!("m{}", at + 1), &[])]);
    let files = (0..300).fold(Memory::default(), |files, at| files.with(format!("m{at}.wmod"), link(at)));
    let error = load(&ModelFiles::single("m0.wmod"), &files).unwrap_err();
    assert!(error.to_string().starts_with("m50.wmod:3: instances are nested more than 50 deep"), "{error}");
}
