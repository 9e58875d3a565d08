//! All combinations of two or three loads that are carried. They form a convex set. Each lower bound is a point in it,
//! and each mechanism a half-space round it, since no carried load does more work on it than it dissipates.

mod hulls;
pub mod loads;
mod polytope;

use job::{Job, Strength};
use mesh::Point;
use mesh::vector::{AXES, distance};
use model::record::Status;
use serde::{Deserialize, Serialize};

use self::hulls::{Frame, Hulls, Lack};
use self::polytope::Polytope;
use crate::record::{Probe, Record};

/// A run closes its own direction to this share of the gap at best, which leaves the rest for the directions between runs.
pub const OF_GAP: f64 = 0.7;
const MOST_RUNS: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Wanted {
    dim: usize,
    gap: f64,
    /// Whether the reverse of a carried load is carried, so that each run proves two things.
    is_symmetric: bool,
}

impl Wanted {
    /// Of a job whose scaled loads are the envelope's. −σ is admissible with σ if nothing tells tension from
    /// compression, and balances the reversed loads if no other acts.
    pub fn new(names: &[String], job: &Job) -> Self {
        let is_even = |material: job::Material| {
            let is_plain = matches!(
                material.strength,
                Strength::Elastic | Strength::Energy { .. } | Strength::VonMises { .. } | Strength::Tresca { .. }
            );
            (is_plain || material.strength.soil().is_some_and(|soil| soil.friction_angle == 0.0))
                && material.options.tensile_strength.or(material.options.ru).is_none()
        };
        let is_symmetric = job.materials.iter().all(|entry| is_even(entry.material))
            && job.loads.iter().all(|load| load.scaled)
            && job.ground == job::GroundEntries { rigids: job.ground.rigids.clone(), ..Default::default() };
        Self { dim: names.len(), gap: job.analysis.gap.unwrap_or_default(), is_symmetric }
    }

    fn signs(self) -> &'static [f64] {
        if self.is_symmetric { &[1.0, -1.0] } else { &[1.0] }
    }

    fn hulls(self, records: &[&Record]) -> Result<Hulls, Lack> {
        Frame::new(self.dim, records).map(|frame| Hulls::new(frame, self, records))
    }
}

/// The gap to which a ray closes hulls that are `most` times apart. Halving their sides leaves a quarter of what
/// their corners add, and the bracket may have the rest.
pub fn enough(most: f64, gap: f64) -> f64 {
    let of_corners = (most - 1.0 - OF_GAP * gap) / 4.0;
    (gap - of_corners).clamp(OF_GAP * gap, 0.9 * gap)
}

/// The loads `from` + ζ `along`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ray {
    pub from: Point,
    pub along: Point,
    pub aim: Aim,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aim {
    /// Any bracket, for the size of the set.
    Survey,
    /// The hulls are known to put ζ between 1 and `most`. `heading` is the direction in a set that is made round.
    Close { most: f64, heading: Point },
    /// The job's own gap, for the report.
    Picture,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Envelope {
    pub loads: Vec<String>,
    /// Factors on those loads.
    pub inner: Vec<Vec<f64>>,
    pub outer: Option<Vec<Vec<f64>>>,
    pub inner_size: Option<f64>,
    pub outer_size: Option<f64>,
    /// The outer hull lies within the inner one, once that is enlarged by `gap` about `centre`.
    pub centre: Option<Vec<f64>>,
    pub gap: Option<f64>,
    #[serde(skip)]
    pub sections: Vec<Section>,
}

/// Through the centre.
#[derive(Clone, Debug)]
pub struct Section {
    pub axes: [usize; 2],
    /// The inner and the outer polygon.
    pub hulls: [Vec<[f64; 2]>; 2],
}

fn is_unbounded(records: &[&Record]) -> bool {
    records.iter().any(|record| record.status == Status::Unbounded)
}

/// The runs to make next; none if the envelope is closed, or cannot be.
pub fn next(wanted: Wanted, records: &[&Record]) -> Vec<Probe> {
    match wanted.hulls(records) {
        _ if is_unbounded(records) || records.len() >= MOST_RUNS => Vec::new(),
        Err(Lack::Runs(spokes)) => spokes,
        Ok(hulls) if hulls.is_consistent => hulls.rays(wanted, records),
        _ => Vec::new(),
    }
}

/// The run whose mechanism the report shows: from the centre along the first load.
pub fn pictured(dim: usize, records: &[&Record]) -> Option<Probe> {
    Frame::new(dim, records).ok().map(|frame| Probe::Ray(Ray { from: frame.centre, along: AXES[0], aim: Aim::Picture }))
}

/// What the records prove, and the ending if that is not an envelope within the gap.
pub fn conclude(names: &[String], wanted: Wanted, records: &[&Record]) -> (Envelope, Option<(Status, String)>) {
    let (dim, empty) = (names.len(), Envelope { loads: names.to_vec(), ..Envelope::default() });
    let hulls = match wanted.hulls(records) {
        _ if is_unbounded(records) => {
            return (empty, Some((Status::Unbounded, "some combination of the loads has no finite limit".into())));
        }
        Ok(hulls) if hulls.is_consistent => hulls,
        Ok(_) => {
            let message = "internal fault, please report it: a mechanism excludes a load that a stress field carries";
            return (empty, Some((Status::Failed, message.into())));
        }
        Err(_) => {
            let message = "no loads were found round which all others nearby are carried; check that the body stands under \
                           the loads that are held, or turn one load so that it is carried alone";
            return (empty, Some((Status::Failed, message.into())));
        }
    };
    let Hulls { frame, carried, facets, outer, .. } = &hulls;
    let (inner, reached, unit) = (Polytope::polar(dim, facets), hulls.gap(), frame.scale.iter().product::<f64>());
    // The proved loads themselves, which the hull's corners are but for rounding.
    let nearest = |corner: Point| {
        let away = |own: &&(Point, Point)| distance(own.1, corner);
        carried.iter().min_by(|a, b| away(a).total_cmp(&away(b))).map(|own| own.0[..dim].to_vec())
    };
    let mut corners: Vec<Vec<f64>> = Vec::new();
    for corner in inner.corners().into_iter().filter_map(nearest) {
        corners.extend((!corners.contains(&corner)).then_some(corner));
    }
    let section = |&(across, axes): &(usize, [usize; 2])| {
        let polygon = |hull: &Polytope| {
            hull.section(across).into_iter().map(|own| axes.map(|axis| frame.loads(own)[axis])).collect()
        };
        Section { axes, hulls: [polygon(&inner), reached.map_or(Vec::new(), |_| polygon(outer))] }
    };
    let envelope = Envelope {
        inner: corners,
        outer: reached.map(|_| outer.corners().into_iter().map(|corner| frame.loads(corner)).collect()),
        inner_size: Some(unit * inner.size()),
        outer_size: reached.map(|_| unit * outer.size()),
        centre: Some(frame.loads([0.0; 3])),
        gap: reached,
        sections: [(2, [0, 1]), (1, [0, 2]), (0, [1, 2])][..2 * dim - 3].iter().map(section).collect(),
        ..empty
    };
    let is_open = reached.is_none_or(|reached| reached > wanted.gap);
    (envelope, is_open.then(|| (Status::Failed, "the hulls did not come within the gap of each other".into())))
}

#[cfg(test)]
mod tests {
    use mesh::vector::{dot, minus, plus};
    use model::record::Summary;

    use super::*;
    use crate::record::Task;

    /// Of the ellipsoid with the half-axes 3, 0.01 and 50 about this middle, from bounds that are 1 % apart.
    fn envelope(dim: usize, middle: Point) -> Envelope {
        let (axes, mut records) = ([3.0, 0.01, 50.0], Vec::new());
        let wanted = Wanted { dim, gap: 0.03, is_symmetric: middle == [0.0; 3] };
        let round = |point: Point| -> Point { std::array::from_fn(|axis| point[axis] / axes[axis]) };
        loop {
            let probes = next(wanted, &Vec::from_iter(&records));
            if probes.is_empty() {
                let (envelope, ending) = conclude(&vec![String::new(); dim], wanted, &Vec::from_iter(&records));
                assert_eq!(ending, None);
                return envelope;
            }
            for probe in probes {
                let Probe::Ray(Ray { from, along, .. }) = probe else { unreachable!() };
                let (from, along) = (round(minus(from, middle)), round(along));
                let [a, b, c] = [dot(along, along), dot(from, along), dot(from, from) - 1.0];
                let limit = Some(((b * b - a * c).sqrt() - b) / a).filter(|&limit| limit > 0.0);
                let [lower_bound, upper_bound] = [0.995, 1.005].map(|times| Some(times * limit?));
                let summary = Summary { status: Status::Converged, lower_bound, upper_bound, ..Summary::new() };
                let works = limit.map(|limit| round(plus(from, limit, along)));
                records
                    .push(Record { works, ..Record::new(Task { variant: 0, number: 0, probe }, Vec::new(), &summary) });
            }
        }
    }

    #[test]
    fn the_hulls_enclose_an_ellipsoid_also_if_the_origin_lies_on_it() {
        for (dim, size) in [(2, 0.03), (3, 2.0)].map(|(dim, size)| (dim, size * std::f64::consts::PI)) {
            for middle in [[0.0; 3], [1.0, 0.002, 0.0], [3.0, 0.0, 0.0]] {
                let Envelope { inner_size, outer_size, gap, .. } = envelope(dim, middle);
                let [inner, outer, gap] = [inner_size, outer_size, gap].map(Option::unwrap);
                assert!(inner < size && size < outer && gap <= 0.03, "{inner} {size} {outer}");
                assert!(outer < inner * (1.0 + gap).powi(dim as i32));
            }
        }
    }
}
