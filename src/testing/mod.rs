//! Seeded random models, plain twins of the fast algorithms, and the property tests that compare the two.

mod abstraction_tests;
mod backlog_tests;
mod comparison_tests;
mod condition_tests;
mod conformance;
mod equivalence;
mod kernel_search;
mod literal;
pub mod random;
mod random_cif;
mod random_network;
mod repair_tests;
mod repair_twin;
mod rung_shares;
mod safety_tests;
mod safety_twin;
mod starvation_tests;
mod verdict_tests;

use crate::analysis::findings::{Checked, Verification};
use crate::analysis::{self, CheckOptions, Failure, VerifyOptions};
use crate::model::Model;
use crate::search::Limits;

pub fn check(model: &Model, options: &CheckOptions, limits: &Limits) -> Result<Checked, Failure> {
    analysis::check(&model.clone().into(), options, limits)
}

pub fn verify(model: &Model, options: &VerifyOptions, limits: &Limits) -> Result<Verification, Failure> {
    analysis::verify(&model.clone().into(), options, limits)
}

/// The seeds of a property test: `quick` of them, times `DESYNC_TEST_SCALE` for a longer run.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    0..quick * std::env::var("DESYNC_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"))
}
