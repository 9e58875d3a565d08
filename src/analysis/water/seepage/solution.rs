//! The seepage on one mesh.

use base::failure::Failure;
use job::Split;
use linear::Solver;
use mesh::{LocalMesh, Role, corners_in};
use model::{Model, Water};
use partition::{Comm, Key, pooled};
use rustc_hash::FxHashMap;

use super::equations::{Condition, Equations};
use super::network::{Network, unsolvable};
use super::walls;

/// A pressure head below this share of the body's size is none.
const DAMP: f64 = 1e-9;

pub struct Flow {
    pub mesh: LocalMesh,
    /// The pressure head by cell and corner, continued as a negative one above the free surface.
    pub depths: Vec<[f64; 4]>,
    pub discharge: f64,
    pub steps: usize,
    /// The share of the mean pressure by which the cells miss that of a finer mesh.
    pub error: Option<f64>,
}

/// `levels` are those of the heads.
/// # Collective
pub fn solve(
    comm: &Comm,
    model: &Model,
    water: &Water,
    levels: &[f64],
    mesh: LocalMesh,
    split: Split,
) -> Result<Flow, Failure> {
    let size = model.ground.size;
    let names = walls::nodes(comm, model, &mesh);
    let (network, mut solver) = Network::new(comm, model, water, &mesh, &names, split)?;
    let tops: Vec<f64> = levels.iter().map(|&level| -water.depth(0.0, level)).collect();
    let roles = open_nodes(model, &network, &mesh, &names, &tops);
    let condition = |(role, height): (&Option<Role>, &f64)| match *role {
        Some(Role::Head(head)) if tops[head as usize] >= *height => Condition::Under(tops[head as usize] - height),
        Some(_) => Condition::Face,
        None => Condition::Inner,
    };
    let conditions: Vec<_> = roles.iter().zip(&network.heights).map(condition).collect();
    let is_fed = network.flood(conditions.iter().map(|own| matches!(own, Condition::Under(_))).collect());
    let conditions =
        conditions.into_iter().zip(is_fed).map(|(own, is_fed)| if is_fed { own } else { Condition::Sealed });
    let mut equations = Equations::new(network, conditions.collect(), size);
    let steps = equations.converge(&mut solver, size)?;

    // The lowest of several waters only receives, though in a permeable layer rounding may say otherwise.
    let (inflows, lowest) = (equations.inflows(), tops.iter().copied().fold(f64::INFINITY, f64::min));
    let sources = (0..tops.len()).filter(|&head| tops[head] > lowest || tops.iter().all(|&top| top == lowest));
    let through = |head: usize| {
        let own =
            inflows.iter().zip(&roles).map(|(flow, role)| f64::from(*role == Some(Role::Head(head as u32))) * flow);
        equations.network.sum(own).max(0.0)
    };
    let discharge = sources.map(through).sum();
    let depths = continued(&equations, &mut solver, size)?;
    let by_name: FxHashMap<Key, f64> = equations.network.keys.iter().copied().zip(depths).collect();
    let depths = names.iter().map(|corners| corners.map(|name| by_name[&name])).collect();
    Ok(Flow { mesh, depths, discharge, steps, error: None })
}

/// By node, the highest head that it lies on, or else the seepage face.
/// # Collective
fn open_nodes(
    model: &Model,
    network: &Network,
    mesh: &LocalMesh,
    names: &[[Key; 4]],
    tops: &[f64],
) -> Vec<Option<Role>> {
    let given = mesh.cells.iter().zip(names).flat_map(|(cell, names)| {
        let open = cell.tags.iter().filter(|tag| matches!(tag.role, Role::Head(_) | Role::SeepageFace));
        let open = open.filter(|tag| !walls::is_tight(model, cell, tag.corners));
        open.flat_map(|tag| corners_in(tag.corners).map(|corner| (names[corner], tag.role)))
    });
    let keys = || network.keys.iter().copied();
    let (roles, top) =
        (
            pooled(network.comm, given, keys()),
            |role| if let Role::Head(head) = role { tops[head as usize] } else { f64::MIN },
        );
    keys()
        .map(|key| roles.get(&key)?.iter().copied().max_by(|&a, &b| top(a).total_cmp(&top(b)).then(a.cmp(&b))))
        .collect()
}

/// The pressure head, with the total head continued smoothly into the dry ground. That puts the free surface between
/// the nodes.
/// # Collective
fn continued(equations: &Equations, solver: &mut Solver, size: f64) -> Result<Vec<f64>, Failure> {
    let nodes = || 0..equations.unknowns.len();
    let is_wet = |node: usize| {
        matches!(equations.conditions[node], Condition::Under(_)) || equations.unknowns[node] > DAMP * size
    };
    let (is_wet, pressures) =
        (Vec::from_iter(nodes().map(is_wet)), Vec::from_iter(nodes().map(|node| equations.pressure(node).max(0.0))));
    let is_sealed = Vec::from_iter(equations.conditions.iter().map(|&own| own == Condition::Sealed));
    let network = &equations.network;
    let head = |node: usize| pressures[node] + network.heights[node];
    let flows = network.gather(|pipe| {
        pipe.conductance.map(|row| (1..4).map(|j| row[j] * (head(pipe.nodes[j]) - head(pipe.nodes[0]))).sum())
    });
    let is_free = |node: usize| !is_wet[node] && !is_sealed[node];
    network.factorise(solver, &is_free, |pipe| pipe.conductance);
    let changes = network
        .solve(solver, (0..flows.len()).map(|node| if is_free(node) { -flows[node] } else { 0.0 }))
        .map_err(unsolvable)?;
    Ok((0..changes.len()).map(|node| if is_wet[node] { pressures[node] } else { changes[node].min(0.0) }).collect())
}
