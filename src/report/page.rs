//! The page: what stands where. It has no script, and its policy lets it load nothing.

use std::path::Path;

use job::{Goal, Job, Kind};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use mesh::LocalMesh;
use model::Model;
use model::record::{Gallery, Summary};
use output::plot;
use partition::Comm;

use super::answer::{Answer, Standing};
use super::draw::Stage;
use super::figures::{self, Mechanism, of_sliding, section};
use super::range::range;
use super::{draw, inputs, tables, words};

const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const MOST_WARNINGS: usize = 50;
const LONGEST_MESSAGE: usize = 1000;
/// Pixels per unit of a figure, enough for print.
const FULL_DENSITY: f64 = 2.0;
/// Runs shorter than these seconds get fewer, since drawing would be a noticeable part of them.
const DENSITIES: [(f64, f64); 2] = [(0.8, 1.0), (1.5, 1.5)];

/// A job bound to its mesh.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub comm: &'a Comm,
    pub job: &'a Job,
    pub model: &'a Model,
    pub mesh: &'a LocalMesh,
}

/// What a run found. Only the root's summary and seconds count.
pub struct Findings<'a> {
    pub summary: &'a Summary,
    pub gallery: &'a Gallery,
    pub mechanism: Option<&'a Mechanism<'a>>,
    pub directory: &'a Path,
    pub seconds: f64,
}

/// The text of `report.html`, on the root.
/// # Collective
pub fn of_run(subject: Subject, Findings { summary, gallery, mechanism, directory, seconds }: Findings) -> String {
    let Subject { comm, job, model, .. } = subject;
    let density = comm.on_root(|| DENSITIES.iter().find(|own| seconds < own.0).map_or(FULL_DENSITY, |own| own.1));
    let stage = Stage::new(subject, mechanism.map(|own| &own.motion), density);
    let sliding = summary.sliding_volume.map(|volume| of_sliding(model.kind, volume));
    let (of_model, solutions) = (model_sections(&stage, job), figures::draw(gallery, mechanism, &stage, sliding));
    if !comm.is_root() {
        return String::new();
    }
    let has_bounds = summary.lower_bound.or(summary.upper_bound).is_some();
    let charts = [
        summary.rounds.iter().any(|round| round.lower.or(round.upper).is_some()).then(|| plot::bracket(summary)),
        summary.estimates.iter().any(|round| round.limit.is_some()).then(|| plot::estimates(summary)),
        (!summary.path.is_empty()).then(|| plot::path(summary)),
    ];
    let body = html! {
        (answer(summary, &Answer::new(summary)))
        (tables::factors(summary))
        (of_model)
        (solutions)
        (super::members::forces(summary, model))
        @if charts.iter().any(Option::is_some) {
            section { h2 { "Convergence" } @for chart in charts.into_iter().flatten() { figure.chart { (PreEscaped(chart)) } } }
        }
        (input_section(job))
        (tables::forces(summary, model))
        (warnings(&summary.warnings))
        section.whole {
            h2 { "Basis and record" }
            p {
                "The model is perfectly plastic, with small strains and static loads. It knows nothing of softening, buckling \
                 or settlement, and applies no partial factors. " @if let Some(note) = &summary.bounds_note { (note) }
            }
            p {
                "The job's mesh has " (summary.cells) " cells. This run took " (format!("{seconds:.1}")) " s on " (summary.ranks)
                @if summary.ranks == 1 { " rank:" } @else { " ranks:" }
            }
            pre { (command_line()) }
            @if has_bounds {
                p { "To recheck the stored bounds with separate code:" }
                pre { "limitload-mpi verify " (words::quoted(&directory.to_string_lossy())) }
            }
        }
    };
    document(job, model.kind, body)
}

/// The text of `model.html`, on the root.
/// # Collective
pub fn of_model(subject: Subject, logged: &[String]) -> String {
    let stage = Stage::new(subject, None, FULL_DENSITY);
    let body = html! {
        p { "The job has been checked. Nothing has been solved." }
        (model_sections(&stage, subject.job))
        (input_section(subject.job))
        (warnings(logged))
    };
    document(subject.job, subject.model.kind, body)
}

pub(super) fn document(job: &Job, kind: Kind, body: Markup) -> String {
    let name = words::name(&job.path.file_name().unwrap_or_default().to_string_lossy());
    let goal = match job.analysis.goal {
        Goal::LimitLoad => "Limit load",
        Goal::StrengthReduction => "Strength reduction",
        Goal::LeastLoad => "Least load",
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                // Without an icon, a browser would ask a server for one.
                link rel="icon" href="data:,";
                title { (name) " · limitload-mpi" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header {
                    h1 { (name) }
                    p { (goal) " in " (words::kind(kind)) " · limitload-mpi " (env!("CARGO_PKG_VERSION")) " · " (now()) }
                }
                (body)
            }
        }
    };
    page.into_string() + "\n"
}

pub(super) fn answer(summary: &Summary, Answer { name, headline, standing, badge, sentences }: &Answer) -> Markup {
    let class = match standing {
        Standing::Bounded => "bounded",
        Standing::Estimated => "estimated",
        Standing::Missing => "missing",
    };
    html! {
        section #answer class=(class) {
            h2 { (name) }
            @if let Some(range) = range(summary) { p { strong { (range) } } }
            p.headline { strong { (headline) } " " span { (badge) } }
            @for sentence in sentences { p { (words::clipped(sentence, LONGEST_MESSAGE)) } }
            @if !summary.accepted.is_empty() {
                p.caution { "The job accepts what would be refused: " (Vec::from_iter(summary.accepted.iter().map(|topic| topic.name())).join(", ")) "." }
            }
            @if !summary.warnings.is_empty() {
                p.caution { "Read the " a href="#warnings" { "warnings" } " (" (summary.warnings.len()) ") before you use this." }
            }
        }
    }
}

/// # Collective
pub(super) fn model_sections(stage: &Stage, job: &Job) -> Markup {
    html! {
        (section("Model", draw::model(stage, job), "The labels count the job's entries from 0, as the tables of inputs do."))
        @if let Some(figure) = draw::pore_pressure(stage) {
            (section("Pore pressure", figure, "The strengths act on the stress less this pressure. No factor multiplies it."))
        }
    }
}

pub(super) fn input_section(job: &Job) -> Markup {
    html! {
        section {
            h2 { "Inputs" }
            p { "In the job's own units, with tension positive. " (words::origin(job)) }
            (inputs::inputs(job))
        }
    }
}

pub(super) fn warnings(warnings: &[String]) -> Markup {
    html! {
        section #warnings {
            h2 { "Warnings" }
            @if warnings.is_empty() { p { "None." } }
            ul {
                @for warning in warnings.iter().take(MOST_WARNINGS) { li { (words::clipped(warning, LONGEST_MESSAGE)) } }
                @if warnings.len() > MOST_WARNINGS { li { "The log has " (warnings.len() - MOST_WARNINGS) " more." } }
            }
        }
    }
}

pub(super) fn command_line() -> String {
    let arguments = std::env::args_os().skip(1).map(|word| words::quoted(&word.to_string_lossy()).into_owned());
    words::clipped(&format!("limitload-mpi {}", Vec::from_iter(arguments).join(" ")), 10 * LONGEST_MESSAGE)
}

fn now() -> String {
    let stamp = humantime::format_rfc3339_seconds(std::time::SystemTime::now()).to_string();
    format!("{} UTC", stamp[.."2000-01-01T00:00".len()].replace('T', " "))
}
