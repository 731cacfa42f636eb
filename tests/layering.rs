//! Data flows one way: no module uses a later one, and the files of a folder do not import each other in a circle.
//!
//! The paths are read from the sources, and followed through re-exports. Code under `#[cfg(test)]` is exempt.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

const PIPELINE: [&str; 25] = [
    "model",
    "design",
    "search",
    "formats",
    "unfold",
    "system",
    "semantics",
    "engines::closed_loop",
    "engines::synthesis",
    "engines::listing",
    "engines::symbolic",
    "engines::buffered",
    "engines::abstraction",
    "engines::safety",
    "engines::repair",
    "engines",
    "assembly",
    "conditions",
    "questions",
    "export",
    "report",
    "api",
    "atomic_file",
    "corpus",
    "cli",
];

const WITHOUT_CIRCLES: [&str; 2] = ["formats", "engines::buffered"];

/// From the crate's root, which is the empty path.
type Path = Vec<String>;

fn is_in(module: &Path, folder: &str) -> bool {
    module.starts_with(&folder.split("::").map(str::to_owned).collect::<Path>())
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The bytes of the comment, string or character that `text` starts with.
fn opaque_length(text: &str) -> Option<usize> {
    let through = |start: usize, end: &str| text[start..].find(end).map_or(text.len(), |at| start + at + end.len());
    let raw = text.strip_prefix("br").or(text.strip_prefix('r'));
    if let Some(raw) = raw.filter(|raw| raw.trim_start_matches('#').starts_with('"')) {
        let hashes = &raw[..raw.find('"')?];
        return Some(through(text.find('"')? + 1, &format!("\"{hashes}")));
    }
    match text.chars().take(3).collect::<Vec<_>>()[..] {
        ['/', '/', ..] => Some(through(2, "\n")),
        ['/', '*', ..] => Some(through(2, "*/")),
        ['\'', '\\', _] => Some(through(3, "'")),
        ['\'', character, '\''] => Some(2 + character.len_utf8()),
        ['"', ..] => {
            let mut at = 1;
            while text.as_bytes()[at] != b'"' {
                at += if text.as_bytes()[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 1)
        }
        _ => None,
    }
}

/// Words, `::` and single signs.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        if let Some(length) = opaque_length(text) {
            text = &text[length..];
            continue;
        }
        let length = match first {
            ':' if text.starts_with("::") => 2,
            _ if is_word(first) => text.find(|next| !is_word(next)).unwrap_or(text.len()),
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() {
            tokens.push(&text[..length]);
        }
        text = &text[length..];
    }
    tokens
}

/// The tokens of the item that `tokens` starts with.
fn item_length(tokens: &[&str]) -> usize {
    let mut depth = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match (token, depth) {
            (";", 0) | ("}", 1) => return at + 1,
            (")" | "]" | "}", 0) => return at,
            ("(" | "[" | "{", _) => depth += 1,
            (")" | "]" | "}", _) => depth -= 1,
            _ => {}
        }
    }
    tokens.len()
}

/// Takes a path or a tree of paths off `tokens`, and gives each of its leaves.
fn leaves(tokens: &mut &[&str], mut path: Path) -> Vec<Path> {
    while let [word, rest @ ..] = *tokens
        && word.starts_with(is_word)
    {
        path.push((*word).to_owned());
        *tokens = rest;
        let ["::", rest @ ..] = rest else { return vec![path] };
        *tokens = rest;
    }
    if tokens.first() != Some(&"{") {
        return vec![path];
    }
    let mut found = Vec::new();
    while let [separator, rest @ ..] = *tokens {
        *tokens = rest;
        match *separator {
            "}" => break,
            "{" | "," if rest[0] != "}" => found.extend(leaves(tokens, path.clone())),
            _ => {}
        }
    }
    found
}

/// What one file declares and names, as it is written.
#[derive(Default)]
struct File {
    children: Vec<String>,
    imports: Vec<Path>,
    inline_paths: Vec<Path>,
}

impl File {
    fn parse(text: &str) -> Self {
        let (mut file, all) = (Self::default(), tokens(text));
        let mut rest = &all[..];
        loop {
            match rest {
                [] => return file,
                ["#", "[", "cfg", "(", "test", ")", "]", ..] => rest = &rest[item_length(rest)..],
                ["mod", name, ";", ..] => {
                    file.children.push((*name).to_owned());
                    rest = &rest[3..];
                }
                ["use", next, ..] if *next != "<" => {
                    rest = &rest[1..];
                    file.imports.extend(leaves(&mut rest, Path::new()));
                }
                [word, "::", ..] if word.starts_with(is_word) => {
                    file.inline_paths.extend(leaves(&mut rest, Path::new()))
                }
                _ => rest = &rest[1..],
            }
        }
    }
}

struct Crate(BTreeMap<Path, File>);

impl Crate {
    /// `read` gives the text of a file under `src`.
    fn read(read: impl Fn(&str) -> Option<String>) -> Self {
        let (mut files, mut open) = (BTreeMap::new(), vec![Path::new()]);
        while let Some(module) = open.pop() {
            let stem = if module.is_empty() { "lib".to_owned() } else { module.join("/") };
            let text = read(&format!("{stem}.rs")).or_else(|| read(&format!("{stem}/mod.rs")));
            let file = File::parse(&text.unwrap_or_else(|| panic!("the module {stem} has no file")));
            open.extend(file.children.iter().map(|child| [&module[..], std::slice::from_ref(child)].concat()));
            files.insert(module, file);
        }
        Self(files)
    }

    /// The module that defines what `path` names in `module`. A name from another crate leaves it at `module`.
    fn resolve(&self, module: &Path, path: &[String]) -> Path {
        let [first, rest @ ..] = path else { return module.clone() };
        let file = &self.0[module];
        match first.as_str() {
            "crate" => self.resolve(&Path::new(), rest),
            "super" => self.resolve(&module[..module.len() - 1].to_vec(), rest),
            "self" => self.resolve(module, rest),
            _ if file.children.contains(first) => self.resolve(&[&module[..], &path[..1]].concat(), rest),
            _ => {
                let binds = |import: &&Path| import.len() > 1 && import.iter().rfind(|it| *it != "self") == Some(first);
                match file.imports.iter().filter(|import| import[0] != *first).find(binds) {
                    Some(import) => self.resolve(module, &[import, rest].concat()),
                    None => module.clone(),
                }
            }
        }
    }

    fn used_by(&self, module: &Path) -> BTreeSet<Path> {
        let File { imports, inline_paths, .. } = &self.0[module];
        let used = imports.iter().chain(inline_paths).map(|path| self.resolve(module, path));
        used.filter(|other| other != module).collect()
    }

    fn uses_of_later_modules(&self) -> Vec<String> {
        let rank = |module: &Path| {
            // The root re-exports from all.
            let Some(top) = module.first() else { return PIPELINE.len() };
            PIPELINE
                .iter()
                .position(|known| is_in(module, known))
                .unwrap_or_else(|| panic!("give `{top}` a place in PIPELINE"))
        };
        let mut faults = Vec::new();
        for module in self.0.keys() {
            let own = rank(module);
            for later in self.used_by(module).iter().filter(|other| rank(other) > own) {
                faults.push(format!("{} uses {}", module.join("::"), later.join("::")));
            }
        }
        faults
    }

    /// The files of `folder` that import themselves by way of others.
    fn files_in_circles(&self, folder: &str) -> Vec<String> {
        let inside = self.0.keys().filter(|module| is_in(module, folder));
        let uses: BTreeMap<&Path, _> = inside.map(|module| (module, self.used_by(module))).collect();
        let returns = |start: &&Path| {
            let (mut seen, mut open) = (BTreeSet::new(), vec![*start]);
            while let Some(module) = open.pop() {
                open.extend(uses.get(module).into_iter().flatten().filter(|&next| seen.insert(next)));
            }
            seen.contains(start)
        };
        uses.keys().copied().filter(returns).map(|module| module.join("::")).collect()
    }
}

fn this_crate() -> Crate {
    Crate::read(|file| fs::read_to_string(format!("{}/src/{file}", env!("CARGO_MANIFEST_DIR"))).ok())
}

#[test]
fn no_module_uses_a_later_one() {
    assert_eq!(this_crate().uses_of_later_modules(), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let sources = this_crate();
    for folder in WITHOUT_CIRCLES {
        assert!(sources.0.keys().any(|module| is_in(module, folder)), "there is no module {folder}");
        assert_eq!(sources.files_in_circles(folder), [""; 0]);
    }
}

/// A small crate in which `formats::xml` has this text.
fn crate_with(xml: &str) -> Crate {
    let files = BTreeMap::from([
        ("lib.rs", "mod formats; mod model; mod report; pub use report::Report;"),
        ("model.rs", ""),
        ("report.rs", "use crate::formats::Source; pub struct Report;"),
        ("formats/mod.rs", "mod source; mod wmod; mod xml; pub use source::Source; pub use wmod::read;"),
        ("formats/source.rs", "pub struct Source;"),
        ("formats/wmod.rs", "use super::{Source, xml}; pub fn read() {}"),
        ("formats/xml.rs", xml),
    ]);
    Crate::read(|file| files.get(file).map(|&text| text.to_owned()))
}

#[test]
fn the_use_of_a_later_module_is_found() {
    for text in [
        "use crate::report::Report;",
        "use crate::{model::{A, B as C}, report::{self},};",
        "use super::super::report::*;",
        "use crate::Report;",
        "fn f<'a>(quote: &'a str) { ['\"', '\\'']; \"\\\"//\"; r#\"\"\"#; crate::report::show() }",
        "#[cfg(test)] mod tests; #[cfg(test)] fn f() { {} } use crate::report;",
    ] {
        assert_eq!(crate_with(text).uses_of_later_modules(), ["formats::xml uses report"], "{text}");
    }
}

#[test]
fn a_circle_is_found() {
    for text in ["use super::wmod;", "use crate::formats::read;", "fn f() { super::wmod::read() }"] {
        assert_eq!(crate_with(text).files_in_circles("formats"), ["formats::wmod", "formats::xml"], "{text}");
    }
}

#[test]
fn tests_comments_and_strings_are_exempt() {
    let sources = crate_with(
        "use super::Source; use crate::model; // crate::report::Report
         const NAME: &str = \"crate::report::Report\";
         #[cfg(test)] mod tests { use crate::report::Report; use crate::formats::wmod; }",
    );
    assert!(sources.uses_of_later_modules().is_empty() && sources.files_in_circles("formats").is_empty());
}

/// Whether `text` tests for a kind of buffer in a way that would still compile with one more kind.
fn compares_a_kind_of_buffer(text: &str) -> bool {
    let all = tokens(text);
    (0..all.len()).any(|at| match &all[at..] {
        ["=" | "!", "=", "Buffer", "::", ..] => true,
        ["matches", "!", "(", rest @ ..] => rest[..item_length(rest)].contains(&"Buffer"),
        _ => false,
    })
}

/// A report only chooses its words by the kind.
#[test]
fn the_link_is_asked_for_its_properties() {
    assert!(compares_a_kind_of_buffer("if link.buffer != Buffer::Wire {}"));
    assert!(compares_a_kind_of_buffer("matches!(kind(), Buffer::Queue | Buffer::Bag)"));
    assert!(!compares_a_kind_of_buffer("matches!(a, B); let kind = Buffer::Queue;"));

    let mut modules: Vec<String> = this_crate().0.into_keys().map(|module| module.join("/")).collect();
    modules.retain(|stem| {
        let read = |file| fs::read_to_string(format!("{}/src/{stem}{file}", env!("CARGO_MANIFEST_DIR"))).ok();
        let text = read(".rs").or_else(|| read("/mod.rs")).unwrap_or_default();
        !stem.starts_with("report") && compares_a_kind_of_buffer(&text)
    });
    assert_eq!(modules, [""; 0]);
}
