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

use crate::model::Model;
use crate::questions::findings::{Checked, Verification};
use crate::questions::{self, CheckOptions, Failure, VerifyOptions};
use crate::search::Limits;

pub fn check(model: &Model, options: &CheckOptions, limits: &Limits) -> Result<Checked, Failure> {
    questions::check(&model.clone().into(), options, limits)
}

pub fn verify(model: &Model, options: &VerifyOptions, limits: &Limits) -> Result<Verification, Failure> {
    questions::verify(&model.clone().into(), options, limits)
}

/// The seeds of a property test: `quick` of them, times `DESYNC_TEST_SCALE` for a longer run. `DESYNC_TEST_SEED`
/// picks a single one.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    let number = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect("a whole number"));
    number("DESYNC_TEST_SEED").map_or(0..quick * number("DESYNC_TEST_SCALE").unwrap_or(1), |seed| seed..seed + 1)
}
