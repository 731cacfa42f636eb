//! SARIF 2.1.0, for code scanning: a result for each finding that is an alert. Only what fails the command has the
//! level `error`.

mod rules;

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::document::{Document, Finding, Level};
use super::story::{Act, Story};
use super::{VERSION, text};
use crate::model::Place;
use crate::questions::findings::Run;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const MOST_STEPS: usize = 60;

pub fn write(document: &Document) -> String {
    let (rules, file) = (rules::rules(), document.first_line());
    let of_parts = document.parts.iter().flat_map(|part| part.alerts.iter().map(|alert| (alert, Some(&part.name))));
    let mut results = Vec::new();
    for (finding, model) in of_parts.chain(document.findings().map(|finding| (finding, None))) {
        let Some(mut result) = result(finding, file.as_ref()) else { continue };
        if let Some(model) = model {
            result["properties"] = json!({"model": model});
        }
        if let Some(index) = rules.get_index_of(finding.id) {
            result["ruleIndex"] = json!(index);
        }
        results.push(result);
    }

    let documents = document.parts.iter().flat_map(|part| &part.documents).chain([document]);
    let checksums: BTreeMap<_, _> =
        documents.flat_map(|it| it.inputs).map(|input| (uri(&input.path), &input.sha256)).collect();
    let artifact = |(uri, sha256)| json!({"location": {"uri": uri}, "hashes": {"sha-256": sha256}});
    let options = document.options.iter().map(|options| ("options".to_owned(), json!(options)));
    super::json::text(&json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "desync", "version": VERSION, "rules": rules.values().collect::<Vec<_>>()}},
            "artifacts": checksums.into_iter().map(artifact).collect::<Vec<_>>(),
            "results": results,
            "properties": options.chain(document.metadata.clone()).collect::<Map<_, _>>(),
        }],
    }))
}

fn result(finding: &Finding, file: Option<&Place>) -> Option<Value> {
    let (alert, place) = (finding.alert.as_ref()?, finding.place.as_ref().or(file));
    // SARIF gives a level only to a result whose kind is `fail`, which is the default.
    let (level, kind) = match alert.level {
        Level::Note => ("note", None),
        Level::Warning => ("warning", None),
        Level::Error => ("error", None),
        Level::Fail => ("error", Some("fail")),
        Level::Open => ("none", Some("open")),
        Level::Pass => ("none", Some("pass")),
    };
    let locations: Vec<_> = place.map(location).into_iter().collect();
    let mut result =
        json!({"ruleId": finding.id, "level": level, "message": message(&alert.lines), "locations": locations});
    if let Some(run) = finding.steps() {
        result["codeFlows"] = json!([{"threadFlows": [{"locations": flow(run, place)}]}]);
    }
    if let Some(kind) = kind {
        result["kind"] = json!(kind);
    }
    Some(result)
}

/// Each step at the state that it leads to.
fn flow(run: &Run, otherwise: Option<&Place>) -> Vec<Value> {
    let story = Story::new(run, MOST_STEPS);
    let told = story.scenes.iter().filter(|scene| !matches!(scene.act, Act::Start));
    told.map(|scene| {
        let place = scene.moved.first().map(|position| &position.place).or(otherwise);
        let mut location = place.map_or(json!({}), location);
        location["message"] = message(&[story.caption(scene)]);
        json!({"location": location})
    })
    .collect()
}

/// In a SARIF message, braces mark a placeholder and `[text](target)` is a link. A word that holds either goes into
/// `arguments`, which a viewer inserts as they are.
fn message(lines: &[String]) -> Value {
    let mut arguments = Vec::new();
    let mut set_aside = |word: String| {
        if !word.contains(['{', '}']) && !word.contains("](") {
            return word;
        }
        arguments.push(word);
        format!("{{{}}}", arguments.len() - 1)
    };
    let line = |line: &String| text::words(line).into_iter().map(&mut set_aside).collect::<Vec<_>>().join(" ");
    let lines: Vec<_> = lines.iter().filter(|line| !line.is_empty()).map(line).collect();
    let mut message = json!({"text": lines.join("\n")});
    if !arguments.is_empty() {
        message["arguments"] = json!(arguments);
    }
    message
}

fn location(place: &Place) -> Value {
    let region = json!({"startLine": place.line.max(1)});
    json!({"physicalLocation": {"artifactLocation": {"uri": uri(&place.file)}, "region": region}})
}

/// A relative path stays relative, so that a viewer finds it in its own checkout.
fn uri(path: &str) -> String {
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let (mut uri, rest) = match path.as_bytes() {
        [b'/', ..] => ("file://".to_owned(), path.as_str()),
        [drive, b':', b'/', ..] if drive.is_ascii_alphabetic() => (format!("file:///{}", &path[..2]), &path[2..]),
        _ => (String::new(), path.trim_start_matches("./").trim_start_matches('/')),
    };
    for byte in rest.bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri.push_str(&format!("%{byte:02X}"));
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    use super::uri;

    #[test]
    fn a_path_becomes_a_uri() {
        assert_eq!(uri("./cell 2/é#1.tcp"), "cell%202/%C3%A9%231.tcp");
        assert_eq!(uri("/models/a.tcp"), "file:///models/a.tcp");
        assert_eq!(uri("C:/models/a.tcp"), "file:///C:/models/a.tcp");
        assert_eq!(uri("javascript:a.tcp"), "javascript%3Aa.tcp");
    }
}
