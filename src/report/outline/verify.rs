//! The report of `verify`.

use super::{about, model_facts, warn};
use crate::model::args;
use crate::questions::findings::{
    RequirementStanding, RequirementStatus, SafeLink, Safety, SafetyFault, SearchedLoop, Verification,
};
use crate::questions::{RepairOptions, VerifyOptions};
use crate::report::document::{
    Alert, Block, Checklist, Document, Edition, Entry, Fact, Finding, Headline, Item, Level, List, Prominence,
    TestStatus, Tone,
};
use crate::report::text::short_place;
use crate::report::wording::{blame, capital, count, safety, sentence};
use crate::report::{Context, json};
use crate::semantics::FaultKind;

pub fn document<'a>(found: &'a Verification, context: &Context) -> Document<'a> {
    let mut document = about("verify", &found.model, &all_args(found));
    document.metadata.insert("verdict".to_owned(), json::data(&found.verdict));
    let offers: Vec<_> = found.remedies.iter().map(|remedy| offer(remedy, &found.options, context)).collect();
    // An alert is read alone, so each has all the remedies.
    let in_one_line =
        |offer: &Item| format!("{} Run: {}", offer.sentence, offer.command.as_deref().unwrap_or_default());
    let remedies = offers.iter().map(in_one_line).collect::<Vec<_>>().join(" ");
    document.add([headline(found, &remedies).into(), Block::Remedies(List::new("What makes it safe", offers))]);
    document.add(next_step(found, context).map(Block::NextStep));

    // Where many requirements are broken, the messages that are to blame stand for all stories but one.
    let blamed = blame::groups(found);
    let (mut requirements, mut running) = (requirements(found), running(found));
    for entry in requirements.entries.iter_mut().skip(1).filter(|_| !blamed.is_empty()) {
        entry.finding.prominence = Prominence::Repeat;
    }
    for entry in &mut requirements.entries {
        register(&mut entry.finding, &remedies);
    }
    for entry in &mut running.entries {
        register(&mut entry.finding, &remedies);
        entry.finding.alert.take_if(|alert| alert.level != Level::Fail);
    }
    let blame =
        |title| Block::List(List::new(title, blamed.iter().map(|group| Item::marked(Tone::Bad, group.clone()))));
    document.add_to(Edition::Full, [blame("What breaks the requirements")]);
    document.add([Block::Checklist(requirements)]);
    document.add_to(Edition::Full, [Block::Checklist(running)]);
    document.add_to(Edition::Brief, [blame("What breaks them")]);
    document.add_to(Edition::Brief, stories(found, !blamed.is_empty()));

    document.add([Block::Record("This verification", facts(found))]);
    warn(&mut document, &found.warnings);
    document
}

pub fn tone(verdict: Safety) -> Tone {
    match verdict {
        Safety::Safe => Tone::Good,
        Safety::Unsafe => Tone::Bad,
        Safety::Undecided => Tone::Open,
    }
}

fn headline<'a>(found: &Verification, remedies: &str) -> Headline<'a> {
    let (summary, reasons) = (safety::summary(found), safety::reasons(found));
    let finding = |id, status| Finding::new(id, tone(found.verdict), &summary).tested_as("safe", status);
    Headline {
        verdict: match found.verdict {
            Safety::Safe => finding("safe", TestStatus::Passed),
            // Its alerts are those of the faults.
            Safety::Unsafe => finding("unsafe", TestStatus::Failure),
            Safety::Undecided => finding("undecided", TestStatus::Error).alerting_with(
                Level::Error,
                [vec![summary.clone()], reasons.clone(), vec![remedies.to_owned()]].concat(),
            ),
        },
        heading: capital(safety::verdict(found.verdict)),
        gist: capital(&safety::gist(found)),
        reasons: reasons.into_iter().chain(safety::no_remedy(found).map(str::to_owned)).collect(),
        ..Headline::default()
    }
}

/// A remedy, and the command that confirms it.
pub fn offer(remedy: &SafeLink, options: &VerifyOptions, context: &Context) -> Item {
    let command = context.command("verify", &[remedy.args.clone(), question_args(options)].concat());
    Item::offer(safety::remedy(remedy), command)
}

/// The options that a remedy leaves as they are.
fn question_args(options: &VerifyOptions) -> Vec<String> {
    let mut words: Vec<String> = options.allow.iter().flat_map(|name| args::option("--allow", name)).collect();
    if options.max_bound != VerifyOptions::default().max_bound {
        words.extend(args::option("--max-bound", options.max_bound.to_string()));
    }
    words.extend(args::unless_default("--engine", options.engine));
    words
}

/// Every option that bears on the result.
pub fn all_args(found: &Verification) -> Vec<String> {
    let origin = &found.model.origin;
    let mut words = found.options.link.args();
    words.extend(found.options.slow.iter().flat_map(|list| args::option("--slow", list)));
    words.extend(question_args(&found.options));
    let VerifyOptions { max_bound, raise_bound, .. } = found.options;
    if !raise_bound && max_bound == VerifyOptions::default().max_bound {
        words.extend(args::option("--max-bound", max_bound.to_string()));
    }
    words.extend(origin.deploy.iter().flat_map(|path| args::option("--deploy", path)));
    if origin.deploy.is_none() {
        words.extend(args::option("--controller", args::word(origin.controller)));
    }
    words.extend(origin.controllable.iter().flat_map(|list| args::option("--controllable", list)));
    words.extend(origin.observe_all.then(|| "--observe-all".to_owned()));
    words.extend(origin.enforce_specs.then(|| "--enforce-specs".to_owned()));
    words.extend(found.max_states.iter().flat_map(|states| args::option("--max-states", states.to_string())));
    words
}

fn id(kind: FaultKind) -> &'static str {
    match kind {
        FaultKind::Broken => "broken",
        FaultKind::Stale => "stale",
        FaultKind::Blocking => "blocking",
        FaultKind::Dying => "dying",
    }
}

pub fn fault(fault: &SafetyFault) -> Finding<'_> {
    Finding {
        story: format!("{} {}", safety::story(fault), safety::cause(fault)),
        place: fault.place.clone(),
        run: Some(&fault.run).filter(|run| !run.steps.is_empty()),
        in_lockstep: fault.in_lockstep.as_ref(),
        ..Finding::new(id(fault.kind), Tone::Bad, safety::title(fault))
    }
}

/// Puts the test case of a checklist's entry at its line, and makes it an alert however it stands.
fn register(finding: &mut Finding, remedies: &str) {
    if let Some(test) = &mut finding.test {
        test.place.clone_from(&finding.place);
    }
    let (level, remedies) = match finding.tone {
        Tone::Bad => (Level::Fail, remedies),
        Tone::Good => (Level::Pass, ""),
        Tone::Caution | Tone::Open => (Level::Open, ""),
    };
    let lines = vec![sentence(&finding.title), finding.story.clone(), remedies.to_owned()];
    finding.alert = Some(Alert { level, lines });
}

fn has(found: &Verification, status: RequirementStatus) -> bool {
    found.requirements.iter().any(|it| it.status == status)
}

fn requirements(found: &Verification) -> Checklist<'_> {
    let faults: rustc_hash::FxHashMap<_, _> =
        found.faults.iter().filter_map(|it| Some((it.requirement.as_ref()?, it))).collect();
    let mut entries = Vec::new();
    for requirement in &found.requirements {
        let finding = match faults.get(&requirement.name) {
            Some(broken) => Finding { last_step: Some("forbidden here"), ..fault(broken) },
            None => unbroken(requirement),
        };
        entries.push(Entry {
            name: &requirement.name,
            status: args::word(requirement.status),
            reference: short_place(&requirement.place),
            finding: finding.tested(&requirement.name),
        });
    }
    entries.sort_by_key(|entry| entry.finding.tone);
    let note = (has(found, RequirementStatus::Broken) && has(found, RequirementStatus::Kept))
        .then_some("Kept means that no run breaks it first. After another is broken, anything may follow.");
    Checklist { title: "Requirements", noun: Some("requirement"), entries, note }
}

fn unbroken(requirement: &RequirementStanding) -> Finding<'_> {
    let named = capital(&safety::requirement(&requirement.name, &requirement.place));
    let (id, tone) = match requirement.status {
        RequirementStatus::Kept => ("kept", Tone::Good),
        RequirementStatus::Broken | RequirementStatus::Undecided => ("undecided", Tone::Open),
    };
    Finding { place: Some(requirement.place.clone()), ..Finding::new(id, tone, format!("{named} is {id}")) }
}

/// The kinds of fault that are about no one requirement.
fn running(found: &Verification) -> Checklist<'_> {
    let mut entries = Vec::new();
    for kind in FaultKind::ALL.into_iter().filter(|&kind| kind != FaultKind::Broken) {
        let mut faults = found.faults.iter().filter(|it| it.kind == kind).map(fault);
        let (status, first) = match faults.next() {
            Some(first) => ("fails", first),
            None if found.options.allow.contains(&args::word(kind)) => {
                ("not checked", Finding::new(id(kind), Tone::Caution, "allowed"))
            }
            None if found.open.contains(&kind) => ("undecided", Finding::new(id(kind), Tone::Open, "undecided")),
            None => ("holds", Finding::new(id(kind), Tone::Good, "")),
        };
        for finding in std::iter::once(first.tested(format!("not {}", id(kind)))).chain(faults) {
            let (name, reference) = (safety::absence(kind), id(kind).to_owned());
            entries.push(Entry { name, status: status.to_owned(), reference, finding });
        }
    }
    let is_cut_short = has(found, RequirementStatus::Broken) && entries.iter().any(|it| it.finding.tone == Tone::Good);
    let note = is_cut_short.then_some("What holds here holds only until a requirement is broken.");
    Checklist { title: "Does it keep running?", noun: None, entries, note }
}

/// The faults one after another, those with a known cause and a short run first.
fn stories(found: &Verification, only_one_requirement: bool) -> Vec<Block<'_>> {
    let (mut broken, others): (Vec<_>, Vec<_>) = found.faults.iter().partition(|fault| fault.requirement.is_some());
    broken.sort_by_key(|fault| (fault.cause.is_none(), fault.cause, fault.run.steps.len()));
    let left_out = broken.split_off(if only_one_requirement { 1 } else { broken.len() }).len();
    let mut blocks: Vec<Block> = broken.into_iter().chain(others).map(|it| fault(it).into()).collect();
    if left_out > 0 {
        let more = count(left_out, "more requirement");
        blocks.push(Block::NextStep(format!("The HTML and JSON reports have the stories of {more}.")));
    }
    blocks
}

fn facts(found: &Verification) -> Vec<Fact> {
    let closed_loop = found.closed_loop.as_ref().map_or("not counted".to_owned(), |size| {
        let live = size.live_events.map_or(String::new(), |live| format!(", {}", count(live, "live event")));
        format!("{}, {}{live}", count(&size.states, "state"), count(&size.transitions, "transition"))
    });
    // Of the searches at growing bounds, the last says it all.
    let kinds = [
        SearchedLoop::Lockstep,
        SearchedLoop::Directed,
        SearchedLoop::Prompt,
        SearchedLoop::Buffered,
        SearchedLoop::Abstract,
    ];
    let last = kinds.into_iter().filter_map(|kind| found.searches.iter().rfind(|search| search.searched == kind));
    let searches: Vec<String> = last.map(safety::search).collect();
    let [model, controller] = model_facts(&found.model);
    vec![
        Fact::new("Link", safety::over(&found.options.link)),
        model,
        controller,
        Fact::new(
            "Closed loop",
            closed_loop + if found.model.origin.deploy.is_some() { ", under the model's own supervisor" } else { "" },
        ),
        Fact::lines("Exploration", if searches.is_empty() { vec!["none".to_owned()] } else { searches }),
    ]
}

/// Where a new supervisor is worth looking for.
fn next_step(found: &Verification, context: &Context) -> Option<String> {
    let VerifyOptions { link, slow, allow, engine, .. } = found.options.clone();
    let options = RepairOptions { link, slow, allow, engine, ..RepairOptions::default() };
    let is_worth_it = found.verdict == Safety::Unsafe && found.model.origin.deploy.is_none();
    is_worth_it.then(|| safety::try_repair(&context.command("repair", &options.args())))
}
