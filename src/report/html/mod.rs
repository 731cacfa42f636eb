//! One self-contained HTML file. Names reach the page only through the template engine's escaping.

mod graph;
mod in_lockstep;
mod sequence;
mod view;

use std::collections::BTreeMap;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, Error, HtmlEscape, UndefinedBehavior, Value, context};

use super::VERSION;
use super::document::{Document, Tone};
use super::text::{Span, spans};
use crate::model::{args, printable};

const TEMPLATES: [(&str, &str); 3] = [
    ("page.html", include_str!("page.html")),
    ("blocks.html", include_str!("blocks.html")),
    ("figures.html", include_str!("figures.html")),
];

pub fn write(document: &Document) -> String {
    let marks: BTreeMap<_, _> = Tone::ALL.into_iter().map(|tone| (args::word(tone), tone.mark())).collect();
    let (style, script) = (include_str!("style.css"), include_str!("player.js"));
    let attempt = || -> Result<String, Error> {
        let mut environment = Environment::new();
        environment.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.add_filter("prose", prose);
        environment.add_filter("printable", |text: &str| printable(text).into_owned());
        environment.add_global("marks", Serde(&marks));
        environment.add_global("version", VERSION);
        for (name, source) in TEMPLATES {
            environment.add_template(name, source)?;
        }
        environment.get_template("page.html")?.render(context!(view => view::document(document), style, script))
    };
    attempt().expect("the templates are compiled in and fit their views") + "\n"
}

/// A sentence with its names set as code.
fn prose(sentence: &str) -> Value {
    let html = spans(sentence).into_iter().map(|span| match span {
        Span::Prose(text) | Span::Bare(text) => HtmlEscape(&printable(text)).to_string(),
        Span::Name(name) => format!("<code>{}</code>", HtmlEscape(name)),
        Span::Command(line) => format!("<code class=\"command\">{}</code>", HtmlEscape(line)),
    });
    Value::from_safe_string(html.collect())
}
