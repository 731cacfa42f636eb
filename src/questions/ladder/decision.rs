//! What a climb of the ladder has found.

use crate::engines::buffered::Counterexample;
use crate::questions::findings::{SearchSummary, Technique, Verdict};

#[derive(Clone, Debug, Default)]
pub struct Decision {
    pub technique: Option<Technique>,
    /// With it the property is refuted; without it, a technique has proved it.
    pub violation: Option<Counterexample>,
    pub stall: Option<Counterexample>,
    pub stall_free: bool,
    pub searches: Vec<SearchSummary>,
    /// The most messages that each channel ever holds, if a search saw every state.
    pub peaks: Option<Vec<usize>>,
}

impl Decision {
    pub fn verdict(&self) -> Verdict {
        match (self.technique, &self.violation) {
            (None, _) => Verdict::Undecided,
            (Some(_), Some(_)) => Verdict::NotDesynchronisable,
            (Some(_), None) => Verdict::Desynchronisable,
        }
    }

    /// Whether the link can be recommended: under `--require traces`, no part of the plant may be stuck either.
    pub fn works(&self) -> bool {
        self.is_proved() && self.stall_free
    }

    pub fn is_proved(&self) -> bool {
        self.verdict() == Verdict::Desynchronisable
    }
}
