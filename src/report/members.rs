//! How the report shows each kind of member.

use base::digits::significant;
use job::{Member, Selection};
use maud::{Markup, html};
use model::Model;
use model::record::{MemberForces, Summary};

use super::draw::diagrams;
use super::tables::table;
use super::words::{self, number, selection};

/// All that [`gauge`] names.
pub const FIELDS: &[&str] = &["bar_force", "member_utilisation"];
/// Keeps the page small.
const MOST_DIAGRAMS: usize = 12;

/// The viewer's field that sets the width of its line, and the value at which that is full.
pub fn gauge(member: &Member) -> (&'static str, f64) {
    match *member {
        Member::Bar(strength) => ("bar_force", strength),
        Member::Beam(_) | Member::Strut(_) => ("member_utilisation", 1.0),
    }
}

/// The inputs, with a table for each kind.
pub fn tables(entries: &[(Selection, Member)]) -> Markup {
    let (mut bars, mut plates, mut rows, mut struts) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (index, (on, member)) in entries.iter().enumerate() {
        let (label, name) = (format!("B{index}"), words::name(member.name().map_or("", String::as_str)));
        match member {
            Member::Bar(strength) => bars.push([label, selection(on), number(*strength)]),
            Member::Beam(beam) => {
                let [moment, axial, weight] = [Some(beam.plastic_moment), beam.axial_strength, Some(beam.weight)]
                    .map(|own| own.map_or("no limit".into(), number));
                let hinges = words::points(&beam.hinges);
                let Some(piles) = &beam.piles else {
                    plates.push([label, name, selection(on), moment, axial, weight, hinges]);
                    continue;
                };
                let (across, along) =
                    (words::graded(piles.lateral_resistance, piles.slope.as_ref()), number(piles.axial_resistance));
                rows.push([
                    label,
                    name,
                    selection(on),
                    number(piles.spacing),
                    moment,
                    axial,
                    weight,
                    across,
                    along,
                    hinges,
                ]);
            }
            Member::Strut(own) => struts.push([
                label,
                name,
                words::points(&own.ends),
                number(own.compressive_strength),
                number(own.tensile_strength),
            ]),
        }
    }
    let of_rows =
        ["", "Name", "Line", "Spacing", "Mp", "Np", "Weight", "Lateral resistance", "Axial resistance", "Hinges"];
    html! {
        (table("Reinforcement", ["", "Line", "Tensile strength per thickness"], bars))
        (table("Plates, per unit thickness", ["", "Name", "Line", "Mp", "Np", "Weight", "Hinges"], plates))
        (table("Pile rows, for one pile", of_rows, rows))
        (table("Struts, per unit thickness", ["", "Name", "Ends", "Compressive strength", "Tensile strength"], struts))
    }
}

/// The greatest forces of each member that has a name, and the diagrams of the plates and pile rows.
pub fn forces(summary: &Summary, model: &Model) -> Markup {
    let Some((all @ [first, ..], factor)) = summary.members.as_deref().zip(summary.reactions_at) else {
        return html! {};
    };
    let named = || model.ground.members.iter().enumerate().filter(|own| own.1.name().is_some()).zip(all);
    let rows = named().map(|((index, member), own): (_, &MemberForces)| {
        let shown = |value: f64| significant(value, 4, f64::round);
        let [moment, shear] =
            [own.moment, own.shear].map(|value| member.beam().map_or(String::new(), |_| shown(value)));
        let hinges = Vec::from_iter(own.hinges.iter().map(|at| base::digits::place(at))).join(" ");
        [
            format!("B{index}"),
            words::name(&own.name),
            moment,
            shear,
            shown(own.axial),
            format!("{:.2}", own.utilisation),
            words::name(&hinges),
        ]
    });
    let beams = named().zip(&summary.diagrams).filter(|(((_, member), _), _)| member.beam().is_some());
    html! {
        section #members {
            h2 { "Members at collapse" }
            p {
                @if first.safe { "These forces belong to one safe field at collapse" } @else { "These forces belong to the estimate's field at collapse, which is no safe one" }
                ", at a factor of " (significant(factor, 4, f64::round)) ". Where a member does not yield, other fields would do as well, so they "
                "are not its forces in service. They are per unit thickness, or for one pile of a row, with tension positive."
            }
            (table("", ["", "Name", "Moment", "Shear", "Axial force", "Utilisation", "Yields at"], rows))
            @for (((index, member), own), branches) in beams.take(MOST_DIAGRAMS) {
                @let built = model.ground.framework.stations.iter().filter(|station| station.hinged.contains(&index));
                figure {
                    (diagrams(branches, &own.hinges, &Vec::from_iter(built.map(|station| [station.at[0], station.at[1]]))))
                    figcaption {
                        "B" (index) ", the " (member.noun()) " " (words::name(&own.name)) ". The moment is drawn on the side that it "
                        "stretches. A filled circle is a plastic hinge, and an open one a built hinge."
                    }
                }
            }
        }
    }
}
