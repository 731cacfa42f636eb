//! The result of `advise`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{BufferSize, ConditionWitness, ModelSummary, SafeLink, SafetyNote, Standing, Technique};
use crate::conditions::Condition;
use crate::model::{LinkOptions, Method, Place, Require, Stop, Warning};

/// Which link would work.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Advice {
    pub(crate) schema: u32,
    pub(crate) method: Method,
    pub(crate) require: Require,
    /// The least demanding link over which `verify` says safe. It may be the link as given.
    pub safe: Option<SafeLink>,
    /// How the link as given stands under `verify`, unless that does not cover it.
    pub(crate) safety: Option<SafetyNote>,
    /// The least demanding link that meets the request.
    pub recommended: Option<Recommendation>,
    /// When none does: the strongest property that some link does meet.
    pub fallback: Option<Recommendation>,
    /// When none does: what to change in the model.
    pub(crate) changes: Vec<Change>,
    /// Least demanding first.
    pub(crate) links: Vec<LinkRow>,
    /// Every link is refuted, so no limit stands in the way of a recommendation.
    pub all_refuted: bool,
    /// Under `--require traces`, where none is recommended: a link that keeps the traces, but lets a part stall.
    pub(crate) stalling: Option<Stalling>,
    pub(crate) max_bound: usize,
    pub(crate) stopped: Option<Stop>,
    pub(crate) model: ModelSummary,
    /// The link as given.
    pub(crate) link: LinkOptions,
    /// Those of the model first.
    pub warnings: Vec<Warning>,
}

/// A link, and what it gives.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Recommendation {
    /// With these arguments, `desync check` says desynchronisable.
    pub args: Vec<String>,
    /// The link that they describe.
    pub options: LinkOptions,
    pub(crate) link: LinkKind,
    /// Which steps are compared.
    pub method: Method,
    /// How closely they match.
    pub require: Require,
    pub(crate) decided_by: Technique,
    /// Per channel. `None` where no finite buffer is enough, or none is known to be.
    pub buffer_sizes: BTreeMap<String, Option<usize>>,
    pub(crate) buffers: Vec<BufferSize>,
    /// How it stands under `verify`, after a short look.
    pub(crate) safety: SafetyNote,
    /// The controller runs a copy of the plant.
    pub(crate) tracking: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum LinkKind {
    AsGiven,
    SharedQueues,
    /// Fewer events share a queue than in the link as given.
    SplitChannels,
    OneQueueEachWay,
    HalfDuplex,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LinkRow {
    pub link: LinkKind,
    pub args: Vec<String>,
    pub methods: BTreeMap<Method, Standing>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Change {
    /// The failed condition that calls for it.
    pub condition: Condition,
    pub place: Option<Place>,
    pub witness: ConditionWitness,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Stalling {
    pub link: LinkKind,
    pub args: Vec<String>,
    /// The event that may never come.
    pub event: String,
}
