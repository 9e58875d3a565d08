//! From a dry mesh to a wet one: the table or the seepage, then `ru`, then the ponds.

use base::digits::{percent, significant};
use base::doubt::{Topic, raise};
use base::failure::Failure;
use job::Job;
use mesh::{Cell, LocalMesh, Point, Wetness, rebalance, split_at_roots};
use model::{Model, Screw, Source, WATER_DETAIL, Water, WaterTable, rank_shares, water_tolerance};
use partition::Comm;
use tracing::{debug, info, warn};

use super::column::Columns;
use super::creases::{Field, LEAST_SHARE};
use super::{ponds, seepage};
use crate::fem::Map;
use crate::fem::bernstein::Barycentric;
use crate::material::{Fit, Medium};

/// How closely the cells follow a computed free surface if the job has no target, as a share of the greatest pressure.
const FREE_SURFACE: f64 = 2e-3;
/// Below a surveyed surface `ru` has a crease under every point. They are all followed if that adds no more than so many
/// cells to twice the mesh's.
const FEW_CELLS: u64 = 500;
/// Otherwise, in units of the mean misfit that the target allows, a cell may at first miss the greatest pressure by
/// this, but its own pressure and cohesion by no more than the next, since a shallow slip has little of either.
const OF_GREATEST: f64 = 1.5;
const OF_OWN: f64 = 15.0;
/// A column's weight jumps below a cliff, so it is read this share of the way into a cell.
const INSET: f64 = 4e-3;
/// A pressure below this share of the tolerance is what rounding leaves on the table itself.
const ON_TABLE: f64 = 1e-3;
/// A misfit of so many tolerances is worth a warning.
const NOTABLE: f64 = 10.0;
/// One of this share of the greatest pressure is refused.
const DOUBTFUL: f64 = 0.02;
const RU: &str = "the pore pressure of ru";

pub struct Soaked {
    pub mesh: LocalMesh,
    /// Of seepage.
    pub discharge: Option<f64>,
    /// The share of the mean pressure by which the cells miss that of seepage, or a rough one of `ru`.
    pub error: Option<f64>,
    /// Of the standing water on each rigid body.
    pub thrusts: Vec<Screw>,
}

struct Soaker<'a> {
    comm: &'a Comm,
    model: &'a Model,
    water: &'a Water,
    dim: usize,
}

/// # Collective
pub fn soak(comm: &Comm, job: &Job, model: &Model, water: &Water, mut mesh: LocalMesh) -> Result<Soaked, Failure> {
    let (soaker, mut discharge, mut error) = (Soaker { comm, model, water, dim: mesh.dim }, None, None);
    if let Source::Seepage(levels) = &water.source {
        let tolerance = seepage::tolerance(job, mesh.dim).map_or(FREE_SURFACE, |own| own.min(DOUBTFUL));
        let flow = seepage::resolve(comm, job, model, water, levels, mesh)?;
        info!("seepage: a discharge of {}, after {} steps", significant(flow.discharge, 4, f64::round), flow.steps);
        (discharge, error) = (Some(flow.discharge), flow.error);
        mesh = soaker.below_free_surface(flow.mesh, &flow.depths, tolerance);
    } else if let Some(table) = WaterTable::new(water) {
        mesh = soaker.below_table(mesh, &table);
    }
    if model.materials.iter().any(|material| material.options.ru.is_some()) {
        let of_ratio;
        (mesh, of_ratio) = soaker.by_ratio(mesh, seepage::tolerance(job, soaker.dim));
        error = error.into_iter().chain(of_ratio).reduce(f64::max);
    }
    let (mesh, thrusts) = ponds::fill(comm, model, water, mesh);
    Ok(Soaked {
        mesh: rebalance(comm, mesh, &rank_shares(comm.size(), job.solver.split.subdomains))?,
        discharge,
        error,
        thrusts,
    })
}

type Value<'a> = &'a dyn Fn(&Cell, &Barycentric) -> Option<f64>;

impl Soaker<'_> {
    fn place(&self, cell: &Cell, at: &Barycentric) -> Point {
        if cell.midpoints.is_some() { Map::curved(self.dim, cell).position(at) } else { cell.point(at) }
    }

    /// With a tolerance that is a share of its largest value, or of `least`.
    /// # Collective
    fn field<'v>(&self, mesh: &LocalMesh, value: Value<'v>, inset: f64, share: f64, least: f64) -> Field<'v> {
        let field =
            Field { value, inset, tolerance: 0.0, ripple: &|_, _| 0.0, detail: WATER_DETAIL * self.model.ground.size };
        let values = mesh.cells.iter().filter_map(|cell| field.at_corners(self.dim, cell)).flatten();
        Field { tolerance: share * self.comm.max([values.fold(least, f64::max)])[0], ..field }
    }

    /// # Collective
    fn follow(&self, mesh: LocalMesh, field: &Field, topic: Topic, what: &str) -> LocalMesh {
        self.judge(field.follow(self.comm, mesh), topic, what)
    }

    /// Tells of a misfit that is left.
    fn judge(&self, (mesh, misfit): (LocalMesh, f64), topic: Topic, what: &str) -> LocalMesh {
        let share = misfit * water_tolerance(self.dim);
        let text = format!(
            "the cells follow {what} only to {} of its greatest pressure, and the results are for theirs; refine the mesh",
            percent(share)
        );
        if share > DOUBTFUL {
            raise(topic, text);
        } else if misfit > NOTABLE {
            warn!("{text}");
        }
        mesh
    }

    fn saturate(&self, cell: &mut Cell, depths: [f64; 4], tolerance: f64) {
        let pore = depths.map(|depth| if depth > ON_TABLE * tolerance { self.water.unit_weight * depth } else { 0.0 });
        let is_saturated = depths.iter().sum::<f64>() > 0.0;
        cell.water = (pore != [0.0; 4]).then(|| Box::new(Wetness { pore, standing: pore, is_saturated }));
    }

    /// The planes of its steps and the creases below its corners come first. The table is then flat in each cell.
    /// # Collective
    fn below_table(&self, mut mesh: LocalMesh, table: &WaterTable) -> LocalMesh {
        for (axis, place) in table.steps() {
            let beyond = |cell: &Cell, ends: [usize; 2]| Some(ends.map(|end| cell.corners[end][axis] - place));
            mesh = split_at_roots(self.comm, mesh, beyond, LEAST_SHARE);
        }
        let depth_in = |cell: &Cell, point: Point| table.depth_beside(point, cell.centroid(self.dim));
        let depth = |cell: &Cell, at: &Barycentric| Some(depth_in(cell, self.place(cell, at)));
        let pressure = |cell: &Cell, at: &Barycentric| depth(cell, at).map(|depth| depth.max(0.0));
        let (share, least) = (water_tolerance(self.dim), WATER_DETAIL * self.model.ground.size);
        let signed = self.field(&mesh, &depth, 0.0, share, least);
        let near_water = |cell: &Cell, at: &Barycentric| {
            let width = (1..=self.dim)
                .map(|corner| mesh::vector::distance(cell.corners[0], cell.corners[corner]))
                .fold(0.0, f64::max);
            depth(cell, at).filter(|_| depth_in(cell, cell.corners[0]) > -2.0 * width)
        };
        mesh = signed.with(&near_water).follow(self.comm, mesh).0;
        mesh = self.follow(mesh, &signed.with(&pressure), Topic::WaterLevel, "the water table");
        for cell in &mut mesh.cells {
            self.saturate(cell, signed.at_corners(self.dim, cell).unwrap_or_default(), signed.tolerance);
        }
        mesh
    }

    /// `depths` are by cell and corner, and negative above the surface. Cells hand on no negative pressure when they
    /// are split, so they hold them raised meanwhile.
    /// # Collective
    fn below_free_surface(&self, mut mesh: LocalMesh, depths: &[[f64; 4]], tolerance: f64) -> LocalMesh {
        let raise = 2.0 * self.comm.max([depths.iter().flatten().fold(0.0, |most, depth| (-depth).max(most))])[0];
        for (cell, depths) in mesh.cells.iter_mut().zip(depths) {
            cell.water = Some(Box::new(Wetness { pore: depths.map(|depth| depth + raise), ..Wetness::default() }));
        }
        let depth = |cell: &Cell, at: &Barycentric| Some(cell.pore_pressure(at) - raise);
        let pressure = |cell: &Cell, at: &Barycentric| depth(cell, at).map(|depth| depth.max(0.0));
        let signed = self.field(&mesh, &depth, 0.0, tolerance, f64::MIN_POSITIVE.sqrt());
        mesh = signed.with(&pressure).follow(self.comm, mesh).0;
        for cell in &mut mesh.cells {
            self.saturate(cell, signed.at_corners(self.dim, cell).unwrap_or_default(), signed.tolerance);
        }
        mesh
    }

    /// Leaves out as much ripple as keeps the mean misfit within `allowed`, and gives that misfit.
    /// # Collective
    fn follow_roughly(&self, mut mesh: LocalMesh, field: &Field, allowed: f64) -> (LocalMesh, Option<f64>) {
        let cohesion = |material| Medium::new(material, self.model.kind, 1.0, Fit::Exact, 0.0).stress_scale();
        let cohesions = Vec::from_iter(self.model.materials.iter().map(cohesion));
        let (greatest, mut share) = (field.tolerance / water_tolerance(self.dim), allowed);
        while OF_GREATEST * share > water_tolerance(self.dim) {
            let ripple = |cell: &Cell, mean: f64| {
                share * (OF_GREATEST * greatest).min(OF_OWN * (mean + cohesions[cell.material as usize]))
            };
            let rough = Field { ripple: &ripple, ..field.with(field.value) };
            mesh = self.follow(mesh, &rough, Topic::Ru, RU);
            let misfit = rough.mean_misfit(self.comm, &mesh);
            debug!("ru: the cells miss the pressure by {misfit:.1e}");
            if misfit <= allowed {
                return (mesh, Some(misfit));
            }
            share *= (0.9 * allowed / misfit).max(0.5);
        }
        (self.follow(mesh, field, Topic::Ru, RU), None)
    }

    /// Also gives the mean misfit, if it took the liberty of one up to `allowed`.
    /// # Collective
    fn by_ratio(&self, mesh: LocalMesh, allowed: Option<f64>) -> (LocalMesh, Option<f64>) {
        let columns = Columns::new(self.comm, self.model, self.water, &mesh);
        let pressure = |cell: &Cell, at: &Barycentric| {
            Some(self.model.materials[cell.material as usize].options.ru? * columns.weight_above(cell.point(at)))
        };
        let field = self.field(&mesh, &pressure, INSET, water_tolerance(self.dim), f64::MIN_POSITIVE.sqrt());
        let cheap = 2 * self.comm.total(mesh.cells.len() as u64) + FEW_CELLS;
        let trial = allowed.map(|allowed| (allowed, field.follow_within(self.comm, mesh.clone(), cheap)));
        let (mut mesh, misfit) = match trial {
            Some((allowed, (fine, _))) if self.comm.total(fine.cells.len() as u64) > cheap => {
                self.follow_roughly(mesh, &field, allowed)
            }
            Some((_, followed)) => (self.judge(followed, Topic::Ru, RU), None),
            None => (self.follow(mesh, &field, Topic::Ru, RU), None),
        };
        for cell in &mut mesh.cells {
            // The ground's surface must have none at all, or sand there would boil.
            let Some(pore) = field.at_corners(self.dim, cell) else { continue };
            cell.water.get_or_insert_default().pore = pore.map(|own| if own > field.tolerance { own } else { 0.0 });
        }
        (mesh, misfit)
    }
}
