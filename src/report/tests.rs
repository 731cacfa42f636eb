//! What holds of the writers for any document.

use super::document::{Block, Edition, Finding, Headline, Level, Tone};
use super::text::quoted;
use super::*;
use crate::model::Place;

fn written<'a>(format: Format, document: impl FnOnce() -> Document<'a>) -> String {
    write(format, &Context::default(), || (), document)
}

/// The report of a command that no writer has heard of.
fn unheard_of() -> Document<'static> {
    let mut document = Document::new("inspect");
    let verdict = Finding::new("worn", Tone::Bad, "Worn: a part is past its life.");
    let fault = Finding {
        story: "It has run for too long.".to_owned(),
        remedy: Some("Replace it.".to_owned()),
        place: Some(Place::new("cell.cif", 7)),
        ..Finding::new("worn-part", Tone::Bad, format!("{} is worn", quoted("belt")))
    };
    document.add([
        Headline { verdict, heading: "Worn".to_owned(), ..Headline::default() }.into(),
        fault.tested("no wear").alerting(Level::Error).into(),
    ]);
    document.add_to(Edition::Brief, [Block::Paragraph("In brief.".to_owned())]);
    document.add_to(Edition::Full, [Block::Paragraph("In full.".to_owned())]);
    document
}

#[test]
fn a_new_kind_of_finding_reaches_every_format() {
    for format in [Format::Table, Format::Markdown, Format::Html, Format::Junit, Format::Sarif] {
        let text = written(format, unheard_of);
        for piece in ["belt", "is worn", "It has run for too long.", "Replace it."] {
            assert!(text.contains(piece), "no `{piece}` in {format:?}:\n{text}");
        }
    }
    assert!(written(Format::Junit, unheard_of).contains(r#"name="no wear"><failure"#));
    let log: serde_json::Value = serde_json::from_str(&written(Format::Sarif, unheard_of)).unwrap();
    let result = &log["runs"][0]["results"][0];
    assert_eq!([&result["ruleId"], &result["level"]], ["worn-part", "error"]);
    assert_eq!(result["locations"][0]["physicalLocation"]["region"]["startLine"], 7);
}

#[test]
fn only_a_terminal_gets_the_brief_edition() {
    for (format, is_brief) in [(Format::Table, true), (Format::Markdown, false), (Format::Html, false)] {
        let text = written(format, unheard_of);
        assert_eq!([text.contains("In brief."), text.contains("In full.")], [is_brief, !is_brief], "{format:?}");
    }
}

#[test]
fn colour_changes_nothing_but_the_colour() {
    let model = crate::assembly::from_text("a.tcp", include_str!("../../corpus/overtaken-command.tcp")).unwrap();
    let report = crate::questions::check(&model.clone().into(), &Default::default(), &Default::default()).unwrap();
    let [plain, coloured] =
        [false, true].map(|colour| check(&report, Format::Table, &Context { colour, ..Context::default() }));
    assert!(coloured.contains("\u{1b}[31m"));
    assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
}
