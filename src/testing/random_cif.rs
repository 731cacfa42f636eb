//! Seeded random CIF models, with variables, inputs, ranges, divisions, invariants, several starts and nondeterministic
//! responses. The plant and its controller come as separate texts.

use fastrand::Rng;

const COMMANDS: [&str; 3] = ["c0", "c1", "c2"];
const RESPONSES: [&str; 3] = ["u0", "u1", "u2"];

pub struct Texts {
    pub plant: String,
    /// A plant with the same names, whose edges and starts differ, and whose locations come in another order.
    pub outdated_plant: String,
    pub controller: String,
    pub has_supervisor: bool,
}

/// What an automaton declares.
#[derive(Clone)]
struct Shape {
    name: String,
    locations: usize,
    has_counter: bool,
    events: Vec<&'static str>,
}

struct Generator {
    rng: Rng,
    /// What a predicate may read.
    readable: Vec<Shape>,
    has_input: bool,
}

impl Generator {
    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn shape(&mut self, name: String, events: &[&'static str]) -> Shape {
        let count = self.rng.usize(2..=3).min(events.len());
        let mut events = self.rng.choose_multiple(events.iter().copied(), count);
        self.rng.shuffle(&mut events);
        Shape { name, locations: self.rng.usize(2..=3), has_counter: self.one_in(3), events }
    }

    fn predicate(&mut self) -> String {
        if self.one_in(4) {
            let operator = ["and", "or", "=>"][self.rng.usize(..3)];
            return format!("({} {operator} {})", self.predicate(), self.predicate());
        }
        let Shape { name, locations, has_counter, .. } = self.readable[self.rng.usize(..self.readable.len())].clone();
        match self.rng.u8(..12) {
            0 if has_counter && self.one_in(2) => format!("2 div {name}.n = 1"),
            0..6 if has_counter => {
                format!("{name}.n {} {}", ["<", "<=", "!=", "="][self.rng.usize(..4)], self.rng.u8(..3))
            }
            6 | 7 if self.has_input => ["sensor", "not sensor"][self.rng.usize(..2)].to_owned(),
            _ => format!("{}{name}.L{}", ["", "not ", "not "][self.rng.usize(..3)], self.rng.usize(..locations)),
        }
    }

    fn edge(&mut self, shape: &Shape, event: &str, to: usize) -> String {
        let mut guards = Vec::from_iter(self.one_in(5).then(|| self.predicate()));
        let mut update = "";
        if shape.has_counter && self.rng.bool() {
            let (step, room) =
                [("n := n + 1", "n < 2"), ("n := n - 1", "n > 0"), ("n := 0", "true")][self.rng.usize(..3)];
            guards.extend((!self.one_in(5)).then(|| room.to_owned()));
            update = step;
        }
        let guard = if guards.is_empty() { String::new() } else { format!(" when {}", guards.join(", ")) };
        format!("    edge {event}{guard}{}{update} goto L{to};\n", if update.is_empty() { "" } else { " do " })
    }

    /// Its events mostly go round its locations in turn, so that the loop keeps moving.
    fn automaton(&mut self, kind: &str, shape: &Shape, reversed: bool) -> String {
        let mut text = format!("{kind} {}:\n", shape.name);
        if shape.has_counter {
            let start = ["in any", "in {0, 2}", "= 1", "= 0", "= 0", "= 0", "= 0"][self.rng.usize(..7)];
            text += &format!("  disc int[0..2] n {start};\n");
        }
        text += &format!("  alphabet {};\n", shape.events.join(", "));
        if kind == "supervisor" && self.one_in(10) {
            text += &format!("  initial {};\n", self.predicate());
        }
        let mut locations = Vec::new();
        for from in 0..shape.locations {
            let start = if from == 0 || self.one_in(20) { " initial;" } else { "" };
            let marking = if from == 0 || self.rng.bool() { " marked;" } else { "" };
            let mut own = format!("  location L{from}:{start}{marking}\n");
            for (index, event) in shape.events.iter().enumerate() {
                let is_open = kind != "plant" && RESPONSES.contains(event) && !self.one_in(4);
                if index % shape.locations == from || from >= shape.events.len() && index == 0 {
                    own += &self.edge(shape, event, (from + 1) % shape.locations);
                } else if is_open || self.one_in(4) {
                    let to = if is_open { from } else { self.rng.usize(..shape.locations) };
                    own += &self.edge(shape, event, to);
                } else {
                    continue;
                }
                if self.one_in(if kind == "plant" && RESPONSES.contains(event) { 8 } else { 50 }) {
                    let to = self.rng.usize(..shape.locations);
                    own += &self.edge(shape, event, to);
                }
            }
            locations.push(own);
        }
        if reversed {
            locations.reverse();
        }
        text + &locations.concat() + "end\n"
    }

    fn plant(&mut self, shapes: &[Shape], reversed: bool) -> String {
        let mut text = format!("controllable {};\nuncontrollable {};\n", COMMANDS.join(", "), RESPONSES.join(", "));
        text += if self.has_input { "input bool sensor;\n" } else { "" };
        for shape in shapes {
            text += &self.automaton("plant", shape, reversed);
        }
        if self.one_in(6) {
            text += &format!("plant invariant physics: {} or {};\n", self.predicate(), self.predicate());
        }
        text
    }
}

pub fn texts(seed: u64) -> Texts {
    let mut it = Generator { rng: Rng::with_seed(seed), readable: Vec::new(), has_input: false };
    it.has_input = it.one_in(6);
    let count = it.rng.usize(1..=3);
    // Most machines have a command and a response of their own, so that some are independent.
    let plants: Vec<Shape> = (0..count)
        .map(|index| {
            let mut events = vec![COMMANDS[index], RESPONSES[index]];
            let further = [COMMANDS, RESPONSES].concat()[it.rng.usize(..6)];
            events.extend((it.one_in(2) && !events.contains(&further)).then_some(further));
            it.shape(format!("P{index}"), &events)
        })
        .collect();
    it.readable.clone_from(&plants);
    let (plant, outdated_plant) = (it.plant(&plants, false), it.plant(&plants, true));
    let mut events: Vec<&str> = plants.iter().flat_map(|shape| shape.events.clone()).collect();
    events.sort_unstable();
    events.dedup();
    let (mut controller, has_supervisor) = (String::new(), it.rng.bool());
    for (kind, name) in [("supervisor", "S"), ("requirement", "R")] {
        if if kind == "supervisor" { has_supervisor } else { it.one_in(3) } {
            let shape = it.shape(name.to_owned(), &events);
            it.readable.push(shape.clone());
            controller += &it.automaton(kind, &shape, false);
        }
    }
    for number in 0..it.rng.usize(usize::from(!has_supervisor)..3) {
        let event = events[it.rng.usize(..events.len())];
        controller += &match it.one_in(3) {
            true => format!("requirement invariant I{number}: {} or {};\n", it.predicate(), it.predicate()),
            false => format!("requirement invariant N{number}: {event} needs {};\n", it.predicate()),
        };
    }
    Texts { plant, outdated_plant, controller, has_supervisor }
}
