//! From a model, a mesh and an element to a discretisation and its solver.

use base::failure::Failure;
use job::Split;
use linear::Solver;
use mesh::{LocalMesh, Role};
use model::Model;
use partition::Comm;

use super::discretisation::Discretisation;
use super::elements::Family;
use super::subdomains::Subdomains;
use super::topology::Topology;
use super::{loads, member_loads, restraints};

impl Discretisation {
    /// # Collective
    pub fn new(
        comm: &Comm,
        model: &Model,
        mesh: &LocalMesh,
        family: Family,
        split: Split,
    ) -> Result<(Self, Solver), Failure> {
        let element = family.element(model.kind);
        let mut topology = Topology::new(comm, model, mesh, &*element);
        let Subdomains { items, parts, layout, interface, analyses } =
            Subdomains::new(comm, &topology, mesh, split, linear::THOROUGH_ORDERING)?;
        let solver = Solver::new(comm, &layout, analyses, interface);
        let solver = solver.map_err(Failure::run)?;
        let mut this = Self::empty(model, element.clone(), layout);
        for (index, (part, items)) in parts.iter().zip(&items).enumerate() {
            this.add_subdomain(model, mesh, &topology.layers, part, items, solver.symbolic(index));
        }
        this.layers = std::mem::take(&mut topology.layers);
        let keys: Vec<_> = parts.into_iter().flat_map(|part| part.keys).collect();
        this.supports = restraints::supports(comm, model, mesh, &topology, &this, &keys);
        let body = |role| if let Role::Rigid(index) = role { Some(index) } else { None };
        let load = |role| if let Role::Load(index) = role { Some(index) } else { None };
        this.rigid_areas = loads::extents(comm, model, &*element, mesh, model.ground.rigids.len(), body);
        let extents = loads::extents(comm, model, &*element, mesh, model.loads.len(), load);
        this.load_sizes = loads::sizes(comm, model, mesh, &this, &extents);
        this.applied = loads::assemble(model, mesh, &this, &extents);
        member_loads::add(model, mesh, &extents, &keys, &mut this);
        [this.scaled_load, this.fixed_load] = loads::free_parts(comm, model, &this, &keys);
        let owned = (0..keys.len()).filter(|&node| this.layout.owned[node]);
        this.unknowns = comm.total(owned.map(|node| this.supports.free_directions(node, mesh.dim) as u64).sum());
        this.most_in_cell = this.count_in_cells(mesh).map(|most| comm.largest(most as u64) as usize);
        Ok((this, solver))
    }

    fn count_in_cells(&self, mesh: &LocalMesh) -> [usize; 2] {
        let (mut counts, mut nodes) = (vec![[0; 2]; mesh.cells.len()], Vec::new());
        for (pack, lane) in self.lanes() {
            self.nodes_with_masters(pack, lane, &mut nodes);
            let own = &mut counts[pack.items.cells[lane] as usize];
            *own = [own[0] + nodes.len(), own[1] + pack.weights.len()];
        }
        [0, 1].map(|k| counts.iter().map(|own| own[k]).max().unwrap_or(0))
    }
}
