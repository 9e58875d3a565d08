//! Chooses the few points in plan. Each is added where it removes the most misfit. Then points move and edges flip while
//! the misfit falls, which takes them onto crests and toes.

use job::Zone;

use super::fit::Fit;
use super::plan::{Edge, Xy, between, distance, edge, foot, thinness};

/// About so many samples judge the whole plan, and each triangle has the square of at least so many.
const SAMPLES: f64 = 4000.0;
const LEAST_PARTS: f64 = 5.0;
/// Each batch adds this share of the points.
const BATCH: f64 = 0.1;
/// A unit of thinness costs this share of a triangle's mean misfit, so triangles are thin only where that pays.
const SHAPE: f64 = 0.04;
const THINNEST: f64 = 12.0;
/// A point goes if it is worth less than this share of the last one that was added.
const SPARE: f64 = 0.5;
/// A zone was asked for, so it leaves only this share of the tolerance, or of a thousandth of its width.
const OF_ZONE: f64 = 0.2;
/// As shares of the way to a neighbour: a point's first move, and the least between batches and at the end.
const FIRST_MOVE: f64 = 0.25;
const LEAST_MOVES: [f64; 2] = [0.03, 1e-3];
/// Likewise, the most sweeps over the points that still move.
const SWEEPS: [usize; 2] = [4, 12];
/// In a zone's radii: no edge is longer than the first plus the second times its distance from the centre.
const GRADING: [f64; 2] = [1.2, 1.6];

pub struct Simplifier<'f, 'a> {
    fit: &'f mut Fit<'a>,
    /// No point is added that would lower the mean square misfit by less than the square of this.
    tolerance: f64,
    /// By vertex, its next move.
    moves: Vec<f64>,
    parts: usize,
    /// Of a unit of thinness.
    cost: f64,
}

impl<'f, 'a> Simplifier<'f, 'a> {
    pub fn new(fit: &'f mut Fit<'a>, tolerance: f64) -> Self {
        Self { moves: vec![FIRST_MOVE; fit.plan.points.len()], fit, tolerance, parts: 1, cost: 0.0 }
    }

    /// Adds points until there are so many, or none would matter.
    pub fn grow(&mut self, points: usize) {
        self.relax(0);
        // Points also go again, so the batches are counted.
        let mut left = 2 * points.saturating_sub(self.fit.plan.points.len());
        while left > 0 && self.fit.plan.points.len() < points {
            let count = self.fit.plan.points.len();
            let batch = ((BATCH * count as f64) as usize).clamp(1, points - count);
            let Some(gain) = self.add(batch) else { break };
            self.relax(0);
            self.thin_out(SPARE * gain);
            left = left.saturating_sub(batch);
        }
        self.moves.iter_mut().for_each(|own| *own = own.max(LEAST_MOVES[0]));
        self.relax(1);
        self.thin_out(self.least_gain());
        self.relax(1);
    }

    fn least_gain(&self) -> f64 {
        self.tolerance.powi(2) * self.fit.area()
    }

    /// Removes the points that take away less misfit than `gain`.
    fn thin_out(&mut self, gain: f64) {
        for vertex in (0..self.fit.plan.points.len()).rev() {
            let (fit, plan) = (&*self.fit, &self.fit.plan);
            let rim = Vec::from_iter(plan.star(vertex).map(|own| own.0));
            let price = |onto: usize| {
                let rim = Vec::from_iter(rim.iter().copied().filter(|side| !side.contains(&onto)));
                let [sum, most] = self.thinness(plan.points[onto], &rim);
                let misfits = rim.iter().map(|&[a, b]| fit.misfit([onto, a, b], self.parts));
                (most <= THINNEST || onto == vertex).then(|| (self.cost * sum + misfits.sum::<f64>(), onto))
            };
            let cheapest = plan.ways(vertex).into_iter().filter_map(price).min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, onto)) = cheapest.filter(|then| price(vertex).is_some_and(|now| then.0 < now.0 + gain)) {
                self.wake(vertex, FIRST_MOVE / 2.0);
                self.moves.swap_remove(vertex);
                self.fit.collapse(vertex, onto);
            }
        }
    }

    /// Adds `least` points to a zone, and its growth.
    pub fn grow_in(&mut self, zone: Zone, least: usize) {
        self.fit.focus_on(zone);
        self.tolerance = OF_ZONE * self.tolerance.min(zone.radii[1] / 1000.0);
        self.shorten(|fit, edge| {
            let ends = fit.plan.ends(edge).map(|end| zone.local(end));
            distance(ends[0], ends[1]) / (GRADING[0] + GRADING[1] * distance(foot(ends, [0.0; 2]), [0.0; 2]))
        });
        let points = &self.fit.plan.points;
        let inside = points.iter().filter(|&&at| distance(zone.local(at), [0.0; 2]) < 1.0).count();
        self.moves.fill(FIRST_MOVE);
        self.grow(points.len() + least + (zone.growth * inside as f64) as usize);
    }

    /// Halves the edges whose `excess` is over 1, the worst first.
    pub fn shorten(&mut self, excess: impl Fn(&Fit, Edge) -> f64) {
        loop {
            let all = self.fit.plan.edges().into_iter().map(|own| (excess(self.fit, own), own));
            let Some((_, worst)) = all.filter(|own| own.0 > 1.0).max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            let vertex = self.split(worst, 0.5);
            self.calibrate_parts();
            for far in Vec::from_iter(self.fit.plan.star(vertex).map(|([a, b], _)| edge(a, b))) {
                // A flip to a worse edge could undo the split.
                let other = self.fit.plan.flipped(far).map(|[[first, second], _]| edge(first[2], second[2]));
                if other.is_some_and(|other| excess(self.fit, other) < excess(self.fit, far)) {
                    self.try_flip(far);
                }
            }
        }
    }

    fn split(&mut self, edge: Edge, share: f64) -> usize {
        let vertex = self.fit.split(edge, share);
        self.moves.push(FIRST_MOVE);
        self.wake(vertex, FIRST_MOVE / 2.0);
        vertex
    }

    fn wake(&mut self, vertex: usize, least: f64) {
        self.fit.plan.neighbours(vertex).into_iter().for_each(|own| self.moves[own] = self.moves[own].max(least));
    }

    /// Splits up to so many edges that have no vertex in common. Gives the last one's gain, if any is worth it.
    fn add(&mut self, count: usize) -> Option<f64> {
        let (fit, least, mut offers) = (&*self.fit, self.least_gain(), Vec::new());
        for edge in fit.plan.edges() {
            let rim =
                Vec::from_iter(fit.plan.beside(edge).flat_map(|([from, to, apex], _)| [[to, apex], [apex, from]]));
            for share in [0.25, 0.5, 0.75] {
                let at = between(fit.plan.points[edge[0]], fit.plan.points[edge[1]], share);
                let best = fit.best(at, fit.along(edge, share), &rim, self.parts);
                let is_shapely = self.thinness(at, &rim)[1] <= 2.0 * THINNEST || share == 0.5;
                offers.extend((best.gain > least && is_shapely).then_some((best.gain, edge, share)));
            }
        }
        offers.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut is_taken, before) = (vec![false; fit.plan.points.len()], fit.plan.points.len());
        let mut last = None;
        for (gain, edge, share) in offers {
            if self.fit.plan.points.len() < before + count && edge.iter().all(|&end| !is_taken[end]) {
                edge.iter().for_each(|&end| is_taken[end] = true);
                self.split(edge, share);
                last = Some(gain);
            }
        }
        last
    }

    fn calibrate_parts(&mut self) {
        self.parts = (SAMPLES / self.fit.plan.triangles.len() as f64).sqrt().max(LEAST_PARTS) as usize;
    }

    /// `stage` is 0 between batches, and 1 at the end.
    fn relax(&mut self, stage: usize) {
        self.calibrate_parts();
        for _ in 0..SWEEPS[stage] {
            let (fit, awake) = (&*self.fit, Vec::from_iter(self.moves.iter().map(|&own| own >= LEAST_MOVES[stage])));
            if !awake.contains(&true) {
                return;
            }
            let misfit: f64 = fit.plan.triangles.iter().map(|&own| fit.misfit(own, self.parts)).sum();
            self.cost = SHAPE * (misfit + 1e-2 * self.least_gain()) / fit.plan.triangles.len() as f64;
            fit.plan
                .edges()
                .into_iter()
                .filter(|own| own.iter().any(|&end| awake[end]))
                .for_each(|own| self.try_flip(own));
            (0..awake.len()).filter(|&vertex| awake[vertex]).for_each(|vertex| self.try_move(vertex));
        }
    }

    fn try_flip(&mut self, edge: Edge) {
        let fit = &*self.fit;
        let Some(pairs) = fit.plan.flipped(edge) else { return };
        let [now, then] = pairs.map(|pair| pair.map(|own| thinness(fit.plan.corners(own))));
        let price = |pair: [[usize; 3]; 2], thin: [f64; 2]| {
            fit.misfit(pair[0], self.parts) + fit.misfit(pair[1], self.parts) + self.cost * (thin[0] + thin[1])
        };
        if then[0].max(then[1]) <= now[0].max(now[1]).max(THINNEST) && price(pairs[1], then) < price(pairs[0], now) {
            self.fit.plan.flip(edge);
            pairs[0].iter().flatten().for_each(|&own| self.moves[own] = self.moves[own].max(FIRST_MOVE / 2.0));
        }
    }

    /// Of the triangles from a place to a rim: the sum, and the greatest.
    fn thinness(&self, at: Xy, rim: &[[usize; 2]]) -> [f64; 2] {
        let all = rim.iter().map(|&[a, b]| thinness([at, self.fit.plan.points[a], self.fit.plan.points[b]]));
        all.fold([0.0; 2], |[sum, most], own| [sum + own, most.max(own)])
    }

    /// Towards each neighbour, which is also along a crest, or onto a point of the survey.
    fn places_for(&self, vertex: usize) -> Vec<Xy> {
        let (plan, step) = (&self.fit.plan, self.moves[vertex]);
        let (at, ways) = (plan.points[vertex], plan.ways(vertex));
        let surveyed = self.fit.surfaces.iter().find_map(|surface| surface.nearest_point(at));
        let surveyed = surveyed.and_then(|own| match ways[..] {
            [] => None,
            [a, b] => Some(foot(plan.ends([a, b]), own)),
            _ => Some(own),
        });
        ways.iter().map(|&other| between(at, plan.points[other], step)).chain(surveyed).collect()
    }

    fn try_move(&mut self, vertex: usize) {
        let (fit, here) = (&*self.fit, self.fit.plan.points[vertex]);
        let rim = Vec::from_iter(fit.plan.star(vertex).map(|own| own.0));
        let thinnest = self.thinness(here, &rim)[1].max(THINNEST);
        let priced = |at: Xy| {
            let [sum, most] = self.thinness(at, &rim);
            let best = (most <= thinnest).then(|| fit.best(at, fit.levels[vertex], &rim, self.parts))?;
            Some((best.misfit + self.cost * sum, at, best.levels))
        };
        let places = [here].into_iter().chain(self.places_for(vertex));
        let Some((_, at, levels)) = places.filter_map(priced).min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        (self.fit.plan.points[vertex], self.fit.levels[vertex]) = (at, levels);
        if at == here {
            self.moves[vertex] /= 3.0;
        } else {
            self.wake(vertex, self.moves[vertex] / 2.0);
        }
    }
}
