//! Where water stands on the outline: on open ground, and on the rigid bodies that it reaches from there.

use base::doubt::Topic;
use job::{Fix, Kind, Selection, WaterSource};
use mesh::vector::{dot, minus, unit};
use mesh::{Entity, Mesh, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::binder::Binder;
use super::binding::{Binding, Shore};
use super::error::ModelError;
use super::outline;
use super::outline::{Face, spread};
use super::physics::{Source, Water};
use super::select::Purpose;
use super::table::WaterTable;

/// A point within this share of the body's size of a level lies on it.
pub const LEVEL_NOISE: f64 = 1e-6;
/// A component of a unit normal below this is none.
const SQUARE: f64 = 1e-6;
/// A face rises from the one before it if the sine of the way to its middle is more than this.
const RISING: f64 = 0.02;

type Facets = FxHashSet<[u32; 4]>;

#[derive(Clone, Copy, PartialEq)]
enum Cover {
    Open,
    /// By a rigid body or a plate.
    Rigid,
    /// By a support, or it is the axis.
    Held,
}

#[derive(Clone, Copy, PartialEq)]
enum Named {
    Not,
    Dry,
    Flooded,
}

/// The outer facets whose normal is held, or that lie against a support behind an interface.
pub fn held_facets(mesh: &Mesh, binding: &Binding) -> Facets {
    let mut fixed: FxHashMap<_, [bool; 3]> = FxHashMap::default();
    let contacts = binding.sheets.iter().filter(|sheet| matches!(sheet.0, Role::Interface(_)));
    let supports = binding.model.supports.iter().zip(&binding.supports);
    for (fix, entities) in supports.chain(contacts.map(|sheet| (&Fix::Normal, &sheet.1))) {
        let axes = if let Fix::Components(axes) = *fix { axes } else { [true; 3] };
        for &entity in entities {
            let own = fixed.entry(mesh.identity(entity)).or_default();
            *own = std::array::from_fn(|k| own[k] || axes[k]);
        }
    }
    let is_held = |&facet: &Entity| {
        let (axes, normal) = (fixed.get(&mesh.identity(facet)), mesh.normal(facet));
        axes.is_some_and(|axes| (0..3).all(|k| axes[k] || normal[k].abs() <= SQUARE))
            || (binding.model.kind == Kind::Axisymmetric && mesh.corners(facet).all(|point| point[0] == 0.0))
    };
    mesh.outer_facets().filter(is_held).map(|facet| mesh.identity(facet)).collect()
}

struct Survey<'a> {
    binder: &'a Binder<'a>,
    water: &'a Water,
    faces: Vec<Face>,
    /// By face.
    covers: Vec<Cover>,
    names: Vec<Named>,
    noise: f64,
}

pub fn find(binder: &Binder, binding: &Binding, water: &Water) -> Result<Shore, ModelError> {
    let (mesh, Some(entry)) = (binder.mesh, &binder.job.ground.water) else { return Ok(Shore::default()) };
    let (ground, mut faces) =
        (&binding.model.ground, outline::faces(mesh, binder.frame.size, (water.axis, -water.gravity.signum())));
    // Water does not pass the foot of a plate that stands out of the ground.
    let plates = ground.plate_spans();
    let feet = FxHashSet::from_iter(plates.flat_map(|span| ground.framework.vertices(span)));
    let is_open = |link: &(usize, Entity)| mesh.vertices(link.1).all(|vertex| !feet.contains(&vertex.into()));
    faces.iter_mut().for_each(|face| face.neighbours.retain(is_open));
    let named = |key: &str, selection: &Option<Selection>| {
        let Some(selection) = selection else { return Ok(Facets::default()) };
        let facets = binder.facets(Purpose::Boundary, key, selection, "name a boundary")?;
        if facets.iter().all(|&facet| !mesh.is_outer(facet)) {
            return Err(ModelError::new(key, "this lies inside the body, and water stands only on the outline"));
        }
        Ok(facets.into_iter().map(|facet| mesh.identity(facet)).collect())
    };
    let (dry, flooded) = (named("water.dry", &entry.dry)?, named("water.flooded", &entry.flooded)?);
    let (rigid, held) = (binding.identities(mesh, |role| ground.is_wall(role)), held_facets(mesh, binding));
    let (mut covers, mut names) = (Vec::new(), Vec::new());
    for Face { facet, .. } in &faces {
        let is_in = |set: &Facets| set.contains(&mesh.identity(*facet));
        covers.push(match (is_in(&rigid), is_in(&held)) {
            (true, _) => Cover::Rigid,
            (false, true) => Cover::Held,
            (false, false) => Cover::Open,
        });
        names.push(match (is_in(&dry), is_in(&flooded)) {
            _ if covers.last() == Some(&Cover::Held) => Named::Not,
            (true, true) => {
                let problem = format!("water.dry names this too, at {}; keep it in one", binder.place([*facet]));
                return Err(ModelError::new("water.flooded", problem));
            }
            (true, false) => Named::Dry,
            (false, true) => Named::Flooded,
            (false, false) => Named::Not,
        });
    }
    let survey = Survey { binder, water, faces, covers, names, noise: LEVEL_NOISE * binder.frame.size };
    match (WaterTable::new(water), &water.source) {
        (Some(table), _) => survey.under_table(&table, matches!(entry.source, WaterSource::Level(_))),
        (None, Source::Seepage(levels)) => survey.under_heads(binding, levels),
        (None, _) => Ok(Shore::default()),
    }
}

impl Survey<'_> {
    fn all(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.faces.len()).filter(|&face| test(face)).collect()
    }

    fn facets(&self, faces: Vec<usize>) -> Vec<Entity> {
        faces.into_iter().map(|face| self.faces[face].facet).collect()
    }

    fn place(&self, faces: Vec<usize>) -> String {
        self.binder.place(self.facets(faces))
    }

    /// The upward component of a face's normal.
    fn upward(&self, face: usize) -> f64 {
        -self.water.gravity.signum() * self.faces[face].normal[self.water.axis]
    }

    fn is_level(&self, face: usize) -> bool {
        self.upward(face) > 0.0 && (0..3).all(|k| k == self.water.axis || self.faces[face].normal[k].abs() <= SQUARE)
    }

    fn is_unnamed(&self, face: usize, cover: Cover) -> bool {
        self.covers[face] == cover && self.names[face] == Named::Not
    }

    /// A wall with no ground in front of it is the end of the model, and nothing is known of what lies beyond.
    fn is_reachable_wall(&self, face: usize) -> bool {
        self.is_unnamed(face, Cover::Rigid) && self.faces[face].has_floor
    }

    /// Whether each face is part of one that the body and its supports close: it has the body above it, and the body or
    /// a support below. A window in the plane of a support, such as a tunnel's face, is closed too.
    fn cavities(&self) -> Vec<bool> {
        let (faces, is_held) = (&self.faces, |face: usize| self.covers[face] == Cover::Held);
        let unheld = |is_seed: &dyn Fn(usize) -> bool| {
            spread(faces, |face| !is_held(face) && is_seed(face), |_, to, _| !is_held(to))
        };
        let has_base = (0..faces.len()).any(|face| is_held(face) && self.upward(face) < -SQUARE);
        let is_open = unheld(&|face| !faces[face].has_roof || !(faces[face].has_floor || has_base));
        let is_flush = |face: usize, other: usize| dot(faces[face].normal, faces[other].normal) > 1.0 - SQUARE;
        let is_no_window = unheld(&|face| {
            self.upward(face) > SQUARE || faces[face].neighbours.iter().any(|&(other, _)| !is_flush(face, other))
        });
        (0..faces.len()).map(|face| !(is_open[face] && is_no_window[face])).collect()
    }

    /// `has_water` says where it stands, and `is_wet` what lies below its level.
    fn shore(&self, has_water: &[bool], is_wet: impl Fn(usize) -> bool) -> Shore {
        let bears = |face: usize| match self.covers[face] {
            Cover::Open => true,
            Cover::Rigid => self.upward(face) > SQUARE,
            Cover::Held => false,
        };
        let is_wall = |face: usize| self.covers[face] == Cover::Rigid && !self.is_level(face);
        Shore {
            tags: self.facets(self.all(|face| has_water[face])).into_iter().map(|facet| (facet, Role::Pond)).collect(),
            dry: self.facets(self.all(|face| !has_water[face] && bears(face) && is_wet(face))),
            walls: self.facets(self.all(|face| has_water[face] && is_wall(face) && is_wet(face))),
        }
    }

    fn under_table(&self, table: &WaterTable, is_one_level: bool) -> Result<Shore, ModelError> {
        let (mesh, faces, is_closed) = (self.binder.mesh, &self.faces, self.cavities());
        let depths = |face: usize, part: Entity| {
            mesh.corners(part).map(move |point| table.depth_beside(point, faces[face].outside))
        };
        let is_under = |face: usize, part: Entity| depths(face, part).any(|depth| depth > self.noise);
        let is_wet = |face: usize| {
            let middle = mesh.centroid(faces[face].facet);
            is_under(face, faces[face].facet) || table.depth_beside(middle, faces[face].outside) > self.noise
        };
        let least_depth = |face: usize| depths(face, faces[face].facet).fold(f64::INFINITY, f64::min);
        let flows = |from: usize, to: usize, ridge: Entity| {
            is_under(from, ridge)
                && is_under(to, ridge)
                && (self.is_unnamed(to, Cover::Open) || self.is_reachable_wall(to))
        };

        let is_told = spread(faces, |face| self.names[face] == Named::Flooded, flows);
        let is_assumed = |face: usize| self.is_unnamed(face, Cover::Open) && !is_closed[face] && !is_told[face];
        let is_bank =
            |face: usize| self.covers[face] == Cover::Open && !is_closed[face] && least_depth(face) < -self.noise;
        let hollow = self.all(|face| is_assumed(face) && is_wet(face));
        if is_one_level && !hollow.is_empty() && (0..faces.len()).any(is_bank) {
            let problem = format!(
                "open ground lies both above this level and below it, at {}, which may be a lake or a pit that is \
                 pumped; name that boundary in water.flooded if water stands on it, or in water.dry if none does",
                self.place(hollow)
            );
            return Err(ModelError::new("water.table", problem));
        }

        // A rigid body that covers all the ground has no shore, yet lies under water.
        let is_shore = |face: usize| match self.covers[face] {
            Cover::Rigid => self.names[face] == Named::Dry || is_closed[face] || least_depth(face) <= self.noise,
            cover => cover == Cover::Open,
        };
        let has_shore = spread(faces, is_shore, |_, to, _| self.covers[to] == Cover::Rigid);
        let is_sunk = |face: usize| self.is_reachable_wall(face) && !has_shore[face];
        let has_water = spread(faces, |face| is_told[face] || is_assumed(face) || is_sunk(face), flows);

        let spills = |face: usize| {
            faces[face].neighbours.iter().any(|&(to, ridge)| {
                self.covers[to] == Cover::Open
                    && self.names[to] == Named::Dry
                    && is_under(face, ridge)
                    && is_under(to, ridge)
            })
        };
        let brink = self.all(|face| has_water[face] && self.is_unnamed(face, Cover::Open) && spills(face));
        if !brink.is_empty() {
            let problem = format!(
                "the open ground goes on below the table beside this, at {}, and nothing would hold its water back; name \
                 all of the pit in water.dry, or the rest in water.flooded",
                self.place(brink)
            );
            return Err(ModelError::new("water.dry", problem));
        }
        Ok(self.shore(&has_water, is_wet))
    }

    /// Water stands on each head's boundary, and on the rigid bodies that hold it there.
    fn under_heads(&self, binding: &Binding, levels: &[f64]) -> Result<Shore, ModelError> {
        let (mesh, faces) = (self.binder.mesh, &self.faces);
        let identity = |face: usize| mesh.identity(faces[face].facet);
        let facets_of = |role: Role| binding.facets(role).iter().map(|&facet| mesh.identity(facet));
        let of_head = |head: u32| facets_of(Role::Head(head)).map(move |facet| (facet, head));
        let given: FxHashMap<_, _> = (0..levels.len() as u32).flat_map(of_head).collect();
        let drains: Facets = facets_of(Role::SeepageFace).collect();
        let heads: Vec<Option<u32>> = (0..faces.len()).map(|face| given.get(&identity(face)).copied()).collect();
        let headless = self.all(|face| self.names[face] == Named::Flooded && heads[face].is_none());
        if !headless.is_empty() {
            let problem = format!(
                "with seepage, standing water takes its level from a head, and there is none at {}; add that to a \
                 [[water.head]]'s boundary",
                self.place(headless)
            );
            return Err(ModelError::new("water.flooded", problem));
        }
        let level = |head: u32| levels[head as usize];
        let is_under = |head: u32, part: Entity| {
            mesh.corners(part).any(|point| self.water.depth(level(head), point[self.water.axis]) > self.noise)
        };
        let bears = |face: usize| self.covers[face] != Cover::Held && self.names[face] != Named::Dry;
        let mut has_water: Vec<bool> = (0..faces.len()).map(|face| heads[face].is_some() && bears(face)).collect();
        let (mut reached, mut is_seen) = (Vec::new(), vec![false; faces.len()]);
        let is_wall = |face: usize| self.is_reachable_wall(face) && heads[face].is_none();
        for (from, head) in (0..faces.len()).filter_map(|face| Some((face, heads[face].filter(|_| bears(face))?))) {
            let key = format!("water.head.{head}.boundary");
            for &(to, _) in faces[from].neighbours.iter().filter(|link| is_under(head, link.1)) {
                let rises = dot(faces[from].normal, unit(minus(faces[to].outside, faces[from].outside))) > RISING;
                if rises && self.is_unnamed(to, Cover::Open) && heads[to].is_none() && !drains.contains(&identity(to)) {
                    let text = format!(
                        "the water reaches a face that has no head, at {}, and would not press on it; add the face to \
                         this boundary, or name it in water.dry",
                        self.place(vec![to])
                    );
                    self.binder.doubt(Topic::WaterLevel, &key, text);
                }
                if !is_wall(to) || is_seen[to] {
                    continue;
                }
                let is_part = spread(faces, |face| face == to, |_, to, ridge| is_wall(to) && is_under(head, ridge));
                let wall = self.all(|face| is_part[face]);
                wall.iter().for_each(|&face| is_seen[face] = true);
                let spills = wall.iter().flat_map(|&face| &faces[face].neighbours).any(|&(beyond, ridge)| {
                    self.covers[beyond] == Cover::Open
                        && is_under(head, ridge)
                        && heads[beyond].map(level) != Some(level(head))
                });
                if !spills {
                    reached.extend(wall.into_iter().map(|face| (face, head)));
                } else if !wall.iter().all(|&face| self.is_level(face)) {
                    // A level one is the base of a dam that is not drawn.
                    let text = format!(
                        "the water would run over the wall at {}, so it is not plain where it stands on it; add that \
                         part to this boundary, and name the rest in water.dry",
                        self.place(wall)
                    );
                    self.binder.doubt(Topic::WaterLevel, &key, text);
                }
            }
        }
        reached.iter().for_each(|&(face, _)| has_water[face] = true);
        let mut shore =
            self.shore(&has_water, |face| heads[face].is_some_and(|head| is_under(head, faces[face].facet)));
        shore.walls.extend(reached.iter().map(|&(face, _)| faces[face].facet));
        shore.tags.extend(reached.iter().map(|&(face, head)| (faces[face].facet, Role::Head(head))));
        Ok(shore)
    }
}
