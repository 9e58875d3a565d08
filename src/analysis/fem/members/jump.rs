//! Interfaces and bands, whose strain is the jump of the velocity across a seam.

use std::f64::consts::FRAC_1_SQRT_2;

use job::{Joint, Material};
use mesh::vector::{cross, unit};
use mesh::{Cell, Point};
use model::Model;

use crate::fem::element::{Element, Shape, Tabulated, TracePoint};
use crate::fem::layer::{Anchors, Layer, Member, Outputs, Spot};
use crate::material::{Dissipation, Fit, LEAST_FRICTION, Medium, Section, Tensor};

/// As a share of the facet's width. It gives an interface its elastic stiffness, and no limit depends on it.
const THICKNESS: f64 = 0.01;
/// Between parts that do not yield, a joint that keeps its width can have any normal force, and so any strength. It
/// dilates less by this share of tan φ − tan ψ, which picks the least. That lowers a wedge's result by about 0.1 %.
const CONTRACTION: f64 = 0.002;

pub fn thickness(element: &dyn Element, cell: &Cell, facet: u8) -> f64 {
    let map = element.map(cell);
    THICKNESS * map.measure(facet, &[0.0; 4]).powf(1.0 / (map.dim - 1) as f64)
}

pub enum Jump {
    /// Its stress is the traction, the normal component first.
    Interface(Joint),
    Band(Box<Material>),
}

impl Jump {
    /// For each component of the strain, the vector that it takes of the jump: of an interface the normal and the
    /// tangents, and of a band the rows of the symmetric part of jump ⊗ normal.
    fn frame(&self, normal: Point) -> Vec<Point> {
        let ([x, y, z], shear) = (normal, |row: Point| row.map(|entry| entry * FRAC_1_SQRT_2));
        if let Self::Band(_) = self {
            let [xy, yz, xz] = [[y, x, 0.0], [0.0, z, y], [z, 0.0, x]].map(shear);
            return vec![[x, 0.0, 0.0], [0.0, y, 0.0], xy, [0.0, 0.0, z], yz, xz];
        }
        let tangent = unit(cross(if z.abs() < FRAC_1_SQRT_2 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] }, normal));
        vec![normal, tangent, cross(normal, tangent)]
    }
}

/// |τ| + tan · σ ≤ cohesion, and σ ≤ tension. It is given the strength `least` where it has none in tension.
/// With a `dilation` angle, the plastic potential that has it.
fn contact(joint: &Joint, dilation: Option<f64>, components: usize, reduction: f64, least: f64) -> Section {
    let reduction = if joint.keeps_strength { 1.0 } else { reduction };
    let tan = joint.friction_angle.to_radians().tan() / reduction;
    let cohesion = (joint.cohesion / reduction).max(if tan > 0.0 { least } else { 0.0 });
    let tension = joint.tensile_strength.map(|tension| (tension / reduction).max(least));
    // The potential's cone has no apex at which the joint could open, so a cut-off stands there.
    let apex = joint.lesser_dilation().map(|_| cohesion / tan);
    let tension = tension.into_iter().chain(apex).reduce(f64::min);
    let of_flow = |angle: f64| (1.0 + CONTRACTION) * angle.to_radians().tan() / reduction - CONTRACTION * tan;
    let tan = dilation.map_or(tan, of_flow);
    let along = Section::along;
    let slip = [(cohesion, along(0, -tan)), (0.0, along(1, 1.0)), (0.0, along(2, 1.0))][..components].to_vec();
    let conditions = [slip].into_iter().chain(tension.map(|tension| vec![(tension, along(0, -1.0))])).collect();
    // What opens beyond the dilation of the slip works against the greatest tension.
    let greatest = (tan >= LEAST_FRICTION).then(|| cohesion / tan).into_iter().chain(tension).reduce(f64::min);
    let dissipation = Box::new(move |jump: &Tensor| {
        let slip = jump[1].hypot(jump[2]);
        match (cohesion * slip, jump[0] - tan * slip, greatest) {
            (power, surplus, Some(tension)) if surplus > 0.0 => Dissipation::flowing(power + tension * surplus),
            (power, surplus, _) => Dissipation { power, violation: surplus.abs() },
        }
    });
    let has_friction = tan > 0.0 || tension.is_some();
    Section { components, conditions, dissipation, stress_scale: cohesion, has_friction }
}

/// At a seam's tip and on the axis a point has no strain, and nothing would keep its stress finite. It becomes a
/// copy of another, with a share of its area.
fn replace_idle(points: &mut [TracePoint]) {
    let is_idle = |point: &TracePoint| point.shares.iter().all(|&share| share == 0.0);
    let Some(live) = points.iter().position(|point| !is_idle(point)) else { return };
    points[live].area /= (1 + points.iter().filter(|point| is_idle(point)).count()) as f64;
    let copy = points[live].clone();
    points.iter_mut().filter(|point| is_idle(point)).for_each(|point| *point = copy.clone());
}

impl Member for Jump {
    fn components(&self, model: &Model) -> usize {
        match self {
            Self::Interface(joint) if joint.is_smooth() => 1,
            Self::Interface(_) => model.kind.dim(),
            Self::Band(_) => model.kind.components(),
        }
    }

    fn medium(&self, model: &Model, reduction: f64, fit: Fit, least: f64) -> Medium {
        match self {
            Self::Interface(own) => {
                let section = |dilation| contact(own, dilation, self.components(model), reduction, least);
                let potential = own.lesser_dilation().map(|angle| section(Some(angle)));
                Medium::of_section(model, 1.0, section(None)).with_potential(potential)
            }
            Self::Band(material) => Medium::new(material, model.kind, reduction, fit, least),
        }
    }

    fn layers(&self, _: &Model, element: &dyn Element, _: &Cell, facet: u8, _: &Anchors) -> Vec<Vec<Spot>> {
        let shape = element.shape();
        vec![shape.nodes_on(facet).map(Spot::Near).chain(shape.nodes_on(facet).map(Spot::Far)).collect()]
    }

    fn tabulate(&self, model: &Model, element: &dyn Element, cell: &Cell, layer: &Layer, table: &mut Tabulated) {
        let (facet, (near, far)) = (layer.entity, layer.keys.split_at(layer.keys.len() / 2));
        let nodes = element.shape().nodes_on(facet).map(|node| element.held(cell, element.shape().nodes[node]));
        let can_jump: Vec<bool> =
            nodes.zip(near.iter().zip(far)).map(|(held, (near, far))| near != far && held != [true; 3]).collect();
        let mut points = element.trace(cell, facet);
        for point in &mut points {
            point.shares.iter_mut().zip(&can_jump).for_each(|(share, &can)| *share *= f64::from(can));
        }
        replace_idle(&mut points);
        let (thickness, components) = (thickness(element, cell, facet), self.components(model));
        if let Self::Band(material) = self {
            table.grade(material, element, cell, |share| points.iter().map(|point| share(&point.at)).collect());
        }
        for TracePoint { at, area, shares } in points {
            let frame = self.frame(element.map(cell).true_normal(&model.ground.curves, facet, &at));
            let signed = shares.iter().map(|share| -share).chain(shares.iter().copied());
            let rows = signed.flat_map(|share| {
                frame[..components].iter().map(move |row| row.map(|entry| entry * share / thickness))
            });
            table.push_point(area * model.thickness(cell) * thickness, 1.0, rows);
        }
    }

    /// A mechanism has the coefficients of what lies behind each facet.
    fn outputs(&self, shape: &Shape) -> Option<Outputs> {
        let behind = (shape.dim() + 1) * shape.nodes_on(shape.whole() ^ 1).count() * shape.dim();
        matches!(self, Self::Interface(_)).then_some(Outputs { field: "slip", is_motion: true, columns: [0, behind] })
    }

    fn store_motion(&self, layer: &Layer, velocity: &[f64], columns: &mut [f64]) {
        if layer.is_backed {
            layer.store_by_facet(&velocity[velocity.len() / 2..], columns);
        }
    }

    fn shown(&self, element: &dyn Element, cell: &Cell, layer: &Layer, _: &[Tensor], strain: &[Tensor]) -> f64 {
        let slips = strain.iter().map(|jump| jump[1].hypot(jump[2]));
        thickness(element, cell, layer.entity) * slips.sum::<f64>() / strain.len() as f64
    }
}
