//! The output formats, and which command has which.

use crate::model::{InputError, args};

/// The forms of a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Text for a terminal
    #[default]
    Table,
    /// Every finding in full, for scripts
    Json,
    /// For a pull request, with Mermaid sequence diagrams
    Markdown,
    /// One self-contained page, with witnesses to step through
    Html,
    /// JUnit XML, for a CI server
    Junit,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

/// The formats that one command has.
pub(super) trait Subset: Sized {
    /// Its formats in a sentence.
    const WORDS: &str;

    fn of(format: Format) -> Option<Self>;
}

impl Format {
    pub(super) fn among<S: Subset>(self, command: &str) -> Result<S, InputError> {
        let message = || format!("{command} has no {} report", args::word(self));
        S::of(self).ok_or_else(|| InputError::new(message(), format!("choose {}", S::WORDS)))
    }
}

/// Declares an enum of the table, JSON and some more formats. Each has its own, so that `--help` lists only those.
macro_rules! subset {
    ($(#[$about:meta])* $name:ident, $words:literal $(, $(#[$help:meta])* $format:ident)*) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
        pub enum $name {
            /// Text for a terminal
            #[default]
            Table,
            /// Every finding in full, for scripts
            Json,
            $($(#[$help])* $format,)*
        }

        impl From<$name> for Format {
            fn from(format: $name) -> Self {
                match format {
                    $name::Table => Self::Table,
                    $name::Json => Self::Json,
                    $($name::$format => Self::$format,)*
                }
            }
        }

        impl Subset for $name {
            const WORDS: &str = $words;

            fn of(format: Format) -> Option<Self> {
                [Self::Table, Self::Json, $(Self::$format),*].into_iter().find(|&own| Format::from(own) == format)
            }
        }
    };
}

subset! {
    /// The formats that every command has.
    BasicFormat, "a table or JSON"
}

subset! {
    /// The formats of `advise`.
    AdviceFormat, "a table, JSON or HTML",
    /// One self-contained page
    Html
}

subset! {
    /// The formats of `repair`.
    RepairFormat, "a table, JSON, Markdown or HTML",
    /// For a pull request, with a Mermaid sequence diagram
    Markdown,
    /// One self-contained page
    Html
}
