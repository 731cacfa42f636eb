//! The formats of plain automata, but for libFAUDES.

use super::*;
use crate::assembly::from_text;
use crate::formats::Disk;

fn press(format: &str) -> Model {
    let path = |name| PathBuf::from(format!("{CORPUS}/formats/{format}/{name}.{format}"));
    let request = match format {
        "xml" => ModelFiles::single(path("press")),
        _ => ModelFiles { plant: vec![path("press")], supervisor: vec![path("service")], ..ModelFiles::default() },
    };
    load(&request, &Disk).unwrap()
}

#[test]
fn the_press_is_the_same_in_every_format() {
    for format in ["xml", "gen", "fsm", "xmd", "ads", "aut"] {
        let model = press(format);
        let expected = match format {
            "ads" => "11! 15! 10? 12? 13! 14?",
            "aut" => "cmd.start! cmd.oil! status.done? status.jam? cmd.reset! status.oiled?",
            _ => "start! oil! done? jam? reset! oiled?",
        };
        assert_eq!((size(&model), events(&model).as_str()), ((5, 6), expected), "{format}");
        assert!(warnings(&model).iter().all(|id| id == "event-not-in-supervisor"), "{format}");
    }
}

#[test]
fn states_keep_their_name_and_line() {
    let expected = [
        ("xml", "busy", 16),
        ("gen", "busy", 10),
        ("fsm", "busy", 7),
        ("xmd", "busy", 5),
        ("ads", "1", 17),
        ("aut", "1", 4),
    ];
    for (format, name, line) in expected {
        let model = press(format);
        let busy = model.plant.components()[0].state(crate::model::StateId(1));
        assert_eq!((&*busy.name, busy.line, busy.marked), (name, line, format == "aut"), "{format}");
    }
}

#[test]
fn aldebaran_labels() {
    let text = "des(1,4,2)\n(1, go(1, 2), 0)\n(1,\"go(1, 2)\",0)\n(0, \"G !1\", 1)\n(0, h?, 1)";
    let model = load_with(&[("plant", "p.aut", text), ("supervisor", "s.aut", "des (0,1,1)\n(0,h!,0)")], |request| {
        request.controllable = vec!["go(1, 2),h".into()];
    });
    assert_eq!(model.map(|model| (events(&model), size(&model))), Ok(("go(1, 2)! G !1? h!".to_owned(), (2, 3))));
    for (transitions, line, cause) in [
        ("(0,tau,1)\n(1,a!,0)", 2, "unobservable"),
        ("(0,a!,1)\n(1,\"i\",0)", 3, "`i`"),
        ("(0,a!,1)\n(1,a?,0)", 3, "writes differently"),
        ("(0,a!,1)\n(0,a!,0)", 2, "nondeterministic"),
        ("(0,a!,1)\n(0,b!,2)", 3, "no state `2`"),
        ("(0,a!,1)\n(0,b!,0 1/2 1)", 3, "probabilities"),
        ("(0,a!,1)\n(0,\"b", 3, "expected a transition"),
        ("(0,a!,1)", 1, "but the file has 1"),
        ("(0,h!a,1)\n(1,h?b,0)", 3, "carries both"),
    ] {
        assert_refused(against_itself("a.aut", &format!("des (0,2,2)\n{transitions}")), line, cause);
    }
}

#[test]
fn desuma_fields() {
    let model = against_itself("a.fsm", "2\nat rest\t0\t1\ngo on\tb\tC\t0\n\nb  0  0\nEVENTS\nnever uc o\n").unwrap();
    assert_eq!((events(&model).as_str(), size(&model)), ("go on! never?", (2, 1)));
    for (text, line, cause) in [
        ("2\na 0 1\ne b c o\n", 1, "ends after 1"),
        ("1\na 0 0\nb 0 0\n", 3, "goes on with"),
        ("2\na 0 2\ne b c o\nb 0 0\n", 4, "expected a transition"),
        ("2\na 0 0\ne b c o\nb 0 0\n", 3, "expected a state"),
        ("2\na 0 0\na 0 0\n", 3, "twice"),
        ("2\na 0 1\ne b c o\nb 0 1\ne a uc o", 5, "a command on line 3"),
        ("1\na 0 1\ne a c o 0.5\n", 3, "probabilities"),
        ("1\na 0 1\ne a c uo\n", 3, "unobservable"),
    ] {
        assert_refused(against_itself("a.fsm", text), line, cause);
    }
}

#[test]
fn tct_sections() {
    let ads = |markers, vocal, transitions| {
        format!(
            "A\nState size (0,1....,size-1):\n2\nMarker states:\n{markers}\nVocal states:\n{vocal}\nTransitions:\n{transitions}"
        )
    };
    let model = against_itself("a.ads", &ads("*", "", "0 1 1  1 02 0 # both\n")).unwrap();
    assert_eq!((events(&model).as_str(), size(&model)), ("1! 2?", (2, 2)));
    assert_refused(against_itself("a.ads", &ads("2", "", "")), 5, "no state `2`");
    assert_refused(against_itself("a.ads", &ads("", "0 10", "")), 7, "vocal");
    assert_refused(against_itself("a.ads", &ads("", "", "0 1")), 9, "three numbers");
    assert_refused(against_itself("a.ads", &ads("", "", "Forcible events:")), 9, "Forcible");
    assert_refused(against_itself("a.ads", "A\nState size:\n2\nMarker states:\n"), 4, "truncated");
}

#[test]
fn ides_models() {
    let xmd = |data: &str| format!("<model type='FSA'><data>\n<state id='1' initial='True'/>\n{data}\n</data></model>");
    let event = "<event id='7' name='e' controllable='True' observable='True'/>";
    let model =
        against_itself("a.xmd", &xmd(&format!("<transition source='1' target='1' event='7'/>{event}"))).unwrap();
    assert_eq!((events(&model).as_str(), size(&model)), ("e!", (1, 1)));
    for (data, cause) in [
        ("<transition source='1' target='1'/>", "epsilon"),
        ("<transition source='1' target='2' event='7'/>", "no state has that id"),
        ("<state id='1'/>", "a second state"),
        ("<event id='1'><properties/><name>e</name></event>", "unobservable"),
        ("<clock/>", "`clock`"),
    ] {
        assert_refused(against_itself("a.xmd", &xmd(data)), 3, cause);
    }
    assert_refused(against_itself("a.xmd", "<model type='TemplateDesign'/>"), 1, "TemplateDesign");
}

#[test]
fn supremica_projects() {
    let text = fs::read_to_string(format!("{CORPUS}/formats/xml/press.xml")).unwrap();
    for (old, new, line, cause) in [
        ("label=\"oil\"", "label=\"oil\" prioritized=\"false\"", 7, "prioritized"),
        ("label=\"oil\"", "label=\"oil\" controllable=\"yes\"", 7, "`yes`"),
        ("label=\"oil\"", "label=\"oil\" controllable=\"false\"", 32, "a response on line 7"),
        ("type=\"Plant\"", "type=\"Interface\"", 4, "Interface"),
        ("type=\"Plant\"", "type=\"Undefined\"", 4, "does not say whether"),
        (" initial=\"true\"", "", 4, "no initial state"),
        ("</Events>", "</Event>", 12, "malformed"),
        ("</Automata>\n", "</Auto", 47, "truncated"),
    ] {
        assert_refused(from_text("a.xml", &text.replacen(old, new, 1)), line, cause);
    }
    let empty = "<Automata>\n<Automaton name='S' type='Supervisor'/></Automata>";
    assert_refused(load_texts(&[("plant", "p.xml", &text), ("supervisor", "a.xml", empty)]), 2, "no states");
    assert_refused(from_text("pom.xml", "<?xml version='1.0'?>\n<project/>"), 2, "root element is `project`");
    let with_doctype = text.replacen("<Automata", "<!DOCTYPE Automata SYSTEM 'automata.dtd'><Automata", 1);
    assert_eq!(size(&from_text("a.xml", &format!("\n{with_doctype}")).unwrap()), (5, 6));
}

#[test]
fn nadzorus_unnamed_event_is_an_event_like_any_other() {
    let xml = |data: &str| {
        format!("<model type='FSA'><data><state id='0' initial='True' marked='True'/>\n{data}</data></model>")
    };
    let unnamed = |id| format!("<event id='{id}' name='' controllable='False' observable='True'/>\n");
    let used = unnamed(1) + "<transition source='0' target='0' event='1'/>";
    for (data, transitions) in [(unnamed(1), 0), (used, 1)] {
        let model = against_itself("a.xml", &xml(&data)).unwrap();
        assert_eq!((events(&model).as_str(), size(&model)), ("(unnamed)?", (1, transitions)));
        assert_eq!(warnings(&model), ["unnamed-event"]);
    }
    assert_refused(against_itself("a.xml", &xml(&(unnamed(1) + &unnamed(2)))), 3, "a second event has no name");
}

#[test]
fn what_mcrl2_writes_and_is_not_read_names_its_cause() {
    assert_refused(against_itself("a.aut", "des (0 1/3 1,1,2)\n(0,a,1)"), 1, "probabilities");
    for parameters in ["", "n(2) Nat \"0\" \"1\"\n"] {
        for path in ["a.fsm", "a"] {
            assert_refused(against_itself(path, &format!("{parameters}---\n0\n1\n---\n1 2 \"go\"")), 1, "mCRL2's .fsm");
        }
    }
}
