//! What a job says of a file's layers and texts.

use std::collections::BTreeMap;

use job::{CadFile, Drawing, Job, Member, Selection, Selector};
use model::select::folded;

use super::plane::Point;

/// The name of a material's region, or of holes.
pub struct Name {
    pub text: String,
    folded: String,
    pub key: String,
    pub is_hole: bool,
}

/// Lengths are in the file's units.
#[derive(Default)]
pub struct Roles {
    pub names: Vec<Name>,
    pub boundaries: Vec<String>,
    /// Those of them that are only joints or reinforcement, and so have body on both sides, folded.
    pub embedded: Vec<String>,
    /// The names of the regions and lines that the job writes itself, folded.
    pub written: Vec<String>,
    pub has_written_body: bool,
    /// A material is placed without a name, so a face needs none.
    pub takes_all: bool,
    pub hole_points: Vec<Point>,
    /// The values of x and of y that positions name.
    pub planes: [Vec<f64>; 2],
    pub scale: f64,
}

impl Name {
    pub fn new(text: &str, key: String, is_hole: bool) -> Self {
        Self { text: text.into(), folded: folded(text), key, is_hole }
    }
}

fn names(selection: &Selection) -> impl Iterator<Item = &String> {
    selection.0.iter().filter_map(|own| if let Selector::Name(name) = own { Some(name) } else { None })
}

impl Roles {
    pub fn new(job: &Job, drawing: &Drawing, file: &CadFile) -> Self {
        let scale = file.scale.unwrap_or(1.0);
        let regions = || job.materials.iter().map(|entry| entry.region.as_ref());
        let of_materials = regions().enumerate().flat_map(|(index, region)| {
            region.into_iter().flat_map(names).map(move |own| Name::new(own, format!("material.{index}.region"), false))
        });
        let holes = file.hole_names.iter().map(|own| Name::new(own, "geometry.holes".into(), true));
        let selectors = || job.boundaries().flat_map(|selection| &selection.0);
        let planes = |axis: usize| {
            let ranges = selectors().filter_map(|own| if let Selector::Position(all) = own { all[axis] } else { None });
            ranges.filter(|[from, to]| from == to).map(|[at, _]| at / scale).collect()
        };
        let written = drawing.regions.iter().filter_map(|own| own.name.as_ref());
        let bars = job.ground.members.iter().filter(|own| matches!(own.1, Member::Bar(_))).map(|own| &own.0);
        let within = job.ground.interfaces.iter().map(|own| &own.0).chain(bars);
        let mut other_uses = BTreeMap::<_, isize>::new();
        for (selection, count) in job.boundaries().map(|own| (own, 1)).chain(within.map(|own| (own, -1))) {
            names(selection).for_each(|name| *other_uses.entry(folded(name)).or_default() += count);
        }
        Self {
            embedded: other_uses.into_iter().filter(|own| own.1 == 0).map(|own| own.0).collect(),
            names: holes.chain(of_materials).collect(),
            boundaries: job.boundaries().flat_map(names).cloned().collect(),
            written: written.chain(drawing.lines.iter().map(|own| &own.name)).map(|name| folded(name)).collect(),
            has_written_body: drawing.regions.iter().any(|region| !region.is_hole),
            takes_all: regions().any(|region| region.is_none_or(|own| names(own).count() < own.0.len())),
            hole_points: file.hole_points.iter().map(|point| point.map(|value| value / scale)).collect(),
            planes: [0, 1].map(planes),
            scale,
        }
    }

    /// The index among the `names`.
    pub fn name(&self, text: &str) -> Option<usize> {
        let alike = folded(text);
        self.names
            .iter()
            .position(|own| own.text == text)
            .or_else(|| self.names.iter().position(|own| own.folded == alike))
    }

    pub fn is_boundary(&self, name: &str) -> bool {
        let alike = folded(name);
        self.boundaries.iter().any(|own| folded(own) == alike)
    }

    /// In the job's units. Dividing by 1000 gives the nearest number to the decimal, which multiplying may miss.
    pub fn scaled(&self, point: Point) -> Point {
        let inverse = 1.0 / self.scale;
        point.map(|value| if inverse.fract() == 0.0 { value / inverse } else { value * self.scale })
    }
}
