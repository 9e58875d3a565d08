//! Which solutions the report shows, and the words that say what each one proves.

use maud::{Markup, html};
use model::record::{Gallery, Place, Source};

use super::draw::Stage;
use super::{draw, members};

/// The fields that the figures are drawn from, with their components.
pub fn fields() -> Vec<(&'static str, Place, usize)> {
    let scalars = ["utilisation", "slip"].iter().chain(members::FIELDS).map(|&name| (name, Place::Cell, 1));
    [("mechanism", Place::Node, 3), ("stress", Place::Cell, 9)].into_iter().chain(scalars).collect()
}

/// The sections, on the root.
/// # Collective
pub(super) fn draw(gallery: &Gallery, stage: &Stage) -> Markup {
    let motion = gallery.motion.as_ref().map(|(source, picture)| (*source, picture));
    let mechanism = motion.and_then(|(source, picture)| Some((source, draw::mechanism(stage, picture)?)));
    let cut = mechanism.as_ref().and_then(|(_, (_, cut))| *cut);
    // The stress that goes with an upper bound is in no equilibrium worth showing.
    let stressed = gallery.safe_stress.as_ref().map(|picture| (Source::LowerBound, picture));
    let stressed = stressed.or(motion.filter(|(source, _)| *source != Source::UpperBound));
    let utilisation = stressed.and_then(|(source, picture)| Some((source, draw::utilisation(stage, picture, cut)?)));
    html! {
        @if let Some((source, (figure, _))) = mechanism {
            @let title = if source == Source::Step { "Last step of the path" } else { "Collapse mechanism" };
            (section(title, figure, &format!("{} {READING}", of_motion(source))))
        }
        @if let Some((source, figure)) = utilisation {
            @if source == Source::LowerBound {
                (section("Safe stress field", figure, OF_SAFE_STRESS))
            } @else {
                (section("Utilisation", figure, OF_OTHER_STRESS))
            }
        }
    }
}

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

pub(super) fn section(title: &str, figure: Markup, caption: &str) -> Markup {
    html! { section.whole { h2 { (title) } figure { (figure) figcaption { (caption) } } } }
}
