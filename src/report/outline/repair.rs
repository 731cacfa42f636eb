//! The report of `repair`.

use super::verify::{self, offer};
use super::{about, model_facts, warn};
use crate::model::{Direction, args};
use crate::questions::Engine;
use crate::questions::findings::{Repair, RepairOutcome, SafeLink, Written};
use crate::report::Context;
use crate::report::document::{Block, Document, Edition, Fact, Finding, Headline, Item, List, Tone};
use crate::report::text::{bare, command, quoted};
use crate::report::wording::{capital, count, repair, safety, start_proviso};

const MOST_ITEMS: usize = 10;
/// A supervisor with more transitions is left to its file.
const MOST_TRANSITIONS: [(Edition, usize); 2] = [(Edition::Brief, 40), (Edition::Full, 300)];

pub fn document<'a>(found: &'a Repair, context: &Context) -> Document<'a> {
    let before = &found.before;
    let mut document =
        about("repair", &before.model, &[verify::all_args(before), found.options.method_args()].concat());
    document.add([Block::from(Headline {
        verdict: Finding::new("repair", tone(found), repair::summary(found)),
        heading: repair::headline(found.outcome).to_owned(),
        gist: capital(&repair::gist(found)),
        reasons: reasons(found),
        ..Headline::default()
    })]);
    document.add(sections(found, context).into_iter().map(Block::List));
    for (edition, most) in MOST_TRANSITIONS {
        document.add_to(edition, [Block::Listing("Its states, from state 0", listing(found, most))]);
    }
    if let Some(finding) = witness(found) {
        document.add([Block::Heading("The old fault".to_owned()), finding.into()]);
    }
    let [model, controller] = model_facts(&before.model);
    let link = Fact::new("Given link", safety::over(&before.options.link));
    document.add([Block::Record("This repair", vec![link, model, controller])]);
    warn(&mut document, &before.warnings);
    document
}

fn tone(found: &Repair) -> Tone {
    match found.outcome {
        RepairOutcome::Full if !found.events_forbidden.is_empty() => Tone::Caution,
        RepairOutcome::NotNeeded | RepairOutcome::Full => Tone::Good,
        RepairOutcome::Partial | RepairOutcome::Impossible | RepairOutcome::Insufficient => Tone::Bad,
    }
}

/// The sentences under the outcome.
fn reasons(found: &Repair) -> Vec<String> {
    if found.outcome == RepairOutcome::NotNeeded {
        return [safety::reasons(&found.before), vec!["No supervisor is written.".to_owned()]].concat();
    }
    let proviso = start_proviso(&found.before.model).filter(|_| found.supervisor.is_some());
    found.ill_posed.iter().map(repair::ill_posed).chain(repair::before(found)).chain(proviso).collect()
}

fn sections(found: &Repair, context: &Context) -> Vec<List> {
    let mut sections = vec![link_alone(found, context)];
    let remedies = found.remedies.iter().map(|remedy| {
        let command = context.command("repair", &[remedy.args.clone(), limit_args(found)].concat());
        Item::offer(repair::remedy(remedy, found), command)
    });
    let mut ways_out = List::new("Ways out", remedies);
    if let Some(supervisor) = &found.supervisor {
        sections.push(List::new("What the link and the plant must give", repair::needs(found)));
        let waits =
            supervisor.stricter.as_deref().map_or(found.changes.iter().map(repair::wait).collect(), repair::guards);
        let mut changes = List::new("What changed", [repair::window(found)].into_iter().chain(waits));
        let exact = "Each holds in at least one state. The new supervisor itself is the exact rule.";
        changes.note = (!found.changes.is_empty()).then(|| exact.to_owned());
        sections.push(abridged(changes, "more change"));
        let mut costs = List::new("What it costs", repair::costs(found));
        if found.outcome == RepairOutcome::Full {
            costs.items.append(&mut ways_out.items);
        }
        sections.push(costs);
    }
    let why = if found.engine == Engine::Symbolic { "What a repair has to avoid" } else { "Why" };
    let untold = found.blames.iter().filter(|&blame| Some(blame) != found.ill_posed.as_ref());
    sections.push(abridged(List::new(why, untold.map(repair::blame)), "more cause"));
    let untried = List::untitled(repair::ways_out(found)).items;
    let timing =
        if found.timing_is_not_enough { " Timing alone is not enough, even with every response slow." } else { "" };
    ways_out.note = (!untried.is_empty()).then(|| format!("Changes to the model were not tried.{timing}"));
    ways_out.items.extend(untried);
    sections.extend([ways_out, delivery(found, context)]);
    sections
}

fn abridged(mut list: List, noun: &str) -> List {
    if list.items.len() > MOST_ITEMS + 1 {
        let more = count(list.items.split_off(MOST_ITEMS).len(), noun);
        list.note = Some(format!("The JSON output has {more}. {}", list.note.unwrap_or_default()).trim_end().into());
    }
    list
}

fn limit_args(found: &Repair) -> Vec<String> {
    found.before.max_states.iter().flat_map(|states| args::option("--max-states", states.to_string())).collect()
}

fn link_alone(found: &Repair, context: &Context) -> List {
    let is_link_alone = |it: &&SafeLink| !it.holds_commands && !it.enforce_specs;
    let is_as_slow = |it: &&SafeLink| it.slow.iter().all(|slow| found.before.slow.contains(&slow.response));
    let links = found.before.remedies.iter().filter(is_link_alone).filter(is_as_slow);
    let offers = links.map(|link| offer(link, &found.before.options, context));
    List::new("Another link would do, with your supervisor as it is", offers)
}

fn delivery(found: &Repair, context: &Context) -> List {
    let mut section = List { title: Some("The new supervisor"), ..List::default() };
    let Some(size) = repair::size(found) else { return section };
    let partial = if found.outcome == RepairOutcome::Partial { " --allow-partial" } else { "" };
    let extensions = if found.engine == Engine::Symbolic { ".cif" } else { ".xml, .gen, .cif or .tcp" };
    let path = found.written.as_ref().and_then(|written| written.path.as_deref());
    let place = match (&found.written, path) {
        (_, Some(path)) => format!("It was written to {}.", bare(path)),
        (Some(_), None) => "It was written to standard output.".to_owned(),
        (None, _) => {
            format!("It was not written: {} writes it as {extensions}.", command(&format!("--output FILE{partial}")))
        }
    };
    section.items.push(format!("It has {size}. {place}").into());
    if let Some(Written { renamed, .. }) = &found.written
        && let Some([own, spelled]) = renamed.first()
    {
        let (all, own, spelled) = (count(renamed.len(), "event"), quoted(own), quoted(spelled));
        let sentence =
            format!("The format cannot hold the name of {all}: there, {own} is {spelled}. The JSON output lists them.");
        section.items.push(sentence.into());
    }
    section.items.push(if found.engine == Engine::Symbolic {
        let sentence = "The guards were confirmed on new diagrams: no response can overturn one, the plant stays within \
                        its requirements, and every goal stays within reach.";
        sentence.to_owned().into()
    } else {
        let deploy = args::option("--deploy", path.map_or("FILE".to_owned(), args::path));
        let command = context.command("verify", &[deploy, found.args.clone(), limit_args(found)].concat());
        Item::offer("It was confirmed safe, as this shows again:".to_owned(), command)
    });
    section
}

/// The old witness, with the step at which the repaired loop leaves it as its remedy.
fn witness(found: &Repair) -> Option<Finding<'_>> {
    let parting = found.parting.as_ref()?;
    let finding = verify::fault(&found.before.faults[parting.fault]);
    Some(Finding { story: repair::parting(parting, found), in_lockstep: None, ..finding })
}

/// The state, and what it does, for an automaton with at most so many transitions.
fn listing(found: &Repair, most: usize) -> Vec<[String; 2]> {
    let edges = found.supervisor.as_ref().and_then(|it| it.edges.as_deref()).filter(|edges| edges.len() <= most);
    let commands = found.deployable.iter().flat_map(|it| &it.events);
    let commands: Vec<&str> =
        commands.filter(|it| it.direction == Direction::Command).map(|it| it.name.as_str()).collect();
    let told = |(_, event, to): &(u32, String, u32)| {
        format!("{} {} → {to}", if commands.contains(&event.as_str()) { "send" } else { "receive" }, quoted(event))
    };
    let states = edges.unwrap_or_default().chunk_by(|one, other| one.0 == other.0);
    states.map(|own| [own[0].0.to_string(), own.iter().map(told).collect::<Vec<_>>().join("; ")]).collect()
}
