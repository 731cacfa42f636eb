//! One process for each channel, and one that keeps a half-duplex link to one direction at a time.

use super::Specification;
use crate::export::Bounded;
use crate::export::names::one_line;
use crate::model::{Channel, Direction, Discipline};

pub fn add(specification: &mut Specification, bounded: Bounded) {
    let Bounded { link, bound, .. } = bounded;
    // A parameter belongs to its process, so all buffers can use the same names.
    let [held, length] = ["held", "length"].map(|name| specification.names.fresh(name));
    for channel in &link.channels {
        let process = specification.names.fresh(&format!("{:?}_{}", link.buffer, channel.name));
        let body = if link.only_counts(channel) {
            counters(specification, channel, bound, &process, &length)
        } else {
            list(specification, channel, bounded, &process, &held)
        };
        specification.definitions.push(format!("% The channel {}\n{body}", one_line(&channel.name)));
    }
    if link.half_duplex && !link.channels.is_empty() {
        add_half_duplex(specification);
    }
}

/// The next message to be received is at the head.
fn list(specification: &mut Specification, channel: &Channel, bounded: Bounded, process: &str, held: &str) -> String {
    let sort = specification.names.fresh(&format!("Message_{}", channel.name));
    let (mut messages, mut summands) = (Vec::new(), Vec::new());
    for event in &channel.events {
        let actions = &specification.actions[event.index()];
        let message = specification.names.fresh(&format!("message_{}", actions.event));
        let [put, get] = &actions.buffer;
        let room = format!("(#{held} < {})", bounded.bound);
        let take = format!("({held} != [] && head({held}) == {message}) -> {get} . {process}(tail({held}))");
        summands.extend(match bounded.link.buffer.discipline() {
            _ if !bounded.link.buffer.holds_messages() => [
                format!("{put} . {process}([{message}])"),
                format!("({held} == [{message}]) -> {get} . {process}({held})"),
            ],
            Discipline::Lifo => [format!("{room} -> {put} . {process}({message} |> {held})"), take],
            Discipline::Fifo | Discipline::Unordered => {
                [format!("{room} -> {put} . {process}({held} <| {message})"), take]
            }
        });
        messages.push(message);
    }
    specification.processes.push(format!("{process}([])"));
    let equation = equation(process, &format!("{held}: List({sort})"), &summands);
    format!("sort {sort} = struct {};\n{equation}", messages.join(" | "))
}

/// A bag counts each event as well as all of them. For a channel with one event the length says it all.
fn counters(specification: &mut Specification, channel: &Channel, bound: usize, process: &str, length: &str) -> String {
    let (mut parameters, mut summands) = (vec![length.to_owned()], Vec::new());
    for event in &channel.events {
        let actions = &specification.actions[event.index()];
        let [put, get] = &actions.buffer;
        let (mut up, mut down) = (increment(length), decrement(length));
        if channel.events.len() > 1 {
            let count = specification.names.fresh(&format!("count_{}", actions.event));
            (up, down) = (format!("{up}, {}", increment(&count)), format!("{down}, {}", decrement(&count)));
            parameters.push(count);
        }
        let count = &parameters[parameters.len() - 1];
        summands.push(format!("({length} < {bound}) -> {put} . {process}({up})"));
        summands.push(format!("({count} > 0) -> {get} . {process}({down})"));
    }
    specification.processes.push(format!("{process}({})", vec!["0"; parameters.len()].join(", ")));
    equation(process, &format!("{}: Nat", parameters.join(", ")), &summands)
}

fn add_half_duplex(specification: &mut Specification) {
    let [process, commands, responses] =
        ["HalfDuplex", "commands", "responses"].map(|name| specification.names.fresh(name));
    let mut summands = Vec::new();
    for (event, actions) in specification.model.events.iter().zip(&specification.actions) {
        let [put, get] = &actions.buffer;
        let (own, other) =
            if event.direction == Direction::Command { (&commands, &responses) } else { (&responses, &commands) };
        summands.push(format!("({other} == 0) -> {put} . {process}({})", increment(own)));
        summands.push(format!("({own} > 0) -> {get} . {process}({})", decrement(own)));
    }
    let equation = equation(&process, &format!("{commands}, {responses}: Nat"), &summands);
    specification.definitions.push(format!("% A side may send only while no message is on its way to it.\n{equation}"));
    specification.processes.push(format!("{process}(0, 0)"));
}

/// The brackets keep a parser from reading `a . P + (b)` as the condition of the next summand.
fn equation(process: &str, parameters: &str, summands: &[String]) -> String {
    format!("proc {process}({parameters}) =\n    ({});", summands.join(")\n  + ("))
}

fn increment(counter: &str) -> String {
    format!("{counter} = {counter} + 1")
}

fn decrement(counter: &str) -> String {
    format!("{counter} = Int2Nat({counter} - 1)")
}
