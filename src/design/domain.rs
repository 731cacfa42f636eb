//! The values that a variable can take.

use std::sync::Arc;

use super::caps;
use crate::model::{InputError, Place};

/// The values of a variable.
#[derive(Clone, Debug)]
pub struct Domain(Values);

#[derive(Clone, Debug)]
enum Values {
    Range(i64, i64),
    /// Sorted by value.
    Named(Arc<[(i64, String)]>),
}

impl Domain {
    /// Both ends are included. Refuses an empty range, and one past the limit.
    pub fn range(low: i64, high: i64, place: &Place) -> Result<Self, InputError> {
        let refuse = |what: String, remedy| Err(InputError::at(place.clone(), what, remedy));
        match i128::from(high) - i128::from(low) + 1 {
            ..=0 => refuse(format!("the range {low}..{high} is empty"), "put the lower bound first"),
            size if size > caps::RANGE as i128 => {
                refuse(format!("the range {low}..{high} has more than {} values", caps::RANGE), "narrow the range")
            }
            _ => Ok(Self(Values::Range(low, high))),
        }
    }

    /// The indices of so many locations.
    pub(super) fn indices(count: usize) -> Self {
        Self(Values::Range(0, count as i64 - 1))
    }

    /// An enumeration. The reader picks the numbers, so that variables can share literals.
    pub fn named(values: impl IntoIterator<Item = (i64, String)>) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort();
        values.dedup_by_key(|value| value.0);
        Self(Values::Named(values.into()))
    }

    pub fn size(&self) -> usize {
        match &self.0 {
            Values::Range(low, high) => (high - low + 1) as usize,
            Values::Named(values) => values.len(),
        }
    }

    pub fn value(&self, index: usize) -> i64 {
        match &self.0 {
            Values::Range(low, _) => low + index as i64,
            Values::Named(values) => values[index].0,
        }
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        (0..self.size()).map(|index| self.value(index))
    }

    pub fn index_of(&self, value: i64) -> Option<usize> {
        match &self.0 {
            Values::Range(low, _) => self.contains(value).then(|| (value - low) as usize),
            Values::Named(values) => values.binary_search_by_key(&value, |named| named.0).ok(),
        }
    }

    /// Whether its values are numbers, and not names.
    pub fn is_numeric(&self) -> bool {
        matches!(self.0, Values::Range(..))
    }

    /// Whether no number between its first value and its last is missing.
    pub fn is_range(&self) -> bool {
        self.size() > 0 && self.value(self.size() - 1).abs_diff(self.value(0)) + 1 == self.size() as u64
    }

    pub fn contains(&self, value: i64) -> bool {
        match &self.0 {
            Values::Range(low, high) => (*low..=*high).contains(&value),
            Values::Named(values) => values.binary_search_by_key(&value, |named| named.0).is_ok(),
        }
    }

    pub fn show(&self, value: i64) -> String {
        match &self.0 {
            Values::Named(values) if let Ok(at) = values.binary_search_by_key(&value, |named| named.0) => {
                values[at].1.clone()
            }
            _ => value.to_string(),
        }
    }
}
