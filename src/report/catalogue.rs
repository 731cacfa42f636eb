//! The pages of `conditions/`, compiled in.

/// The page of one condition, fault, method or warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Page {
    pub id: &'static str,
    pub markdown: &'static str,
}

macro_rules! pages {
    ($folder:literal: $($id:literal),*) => {
        [$(Page { id: $id, markdown: include_str!(concat!("../../", $folder, "/", $id, ".md")) }),*]
    };
}

/// The conditions, in the order in which reports list them.
pub const PAGES: [Page; 11] = pages!["conditions":
    "well-posed",
    "no-self-loops",
    "diamond",
    "mixed-cycles",
    "bounded-bursts",
    "crossing",
    "command-order",
    "response-order",
    "plant-confluence",
    "command-choice",
    "response-choice"
];

/// The cause `crossing` shares the page of that condition.
const FAULTS: [Page; 7] =
    pages!["conditions/faults": "broken", "stale", "blocking", "dying", "lockstep", "overtaking", "slow"];

const METHODS: [Page; 4] = pages!["conditions/methods": "m1", "m2", "m3", "m4"];

const WARNINGS: [Page; 38] = pages!["conditions/warnings":
    "automata-left-out",
    "bare-channel",
    "closed-loop-deadlock",
    "closed-loop-too-large",
    "deployed-loop-cannot-move",
    "event-blocked",
    "event-never-occurs",
    "event-not-in-loop",
    "event-not-in-plant",
    "event-not-in-supervisor",
    "event-renamed",
    "fault-not-excluded",
    "foreign-flags",
    "ill-posed",
    "io-declarations-ignored",
    "mixed-encoding",
    "models-joined",
    "negative-remainder",
    "no-live-event",
    "no-marked-state",
    "no-requirement",
    "no-shared-events",
    "other-propositions",
    "plant-reads-controller",
    "properties-not-checked",
    "property-not-checked",
    "range-as-guard",
    "role-overridden",
    "specifications-not-used",
    "stall",
    "stall-not-ruled-out",
    "start-ruled-out",
    "supervisors-not-used",
    "unbounded-buffer",
    "unflagged-events",
    "unmentioned-events-disabled",
    "unnamed-event",
    "variable-not-shared"
];

/// Each with its title. Scripts rely on the conditions coming first.
pub const CHAPTERS: [(&str, &[Page]); 4] = [
    ("Conditions", &PAGES),
    ("Faults of verify, their causes, and slow responses", &FAULTS),
    ("Methods of check", &METHODS),
    ("Warnings", &WARNINGS),
];

pub fn all() -> impl Iterator<Item = Page> {
    CHAPTERS.into_iter().flat_map(|(_, pages)| pages).copied()
}

pub fn page(id: &str) -> Option<Page> {
    all().find(|page| page.id == id)
}

impl Page {
    /// The subject in one sentence: the line under the title.
    pub fn summary(self) -> &'static str {
        self.markdown.lines().nth(2).unwrap_or_default()
    }

    /// The first paragraph under a heading, on one line.
    pub fn opening(self, heading: &str) -> String {
        let lines = self.markdown.lines().skip_while(|line| line.strip_prefix("## ") != Some(heading)).skip(2);
        lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Doubt, Method, args};
    use crate::questions::CheckOptions;
    use crate::questions::findings::{Cause, Checked, Verdict};
    use crate::search::Limits;
    use crate::semantics::FaultKind;
    use crate::testing::check;

    fn example(page: Page, heading: &str, options: &CheckOptions) -> Checked {
        let section = page.markdown.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
        let text = section.split("```").nth(1).and_then(|block| block.strip_prefix("tcp")).unwrap();
        check(&crate::assembly::from_text("example.tcp", text).unwrap(), options, &Limits::default()).unwrap()
    }

    fn options() -> CheckOptions {
        CheckOptions { confirm_states: 1000, ..CheckOptions::default() }
    }

    #[test]
    fn each_example_does_what_its_page_says() {
        for (index, page) in PAGES.into_iter().enumerate() {
            assert!(page.markdown.starts_with(&format!("# {}\n", page.id)));
            for heading in ["What it means", "Why it matters", "How to fix it"] {
                assert_ne!(page.opening(heading), "", "{}: {heading}", page.id);
            }
            let [passes, fails] =
                ["A model that passes", "A model that fails"].map(|heading| example(page, heading, &options()));
            assert_eq!(passes.conditions[index].id.id(), page.id);
            assert_eq!(
                (passes.conditions[index].holds, passes.verdict),
                (Some(true), Verdict::Desynchronisable),
                "{}",
                page.id
            );
            assert_eq!(fails.conditions[index].holds, Some(false), "{}", page.id);
        }
    }

    /// Read from the source, so that a new variant cannot be forgotten here.
    fn warning_ids() -> Vec<String> {
        let source = include_str!("../model/warning.rs");
        let body = source.split_once("pub enum Doubt {").unwrap().1.split_once("\n}").unwrap().0;
        let variants = body.lines().filter_map(|line| line.strip_prefix("    "));
        let variants = variants.filter(|line| line.starts_with(char::is_uppercase) && !line.starts_with("Stored "));
        let kebab = |line: &str| {
            let mut id = String::new();
            for letter in line.chars().take_while(char::is_ascii_alphanumeric) {
                if letter.is_uppercase() && !id.is_empty() {
                    id.push('-');
                }
                id.push(letter.to_ascii_lowercase());
            }
            id
        };
        variants.map(kebab).collect()
    }

    #[test]
    fn every_warning_has_a_page_and_no_other_id_does() {
        let mut ids = warning_ids();
        ids.sort();
        assert_eq!(ids, WARNINGS.map(|page| page.id));
        assert!(ids.contains(&Doubt::StallNotRuledOut.anywhere().id()));
    }

    #[test]
    fn every_fault_cause_and_method_has_a_page() {
        let causes = [Cause::Lockstep, Cause::Crossing, Cause::Overtaking].map(args::word);
        for id in FaultKind::ALL.map(args::word).into_iter().chain(causes).chain(Method::ALL.map(args::word)) {
            assert!(page(&id).is_some(), "{id}");
        }
    }

    #[test]
    fn each_page_has_an_id_of_its_own_and_a_summary() {
        for one in all() {
            assert_eq!(page(one.id), Some(one));
            assert!(one.markdown.starts_with(&format!("# {}\n\n{}\n\n", one.id, one.summary())), "{}", one.id);
            assert_ne!(one.opening("What it means"), "", "{}", one.id);
        }
    }
}
