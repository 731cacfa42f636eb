//! The report of `advise`.

use super::{about, model_facts, sizes, verify, warn};
use crate::model::Method;
use crate::questions::VerifyOptions;
use crate::questions::findings::{Advice, Change, LinkRow, Recommendation, Standing};
use crate::report::Context;
use crate::report::document::{Block, Cell, Document, Edition, Emphasis, Fact, Finding, Headline, Item, List, Tone};
use crate::report::text::short_place;
use crate::report::wording::{self, advice as words};

const NAMES_LISTED: [(Edition, usize); 2] = [(Edition::Brief, 8), (Edition::Full, sizes::NAMES_IN_FULL)];

pub fn document<'a>(advice: &'a Advice, context: &Context) -> Document<'a> {
    let mut document = about("advise", &advice.model, &advice.link.args());
    document.add([headline(advice).into()]);

    document.add_to(Edition::Full, [Block::Heading("The least demanding link that is safe".to_owned())]);
    let options = VerifyOptions { max_bound: advice.max_bound, ..VerifyOptions::default() };
    document.add([match &advice.safe {
        Some(safe) => Block::List(List::untitled([verify::offer(safe, &options, context)])),
        None => Block::Remark(words::no_safe_link(context)),
    }]);
    document.add(words::try_repair(advice, context).map(Block::Remark));

    document.add([Block::Heading("Which link behaves as lockstep does".to_owned())]);
    let question = "This is the question of desync check. A link can be safe without it, and unsafe with it.";
    document.add_to(Edition::Full, [Block::Remark(question.to_owned())]);
    document.add([Block::List(List::untitled([Item::marked(words::tone(advice), words::summary(advice))]))]);
    document.add_to(Edition::Brief, [matrix(advice, |method| vec![format!("{method} {}", viewer(method))])]);
    document.add_to(Edition::Full, [matrix(advice, |method| vec![method.to_string(), wording::view(method).into()])]);

    for (title, link) in words::described(advice) {
        document.add([Block::Heading(format!("{title}: {}", words::link(link.link)))]);
        for (edition, names) in NAMES_LISTED {
            document.add_to(edition, [Block::Facts(recommendation(advice, link, names))]);
        }
        document.add([Block::Command(context.command("check", &link.args))]);
    }
    let changes = advice.changes.iter().map(|it| change(advice, it));
    document.add([Block::List(List::new(words::changes_title(advice), changes))]);

    warn(&mut document, &advice.warnings);
    let [model, controller] = model_facts(&advice.model);
    let asked = Fact::new("Asked", wording::property(advice.method, advice.require));
    let link = Fact::new("Link as given", wording::safety::over(&advice.link));
    document.add_to(Edition::Full, [Block::Record("This advice", vec![asked, link, model, controller])]);
    document
}

/// How the link as given stands under `verify`.
fn headline<'a>(advice: &Advice) -> Headline<'a> {
    let (tone, heading) = words::as_given(advice);
    let note = advice.safety.as_ref().filter(|_| tone != Tone::Open);
    Headline {
        verdict: Finding::new("as-given", tone, words::safety_as_given(advice).1),
        heading: heading.to_owned(),
        gist: note.map(wording::verdict::safety).unwrap_or_default(),
        ..Headline::default()
    }
}

/// What a method compares, in one word.
fn viewer(method: Method) -> &'static str {
    match method {
        Method::M1 => "supervisor",
        Method::M2 => "plant",
        Method::M3 => "receives",
        Method::M4 => "sends",
    }
}

/// Each link under each method.
fn matrix<'a>(advice: &Advice, title: impl Fn(Method) -> Vec<String>) -> Block<'a> {
    let titles = Method::ALL.map(|method| Cell { lines: title(method), emphasis: Emphasis::Strong });
    let titles = [Cell::new("  link", Emphasis::Strong)].into_iter().chain(titles).collect();
    let row = |row: &LinkRow| {
        let is_chosen = advice.recommended.as_ref().is_some_and(|link| link.link == row.link);
        let (arrow, emphasis) = if is_chosen { ("→", Emphasis::Strong) } else { (" ", Emphasis::Plain) };
        let name = Cell::new(format!("{arrow} {}", words::link(row.link)), emphasis);
        [name].into_iter().chain(Method::ALL.map(|method| standing(row.methods.get(&method)))).collect()
    };
    Block::Table([titles].into_iter().chain(advice.links.iter().map(row)).collect())
}

fn standing(tried: Option<&Standing>) -> Cell {
    let Some(&standing) = tried else { return Cell::new("not tried", Emphasis::Quiet) };
    let emphasis = match standing {
        Standing::Bisimilar => Emphasis::Toned(Tone::Good),
        Standing::TracesOnly | Standing::NotBisimilar => Emphasis::Toned(Tone::Caution),
        Standing::Fails => Emphasis::Toned(Tone::Bad),
        Standing::Undecided => Emphasis::Quiet,
    };
    Cell::new(wording::standing(standing), emphasis)
}

fn recommendation(advice: &Advice, link: &Recommendation, names: usize) -> Vec<Fact> {
    let property = wording::property(link.method, link.require);
    vec![
        Fact::new("Gives", format!("{property}, decided by {}", wording::technique(link.decided_by))),
        Fact::new("Safety", wording::verdict::safety(words::safety_of(advice, link))),
        Fact::new("Demands", words::demands(link)),
        sizes::in_one_fact(&link.buffers, names),
    ]
}

fn change(advice: &Advice, change: &Change) -> Item {
    let place = change.place.as_ref().map(|place| format!(" ({})", short_place(place))).unwrap_or_default();
    let explanation = words::change(advice, change);
    let sentence = format!("{}  {}{place}", change.condition.id(), explanation.summary);
    Item { detail: Some(explanation.remedy), ..Item::marked(Tone::Bad, sentence) }
}
