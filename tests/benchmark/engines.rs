//! The section that holds `--engine auto` to the faster engine, on models that grow past the size at which it changes.

use std::fs;

use crate::Result;
use crate::bench::{Bench, table_head, table_row, time};

const MACHINE: &str = "plant def Machine():
  controllable start; uncontrollable done;
  location Idle: initial; marked; edge start goto Busy;
  location Busy: edge done goto Idle;
end
";
const TOGGLE: &str = "plant def Toggle():
  controllable flip;
  location Off: initial; marked; edge flip goto On;
  location On: marked; edge flip goto Off;
end
requirement T1.flip needs true;
";
const STORE: &str = "requirement def Store(uncontrollable put; controllable take):
  location Empty: initial; marked; edge put goto Full;
  location Full: edge take goto Empty;
end
";
/// An engine that takes longer is not the faster one.
const PATIENCE: &str = "--timeout=2";

fn toggles(count: usize) -> String {
    (1..=count).fold(TOGGLE.to_owned(), |text, at| text + &format!("T{at}: Toggle();\n"))
}

fn machines(count: usize) -> String {
    (1..=count).fold(MACHINE.to_owned(), |text, at| text + &format!("M{at}: Machine();\n"))
}

/// No two neighbours may work at the same time.
fn neighbours(count: usize) -> String {
    (1..count).fold(machines(count), |text, at| text + &format!("requirement not (M{at}.Busy and M{}.Busy);\n", at + 1))
}

fn line(count: usize) -> String {
    (1..count)
        .fold(machines(count) + STORE, |text, at| text + &format!("B{at}: Store(M{at}.done, M{}.start);\n", at + 1))
}

pub fn auto_against_the_faster(bench: &Bench) -> Result<()> {
    let columns = ["command", "`auto`", "explicit", "symbolic", "3 × the faster + 0.5 s", "within it"];
    table_head("`--engine auto` against each engine", &columns);
    type Family = (&'static str, fn(usize) -> String, &'static [usize], &'static [&'static str]);
    let families: [Family; 3] = [
        ("toggles", toggles, &[4, 10, 12, 14, 20, 21], &["verify", "check"]),
        ("neighbours", neighbours, &[4, 12, 16, 20], &["verify", "check"]),
        ("line", line, &[3, 6, 8, 11, 14], &["verify", "check", "repair"]),
    ];
    for (name, model, sizes, commands) in families {
        for size in &sizes[..bench.size(sizes.len(), 1)] {
            let file = format!("{name}-{size}.cif");
            fs::write(bench.folder().join(&file), model(*size))?;
            commands.iter().try_for_each(|command| row(bench, command, &file))?;
        }
    }
    Ok(())
}

fn row(bench: &Bench, command: &str, file: &str) -> Result<()> {
    let auto = bench.once(&[command, file])?;
    let [explicit, symbolic] =
        ["--engine=explicit", "--engine=symbolic"].map(|it| bench.once(&[command, file, it, PATIENCE]));
    // An engine that gives no verdict is not faster.
    let engines = [explicit?, symbolic?].map(|run| (run.status != 3).then_some(run));
    let allowed = engines.iter().flatten().map(|run| 3.0 * run.seconds + 0.5).reduce(f64::min);
    let [explicit, symbolic] = engines.map(|run| run.as_ref().map_or("no verdict in 2 s".to_owned(), time));
    table_row(&[
        format!("`{command} {file}`"),
        if auto.status == 3 { format!("{}, undecided", time(&auto)) } else { time(&auto) },
        explicit,
        symbolic,
        allowed.map_or(String::new(), |seconds| format!("{seconds:.2} s")),
        allowed.map_or("", |seconds| if auto.status != 3 && auto.seconds <= seconds { "yes" } else { "no" }).to_owned(),
    ]);
    Ok(())
}
