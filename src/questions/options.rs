//! What an analysis is asked.

use serde::{Deserialize, Serialize};

use super::bounds::USUAL_BOUND;
use crate::model::{LinkOptions, Method, Require, args, event_list};

/// How the conditions are decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// Explicit while the closed loop can be enumerated; then symbolic, or modular for plain automata
    #[default]
    Auto,
    /// On the enumerated closed loop
    Explicit,
    /// On small groups of components, without building the closed loop
    Modular,
    /// On decision diagrams, with variables and guards as written
    Symbolic,
}

/// The question that `check` answers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The buffers between plant and supervisor.
    pub link: LinkOptions,
    /// Which steps are compared.
    pub method: Method,
    /// How closely they must match.
    pub require: Require,
    /// Bounds from 1 to this are explored until one decides.
    pub max_bound: usize,
    /// While `max_bound` has its default, higher bounds follow for as long as the searches stay small.
    #[serde(default)]
    pub raise_bound: bool,
    /// Without it, only the conditions can decide.
    pub explore: bool,
    /// The states spent on confirming a guarantee. Under the default, a small loop that fills any buffer gets fewer.
    pub confirm_states: usize,
    /// How the conditions are decided.
    pub engine: Engine,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            link: LinkOptions::default(),
            method: Method::default(),
            require: Require::default(),
            max_bound: USUAL_BOUND,
            raise_bound: true,
            explore: true,
            confirm_states: 2_000_000,
            engine: Engine::default(),
        }
    }
}

impl CheckOptions {
    /// The method and the property, where they are not the defaults.
    pub(crate) fn property_args(&self) -> Vec<String> {
        [args::unless_default("--method", self.method), args::unless_default("--require", self.require)].concat()
    }
}

/// The loop that `explore` counts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExploreOptions {
    /// The buffers between plant and supervisor.
    pub link: LinkOptions,
    /// The most messages that a buffer holds; at least 1.
    pub bound: usize,
    /// `None` compares under all four.
    pub method: Option<Method>,
}

impl Default for ExploreOptions {
    fn default() -> Self {
        Self { link: LinkOptions::default(), bound: 2, method: None }
    }
}

/// The question that `verify` answers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// The buffers between plant and supervisor: queues or bags, in full duplex.
    pub link: LinkOptions,
    /// Comma-separated lists of the responses that never come while another message is travelling.
    pub slow: Vec<String>,
    /// The kinds of fault to accept, and the requirements to leave out, by name.
    pub allow: Vec<String>,
    /// Bounds from 1 to this are explored until one is enough.
    pub max_bound: usize,
    /// While `max_bound` has its default, higher bounds follow for as long as the searches stay small.
    #[serde(default)]
    pub raise_bound: bool,
    /// How the conditions are decided.
    pub engine: Engine,
    /// Looks for options with which the loop is safe, if it is not.
    pub remedies: bool,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        let CheckOptions { link, max_bound, raise_bound, engine, .. } = CheckOptions::default();
        Self { link, slow: Vec::new(), allow: Vec::new(), max_bound, raise_bound, engine, remedies: true }
    }
}

/// The commands that the plant acknowledges to a repaired supervisor.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Acknowledge {
    /// None if the plant keeps every event without, and otherwise those without which it loses a transition.
    #[default]
    Auto,
    /// No command.
    None,
    /// Every command.
    All,
    /// A comma-separated list of them.
    #[serde(untagged)]
    Commands(String),
}

impl Acknowledge {
    /// The value of `--acknowledge`. A command of the same name as a keyword is followed by a comma.
    pub(crate) fn parse(text: &str) -> Self {
        let mut keywords = [Self::Auto, Self::None, Self::All].into_iter();
        keywords.find(|keyword| args::word(keyword).eq_ignore_ascii_case(text)).unwrap_or(Self::Commands(text.into()))
    }

    pub(crate) fn of(commands: &[String]) -> Self {
        let list = event_list::write(commands.iter().map(String::as_str));
        match Self::parse(&list) {
            Self::Commands(list) => Self::Commands(list),
            Self::Auto | Self::None | Self::All => Self::Commands(list + ","),
        }
    }
}

/// The repair that is asked for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RepairOptions {
    /// The buffers between plant and supervisor: queues or bags, in full duplex.
    pub link: LinkOptions,
    /// Comma-separated lists of the responses that never come while another message is travelling.
    pub slow: Vec<String>,
    /// The kinds of fault to accept, and the requirements to leave out, by name.
    pub allow: Vec<String>,
    /// The most commands that may be on their way; from 1 to 16.
    pub window: usize,
    /// The commands that the plant acknowledges.
    pub acknowledge: Acknowledge,
    /// How the repair is found.
    pub engine: Engine,
}

impl Default for RepairOptions {
    fn default() -> Self {
        let VerifyOptions { link, slow, allow, engine, .. } = VerifyOptions::default();
        Self { link, slow, allow, window: 2, acknowledge: Acknowledge::default(), engine }
    }
}

impl RepairOptions {
    /// Those that `verify` has too, without the engine.
    pub(crate) fn question_args(&self) -> Vec<String> {
        let mut words = self.link.args();
        words.extend(self.slow.iter().flat_map(|list| args::option("--slow", list)));
        words.extend(self.allow.iter().flat_map(|name| args::option("--allow", name)));
        words
    }

    /// The rest of those that are not the defaults.
    pub(crate) fn method_args(&self) -> Vec<String> {
        let window = (self.window != Self::default().window).then(|| args::option("--window", self.window.to_string()));
        [window.unwrap_or_default(), args::unless_default("--acknowledge", self.acknowledge.clone())].concat()
    }

    pub(crate) fn args(&self) -> Vec<String> {
        [self.question_args(), self.method_args(), args::unless_default("--engine", self.engine)].concat()
    }
}
