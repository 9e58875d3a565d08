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

use multiversion::multiversion;

use super::form::{Form, Rows, Variables};
use crate::fem::{LaneTangent, LaneTensor};
use crate::lanes::{Lane, dot};
use crate::material::{MOST_ROWS, MOST_VARIABLES};

const NO_ROWS: Rows = [Lane::ZERO; MOST_ROWS];
const NO_VARIABLES: Variables = [Lane::ZERO; MOST_VARIABLES];

/// Where column j of a packed upper triangle starts.
#[inline(always)]
fn column(j: usize) -> usize {
    j * (j + 1) / 2
}

#[inline(always)]
fn primal_residual(form: &Form, iterate: &[Lane], rows: &mut Rows) {
    let [x, s, _] = form.split(iterate);
    for (row, &slack) in rows.iter_mut().zip(s) {
        *row = -slack;
    }
    form.slack.add_value(x, 1.0, rows);
}

#[inline(always)]
fn dual_residual(form: &Form, iterate: &[Lane], strain: &LaneTensor, theta: f64, residual: &mut [Lane]) {
    let [x, _, z] = form.split(iterate);
    let elastic = form.elastic_strain(&form.stress(x));
    residual[0] = Lane::ZERO;
    for k in 0..form.variables - form.spare {
        residual[form.spare + k] = strain[k] - elastic[k] * theta;
    }
    form.slack.add_transposed(z, 1.0, residual);
}

/// Stores the scaling, the dual residual and R⁻¹, where RᵀR = H, and gives the stress block of H⁻¹.
/// `thetas` are the θ of the residual and that of H, which may be larger to keep H well conditioned.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn linearise(
    form: &Form,
    iterate: &[Lane],
    strain: &LaneTensor,
    thetas: (f64, Lane),
    stored: &mut [Lane],
    tangent: &mut LaneTangent,
) {
    let ([_, s, z], n) = (form.split(iterate), form.variables);
    let (scaling, rest) = stored.split_at_mut(form.scaling_len);
    let (residual, inverse) = rest.split_at_mut(n);
    for block in &form.blocks {
        block.cone.find_scaling(&s[block.rows.clone()], &z[block.rows.clone()], &mut scaling[block.scaling.clone()]);
    }
    dual_residual(form, iterate, strain, thetas.0, residual);

    // Gram-Schmidt on (W⁻ᵀ M; √θ C^−½): forming H itself would lose its small eigenvalues.
    let mut columns = [[Lane::ZERO; MOST_ROWS + 6]; MOST_VARIABLES];
    for &(row, j, value) in &form.slack.terms {
        columns[j][row] = Lane::splat(value);
    }
    let root_theta = thetas.1.sqrt();
    for j in 0..n {
        let (done, rest) = columns.split_at_mut(j);
        let own = &mut rest[0][..form.rows + j + 1 - form.spare];
        form.divide_by_scaling(scaling, own, false);
        for (entry, row) in own[form.rows..].iter_mut().zip(&form.compliance_root) {
            *entry = root_theta * row[j - form.spare];
        }
        let mut coefficients = NO_VARIABLES;
        for (k, earlier) in done.iter().enumerate() {
            let earlier = &earlier[..form.rows + k + 1 - form.spare];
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
pub fn renew_residual(form: &Form, iterate: &[Lane], strain: Option<&LaneTensor>, theta: f64, stored: &mut [Lane]) {
    let residual = &mut stored[form.scaling_len..][..form.variables];
    match strain {
        Some(strain) => dual_residual(form, iterate, strain, theta, residual),
        None => residual.fill(Lane::ZERO),
    }
}

/// A point after [`linearise`].
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub form: &'a Form,
    pub iterate: &'a [Lane],
    pub stored: &'a [Lane],
}

/// A point's part of a direction.
pub struct Change {
    pub x: Variables,
    pub s: Rows,
    pub scaled_s: Rows,
    pub scaled_z: Rows,
}

impl Change {
    pub const NONE: Self = Self { x: NO_VARIABLES, s: NO_ROWS, scaled_s: NO_ROWS, scaled_z: NO_ROWS };
}

impl Site<'_> {
    #[inline(always)]
    fn lambda(&self, rows: &mut [Lane]) {
        for block in &self.form.blocks {
            block.cone.lambda(&self.stored[block.scaling.clone()], &mut rows[block.rows.clone()]);
        }
    }

    /// g ← H⁻¹ g
    #[inline(always)]
    fn solve(&self, g: &mut Variables) {
        let (n, mut half) = (self.form.variables, NO_VARIABLES);
        let inverse = &self.stored[self.form.scaling_len + n..];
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
    fn respond(&self, target: &[Lane], strain: &LaneTensor, weakening: f64, change: &mut Change) {
        let (form, [x, _, z]) = (self.form, self.form.split(self.iterate));
        primal_residual(form, self.iterate, &mut change.s);
        for (entry, &residual) in change.x.iter_mut().zip(&self.stored[form.scaling_len..][..form.variables]) {
            *entry = residual;
        }
        if weakening != 0.0 {
            form.weakening.add_value(x, weakening, &mut change.s);
            form.weakening.add_transposed(z, weakening, &mut change.x);
        }
        for (entry, &component) in change.x[form.spare..form.variables].iter_mut().zip(strain) {
            *entry += component;
        }
        let mut rows = change.s;
        form.divide_by_scaling(self.stored, &mut rows, false);
        for k in 0..form.rows {
            rows[k] = target[k] - rows[k];
            change.scaled_z[k] = rows[k];
        }
        form.divide_by_scaling(self.stored, &mut rows, true);
        form.slack.add_transposed(&rows, 1.0, &mut change.x);
        self.solve(&mut change.x);
    }

    /// With s′ the derivative of the slack by ln λ: the scaled s′, and what a unit of ln λ adds to g.
    #[inline(always)]
    fn weakening(&self) -> (Rows, Variables) {
        let (form, [x, _, z]) = (self.form, self.form.split(self.iterate));
        let (mut scaled, mut g) = (NO_ROWS, NO_VARIABLES);
        form.weakening.add_value(x, 1.0, &mut scaled);
        form.divide_by_scaling(self.stored, &mut scaled, false);
        let mut rows = scaled;
        form.divide_by_scaling(self.stored, &mut rows, true);
        form.weakening.add_transposed(z, 1.0, &mut g);
        form.slack.add_transposed(&rows, -1.0, &mut g);
        (scaled, g)
    }
}

/// The predictor's target −λ, which aims at s ∘ z = 0.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn aim_at_zero(site: Site, target: &mut [Lane]) {
    site.lambda(target);
    for entry in &mut target[..site.form.rows] {
        *entry = -*entry;
    }
}

/// The stress that a full step would reach with no change of the strain or of λ. If `with_rate`, also returns
/// what that step adds to the rate −z·s′.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn stress_at_rest(
    site: Site,
    target: &[Lane],
    with_rate: bool,
    scratch: &mut Change,
    stress: &mut LaneTensor,
) -> Lane {
    let form = site.form;
    site.respond(target, &[Lane::ZERO; 6], 0.0, scratch);
    for (component, k) in stress.iter_mut().zip(form.spare..form.variables) {
        *component = site.iterate[k] + scratch.x[k];
    }
    if !with_rate {
        return Lane::ZERO;
    }
    let (scaled, g) = site.weakening();
    -dot(&scratch.scaled_z[..form.rows], &scaled) - dot(&scratch.x[..form.variables], &g)
}

/// The stress that a unit of ln λ releases at a fixed strain, and what it adds to the rate.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn stress_released(site: Site, stress: &mut LaneTensor) -> Lane {
    let (scaled, g) = site.weakening();
    let mut x = g;
    site.solve(&mut x);
    for (component, k) in stress.iter_mut().zip(site.form.spare..site.form.variables) {
        *component = -x[k];
    }
    dot(&scaled, &scaled) - dot(&x, &g)
}

/// The point's whole change in a direction.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn follow(site: Site, target: &[Lane], strain: &LaneTensor, weakening: f64, change: &mut Change) {
    let form = site.form;
    site.respond(target, strain, weakening, change);
    form.slack.add_product(&change.x, 1.0, &mut change.s);
    change.scaled_s = change.s;
    form.divide_by_scaling(site.stored, &mut change.scaled_s, false);
    for (k, &target) in target.iter().enumerate().take(form.rows) {
        change.scaled_z[k] = target - change.scaled_s[k];
    }
}

/// Lowers the longest steps of s and z, given as their inverses, to what this point allows.
/// Returns δs·z, s·δz and δs·δz.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn limit_steps(site: Site, change: &Change, inverse_steps: &mut [f64; 2]) -> [Lane; 3] {
    for block in &site.form.blocks {
        for (inverse, scaled) in inverse_steps.iter_mut().zip([&change.scaled_s, &change.scaled_z]) {
            *inverse =
                block.cone.inverse_step(&site.stored[block.scaling.clone()], &scaled[block.rows.clone()], *inverse);
        }
    }
    let (mut lambda, s) = (NO_ROWS, &change.scaled_s[..site.form.rows]);
    site.lambda(&mut lambda);
    [dot(s, &lambda), dot(&change.scaled_z[..s.len()], &lambda), dot(s, &change.scaled_z)]
}

/// Mehrotra's corrector: aims at s ∘ z = `centre`, allowing for `weight` times the predictor's δs ∘ δz.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn aim_at_centre(site: Site, change: &mut Change, centre: Lane, weight: f64, target: &mut [Lane]) {
    site.lambda(target);
    for block in &site.form.blocks {
        let product = &mut change.scaled_s[block.rows.clone()];
        block.cone.multiply(product, &change.scaled_z[block.rows.clone()]);
        for entry in product.iter_mut() {
            *entry = *entry * -weight;
        }
        block.cone.add_identity(product, centre);
        block.cone.divide_by_lambda(&site.stored[block.scaling.clone()], product);
        for (target, &entry) in target[block.rows.clone()].iter_mut().zip(&*product) {
            *target = entry - *target;
        }
    }
}

/// Gondzio's corrector: adds to `target` what moves the products after these steps back to near `centre`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn aim_at_outliers(site: Site, change: &mut Change, centre: Lane, steps: [f64; 2], target: &mut [Lane]) {
    let mut lambda = NO_ROWS;
    site.lambda(&mut lambda);
    for (k, &lambda) in lambda.iter().enumerate().take(site.form.rows) {
        change.scaled_s[k] = lambda + change.scaled_s[k] * steps[0];
        change.scaled_z[k] = lambda + change.scaled_z[k] * steps[1];
    }
    let (low, high) = (centre * 0.1, centre * 10.0);
    for block in &site.form.blocks {
        let product = &mut change.scaled_s[block.rows.clone()];
        block.cone.multiply(product, &change.scaled_z[block.rows.clone()]);
        block.cone.map_spectrum(product, |value| (value.max(low).min(high) - value).max(-high));
        block.cone.divide_by_lambda(&site.stored[block.scaling.clone()], product);
        for (target, &entry) in target[block.rows.clone()].iter_mut().zip(&*product) {
            *target += entry;
        }
    }
}

/// Moves x and s by the first step, and z by the second.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn advance(form: &Form, stored: &[Lane], change: &mut Change, steps: [f64; 2], iterate: &mut [Lane]) {
    form.divide_by_scaling(stored, &mut change.scaled_z, true);
    let (x, rest) = iterate.split_at_mut(form.variables);
    let (s, z) = rest[..2 * form.rows].split_at_mut(form.rows);
    for (values, changes, step) in
        [(x, &change.x[..], steps[0]), (s, &change.s, steps[0]), (z, &change.scaled_z, steps[1])]
    {
        for (value, &change) in values.iter_mut().zip(changes) {
            *value += change * step;
        }
    }
}

/// Per volume: the gap s·z, C⁻¹σ:σ, the rate −z·s′, and the work of the two residuals.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn measure(form: &Form, iterate: &[Lane], strain: &LaneTensor, theta: f64, stress: &mut LaneTensor) -> [Lane; 4] {
    let [x, s, z] = form.split(iterate);
    *stress = form.stress(x);
    let (mut primal, mut dual, mut weakening) = (NO_ROWS, NO_VARIABLES, NO_ROWS);
    primal_residual(form, iterate, &mut primal);
    dual_residual(form, iterate, strain, theta, &mut dual);
    form.weakening.add_value(x, 1.0, &mut weakening);
    let misfit = dot(z, &primal).abs() + dot(x, &dual).abs();
    [dot(s, z), dot(stress, &form.elastic_strain(stress)), -dot(z, &weakening), misfit]
}

/// A start at `stress`, with the slack raised where it is within `margin` of the cone's boundary, and s ∘ z = `centre`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn start(form: &Form, stress: &LaneTensor, margin: Lane, centre: Lane, iterate: &mut [Lane]) {
    iterate.fill(Lane::ZERO);
    let (x, rest) = iterate.split_at_mut(form.variables);
    let (s, z) = rest[..2 * form.rows].split_at_mut(form.rows);
    let components = form.variables - form.spare;
    x[form.spare..].copy_from_slice(&stress[..components]);
    if form.spare > 0 {
        // Midway between the least and the greatest value that the two cones allow.
        let [a, b, c] = super::matrix3::eigen(super::matrix3::from_mandel(stress)).0;
        let (greatest, least) = (a.max(b).max(c), a.min(b).min(c));
        form.slack.add_value(x, 1.0, s);
        let room = (s[6] + s[7] + s[9]) / 3.0;
        let slope =
            |column| form.slack.terms.iter().find(|term| (term.0, term.1) == (6, column)).map_or(0.0, |term| term.2);
        x[0] = (greatest - (room + (least - (a + b + c) / 3.0) * slope(1)) / slope(0)) * 0.5;
        s.fill(Lane::ZERO);
    }
    form.slack.add_value(x, 1.0, s);
    for block in &form.blocks {
        let (s, z) = (&mut s[block.rows.clone()], &mut z[block.rows.clone()]);
        block.cone.map_spectrum(s, |value| value.max(margin));
        z.copy_from_slice(s);
        block.cone.map_spectrum(z, |value| centre / value);
    }
}
