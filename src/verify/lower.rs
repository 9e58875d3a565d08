//! The static theorem: a body carries any loads that some admissible stress field balances.
//!
//! The stress in a cell is a convex mix of its coefficients, and every criterion is convex, so admissible
//! coefficients make an admissible cell. An imbalance is likewise nowhere larger than its largest coefficient.
//! In axisymmetry the field is Σ r_α σ_α B_α / r: a convex mix too, in which those on the axis have no part.

use job::{Goal, Kind};
use model::certificate::Piece;
use model::record::CellTable;

use super::admissible::Admissible;
use super::algebra::{Tensor, ZERO, largest_magnitude, norm};
use super::bernstein::Polynomial;
use super::body::{Body, Simplex};
use super::check::{Fault, Worst, factors, require, require_ordinary};
use super::clay::Plane;
use super::evidence::require_width;
use super::members;
use super::strength::grade;
use super::tractions::{Stress, Tractions};

/// Residuals are measured against the largest stress component, but against no more than this many times the
/// largest load, so that a huge self-balanced stress hides nothing.
const STRESS_PER_LOAD: f64 = 1000.0;
/// The bound stays below what the field carries by this many times the largest relative residual.
const ALLOWANCE_PER_RESIDUAL: f64 = 1000.0;
const LEAST_ALLOWANCE: f64 = 1e-6;
/// A field that would need more is rejected.
const GREATEST_ALLOWANCE: f64 = 0.01;

pub struct Findings {
    pub report: String,
    /// The share of what the field carries that pays for its residuals.
    pub allowance: f64,
    pub largest_stress: f64,
}

/// Checks that `table` balances `carried`, a load factor or a strength reduction, and that `lower` follows.
pub fn check(
    body: &Body,
    table: &CellTable,
    pieces: &[Piece],
    degree: usize,
    goal: Goal,
    carried: f64,
    lower: f64,
) -> Result<Findings, Fault> {
    let (load_factor, reduction) = factors(goal, carried);
    let is_associated = |joint: &job::Joint| joint.dilation_angle.is_none_or(|angle| angle >= joint.friction_angle);
    require(body.model.ground.interfaces.iter().all(is_associated), "the static theorem", || {
        "it does not hold for an interface that dilates by less than its friction angle".into()
    })?;
    let stress = read(body, table, degree)?;
    let components = stress.coefficients.iter().flatten().map(|tensor| largest_magnitude(tensor.as_flattened()));
    let largest_stress = components.fold(0.0, f64::max);
    let load = body.largest_load(load_factor);
    // Members with supports of their own may carry all the load.
    let scale = if largest_stress > 0.0 { largest_stress.min(STRESS_PER_LOAD * load) } else { load };

    let lengths = body.lengths(pieces, [2 * degree + 5, 1])?;
    let in_cells = imbalance(body, &stress, load_factor);
    let Tractions { misfit: on_facets, excess, .. } = Tractions::check(body, &stress, &lengths, load_factor, reduction);
    let excess = yield_excess(body, &stress, reduction, excess);
    let allowed = GREATEST_ALLOWANCE / ALLOWANCE_PER_RESIDUAL * scale;
    in_cells.at_most(allowed, "equilibrium in the cells")?;
    on_facets.at_most(allowed, "equilibrium on the facets")?;
    excess.at_most(allowed, "the yield criterion")?;

    let residual = in_cells.value.max(on_facets.value).max(excess.value);
    let relative = if residual == 0.0 { 0.0 } else { residual / scale };
    let allowance = LEAST_ALLOWANCE.max(ALLOWANCE_PER_RESIDUAL * relative);
    let proved = carried * (1.0 - allowance * carried.signum());
    require(lower <= proved, "the lower bound", || {
        format!("{lower} is claimed, and the stress proves {proved}, with residuals of {relative:.3e} of its scale")
    })?;
    let (side, factor) = if goal.seeks_least() { ("Upper", -carried) } else { ("Lower", carried) };
    let report = format!(
        "{side} bound: a stress of degree {degree} on {} cells holds at a factor of {factor}\n  \
         largest stress component   {largest_stress:.3e}\n  \
         imbalance in a cell        {:.3e}\n  \
         traction misfit on a facet {:.3e}\n  \
         excess over yield          {:.3e}\n  \
         scale of these residuals   {scale:.3e}\n  \
         share allowed for them     {allowance:.3e}",
        body.cells.len(),
        in_cells.value,
        on_facets.value,
        excess.value
    );
    Ok(Findings { report, allowance, largest_stress })
}

/// A coefficient on the axis is read as zero, which every criterion admits.
fn read(body: &Body, table: &CellTable, degree: usize) -> Result<Stress, Fault> {
    if body.is_revolved() && degree < 2 {
        return Err(Fault::Damaged("an axisymmetric stress needs a degree of 2 or 3".into()));
    }
    let indices = body.basis.indices(degree);
    require_width(table, 6 * indices.len() + members::columns(body, degree)[0], "stress")?;
    let (mut coefficients, mut of_members) = (Vec::new(), Vec::new());
    for (row, cell) in body.cells.iter().enumerate() {
        let id = cell.stored.id;
        require_ordinary(table.row(row), || format!("the stress in cell {id}"))?;
        let mut tensors = Vec::new();
        for (&[xx, yy, zz, xy, yz, xz], index) in table.row(row).as_chunks().0.iter().zip(indices) {
            let fits = (body.dim == 3 || [yz, xz] == [0.0; 2]) && (body.model.kind != Kind::PlaneStress || zz == 0.0);
            require(fits, "the plane stresses", || format!("cell {id} has σzz = {zz}, σyz = {yz} and σxz = {xz}"))?;
            let tensor = [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]];
            tensors.push(if body.is_on_axis(cell, index) { Tensor::default() } else { tensor });
        }
        coefficients.push(tensors);
        of_members.push(table.row(row)[6 * indices.len()..].to_vec());
    }
    Ok(Stress { degree, coefficients, of_members })
}

/// The coefficients of the force that is out of balance, times the cell's least height to make them stresses.
fn imbalance(body: &Body, stress: &Stress, load_factor: f64) -> Worst {
    let mut worst = Worst::default();
    let component = if body.is_revolved() { revolved_force } else { force };
    for (cell, tensors) in body.cells.iter().zip(&stress.coefficients) {
        let (forces, pore) = (cell.body_forces.map(|own| own.at(load_factor)), cell.pore_gradient());
        let weight = |i: usize| body.basis.polynomial(1, |corner| forces[corner][i] - pore[i]);
        let components: Vec<_> =
            (0..body.dim).map(|i| component(body, cell, tensors, stress.degree, weight(i), i)).collect();
        let least_height = 1.0 / cell.gradients.iter().map(|gradient| norm(gradient)).fold(0.0, f64::max);
        for place in 0..components[0].len() {
            let mut force = ZERO;
            components.iter().enumerate().for_each(|(i, component)| force[i] = component[place]);
            worst.note(norm(&cell.unsupported(force)) * least_height, cell.stored.id, cell.stored.corners[0]);
        }
    }
    worst
}

/// Component i of div σ + b.
fn force<'a>(
    body: &'a Body,
    cell: &Simplex,
    tensors: &[Tensor],
    degree: usize,
    weight: Polynomial<'a>,
    i: usize,
) -> Vec<f64> {
    let slope = |j| body.basis.polynomial(degree, |place| tensors[place][i][j]).derivative(&cell.gradients, j);
    (0..body.dim).fold(weight.raised_to(degree - 1), |sum, j| sum + slope(j).raised_to(1)).coefficients
}

/// Component i of r div₂S − S_θθ e_r + r² b, with S = r σ, over the cell's greatest r².
fn revolved_force<'a>(
    body: &'a Body,
    cell: &Simplex,
    tensors: &[Tensor],
    degree: usize,
    weight: Polynomial<'a>,
    i: usize,
) -> Vec<f64> {
    let (basis, radii) = (&body.basis, cell.radii());
    let radius = |place: usize| cell.point(&basis.indices(degree)[place])[0];
    let s = |i: usize, j: usize| basis.polynomial(degree, |place| radius(place) * tensors[place][i][j]);
    let divergence = s(i, 0).derivative(&cell.gradients, 0) + s(i, 1).derivative(&cell.gradients, 1);
    let in_plane = (divergence.raised_to(2) + weight.times_linear(&radii)).times_linear(&radii);
    let force = if i == 0 { in_plane - s(2, 2).raised_to(3) } else { in_plane };
    force.coefficients.iter().map(|coefficient| coefficient / largest_magnitude(&radii).powi(2)).collect()
}

fn yield_excess(body: &Body, stress: &Stress, reduction: f64, mut worst: Worst) -> Worst {
    let criteria: Vec<_> = body.model.materials.iter().map(|material| Admissible::new(material, reduction)).collect();
    for (cell, tensors) in body.cells.iter().zip(&stress.coefficients) {
        for (tensor, index) in tensors.iter().zip(body.basis.indices(stress.degree)) {
            let shares = body.coefficient_shares(cell, index);
            let criterion =
                criteria[cell.stored.material as usize].graded(grade(body.material(cell), cell.mix(shares)));
            let excess = criterion.placed(&cell.stored.corners, shares, Plane::Below).excess(tensor);
            worst.note(excess, cell.stored.id, cell.point(index));
        }
    }
    worst
}
