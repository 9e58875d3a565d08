//! One suite that every element passes, in every kind of model.

use std::array::from_fn;
use std::f64::consts::{PI, SQRT_2};

use base::lanes::Lane;
use fastrand::Rng;
use job::{Action, Kind, Material, Order, Split, Strength};
use linear::dot;
use mesh::specimens::{bent, block, tag};
use mesh::vector::{measure, plus};
use mesh::{LocalMesh, Point, Role};
use model::{Load, Model};
use partition::Comm;

use super::bernstein::{Barycentric, Powers, smoothing};
use super::{Discretisation, Family, LaneTensor, Map, Scratch, View};
use crate::material::Tensor;

const WEIGHT: f64 = 3.0;

fn elements() -> impl Iterator<Item = (Kind, Family)> {
    let families =
        (1..=4).map(Family::Displacement).chain((2..=4).map(Family::Kinematic)).chain((1..=3).map(Family::Equilibrium));
    let all = [Kind::PlaneStrain, Kind::Axisymmetric, Kind::Solid]
        .into_iter()
        .flat_map(move |kind| families.clone().map(move |own| (kind, own)));
    all.filter(|&element| element != (Kind::Axisymmetric, Family::Equilibrium(1)))
}

/// The unit square or cube with its inner vertex moved. Load 2k acts on the side x_k = 0, and 2k + 1 on x_k = 1.
fn body(dim: usize) -> LocalMesh {
    let mut mesh = block(dim, 2, |_| true);
    (0..2 * dim).for_each(|side| tag(&mut mesh, Role::Load(side as u32), dim, |at| at[side / 2] == (side % 2) as f64));
    let corners = mesh.cells.iter_mut().flat_map(|cell| &mut cell.corners);
    corners
        .filter(|at| at[..dim].iter().all(|&x| x == 0.5))
        .for_each(|at| at[..dim].copy_from_slice(&[0.57, 0.41, 0.53][..dim]));
    mesh
}

fn discretise(kind: Kind, family: Family, mesh: &LocalMesh, mut actions: Vec<Action<Point>>) -> Discretisation {
    // Each side of the body is tagged for a load.
    actions.resize(actions.len().max(2 * kind.dim()), Action::Traction([0.0; 3]));
    let materials = vec![Material {
        young: 1.0,
        poisson: 0.0,
        unit_weight: WEIGHT,
        strength: Strength::Elastic,
        options: Default::default(),
    }];
    let loads = actions.into_iter().map(|action| Load { action, slope: None, scaled: true }).collect();
    let model =
        Model { kind, order: Order::Quadratic, materials, supports: Vec::new(), loads, ground: Default::default() };
    Discretisation::new(&Comm::solo(), &model, mesh, family, Split::default()).unwrap().0
}

/// The unknowns of an affine motion. A revolved upper bound holds r u.
fn motion(space: &Discretisation, mesh: &LocalMesh, is_moment: bool, at: impl Fn(Point) -> Point) -> Vec<f64> {
    let value = |place: Point| at(place).map(|u| if is_moment { place[0] * u } else { u });
    let mut values: Vec<f64> = space
        .node_positions(&Comm::solo(), mesh)
        .into_iter()
        .flatten()
        .flat_map(|place| value(place)[..mesh.dim].to_vec())
        .collect();
    space.project_displacement(&mut values);
    values
}

fn holds_moment(kind: Kind, family: Family) -> bool {
    kind == Kind::Axisymmetric && matches!(family, Family::Kinematic(_))
}

fn strains(space: &Discretisation, unknowns: &[f64]) -> Vec<LaneTensor> {
    let mut strains = vec![LaneTensor::default(); space.points()];
    space.packs().for_each(|pack| pack.strain(unknowns, &mut Scratch::default(), &mut strains[pack.points()]));
    strains
}

fn forces(space: &Discretisation, stress: impl Fn(usize) -> Tensor) -> Vec<f64> {
    let mut forces = space.layout.zeros();
    for pack in space.packs() {
        let stresses: Vec<_> = (0..pack.weights.len()).map(|point| stress(point).map(Lane::splat)).collect();
        pack.add_forces(&stresses, &mut Scratch::default(), &mut forces);
    }
    space.project_force(&mut forces);
    forces
}

fn mandel(full: [Point; 3]) -> Tensor {
    let shear = |i: usize, j: usize| (full[i][j] + full[j][i]) / SQRT_2;
    [full[0][0], full[1][1], shear(0, 1), full[2][2], shear(1, 2), shear(0, 2)]
}

#[track_caller]
fn assert_equal(seen: &[f64], expected: &[f64], within: f64, element: (Kind, Family)) {
    let worst = seen.iter().zip(expected).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap();
    assert!(seen.len() == expected.len() && worst < within, "{element:?} is off by {worst:e}");
}

#[test]
fn a_uniform_stress_balances_its_tractions() {
    // A revolved upper bound overstates ∫ 1/r on purpose, so its stress is no uniform one.
    for (kind, family) in elements().filter(|&(kind, family)| !holds_moment(kind, family)) {
        let full = match kind {
            Kind::Solid => [[2.0, 0.3, -0.5], [0.3, -1.0, 0.7], [-0.5, 0.7, 0.4]],
            Kind::Axisymmetric => [[2.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 2.0]],
            _ => [[2.0, 0.3, 0.0], [0.3, -1.0, 0.0], [0.0, 0.0, 0.4]],
        };
        let traction = |side: usize| Action::Traction(full[side / 2].map(|x| if side % 2 == 1 { x } else { -x }));
        let space = discretise(kind, family, &body(kind.dim()), (0..2 * kind.dim()).map(traction).collect());
        assert_equal(&forces(&space, |_| mandel(full)), &space.scaled_load, 1e-12, (kind, family));
    }
}

#[test]
fn a_pressure_balances_its_stress_in_curved_cells() {
    for (kind, order) in [(Kind::PlaneStrain, 2), (Kind::PlaneStrain, 3), (Kind::Axisymmetric, 4), (Kind::Solid, 3)] {
        let (mesh, family) = (bent(body(kind.dim())), Family::Displacement(order));
        let space = discretise(kind, family, &mesh, vec![Action::Pressure(1.0); 2 * kind.dim()]);
        assert_equal(&forces(&space, |_| [-1.0, -1.0, 0.0, -1.0, 0.0, 0.0]), &space.scaled_load, 1e-12, (kind, family));
    }
}

#[test]
fn rigid_motions_have_no_strain() {
    for (kind, family) in elements() {
        // The multipliers of a lower bound are no values at nodes, unless they are all alike.
        let spin = f64::from(kind != Kind::Axisymmetric && !matches!(family, Family::Equilibrium(_)));
        let (mesh, across) = (body(kind.dim()), f64::from(kind != Kind::Axisymmetric));
        let space = discretise(kind, family, &mesh, Vec::new());
        let rigid = |[x, y, z]: Point| [0.3 * across + spin * (y + 2.0 * z), 1.0 - spin * x, 0.2 - 2.0 * spin * x];
        let strains = strains(&space, &motion(&space, &mesh, holds_moment(kind, family), rigid));
        let largest = strains.as_flattened().iter().map(|lanes| lanes.abs().largest()).fold(0.0, f64::max);
        assert!(largest < 1e-11, "{kind:?} {family:?}: {largest:e}");
    }
}

#[test]
fn loads_have_their_resultants() {
    for (kind, family) in elements() {
        let (mesh, area) = (body(kind.dim()), if kind == Kind::Axisymmetric { PI } else { 1.0 });
        let upward = |actions| {
            let space = discretise(kind, family, &mesh, actions);
            dot(&space.scaled_load, &motion(&space, &mesh, holds_moment(kind, family), |_| [0.0, 1.0, 0.0]))
        };
        let on_top = |action| upward(vec![Action::Pressure(0.0), Action::Pressure(0.0), Action::Pressure(0.0), action]);
        let seen = [
            upward([vec![Action::Pressure(0.0); 6], vec![Action::Gravity([0.0, -2.0, 0.0])]].concat()),
            on_top(Action::Pressure(5.0)),
            on_top(Action::Force([0.0, 7.0, 0.0])),
        ];
        assert_equal(&seen, &[-2.0 * WEIGHT * area, -5.0 * area, 7.0], 1e-12, (kind, family));
    }
}

/// A polynomial on one cell, with a random coefficient for each of `powers`.
struct Polynomial<const N: usize> {
    terms: Vec<(Powers, [f64; N])>,
    slopes: [Point; 4],
}

impl<const N: usize> Polynomial<N> {
    fn new(mesh: &LocalMesh, terms: impl Iterator<Item = (Powers, [f64; N])>) -> Self {
        Self { terms: terms.collect(), slopes: Map::straight(mesh.dim, &mesh.cells[0]).slopes(&[0.0; 4]).0 }
    }

    fn at(&self, at: &Barycentric) -> [f64; N] {
        from_fn(|k| self.terms.iter().map(|(powers, coefficient)| powers.value(at) * coefficient[k]).sum())
    }

    /// By central differences.
    fn slope(&self, at: &Barycentric, axis: usize) -> [f64; N] {
        let [ahead, behind] =
            [1e-5, -1e-5].map(|step| self.at(&from_fn(|corner| at[corner] + step * self.slopes[corner][axis])));
        from_fn(|k| (ahead[k] - behind[k]) / 2e-5)
    }
}

/// One cell away from the axis, and a place in it.
fn lone_cell(dim: usize) -> (LocalMesh, Barycentric) {
    let mut mesh = body(dim);
    mesh.cells.truncate(1);
    mesh.cells[0].corners[..=dim].iter_mut().for_each(|corner| corner[0] += 0.7);
    (mesh, if dim == 2 { [0.2, 0.5, 0.3, 0.0] } else { [0.2, 0.4, 0.3, 0.1] })
}

#[test]
fn the_strain_is_that_of_differences() {
    let (mut rng, is_velocity) = (Rng::with_seed(1), |family| !matches!(family, Family::Equilibrium(_)));
    // A revolved estimate's points are means of a strain that is no polynomial.
    for (kind, family) in
        elements().filter(|&(kind, own)| is_velocity(own) && (kind != Kind::Axisymmetric || holds_moment(kind, own)))
    {
        let ((mesh, at), dim) = (lone_cell(kind.dim()), kind.dim());
        let space = discretise(kind, family, &mesh, Vec::new());
        let (pack, mut unknowns) = (space.pack(0), space.layout.zeros());
        let terms =
            pack.shape.nodes.iter().map(|node| (node.powers, from_fn(|k| if k < dim { rng.f64() } else { 0.0 })));
        let field: Polynomial<3> = Polynomial::new(&mesh, terms);
        for (node, &(powers, coefficient)) in pack.cell_nodes(0).zip(&field.terms) {
            let value = if matches!(family, Family::Kinematic(_)) { coefficient } else { field.at(&powers.place(dim)) };
            unknowns[node * dim..][..dim].copy_from_slice(&value[..dim]);
        }
        let (mut gradient, points) =
            (from_fn(|axis| if axis < dim { field.slope(&at, axis) } else { [0.0; 3] }), &pack.shape.points);
        let mut scales = vec![1.0; points.len()];
        if kind == Kind::Axisymmetric {
            // r² ε from w = r u. A point holds its coefficient over the square of its mean radius.
            let (radius, w) = (Map::straight(dim, &mesh.cells[0]).position(&at)[0], field.at(&at));
            gradient = [plus(w.map(|x| -x), radius, gradient[0]), gradient[1].map(|x| radius * x), [0.0, 0.0, w[0]]];
            let share = measure(dim, mesh.cells[0].corners) / 2.0 / points.len() as f64;
            scales = pack.weights.iter().map(|weight| (weight.0[0] / (2.0 * PI * share)).powi(2)).collect();
        }
        let (unmixing, strains) =
            (smoothing(dim, points[0].degree(), -pack.element.softness()), strains(&space, &unknowns));
        let coefficient =
            |q: usize| from_fn(|k| (0..points.len()).map(|r| unmixing[(q, r)] * scales[r] * strains[r][k].0[0]).sum());
        let strain: Polynomial<6> =
            Polynomial::new(&mesh, points.iter().enumerate().map(|(q, &powers)| (powers, coefficient(q))));
        assert_equal(&strain.at(&at), &mandel(gradient), 1e-6, (kind, family));
    }
}

#[test]
fn the_inner_forces_of_a_lower_bound_are_its_divergence() {
    let mut rng = Rng::with_seed(2);
    for (kind, family) in
        elements().filter(|&(kind, own)| kind != Kind::Axisymmetric && matches!(own, Family::Equilibrium(_)))
    {
        let ((mesh, at), dim) = (lone_cell(kind.dim()), kind.dim());
        let space = discretise(kind, family, &mesh, Vec::new());
        let pack = space.pack(0);
        let stress: Polynomial<6> =
            Polynomial::new(&mesh, pack.shape.points.iter().map(|&powers| (powers, from_fn(|_| rng.f64()))));
        let values = space.at_cell(pack, 0, &forces(&space, |point| stress.terms[point].1));
        let inner: Vec<_> =
            pack.shape.nodes.iter().zip(values).filter(|(node, _)| node.entity == pack.shape.whole()).collect();
        let share = mesh.cells[0].volume(dim) / inner.len() as f64;
        let seen =
            Polynomial::new(&mesh, inner.into_iter().map(|(node, force)| (node.powers, force.map(|f| -f / share))));
        let component = |i: usize, j: usize| [[0, 2, 5], [2, 1, 4], [5, 4, 3]][i][j];
        let term = |i, j| stress.slope(&at, j)[component(i, j)] / if i == j { 1.0 } else { SQRT_2 };
        let divergence: Vec<f64> = (0..dim).map(|i| (0..dim).map(|j| term(i, j)).sum()).collect();
        assert_equal(&seen.at(&at)[..dim], &divergence, 1e-6, (kind, family));
    }
}

#[test]
fn the_pieces_that_a_viewer_sees_fill_the_body() {
    for (kind, family) in elements().filter(|&(kind, _)| kind != Kind::Axisymmetric) {
        let (mesh, dim) = (body(kind.dim()), kind.dim());
        let cut = if matches!(family, Family::Equilibrium(_)) { View::broken } else { View::joined };
        let shown = cut(&Comm::solo(), &discretise(kind, family, &mesh, Vec::new()), &mesh).mesh;
        let size =
            |nodes: &[u64]| measure(dim, from_fn(|i| shown.points[nodes[i.min(dim)] as usize])) / [2.0, 6.0][dim - 2];
        let sizes: Vec<f64> = shown.connectivity.chunks(shown.nodes_per_cell).map(size).collect();
        assert!(sizes.iter().all(|&size| size > 0.0), "{kind:?} {family:?}");
        assert_equal(&[sizes.iter().sum()], &[1.0], 1e-12, (kind, family));
    }
}
