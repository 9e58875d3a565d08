//! Cells or layers of one element and one filling, in packs of eight.

use std::ops::Range;
use std::rc::Rc;

use base::lanes::{LANES, Lane};
use base::tensor::Tensor;
use model::Model;

use super::element::{Element, Shape, Tabulated};
use super::layer::{Filling, Member};

/// A `material::Tensor` for each cell of a pack.
pub type LaneTensor = [Lane; 6];
pub type LaneTangent = [LaneTensor; 6];

/// The form in which a block keeps B.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    /// Of cells: a gradient for each point and active node.
    Gradients,
    /// Of layers: for each point and node, a row for each of so many components; and whether the member is stiff.
    Rows(usize, bool),
}

/// Each array lists the block's packs in turn.
pub struct Block {
    pub element: Rc<dyn Element>,
    pub filling: Filling,
    /// `None` for cells.
    pub member: Option<Rc<dyn Member>>,
    operator: Operator,
    /// The restriction: by node of the element, the rank's node.
    nodes: Vec<[u32; LANES]>,
    gradients: Vec<[Lane; 3]>,
    weights: Vec<Lane>,
    strengths: Vec<Lane>,
    scales: Vec<Lane>,
    further: Vec<[Lane; 2]>,
    /// By pair of a cell's nodes, where its entries start in the subdomain's matrix.
    offsets: Vec<[u32; LANES]>,
    /// A pack's part of the nodes, the gradients, the points and the offsets.
    lengths: [usize; 4],
    packs: usize,
}

/// Up to eight cells or layers of one block and one subdomain. Spare lanes repeat the last one.
pub struct Items {
    pub block: usize,
    /// Among the block's packs.
    pub index: usize,
    pub count: usize,
    /// Indices into the rank's cells.
    pub cells: [u32; LANES],
    /// The same into its layers, in a pack of those.
    pub layers: Option<[u32; LANES]>,
    /// In an array with an entry for each point of each pack.
    pub first_point: usize,
    /// The least and the greatest of the cells' first unknowns in the subdomain.
    pub first_unknowns: [usize; 2],
}

/// One pack's part of its block.
#[derive(Clone, Copy)]
pub struct Pack<'a> {
    pub items: &'a Items,
    /// Of the cells, also in a pack of layers.
    pub element: &'a dyn Element,
    pub shape: &'a Shape,
    pub(super) operator: Operator,
    pub nodes: &'a [[u32; LANES]],
    pub(super) gradients: &'a [[Lane; 3]],
    pub weights: &'a [Lane],
    /// What multiplies a cohesion or a yield stress, and what multiplies the other strengths.
    pub strengths: &'a [Lane],
    pub scales: &'a [Lane],
    /// What multiplies a second and a third strength that vary; empty if there are none.
    pub further: &'a [[Lane; 2]],
    pub(super) offsets: &'a [[u32; LANES]],
}

impl Block {
    pub fn new(model: &Model, element: Rc<dyn Element>, filling: Filling, member: Option<Rc<dyn Member>>) -> Self {
        let (nodes, gradients, weights, strengths, scales, offsets, lengths, packs) = Default::default();
        let operator = member
            .as_ref()
            .map_or(Operator::Gradients, |member| Operator::Rows(member.components(model), member.is_stiff()));
        Self {
            element,
            filling,
            member,
            operator,
            nodes,
            gradients,
            weights,
            strengths,
            scales,
            further: Vec::new(),
            offsets,
            lengths,
            packs,
        }
    }

    /// In each of its cells or layers; 0 if this rank has none.
    pub fn points(&self) -> usize {
        self.lengths[2]
    }

    /// `nodes` are those of each lane, and `locate` gives the offset of a pair of them. Returns the pack's index.
    pub fn push(
        &mut self,
        nodes: &[[u32; LANES]],
        locate: impl Fn(u32, u32) -> u32,
        table: &mut Tabulated,
        tabulate: impl Fn(usize, &mut Tabulated),
    ) -> usize {
        let pairs = if self.operator == Operator::Gradients { &self.element.shape().pairs[..] } else { &[] };
        self.nodes.extend(nodes);
        self.offsets
            .extend(pairs.iter().map(|&[a, b]| std::array::from_fn(|lane| locate(nodes[a][lane], nodes[b][lane]))));
        let (first_gradient, first_point) = (self.gradients.len(), self.weights.len());
        for lane in 0..LANES {
            table.clear();
            tabulate(lane, table);
            self.gradients.resize(first_gradient + table.gradients.len(), [Lane::ZERO; 3]);
            for own in [&mut self.weights, &mut self.strengths, &mut self.scales] {
                own.resize(first_point + table.weights.len(), Lane::ZERO);
            }
            if !table.further.is_empty() {
                self.further.resize(first_point + table.weights.len(), [Lane::ZERO; 2]);
                let stored = self.further[first_point..].as_flattened_mut().iter_mut();
                stored.zip(table.further.as_flattened()).for_each(|(lanes, &value)| lanes.0[lane] = value);
            }
            table.grades.resize(table.scales.len(), 1.0);
            table.grades.iter_mut().zip(&table.scales).for_each(|(grade, scale)| *grade *= scale);
            for (stored, own) in [
                (self.gradients[first_gradient..].as_flattened_mut(), table.gradients.as_flattened()),
                (&mut self.weights[first_point..], &table.weights),
                (&mut self.strengths[first_point..], &table.grades),
                (&mut self.scales[first_point..], &table.scales),
            ] {
                stored.iter_mut().zip(own).for_each(|(lanes, &value)| lanes.0[lane] = value);
            }
        }
        self.lengths = [nodes.len(), table.gradients.len(), table.weights.len(), pairs.len()];
        self.packs += 1;
        self.packs - 1
    }

    #[inline]
    pub fn pack<'a>(&'a self, items: &'a Items) -> Pack<'a> {
        fn part<T>(all: &[T], index: usize, each: usize) -> &[T] {
            &all[index * each..][..each]
        }
        let ([nodes, gradients, points, pairs], index) = (self.lengths, items.index);
        Pack {
            items,
            element: &*self.element,
            shape: self.element.shape(),
            operator: self.operator,
            nodes: part(&self.nodes, index, nodes),
            gradients: part(&self.gradients, index, gradients),
            weights: part(&self.weights, index, points),
            strengths: part(&self.strengths, index, points),
            scales: part(&self.scales, index, points),
            further: part(&self.further, index, if self.further.is_empty() { 0 } else { points }),
            offsets: part(&self.offsets, index, pairs),
        }
    }
}

impl<'a> Pack<'a> {
    pub fn block(&self) -> usize {
        self.items.block
    }

    /// In an array with an entry for each point of each pack.
    #[inline(always)]
    pub fn points(&self) -> Range<usize> {
        self.items.first_point..self.items.first_point + self.weights.len()
    }

    /// What multiplies each strength that may vary, at one point.
    #[inline]
    pub fn grades(&self, point: usize, lane: usize) -> [f64; 3] {
        let [second, third] = self.further.get(point).map_or([1.0; 2], |own| own.map(|grade| grade.0[lane]));
        [self.strengths[point].0[lane], second, third]
    }

    /// 1 in the lanes of real cells, 0 in the spare ones.
    #[inline(always)]
    pub fn mask(&self) -> Lane {
        let mut mask = Lane::ZERO;
        mask.0[..self.items.count].fill(1.0);
        mask
    }

    /// One cell's part of a field that is by pack and point.
    pub fn at_points(&self, field: &[LaneTensor], lane: usize) -> Vec<Tensor> {
        field[self.points()].iter().map(|tensors| tensors.map(|component| component.0[lane])).collect()
    }

    /// The nodes of one cell, in the element's order.
    pub fn cell_nodes(self, lane: usize) -> impl Iterator<Item = usize> + 'a {
        self.nodes.iter().map(move |nodes| nodes[lane] as usize)
    }
}
