//! The result of `explore`.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::model::{Buffer, Layout, Limit, Method};

/// The buffered loop at one bound.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Exploration {
    pub(crate) schema: u32,
    pub(crate) buffer: Buffer,
    pub(crate) bound: usize,
    pub(crate) channels: Layout,
    pub(crate) half_duplex: bool,
    /// Of the buffered loop itself.
    pub states: usize,
    /// Likewise.
    pub transitions: u64,
    /// Some send was held back.
    pub bound_reached: bool,
    /// States with no step.
    pub stuck_states: u64,
    /// How it compares with the closed loop.
    pub methods: BTreeMap<Method, Equivalences>,
    /// What ended a search early. The counts may then be only those seen so far.
    pub limit: Option<Limit>,
}

/// Each is `None` where a limit left it open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Equivalences {
    /// Branching bisimilar.
    pub branching: Option<bool>,
    /// The same weak traces.
    pub weak_trace: Option<bool>,
}
