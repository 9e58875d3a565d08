//! Tables, and those of the results.

use base::digits::{percent, significant};
use job::Kind;
use maud::{Markup, html};
use model::Model;
use model::record::{Moment, Summary};

use super::answer::{bounds, rounded};
use super::words;

/// A job may have thousands of entries, as one for each loaded node of a deck.
const MOST_ROWS: usize = 100;
/// A force or a moment below this share of the largest is rounding.
const NEGLIGIBLE: f64 = 1e-7;

/// Nothing if there are no rows. A column that is empty throughout is left out.
pub fn table<const N: usize>(title: &str, headings: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> Markup {
    let mut rows = rows.into_iter();
    let (shown, others) = (Vec::from_iter(rows.by_ref().take(MOST_ROWS).map(Vec::from)), rows.count());
    of_rows(title, &headings.map(String::from), &shown, others)
}

/// `others` is the number of rows that are not shown. A row may end early.
pub fn of_rows(title: &str, headings: &[String], shown: &[Vec<String>], others: usize) -> Markup {
    let has = |row: &Vec<String>, column: usize| row.get(column).is_some_and(|cell| !cell.is_empty());
    let columns = Vec::from_iter((0..headings.len()).filter(|&column| shown.iter().any(|row| has(row, column))));
    html! {
        @if !shown.is_empty() {
            table {
                @if !title.is_empty() { caption { (title) } }
                @if headings.iter().any(|own| !own.is_empty()) { thead { tr { @for &column in &columns { th { (headings[column]) } } } } }
                tbody {
                    @for row in shown { tr { @for &column in &columns { td { @if has(row, column) { (row[column]) } } } } }
                    @if others > 0 { tr { td colspan=(columns.len()) { "and " (others) " more" } } }
                }
            }
        }
    }
}

pub fn factors(summary: &Summary) -> Markup {
    let ([lower, upper], limit) = (bounds(summary), summary.limit.or(summary.factor_of_safety));
    let estimate =
        limit.zip(summary.mesh_error).map(|(limit, error)| format!("{} ± {}", rounded(limit), percent(error)));
    let (is_least, carries) = (summary.goal.seeks_least(), "The model carries this");
    let rows = [
        ("Least load", summary.least_load.filter(|_| !is_least).map(rounded), "The model collapses below about this"),
        ("Lower bound", lower, if is_least { "The model collapses below this" } else { carries }),
        ("Upper bound", upper, if is_least { carries } else { "The model collapses at or below this" }),
        ("Best estimate", estimate, "Of the body's limit; not a bound"),
        ("The job's own mesh", summary.mesh_limit.map(rounded), "Not a bound, and usually on the unsafe side"),
        ("First yield", summary.zeta_elastic.map(rounded), "On the job's own mesh"),
        ("End of proportionality", summary.zeta_proportional.map(rounded), "On the job's own mesh"),
    ];
    let rows = rows.into_iter().filter_map(|(name, value, meaning)| Some([name.into(), value?, meaning.into()]));
    table("", ["", "Factor", "Meaning"], rows)
}

/// The reactions and the discharge, if the run has any.
pub fn forces(summary: &Summary, model: &Model) -> Markup {
    let scope = match model.kind {
        Kind::PlaneStress if model.has_thickness() => "",
        Kind::Solid => "",
        Kind::Axisymmetric => ", for the whole revolution",
        Kind::PlaneStrain | Kind::PlaneStress => ", per unit thickness",
    };
    let reactions = summary.reactions.as_deref().unwrap_or_default();
    let largest = reactions.iter().flat_map(|own| &own.force).fold(0.0, |most, part| part.abs().max(most));
    let parts = |moment| match moment {
        Moment::Plane(moment) => vec![moment],
        Moment::Spatial(moment) => moment.to_vec(),
    };
    let largest_moment =
        reactions.iter().flat_map(|own| parts(own.moment)).fold(0.0, |most, part| part.abs().max(most));
    let shown = |value: f64, noise: f64| match value.abs() {
        size if size <= noise => "0".into(),
        1e4..1e9 => format!("{value:.0}"),
        _ => significant(value, 4, f64::round),
    };
    let rows = reactions.iter().map(|own| {
        let force = |axis: usize| own.force.get(axis).map_or(String::new(), |&part| shown(part, NEGLIGIBLE * largest));
        let moment = Vec::from_iter(parts(own.moment).into_iter().map(|part| shown(part, NEGLIGIBLE * largest_moment)))
            .join(", ");
        [words::name(&own.name), force(0), force(1), force(2), moment]
    });
    html! {
        @if let Some(factor) = summary.reactions_at.filter(|_| !reactions.is_empty()) {
            section.whole {
                h2 { "Reactions at collapse" }
                p {
                    "What each support exerts on the body, and what holds each rigid body, at a factor of " (rounded(factor)) (scope)
                    ". Moments are about the origin, or about a rigid body's centre. Only the sum is fixed by equilibrium: where \
                     the body does not fail, the supports could share it differently."
                }
                (table("", ["", "Force x", "Force y", "Force z", "Moment"], rows))
            }
        }
        @if let Some(discharge) = summary.discharge {
            section.whole { h2 { "Seepage" } p { "The discharge is " (significant(discharge, 3, f64::round)) (scope) "." } }
        }
    }
}
