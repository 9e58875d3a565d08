//! The optimality conditions at one quadrature point of each cell of a pack, and their linearisation.
//!
//! ```text
//! s = h + M x ∈ K          the stress is admissible         primal residual  h + M x − s
//! ε = θ C⁻¹σ − Mᵀ z        elastic plus plastic strain      dual residual    ε + Mᵀ z − θ C⁻¹σ
//! s ∘ z = 0, z ∈ K         flow only on the yield surface   W⁻ᵀ δs + W δz = target
//! ```
//!
//! Eliminating δs and δz leaves H δx = δε + g with H = θ C⁻¹ + (W⁻ᵀ M)ᵀ (W⁻ᵀ M), so the stress block of H⁻¹
//! plays the part of Newton's tangent.

use base::lanes::{Lane, dot};
use multiversion::multiversion;

use super::curve::Tangent;
use super::form::{Affine, Form, Strength, Variables};
use super::layout::{Layout, MOST_CIRCLES, PLANE, Room};
use crate::fem::{LaneTangent, LaneTensor};
use crate::material::MOST_VARIABLES;

const NO_VARIABLES: Variables = [Lane::ZERO; MOST_VARIABLES];

/// Where column j of a packed upper triangle starts.
#[inline(always)]
fn column(j: usize) -> usize {
    j * (j + 1) / 2
}

#[derive(Clone, Copy)]
pub struct Point<'a, const CIRCLES: usize> {
    pub form: &'a Form,
    pub strength: Strength,
    pub iterate: &'a [Lane],
}

impl<'a, const CIRCLES: usize> Point<'a, CIRCLES> {
    #[inline(always)]
    pub fn layout(&self) -> Layout<'a, CIRCLES> {
        self.form.layout()
    }

    #[inline(always)]
    fn tangent(&self) -> Option<Tangent<'_>> {
        self.layout().tangent(self.iterate)
    }

    /// variables += times · Mᵀ z
    #[inline(always)]
    fn add_transposed(&self, rows: &Affine, z: &[Lane], times: f64, variables: &mut [Lane]) {
        rows.add_transposed::<CIRCLES>(z, times, variables);
        if let Some(tangent) = self.tangent() {
            tangent.add_transposed(z, times, variables);
        }
    }

    /// With s′ the derivative of the slack by ln λ: rows += times · s′.
    #[inline(always)]
    fn add_weakening(&self, slope: &Affine, times: f64, rows: &mut [Lane]) {
        slope.add_value::<CIRCLES>(&self.strength, self.iterate, times, rows);
        if let Some(tangent) = self.tangent() {
            tangent.add_weakening(self.iterate, times, rows);
        }
    }

    /// variables += times · M′ᵀ z, if the form foresees that.
    #[inline(always)]
    fn add_turning(&self, slope: &Affine, times: f64, variables: &mut [Lane]) {
        let ([x, _, z], times) = (self.layout().split(self.iterate), times * self.layout().turning);
        slope.add_transposed::<CIRCLES>(z, times, variables);
        if let Some(tangent) = self.tangent() {
            tangent.add_turning(x, z, times, variables);
        }
    }

    #[inline(always)]
    pub fn primal_residual(&self, rows: &mut [Lane]) {
        let [x, s, _] = self.layout().split(self.iterate);
        for (row, &slack) in rows.iter_mut().zip(s) {
            *row = -slack;
        }
        self.layout().slack.add_value::<CIRCLES>(&self.strength, x, 1.0, rows);
        if let Some(tangent) = self.tangent() {
            tangent.add_value(x, rows);
        }
    }

    #[inline(always)]
    fn dual_residual(&self, strain: &LaneTensor, residual: &mut [Lane]) {
        let (form, [x, _, z]) = (self.layout(), self.layout().split(self.iterate));
        let elastic = form.elastic_strain(&form.stress(x));
        residual[..form.spare].fill(Lane::ZERO);
        for k in 0..form.variables - form.spare {
            residual[form.spare + k] = strain[k] - elastic[k];
        }
        self.add_transposed(&form.flow, z, 1.0, residual);
    }
}

/// Stores the scaling, the dual residual and R⁻¹, where RᵀR = H, and gives the stress block of H⁻¹.
/// `theta` is that of H, which in the rigid problem is the proximal term.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn linearise<const CIRCLES: usize>(
    point: &Point<CIRCLES>,
    strain: &LaneTensor,
    theta: Lane,
    stored: &mut [Lane],
    room: &mut Change<CIRCLES>,
    tangent: &mut LaneTangent,
) {
    let (form, [_, s, z], n) = (point.layout(), point.layout().split(point.iterate), point.layout().variables);
    let (scaling, rest) = stored.split_at_mut(form.scaling_len);
    let (residual, inverse) = rest.split_at_mut(n);
    for slot in form.slots() {
        slot.cone.find_scaling(&s[slot.rows.clone()], &z[slot.rows.clone()], &mut scaling[slot.scaling.clone()]);
    }
    point.dual_residual(strain, residual);
    // Gram-Schmidt on (W⁻ᵀ M; √θ C^−½): forming H itself would lose its small eigenvalues.
    let rows = form.rows + usize::from(point.tangent().is_some());
    let (height, length) = (rows + n - form.spare, |j: usize| rows + (j + 1).saturating_sub(form.spare));
    let columns = &mut room.columns[..n * height];
    columns.fill(Lane::ZERO);
    form.slack.for_each_term::<CIRCLES>(|row, j, value| columns[j * height + row] = Lane::splat(value));
    if let Some(tangent) = point.tangent() {
        tangent.add_columns(z, [form.rows, height], columns);
    }
    let root_theta = theta.sqrt();
    for j in 0..n {
        let (done, rest) = columns.split_at_mut(j * height);
        let own = &mut rest[..length(j)];
        form.divide_by_scaling(scaling, own, false);
        for (entry, row) in own[rows..].iter_mut().zip(&form.compliance_root) {
            *entry = root_theta * row[j - form.spare];
        }
        let mut coefficients = NO_VARIABLES;
        for k in 0..j {
            let earlier = &done[k * height..][..length(k)];
            coefficients[k] = dot(earlier, own);
            for (entry, &unit) in own.iter_mut().zip(earlier) {
                *entry -= coefficients[k] * unit;
            }
        }
        let scale = dot(own, own).sqrt().recip();
        for entry in own {
            *entry *= scale;
        }
        for i in 0..j {
            let mut sum = Lane::ZERO;
            for k in i..j {
                sum += inverse[column(k) + i] * coefficients[k];
            }
            inverse[column(j) + i] = -sum * scale;
        }
        inverse[column(j) + j] = scale;
    }
    // Another block may have left a σzz that this one does not have.
    tangent[3] = [Lane::ZERO; 6];
    tangent.iter_mut().for_each(|row| row[3] = Lane::ZERO);
    for i in form.spare..n {
        for j in i..n {
            let mut sum = Lane::ZERO;
            for k in j..n {
                sum += inverse[column(k) + i] * inverse[column(k) + j];
            }
            (tangent[i - form.spare][j - form.spare], tangent[j - form.spare][i - form.spare]) = (sum, sum);
        }
    }
}

/// Replaces the stored dual residual by that at this strain, or by zero.
pub fn renew_residual<const CIRCLES: usize>(point: &Point<CIRCLES>, strain: Option<&LaneTensor>, stored: &mut [Lane]) {
    let residual = &mut stored[point.layout().scaling_len..][..point.layout().variables];
    match strain {
        Some(strain) => point.dual_residual(strain, residual),
        None => residual.fill(Lane::ZERO),
    }
}

/// A point after [`linearise`].
#[derive(Clone, Copy)]
pub struct Site<'a, const CIRCLES: usize> {
    pub point: Point<'a, CIRCLES>,
    pub stored: &'a [Lane],
}

type Rows<const CIRCLES: usize> = Room<CIRCLES, { MOST_CIRCLES * PLANE }>;

/// A point's part of a direction, and room for the kernels. A block uses the first of the rows.
pub struct Change<const CIRCLES: usize> {
    x: Variables,
    s: Rows<CIRCLES>,
    scaled_s: Rows<CIRCLES>,
    scaled_z: Rows<CIRCLES>,
    spare_rows: Rows<CIRCLES>,
    columns: Room<CIRCLES, { (MOST_CIRCLES + 1) * PLANE * PLANE }>,
}

impl<const CIRCLES: usize> Change<CIRCLES> {
    pub fn new(forms: &[Form]) -> Self {
        let count = forms.iter().map(|form| form.rows).max().unwrap_or(0);
        let [s, scaled_s, scaled_z, spare_rows] = [(); 4].map(|()| Room::new(count));
        let columns = Room::new((count + 7) * MOST_VARIABLES);
        Self { x: NO_VARIABLES, s, scaled_s, scaled_z, spare_rows, columns }
    }
}

#[inline(always)]
fn copy<'a>(rows: &[Lane], to: &'a mut [Lane]) -> &'a mut [Lane] {
    for (copy, &row) in to.iter_mut().zip(rows) {
        *copy = row;
    }
    &mut to[..rows.len()]
}

impl<const CIRCLES: usize> Site<'_, CIRCLES> {
    #[inline(always)]
    fn lambda(&self, rows: &mut [Lane]) {
        for slot in self.point.layout().slots() {
            slot.cone.lambda(&self.stored[slot.scaling.clone()], &mut rows[slot.rows.clone()]);
        }
    }

    /// g ← H⁻¹ g
    #[inline(always)]
    fn solve(&self, g: &mut Variables) {
        let (n, mut half) = (self.point.layout().variables, NO_VARIABLES);
        let inverse = &self.stored[self.point.layout().scaling_len + n..];
        for (j, entry) in half.iter_mut().enumerate().take(n) {
            *entry = dot(&inverse[column(j)..column(j + 1)], g);
        }
        *g = NO_VARIABLES;
        for (j, &weight) in half.iter().enumerate().take(n) {
            for (sum, &entry) in g.iter_mut().zip(&inverse[column(j)..column(j + 1)]) {
                *sum += entry * weight;
            }
        }
    }

    /// Sets δx for a change of the strain and of ln λ. Leaves δs without M δx, and the scaled δz likewise.
    #[inline(always)]
    fn respond(&self, target: &[Lane], strain: &LaneTensor, weakening: f64, change: &mut Change<CIRCLES>) {
        let form = self.point.layout();
        self.point.primal_residual(&mut change.s);
        for (entry, &residual) in change.x.iter_mut().zip(&self.stored[form.scaling_len..][..form.variables]) {
            *entry = residual;
        }
        if let Some(slope) = form.weakening.as_ref().filter(|_| weakening != 0.0) {
            self.point.add_weakening(slope, weakening, &mut change.s);
            self.point.add_turning(slope, weakening, &mut change.x);
        }
        for (entry, &component) in change.x[form.spare..form.variables].iter_mut().zip(strain) {
            *entry += component;
        }
        let rows = copy(&change.s[..form.rows], &mut change.spare_rows);
        form.divide_by_scaling(self.stored, rows, false);
        for k in 0..form.rows {
            rows[k] = target[k] - rows[k];
            change.scaled_z[k] = rows[k];
        }
        form.divide_by_scaling(self.stored, rows, true);
        self.point.add_transposed(&form.slack, rows, 1.0, &mut change.x);
        self.solve(&mut change.x);
    }

    /// With s′ the derivative of the slack by ln λ: sets the scaled δs to that of s′, and gives what a unit of ln λ adds to g.
    #[inline(always)]
    fn weakening(&self, slope: &Affine, room: &mut Change<CIRCLES>) -> Variables {
        let form = self.point.layout();
        let (scaled, mut g) = (&mut room.scaled_s[..form.rows], NO_VARIABLES);
        scaled.fill(Lane::ZERO);
        self.point.add_weakening(slope, 1.0, scaled);
        form.divide_by_scaling(self.stored, scaled, false);
        let rows = copy(scaled, &mut room.spare_rows);
        form.divide_by_scaling(self.stored, rows, true);
        self.point.add_turning(slope, 1.0, &mut g);
        self.point.add_transposed(&form.slack, rows, -1.0, &mut g);
        g
    }
}

/// The predictor's target −λ, which aims at s ∘ z = 0.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn aim_at_zero<const CIRCLES: usize>(site: &Site<CIRCLES>, target: &mut [Lane]) {
    site.lambda(target);
    for entry in &mut target[..site.point.layout().rows] {
        *entry = -*entry;
    }
}

/// The stress that a full step would reach with no change of the strain or of λ. Returns what
/// that step adds to the rate −z·s′.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn stress_at_rest<const CIRCLES: usize>(
    site: &Site<CIRCLES>,
    target: &[Lane],
    scratch: &mut Change<CIRCLES>,
    stress: &mut LaneTensor,
) -> Lane {
    let form = site.point.layout();
    site.respond(target, &[Lane::ZERO; 6], 0.0, scratch);
    stress[3] = Lane::ZERO;
    for (component, k) in stress.iter_mut().zip(form.spare..form.variables) {
        *component = site.point.iterate[k] + scratch.x[k];
    }
    let Some(slope) = &form.weakening else { return Lane::ZERO };
    let g = site.weakening(slope, scratch);
    -dot(&scratch.scaled_z[..form.rows], &scratch.scaled_s) - dot(&scratch.x[..form.variables], &g)
}

/// The stress that a unit of ln λ releases at a fixed strain, and what it adds to the rate.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn stress_released<const CIRCLES: usize>(
    site: &Site<CIRCLES>,
    room: &mut Change<CIRCLES>,
    stress: &mut LaneTensor,
) -> Lane {
    let Some(slope) = &site.point.layout().weakening else { return Lane::ZERO };
    let g = site.weakening(slope, room);
    stress.fill(Lane::ZERO);
    let mut x = g;
    site.solve(&mut x);
    for (component, k) in stress.iter_mut().zip(site.point.layout().spare..site.point.layout().variables) {
        *component = -x[k];
    }
    dot(&room.scaled_s[..site.point.layout().rows], &room.scaled_s) - dot(&x[..site.point.layout().variables], &g)
}

/// The point's whole change in a direction.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn follow<const CIRCLES: usize>(
    site: &Site<CIRCLES>,
    target: &[Lane],
    strain: &LaneTensor,
    weakening: f64,
    change: &mut Change<CIRCLES>,
) {
    let form = site.point.layout();
    site.respond(target, strain, weakening, change);
    form.slack.add_product::<CIRCLES>(&change.x, 1.0, &mut change.s);
    if let Some(tangent) = site.point.tangent() {
        tangent.add_product(&change.x, &mut change.s);
    }
    copy(&change.s[..form.rows], &mut change.scaled_s);
    form.divide_by_scaling(site.stored, &mut change.scaled_s, false);
    for (k, &target) in target.iter().enumerate().take(form.rows) {
        change.scaled_z[k] = target - change.scaled_s[k];
    }
}

/// Lowers the longest steps of s and z, given as their inverses, to what this point allows.
/// Returns δs·z, s·δz and δs·δz.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn limit_steps<const CIRCLES: usize>(
    site: &Site<CIRCLES>,
    change: &mut Change<CIRCLES>,
    inverse_steps: &mut [f64; 2],
) -> [Lane; 3] {
    for slot in site.point.layout().slots() {
        for (inverse, scaled) in inverse_steps.iter_mut().zip([&change.scaled_s, &change.scaled_z]) {
            *inverse = slot.cone.inverse_step(&site.stored[slot.scaling.clone()], &scaled[slot.rows.clone()], *inverse);
        }
    }
    let (lambda, s) = (&mut change.spare_rows, &change.scaled_s[..site.point.layout().rows]);
    site.lambda(lambda);
    [dot(s, lambda), dot(&change.scaled_z[..s.len()], lambda), dot(s, &change.scaled_z)]
}

/// Mehrotra's corrector: aims at s ∘ z = `centre`, allowing for `weight` times the predictor's δs ∘ δz.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn aim_at_centre<const CIRCLES: usize>(
    site: &Site<CIRCLES>,
    change: &mut Change<CIRCLES>,
    centre: Lane,
    weight: f64,
    target: &mut [Lane],
) {
    site.lambda(target);
    for slot in site.point.layout().slots() {
        let product = &mut change.scaled_s[slot.rows.clone()];
        slot.cone.multiply(product, &change.scaled_z[slot.rows.clone()]);
        for entry in product.iter_mut() {
            *entry = *entry * -weight;
        }
        slot.cone.add_identity(product, centre);
        slot.cone.divide_by_lambda(&site.stored[slot.scaling.clone()], product);
        for (target, &entry) in target[slot.rows.clone()].iter_mut().zip(&*product) {
            *target = entry - *target;
        }
    }
}

/// Gondzio's corrector: adds to `target` what moves the products after these steps back into the band.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn aim_at_outliers<const CIRCLES: usize>(
    site: &Site<CIRCLES>,
    change: &mut Change<CIRCLES>,
    [low, high]: [Lane; 2],
    steps: [f64; 2],
    target: &mut [Lane],
) {
    site.lambda(&mut change.spare_rows);
    for (k, &lambda) in change.spare_rows.iter().enumerate().take(site.point.layout().rows) {
        change.scaled_s[k] = lambda + change.scaled_s[k] * steps[0];
        change.scaled_z[k] = lambda + change.scaled_z[k] * steps[1];
    }
    for slot in site.point.layout().slots() {
        let product = &mut change.scaled_s[slot.rows.clone()];
        slot.cone.multiply(product, &change.scaled_z[slot.rows.clone()]);
        slot.cone.map_spectrum(product, |value| (value.max(low).min(high) - value).max(-high));
        slot.cone.divide_by_lambda(&site.stored[slot.scaling.clone()], product);
        for (target, &entry) in target[slot.rows.clone()].iter_mut().zip(&*product) {
            *target += entry;
        }
    }
}

/// Moves x and s by the first step, and z by the second.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn advance<const CIRCLES: usize>(
    form: &Form,
    stored: &[Lane],
    change: &mut Change<CIRCLES>,
    steps: [f64; 2],
    iterate: &mut [Lane],
) {
    let form = form.layout::<CIRCLES>();
    form.divide_by_scaling(stored, &mut change.scaled_z, true);
    let (x, rest) = iterate.split_at_mut(form.variables);
    let (s, z) = rest[..2 * form.rows].split_at_mut(form.rows);
    add_step(x, &change.x, steps[0]);
    add_step(s, &change.s, steps[0]);
    add_step(z, &change.scaled_z, steps[1]);
}

#[inline(always)]
fn add_step(values: &mut [Lane], changes: &[Lane], step: f64) {
    for (value, &change) in values.iter_mut().zip(changes) {
        *value += change * step;
    }
}

/// Per volume: the gap s·z, θ C⁻¹σ:σ, the rate −z·s′, and the work of the two residuals.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn measure<const CIRCLES: usize>(
    point: &Point<CIRCLES>,
    strain: &LaneTensor,
    room: &mut Change<CIRCLES>,
    stress: &mut LaneTensor,
) -> [Lane; 4] {
    let (form, [x, s, z]) = (point.layout(), point.layout().split(point.iterate));
    *stress = form.stress(x);
    let (primal, mut dual, weakening) = (&mut room.s, NO_VARIABLES, &mut room.spare_rows[..form.rows]);
    weakening.fill(Lane::ZERO);
    point.primal_residual(primal);
    point.dual_residual(strain, &mut dual);
    if let Some(slope) = &form.weakening {
        point.add_weakening(slope, 1.0, weakening);
    }
    let misfit = dot(z, primal).abs() + dot(x, &dual).abs();
    [dot(s, z), dot(stress, &form.elastic_strain(stress)), -dot(z, weakening), misfit]
}

/// A start at `stress`, with the slack raised where it is within `margin` of the cone's boundary, and s ∘ z = `centre`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn start(form: &Form, strength: &Strength, stress: &LaneTensor, margin: Lane, centre: Lane, iterate: &mut [Lane]) {
    iterate.fill(Lane::ZERO);
    let (x, rest) = iterate.split_at_mut(form.variables);
    let (s, z) = rest[..2 * form.rows].split_at_mut(form.rows);
    let components = form.variables - form.spare;
    x[form.spare..].copy_from_slice(&stress[..components]);
    if form.spare > 0 {
        let [a, b, c] = super::matrix3::eigen(super::matrix3::from_mandel(stress)).0;
        for (x, spare) in x.iter_mut().zip(&form.spares) {
            *x = a.max(b).max(c) * spare.greatest + a.min(b).min(c) * spare.least + strength[0] * spare.strength;
        }
    }
    form.add_slack(strength, x, s);
    for slot in &form.slots {
        let (s, z) = (&mut s[slot.rows.clone()], &mut z[slot.rows.clone()]);
        slot.cone.map_spectrum(s, |value| value.max(margin));
        z.copy_from_slice(s);
        slot.cone.map_spectrum(z, |value| centre / value);
    }
}
