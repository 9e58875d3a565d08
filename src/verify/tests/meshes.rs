//! A mesh for each bound: in a file, with curves, and thin and far from the origin.

use std::array::from_fn;

use job::{Fix, Kind};
use mesh::{Cell, EDGES, LocalMesh, Role, Tag, whole_cell};
use model::certificate::Degrees;
use partition::Comm;
use store::{Directory, Durability};

use super::case::*;
use crate::algebra::{Vector, ZERO, apply, area_vector, plus, times};
use crate::evidence::Evidence;
use crate::judge::{judge, verify};

const DEGREES: Option<Degrees> = Some(Degrees { stress: 2, mechanism: 3 });

fn middle(a: Vector, b: Vector) -> Vector {
    times(0.5, plus(a, 1.0, b))
}

/// Halves each cell that has the edge between these vertices.
fn split(mesh: &mut LocalMesh, ends: [u64; 2]) {
    let halves = |cell: &Cell| {
        let [Some(i), Some(j)] = ends.map(|end| cell.vertices[..=mesh.dim].iter().position(|&vertex| vertex == end))
        else {
            return vec![cell.clone()];
        };
        let half = |moved: usize, kept: usize| {
            let mut half = Cell { id: 100 * (cell.id + 1) + moved as u64, ..cell.clone() };
            (half.vertices[moved], half.corners[moved]) = (100, middle(cell.corners[i], cell.corners[j]));
            half.tags.retain(|tag| tag.corners >> moved & 1 == 0 || tag.corners >> kept & 1 == 1);
            half
        };
        vec![half(i, j), half(j, i)]
    };
    mesh.cells = mesh.cells.iter().flat_map(halves).collect();
}

/// A block whose lower bound has a finer mesh, split along the loaded top.
fn two_meshes(kind: Kind) -> Evidence {
    let mut coarse = block_of(TRESCA, kind, DEGREES, 0.0);
    coarse.claim.upper = Some(15.0);
    let mut fine = coarse.clone();
    split(&mut fine.mesh, [2, 3]);
    fine.set_stress(|_| [0.0, -10.0, 0.0, 0.0, 0.0, 0.0]);
    Evidence { stress: fine.evidence().stress, ..coarse.evidence() }
}

fn closing_line(evidence: &Evidence) -> String {
    let mut report = Vec::new();
    assert_eq!(judge(evidence, &mut report), Ok(()));
    report.pop().unwrap()
}

/// Moves the mid-edge node between these vertices.
fn bend(mesh: &mut LocalMesh, ends: [u64; 2], by: Vector) {
    for cell in &mut mesh.cells {
        let node = |[i, j]: [usize; 2]| {
            let is_bent = [cell.vertices[i], cell.vertices[j]] == ends || [cell.vertices[j], cell.vertices[i]] == ends;
            plus(middle(cell.corners[i], cell.corners[j]), 1.0, if is_bent { by } else { ZERO })
        };
        cell.midpoints = Some(Box::new(EDGES.map(node)));
    }
}

#[test]
fn a_file_holds_each_mesh_only_with_its_bound() {
    let Evidence { claim, stress: Some(stress), mechanism: Some(mechanism) } = two_meshes(Kind::Solid) else {
        panic!()
    };
    let (comm, scratch) = (Comm::solo(), tempfile::tempdir().unwrap());
    let directory = Directory::open(&comm, scratch.path(), false).unwrap();
    let meshes = [("lower_mesh", &stress.mesh), ("mesh", &mechanism.mesh)];
    let tables = [("stress", &stress.table), ("mechanism", &mechanism.table)];
    for (kept, bracket) in [(0..2, "[9.50000, 15.0000]"), (0..1, "[9.50000, unknown]"), (1..2, "[unknown, 15.0000]")] {
        let mut claim = claim.clone();
        claim.lower = Some(9.5).filter(|_| kept.contains(&0));
        claim.upper = claim.upper.filter(|_| kept.contains(&1));
        directory.save(&comm, "bounds", &claim, &meshes[kept.clone()], &tables[kept], Durability::AtOnce).unwrap();
        let (report, outcome) = verify(scratch.path());
        let closing = format!("Verified: the limit load factor of this body lies in {bracket}, checked with");
        assert!(outcome.is_ok() && report.contains(&closing), "{report}");
    }
    directory.save(&comm, "bounds", &claim, &meshes[1..], &tables, Durability::AtOnce).unwrap();
    assert!(verify(scratch.path()).1.unwrap_err().to_string().contains("in its lower_mesh"));
}

#[test]
fn the_two_meshes_must_be_one_problem() {
    for kind in [Kind::PlaneStrain, Kind::PlaneStress, Kind::Solid, Kind::Axisymmetric] {
        let mut evidence = two_meshes(kind);
        evidence.claim.model.materials.push(material(TRESCA));
        assert_eq!(verdict_on(&evidence), "holds");
        let after = |edit: &dyn Fn(&mut Cell)| {
            let mut edited = evidence.clone();
            edited.stress.as_mut().unwrap().mesh.cells.iter_mut().for_each(edit);
            verdict_on(&edited)
        };
        let whole = Tag { corners: whole_cell(kind.dim()), role: Role::Support(1) };
        let edits: [&dyn Fn(&mut Cell); 6] = [
            &|cell| cell.material = u32::from(cell.id == 0),
            &|cell| cell.corners.iter_mut().for_each(|corner| corner[1] *= 1.000_000_1),
            &|cell| cell.tags.retain(|tag| tag.role != Role::Support(1)),
            &|cell| cell.tags.retain(|tag| tag.role != Role::Load(0) || cell.id % 2 == 0),
            &|cell| cell.tags.push(whole),
            // Cracks.
            &|cell| cell.vertices = cell.vertices.map(|vertex| vertex + 1000 * cell.id),
        ];
        edits.iter().zip(0..).for_each(|(edit, i)| assert_eq!(after(edit), "the two meshes", "{i} in {kind:?}"));
        // The same areas, with the pressure on the other side.
        let swap = |role| match role {
            Role::Support(1) => Role::Load(0),
            Role::Load(0) => Role::Support(1),
            other => other,
        };
        assert_eq!(after(&|cell| cell.tags.iter_mut().for_each(|tag| tag.role = swap(tag.role))), "the two meshes");
    }
}

#[test]
fn curves_are_named_in_the_closing_line() {
    let bent = |kind, ends, by| {
        let mut evidence = two_meshes(kind);
        bend(&mut evidence.mechanism.as_mut().unwrap().mesh, ends, by);
        closing_line(&evidence)
    };
    let line = bent(Kind::PlaneStrain, [1, 3], [0.125, 0.5, 0.0]);
    assert!(
        line.contains("of the faceted body") && line.ends_with("facets are up to 0.125 from the curves."),
        "{line}"
    );
    // Inside one material, along the chord, and by rounding.
    for (ends, by) in [([0, 3], [0.1, 0.0, 0.0]), ([1, 3], [0.0, 0.5, 0.0]), ([1, 3], [1e-15, 0.0, 0.0])] {
        assert!(bent(Kind::PlaneStrain, ends, by).contains("of this body"));
    }

    let mut layers = block_of(TRESCA, Kind::PlaneStrain, DEGREES, 0.0);
    layers.claim.model.materials.push(material(TRESCA));
    layers.mesh.cells[1].material = 1;
    bend(&mut layers.mesh, [0, 3], [0.1, 0.0, 0.0]);
    assert!(closing_line(&layers.evidence()).contains("facets are up to 0.0833"));
    assert_eq!(verdict(&layers, |e| bend(&mut e.mesh, [0, 3], [f64::NAN; 3])), "numbers");
}

#[test]
fn a_curved_rim_on_flat_ground_is_named_too() {
    let mut block = block_of(TRESCA, Kind::Solid, DEGREES, 0.0);
    (block.claim.lower, block.claim.upper) = (None, Some(21.0));
    block.mesh.cells[1].tags.retain(|tag| tag.role != Role::Load(0));
    bend(&mut block.mesh, [2, 7], [0.0, 0.0, 0.125]);
    let line = closing_line(&block.evidence());
    assert!(line.contains("faceted body") && line.contains("rule. The rims of its loads and supports are up to 0.122"));
}

#[test]
fn a_finer_mesh_may_follow_a_curve_more_closely() {
    for kind in [Kind::PlaneStrain, Kind::Solid, Kind::Axisymmetric] {
        let mut evidence = two_meshes(kind);
        // A body with no stress is balanced under no load, whatever its shape.
        (evidence.claim.carried, evidence.claim.lower) = (Some(0.0), Some(0.0));
        let stress = evidence.stress.as_mut().unwrap();
        stress.table.values.fill(0.0);
        let corners = stress.mesh.cells.iter_mut().flat_map(|cell| cell.corners.iter_mut().zip(cell.vertices));
        corners.filter(|(_, vertex)| *vertex == 100).for_each(|(corner, _)| corner[1] += 0.2);
        assert_eq!(verdict_on(&evidence), "the two meshes");
        bend(&mut evidence.mechanism.as_mut().unwrap().mesh, [2, 3], [0.0, 0.01, 0.0]);
        assert_eq!(verdict_on(&evidence), "the two meshes");
        bend(&mut evidence.mechanism.as_mut().unwrap().mesh, [2, 3], [0.0, 0.2, 0.0]);
        assert_eq!(verdict_on(&evidence), "holds");
    }
}

/// Plates and needles 10⁵ times as long as they are thick, turned askew by a rotation that rounds nothing.
#[test]
fn thin_cells_in_survey_coordinates_keep_their_digits() {
    const THIN: f64 = 1.0 / 131_072.0;
    let in_plane = ([[3.0, -4.0, 0.0], [4.0, 3.0, 0.0], [0.0, 0.0, 5.0]], 5.0, [4e6, 5e5, 0.0]);
    let in_space = ([[2.0, -1.0, 2.0], [2.0, 2.0, -1.0], [-1.0, 2.0, 2.0]], 3.0, [4e6, 5e5, 1e3]);
    for (kind, (turn, length, origin)) in [(Kind::PlaneStrain, in_plane), (Kind::Solid, in_space)] {
        for shrink in [[THIN, 1.0, 1.0], [THIN, 1.0, THIN], [1.0, THIN, 1.0]] {
            let mut block = block_of(TRESCA, kind, Some(Degrees { stress: 3, mechanism: 4 }), 0.0);
            let turned = |vector: Vector| apply(&turn, from_fn(|k| shrink[k] * vector[k] / 64.0));
            block.claim.model.supports.fill(Fix::Normal);
            let [x, y, z] = turn.map(|row| row[1] / length);
            block.set_stress(|_| [x * x, y * y, z * z, x * y, y * z, x * z].map(|value| -10.0 * value));
            block.set_mechanism(|[x, y, _]| turned([x, -y, 0.0]));
            for cell in &mut block.mesh.cells {
                cell.corners = cell.corners.map(|corner| plus(origin, 1.0, turned(corner)));
            }
            // The stored velocities round by 10⁻¹⁶ of the largest, which strains a cell 10⁵ times as much.
            assert_upper_between(&block, 10.0 * (1.0 - 1e-9), 10.0 * (1.0 + 1e-7));
        }
    }
}

#[test]
fn a_flat_triangle_has_its_normal_though_its_edges_round() {
    // The points lie exactly in the plane z = x + y, and nearly in a line.
    let (tiny, thin) = (2f64.powi(-60), 2f64.powi(-20));
    let normal = area_vector([[tiny, 2.0 * tiny, 3.0 * tiny], [1.0, 3.0, 4.0], [2.0 + thin, 6.0, 8.0 + thin]]);
    assert!((normal[0] / normal[2] + 1.0).abs() < 1e-15 && (normal[1] / normal[2] + 1.0).abs() < 1e-15, "{normal:?}");
}
