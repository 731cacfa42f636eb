//! JSON: the findings as they are, with their sentences beside them.

use serde::Serialize;
use serde_json::{Value, json};

use super::text::plain;
use super::wording::{advice as advice_words, conditions, repair as repair_words, safety, verdict, witness};
use crate::model::{Buffer, Warning};
use crate::questions::findings::{Advice, Checked, Repair, Verification, Violation};

/// Indented JSON with a final newline. Names keep their value, but nothing in them can steer a terminal.
pub fn text(value: &impl serde::Serialize) -> String {
    let raw = serde_json::to_string_pretty(value).expect("findings have only string keys");
    let mut safe = String::with_capacity(raw.len() + 1);
    for c in raw.chars() {
        // serde_json has escaped what lies below a space, and the rest can only stand inside a string.
        if c > '~' && crate::model::steers(c) {
            safe.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            safe.push(c);
        }
    }
    safe + "\n"
}

pub fn data(findings: &impl Serialize) -> Value {
    serde_json::to_value(findings).expect("findings have only string keys")
}

fn sentence(text: &str) -> Value {
    plain(text).into()
}

fn sentences(texts: &[String]) -> Value {
    texts.iter().map(|text| sentence(text)).collect()
}

/// Puts the sentence where a reader looks first.
fn lead_with_summary(document: &mut Value, after: usize, summary: &str) {
    let fields = document.as_object_mut().expect("findings are objects");
    fields.shift_insert(after, "summary".to_owned(), sentence(summary));
}

pub fn warnings(warnings: &[Warning]) -> Value {
    let worded = |warning: &Warning| {
        let mut fields = data(warning);
        fields["message"] = warning.to_string().into();
        fields
    };
    warnings.iter().map(worded).collect()
}

pub fn check(report: &Checked) -> Value {
    let (mut document, setting) = (data(report), verdict::setting(report));
    lead_with_summary(&mut document, 2, &verdict::summary(report));
    document["reasons"] = sentences(&verdict::reasons(report));
    document["still_holds"] = sentences(&verdict::still_holds(report));
    document["warnings"] = warnings(&report.warnings);
    tell(&mut document["witness"], report.witness.as_ref(), setting.buffer);
    tell(&mut document["graver_witness"], report.graver_witness.as_ref(), setting.buffer);
    tell(&mut document["stall"], report.stall.as_ref(), setting.buffer);
    if let Some(other) = &report.other_side {
        document["other_side"]["summary"] = sentence(&verdict::other_side(other));
        tell(&mut document["other_side"]["witness"], other.witness.as_ref(), setting.buffer);
    }
    if let Some(requirement) = &report.requirement {
        document["requirement"]["summary"] = sentence(&verdict::requirement(requirement));
    }
    for (index, result) in report.conditions.iter().enumerate() {
        let fields = &mut document["conditions"][index];
        lead_with_summary(fields, 2, &conditions::summary(result, setting));
        if let Some(witness) = &result.witness {
            let explanation = conditions::explain(result.id, witness, setting);
            fields["witness"]["story"] = sentence(&explanation.story);
            fields["witness"]["remedy"] = sentence(&explanation.remedy);
        }
    }
    document
}

fn tell(fields: &mut Value, violation: Option<&Violation>, buffer: Buffer) {
    if let Some(violation) = violation {
        fields["story"] = sentence(&witness::ending(violation, buffer));
    }
}

/// Gives the JSON of a `check` that has only sentences the fields that hold them as they are.
pub fn upgrade_check(document: &mut Value) {
    if !document.is_object() || document.get("grounds").is_some() {
        return;
    }
    document["grounds"] = json!({"stored": {"reasons": document["reasons"], "still_holds": document["still_holds"]}});
    for pointer in ["/witness", "/stall", "/other_side/witness"] {
        if let Some(violation) = document.pointer_mut(pointer).filter(|violation| violation.is_object()) {
            violation["obstacle"] = json!({"kind": "stored", "story": violation["story"]});
        }
    }
    for result in document["conditions"].as_array_mut().into_iter().flatten().filter(|it| it["witness"].is_object()) {
        let (summary, witness) = (&result["summary"], &result["witness"]);
        let flaw =
            json!({"kind": "stored", "summary": summary, "story": witness["story"], "remedy": witness["remedy"]});
        result["witness"]["flaw"] = flaw;
    }
}

pub fn advice(advice: &Advice) -> Value {
    let mut document = data(advice);
    lead_with_summary(&mut document, 3, &advice_words::summary(advice));
    document["warnings"] = warnings(&advice.warnings);
    if let Some(safe) = &advice.safe {
        document["safe"]["summary"] = sentence(&safety::remedy(safe));
    }
    for (key, found) in [("recommended", &advice.recommended), ("fallback", &advice.fallback)] {
        if let Some(found) = found {
            document[key]["demands"] = sentence(&advice_words::demands(found));
        }
    }
    for (index, change) in advice.changes.iter().enumerate() {
        let explanation = advice_words::change(advice, change);
        let fields = &mut document["changes"][index];
        fields["summary"] = sentence(&explanation.summary);
        fields["remedy"] = sentence(&explanation.remedy);
        fields["witness"]["story"] = sentence(&explanation.story);
        fields["witness"]["remedy"] = sentence(&explanation.remedy);
    }
    document
}

pub fn verification(found: &Verification) -> Value {
    let mut document = data(found);
    lead_with_summary(&mut document, 2, &safety::summary(found));
    document["reasons"] = sentences(&safety::reasons(found));
    document["warnings"] = warnings(&found.warnings);
    for (index, fault) in found.faults.iter().enumerate() {
        document["faults"][index]["summary"] = sentence(&safety::title(fault));
        document["faults"][index]["story"] = sentence(&safety::story(fault));
    }
    for (index, remedy) in found.remedies.iter().enumerate() {
        document["remedies"][index]["summary"] = sentence(&safety::remedy(remedy));
    }
    document
}

pub fn repair(found: &Repair) -> Value {
    let mut document = data(found);
    lead_with_summary(&mut document, 2, &repair_words::summary(found));
    document["before"] = verification(&found.before);
    for (index, change) in found.changes.iter().enumerate() {
        document["changes"][index]["summary"] = sentence(&repair_words::wait(change));
    }
    for (index, blame) in found.blames.iter().enumerate() {
        document["blames"][index]["summary"] = sentence(&repair_words::blame(blame));
    }
    for (index, remedy) in found.remedies.iter().enumerate() {
        document["remedies"][index]["summary"] = sentence(&repair_words::remedy(remedy, found));
    }
    if let Some(parting) = &found.parting {
        document["parting"]["summary"] = sentence(&repair_words::parting(parting, found));
    }
    document
}
