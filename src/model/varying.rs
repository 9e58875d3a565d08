//! Binds what varies from place to place: linear strengths and tractions, spins, and thicknesses.

use job::{Action, Clay, Kind, Slope, Spin, Strength};
use mesh::vector::{dot, try_unit};
use mesh::{Entity, Point};

use super::binder::Binder;
use super::binding::Binding;
use super::error::ModelError;

/// A strength this little below zero, as a share of the greatest, is the rounding of the mesh's coordinates.
const NOISE: f64 = 1e-6;

type Written = Slope<Vec<f64>>;

impl Binder<'_> {
    pub fn linear_traction(
        &self,
        key: &str,
        values: &[f64],
        written: &[Written; 3],
    ) -> Result<Action<Point>, ModelError> {
        let (value, mut slopes) = (self.vector(key, values)?, [Slope::default(); 3]);
        for (index, slope) in written.iter().enumerate().filter(|own| !own.1.gradient.is_empty()) {
            let key = format!("{key}.{index}");
            let axis = if values.len() == self.mesh.dim { Ok(index) } else { self.frame.solver_axis(index) };
            let axis = axis.map_err(|problem| ModelError::new(&key, problem))?;
            slopes[axis] = self.slope(&key, Some(slope))?.unwrap_or_default();
        }
        Ok(Action::LinearTraction(value, slopes))
    }

    pub fn spin(&self, key: &str, written: &Spin<Vec<f64>>) -> Result<Spin<Point>, ModelError> {
        let refuse = |part: &str, problem: &str| ModelError::new(format!("{key}.{part}"), problem);
        let (dim, is_revolved) = (self.mesh.dim, self.job.kind == Some(Kind::Axisymmetric));
        let centre = self.vector(&format!("{key}.centre"), &written.centre)?;
        let is_across = |axis: &[f64]| self.mesh.axes.map(|k| axis[k] != 0.0) == [false, false, true];
        let axis = match written.axis[..] {
            [] if dim == 3 => {
                return Err(refuse(
                    "axis",
                    "a solid may spin about any line; add its direction, such as axis = [0, 0, 1]",
                ));
            }
            [] if is_revolved => [0.0, 1.0, 0.0],
            [] => [0.0, 0.0, 1.0],
            [_, _, _] if dim == 2 && is_across(&written.axis) => [0.0, 0.0, 1.0],
            _ => try_unit(self.vector(&format!("{key}.axis"), &written.axis)?).ok_or_else(|| {
                refuse("axis", "it has no length; give the direction of the line that the body spins about")
            })?,
        };
        if is_revolved && [centre[0], axis[0], axis[2]] != [0.0; 3] {
            let part = if centre[0] == 0.0 { "axis" } else { "centre" };
            return Err(refuse(part, "an axisymmetric body spins about its own axis; remove this key"));
        }
        Ok(Spin { speed: written.speed, centre, axis })
    }

    /// Gives a material its linear strengths. `cells` are its own.
    pub fn grade(&self, index: usize, cells: &[Entity], material: &mut job::Material) -> Result<(), ModelError> {
        let (entry, has_friction) = (&self.job.materials[index], material.strength.greatest_friction() > 0.0);
        let key = |name: &str| format!("material.{index}.{name}");
        if let Some((name, value)) = material.strength.gradable() {
            material.options.slope = self.restate(&key(name), value, entry.slope.as_ref(), cells, has_friction)?;
        } else if let Strength::AnisotropicClay(clay) = &mut material.strength {
            let mut slopes = [None; 3];
            for (k, name) in Clay::KEYS.into_iter().enumerate() {
                slopes[k] =
                    self.restate(&key(name), &mut clay.strengths[k], entry.clay_slopes[k].as_ref(), cells, false)?;
            }
            clay.slopes = slopes.iter().any(Option::is_some).then(|| slopes.map(Option::unwrap_or_default));
            self.check_ratio(&key(Clay::KEYS[2]), clay, cells)?;
        }
        Ok(())
    }

    /// States a linear strength from the place where it is greatest, so that every point has a share of it.
    pub fn restate(
        &self,
        key: &str,
        value: &mut f64,
        slope: Option<&Written>,
        cells: &[Entity],
        may_vanish: bool,
    ) -> Result<Option<Slope<Point>>, ModelError> {
        let Some(slope) = self.slope(key, slope)? else { return Ok(None) };
        let corners = cells.iter().flat_map(|&cell| self.mesh.corners(cell));
        let values: Vec<_> = corners.map(|at| (*value + slope.gain(at), at)).collect();
        let by_value = |a: &&(f64, Point), b: &&(f64, Point)| a.0.total_cmp(&b.0);
        let Some((&(least, weakest), &(most, at))) = values.iter().min_by(by_value).zip(values.iter().max_by(by_value))
        else {
            return Ok(None);
        };
        if least < -NOISE * most.abs() || (most <= 0.0 && !may_vanish) {
            let place = self.frame.point(weakest);
            let problem = format!(
                "the field falls to {} at {place}, and a strength must be positive; check its gradient and `at`",
                least as f32
            );
            return Err(ModelError::new(key, problem));
        }
        *value = most;
        Ok((most > 0.0 && dot(slope.gradient, slope.gradient) > 0.0).then_some(Slope { at, ..slope }))
    }

    /// The yield curve may shrink to a point, but not flatten to a line.
    fn check_ratio(&self, key: &str, clay: &Clay, cells: &[Entity]) -> Result<(), ModelError> {
        let is_flat = |&at: &Point| {
            let [active, passive, shear] = clay.at(at);
            let (mean, noise) = (active.midpoint(passive), NOISE * clay.strengths[2]);
            mean.max(shear) > Clay::MOST_RATIO * mean.min(shear).max(noise)
        };
        let Some(at) = cells.iter().flat_map(|&cell| self.mesh.corners(cell)).find(is_flat) else { return Ok(()) };
        let problem = format!(
            "at {} this differs over {} times from the mean of `active` and `passive`; give all three in the same \
             units, and if they fall to zero, let them do so at the same place",
            self.frame.point(at),
            Clay::MOST_RATIO
        );
        Err(ModelError::new(key, problem))
    }
}

/// A load on an edge between two thicknesses acts on the area that they share. A member's strength is per thickness.
pub fn apply_thicknesses(binder: &Binder, binding: &mut Binding) -> Result<(), ModelError> {
    let (mesh, Binding { model, materials, loads, .. }) = (binder.mesh, binding);
    if !model.has_thickness() {
        return Ok(());
    }
    let thickness = |entity: Entity| model.materials[materials[entity.cell as usize] as usize].thickness();
    for (_, edges) in model.loads.iter().zip(loads).filter(|own| !matches!(own.0.action, Action::Pressure(_))) {
        for edge in edges.iter_mut().filter(|own| own.dim() == 1) {
            *edge = mesh.other_side(*edge).filter(|&other| thickness(other) < thickness(*edge)).unwrap_or(*edge);
        }
    }
    let first = model.materials[0].thickness();
    for member in &mut model.ground.members {
        if let Some(index) = model.materials.iter().position(|own| own.thickness() != first) {
            let problem = format!(
                "a {}'s strength is per unit thickness, so all materials need the same thickness; this one differs from \
                 that of material.0",
                member.noun()
            );
            return Err(ModelError::new(format!("material.{index}.thickness"), problem));
        }
        member.strengthen(first);
    }
    Ok(())
}
