//! Which solutions the report shows, and the words that say what each one proves.

use base::digits::rounded;
use job::Kind;
use maud::{Markup, Render, html};
use model::record::{Gallery, Place, Source};
use model::{Contact, Model};
use partition::Comm;

use super::draw::{Motion, Sliding, Stage};
use super::{draw, members};

/// The fields that the figures are drawn from, with their components.
pub fn fields() -> Vec<(&'static str, Place, usize)> {
    let scalars =
        ["utilisation", "slip", Contact::FIELD].iter().chain(members::FIELDS).map(|&name| (name, Place::Cell, 1));
    [("mechanism", Place::Node, 3), ("stress", Place::Cell, 9)].into_iter().chain(scalars).collect()
}

/// The motion that a report shows.
pub struct Mechanism<'a> {
    source: Source,
    pub(super) motion: Motion<'a>,
}

impl<'a> Mechanism<'a> {
    /// `None` if nothing moves.
    /// # Collective
    pub fn new(comm: &Comm, model: &Model, gallery: &'a Gallery) -> Option<Self> {
        let (source, picture) = gallery.motion.as_ref()?;
        Some(Self { source: *source, motion: Motion::new(comm, model, picture)? })
    }

    /// An area in a plane model. `None` if it is no collapse, or has no slip surface.
    pub fn sliding_volume(&self) -> Option<f64> {
        match self.motion.sliding {
            Sliding::Volume(volume) if self.source != Source::Step => Some(volume),
            _ => None,
        }
    }
}

/// "The sliding volume is about 1200."
pub fn of_sliding(kind: Kind, volume: f64) -> String {
    let noun = if matches!(kind, Kind::PlaneStrain | Kind::PlaneStress) { "area" } else { "volume" };
    format!("The sliding {noun} is about {}.", rounded(volume, volume, 3))
}

/// The sections, on the root. `sliding` is the summary's sentence.
/// # Collective
pub(super) fn draw(gallery: &Gallery, mechanism: Option<&Mechanism>, stage: &Stage, sliding: Option<String>) -> Markup {
    let motion = mechanism.map(|Mechanism { source, motion }| {
        let slip = (*source != Source::Step).then(|| draw::slip_surface(stage, motion)).flatten();
        let title = if *source == Source::Step { "Last step of the path" } else { "Collapse mechanism" };
        let (slip_title, reading) = match motion.sliding {
            Sliding::Volume(_) => ("Slip surface", OF_SLIP),
            Sliding::Fading => ("What moves", OF_FADING),
            Sliding::Diffuse => ("", OF_DIFFUSE),
        };
        let reading = html! { @if let Some(sentence) = sliding { strong { (sentence) } " " } (reading) };
        let is_told_here = slip.is_none() && *source != Source::Step;
        let caption = html! { (of_motion(*source)) " " (READING) @if is_told_here { " " (reading) } };
        html! {
            @if let Some(figure) = slip { (section(slip_title, figure, reading)) }
            (section(title, draw::mechanism(stage, motion), caption))
        }
    });
    // The stress that goes with an upper bound is in no equilibrium worth showing.
    let stressed = gallery.safe_stress.as_ref().map(|picture| (Source::LowerBound, picture));
    let of_motion = gallery.motion.as_ref().map(|(source, picture)| (*source, picture));
    let stressed = stressed.or(of_motion.filter(|(source, _)| *source != Source::UpperBound));
    let utilisation = stressed.and_then(|(source, picture)| Some((source, draw::utilisation(stage, picture)?)));
    html! {
        (motion.unwrap_or_default())
        @if let Some((source, figure)) = utilisation {
            @if source == Source::LowerBound {
                (section("Safe stress field", figure, OF_SAFE_STRESS))
            } @else {
                (section("Utilisation", figure, OF_OTHER_STRESS))
            }
        }
    }
}

const OF_SLIP: &str = "What slides is all that has a tenth of the mean speed in the slip bands. It includes them, so a \
    coarse mesh makes it too large. Its size is no bound and counts no mirror images, and mechanisms of other sizes may \
    fail at nearly the same factor.";
const OF_FADING: &str =
    "On this mesh the motion fades out with no distinct slip surface, so no size is given for what slides.";
const OF_DIFFUSE: &str = "This mechanism has no mass that slides off a part at rest.";
const READING: &str = "Darker colours dissipate more, so a slip surface is a dark band; a very thin one is drawn wider. \
    Velocities have no scale.";
const OF_SAFE_STRESS: &str = "The stress of the lower bound balances the loads and nowhere exceeds the strength. Outside \
    the mechanism many fields would do, so it does not predict the stress there.";
const OF_OTHER_STRESS: &str = "The stress that goes with the motion above. It is in equilibrium only on average over \
    the cells, so it gives no lower bound.";

fn of_motion(source: Source) -> &'static str {
    match source {
        Source::Step => {
            "The last increment of the displacement on the job's own mesh. It need not be a collapse mechanism."
        }
        Source::OwnMesh => "How the job's own mesh collapses. A finer mesh may find a weaker mechanism.",
        Source::Estimate => "How the finest mesh of the estimate collapses.",
        Source::UpperBound | Source::LowerBound => "The mechanism of the upper bound.",
    }
}

pub(super) fn section(title: &str, figure: Markup, caption: impl Render) -> Markup {
    html! { section.whole { h2 { (title) } figure { (figure) figcaption { (caption) } } } }
}
