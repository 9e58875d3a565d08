//! A point of the path, and the ways to name one.

use base::lanes::{LANES, Lane};
use serde::{Deserialize, Serialize};

use crate::fem::{Discretisation, LaneTensor, Pack};
use crate::material::{Law, Medium, Tensor};

/// Which point of the path a solve looks for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Control {
    /// The work α of the loads.
    Work(f64),
    /// The energy that a unit of ζ or ln λ takes, roughly met. For ζ this is α. For λ it keeps growing where α
    /// does not: a soil with no cohesion collapses with no work done.
    Rate(f64),
    /// ζ or λ itself.
    Multiplier(f64),
}

#[derive(Clone)]
pub struct State {
    pub alpha: f64,
    /// ζ or λ
    pub multiplier: f64,
    pub displacement: Vec<f64>,
    /// By pack and point.
    pub stress: Vec<LaneTensor>,
}

impl State {
    pub fn unloaded(space: &Discretisation) -> Self {
        let stress = vec![[Lane::ZERO; 6]; space.points()];
        Self { alpha: 0.0, multiplier: 0.0, displacement: space.layout.zeros(), stress }
    }
}

#[inline(always)]
pub fn in_lane(tensors: &LaneTensor, lane: usize) -> Tensor {
    tensors.map(|component| component.0[lane])
}

#[inline(always)]
pub fn set_lane(tensors: &mut LaneTensor, lane: usize, tensor: &Tensor) {
    tensors.iter_mut().zip(tensor).for_each(|(component, &value)| component.0[lane] = value);
}

/// One point of one cell or layer.
#[derive(Clone, Copy)]
pub struct Place {
    pub cell: usize,
    pub block: usize,
    /// Within the cell.
    pub point: usize,
    /// In an array by pack and point.
    pub(super) index: usize,
    pub(super) lane: usize,
    /// Whether the pack's spare lanes repeat this cell.
    pub(super) is_last: bool,
    pub weight: f64,
    grades: [f64; 3],
    scale: f64,
}

impl Place {
    /// Each point of a cell or a layer.
    pub fn all_in(pack: Pack, lane: usize) -> impl Iterator<Item = Self> {
        pack.points().enumerate().map(move |(point, index)| Self {
            cell: pack.items.cells[lane] as usize,
            block: pack.block(),
            point,
            index,
            lane,
            is_last: lane + 1 == pack.items.count,
            weight: pack.weights[point].0[lane],
            grades: pack.grades(point, lane),
            scale: pack.scales[point].0[lane],
        })
    }

    /// `media` are by block.
    pub fn medium(&self, media: &[Medium]) -> Medium {
        media[self.block].at(self.grades, self.scale)
    }

    /// `laws` are by block.
    pub fn law(&self, laws: &[Law]) -> Law {
        laws[self.block].strengthened(self.grades[0])
    }

    pub fn get(&self, field: &[LaneTensor]) -> Tensor {
        in_lane(&field[self.index], self.lane)
    }

    pub fn set(&self, field: &mut [LaneTensor], tensor: &Tensor) {
        let end = if self.is_last { LANES } else { self.lane + 1 };
        (self.lane..end).for_each(|lane| set_lane(&mut field[self.index], lane, tensor));
    }
}
