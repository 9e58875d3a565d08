//! A plate, or the piles of a row: a beam with |M|/Mp + (N/Np)² ≤ 1. `chain.rs` has its strains.

use mesh::vector::{minus, plus};
use mesh::{Cell, Point};
use model::Model;
use model::certificate::Place;

use super::chain::{Chain, lowered};
use crate::fem::bernstein::Powers;
use crate::fem::element::{Element, Shape, Tabulated};
use crate::fem::layer::{Anchors, FREE, Layer, Member, Outputs, OwnNode, Spot, chain_key, joint, turn_key};
use crate::fem::segment::Segment;
use crate::fem::supports::Restraint;
use crate::material::{Dissipation, Fit, Medium, Section, Tensor};

/// Its thickness, as a share of the body's size. It turns N, M and V into stresses of about the size of the ground's.
pub const GAUGE: f64 = 0.05;
/// A piece is short if so many of it span less than that thickness.
const SHORT: f64 = 3.0;
/// Of a node that has one unknown.
const SCALAR: Restraint = Restraint::Components(None, [false, true, true]);

pub struct Beam {
    index: usize,
    is_plate: bool,
    gauge: f64,
    /// Np and Mp, as stresses.
    squash: Option<f64>,
    bending: f64,
}

/// The nodes of a chain that is not the ground's.
pub fn own_chain(shape: &Shape, segment: &Segment) -> Vec<Spot> {
    let count = shape.nodes_on(0b11).count();
    let node = |index: usize| {
        let (key, area) = (chain_key(segment.vertices, index), segment.length() / count as f64);
        Spot::Own(Box::new(OwnNode { key, at: segment.ends[0], arm: None, restraint: FREE, area }))
    };
    (0..count).map(node).collect()
}

fn evaluate(coefficients: &[f64], share: f64) -> f64 {
    let powers = Powers::all(1, coefficients.len() - 1);
    powers.iter().zip(coefficients).map(|(powers, own)| own * powers.value(&[1.0 - share, share, 0.0, 0.0])).sum()
}

impl Beam {
    pub fn new(model: &Model, index: usize, beam: &job::Beam) -> Self {
        let (gauge, spacing) = (GAUGE * model.ground.size, beam.spacing());
        let (squash, bending) =
            (beam.axial_strength.map(|own| own / (spacing * gauge)), beam.plastic_moment / (spacing * gauge * gauge));
        Self { index, is_plate: beam.piles.is_none(), gauge, squash, bending }
    }

    fn nodes(&self, model: &Model, element: &dyn Element, segment: &Segment, mut chain: Vec<Spot>) -> Vec<Spot> {
        let (count, ends) = (chain.len(), [0, 1]);
        let scalar = |key, end: usize, arm| {
            Spot::Own(Box::new(OwnNode { key, at: segment.ends[end], arm, restraint: SCALAR, area: self.gauge }))
        };
        // At a hinge each piece has a rotation of its own.
        let turn = |end: usize| {
            let station = model.ground.framework.station(segment.vertices[end]);
            let is_hinged = station.is_some_and(|station| station.hinged.contains(&self.index));
            let key =
                if is_hinged { chain_key(segment.vertices, count + 1 + end) } else { turn_key(segment.vertices[end]) };
            scalar(key, end, Some(self.gauge))
        };
        chain.extend(ends.map(|end| joint(model, segment.vertices[end], segment.ends[end], FREE)));
        chain.extend(ends.map(turn));
        chain.extend((!element.is_continuous()).then(|| scalar(chain_key(segment.vertices, count), 0, None)));
        chain
    }

    /// A span's nodes are its Bernstein coefficients, and an edge's are like the element's.
    fn chain(&self, element: &dyn Element, layer: &Layer, segment: Segment) -> Chain {
        let count = element.shape().nodes_on(0b11).count();
        let coefficients = match segment.place {
            Place::Edge(_) => element.coefficients(layer.entity),
            Place::Span(_) => (0..count).map(|own| (0..count).map(|node| f64::from(node == own)).collect()).collect(),
        };
        Chain { coefficients, segment, gauge: self.gauge }
    }

    /// What multiplies the stresses of a piece. The proximal term limits the stiffness of a point to that of a unit of its
    /// stress, and a short piece's moment would bring forces of M/length, which drown the ground's in rounding.
    fn scale(&self, length: f64) -> f64 {
        (self.gauge / (SHORT * length)).max(1.0)
    }

    /// N and M at each point.
    fn forces(&self, length: f64, stress: &[Tensor]) -> [Vec<f64>; 2] {
        [(0, self.gauge), (1, self.gauge * self.gauge)]
            .map(|(k, size)| stress.iter().map(|own| size * own[k] / self.scale(length)).collect())
    }

    fn utilisation(&self, axial: f64, moment: f64) -> f64 {
        moment.abs() / self.bending + self.squash.map_or(0.0, |squash| (axial / squash).powi(2))
    }
}

impl Member for Beam {
    fn components(&self, _: &Model) -> usize {
        3
    }

    fn is_stiff(&self) -> bool {
        true
    }

    /// With m = ±M/Mp and n = N/Np, m + n² ≤ 1 is the cone 1 − m/2 ≥ |(m/2, n)|. A free force works on any strain that
    /// rounding leaves, and may be as great as a stress times the body's size.
    fn medium(&self, model: &Model, _: f64, _: Fit, _: f64) -> Medium {
        let (&Self { squash, bending, .. }, along) = (self, Section::along);
        let scale = squash.map_or(bending, |squash| squash.max(bending));
        let condition = |sign: f64| match squash {
            None => vec![(scale, along(1, -sign))],
            Some(squash) => {
                let half = 0.5 * sign * scale / bending;
                vec![(scale, along(1, -half)), (0.0, along(1, half)), (0.0, along(0, scale / squash))]
            }
        };
        let dissipation = Box::new(move |&[stretch, kink, slip, ..]: &Tensor| {
            let (pull, bend) = (squash.unwrap_or(0.0) * stretch.abs(), bending * kink.abs());
            let power = if pull >= 2.0 * bend { pull } else { bend + pull * pull / (4.0 * bend) };
            Dissipation { power, violation: (slip.abs() + if squash.is_some() { 0.0 } else { stretch.abs() }) / GAUGE }
        });
        let conditions = vec![condition(1.0), condition(-1.0)];
        let section = Section { components: 3, conditions, dissipation, stress_scale: scale, has_friction: false };
        Medium::of_section(model, 1.0 / GAUGE, section)
    }

    fn layers(&self, model: &Model, element: &dyn Element, cell: &Cell, edge: u8, _: &Anchors) -> Vec<Vec<Spot>> {
        let (segment, shape) = (Segment::of_edge(cell, edge), element.shape());
        let chain =
            if self.is_plate { shape.nodes_on(edge).map(Spot::Far).collect() } else { own_chain(shape, &segment) };
        vec![self.nodes(model, element, &segment, chain)]
    }

    fn on_span(&self, model: &Model, element: &dyn Element, segment: &Segment) -> Option<Vec<Spot>> {
        Some(self.nodes(model, element, segment, own_chain(element.shape(), segment)))
    }

    fn tabulate(&self, _: &Model, element: &dyn Element, cell: &Cell, layer: &Layer, table: &mut Tabulated) {
        let chain = self.chain(element, layer, layer.segment(cell));
        let points = if element.is_continuous() { chain.of_velocity() } else { chain.of_traction() };
        let length = chain.segment.length() / points.len() as f64;
        let scale = self.scale(chain.segment.length());
        for forms in points {
            let rows = |node: usize| {
                [(0, 1.0), (1, self.gauge), (2, 1.0)].map(|(k, size)| forms[k][node].map(|x| x * size * scale / length))
            };
            table.push_point(self.gauge * length / (scale * scale), scale, (0..layer.keys.len()).flat_map(rows));
        }
    }

    /// A velocity's coefficient takes the mean of a load under its polynomial, and a multiplier its coefficient.
    fn bear(&self, element: &dyn Element, layer: &Layer, segment: Segment, [first, last]: [Point; 2]) -> Vec<Point> {
        let Chain { coefficients, .. } = self.chain(element, layer, segment);
        let (count, mut forces) = (coefficients.len(), vec![[0.0; 3]; coefficients.len()]);
        for (powers, shares) in Powers::all(1, count - 1).into_iter().zip(coefficients) {
            let place = if element.is_continuous() { powers.centroid(0b11) } else { powers.place(1) };
            let density = plus(first, place[1], minus(last, first));
            for (force, share) in forces.iter_mut().zip(shares) {
                *force = plus(*force, share * segment.length() / count as f64, density);
            }
        }
        forces
    }

    fn outputs(&self, _: &Shape) -> Option<Outputs> {
        Some(Outputs { field: "member_utilisation", is_motion: false, columns: [0; 2] })
    }

    /// The coefficients of N, then those of M.
    fn piece_of_stress(&self, length: f64, stress: &[Tensor]) -> Option<Vec<f64>> {
        let [axial, moment] = self.forces(length, stress);
        Some([lowered(&axial), moment].concat())
    }

    /// The two joints' velocities, their two rotations, then the coefficients.
    fn piece_of_motion(&self, velocity: &[f64]) -> Option<Vec<f64>> {
        let (chain, joints) = velocity.split_at(velocity.len() - 8);
        Some([&joints[..4], &[joints[4] / self.gauge, joints[6] / self.gauge], chain].concat())
    }

    /// With a velocity, only the moments at the hinges and the axial forces between them are determined.
    fn section(&self, element: &dyn Element, length: f64, stress: &[Tensor], share: f64) -> Option<[f64; 4]> {
        let ([mut axial, mut moment], last) = (self.forces(length, stress), stress.len() - 1);
        if element.is_continuous() {
            (axial, moment) = (vec![axial[1], axial[last - 1]], vec![moment[0], moment[last]]);
        }
        let slopes =
            Vec::from_iter(moment.windows(2).map(|pair| (pair[1] - pair[0]) * (moment.len() - 1) as f64 / length));
        let [axial, shear, moment] = [axial, slopes, moment].map(|own| evaluate(&own, share));
        Some([axial, shear, moment, self.utilisation(axial / self.gauge, moment / self.gauge.powi(2))])
    }

    fn shown(&self, _: &dyn Element, cell: &Cell, layer: &Layer, stress: &[Tensor], _: &[Tensor]) -> f64 {
        let scale = self.scale(layer.segment(cell).length());
        stress.iter().map(|own| self.utilisation(own[0] / scale, own[1] / scale)).fold(0.0, f64::max)
    }
}
