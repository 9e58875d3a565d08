use job::{Action, Fix, Kind};

use super::*;

/// 4 by 2, in two layers.
fn layers() -> Specimen {
    Specimen::grid(&[4, 2])
        .group("clay", 1, 2, |p| p[1] <= 1.0)
        .group("fill", 2, 2, |p| p[1] >= 1.0)
        .group("all", 9, 2, |_| true)
        .group("Top", 1, 1, |p| p[1] == 2.0)
        .group("footing", 2, 1, |p| p[1] == 2.0 && p[0] <= 1.0)
        .group("FOOTING", 3, 1, |p| p[1] == 2.0 && p[0] <= 2.0)
        .group("seam", 4, 1, |p| p[1] == 1.0)
        .group("tip", 1, 0, |p| p == [4.0, 2.0, 0.0])
}

/// The number of entities that a force on `boundary` gets, and the corners of each.
fn force_on(case: &Case, boundary: &str, force: &str) -> (usize, usize) {
    let entities = tagged(&case.load(&format!("load.1={{boundary={boundary},force={force}}}")), Role::Load(1));
    assert!(entities.iter().all(|entity| entity.len() == entities[0].len()));
    (entities.len(), entities[0].len())
}

#[test]
fn groups_are_found_by_name_or_tag_and_overlaps_count_once() {
    let case = layers().case();
    let found = |boundary| force_on(&case, boundary, "[0,1]");
    assert_eq!(["'Top'", "'top'", "1", "['Top',2,3,{y=2}]"].map(found), [(4, 2); 4]);
    assert_eq!(["'footing'", "'FOOTING'", "'tip'"].map(found), [(1, 2), (2, 2), (1, 1)]);
    assert_eq!(found("['seam',{y=1}]"), (4, 2));
    case.refuses("support.0.boundary=Footing", &["\"footing\"", "\"FOOTING\"", "letter case"]);
    case.refuses("support.0.boundary=seem", &["support.0.boundary", "did you mean \"seam\"", "\"clay\" (tag 1)"]);
    case.refuses("support.0.boundary=77", &["tag 77", "\"tip\""]);
}

#[test]
fn a_name_is_found_however_its_accents_and_spaces_are_encoded() {
    let case = Specimen::grid(&[3, 2]).group("Böschung oben", 1, 1, |p| p[1] == 2.0).case();
    assert_eq!(force_on(&case, "'Bo\u{308}schung\u{a0}oben'", "[0,1]"), (3, 2));
}

#[test]
fn a_position_picks_outer_facets_then_edges_then_vertices_at_any_scale() {
    for scale in [1e-4, 1.0, 1e5] {
        let case = Specimen::grid(&[2, 2, 2]).mapped(|p| p.map(|x| x * scale * (1.0 + 1e-8))).case();
        let found = |position: &str| force_on(&case, &position.replace('1', &format!("{scale:?}")), "[0,1,0]");
        assert_eq!(found("{y=0}"), (8, 3));
        assert_eq!(found("{y=0,x=[0,1]}"), (4, 3));
        assert_eq!(found("{x=1,y=1}"), (2, 2));
        assert_eq!(found("{x=1,y=1,z=1}"), (1, 1));
        case.refuses("support.0.boundary={x=-1}", &["no vertex lies at { x = -1 }", "spans x = 0 to"]);
    }
}

#[test]
fn a_patch_that_ends_inside_a_facet_is_noticed() {
    use model::geometry::Frame;
    use model::select;
    let case = layers().case();
    let cut = |position: &str| {
        let job = case.job(&format!("support.0.boundary={position}"));
        let mesh = crate::read::read(&job.mesh.file, None).unwrap();
        select::pick(&mesh, &Frame::of(&mesh), &job.supports[0].boundary, select::Purpose::Boundary).unwrap()[0]
            .cut_facets
    };
    assert_eq!(["{y=2}", "{y=2,x=[1,3]}", "{y=2,x=[1,2.5]}", "{y=2,x=[0.5,2.5]}"].map(cut), [0, 0, 1, 2]);
}

#[test]
fn each_cell_gets_exactly_one_material() {
    let case = layers().case();
    let two = |first: &str, second: &str| format!("material=[{{region={first},{STEEL}}},{{region={second},{STEEL}}}]");
    for settings in [two("1", "'fill'"), two("{y=[0,1]}", "[2,{y=[1,2]}]")] {
        for (cell, id) in case.load(&settings).mesh.cells.iter().zip(0..) {
            let is_upper = cell.corners.iter().any(|corner| corner[1] > 1.0);
            assert_eq!((cell.id, cell.material, cell.region), (id, is_upper.into(), 1 + i64::from(is_upper)));
        }
    }
    case.refuses(&two("'clay'", "'all'"), &["material.1.region", "\"all\"", "8 cells with material.0", "y = 0 to 1"]);
    case.refuses("material.0.region=clay", &["no material", "8 cells in region \"fill\"", "y = 1 to 2"]);
    case.refuses("material.0.region=seam", &["not a group of cells", "\"clay\""]);
}

#[test]
fn loads_and_supports_need_entities_that_suit_them() {
    let case = layers().case();
    case.refuses("load.1={boundary='tip',traction=[0,1]}", &["load.1.boundary", "needs edges", "1 point", "`force`"]);
    case.refuses("load.1={boundary='clay',pressure=1}", &["needs edges", "8 cells"]);
    case.refuses("load.1={boundary='seam',pressure=1}", &["inside the body", "y = 1"]);
    case.refuses("load.1={boundary='clay',force=[0,1]}", &["`gravity`"]);
    case.refuses("load.1={boundary=['tip','Top'],force=[0,1]}", &["1 point", "4 edges"]);
    case.refuses("support.1={boundary='tip',fix='normal'}", &["support.1.boundary", "needs edges"]);
    let loaded = case.load("support.0.boundary=clay;load.1={boundary='seam',traction=[1,0]};accept=idle_load");
    assert_eq!([Role::Support(0), Role::Load(0), Role::Load(1)].map(|role| tagged(&loaded, role).len()), [8, 0, 4]);
}

#[test]
fn the_kind_and_the_vectors_must_fit_the_dimension() {
    let (flat, solid) = (layers().case(), Specimen::grid(&[1, 1, 1]).case());
    flat.refuses("model={}", &["model.kind", "2D", "plane_strain"]);
    flat.refuses("model.kind=solid", &["needs a 3D mesh"]);
    flat.refuses("load.0.gravity=[0,5,0]", &["load.0.gravity", "length 3", "decimal comma"]);
    flat.refuses("support.0.fix=[x,y,z]", &["support.0.fix", "no z"]);
    solid.refuses("model.kind=plane_stress", &["needs a 2D mesh"]);
    solid.refuses("load.0.gravity=[0,-1]", &["length 2", "3D"]);
    assert_eq!(solid.load("model={}").model.kind, Kind::Solid);
}

#[test]
fn a_mesh_in_another_plane_is_addressed_in_its_own_axes() {
    let case = layers().mapped(|[x, y, _]| [7.0, x, y]).case();
    let held = "support=[{boundary={y=0},fix=['y']},{boundary={z=0},fix=['z']}]";
    for gravity in ["[1,-2]", "[0,1,-2]"] {
        let loaded = case.load(&format!("{held};load.0.gravity={gravity}"));
        assert_eq!(loaded.model.loads[0].action, Action::Gravity([1.0, -2.0, 0.0]));
        assert_eq!(loaded.model.supports, [[true, false, false], [false, true, false]].map(Fix::Components));
        assert_eq!(tagged(&loaded, Role::Support(1)).len(), 4);
        assert!(case.report(&format!("{held};load.0.gravity={gravity}")).contains("y = 0 to 4, z = 0 to 2"));
    }
    case.refuses("", &["yz plane", "use y or z"]);
    case.refuses(&format!("{held};load.0.gravity=[1,0,0]"), &["x component must be 0"]);
    case.refuses("support.0={boundary={y=0},fix='y'}", &["translation along z"]);
}

#[test]
fn a_negative_radius_is_refused_unless_it_is_rounding() {
    let shifted = |by: f64| layers().mapped(|[x, y, z]| [x + by, y, z]).case();
    let loaded = shifted(-1e-12).load("model.kind=axisymmetric");
    assert!(tagged(&loaded, Role::Support(0)).concat().iter().all(|corner| corner[0] == 0.0));
    shifted(-0.01).refuses("model.kind=axisymmetric", &["negative radius at x = -0.01, y = 0 to 2"]);
}

#[test]
fn refinement_follows_a_curved_edge_even_for_linear_elements() {
    let case = layers().case();
    let nodes = "1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0.5 0 0\n5 0.7 0.7 0\n6 0 0.5 0";
    let elements = "$Elements\n1\n1 9 2 1 1 1 2 3 4 5 6\n$EndElements\n";
    case.write("body.msh", &format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n{nodes}\n$EndNodes\n{elements}"));
    assert!(case.load("").mesh.cells[0].midpoints.is_some());
    let cells = case.load("model.order=1;mesh.refine=1;analysis.adapt=false").mesh.cells;
    assert!(cells.iter().all(|cell| cell.midpoints.is_none()));
    assert!(cells.iter().any(|cell| cell.corners.contains(&[0.7, 0.7, 0.0])));
}
