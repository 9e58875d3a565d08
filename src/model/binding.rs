//! A model, and where on the whole mesh each of its parts applies.

use job::{Job, Joint};
use mesh::{Entity, Mesh, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::physics::Model;

pub struct Binding {
    pub model: Model,
    /// Of each cell.
    pub materials: Vec<u32>,
    /// Of each cell, as the results show it.
    pub regions: Vec<i64>,
    /// The entities of each support, each once.
    pub supports: Vec<Vec<Entity>>,
    /// The entities of each load, each once; none for gravity or on a rigid body.
    pub loads: Vec<Vec<Entity>>,
    /// The facets of each rigid body, interface, member, head and seepage face, each once.
    pub sheets: Vec<(Role, Vec<Entity>)>,
    /// By [`Mesh::identity`]: the interface on each facet that has one, and the facets that members lie on.
    pub joints: FxHashMap<[u32; 4], Joint>,
    pub on_members: FxHashSet<[u32; 4]>,
    pub shore: Shore,
}

/// Where water stands on the outline.
#[derive(Default)]
pub struct Shore {
    /// A pond on each facet that water can reach, and on a rigid body the head whose water that is.
    pub tags: Vec<(Entity, Role)>,
    /// The open ground and the tops of rigid bodies that lie below the water's level, and have none on them.
    pub dry: Vec<Entity>,
    /// The facets of rigid bodies on which it does more than weigh, or that it reaches from a head.
    pub walls: Vec<Entity>,
}

impl Binding {
    pub fn facets(&self, role: Role) -> &[Entity] {
        self.sheets.iter().find(|sheet| sheet.0 == role).map_or(&[], |sheet| &sheet.1)
    }

    /// The facets of all sheets of some kind, by [`Mesh::identity`].
    pub fn identities(&self, mesh: &Mesh, counts: impl Fn(Role) -> bool) -> FxHashSet<[u32; 4]> {
        let facets = self.sheets.iter().filter(|sheet| counts(sheet.0)).flat_map(|sheet| &sheet.1);
        facets.map(|&facet| mesh.identity(facet)).collect()
    }

    /// Those of rigid bodies, plates and tight interfaces.
    pub fn tight_facets(&self) -> impl Iterator<Item = Entity> {
        self.sheets.iter().filter(|sheet| self.model.ground.is_tight(sheet.0)).flat_map(|sheet| sheet.1.iter().copied())
    }
}

/// The entry of the job that a role comes from.
pub fn entry_of(job: &Job, role: Role) -> String {
    match role {
        Role::Support(index) => format!("support.{index}"),
        Role::Load(index) => format!("load.{index}"),
        Role::Rigid(index) => format!("rigid.{index}"),
        Role::Interface(index) => format!("interface.{index}"),
        Role::Member(index) => {
            let (members, section) = (&job.ground.members, job.ground.members[index as usize].1.section());
            format!(
                "{section}.{}",
                index as usize - members.iter().take_while(|own| own.1.section() != section).count()
            )
        }
        Role::Head(index) => format!("water.head.{index}"),
        Role::SeepageFace => "water.seepage_face".into(),
        Role::Pond => "water".into(),
    }
}
