//! A rank's blocks, with the order in which their packs are assembled, the supports and the loads.

use std::ops::Range;
use std::rc::Rc;

use base::lanes::LANES;
use linear::{Connectivity, Layout, Symbolic, Values};
use mesh::{Cell, LocalMesh, Point};
use model::Model;
use partition::Comm;

use super::assembly::Assembly;
use super::bernstein::Barycentric;
use super::block::{Block, Items, Operator, Pack};
use super::element::{Element, Tabulated};
use super::layers;
use super::spots::Spot;
use super::subdomains::Item;
use super::supports::Supports;
use super::topology::Layer;
use crate::material::Filling;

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

/// The cells of each material, its bands if there can be any, each interface and each bar.
fn blocks(model: &Model, element: &Rc<dyn Element>) -> Vec<Block> {
    let (materials, ground) = ((0..model.materials.len()).map(Filling::Material), &model.ground);
    let bands = materials.clone().filter(|_| !ground.interfaces.is_empty());
    let layers = bands
        .chain((0..ground.interfaces.len()).map(Filling::Interface))
        .chain((0..ground.bars.len()).map(Filling::Member));
    let all = materials
        .map(|own| (own, Operator::Gradients))
        .chain(layers.map(|own| (own, Operator::Rows(own.components(model)))));
    all.map(|(filling, operator)| Block::new(element.clone(), filling, operator)).collect()
}

/// The share of its material's cohesion or yield stress that a cell has at a place, if that varies.
fn grade<'a>(
    model: &Model,
    element: &'a dyn Element,
    cell: &'a Cell,
    filling: Filling,
) -> Option<impl Fn(&Barycentric) -> f64 + 'a> {
    let Filling::Material(index) = filling else { return None };
    let mut material = model.materials[index];
    let (slope, greatest) = (material.options.slope?, *material.strength.gradable()?.1);
    // Newton's projection divides by it.
    Some(move |at: &Barycentric| (1.0 + slope.gain(element.map(cell).position(at)) / greatest).max(f64::EPSILON))
}

impl Discretisation {
    /// With no packs, supports or loads yet.
    pub(super) fn empty(model: &Model, element: Rc<dyn Element>, layout: Layout) -> Self {
        let (layers, items, subdomains, strides, supports, scaled_load, fixed_load, applied) = Default::default();
        let (load_sizes, rigid_areas, unknowns, most_in_cell) = Default::default();
        Self {
            blocks: blocks(model, &element),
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
        let of_layer =
            |layer: &Layer| self.blocks.iter().rposition(|block| block.filling == layer.filling).unwrap_or(0);
        let block_of = |item: &Item| {
            item.layer.map_or(mesh.cells[item.cell as usize].material as usize, |own| of_layer(&layers[own as usize]))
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
            let (filling, layer) = (self.blocks[block].filling, |lane: usize| Some(&layers[own[lane].layer? as usize]));
            let count = layer(0).map_or(element.shape().nodes.len(), |layer| layer.keys.len());
            let nodes: Vec<_> = (0..count).map(|a| lanes.map(|index| first_node + part.cell(index)[a])).collect();
            let index = self.blocks[block].push(&nodes, locate, &mut table, |lane, table| {
                let cell = &mesh.cells[own[lane].cell as usize];
                let grade = grade(model, &*element, cell, filling);
                if let Some(layer) = layer(lane) {
                    return layers::tabulate(
                        model,
                        &*element,
                        cell,
                        layer,
                        &|at| grade.as_ref().map_or(1.0, |own| own(at)),
                        table,
                    );
                }
                element.tabulate(cell, table);
                let points = grade
                    .iter()
                    .flat_map(|grade| element.shape().points.iter().map(|&point| element.sample(cell, point, grade)));
                table.grades.extend(points);
            });
            let (cells, first_unknowns) = (own.map(|item| item.cell), [lanes[0], lanes[LANES - 1]].map(first_unknown));
            let layers = own[0].layer.map(|_| own.map(|item| item.layer.unwrap_or(0)));
            self.items.push(Items { block, index, count: chunk.len(), cells, layers, first_point, first_unknowns });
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
        self.blocks.iter().any(|block| block.operator != Operator::Gradients)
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

    /// By node; a master has none.
    pub(super) fn spots(&self) -> Vec<Option<Spot>> {
        let mut spots = vec![None; self.layout.owned.len()];
        for (pack, lane) in self.lanes() {
            Spot::all_in(pack, lane, self.layer(pack, lane))
                .into_iter()
                .for_each(|(node, spot)| spots[node] = Some(spot));
        }
        spots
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
