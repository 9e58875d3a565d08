//! Finds the materials' cells, and the entities of the supports and loads.

use base::doubt::{Topic, raise};
use job::{Action, Fix, Job, LoadEntry, Selection, Selector, Slope, SupportEntry, Sweep};
use mesh::{Entity, Mesh, Point};
use rustc_hash::FxHashSet;

use super::error::ModelError;
use super::geometry::{Extent, Frame, counted};
use super::physics::Load;
use super::select::{POSITION_TOLERANCE, Picked, Purpose, distinct, label, pick};

const UNASSIGNED: u32 = u32::MAX;
const NAME_A_LINE: &str = "draw a [[geometry.line]] or a region there, and name that";

pub struct Binder<'a> {
    pub job: &'a Job,
    pub mesh: &'a Mesh,
    pub frame: Frame,
}

impl Binder<'_> {
    fn pick(&self, key: &str, selection: &Selection, purpose: Purpose) -> Result<Vec<Picked>, ModelError> {
        let picks =
            pick(self.mesh, &self.frame, selection, purpose).map_err(|problem| ModelError::new(key, problem))?;
        for Picked { label, caveats, .. } in &picks {
            caveats.iter().for_each(|own| self.doubt(Topic::Place, key, format!("the group {label} {}", own.text)));
        }
        for picked in picks.iter().filter(|picked| picked.cut_facets > 0) {
            let (label, cut) = (&picked.label, counted(self.mesh, picked.cut_facets, self.mesh.dim - 1));
            let place = self.place(picked.top_entities());
            let cure = if self.is_revolved() { NAME_A_LINE } else { "put mesh nodes where it ends" };
            self.doubt(Topic::Place, key, format!("{label} ends inside {cut} and so covers only {place}; {cure}"));
        }
        if self.is_revolved() {
            self.doubt_radii(key, selection);
            picks.iter().for_each(|picked| self.warn_of_line(key, picked));
        }
        Ok(picks)
    }

    fn is_revolved(&self) -> bool {
        matches!(self.job.mesh.drawing.as_ref().and_then(|own| own.sweep), Some(Sweep::Revolve(_)))
    }

    /// A plane that was meant for a round wall or an oblique cut only grazes it.
    fn warn_of_line(&self, key: &str, picked: &Picked) {
        let Extent { low, high } = Extent::of_entities(self.mesh, picked.top_entities());
        let is_upright = [0, 2].into_iter().all(|k| high[k] - low[k] <= POSITION_TOLERANCE * self.frame.size);
        if picked.dim == 1 && picked.group.is_none() && is_upright {
            let label = &picked.label;
            self.warn(key, format!("{label} is only a line; for a face, name \"end_face\", or {NAME_A_LINE}"));
        }
    }

    /// In the section of a revolved solid x is the radius, but a position's x is that of a plane.
    fn doubt_radii(&self, key: &str, selection: &Selection) {
        let (Extent { low, high }, slack) = (Extent::of_mesh(self.mesh), POSITION_TOLERANCE * self.frame.size);
        let is_radial = |selector: &Selector| match *selector {
            Selector::Position([Some([from, to]), _, None]) => {
                from > 0.0 || (to != 0.0 && (to.abs() < high[0] - slack || (from == 0.0 && low[0] < -slack)))
            }
            _ => false,
        };
        if selection.0.iter().any(is_radial) {
            let text = "in a revolved solid x is not the radius, so this does not go round the axis";
            self.doubt(Topic::Place, key, format!("{text}; {NAME_A_LINE}"));
        }
    }

    /// Logs what is worth knowing, but is not refused.
    pub fn warn(&self, key: &str, text: String) {
        tracing::warn!("{}: {key}: {text}", self.job.path.display());
    }

    pub fn doubt(&self, topic: Topic, key: &str, text: String) {
        raise(topic, format!("{}: {key}: {text}", self.job.path.display()));
    }

    pub fn place(&self, entities: impl IntoIterator<Item = Entity>) -> String {
        self.frame.extent(Extent::of_entities(self.mesh, entities))
    }

    /// A group with no tag is known by its place in the list, from 1.
    fn region_number(&self, group: usize) -> i64 {
        self.mesh.groups[group].tag.unwrap_or(group as i64 + 1)
    }

    /// The smallest group of cells that each cell is in.
    fn smallest_groups(&self) -> Vec<Option<u32>> {
        let Mesh { groups, dim, cells, .. } = self.mesh;
        let of_cells = |&index: &usize| groups[index].members.iter().all(|&entity| entity.dim() == *dim);
        let mut by_size: Vec<_> = (0..groups.len()).filter(of_cells).collect();
        by_size.sort_by_key(|&index| groups[index].members.len());
        let mut smallest = vec![None; cells.len()];
        for index in by_size.into_iter().rev() {
            groups[index].members.iter().for_each(|entity| smallest[entity.cell as usize] = Some(index as u32));
        }
        smallest
    }

    pub fn materials(&self) -> Result<(Vec<u32>, Vec<i64>), ModelError> {
        let mut groups = self.smallest_groups();
        let mut materials = vec![UNASSIGNED; self.mesh.cells.len()];
        for (index, entry) in self.job.materials.iter().enumerate() {
            let Some(region) = &entry.region else {
                materials.fill(index as u32);
                continue;
            };
            let key = format!("material.{index}.region");
            for picked in self.pick(&key, region, Purpose::Region)? {
                let other = |cell: &Entity| Some(materials[cell.cell as usize]).filter(|&owner| owner < index as u32);
                if let Some(owner) = picked.top_entities().find_map(|cell| other(&cell)) {
                    let twice: Vec<_> = picked.top_entities().filter(|cell| other(cell) == Some(owner)).collect();
                    let problem = format!(
                        "the region {} shares {} with material.{owner}, at {}; a cell cannot have two materials, so \
                         name regions that do not overlap",
                        picked.label,
                        counted(self.mesh, twice.len(), self.mesh.dim),
                        self.place(twice)
                    );
                    return Err(ModelError::new(key, problem));
                }
                for cell in picked.top_entities().map(|entity| entity.cell as usize) {
                    materials[cell] = index as u32;
                    groups[cell] = picked.group.map(|group| group as u32).or(groups[cell]);
                }
            }
        }
        self.check_all_assigned(&materials, &groups)?;
        let number = |(group, &material): (&Option<u32>, &u32)| {
            group.map_or(i64::from(material), |group| self.region_number(group as usize))
        };
        let regions = groups.iter().zip(&materials).map(number).collect();
        Ok((materials, regions))
    }

    fn check_all_assigned(&self, materials: &[u32], groups: &[Option<u32>]) -> Result<(), ModelError> {
        let bare: Vec<_> = self.mesh.whole_cells().filter(|m| materials[m.cell as usize] == UNASSIGNED).collect();
        if bare.is_empty() {
            return Ok(());
        }
        let mut homes: Vec<_> = bare.iter().map(|entity| groups[entity.cell as usize]).collect();
        homes.sort_unstable();
        homes.dedup();
        let name = |home: &Option<u32>| match *home {
            Some(group) => format!("region {}", label(&self.mesh.groups[group as usize])),
            None => "no group".into(),
        };
        let problem = format!(
            "no material is given for {} in {}, at {}; add a [[material]] for them, or add them to one's region",
            counted(self.mesh, bare.len(), self.mesh.dim),
            homes.iter().take(10).map(name).collect::<Vec<_>>().join(" and in "),
            self.place(bare)
        );
        Err(ModelError::new("material", problem))
    }

    /// The facets of a selection that must have them; `cure` ends the message if it does not.
    pub fn facets(
        &self,
        purpose: Purpose,
        key: &str,
        selection: &Selection,
        cure: &str,
    ) -> Result<Vec<Entity>, ModelError> {
        let picks = self.pick(key, selection, purpose)?;
        if let Some(picked) = picks.iter().find(|picked| picked.dim + 1 != self.mesh.dim) {
            let facets = if self.mesh.dim == 2 { "edges" } else { "faces" };
            let problem = format!("this needs {facets}, but {}; {cure}", self.content(picked));
            return Err(ModelError::new(key, problem));
        }
        Ok(distinct(self.mesh, picks.iter().flat_map(Picked::top_entities)))
    }

    fn content(&self, picked: &Picked) -> String {
        format!("{} holds {}", picked.label, counted(self.mesh, picked.top_entities().count(), picked.dim))
    }

    pub fn support(&self, index: usize, entry: &SupportEntry) -> Result<(Fix, Vec<Entity>), ModelError> {
        let key = format!("support.{index}.boundary");
        let Fix::Components(written) = entry.fix else {
            let cure = "name a boundary, or fix components in place of \"normal\"";
            return Ok((Fix::Normal, self.facets(Purpose::Boundary, &key, &entry.boundary, cure)?));
        };
        let mut held = [false; 3];
        for axis in (0..3).filter(|&axis| written[axis]) {
            let axis = self.frame.solver_axis(axis);
            held[axis.map_err(|problem| ModelError::new(format!("support.{index}.fix"), problem))?] = true;
        }
        let picks = self.pick(&key, &entry.boundary, Purpose::Nodes)?;
        Ok((Fix::Components(held), distinct(self.mesh, picks.into_iter().flat_map(|picked| picked.members))))
    }

    pub fn load(&self, index: usize, entry: &LoadEntry) -> Result<(Load, Vec<Entity>), ModelError> {
        let vector = |name: &str, written: &[f64]| self.vector(&format!("load.{index}.{name}"), written);
        let action = match &entry.action {
            Action::Traction(written) => Action::Traction(vector("traction", written)?),
            Action::LinearTraction(values, slopes) => {
                self.linear_traction(&format!("load.{index}.traction"), values, slopes)?
            }
            Action::Spin(spin) => Action::Spin(self.spin(&format!("load.{index}.spin"), spin)?),
            Action::Pressure(pressure) => Action::Pressure(*pressure),
            Action::Force(written) => Action::Force(vector("force", written)?),
            Action::Gravity(written) => Action::Gravity(vector("gravity", written)?),
            Action::Rigid { body, force, moment } => {
                let moment =
                    self.moment(moment).map_err(|problem| ModelError::new(format!("load.{index}.moment"), problem))?;
                Action::Rigid { body: *body, force: vector("force", force)?, moment }
            }
            &Action::Member { member, ref at, ref force, moment } => {
                Action::Member { member, at: vector("at", at)?, force: vector("force", force)?, moment }
            }
        };
        let slope = self.slope(&format!("load.{index}.pressure"), entry.slope.as_ref())?;
        let key = format!("load.{index}.boundary");
        let cure = "name a boundary, or use `force` for a load on edges or points";
        let boundary = entry.boundary.as_ref().map(|own| super::overhangs::on_body(self.job, self.mesh, own));
        let entities = match (action, &boundary) {
            (Action::Gravity(_) | Action::Spin(_) | Action::Rigid { .. } | Action::Member { .. }, _) | (_, None) => {
                Vec::new()
            }
            // A position may pick an interface's inner facets.
            (Action::Pressure(_), Some(boundary)) if !self.job.ground.interfaces.is_empty() => {
                self.facets(Purpose::Sheet, &key, boundary, cure)?
            }
            (Action::Traction(_) | Action::LinearTraction(..) | Action::Pressure(_), Some(boundary)) => {
                self.facets(Purpose::Boundary, &key, boundary, cure)?
            }
            (Action::Force(_), Some(boundary)) => self.force_bearers(&key, boundary)?,
        };
        let buried = boundary.iter().flat_map(|own| self.under_patches(own)).collect::<FxHashSet<_>>();
        let entities = entities.into_iter().filter(|own| !buried.contains(own)).collect();
        Ok((Load { action, slope, scaled: entry.scaled }, entities))
    }

    /// On a terrain a position with no z means the ground, if it has any. These are the faces of the base and the sides
    /// that only such positions pick.
    fn under_patches(&self, selection: &Selection) -> Vec<Entity> {
        let ground = self.mesh.groups.iter().find(|group| group.dim == 2 && group.name.as_deref() == Some("ground"));
        let Some(ground) = ground.filter(|_| self.job.mesh.terrain.is_some()) else { return Vec::new() };
        let ground = FxHashSet::from_iter(&ground.members);
        let [mut buried, mut meant] = [(); 2].map(|()| FxHashSet::default());
        for selector in &selection.0 {
            let picks = pick(self.mesh, &self.frame, &Selection(vec![selector.clone()]), Purpose::Boundary);
            let faces = picks.iter().flatten().flat_map(Picked::top_entities);
            let (on_top, others): (Vec<_>, Vec<_>) = faces.partition(|own| ground.contains(own));
            let is_patch = matches!(selector, Selector::Position([.., None])) && !on_top.is_empty();
            if is_patch { &mut buried } else { &mut meant }.extend(others);
        }
        buried.difference(&meant).copied().collect()
    }

    /// One that the job leaves out is zero.
    pub fn vector(&self, key: &str, written: &[f64]) -> Result<Point, ModelError> {
        if written.is_empty() {
            Ok([0.0; 3])
        } else {
            self.frame.vector(written).map_err(|problem| ModelError::new(key, problem))
        }
    }

    pub fn slope(&self, key: &str, written: Option<&Slope<Vec<f64>>>) -> Result<Option<Slope<Point>>, ModelError> {
        let Some(Slope { gradient, at }) = written else { return Ok(None) };
        Ok(Some(Slope {
            gradient: self.vector(&format!("{key}.gradient"), gradient)?,
            at: self.vector(&format!("{key}.at"), at)?,
        }))
    }

    fn moment(&self, written: &[f64]) -> Result<Point, String> {
        match (self.mesh.dim, written) {
            (_, []) => Ok([0.0; 3]),
            (2, &[moment]) => Ok([0.0, 0.0, moment]),
            (3, &[x, y, z]) => Ok([x, y, z]),
            (2, _) => Err("in 2D a moment is one number, positive anticlockwise".into()),
            _ => Err("in 3D a moment is a vector, such as [0, 0, 100]".into()),
        }
    }

    fn force_bearers(&self, key: &str, selection: &Selection) -> Result<Vec<Entity>, ModelError> {
        let picks = self.pick(key, selection, Purpose::Boundary)?;
        let problem = if let Some(cells) = picks.iter().find(|picked| picked.dim == self.mesh.dim) {
            format!(
                "a force needs a boundary, but {}; name one, or use `gravity` for a body force",
                self.content(cells)
            )
        } else if let Some(pair) = picks.windows(2).find(|pair| pair[0].dim != pair[1].dim) {
            let (first, second) = (self.content(&pair[0]), self.content(&pair[1]));
            format!("the force cannot be spread evenly, as {first} and {second}; give each a [[load]] of its own")
        } else {
            return Ok(distinct(self.mesh, picks.iter().flat_map(Picked::top_entities)));
        };
        Err(ModelError::new(key, problem))
    }
}
