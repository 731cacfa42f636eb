//! The report of `check`.

use super::{about, after, conditions, model_facts, sizes, warn};
use crate::model::{Buffer, Require};
use crate::questions::findings::{Basis, Checked, Safety, SearchOutcome, Standing, Verdict, Violation};
use crate::report::document::{Block, Document, Edition, Fact, Finding, Headline, Highlight, Level, TestStatus, Tone};
use crate::report::text::{quoted, short_place};
use crate::report::wording::{self, verdict};
use crate::report::{Context, json, shell};

pub const THE_PAPER: &str = "“The paper” is Beohar, Cuijpers and Baeten, Design of asynchronous supervisors, 2009.";

pub fn document<'a>(report: &'a Checked, context: &Context) -> Document<'a> {
    let mut document = about("check", &report.model, &wording::all_args(report));
    document.metadata.insert("verdict".to_owned(), json::data(&report.verdict));
    document.footnote = Some(THE_PAPER);
    document.add([headline(report, context).into(), Block::Highlights(highlights(report))]);
    document.add(findings(report).map(Block::from));
    document.add([Block::Criteria(conditions::criteria(report))]);

    let record =
        |buffers: Option<Fact>| Block::Record("This check", facts(report).into_iter().chain(buffers).collect());
    document.add_to(Edition::Brief, [record(Some(sizes::in_one_fact(&report.buffers, 6)))]);
    if !report.buffers.is_empty() {
        let sizes = Block::Facts(sizes::facts(&report.buffers, sizes::NAMES_IN_FULL));
        document.add_to(Edition::Full, [Block::Heading("Buffer sizes".to_owned()), sizes]);
    }
    document.add_to(Edition::Full, [record(None)]);

    warn(&mut document, &report.warnings);
    if report.verdict != Verdict::Desynchronisable {
        let advise = context.command("advise", &[report.options.property_args(), report.options.link.args()].concat());
        document.add([Block::NextStep(format!("To find a link that works, run: {advise}"))]);
    }
    document
}

/// A pass gets no tick and no green unless the loop is known to be safe too.
pub fn tone(report: &Checked) -> Tone {
    let is_doubtful = report.safety() != Some(Safety::Safe) || report.cannot_move || report.requirement_fails();
    match report.verdict {
        Verdict::Desynchronisable if is_doubtful => Tone::Caution,
        Verdict::Desynchronisable => Tone::Good,
        Verdict::NotDesynchronisable => Tone::Bad,
        Verdict::Undecided => Tone::Open,
    }
}

fn headline<'a>(report: &'a Checked, context: &Context) -> Headline<'a> {
    let (answer, summary) = (wording::capital(wording::verdict(report.verdict)), verdict::summary(report));
    let finding = |id, status| Finding::new(id, tone(report), &summary).tested_as("desynchronisable", status);
    let but = match (report.verdict, report.safety()) {
        (Verdict::Desynchronisable, _) if report.requirement_fails() => ", but the requirement fails",
        _ if report.requirement_fails() => ", and the requirement fails",
        _ if report.cannot_move => ", but the loop cannot move",
        (Verdict::Desynchronisable, Some(Safety::Unsafe)) => ", but unsafe",
        (Verdict::NotDesynchronisable | Verdict::Undecided, Some(Safety::Safe)) => ", but safe",
        _ => "",
    };
    Headline {
        verdict: match report.verdict {
            Verdict::Desynchronisable => finding("desynchronisable", TestStatus::Passed),
            // Its alert is that of the witness.
            Verdict::NotDesynchronisable => finding("not-desynchronisable", TestStatus::Failure),
            Verdict::Undecided => finding("undecided", TestStatus::Error)
                .alerting_with(Level::Error, [vec![summary.clone()], verdict::reasons(report)].concat()),
        },
        gist: wording::capital(summary.strip_prefix(&format!("{answer}: ")).unwrap_or(&summary)),
        heading: answer + but,
        failure: report.requirement_fails().then_some("The requirement fails, even without buffers."),
        reasons: reasons(report),
        aside: Some(safety(report, context))
            .map(|found| if found.tone == Tone::Caution { found.alerting(Level::Warning) } else { found }),
    }
}

/// The reasons for the verdict, and what is proved all the same.
fn reasons(report: &Checked) -> Vec<String> {
    let mut reasons: Vec<_> = verdict::reasons(report).iter().map(|reason| wording::sentence(reason)).collect();
    let proved = verdict::still_holds(report);
    for remedy in &report.remedies {
        reasons.push(format!("With other options the check passes ({}).", shell::options(&remedy.args)));
    }
    if !proved.is_empty() {
        reasons.push(format!("What still holds: {}.", proved.join("; ")));
    }
    reasons
}

/// The engineer's own question, in a sentence or two that follow the verdict.
fn safety<'a>(report: &'a Checked, context: &Context) -> Finding<'a> {
    if report.cannot_move {
        let title = "The closed loop cannot move at all, so the verdict says nothing. Check the initial states, and that \
                     both sides spell their events alike.";
        return Finding::new("unsafe", Tone::Caution, title);
    }
    let not_looked_at = "Whether the plant keeps its requirements was not looked at.";
    let mut title = report.safety.as_ref().map_or(not_looked_at.to_owned(), verdict::safety);
    let safety = report.safety().unwrap_or(Safety::Undecided);
    let link = &report.options.link;
    let is_covered = !link.half_duplex && matches!(link.buffer, Buffer::Queue | Buffer::Bag);
    if safety != Safety::Safe {
        let lead = if is_covered {
            "For the whole answer and its remedies"
        } else {
            "For the answer over queues in full duplex"
        };
        title +=
            &format!(" {lead}, run: {}", context.command("verify", &if is_covered { link.args() } else { Vec::new() }));
    }
    let tone = match safety {
        Safety::Safe => Tone::Good,
        Safety::Unsafe => Tone::Caution,
        Safety::Undecided => Tone::Open,
    };
    Finding {
        place: report.safety.as_ref().and_then(|note| note.broken.first()).map(|broken| broken.place.clone()),
        ..Finding::new("unsafe", tone, title)
    }
}

/// What stands between the verdict and the conditions, the gravest first.
fn findings(report: &Checked) -> impl Iterator<Item = Finding<'_>> {
    let (failed, met): (Vec<_>, Vec<_>) = requirement(report).into_iter().partition(|found| found.tone != Tone::Good);
    let others = lesser_witness(report).into_iter().chain(stall(report)).chain(other_side(report)).map(alerting);
    failed.into_iter().map(alerting).chain(witness(report)).chain(others).chain(met)
}

fn alerting(finding: Finding) -> Finding {
    match finding.tone {
        Tone::Good => finding,
        Tone::Bad => finding.alerting(Level::Error),
        Tone::Caution | Tone::Open => finding.alerting(Level::Warning),
    }
}

fn requirement(report: &Checked) -> Option<Finding<'_>> {
    let result = report.requirement.as_ref()?;
    let mut finding = Finding::new("requirement", Tone::of(result.holds), verdict::requirement(result));
    if let Some(witness) = &result.witness {
        let (able, unable) =
            if witness.in_closed_loop { ("closed loop", "requirement") } else { ("requirement", "closed loop") };
        finding.story = format!(
            "{}, with the requirement in {} ({}), the {able} can do {} and the {unable} cannot.",
            after(&witness.trace),
            quoted(&witness.position.state),
            short_place(&witness.position.place),
            quoted(&witness.event),
        );
        finding.place = Some(witness.position.place.clone());
    }
    Some(finding.tested("requirement"))
}

fn witness(report: &Checked) -> Option<Finding<'_>> {
    let gravest = report.gravest_witness()?;
    let mut finding = told(Finding::new("not-desynchronisable", Tone::Bad, violation_title(gravest)), gravest, report);
    finding.story.extend(verdict::harmless(report).map(|harmless| format!(" {harmless}")));
    let lines = vec![wording::sentence(&verdict::summary(report)), finding.story.clone()];
    Some(finding.alerting_with(Level::Error, lines))
}

fn lesser_witness(report: &Checked) -> Option<Finding<'_>> {
    let shortest = report.witness.as_ref().filter(|_| report.graver_witness.is_some())?;
    let (steps, harm) = (wording::count(shortest.run.steps.len(), "step"), wording::witness::harm(shortest));
    Some(Finding::new("stall", Tone::Caution, format!("A lesser difference shows after {steps}: {harm}.")))
}

fn stall(report: &Checked) -> Option<Finding<'_>> {
    let stall = report.stall.as_ref()?;
    let title = format!("Part of the loop can stall while the rest runs. {}.", violation_title(stall));
    Some(told(Finding::new("stall", Tone::Caution, title), stall, report))
}

fn other_side(report: &Checked) -> Option<Finding<'_>> {
    let other = report.other_side.as_ref()?;
    let tone = match other.standing {
        Standing::Bisimilar | Standing::TracesOnly => Tone::Good,
        Standing::Fails => Tone::Caution,
        Standing::NotBisimilar | Standing::Undecided => Tone::Open,
    };
    let mut finding = Finding::new("other-side", tone, verdict::other_side(other));
    if other.standing == Standing::Fails && report.safety() == Some(Safety::Safe) {
        finding.title += " That breaks no requirement.";
    }
    Some(match other.witness.as_ref().filter(|_| other.standing == Standing::Fails) {
        Some(witness) => told(finding, witness, report),
        None => finding,
    })
}

/// The finding with the violation as its evidence.
fn told<'a>(finding: Finding<'a>, violation: &'a Violation, report: &Checked) -> Finding<'a> {
    let place = violation.positions.first().map(|position| position.place.clone());
    let pointer = place.as_ref().map(|place| format!(" See {}.", short_place(place))).unwrap_or_default();
    let story = wording::witness::ending(violation, report.options.link.buffer) + &pointer;
    Finding { story, place, run: Some(&violation.run), in_lockstep: violation.in_lockstep.as_ref(), ..finding }
}

fn violation_title(violation: &Violation) -> String {
    let length = match violation.run.steps.len() {
        0 => "at the start".to_owned(),
        steps => format!("in {}", wording::count(steps, "step")),
    };
    let kind = wording::violation(violation.kind);
    let shortest = if violation.shortest { "" } else { " (there may be a shorter way)" };
    wording::capital(&format!("{kind} under {}, {length}{shortest}", violation.method))
}

/// What was checked and how, and what the conditions say of it.
fn facts(report: &Checked) -> Vec<Fact> {
    let (options, link) = (&report.options, &report.options.link);
    let [model, controller] = model_facts(&report.model);
    vec![
        Fact::new("Asked", wording::property(options.method, options.require)),
        Fact::new("Link", wording::link(link.buffer, link.channels, link.shared.len(), link.half_duplex)),
        model,
        controller,
        Fact::new("Closed loop", wording::closed_loop(report)),
        Fact::lines("Exploration", wording::searches(report)),
        Fact::new("The paper", wording::prediction(report)),
        Fact::new("Guarantees", wording::guarantees(report)),
    ]
}

/// The result, safety and the guarantees.
fn highlights(report: &Checked) -> Vec<Highlight> {
    let safe = report.safety().map_or("not looked at", wording::safety::verdict);
    let looked = "Whether the plant keeps its requirements and keeps running: the question of desync verify.";
    let strongest = wording::strongest_guarantees(report);
    let (guaranteed, what) = match strongest.as_slice() {
        [] => ("Nothing".to_owned(), "No guarantee applies.".to_owned()),
        [(Require::Traces, methods), ..] => (format!("The same traces under {methods}"), "No new deadlock.".to_owned()),
        [(_, methods)] => (format!("Bisimilar under {methods}"), "For buffers of any size.".to_owned()),
        [(_, methods), (weaker, others), ..] => {
            (format!("Bisimilar under {methods}"), format!("Under {others}, {}.", wording::kept(*weaker)))
        }
    };
    let basis = match report.decided_by {
        Some(technique) if technique.basis() == Basis::Conditions => {
            format!("Decided by {}. {}", wording::technique(technique), confirmation(report))
        }
        Some(technique) => format!("Decided by {}.", wording::technique(technique)),
        None => "Neither proved nor refuted.".to_owned(),
    };
    vec![
        Highlight { label: "The result", answer: wording::capital(wording::verdict(report.verdict)), detail: basis },
        Highlight { label: "Safety", answer: wording::capital(safe), detail: looked.to_owned() },
        Highlight { label: "The conditions guarantee", answer: guaranteed, detail: what },
    ]
}

fn confirmation(report: &Checked) -> &'static str {
    let any = |outcome| report.searches.iter().any(|search| search.outcome == outcome);
    if any(SearchOutcome::Violation) {
        ""
    } else if any(SearchOutcome::Complete) {
        "A complete exploration confirms it."
    } else if report.searches.is_empty() {
        "Nothing was explored."
    } else {
        "Exploration agrees as far as it went."
    }
}
