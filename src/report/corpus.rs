//! The result of `corpus`, as plain data. Its serialised form is the JSON output, which is read back to merge shards.

use serde::{Deserialize, Serialize, Serializer};

use super::check_report::Report;
use super::document::Tone;
use super::text::{bare, quoted};
use super::wording::{self, count, number};
use crate::model::Place;
use crate::questions::Failure;
use crate::questions::findings::{
    BrokenRequirement, Checked, Hindrance, RequirementStatus, Safety, SafetyNote, Standing, Verdict, Verification,
};

/// Of those that came before an error, which they may explain.
const WARNINGS_SHOWN: usize = 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CorpusResult {
    pub schema: u32,
    /// `None` for a whole corpus.
    pub shard: Option<Shard>,
    /// In the order in which they are reported.
    pub models: Vec<ModelResult>,
    /// The paths of snapshots that belong to no model.
    pub orphans: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Counted from 1.
    pub index: usize,
    pub count: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModelResult {
    pub name: String,
    #[serde(flatten)]
    pub outcome: Outcome,
    /// How M2 stands, whatever the verdict. This and the next two are `None` with an error, and in an older shard.
    pub m2: Option<Standing>,
    #[serde(serialize_with = "with_sentences")]
    pub verification: Option<Verification>,
    /// Why there is no verification.
    pub not_verified: Option<Hindrance>,
    pub snapshot: SnapshotStatus,
    pub older_snapshot: Option<OlderSnapshot>,
}

fn with_sentences<S: Serializer>(found: &Option<Verification>, serializer: S) -> Result<S::Ok, S::Error> {
    found.as_ref().map(super::json::verification).serialize(serializer)
}

/// A snapshot that was compared on the lines of its own format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OlderSnapshot {
    pub format: u64,
    /// Today's lines for what it leaves undecided or uncounted.
    pub now_decided: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Report(Box<Report>),
    Error(ModelError),
}

/// Why a model has no report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ModelError {
    /// What is wrong and what to do, without the place.
    pub message: String,
    pub place: Option<Place>,
    /// The fault is in `desync`, not in the input.
    pub internal: bool,
}

impl ModelError {
    pub(super) fn text(&self) -> String {
        let place = self.place.as_ref().map_or(String::new(), |place| format!("{place}: "));
        super::text::verbatim(&(place + &self.message))
    }
}

impl From<Failure> for ModelError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Input(error) => {
                let doubts: String =
                    error.warnings.iter().take(WARNINGS_SHOWN).map(|it| format!(" (warning: {it})")).collect();
                Self {
                    message: format!("{}; {}{doubts}", error.message, error.remedy),
                    place: error.place,
                    internal: false,
                }
            }
            Failure::Internal(_) => Self { message: failure.to_string(), place: None, internal: true },
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "kebab-case")]
pub enum SnapshotStatus {
    Matches,
    /// With a unified diff from the stored snapshot to the new one.
    Differs {
        diff: String,
    },
    Missing,
    /// Stored just now. The diff is empty where there was none before.
    Blessed {
        diff: String,
    },
    /// There was no result to compare or store.
    NotCompared,
}

impl SnapshotStatus {
    pub fn passes(&self) -> bool {
        matches!(self, Self::Matches | Self::Blessed { .. })
    }

    pub(super) fn word(&self) -> &'static str {
        match self {
            Self::Matches => "matches",
            Self::Differs { .. } => "differs",
            Self::Missing => "missing",
            Self::Blessed { .. } => "stored",
            Self::NotCompared => "not compared",
        }
    }

    pub(super) fn diff(&self) -> Option<&str> {
        match self {
            Self::Differs { diff } | Self::Blessed { diff } if !diff.is_empty() => Some(diff),
            _ => None,
        }
    }
}

impl ModelResult {
    /// The verdict for an overview, followed by what it must not be read without.
    pub(super) fn verdict(&self) -> (Tone, Vec<String>) {
        let Some(report) = &self.verified_report() else { return (Tone::Bad, vec!["error".to_owned()]) };
        let mut words = vec![wording::verdict(report.verdict).to_owned()];
        if let Some(other) = &report.other_side {
            words.extend(match other.standing {
                Standing::Bisimilar | Standing::TracesOnly => None,
                Standing::Fails => Some(format!("but {} fails", other.method)),
                Standing::NotBisimilar | Standing::Undecided => Some(format!("but {} is open", other.method)),
            });
        }
        words.extend(report.stall.as_ref().map(|_| "but can stall".to_owned()));
        words.extend(report.requirement_fails().then(|| "requirement fails".to_owned()));
        (if report.requirement_fails() { Tone::Bad } else { super::outline::check::tone(report) }, words)
    }

    /// The verdict of `verify` for an overview.
    pub(super) fn safety(&self) -> (Tone, &'static str) {
        match (&self.verification, &self.not_verified) {
            (Some(found), _) => (super::outline::verify::tone(found.verdict), wording::safety::verdict(found.verdict)),
            (None, Some(Hindrance::Link)) => (Tone::Open, "link not covered"),
            (None, Some(Hindrance::CannotMove)) => (Tone::Open, "cannot move"),
            (None, Some(Hindrance::Unwatchable { .. })) => (Tone::Open, "cannot be watched"),
            (None, None) => (Tone::Open, "not run"),
        }
    }

    /// The same in a sentence. `None` where `verify` was not asked.
    pub(super) fn safety_summary(&self) -> Option<String> {
        let why = match (&self.verification, &self.not_verified) {
            (Some(found), _) => return Some(wording::safety::summary(found)),
            (None, Some(Hindrance::Link)) => "verify covers only queues and bags in full duplex".to_owned(),
            (None, Some(Hindrance::CannotMove)) => "the closed loop cannot move".to_owned(),
            (None, Some(Hindrance::Unwatchable { requirement })) => format!(
                "the requirement {} cannot be watched. desync verify says why, and the key allow leaves it out",
                quoted(requirement)
            ),
            (None, None) => return None,
        };
        Some(format!("There is no verdict on safety: {why}."))
    }

    /// What is decided now, and open in an older snapshot that matches.
    pub(super) fn note(&self) -> Option<String> {
        let older =
            self.older_snapshot.as_ref().filter(|older| self.snapshot.passes() && !older.now_decided.is_empty())?;
        let lines: Vec<_> = older.now_decided.iter().map(|line| quoted(line)).collect();
        Some(format!(
            "The snapshot of {} leaves open what is decided now: {}.",
            bare(&self.name),
            wording::joined(lines)
        ))
    }

    /// The report with the answer of `verify` in the place of its own short look, which knows no `slow`, `allow` or
    /// `deploy`, and so might contradict it.
    pub(super) fn verified_report(&self) -> Option<Checked> {
        let mut report = self.report()?.clone();
        if let Some(found) = &self.verification {
            let broken = found.requirements.iter().filter(|it| it.status == RequirementStatus::Broken);
            let broken =
                broken.map(|it| BrokenRequirement { name: it.name.clone(), place: it.place.clone() }).collect();
            let mut faults: Vec<_> = found.faults.iter().map(|fault| fault.kind).collect();
            faults.dedup();
            report.safety = Some(SafetyNote { verdict: found.verdict, faults, broken, open: found.open.clone() });
        }
        Some(report)
    }

    pub fn report(&self) -> Option<&Checked> {
        match &self.outcome {
            Outcome::Report(report) => Some(&report.found),
            Outcome::Error(_) => None,
        }
    }

    pub fn error(&self) -> Option<&ModelError> {
        match &self.outcome {
            Outcome::Report(_) => None,
            Outcome::Error(error) => Some(error),
        }
    }
}

impl CorpusResult {
    /// Every model has its snapshot, and every snapshot its model.
    pub fn passes(&self) -> bool {
        self.orphans.is_empty() && self.models.iter().all(|model| model.snapshot.passes())
    }

    /// Snapshots that match get no tick and no green unless every model is safe.
    pub(super) fn tone(&self) -> Tone {
        match Tone::of(Some(self.passes())) {
            Tone::Good if self.with_safety(Some(Safety::Safe)) < self.models.len() => Tone::Caution,
            tone => tone,
        }
    }

    /// How many models that were checked have this verdict of `verify`, or none.
    fn with_safety(&self, verdict: Option<Safety>) -> usize {
        let checked = self.models.iter().filter(|model| model.report().is_some());
        checked.filter(|model| model.verification.as_ref().map(|found| found.verdict) == verdict).count()
    }

    /// The whole result in a few words.
    pub(super) fn title(&self) -> String {
        let are = |models: usize| format!("{} {}", count(models, "model"), if models == 1 { "is" } else { "are" });
        let (unsafe_ones, safe_ones) = (self.with_safety(Some(Safety::Unsafe)), self.with_safety(Some(Safety::Safe)));
        let lead = "The snapshots match, but";
        match self.tone() {
            Tone::Good => "The corpus passes".to_owned(),
            Tone::Bad => "The corpus fails".to_owned(),
            Tone::Caution | Tone::Open if unsafe_ones > 0 => format!("{lead} {} unsafe", are(unsafe_ones)),
            Tone::Caution | Tone::Open => format!("{lead} {} not shown to be safe", are(self.models.len() - safe_ones)),
        }
    }

    /// How many models got each verdict of `verify`, in one sentence. `None` where none was checked.
    pub(super) fn safety_census(&self) -> Option<String> {
        let parts = [
            (self.with_safety(Some(Safety::Safe)), "safe"),
            (self.with_safety(Some(Safety::Unsafe)), "unsafe"),
            (self.with_safety(Some(Safety::Undecided)), "undecided"),
            (self.with_safety(None), "not verified"),
        ];
        let parts: Vec<_> =
            parts.iter().filter(|part| part.0 > 0).map(|(models, word)| format!("{} {word}", number(models))).collect();
        (!parts.is_empty()).then(|| format!("By verify: {}.", parts.join(", ")))
    }

    /// About the snapshots of format 1.
    pub(super) fn notes(&self) -> Vec<String> {
        let mut notes: Vec<_> = self.models.iter().filter_map(ModelResult::note).collect();
        let older = self.models.iter().filter(|model| model.older_snapshot.is_some()).count();
        if older > 0 {
            let (some, has) = (count(older, "snapshot"), if older == 1 { "has" } else { "have" });
            notes.push(format!("{some} {has} format 1, which records neither M2 nor verify; --bless upgrades that."));
        }
        notes
    }

    pub(super) fn needs_blessing(&self) -> bool {
        let stale =
            |model: &ModelResult| matches!(model.snapshot, SnapshotStatus::Differs { .. } | SnapshotStatus::Missing);
        !self.orphans.is_empty() || self.models.iter().any(stale)
    }

    /// How the snapshots stand, in one sentence.
    pub(super) fn headline(&self) -> String {
        let tally = |word: &str| self.models.iter().filter(|model| model.snapshot.word() == word).count();
        let parts = [
            (tally("differs"), "snapshot differs", "snapshots differ"),
            (tally("missing"), "snapshot is missing", "snapshots are missing"),
            (self.orphans.len(), "snapshot has no model", "snapshots have no model"),
            (tally("not compared"), "model could not be checked", "models could not be checked"),
            (tally("stored"), "snapshot was stored", "snapshots were stored"),
            (tally("matches"), "snapshot matches", "snapshots match"),
        ];
        let parts: Vec<_> = parts
            .into_iter()
            .filter(|(number, ..)| *number > 0)
            .map(|(number, one, many)| format!("{number} {}", if number == 1 { one } else { many }))
            .collect();
        let shard = self.shard.map(|shard| format!("Shard {} of {}: ", shard.index, shard.count)).unwrap_or_default();
        if parts.is_empty() { format!("{shard}0 models.") } else { format!("{shard}{}.", parts.join(", ")) }
    }

    /// How many models got each verdict, in one sentence.
    pub(super) fn census(&self) -> String {
        let tally = |verdict| self.models.iter().filter(|m| m.report().map(|report| report.verdict) == verdict).count();
        let parts = [
            (tally(Some(Verdict::Desynchronisable)), "desynchronisable"),
            (tally(Some(Verdict::NotDesynchronisable)), "not desynchronisable"),
            (tally(Some(Verdict::Undecided)), "undecided"),
            (tally(None), "with an error"),
        ];
        let parts: Vec<_> = parts.iter().filter(|part| part.0 > 0).map(|(n, word)| format!("{n} {word}")).collect();
        let colon = if parts.is_empty() { "" } else { ": " };
        format!("{}{colon}{}.", count(self.models.len(), "model"), parts.join(", "))
    }
}
