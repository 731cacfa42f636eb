//! Seeded random models, plain twins of the fast algorithms, and the property tests that compare the two.

mod abstraction_tests;
mod backlog_tests;
mod comparison_tests;
mod condition_tests;
mod equivalence;
mod literal;
pub mod random;
mod random_network;
mod repair_tests;
mod repair_twin;
mod rung_shares;
mod safety_tests;
mod safety_twin;
mod starvation_tests;
mod symbolic_tests;
mod verdict_tests;

/// The seeds of a property test: `quick` of them, times `DESYNC_TEST_SCALE` for a longer run.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    0..quick * std::env::var("DESYNC_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"))
}
