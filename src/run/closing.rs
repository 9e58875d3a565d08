//! The result, as the user reads it on standard output.

use std::path::Path;

use base::digits::{percent, significant};
use job::{Job, Kind};
use model::record::{Faceting, Status, Summary};
use report::{of_sliding, range};

fn number(value: f64) -> String {
    significant(value, 6, f64::round)
}

fn bracket(summary: &Summary, name: &str) -> Option<String> {
    summary.lower_bound.or(summary.upper_bound)?;
    let end = |bound: Option<f64>, round| bound.map_or("unknown".to_owned(), |value| significant(value, 6, round));
    let (lower, upper) = (end(summary.lower_bound, f64::floor), end(summary.upper_bound, f64::ceil));
    let gap = summary.gap.map_or(String::new(), |gap| format!(", a gap of {}", percent(gap)));
    let curves = summary.faceting.map_or(String::new(), |Faceting { distance, widening }| {
        let (distance, widening) = (significant(distance, 2, f64::ceil), percent(widening));
        format!(": checked for the faceted body, up to {distance} from the curves, and widened for them by an estimated {widening}")
    });
    Some(format!("The {name} lies in [{lower}, {upper}]{gap}{curves}."))
}

/// The answer comes first. The counts and times are in the summary.
pub fn closing(summary: &Summary, job: &Job, kind: Kind, directory: &Path, report: Option<&Path>) -> String {
    let name = summary.goal.result();
    let mut lines = Vec::from_iter(range(summary).into_iter().chain(bracket(summary, name)));
    lines.extend(summary.bounds_note.iter().map(|note| format!("  {note}")));
    if let Some(message) = &summary.message {
        lines.push(format!("{:?}: {message}.", summary.status));
    }
    if let Some((limit, error)) = summary.limit.or(summary.factor_of_safety).zip(summary.mesh_error) {
        lines.push(format!(
            "The body's {name} is estimated at {}, within {}.",
            significant(limit, 5, f64::round),
            percent(error)
        ));
    }
    lines.extend(summary.simplification.iter().map(|own| format!("  {}", own.sentence())));
    if let Some(limit) = summary.mesh_limit {
        let error = summary.limit_error.filter(|_| summary.mesh_error.is_none());
        let error = error.map_or(String::new(), |error| format!(", solved to a relative error of {error:.1e}"));
        lines.push(format!("The {name} of this mesh is {}{error}.", number(limit)));
        if !job.analysis.has_rounds() {
            lines.push(
                "  It may lie far on the unsafe side of the body's. For a number to design with, add --set analysis.adapt=true".into()
            );
        }
    } else if let Some(last) =
        summary.path.last().filter(|_| summary.status == Status::Converged && summary.mesh_error.is_none())
    {
        lines.push(format!(
            "The path ends as asked at α = {}, with a factor of {}. No limit was sought.",
            number(last.alpha),
            number(last.zeta)
        ));
    }
    lines.extend(summary.sliding_volume.map(|volume| of_sliding(kind, volume)));
    lines.extend(
        summary
            .discharge
            .map(|discharge| format!("The seepage's discharge is {}.", significant(discharge, 3, f64::round))),
    );
    if let Some(first) = summary.zeta_elastic {
        let proportional = summary
            .zeta_proportional
            .map_or(String::new(), |zeta| format!(", end of proportionality at {}", significant(zeta, 4, f64::round)));
        lines.push(format!("First yield at {}{proportional}.", number(first)));
    }
    lines.extend(report.map(|file| format!("The report is {}", file.display())));
    lines.push(format!("Results are in {}", directory.display()));
    lines.join("\n")
}
