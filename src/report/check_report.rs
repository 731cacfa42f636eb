//! The result of `check`, as a program gets it.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::{json, text, wording};
use crate::model::Warning;
use crate::questions::findings::{Checked, ConditionResult, Verdict, Violation};

/// Everything that `check` found. Its serialised form is the JSON output.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The answer for the chosen link, method and requirement.
    pub verdict: Verdict,
    /// The verdict in one plain sentence.
    pub summary: String,
    pub(crate) found: Checked,
}

impl Report {
    pub(crate) fn new(found: Checked) -> Self {
        Self { verdict: found.verdict, summary: text::plain(&wording::verdict::summary(&found)), found }
    }

    /// Whether the model has a .tcp `requirement` that its closed loop does not meet.
    pub fn requirement_fails(&self) -> bool {
        self.found.requirement_fails()
    }

    /// The run that refutes, if the verdict is negative.
    pub fn witness(&self) -> Option<&Violation> {
        self.found.witness.as_ref()
    }

    /// All conditions, in the catalogue's order.
    pub fn conditions(&self) -> &[ConditionResult] {
        &self.found.conditions
    }

    /// Those of the model, then those of the analysis.
    pub fn warnings(&self) -> &[Warning] {
        &self.found.warnings
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut document = json::check(&self.found);
        document["verdict"] = json::data(&self.verdict);
        document["summary"] = self.summary.as_str().into();
        document.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Report {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut document = Value::deserialize(deserializer)?;
        json::upgrade_check(&mut document);
        let mut report = Self::new(Checked::deserialize(&document).map_err(serde::de::Error::custom)?);
        if let Some(summary) = document["summary"].as_str() {
            summary.clone_into(&mut report.summary);
        }
        Ok(report)
    }
}
