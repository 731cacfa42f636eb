//! The language by example. `plain` compares it with its rules on random terms.

use super::*;
use crate::formats::{Source, tcp};
use crate::model::{Direction, Role};

pub fn unfolded(text: &str) -> Result<Unfolded, InputError> {
    crate::assembly::whole(tcp::read(&Source::new("m.tcp", text.to_owned(), &Limits::default()))?)
}

/// States and transitions of each component.
fn sizes(text: &str) -> Vec<(usize, usize)> {
    unfolded(text).unwrap().automata.iter().map(|(_, one)| (one.state_count(), one.transition_count())).collect()
}

fn alphabets(text: &str) -> Vec<String> {
    let unfolded = unfolded(text).unwrap();
    let names =
        |alphabet: &[_]| alphabet.iter().map(|&event| unfolded.events.name(event)).collect::<Vec<_>>().join(" ");
    unfolded.automata.iter().map(|(_, automaton)| names(automaton.alphabet())).collect()
}

#[track_caller]
fn refused(text: &str, line: u32, words: &str) {
    let error = unfolded(text).unwrap_err();
    assert!(error.to_string().contains(words), "{error}");
    assert_eq!(error.place.as_ref().unwrap().line, line, "{error}");
    assert!(error.to_string().len() < 1000, "{error}");
}

fn chain(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn states_keep_their_names_and_lines() {
    let unfolded =
        unfolded("plant M;\nM = load? .\n unload! . M + stop? .\n long_name_1! . long_name_2! . long_name_3! . 0;");
    let machine = &unfolded.unwrap().automata[0].1;
    let states: Vec<_> = machine.state_ids().map(|id| (&*machine.state(id).name, machine.state(id).line)).collect();
    assert_eq!(states[..3], [("M", 2), ("unload! . M", 3), ("long_name_1! . long_name_2! . long_name_…", 4)]);
    assert_eq!(states.last(), Some(&("0", 4)));
}

#[test]
fn events_have_the_channel_and_direction_of_their_actions() {
    let unfolded = unfolded("supervisor 命令!開始 . उत्तर?x' . 13 ! 0a;\nrequirement other?!;").unwrap();
    let events: Vec<_> =
        unfolded.events.iter().map(|(name, event)| (&**name, event.channel.as_deref(), event.direction)).collect();
    let (command, response) = (Some(Direction::Command), Some(Direction::Response));
    assert_eq!(events[..2], [("命令.開始", Some("命令"), command), ("उत्तर.x'", Some("उत्तर"), response)]);
    assert_eq!(events[2..], [("13.0a", Some("13"), command), ("other", Some("other"), None)]);
    assert_eq!(unfolded.automata[1].0, Some(Role::Requirement));
}

#[test]
fn equal_terms_are_one_state_and_a_name_is_not_its_body() {
    assert_eq!(sizes("plant a? . c! . 0 + b? . c! . 0;"), [(3, 3)]);
    assert_eq!(sizes("plant a? . C + b? . c! . 0; C = c! . 0;"), [(4, 4)]);
    assert_eq!(sizes("plant Q; Q = P; P = a? . P;"), [(2, 2)]);
    assert_eq!(sizes("plant P; P = a? . 1 . (1 || P || 1);"), [(1, 1)]);
    assert_eq!(sizes("plant a? . c! . 1 + b? . c!;"), [(4, 4)]);
}

#[test]
fn a_sequence_goes_on_when_its_first_part_terminates() {
    assert_eq!(sizes("plant P; P = (a! + b!) . P;"), [(1, 2)]);
    assert_eq!(sizes("plant P; P = (a! + 1) . b! . P;"), [(2, 3)]);
    assert_eq!(sizes("plant P; P = (a! || b!) . P;"), [(3, 4)]);
    assert_eq!(sizes("plant P; P = Job . Job . P; Job = a? . b!;"), [(4, 4)]);
    assert_eq!(sizes("plant (a! . 0) . b!;"), [(2, 1)]);
}

#[test]
fn a_requirement_may_be_built_from_communicating_parts() {
    let text = "requirement encap({h!d, h?d}, A || B); A = h!d . A; B = h?d . k?! . B;";
    assert_eq!(sizes(text), [(2, 2)]);
    assert_eq!(alphabets(text), ["h.d k"]);
}

#[test]
fn a_merge_splits_where_its_operands_share_no_action() {
    assert_eq!(sizes("plant A || B; A = a? . x! . A; B = b? . B;"), [(2, 2), (1, 1)]);
    assert_eq!(alphabets("plant a? . 0 . x! || c? || b? . x!, c?;"), ["a x b", "c", "c"]);
}

#[test]
fn a_merge_behind_a_name_splits_only_if_no_state_is_lost() {
    assert_eq!(sizes("plant Both; Both = A || B; A = a? . A; B = b? . B;"), [(2, 4)]);
    assert_eq!(sizes("plant Both; Both = x? . A || y? . B; A = a? . A; B = b? . B;"), [(2, 2), (2, 2)]);
}

#[test]
fn alphabets_keep_blocked_actions_and_follow_renaming() {
    assert_eq!(alphabets("plant encap({b?, c?}, a? + b?), 0 . d!;"), ["b c a", "d"]);
    assert_eq!(alphabets("plant M, rename({a? -> b?}, M); M = a? . x! . M;"), ["a x", "b x"]);
    assert_eq!(alphabets("plant rename({b? -> c?}, rename({a? -> b?}, a?));"), ["c"]);
    assert_eq!(alphabets("plant rename({h?!d -> x!}, encap({h!d, h?d}, h!d || h?d)), h?e;"), ["h.d x", "h.e"]);
}

#[test]
fn syntax_errors_name_the_line() {
    refused("plant P;\nP = a? . P\n\nQ = b?;", 2, "expected `;`, found `Q`");
    refused("plant P;\nP = a?\nQ = b?;", 2, "expected `;`");
    refused("plant P;\nP = a? .\n", 2, "found the end of the file");
    refused("plant (a? .\n b!;", 2, "close the bracket of line 1");
    refused("# note\nplant 0;", 1, "start a comment with `%`");
    refused("plant P;\nP = a? P;", 2, "put `.` before a process");
    refused("plant encap({a}, 0);", 1, "expected `!`, `?` or `?!`");
    refused("plant rename({a! -> b!, a! -> c!}, 0);", 1, "`a!` is renamed twice");
    refused("plant 0;\nhide = 0;", 2, "cannot name a process");
    refused("% nothing\n", 1, "no `plant`");
    refused(&format!("plant {};", "x".repeat(5000)), 1, "more than 1000 characters");
    refused(&format!("plant {};", "(".repeat(100_000)), 1, "nested more than 200");
}

#[test]
fn names_and_roles_are_defined_once() {
    refused("plant P;\nP = a? . Q;", 2, "`Q` is not defined");
    refused("plant idle;\nIdle = 0;", 1, "did you mean `Idle`");
    refused("plant P;\nP = 0;\nP = 1;", 3, "`P` is defined twice, first on line 2");
    refused("plant 0;\nplant 1;", 2, "the plant is given twice");
}

#[test]
fn unguarded_recursion_is_refused_with_its_cycle() {
    refused("plant P;\nP = P;", 2, "unguarded recursion: `P` calls itself before");
    refused("plant P;\nP = a? + Q;\nQ = (1 + b?) . R;\nR = c? || P;", 2, "`P` calls itself through Q, R");
    refused("plant P;\nP = E . P;\nE = hide({}, 1);", 2, "unguarded");
}

#[test]
fn an_infinite_process_is_refused_at_its_growing_call() {
    refused("plant P;\nP = a? . P . b! + c? . P . d!;", 2, "`P` is infinite: `P` calls itself inside `P . ");
    refused("plant S;\nS = go? . P;\nP = a? . (b! || P);", 3, "after go?, a?, a?");
    refused("plant P;\nP = a? . rename({a? -> b?}, P);", 2, "is infinite");
    assert_eq!(sizes("plant encap({b?}, P); P = a? . P + b? . P . c!;"), [(1, 1)]);
}

#[test]
fn a_broken_rule_comes_with_its_path() {
    let start = "plant P;\nP = go? . Q;\n";
    refused(
        &format!("{start}Q = a! . P + a! . Q;"),
        3,
        "nondeterministic: after go?, in state `Q`, `a!` leads to both",
    );
    refused(&format!("{start}Q = hide({{a!}}, a!);"), 3, "hidden step: after go?, in state `Q`, `a!`");
    refused(&format!("{start}Q = a! || a?;"), 3, "communication: after go?, in state `Q`, `a?!`");
    refused(&format!("{start}Q = go!now;"), 3, "is not simple, since channel `go`");
    refused("plant h!a;\nsupervisor x! . h!b;", 2, "both commands and responses: the plant `h!a` does `h!a` at the");
    refused("requirement a?! . b!;", 1, "must consist of communications: after a?!");
    refused("requirement a?! . b?! + a?!;", 1, "nondeterministic");
}

#[test]
fn a_bare_channel_in_braces_is_warned_of_where_it_carries_data() {
    let warnings = |text| unfolded(text).unwrap().warnings.into_iter().map(|it| it.to_string()).collect::<Vec<_>>();
    assert!(warnings("plant encap({cmd?}, cmd?go);")[0].starts_with("`cmd?` in braces"));
    assert!(warnings("plant encap({cmd?, stop?}, cmd? + cmd?go);").is_empty());
}

#[test]
fn the_deepest_nesting_fits_the_stack() {
    let text = format!("plant {}a?{};", "encap({b?}, ".repeat(200), ")".repeat(200));
    assert_eq!(sizes(&text), [(2, 1)]);
}

#[test]
fn long_chains_need_no_stack() {
    const N: usize = 10_000;
    let action = |i| format!("h?{i}");
    assert_eq!(sizes(&format!("plant {};", chain(N, " . ", action))), [(N + 1, N)]);
    assert_eq!(sizes(&format!("plant {};", chain(N, " + ", action))), [(2, N)]);
    assert_eq!(sizes(&format!("plant {};", chain(N, " || ", action))).len(), N);
    let names = |body: fn(usize) -> String| {
        format!("plant P0; {}; P{N} = a?;", chain(N, ";", |i| format!("P{i} = {}", body(i + 1))))
    };
    assert_eq!(sizes(&names(|next| format!("P{next} + P{next}"))), [(2, 1)]);
    assert_eq!(sizes(&names(|next| format!("P{next} . b!"))), [(N + 2, N + 1)]);
    assert_eq!(sizes(&names(|next| format!("P{next} || h!{next}"))).len(), N + 1);
    refused(&names(|next| format!("hide({{}}, P{next})")), 1, "more than 200 deep");
}
