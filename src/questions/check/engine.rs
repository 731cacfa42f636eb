//! What `check` asks of an engine.

use crate::conditions::Condition;
use crate::model::{Limit, Method, Require, Step};
use crate::questions::Engine;
use crate::questions::failure::Failure;
use crate::questions::findings::{
    ClosedLoopSummary, ConditionResult, ModelSummary, Remedy, RequirementResult, SafetyNote, Violation,
};
use crate::questions::ladder::Decision;
use crate::questions::screening::Screening;

/// How much a question may spend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rank {
    Main,
    /// It gets less of everything, and no confirmation.
    Aside,
    /// It gets less still if the model is small, since it only adds a remark to a report.
    Brief,
}

/// A decision, with its witnesses replayed.
#[derive(Default)]
pub struct Decided {
    pub decision: Decision,
    pub witness: Option<Violation>,
    pub stall: Option<Violation>,
}

/// What a report says of the model, whatever the link.
pub struct Setting {
    pub engine: Engine,
    pub model: ModelSummary,
    pub closed_loop: Option<ClosedLoopSummary>,
    pub closed_loop_limit: Option<Limit>,
    pub cannot_move: bool,
    pub requirement: Option<RequirementResult>,
}

pub trait CheckEngine {
    fn screening(&self) -> &Screening<'_>;

    fn setting(&self) -> Result<Setting, Failure>;

    fn condition(&self, condition: Condition) -> Result<ConditionResult, Failure>;

    fn decide(&self, method: Method, require: Require, rank: Rank) -> Result<Decided, Failure>;

    /// `runs` are witnesses that are at hand, and that may break a requirement.
    fn safety(&self, runs: &[&[Step]]) -> Result<SafetyNote, Failure>;

    /// The options that make the loop desynchronisable. Each failed condition gets those that address it.
    fn remedies(&self, conditions: &mut [ConditionResult]) -> Result<Vec<Remedy>, Failure>;
}
