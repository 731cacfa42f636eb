//! Bad and unsupported input is refused at its line.

use super::{enabled, read, read_files};
use crate::design::caps;

/// `text` is on the second line.
#[track_caller]
fn refused(text: &str, words: &str) {
    let error = read_files(&[("model.cif", &format!("controllable e, f;\n{text}"))]).err();
    let error = error.unwrap_or_else(|| panic!("accepted: {text:.200}"));
    assert!(error.message.contains(words), "{text:.200}: {error}");
    assert_eq!(error.place.map(|place| place.line), Some(2), "{text:.200}");
}

fn plant(declarations: &str, location: &str) -> String {
    format!("plant P: {declarations} location: initial; {location} end")
}

#[test]
fn what_is_not_supported_is_named() {
    for (declarations, location, words) in [
        ("cont t der 1;", "edge e when t > 1;", "`t` is read here, but continuous variables (`cont`)"),
        ("cont t; equation t' = 1;", "edge e when t' > 1;", "derivatives"),
        ("disc real r;", "edge e when r > 1;", "`real`"),
        ("input string s;", "invariant s = s;", "`string`"),
        ("disc list bool r;", "edge e when r[0];", "`list` of no fixed size"),
        ("disc tuple(bool a; real b) r;", "edge e when r[a];", "`real`"),
        ("disc int n;", "edge e when n > 1;", "`int` without a range"),
        ("alg bool late = time > 1, early = not late;", "edge e when early;", "`time`"),
        ("disc bool b; disc real r;", "edge e do b := r > 1;", "`real`"),
        ("input int[0..100000] i;", "", "more than 100000 values"),
        ("", "edge tau;", "`tau`"),
        ("", "edge when true;", "no event"),
        ("", "edge e when time > 1;", "`time`"),
        ("", "edge e when 1.5 > 1;", "real numbers"),
        ("", "edge e when 4 / 2 > 1;", "`/`"),
        ("", "edge e when pow(2, -1) > 1;", "`pow`"),
        ("", "edge e when floor(1) > 1;", "`floor`"),
        ("", "edge e when <real>1 > 1;", "`real`"),
        ("disc bool b;", "edge e when size(if b: [1] else [1, 2] end) = 1;", "size depends on the state"),
        ("disc int[0..1] n;", "edge e when size({n, 1}) = 1;", "size depends on the state"),
    ] {
        refused(&plant(declarations, location), words);
    }
    refused(
        "event bool c; plant P: location: initial; edge c?; end supervisor S: location: initial; edge c!true; end",
        "different kinds",
    );
}

#[test]
fn what_cif_forbids_is_refused() {
    for (declarations, location, words) in [
        ("", "edge g;", "`g` is not declared"),
        ("", "edge e goto X;", "`X` is no location"),
        ("", "edge e when 1;", "expected a bool, found an int"),
        ("", "edge e when true => true => true;", "do not chain"),
        ("", "edge e when 2147483648 > 0;", "too large"),
        ("", "edge e!;", "no channel"),
        ("", "edge e when ?;", "nothing is received"),
        ("alphabet e;", "edge f;", "`f` is not in the automaton's alphabet"),
        ("disc bool b, b;", "", "`b` is declared here and at model.cif:2"),
        ("disc bool b;", "edge e do b := true, b := false;", "twice"),
        ("disc bool b;", "edge e when switch b: case true: b end;", "lacks a case"),
        ("alg bool b = true;", "edge e do b := true;", "no discrete variable"),
        ("alg bool a = b, b = a;", "", "defined by itself"),
        ("alg bool a;", "", "no value"),
        ("type A = B, B = A; disc A a;", "", "circle"),
        ("alg bool unread = missing;", "", "`missing` is not declared"),
        ("const list[2] int a = [1];", "", "a list of size 1 does not fit"),
        ("const list int a = [true];", "", "expected an int, found a bool"),
        ("", "edge e when (1, 2)[2] = 1;", "no field"),
        ("", "edge e when {1}[0] = 1;", "found a set"),
        ("", "edge e when [1] * [1] = [1];", "does not take a list and a list"),
        ("", "edge e when {1: 2, 1: 3}[1] = 2;", "a key twice"),
        ("", "edge e when abs(1, 2) = 1;", "`abs` takes 1"),
        ("disc bool a, b;", "edge e do (a, b) := true;", "a tuple of 2"),
        ("disc list[2] bool a;", "edge e do a[0] := true, a[0] := false;", "twice"),
        ("disc int[3..1] n;", "", "empty"),
        ("disc int[0..1] n; disc int[0..n] m;", "", "not constant"),
        ("disc int[0..1] n = 2;", "", "no initial state"),
    ] {
        refused(&plant(declarations, location), words);
    }
    refused("plant P: location A; end", "no initial location");
    refused("group def G(): g: G(); end g: G();", "instantiates itself");
    refused("group def G(alg int k): end g: G();", "1 parameters");
    refused("group def G(location l): marked l; end g: G(e);", "not the location");
    refused("/* open", "never ends");
    refused("plant P: location: initial; edge e", "the file ends");
    refused("controllable é;", "U+00E9");
}

#[test]
fn faults_come_with_the_path_to_them() {
    let overflow = plant("disc int[0..2] n;", "edge e do n := n + 1;");
    refused(&overflow, "`P.n` leaves its range 0..2: after e, e, in state `n=2`, `e` sets it to 3");
    refused(
        &plant("disc int[0..1] n = 1;", "edge e do n := 0; edge f when 1 div n = 1;"),
        "by zero or overflows: after e,",
    );
    refused(&plant("disc bool b;", "edge e do b := true; edge e;"), "leads to both `b=false` and `b=true`");
    refused(&plant("disc bool b in any;", ""), "initial states with `P.b=false` and with `P.b=true`");
    refused("plant P: location A: initial; location B: initial; end", "initial states with `P.A` and with `P.B`");
}

#[test]
fn annotations_that_may_matter_are_not_skipped() {
    refused("@acme:priority(3) controllable g;", "`@acme:priority` is unknown");
    refused(&plant("", "@@requirement:reachble(true) edge e;"), "`@@requirement:reachble` is unknown");
    for misplaced in ["controllable g;", "import \"a.cif\";", "print 1; group g: end", ""] {
        refused(&format!("@requirement:reachable(true) {misplaced}"), "cannot stand here");
    }
    refused("@@requirement:reachable(true) group g: end", "cannot stand here");
    refused(&plant("@requirement:reachable(true)", ""), "cannot stand here");
    for arguments in ["", "()", "(true, true)", "(goal: true)"] {
        refused(&format!("@requirement:reachable{arguments} group g: end"), "takes one predicate");
    }
    refused("@requirement:reachable(1) group g: end", "expected a bool");
}

#[test]
fn a_function_that_cannot_be_worked_out_is_named() {
    for (body, words) in [
        ("while n > 0: n := n; end return n; end", "may never return"),
        ("return g(n + 1); end", "nests more than 50 calls"),
        ("while true: return 1 + (1 + (1 + if true: g(n + 1) else 0 end)); end end", "nests more than 50 calls"),
        ("\"java:java.lang.Math.abs\";", "external functions (`g`)"),
        ("if n = 0: return 1; end end", "may end without a value"),
        ("break; end", "outside any loop"),
        ("m := 1; return n; end", "`m` is no variable of this function"),
        ("int n; return n; end", "declares a name twice"),
        ("int a = b, b = 1; return a; end", "declares later"),
        ("return g(); end", "has 1 parameters"),
        ("return e(1); end", "`e` is no function"),
        ("return true; end", "expected an int"),
    ] {
        refused(&format!("func int g(int n): {body} {}", plant("", "edge e when g(1) = 1;")), words);
    }
}

#[test]
fn import_faults_are_reported_at_the_import() {
    refused("import \"gone.cif\";", "gone.cif");
    refused("import \"platform:/project/a.cif\";", "Eclipse");
}

#[test]
fn depth_and_size_are_limited() {
    let guarded = |guard: String| plant("disc int[0..1] n;", &format!("edge e when {guard};"));
    for (open, close) in [
        ("(", ")"),
        ("not ", ""),
        ("if true: ", " else true end"),
        ("abs(", ")"),
        ("{", "}"),
        ("[", "]"),
        ("n[", "]"),
        ("<int>", ""),
    ] {
        refused(&guarded(format!("{}true{}", open.repeat(5000), close.repeat(5000))), "nest more than");
    }
    refused(&format!("const {}int c = 1;", "list ".repeat(5000)), "nest more than");
    refused(&format!("func int g(): {}", "while true: ".repeat(5000)), "nest more than");
    refused(&plant("disc list[2000000000] bool a;", ""), "more than 10000000 parts");
    refused(&"group g: ".repeat(5000), "nest more than");
    refused(&plant("disc bool b;", &format!("edge e do {}", "if b: ".repeat(5000))), "nest more than");
    refused(&guarded(format!("n{} = 0", " + n".repeat(5000))), "nests more than");
    let circle = |link: fn(usize, usize) -> String| (0..5000).map(|at| link(at, (at + 1) % 5000)).collect::<String>();
    refused(&circle(|at, next| format!("alg bool a{at} = not a{next};")), "defined by itself");
    refused(&(circle(|at, next| format!("type t{at} = t{next};")) + "const t0 c = 1;"), "in a circle");
    refused(&plant("disc int[0..2000000000] n;", ""), "more than 1000000 values");
    let doubling: String = (0..40).map(|at| format!("group def G{at}(): a: G{0}(); b: G{0}(); end ", at + 1)).collect();
    refused(&format!("{doubling} group def G40(): end g: G0();"), "groups and automata");
}

#[test]
fn what_lies_within_the_limits_is_read() {
    let depth = caps::NESTING - 5;
    let doubling: String = (0..100).map(|at| format!("alg bool a{} = a{at} = a{at};", at + 1)).collect();
    let guards = [
        format!("{}n = 0{}", "(".repeat(depth), ")".repeat(depth)),
        format!("{}n = 0{}", "if true: ".repeat(depth), " else false end".repeat(depth)),
        format!("n{} = 0", " + n".repeat(caps::EXPRESSION_DEPTH - 10)),
        format!("n = 0{}", " and n < 1".repeat(5000)),
        "a100".to_owned(),
    ];
    for guard in guards {
        let body =
            plant(&format!("disc int[0..1] n; alg bool a0 = n = 0; {doubling}"), &format!("edge e when {guard};"));
        assert_eq!(enabled(&read(&format!("controllable e; {body}")), ""), "e");
    }
    let groups =
        format!("controllable e; {}{}{}", "group g: ".repeat(depth), plant("", "edge e;"), " end".repeat(depth));
    assert_eq!(enabled(&read(&groups), ""), "e");
}

#[test]
fn a_long_chain_of_names_is_read_in_either_order() {
    let last = caps::EXPRESSION_DEPTH - 10;
    type Link = fn(usize, usize) -> String;
    let links: [(Link, &str, &str); 5] = [
        (|at, next| format!("alg bool a{at} = a{next};"), "alg bool aN = P.n = 0;", "a0"),
        (|at, next| format!("alg int a{at} = a{next} + P.n;"), "alg int aN = P.n;", "a0 = 0"),
        (|at, next| format!("const int a{at} = a{next} + 1;"), "const int aN = -N;", "a0 = 0"),
        (
            |at, next| format!("const int a{at} = f{at}(); func int f{at}(): return a{next}; end "),
            "const int aN = 7;",
            "a0 = 7",
        ),
        (|at, next| format!("type a{at} = a{next};"), "type aN = bool; const a0 yes = true;", "yes"),
    ];
    for (link, end, guard) in links {
        let mut chain: Vec<String> = (0..last).map(|at| link(at, at + 1)).collect();
        chain.push(end.replace('N', &last.to_string()));
        for _ in 0..2 {
            let body = plant("disc int[0..1] n;", &format!("edge e when {guard};"));
            assert_eq!(enabled(&read(&format!("controllable e; {} {body}", chain.concat())), ""), "e", "{guard}");
            chain.reverse();
        }
    }
}

#[test]
fn a_mutated_model_is_read_or_refused_with_its_line() {
    mutate(include_str!("../../../../corpus/formats/cif/buffer.cif"));
    mutate(
        "@@requirement:reachable( P.row [ 0 ] ) type Pair = tuple( int a , b ) ; const list Pair t = [ ( 1 , 2 ) , ( 0 , 1 ) ] ;
         const dict( int : set int ) d = { 0 : { 1 } , 1 : { } } ; func int , bool g( int n ; list bool v ) : int i ;
         while i < size( v ) : if v [ i ] : n := n + t [ i ] [ b ] ; elif n > 1 : break ; end v := del( v , 0 ) ; end
         return n , n in d [ 0 ] ; end plant P: controllable e ; disc list[ 2 ] bool row ; disc int[ 0 .. 1 ] k ; cont c ;
         location: initial ; edge e when not g( k , row [ 0 : ] ) [ 1 ] do row [ k ] := true , c := 0.5 ; end",
    );
}

fn mutate(sample: &str) {
    let sample = sample.replace(';', " ;");
    let words: Vec<&str> = sample.split(' ').collect();
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..1500 {
        let mut mutant = words.clone();
        let at = rng.usize(1..mutant.len());
        match rng.u8(..4) {
            0 => mutant.truncate(at),
            1 => drop(mutant.remove(at)),
            _ => mutant[at] = words[rng.usize(..words.len())],
        }
        match read_files(&[("model.cif", &mutant.join(" "))]) {
            Ok(_) => accepted += 1,
            Err(error) if error.is_beyond_engine => accepted += 1,
            Err(error) => assert!(error.place.is_some() && !error.remedy.is_empty(), "{error}"),
        }
    }
    assert!((50..1400).contains(&accepted), "{accepted}");
}
