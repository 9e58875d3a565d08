//! The page of a study.

use job::{Job, Kind};
use maud::{PreEscaped, html};
use model::record::{Gallery, Summary};

use super::answer::Answer;
use super::draw::Stage;
use super::figures::{Mechanism, of_sliding};
use super::page::{self, Subject};
use super::{figures, tables, words};

/// Pixels per unit of a figure.
const DENSITY: f64 = 1.5;

/// The run whose model and mechanism the page has.
pub struct ShownRun {
    pub name: String,
    /// Beside the page.
    pub directory: String,
    /// From [`of_shown_run`].
    pub sections: String,
}

pub struct StudyPage<'a> {
    pub summary: &'a Summary,
    pub answer: &'a Answer,
    /// As SVG.
    pub charts: Vec<String>,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub shown: Option<&'a ShownRun>,
}

/// On the root.
/// # Collective
pub fn of_shown_run(subject: Subject, summary: &Summary, gallery: &Gallery) -> String {
    let Subject { comm, job, model, .. } = subject;
    let mechanism = Mechanism::new(comm, model, gallery);
    let stage = Stage::new(subject, mechanism.as_ref().map(|own| &own.motion), DENSITY);
    let sliding = summary.sliding_volume.map(|volume| of_sliding(model.kind, volume));
    html! { (figures::draw(gallery, mechanism.as_ref(), &stage, sliding)) (page::model_sections(&stage, job)) (page::input_section(job)) }
        .into_string()
}

/// The text of `report.html`.
pub fn of_study(job: &Job, StudyPage { summary, answer, charts, headings, rows, shown }: StudyPage) -> String {
    let clipped = |texts: &[String]| Vec::from_iter(texts.iter().map(|text| words::name(text)));
    let body = html! {
        (page::answer(summary, answer))
        @for chart in charts { figure.chart { (PreEscaped(chart)) } }
        section {
            h2 { "Runs" }
            (tables::of_rows("", &clipped(&headings), &Vec::from_iter(rows.iter().map(|row| clipped(row))), 0))
            p { "study.csv has them all, with all their digits." }
        }
        @if let Some(ShownRun { name, directory, sections }) = shown {
            section.whole {
                h2 { "The run “" (words::name(name)) "”" }
                p { "The figures and the inputs below are this run's, with any partial factors applied. "
                    a href={ (directory) "/report.html" } { (directory) } " has its full results." }
            }
            (PreEscaped(sections))
        }
        (page::warnings(&summary.warnings))
        section.whole {
            h2 { "Basis and record" }
            p {
                "The model is perfectly plastic, with small strains and static loads. Only the bounds of the runs that \
                 are kept in full can be rechecked, with \
                 limitload-mpi verify. The study ran on " (summary.ranks) @if summary.ranks == 1 { " rank:" } @else { " ranks:" }
            }
            pre { (page::command_line()) }
        }
    };
    page::document(job, job.kind.unwrap_or(Kind::Solid), body)
}
