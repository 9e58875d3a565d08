//! What the charts show.

use base::digits::significant;
use model::record::{Round, Status, Summary};

use super::svg::{Axis, Chart, Curve, Level};

// Told apart with any colour vision.
pub const BLUE: &str = "#0072b2";
pub const GREEN: &str = "#007a59";
pub const RED: &str = "#c45200";
const BLACK: &str = "#222";
pub const GREY: &str = "#666";
const SIGNIFICANT_DIGITS: i32 = 5;

/// ζ against α.
pub fn path(summary: &Summary) -> String {
    let is_reduction = is_reduction(summary);
    let of_mesh = summary.limit.or(summary.factor_of_safety).filter(|_| summary.mesh_error.is_none());
    let marks = [
        level("limit of this mesh", summary.mesh_limit.or(of_mesh), f64::round, BLACK),
        level("proportional limit", summary.zeta_proportional, f64::round, GREY),
        level("first yield", summary.zeta_elastic, f64::round, GREY),
    ];
    let levels: Vec<_> = bound_levels(summary).chain(marks.into_iter().flatten()).collect();
    let alphas: Vec<_> = summary.path.iter().map(|point| point.alpha).collect();
    let heights = summary.path.iter().map(|point| point.zeta).chain(levels.iter().map(|level| level.value));
    let ending = match summary.status {
        Status::Converged => "",
        Status::Failed => " (the run failed)",
        Status::Unbounded => " (no finite limit)",
        Status::Collapsed => " (collapsed)",
        Status::Interrupted => " (interrupted)",
    };
    let chart = Chart {
        title: format!("{}{ending}", if is_reduction { "Strength reduction" } else { "Load path" }),
        x_label: "work of the loads α",
        y_label: factor_name(summary),
        x: Axis::spanning(&alphas, 50.0),
        y: Axis::linear(heights.chain([0.0])),
        curves: vec![Curve {
            points: summary.path.iter().map(|point| [point.alpha, point.zeta]).collect(),
            colour: BLUE,
        }],
        levels,
    };
    chart.render()
}

/// The bounds of each round against its cells.
pub fn bracket(summary: &Summary) -> String {
    let curve = |bound: fn(&Round) -> Option<f64>, colour| Curve {
        points: summary.rounds.iter().filter_map(|round| Some([round.cells as f64, bound(round)?])).collect(),
        colour,
    };
    let curves = vec![curve(|round| round.upper, RED), curve(|round| round.lower, GREEN)];
    let cells: Vec<_> = summary.rounds.iter().map(|round| round.cells as f64).collect();
    let gap = summary.gap.map(|gap| format!(": gap {} %", significant(100.0 * gap, 3, f64::ceil)));
    let title = format!("Bounds under refinement{}", gap.unwrap_or_default());
    against_cells(summary, title, &cells, curves, bound_levels(summary).collect())
}

/// The limit of each round's mesh against its cells.
pub fn estimates(summary: &Summary) -> String {
    let points = summary.estimates.iter().filter_map(|round| Some([round.cells as f64, round.limit?]));
    let (points, last) = (Vec::from_iter(points), summary.estimates.last().and_then(|last| last.extrapolated));
    let cells = Vec::from_iter(points.iter().map(|point| point[0]));
    let levels = Vec::from_iter(level("extrapolated", last, f64::round, BLACK));
    against_cells(summary, "The estimate under refinement".into(), &cells, vec![Curve { points, colour: BLUE }], levels)
}

fn against_cells(summary: &Summary, title: String, cells: &[f64], curves: Vec<Curve>, levels: Vec<Level>) -> String {
    let heights = curves.iter().flat_map(|curve| &curve.points).map(|point| point[1]);
    let (x, y) = (Axis::spanning(cells, 5.0), Axis::linear(heights.chain(levels.iter().map(|level| level.value))));
    Chart { title, x_label: "cells", y_label: factor_name(summary), x, y, curves, levels }.render()
}

fn is_reduction(summary: &Summary) -> bool {
    summary.strength_reduction || summary.factor_of_safety.is_some()
}

fn factor_name(summary: &Summary) -> &'static str {
    if is_reduction(summary) { "strength reduction factor λ" } else { "load factor ζ" }
}

/// Rounded outward, so that the digits shown are bounds too.
fn bound_levels(summary: &Summary) -> impl Iterator<Item = Level> {
    let upper = level("upper bound", summary.upper_bound, f64::ceil, RED);
    upper.into_iter().chain(level("lower bound", summary.lower_bound, f64::floor, GREEN))
}

fn level(name: &str, value: Option<f64>, round: fn(f64) -> f64, colour: &'static str) -> Option<Level> {
    value.map(|value| Level {
        value,
        label: format!("{name} {}", significant(value, SIGNIFICANT_DIGITS, round)),
        colour,
    })
}
