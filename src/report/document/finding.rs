//! One thing that was found: its evidence for people, and what it counts as for programs.

use serde::Serialize;

use crate::model::Place;
use crate::questions::findings::{InLockstep, Neighbourhood, Run};
use crate::report::wording::sentence;

/// How a finding stands, which sets its mark and its colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tone {
    Bad,
    /// Worth a look, but it does not fail the command.
    Caution,
    #[default]
    Open,
    Good,
}

impl Tone {
    pub const ALL: [Self; 4] = [Self::Bad, Self::Caution, Self::Open, Self::Good];

    pub fn of(holds: Option<bool>) -> Self {
        holds.map_or(Self::Open, |holds| if holds { Self::Good } else { Self::Bad })
    }

    pub fn of_diff_line(line: &str) -> Option<Self> {
        line.starts_with(['+', '-']).then(|| Self::of(Some(line.starts_with('+'))))
    }

    pub fn mark(self) -> &'static str {
        match self {
            Self::Good => "✓",
            Self::Bad => "✗",
            Self::Caution => "!",
            Self::Open => "?",
        }
    }
}

#[derive(Clone, Default)]
pub struct Finding<'a> {
    /// The stable name of its kind, which is also its rule in SARIF.
    pub id: &'static str,
    pub tone: Tone,
    pub prominence: Prominence,
    pub title: String,
    /// Where it happens and what happens there. Empty when the title says it all.
    pub story: String,
    pub remedy: Option<String>,
    pub place: Option<Place>,
    pub run: Option<&'a Run>,
    /// A few words on the last step of the run.
    pub last_step: Option<&'static str>,
    /// What should have happened instead.
    pub in_lockstep: Option<&'a InLockstep>,
    /// The states around it, and the component whose own states they are.
    pub graph: Option<(&'a Neighbourhood, Option<&'a str>)>,
    pub test: Option<Test>,
    pub alert: Option<Alert>,
}

/// How a finding ranks among those of its list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Prominence {
    /// The one to read first.
    Lead,
    #[default]
    Normal,
    /// Another has much the same story, so this one's is left out where room is short.
    Repeat,
}

/// A finding as a test case of a CI server.
#[derive(Clone)]
pub struct Test {
    pub name: String,
    pub status: TestStatus,
    /// The line that defines the case.
    pub place: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestStatus {
    Passed,
    Failure,
    Error,
    Skipped,
}

/// A finding as a result of code scanning.
#[derive(Clone)]
pub struct Alert {
    pub level: Level,
    /// They are read without the rest of the report.
    pub lines: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Note,
    Warning,
    Error,
    /// This and the next two are for what is listed however it stands. This one is an error.
    Fail,
    Open,
    Pass,
}

impl<'a> Finding<'a> {
    pub fn new(id: &'static str, tone: Tone, title: impl Into<String>) -> Self {
        Self { id, tone, title: title.into(), ..Self::default() }
    }

    /// The run, unless it has no step to draw.
    pub fn steps(&self) -> Option<&'a Run> {
        self.run.filter(|run| !run.steps.is_empty())
    }

    /// Makes it a test case that passes, fails or is skipped by its tone.
    pub fn tested(self, name: impl Into<String>) -> Self {
        let status = match self.tone {
            Tone::Good => TestStatus::Passed,
            Tone::Bad => TestStatus::Failure,
            Tone::Caution | Tone::Open => TestStatus::Skipped,
        };
        self.tested_as(name, status)
    }

    pub fn tested_as(self, name: impl Into<String>, status: TestStatus) -> Self {
        Self { test: Some(Test { name: name.into(), status, place: None }), ..self }
    }

    /// Makes it an alert with its title, its story and its remedy.
    pub fn alerting(self, level: Level) -> Self {
        let lines = [sentence(&self.title), self.story.clone()].into_iter().chain(self.remedy.clone()).collect();
        self.alerting_with(level, lines)
    }

    pub fn alerting_with(self, level: Level, lines: Vec<String>) -> Self {
        Self { alert: Some(Alert { level, lines }), ..self }
    }
}
