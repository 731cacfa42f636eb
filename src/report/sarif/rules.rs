//! The rules that the results of a log refer to, by the id of their finding.

use indexmap::IndexMap;
use serde_json::{Value, json};

use crate::report::catalogue;

/// The rules other than the conditions: id, summary and help.
const RULES: [[&str; 3]; 14] = [
    [
        "not-desynchronisable",
        "The loop behaves differently over buffers than in lockstep.",
        "Follow the steps of the witness, then run `desync advise` to find a link that works.",
    ],
    [
        "undecided",
        "The verdict was neither proved nor refuted.",
        "Raise the limit that the message names, or run `desync advise` to find a link with a guarantee.",
    ],
    [
        "requirement",
        "The closed loop is not bisimilar to its requirement.",
        "This fault is there without buffers. Change the supervisor or the requirement at the event in the message.",
    ],
    [
        "stall",
        "Part of the loop can be stuck while the rest runs.",
        "The traces are kept, but an event of the closed loop can be lost. Run `desync advise` for a link without this.",
    ],
    [
        "other-side",
        "The other side of the link may see an order that the closed loop forbids.",
        "M1 compares what the supervisor sees, and M2 what the plant sees. Run `desync advise` with the other `--method`.",
    ],
    ["warning", "Something doubtful did not stop the analysis.", "Check that the model says what you mean."],
    [
        "snapshot",
        "A stored snapshot does not match the corpus.",
        "If the new result is right, store it with `desync corpus --bless`.",
    ],
    ["error", "A model could not be checked.", "The message says what to change."],
    [
        "unsafe",
        "The verdict says nothing about a fault that the plant has.",
        "Run `desync verify` for the stories and the remedies.",
    ],
    ["broken", "The plant can break a requirement.", "Follow the steps, then take one of the remedies in the message."],
    ["stale", "A command can arrive when the plant cannot take it.", "Take one of the remedies in the message."],
    ["blocking", "The loop can lose every way to a marked state.", "Take one of the remedies in the message."],
    ["dying", "Part of the plant can stop for good.", "Take one of the remedies in the message."],
    ["kept", "The plant keeps a requirement.", "There is nothing to do."],
];

pub fn rules() -> IndexMap<&'static str, Value> {
    let rule = |id, summary: &str, full: &str, help: &str, markdown: &str| {
        let value = json!({
            "id": id,
            "shortDescription": {"text": summary},
            "fullDescription": {"text": full},
            "help": {"text": help, "markdown": markdown},
        });
        (id, value)
    };
    let conditions = catalogue::PAGES
        .map(|page| rule(page.id, page.summary(), &page.opening("What it means"), page.markdown, page.markdown));
    conditions.into_iter().chain(RULES.map(|[id, summary, help]| rule(id, summary, summary, help, help))).collect()
}
