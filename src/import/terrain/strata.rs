//! Puts the fitted surfaces in their order. The plan is cut where two of them cross, so a layer pinches out along edges.

use super::fit::{Fit, Levels};
use super::plan::Plan;

/// A crossing nearer to a vertex than these shares of its edge moves onto it: always, as it would leave a sliver, and
/// if that moves a surface by no more than it misses its survey there.
const NEAR: [f64; 2] = [0.04, 0.3];

/// By vertex of the plan, the tops from the highest down, none above the one before or under the base. Any water
/// table follows them.
pub struct Strata {
    pub plan: Plan,
    pub levels: Vec<Levels>,
    pub layers: usize,
    pub base: f64,
    pub has_table: bool,
}

/// Each top ends at the one before it, and at the base.
pub fn ordered(mut levels: Levels, layers: usize, base: f64) -> Levels {
    for layer in 0..layers {
        levels[layer] = levels[layer].min(levels[layer.saturating_sub(1)]).max(base);
    }
    levels
}

struct Cutter<'a> {
    fit: Fit<'a>,
    /// By vertex, about how far the surfaces miss their surveys.
    misfits: Vec<f64>,
    layers: usize,
    base: f64,
    /// Levels that differ by less are one.
    noise: f64,
}

impl Cutter<'_> {
    /// Makes edges of the line where a surface meets an earlier top, or with `None` the base.
    fn cut(&mut self, surface: usize, other: Option<usize>) {
        let (base, noise) = (self.base, self.noise);
        let level_of = |levels: &Levels| other.map_or(base, |other| levels[other]);
        let height = |levels: &Levels| levels[surface] - level_of(levels);
        // Where two surveys coincide their fits do not quite, which would leave a skin.
        for vertex in 0..self.fit.levels.len() {
            let raw = self.fit.surveyed(self.fit.plan.points[vertex]);
            let surveyed = raw[surface] - level_of(&ordered(raw, self.layers, base));
            let levels = &mut self.fit.levels[vertex];
            let is_within_misfit = height(levels).abs() <= self.misfits[vertex];
            if surveyed.abs() <= noise
                || height(levels).abs() <= noise
                || (surveyed * height(levels) < 0.0 && is_within_misfit)
            {
                levels[surface] = level_of(levels);
            }
        }
        let crossing = |levels: &[Levels], ends: [usize; 2]| {
            let [from, to] = ends.map(|end| height(&levels[end]));
            (from * to < 0.0).then(|| from / (from - to))
        };
        let edges = self.fit.plan.edges();
        for ends in edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let is_free = height(&self.fit.levels[ends[0]]).abs() <= self.misfits[ends[0]];
            if crossing(&self.fit.levels, ends).is_some_and(|share| share < NEAR[usize::from(is_free)]) {
                self.fit.levels[ends[0]][surface] = level_of(&self.fit.levels[ends[0]]);
            }
        }
        for edge in edges {
            let Some(share) = crossing(&self.fit.levels, edge) else { continue };
            let vertex = self.fit.split(edge, share);
            self.fit.levels[vertex][surface] = level_of(&self.fit.levels[vertex]);
            self.misfits.push(self.misfits[edge[0]].min(self.misfits[edge[1]]));
        }
    }
}

impl Strata {
    /// The first `layers` surfaces of the fit are tops.
    pub fn new(fit: Fit, misfits: Vec<f64>, layers: usize, base: f64, noise: f64) -> Self {
        let has_table = fit.surfaces.len() > layers;
        let mut cutter = Cutter { fit, misfits, layers, base, noise };
        for layer in 0..layers {
            for other in [layer.checked_sub(1), None].into_iter().skip(usize::from(layer == 0)) {
                cutter.cut(layer, other);
                let limit =
                    |levels: &Levels| other.map_or(levels[layer].max(base), |above| levels[layer].min(levels[above]));
                cutter.fit.levels.iter_mut().for_each(|levels| levels[layer] = limit(levels));
            }
        }
        // The ground comes last, so that no later move of the table takes it off the shore.
        if has_table && layers > 0 {
            [None].into_iter().chain((0..layers).rev().map(Some)).for_each(|other| cutter.cut(layers, other));
        }
        Self { plan: cutter.fit.plan, levels: cutter.fit.levels, layers, base, has_table }
    }

    /// The bottom and the top of a layer at a vertex.
    pub fn span(&self, vertex: usize, layer: usize) -> [f64; 2] {
        let levels = &self.levels[vertex];
        [if layer + 1 < self.layers { levels[layer + 1] } else { self.base }, levels[layer]]
    }

    pub fn table(&self, vertex: usize) -> Option<f64> {
        self.has_table.then(|| self.levels[vertex][self.layers])
    }
}
