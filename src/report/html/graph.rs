//! The states around a fault, laid out by layout-rs. It only places things: the template draws them.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::questions::findings::{Edge, Neighbourhood};
use crate::report::text::clip;

const MOST_EDGES: usize = 30;
const LABEL_WIDTH: usize = 28;
const FONT: usize = 12;
/// The width of a column of monospaced text, and the height of a line.
const COLUMN: f64 = 7.3;
const LINE: f64 = 16.0;

#[derive(Default, Serialize)]
pub struct Graph {
    /// Left, top, right and bottom.
    bounds: [i32; 4],
    nodes: Vec<NodeShape>,
    edges: Vec<EdgeShape>,
    left_out: usize,
}

#[derive(Serialize)]
struct NodeShape {
    /// `fault`, `state` or `impossible`.
    kind: &'static str,
    initial: bool,
    lines: Vec<String>,
    centre: [i32; 2],
    size: [i32; 2],
}

#[derive(Serialize)]
struct EdgeShape {
    marked: bool,
    impossible: bool,
    label: String,
    label_at: [i32; 2],
    path: String,
}

pub fn draw(around: &Neighbourhood) -> Graph {
    let exists = |node: usize| node < around.nodes.len();
    let mut edges: Vec<&Edge> =
        around.edges.iter().filter(|edge| exists(edge.from) && edge.to.is_none_or(exists)).collect();
    // The marked edges come first, so that they run down the page and are the last to be left out.
    edges.sort_by_key(|edge| !edge.marked);
    edges.truncate(MOST_EDGES);

    let mut graph = Graph { left_out: around.edges.len() - edges.len(), ..Graph::default() };
    let mut visual = VisualGraph::new(Orientation::TopToBottom);
    let mut handles = Vec::new();
    let mut add_node = |visual: &mut VisualGraph, kind, initial, label: &str| {
        let lines = lines(label);
        let columns = lines.iter().map(|line| line.width()).max().unwrap_or(0);
        let size = Point::new(columns as f64 * COLUMN + 24.0, lines.len() as f64 * LINE + 14.0);
        let element = Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::LeftToRight, size);
        graph.nodes.push(NodeShape { kind, initial, lines, centre: [0; 2], size: whole(size) });
        handles.push(visual.add_node(element));
        handles[handles.len() - 1]
    };
    let states: Vec<_> = (around.nodes.iter().enumerate())
        .map(|(index, node)| {
            let shown = index == 0 || edges.iter().any(|edge| edge.from == index || edge.to == Some(index));
            shown.then(|| add_node(&mut visual, if index == 0 { "fault" } else { "state" }, node.initial, &node.label))
        })
        .collect();
    for (index, edge) in edges.iter().enumerate() {
        let to =
            edge.to.map_or_else(|| Some(add_node(&mut visual, "impossible", false, "not possible")), |to| states[to]);
        let (Some(from), Some(to)) = (states[edge.from], to) else {
            unreachable!("both ends of a kept edge are shown")
        };
        let label = clip(&edge.event, 24);
        // layout-rs takes every character for a square. A stand-in of the right width also tells the edge.
        let width = (label.width() as f64 * COLUMN / FONT as f64).ceil() as usize;
        let mut arrow = Arrow::simple(&format!("{index:width$}"));
        (arrow.look.font_size, arrow.properties) = (FONT, Some(index.to_string()));
        visual.add_edge(arrow, from, to);
        let (marked, impossible) = (edge.marked, edge.to.is_none());
        graph.edges.push(EdgeShape { marked, impossible, label, label_at: [0; 2], path: String::new() });
    }

    graph.bounds = [i32::MAX, i32::MAX, i32::MIN, i32::MIN];
    visual.do_it(false, false, false, &mut graph);
    for (node, handle) in graph.nodes.iter_mut().zip(handles) {
        node.centre = whole(visual.pos(handle).center());
    }
    graph
}

/// A long label gets a line for each component.
fn lines(label: &str) -> Vec<String> {
    if label.width() <= LABEL_WIDTH {
        return vec![clip(label, LABEL_WIDTH)];
    }
    label.splitn(4, " | ").map(|state| clip(state, LABEL_WIDTH)).collect()
}

fn whole(point: Point) -> [i32; 2] {
    [point.x.round() as i32, point.y.round() as i32]
}

impl Graph {
    fn cover(&mut self, centre: Point, size: Point) {
        let half = size.scale(0.5).add(Point::splat(8.0));
        let ([left, top], [right, bottom], old) = (whole(centre.sub(half)), whole(centre.add(half)), self.bounds);
        self.bounds = [old[0].min(left), old[1].min(top), old[2].max(right), old[3].max(bottom)];
    }

    fn edge(&mut self, stand_in: &str) -> Option<&mut EdgeShape> {
        self.edges.get_mut(stand_in.trim().parse::<usize>().ok()?)
    }
}

impl RenderBackend for Graph {
    fn draw_rect(&mut self, corner: Point, size: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {
        self.cover(corner.add(size.scale(0.5)), size);
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        let Some(edge) = self.edge(text) else { return };
        edge.label_at = whole(centre);
        let size = Point::new(edge.label.width() as f64 * COLUMN, LINE);
        self.cover(centre, size);
    }

    /// `path` holds the first point with its control point, then each control point with the point that it leads to.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        id: Option<String>,
        _: &str,
    ) {
        let mut points = vec![path[0].0, path[0].1];
        for (index, &(control, point)) in path.iter().enumerate().skip(1) {
            points.extend([control, point]);
            if index + 1 < path.len() {
                points.push(point.scale(2.0).sub(control));
            }
        }
        // An edge that closes a cycle was turned round for the layout.
        if heads.0 {
            points.reverse();
        }
        points.iter().for_each(|&point| self.cover(point, Point::zero()));
        let points: Vec<_> = points.into_iter().map(whole).map(|[x, y]| format!("{x},{y}")).collect();
        if let Some(edge) = self.edge(&id.unwrap_or_default()) {
            edge.path = format!("M{}C{}", points[0], points[1..].join(" "));
        }
    }

    // Boxes and arrows use none of these.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::questions::findings::Node;

    /// Parallel edges, self loops and cycles included.
    #[test]
    fn every_edge_runs_from_its_source_to_its_target() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..150 {
            let size = random.usize(1..7);
            let nodes = (0..size).map(|index| Node { label: index.to_string(), initial: index == 0 }).collect();
            let edge = |index: usize| Edge {
                from: random.usize(..size),
                to: (random.u8(..6) > 0).then(|| random.usize(..size)),
                event: format!("e{index}"),
                marked: random.bool(),
            };
            let around = Neighbourhood { nodes, edges: (0..size * 2 - 2).map(edge).collect() };
            let graph = draw(&around);
            for edge in &around.edges {
                let shape = graph.edges.iter().find(|shape| shape.label == edge.event).unwrap();
                let numbers: Vec<i32> = shape.path.split(['M', 'C', ' ', ',']).filter_map(|n| n.parse().ok()).collect();
                let touches = |state: usize, point: &[i32]| {
                    let node = graph.nodes.iter().find(|node| node.lines == [state.to_string()]).unwrap();
                    (0..2).all(|axis| (point[axis] - node.centre[axis]).abs() <= node.size[axis] / 2 + 3)
                };
                assert!(touches(edge.from, &numbers), "{around:?}");
                assert!(edge.to.is_none_or(|to| touches(to, &numbers[numbers.len() - 2..])), "{around:?}");
            }
        }
    }
}
