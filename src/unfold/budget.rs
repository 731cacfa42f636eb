//! Bounds on time and memory: a few lines with variables can describe more states than any machine holds.

use crate::design::caps;
use crate::model::{InputError, Limit, Place, Stage, Stop, brief};
use crate::search::Limits;

/// What is left, for the whole file.
#[derive(Clone)]
pub struct Budget {
    pub steps: usize,
    pub bytes: usize,
    limits: Limits,
}

#[derive(Clone, Copy)]
pub enum Exhausted {
    /// No run would unfold so much.
    Cap,
    Limit(Limit),
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self {
            steps: caps::UNFOLDING_STEPS,
            bytes: caps::UNFOLDING_BYTES.min(limits.max_memory),
            limits: limits.clone(),
        }
    }

    /// Another budget under the same limits.
    pub fn share(&self, steps: usize, bytes: usize) -> Self {
        Self { steps, bytes: bytes.min(self.limits.max_memory), limits: self.limits.clone() }
    }

    #[inline]
    pub fn work(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.steps = self.steps.checked_sub(steps).ok_or(Exhausted::Cap)?;
        self.limits.monitor.stopped().map_or(Ok(()), |limit| Err(Exhausted::Limit(limit)))
    }

    /// For steps that each hash or allocate.
    pub fn slow_work(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.work(steps.saturating_mul(8))
    }

    pub fn keep(&mut self, bytes: usize) -> Result<(), Exhausted> {
        let full = if self.limits.max_memory < caps::UNFOLDING_BYTES {
            Exhausted::Limit(Limit::Memory)
        } else {
            Exhausted::Cap
        };
        self.bytes = self.bytes.checked_sub(bytes).ok_or(full)?;
        Ok(())
    }
}

impl Exhausted {
    pub fn at(self, name: &str, place: &Place) -> InputError {
        let remedy = "narrow the ranges, or split its guards into conditions that each read fewer automata";
        match self {
            Self::Cap => {
                let message = format!(
                    "`{name}`, with the variables and locations that it reads, is too large to unfold into states"
                );
                InputError::at(place.clone(), message, remedy).beyond_engine()
            }
            Self::Limit(limit) => {
                let error = InputError::stopped(Stop { limit, stage: Stage::Unfolding }, Some(place.clone()));
                InputError { message: format!("{}, at `{}`", error.message, brief(name)), ..error }
            }
        }
    }
}
