//! A rank's blocks, with the order in which their packs are assembled, the supports and the loads.

use std::ops::Range;
use std::rc::Rc;

use base::lanes::LANES;
use linear::{Connectivity, Layout, Symbolic, Values};
use mesh::{LocalMesh, Point};
use model::Model;
use model::record::CellTable;
use partition::Comm;

use super::assembly::Assembly;
use super::block::{Block, Items, Pack};
use super::element::{Element, Tabulated};
use super::layer::{Filling, Layer, Outputs, Spot};
use super::members;
use super::subdomains::Item;
use super::supports::Supports;

pub struct Discretisation {
    pub element: Rc<dyn Element>,
    /// The same list on every rank, though a block may have nothing here.
    pub blocks: Vec<Block>,
    pub layers: Vec<Layer>,
    pub layout: Layout,
    /// The packs of all blocks, subdomain by subdomain in the order of elimination.
    items: Vec<Items>,
    /// The packs of each subdomain.
    pub subdomains: Vec<Range<usize>>,
    strides: Vec<u32>,
    pub supports: Supports,
    /// L and L₀, as forces.
    pub scaled_load: Vec<f64>,
    pub fixed_load: Vec<f64>,
    /// The same before the supports took their part, and without the loads on rigid bodies.
    pub applied: [Vec<f64>; 2],
    /// No traction, nor the weight of any column, exceeds these: of the scaled and of the fixed loads.
    pub load_sizes: [f64; 2],
    /// Of each rigid body's boundary.
    pub rigid_areas: Vec<f64>,
    /// Free unknowns on all ranks.
    pub unknowns: u64,
    /// The most nodes and points that any cell has, with its layers and masters.
    pub most_in_cell: [usize; 2],
}

impl Discretisation {
    /// With no packs, supports or loads yet.
    pub(super) fn empty(model: &Model, element: Rc<dyn Element>, layout: Layout) -> Self {
        let (layers, items, subdomains, strides, supports, scaled_load, fixed_load, applied) = Default::default();
        let (load_sizes, rigid_areas, unknowns, most_in_cell) = Default::default();
        let cells = (0..model.materials.len()).map(|index| (Filling::Material(index), None));
        let all = cells.chain(members::all(model).into_iter().map(|(filling, member)| (filling, Some(member))));
        Self {
            blocks: all.map(|(filling, member)| Block::new(model, element.clone(), filling, member)).collect(),
            element,
            layers,
            layout,
            items,
            subdomains,
            strides,
            supports,
            scaled_load,
            fixed_load,
            applied,
            load_sizes,
            rigid_areas,
            unknowns,
            most_in_cell,
        }
    }

    pub(super) fn add_subdomain(
        &mut self,
        model: &Model,
        mesh: &LocalMesh,
        layers: &[Layer],
        part: &Connectivity,
        items: &[Item],
        symbolic: &Symbolic,
    ) {
        let (dim, first_node, first_pack) = (mesh.dim, self.strides.len() as u32, self.items.len());
        self.strides.extend((0..part.keys.len()).map(|node| symbolic.stride(node * dim) as u32));
        let block_of = |item: &Item| {
            item.layer.map_or(mesh.cells[item.cell as usize].material as usize, |own| layers[own as usize].block)
        };
        let blocks: Vec<usize> = items.iter().map(block_of).collect();
        // In the order of elimination, so that the factorisation can follow the assembly.
        let first_unknown = |index: usize| part.cell(index).iter().min().map_or(0, |&node| node as usize * dim);
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by_cached_key(|&index| (blocks[index], first_unknown(index)));
        let mut packs: Vec<_> =
            order.chunk_by(|&a, &b| blocks[a] == blocks[b]).flat_map(|same| same.chunks(LANES)).collect();
        packs.sort_by_key(|chunk| first_unknown(chunk[0]));
        let unknown = |node: u32| (node - first_node) as usize * dim;
        let locate = |a: u32, b: u32| symbolic.locate(unknown(a.max(b)), unknown(a.min(b))) as u32;
        let (mut table, element) = (Tabulated::default(), self.element.clone());
        for chunk in packs {
            let lanes: [usize; LANES] = std::array::from_fn(|lane| chunk[lane.min(chunk.len() - 1)]);
            let (block, first_point, own) = (blocks[lanes[0]], self.points(), lanes.map(|index| items[index]));
            let layer = |lane: usize| Some(&layers[own[lane].layer? as usize]);
            let count = layer(0).map_or(element.shape().nodes.len(), |layer| layer.keys.len());
            let nodes: Vec<_> = (0..count).map(|a| lanes.map(|index| first_node + part.cell(index)[a])).collect();
            let index = self.blocks[block].push(&nodes, locate, &mut table, |lane, table| {
                let cell = &mesh.cells[own[lane].cell as usize];
                if let Some(layer) = layer(lane) {
                    return layer.member.tabulate(model, &*element, cell, layer, table);
                }
                element.tabulate(cell, table);
                table.weights.iter_mut().for_each(|weight| *weight *= model.thickness(cell));
                table.grade(&model.materials[block], &*element, cell, |share| {
                    element.shape().points.iter().map(|&point| element.sample(cell, point, share)).collect()
                });
            });
            let (cells, first_unknowns) = (own.map(|item| item.cell), [lanes[0], lanes[LANES - 1]].map(first_unknown));
            let layers = own[0].layer.map(|_| own.map(|item| item.layer.unwrap_or(0)));
            let count = chunk.len();
            self.items.push(Items { block, index, count, cells, layers, first_point, first_unknowns });
        }
        self.subdomains.push(first_pack..self.items.len());
    }

    #[inline]
    pub fn pack(&self, index: usize) -> Pack<'_> {
        let items = &self.items[index];
        self.blocks[items.block].pack(items)
    }

    pub fn packs(&self) -> impl Iterator<Item = Pack<'_>> {
        (0..self.items.len()).map(|index| self.pack(index))
    }

    /// The length of an array with an entry for each point of each pack.
    pub fn points(&self) -> usize {
        self.items.len().checked_sub(1).map_or(0, |last| self.pack(last).points().end)
    }

    /// Room for any pack's points.
    pub fn for_points<T: Clone + Default>(&self) -> Vec<T> {
        vec![T::default(); self.blocks.iter().map(Block::points).max().unwrap_or(0)]
    }

    /// For element matrices to be added to a subdomain's values.
    pub fn assembly<'a>(&'a self, subdomain: usize, symbolic: &'a Symbolic, values: Values<'a>) -> Assembly<'a> {
        let (first_node, dim) = (self.layout.spans[subdomain].nodes.start, self.layout.width);
        Assembly { supports: &self.supports, strides: &self.strides, symbolic, first_node, dim, values }
    }

    /// Each real cell and layer, as its pack and its lane.
    pub fn lanes(&self) -> impl Iterator<Item = (Pack<'_>, usize)> {
        self.packs().flat_map(|pack| (0..pack.items.count).map(move |lane| (pack, lane)))
    }

    /// Whether any rank may have some.
    pub fn has_layers(&self) -> bool {
        self.blocks.iter().any(|block| block.member.is_some())
    }

    pub fn layer(&self, pack: Pack, lane: usize) -> Option<&Layer> {
        Some(&self.layers[pack.items.layers?[lane] as usize])
    }

    /// Each real cell's index in the mesh, its pack and its lane.
    pub fn cells(&self) -> impl Iterator<Item = (usize, Pack<'_>, usize)> {
        self.lanes()
            .filter(|(pack, _)| pack.items.layers.is_none())
            .map(|(pack, lane)| (pack.items.cells[lane] as usize, pack, lane))
    }

    pub fn each_layer(&self) -> impl Iterator<Item = (&Layer, Pack<'_>, usize)> {
        self.lanes().filter_map(|(pack, lane)| Some((self.layer(pack, lane)?, pack, lane)))
    }

    /// The nodes of a cell or a layer, then the masters of those that follow a rigid body.
    pub fn nodes_with_masters(&self, pack: Pack, lane: usize, nodes: &mut Vec<usize>) {
        nodes.clear();
        nodes.extend(pack.cell_nodes(lane));
        for follower in pack.cell_nodes(lane).filter_map(|node| self.supports.follower(node)) {
            if !nodes[pack.nodes.len()..].contains(&follower.masters[0]) {
                nodes.extend(follower.masters);
            }
        }
    }

    /// The nodes of a cell or a layer, each with where it lies.
    pub fn spots_in(&self, pack: Pack, lane: usize) -> Vec<(usize, Spot)> {
        match self.layer(pack, lane) {
            Some(layer) => pack.cell_nodes(lane).zip(layer.spots.iter().cloned()).collect(),
            None => pack.cell_nodes(lane).zip((0..).map(Spot::Near)).collect(),
        }
    }

    /// By node, with the cell that tells it; a master has none.
    pub(super) fn spots(&self) -> Vec<Option<(usize, Spot)>> {
        let mut spots = vec![None; self.layout.owned.len()];
        for (pack, lane) in self.lanes() {
            let cell = pack.items.cells[lane] as usize;
            self.spots_in(pack, lane).into_iter().for_each(|(node, spot)| spots[node] = Some((cell, spot)));
        }
        spots
    }

    /// Of each kind of member in the model.
    pub fn outputs(&self) -> Vec<Outputs> {
        let mut all =
            Vec::from_iter(self.blocks.iter().filter_map(|own| own.member.as_ref()?.outputs(self.element.shape())));
        all.dedup();
        all
    }

    /// The layers of one kind.
    pub fn layers_with(&self, outputs: Outputs) -> impl Iterator<Item = (&Layer, Pack<'_>, usize)> {
        self.each_layer().filter(move |(layer, pack, _)| layer.member.outputs(pack.shape) == Some(outputs))
    }

    /// A bound's table. Each cell's row has `first` zeros, then so many `columns` for each kind, which `store` fills.
    pub fn table(
        &self,
        mesh: &LocalMesh,
        mut first: usize,
        columns: fn(&Outputs) -> usize,
        store: impl Fn(&Layer, Pack, usize, &mut [f64]),
    ) -> CellTable {
        let width = first + self.outputs().iter().map(columns).sum::<usize>();
        let mut values = vec![0.0; width * mesh.cells.len()];
        for outputs in self.outputs() {
            for (layer, pack, lane) in self.layers_with(outputs) {
                store(layer, pack, lane, &mut values[layer.cell * width + first..][..columns(&outputs)]);
            }
            first += columns(&outputs);
        }
        CellTable { ids: mesh.ids(), width, values }
    }

    /// A vector's values at one cell's nodes.
    pub fn at_cell(&self, pack: Pack, lane: usize, vector: &[f64]) -> Vec<Point> {
        let dim = self.layout.width;
        pack.cell_nodes(lane)
            .map(|node| [0, 1, 2].map(|k| if k < dim { vector[node * dim + k] } else { 0.0 }))
            .collect()
    }

    pub fn project_force(&self, force: &mut [f64]) {
        self.supports.project_force(force, self.layout.width);
    }

    pub fn project_displacement(&self, displacement: &mut [f64]) {
        self.supports.project_displacement(displacement, self.layout.width);
    }

    /// By node, what `of_cell` gives at the nodes of each cell; `None` at a node that no cell on any rank has.
    /// # Collective
    pub fn at_nodes(&self, comm: &Comm, of_cell: impl Fn(usize, Pack, usize) -> Vec<Point>) -> Vec<Option<Point>> {
        let mut sums = vec![[0.0; 4]; self.layout.owned.len()];
        for (cell, pack, lane) in self.cells() {
            pack.cell_nodes(lane)
                .zip(of_cell(cell, pack, lane))
                .for_each(|(node, [x, y, z])| sums[node] = [x, y, z, 1.0]);
        }
        // A layer may be all that gives a subdomain a node of the cell behind it.
        let mut shared = sums.clone();
        if self.has_layers() {
            self.layout.sum_copies(comm, shared.as_flattened_mut(), 4);
        }
        let value = |(own, all): ([f64; 4], [f64; 4])| {
            [own, all].into_iter().find(|sum| sum[3] > 0.0).map(|[x, y, z, count]| [x, y, z].map(|x| x / count))
        };
        sums.into_iter().zip(shared).map(value).collect()
    }

    /// # Collective
    pub fn node_positions(&self, comm: &Comm, mesh: &LocalMesh) -> Vec<Option<Point>> {
        self.at_nodes(comm, |cell, pack, _| {
            let map = pack.element.map(&mesh.cells[cell]);
            pack.shape.nodes.iter().map(|node| map.position(&node.powers.place(mesh.dim))).collect()
        })
    }

    /// Each node's global number: the owned nodes of each rank in turn, of those that count.
    /// # Collective
    pub fn node_numbers(&self, comm: &Comm, counts: impl Fn(usize) -> bool) -> Vec<u64> {
        let own = || self.layout.owned.iter().enumerate().map(|(node, &owned)| owned && counts(node));
        let mut next = comm.offset(own().filter(|&own| own).count() as u64)..;
        // A double holds numbers up to 2⁵³ exactly.
        let mut numbers: Vec<f64> = own().map(|own| if own { next.next().unwrap_or(0) as f64 } else { 0.0 }).collect();
        self.layout.sum_copies(comm, &mut numbers, 1);
        numbers.into_iter().map(|number| number as u64).collect()
    }
}
