//! The ranges of z over which the section of a body does not change.

use std::ops::Range;

use job::{Drawing, Sweep};
use tracing::info;

use super::join::ALWAYS;

/// Within this share of the length along z two levels are one.
pub const SAME_LEVEL: f64 = 5e-7;

/// A body that is not extruded has one.
#[derive(Clone)]
pub struct Slabs {
    /// The values of z between them, ascending.
    pub borders: Vec<f64>,
    /// For each region and then each line, the slabs that it is in.
    pub spans: Vec<Range<usize>>,
    is_hole: Vec<bool>,
}

impl Slabs {
    /// Ends that nearly meet are joined, as corners are in a section of this `size`.
    pub fn new(drawing: &Drawing, size: f64) -> Self {
        let length = if let Some(Sweep::Extrude(length)) = drawing.sweep { length } else { 1.0 };
        let ranges = drawing.regions.iter().map(|own| own.z).chain(drawing.lines.iter().map(|own| own.z));
        let ranges = Vec::from_iter(ranges.map(|own| own.unwrap_or([0.0, length])));
        let thinnest = ranges.iter().map(|[from, to]| to - from).fold(length, f64::min);
        let reach = (ALWAYS * size.hypot(length)).min(thinnest / 4.0).max(SAME_LEVEL * length);
        let mut borders =
            Vec::from_iter(ranges.as_flattened().iter().copied().filter(|&z| z > reach && z < length - reach));
        borders.sort_by(f64::total_cmp);
        borders.dedup_by(|later, earlier| *later - *earlier <= reach);
        let all = [&[0.0], &borders[..], &[length]].concat();
        let border = |z: f64| all.partition_point(|&own| own < z - reach).min(all.len() - 1);
        let moved = ranges.as_flattened().iter().map(|&z| (z, all[border(z)]));
        if let Some((from, to)) = moved.into_iter().find(|(from, to)| (from - to).abs() > SAME_LEVEL * length) {
            info!("joined the ends of ranges of z that nearly meet, such as {from} to {to}");
        }
        let spans = ranges.iter().map(|&[from, to]| border(from)..border(to)).collect();
        Self { borders, spans, is_hole: drawing.regions.iter().map(|own| own.is_hole).collect() }
    }

    pub fn all(&self) -> Range<usize> {
        0..self.borders.len() + 1
    }

    pub fn at(&self, z: f64) -> usize {
        self.borders.partition_point(|&border| border < z)
    }

    /// Those of some regions that are in a slab.
    pub fn present(&self, regions: &[usize], slab: usize) -> impl DoubleEndedIterator<Item = usize> {
        regions.iter().copied().filter(move |&region| self.spans[region].contains(&slab))
    }

    /// What fills a place in a slab that is `within` these regions: the last of them, unless that is a hole.
    pub fn region(&self, within: &[usize], slab: usize) -> Option<usize> {
        self.present(within, slab).next_back().filter(|&region| !self.is_hole[region])
    }

    /// The hole that empties such a place.
    pub fn hole(&self, within: &[usize], slab: usize) -> Option<usize> {
        self.present(within, slab).next_back().filter(|&region| self.is_hole[region])
    }
}
