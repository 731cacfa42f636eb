//! The verdict about unbounded buffers: sound techniques, cheapest first, until one decides.

mod budgets;
mod decision;
mod question;
mod rungs;
mod searches;

pub use decision::Decision;
pub use question::Ladder;
use question::Rank;
use searches::Searches;

use super::failure::Failure;
use super::findings::Technique;
use super::screening::Screening;
use crate::conditions::guarantees;
use crate::model::{Buffer, Method, Require};

/// How the conditions alone prove the property, if they do.
pub fn guaranteed(screening: &Screening, method: Method, require: Require) -> Option<Technique> {
    let Screening { scope, outcomes, guarantees } = screening;
    match guarantees.route(method, require) {
        Some(route) if route.tracking.is_none() => Some(Technique::Guarantee),
        _ if guarantees::is_one_sided(scope, outcomes, method) => Some(Technique::OneSided),
        route => route.map(|_| Technique::TrackingGuarantee),
    }
}

impl Ladder<'_> {
    pub fn decide(self) -> Result<Decision, Failure> {
        let (scope, guaranteed) = (&self.screening.scope, guaranteed(self.screening, self.method, self.require));
        let mut searches = Searches::new(self);
        if guaranteed.is_some() {
            if self.rank == Rank::Main && self.options.explore {
                searches.confirm();
            }
            if let Some(violation) = &searches.decision.violation {
                let (method, kind, steps) = (self.method, violation.kind, violation.steps.len());
                return Err(Failure::Internal(format!(
                    "exploration contradicts the guarantee for {method}: {kind:?} after {steps} steps"
                )));
            }
            return Ok(Decision { technique: guaranteed, stall: None, stall_free: true, ..searches.decision });
        }
        if self.options.explore {
            match scope.link.buffer {
                Buffer::Wire => searches.run(rungs::WIRES),
                Buffer::Queue | Buffer::Stack | Buffer::Bag => {
                    searches.run(rungs::UNBOUNDED);
                    if searches.decision.violation.is_none() && !searches.decision.stall_free {
                        searches.run(rungs::STALLS);
                    }
                }
            }
        }
        Ok(searches.decision)
    }
}
