//! A job's entries in words. Names are the user's, and the templates escape them.

use std::borrow::Cow;

use job::{
    AXIS_NAMES, Action, Fix, Job, Kind, LoadEntry, MaterialEntry, Selection, Selector, Slope, Spin, SupportEntry,
};

/// Keeps the page small whatever the job holds.
const LONGEST_NAME: usize = 120;
const LONGEST_LIST: usize = 600;

/// At most so many characters, none of them a control but the line break.
pub fn clipped(text: &str, most: usize) -> String {
    let shown = text.chars().take(most).map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c });
    shown.chain(text.chars().nth(most).map(|_| '…')).collect()
}

pub fn name(text: &str) -> String {
    clipped(text, LONGEST_NAME)
}

/// With the digits that the user wrote.
pub fn number(value: f64) -> String {
    base::digits::short(value, f64::DIGITS as usize)
}

pub fn vector(values: &[f64]) -> String {
    if let [value] = *values {
        return number(value);
    }
    format!("({})", Vec::from_iter(values.iter().copied().map(number)).join(", "))
}

pub fn points<P: AsRef<[f64]>>(points: &[P]) -> String {
    let shown = Vec::from_iter(points.iter().take(LONGEST_LIST).map(|point| vector(point.as_ref())));
    clipped(&shown.join(" "), LONGEST_LIST)
}

pub fn corners(corners: &[job::Corner]) -> String {
    let arc = |own: &job::Corner| own.through.map(|through| format!(" arc through {} to", vector(&through)));
    let shown = corners.iter().take(LONGEST_LIST).map(|own| vector(&own.at) + &arc(own).unwrap_or_default());
    let last = corners.last().and_then(|own| own.through).map_or("", |_| " the start");
    clipped(&(Vec::from_iter(shown).join(" ") + last), LONGEST_LIST)
}

pub fn selection(Selection(selectors): &Selection) -> String {
    let range = |(axis, range): (&str, &Option<[f64; 2]>)| {
        let [low, high] = range.as_ref()?.map(number);
        Some(if low == high { format!("{axis} = {low}") } else { format!("{axis} = {low} to {high}") })
    };
    let one = |selector: &Selector| match selector {
        Selector::Name(name) => name.clone(),
        Selector::Tag(tag) => format!("tag {tag}"),
        Selector::Position(ranges) => Vec::from_iter(AXIS_NAMES.into_iter().zip(ranges).filter_map(range)).join(", "),
        Selector::Listed(listing) => {
            let items = listing.items.iter().take(LONGEST_NAME);
            let items = items.map(|item| item.face.map_or(item.name.clone(), |face| format!("{} S{face}", item.name)));
            format!("{} {}", listing.sort.key(), Vec::from_iter(items).join(", "))
        }
    };
    name(&Vec::from_iter(selectors.iter().take(LONGEST_NAME).map(one)).join("; "))
}

pub fn region(entry: &MaterialEntry) -> String {
    entry.region.as_ref().map_or("the whole body".into(), selection)
}

pub fn held(support: &SupportEntry) -> String {
    let rotation = support.on_member.as_ref().filter(|own| own.holds_rotation).map(|_| "rz");
    match support.fix {
        Fix::Normal => "the normal".into(),
        Fix::Components(held) => {
            Vec::from_iter((0..3).filter(|&axis| held[axis]).map(|axis| AXIS_NAMES[axis]).chain(rotation)).join(", ")
        }
    }
}

/// A value, or the linear field that starts from it.
pub fn graded(value: f64, slope: Option<&Slope<Vec<f64>>>) -> String {
    match slope {
        None => number(value),
        Some(Slope { gradient, at }) => {
            let place = if at.is_empty() { "the origin".into() } else { vector(at) };
            format!("{} at {place} with the gradient {}", number(value), vector(gradient))
        }
    }
}

/// Its kind and its value.
pub fn action(load: &LoadEntry) -> [String; 2] {
    match &load.action {
        Action::Traction(values) => ["traction".into(), vector(values)],
        Action::Pressure(value) => ["pressure".into(), graded(*value, load.slope.as_ref())],
        Action::LinearTraction(values, slopes) => {
            let component = |(&value, slope): (_, &Slope<Vec<f64>>)| {
                graded(value, Some(slope).filter(|own| !own.gradient.is_empty()))
            };
            ["traction".into(), format!("({})", Vec::from_iter(values.iter().zip(slopes).map(component)).join("; "))]
        }
        Action::Spin(Spin { speed, centre, axis }) => {
            let centre = if centre.is_empty() { "the origin".into() } else { vector(centre) };
            let axis = if axis.is_empty() { String::new() } else { format!(", along {}", vector(axis)) };
            [
                "spin".into(),
                format!("speed {} about {centre}{axis}; a factor multiplies the speed's square", number(*speed)),
            ]
        }
        Action::Force(values) => ["total force".into(), vector(values)],
        Action::Gravity(values) => ["gravity".into(), vector(values)],
        Action::Rigid { force, moment, .. } => force_and_moment(force, moment),
        Action::Member { force, moment, .. } => {
            force_and_moment(force, &Vec::from_iter((*moment != 0.0).then_some(*moment)))
        }
    }
}

fn force_and_moment(force: &[f64], moment: &[f64]) -> [String; 2] {
    let given = Vec::from_iter([("force", force), ("moment", moment)].into_iter().filter(|part| !part.1.is_empty()));
    [
        Vec::from_iter(given.iter().map(|part| part.0)).join(" and "),
        Vec::from_iter(given.iter().map(|part| vector(part.1))).join(" and "),
    ]
}

pub fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::PlaneStrain => "plane strain",
        Kind::PlaneStress => "plane stress",
        Kind::Axisymmetric => "axisymmetry about y",
        Kind::Solid => "3D",
    }
}

/// As a shell reads it back.
pub fn quoted(word: &str) -> Cow<'_, str> {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=:,+".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")).into() }
}

/// Where the body's shape comes from.
pub fn origin(job: &Job) -> String {
    let refined = if job.mesh.refine > 0 { format!(", with refine = {}", job.mesh.refine) } else { String::new() };
    match &job.mesh.drawing {
        Some(drawing) => {
            let swept = drawing.sweep.map(|sweep| match sweep {
                job::Sweep::Extrude(length) => format!(", extruded by {} along z", number(length)),
                job::Sweep::Revolve(degrees) => format!(", revolved by {}° about y", number(degrees)),
            });
            let source = drawing
                .file
                .as_ref()
                .map(|file| format!("The body is drawn in {}", name(&file.path.to_string_lossy())));
            format!("{}{}.", source.as_deref().unwrap_or("The job draws the body"), swept.unwrap_or_default())
        }
        None if job.mesh.terrain.is_some() => format!("The body is a terrain{refined}."),
        None => format!("The mesh is {}{refined}.", name(&job.mesh.file.to_string_lossy())),
    }
}
