//! Tells whether a supervisor still works when it talks to its plant through buffers.
//!
//! Read a [`Model`] with [`load`] or [`parse`]. Then [`verify`], [`repair()`], [`check`], [`advise`], [`explore`] and
//! [`export`] do what the commands of those names do. Their findings are typed values, and `render` gives what the
//! command prints. Any of them can be ended from another thread with [`Limits::cancel`].
//!
//! The default feature `cli` adds the command line. A library needs none of it.
//!
//! ```
//! use desync_analyser::{CheckOptions, Layout, Limits, Verdict, check, parse};
//!
//! let model = parse(
//!     "clamp.tcp",
//!     "plant Idle;
//!      supervisor S;
//!      Idle = clamp? . start? . done! . Idle + start? . 0;
//!      S = clamp! . start! . done? . S;",
//! )?;
//!
//! // With a queue for each event, `start` can overtake `clamp`.
//! let mut options = CheckOptions::default();
//! let report = check(&model, &options, &Limits::default())?;
//! assert_eq!(report.verdict, Verdict::NotDesynchronisable);
//! assert_eq!(serde_json::to_value(&report)?["witness"]["kind"], "deadlock");
//!
//! options.link.channels = Layout::Direction;
//! assert_eq!(check(&model, &options, &Limits::default())?.verdict, Verdict::Desynchronisable);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod api;
mod assembly;
#[cfg(feature = "cli")]
mod atomic_file;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod conditions;
#[cfg(feature = "cli")]
mod corpus;
mod design;
mod engines;
mod export;
mod formats;
mod model;
mod questions;
mod report;
mod search;
mod semantics;
mod system;
#[cfg(test)]
mod testing;
mod unfold;

pub use api::{advise, check, explore, export, load, load_within, parse, repair, synth, verify};
pub use assembly::{Loaded as Model, ModelFiles};
pub use conditions::Condition;
pub use engines::buffered::ViolationKind;
pub use export::{ExportOptions, Language};
pub use formats::SupervisorFormat;
pub use model::{
    Action, Buffer, Controller, InputError, Layout, Limit, LinkOptions, Method, Place, Require, Side, Warning,
};
pub use questions::findings::{
    Advice, Cause, ConditionResult, ConditionWitness, Equivalences, Exploration, Position, Recommendation, Remedy,
    Repair, RepairOutcome, RequirementStanding, RequirementStatus, Run, RunStep, SafeLink, Safety, SafetyFault,
    SlowResponse, Verdict, Verification, Violation,
};
pub use questions::{Acknowledge, CheckOptions, Engine, ExploreOptions, Failure, RepairOptions, VerifyOptions};
pub use report::{Format, Report};
pub use search::Limits;
pub use semantics::FaultKind;
