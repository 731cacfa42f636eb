//! The three questions that a corpus asks of each model: that of `check`, M2, and that of `verify`.

use super::discovery::Entry;
use crate::assembly::{self, Purpose};
use crate::formats::Disk;
use crate::model::{Limit, Method, Model, Place};
use crate::questions::findings::{Checked, Hindrance, Safety, Standing, Verdict, Verification};
use crate::questions::{self, Failure};
use crate::search::Limits;

pub struct Answers {
    pub report: Checked,
    pub m2: Standing,
    pub verification: Result<Verification, Hindrance>,
    /// The requirements that are called by their file and line, in the order of the model.
    pub unnamed: Vec<String>,
    /// The clock, the user or the memory cut a search short, so another run might find more.
    pub cut_short: bool,
}

impl Answers {
    /// `limits` gives those of one stage.
    pub fn find(entry: &Entry, limits: impl Fn() -> Limits) -> Result<Self, Failure> {
        let form = entry.options.engine.form();
        let model = assembly::open(&entry.files, &Disk, (Purpose::Requirements, form), &limits())?;
        let mut report = questions::check(&model, &entry.options, &limits())?;
        let hindrance = questions::hindrance(model.outline(), &entry.verify, report.cannot_move)?;
        // `check` is about the model's own supervisor.
        report.model.origin.deploy = None;
        let mut cut_short = is_check_cut_short(&report);

        let (m2, limit) = match m2_as_checked(&report) {
            Some(standing) => (standing, None),
            None => questions::standing(&model, Method::M2, &entry.options, &limits())?,
        };
        cut_short |= limit.is_some();

        let verification = match hindrance {
            Some(hindrance) => Err(hindrance),
            None => Ok(questions::verify(&model, &entry.verify, &limits())?),
        };
        cut_short |= verification.as_ref().is_ok_and(|found| is_verify_cut_short(found, &report));
        Ok(Self { report, m2, verification, unnamed: unnamed(model.outline()), cut_short })
    }

    /// Whether something is open that more memory might have decided, though no search says so.
    pub fn has_gaps(&self) -> bool {
        let report = &self.report;
        report.closed_loop.is_none()
            || report.conditions.iter().any(|condition| condition.holds.is_none())
            || report.requirement.as_ref().is_some_and(|requirement| requirement.holds.is_none())
            || self.is_safety_open()
    }

    pub fn is_decided(&self) -> bool {
        self.report.verdict != Verdict::Undecided && self.m2 != Standing::Undecided && !self.is_safety_open()
    }

    fn is_safety_open(&self) -> bool {
        self.verification.as_ref().is_ok_and(|found| found.verdict == Safety::Undecided)
    }
}

/// Where `check` has settled it, so that a longer look could not change it.
fn m2_as_checked(report: &Checked) -> Option<Standing> {
    let other = report.other_side.as_ref().filter(|other| other.method == Method::M2)?;
    Some(other.standing).filter(|standing| matches!(standing, Standing::Bisimilar | Standing::Fails))
}

fn is_check_cut_short(report: &Checked) -> bool {
    report.stopped.is_some()
        || report.searches.iter().any(|search| search.limit == Some(Limit::Memory))
        || report.closed_loop_limit == Some(Limit::Memory)
}

fn is_verify_cut_short(found: &Verification, report: &Checked) -> bool {
    found.stopped.is_some()
        || found.searches.iter().any(|search| search.limit == Some(Limit::Memory))
        || found.closed_loop.is_none() && report.closed_loop.is_some()
}

fn unnamed(model: &Model) -> Vec<String> {
    // The instance or a number may follow the line.
    let is_called_by = |name: &str, place: &Place| {
        let rest = name.strip_prefix(&format!("{}:{}", place.file_name(), place.line));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
    };
    model.requirements.iter().filter(|it| is_called_by(&it.name, &it.place)).map(|it| it.name.clone()).collect()
}
