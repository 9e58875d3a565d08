//! The diagrams of a member's moment, shear and axial force, drawn on its own shape.

use std::fmt::Write;

use base::digits::significant;
use maud::{Markup, html};
use model::geometry::Extent;
use model::record::SectionForces;

use super::symbols::{Place, label, step, tenth};

const WIDTH: f64 = 700.0;
/// The length of the greatest ordinate, and the room round the member for that and its number.
const ORDINATE: f64 = 42.0;
const MARGIN: f64 = 80.0;
const TALLEST: f64 = 230.0;
/// A member that is so many times as wide as high has its diagrams one below the other.
const LEVEL: f64 = 2.5;
/// An extreme below this share of the greatest gets no number.
const NOTABLE: f64 = 0.1;
/// A diagram below this share of the member's other forces is the solver's noise.
const NOISE: f64 = 1e-3;

/// A title, a colour, and the ordinate towards the left.
type Diagram = (&'static str, &'static str, fn(&SectionForces) -> f64);

const DIAGRAMS: [Diagram; 3] = [
    ("Moment", "#b02018", |own| -own.moment),
    ("Shear", "#17508c", |own| own.shear),
    ("Axial force", "#00784a", |own| own.axial),
];

/// `plastic` and `built` are its hinges.
pub fn diagrams(branches: &[Vec<SectionForces>], plastic: &[[f64; 2]], built: &[[f64; 2]]) -> Markup {
    let sections = || branches.iter().flatten();
    let extent = sections().fold(Extent::EMPTY, |extent, own| extent.with([own.at[0], own.at[1], 0.0]));
    let [wide, high] = [0, 1].map(|k| extent.high[k] - extent.low[k]);
    let columns = if wide > LEVEL * high { 1 } else { 3 };
    let (slot, centre) = (WIDTH / columns as f64, extent.centre());
    let scale = ((slot - 2.0 * MARGIN) / wide).min(TALLEST / high);
    let height = scale * high + 2.0 * MARGIN;
    let project = |[x, y]: [f64; 2]| [scale * (x - centre[0]), scale * (centre[1] - y)];
    let forces = sections().map(|own| own.shear.abs().max(own.axial.abs()).max(own.moment.abs() / extent.diagonal()));
    let noise = NOISE * forces.fold(0.0, f64::max);
    html! {
        svg role="img" aria-label="The member's moment, shear and axial force" viewBox={ "0 0 " (WIDTH) " " ((height * (3 / columns) as f64).ceil()) }
            font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222" {
            @for (index, diagram) in DIAGRAMS.into_iter().enumerate() {
                @let middle = [(index % columns) as f64 * slot + 0.5 * slot, (index / columns) as f64 * height + 0.5 * height];
                g transform={ "translate(" (tenth(middle[0])) " " (tenth(middle[1])) ")" } {
                    (label([0.0, 8.0 - 0.5 * height], "#222", diagram.0))
                    (one(branches, diagram, noise * if index == 0 { extent.diagonal() } else { 1.0 }, &project))
                    @for (at, fill) in built.iter().map(|at| (at, "#fff")).chain(plastic.iter().map(|at| (at, "#222"))) {
                        @let [x, y] = project(*at).map(tenth);
                        circle cx=(x) cy=(y) r="4" fill=(fill) stroke="#222" {}
                    }
                }
            }
        }
    }
}

fn path(places: impl Iterator<Item = Place>) -> String {
    places.fold(String::new(), |mut path, [x, y]| {
        _ = write!(path, "{}{x:.1} {y:.1}", if path.is_empty() { 'M' } else { 'L' });
        path
    })
}

fn one(
    branches: &[Vec<SectionForces>],
    (title, colour, of): Diagram,
    noise: f64,
    project: &dyn Fn([f64; 2]) -> Place,
) -> Markup {
    let greatest = branches.iter().flatten().map(|own| of(own).abs()).fold(0.0, f64::max);
    let unit = if greatest > noise { ORDINATE / greatest } else { 0.0 };
    // Each section's place, the direction to its left, and its value.
    let ordinates = |branch: &Vec<SectionForces>| {
        let ordinate = |(index, own): (usize, &SectionForces)| {
            let [from, to] = [index.saturating_sub(1), (index + 1).min(branch.len() - 1)].map(|other| branch[other].at);
            let length = (to[0] - from[0]).hypot(to[1] - from[1]).max(f64::MIN_POSITIVE);
            (project(own.at), [(from[1] - to[1]) / length, (from[0] - to[0]) / length], of(own))
        };
        Vec::from_iter(branch.iter().enumerate().map(ordinate))
    };
    let all = Vec::from_iter(branches.iter().map(ordinates));
    let extremes = [1.0, -1.0].into_iter().filter_map(|sign: f64| {
        let &(at, left, value) = all.iter().flatten().max_by(|a, b| (sign * a.2).total_cmp(&(sign * b.2)))?;
        let words = significant(if title == DIAGRAMS[0].0 { value.abs() } else { value }, 3, f64::round);
        let beyond = sign * (9.0 + 2.5 * words.len() as f64 * left[0].abs());
        (unit * sign * value > NOTABLE * ORDINATE).then(|| label(step(at, unit * value + beyond, left), colour, &words))
    });
    html! {
        @for branch in &all {
            @let (axis, tips) = (branch.iter().map(|own| own.0), branch.iter().map(|own| step(own.0, unit * own.2, own.1)));
            path d=(path(tips.clone().chain(axis.clone().rev()))) fill=(colour) fill-opacity="0.18" {}
            path d=(path(tips)) stroke=(colour) fill="none" {}
            path d=(path(axis)) stroke="#222" stroke-width="2" fill="none" {}
        }
        @for words in extremes { (words) }
    }
}
