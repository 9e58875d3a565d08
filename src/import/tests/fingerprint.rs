use model::Fingerprint;

use super::*;

const LOADED: &str = "load.0.scaled=true;load.1={boundary={y=1},pressure=2,scaled=false}";

fn bar() -> Specimen {
    Specimen::grid(&[2, 1]).group("left", 1, 1, |p| p[0] == 0.0)
}

#[test]
fn a_stored_fingerprint_of_format_1_still_matches() {
    let now = bar().case().load(LOADED).fingerprint;
    let stored: Fingerprint = serde_json::from_str(include_str!("fingerprint-1.json")).unwrap();
    assert_eq!(now, stored);
}

#[test]
fn a_stored_fingerprint_of_ground_matches_once_the_job_says_the_same() {
    let stored: Fingerprint = serde_json::from_str(include_str!("fingerprint-ground.json")).unwrap();
    let changes = |settings: &[&str]| {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/tiny/structures.toml");
        let job = job::read(path.as_ref(), &Vec::from_iter(settings.iter().map(|&own| own.to_owned()))).unwrap();
        crate::load(&Comm::solo(), &job).unwrap().fingerprint.changes_from(&stored)
    };
    let [glued, lake] = ["interface.0.tensile_strength=inf", "water.flooded=[{x=0},{x=1}]"];
    assert_eq!(changes(&[glued, lake]), [""; 0]);
    assert!(matches!(&changes(&[lake])[..], [only] if only.starts_with("interface.0")));
    assert!(matches!(&changes(&[glued, "water.dry=[{x=0},{x=1}]"])[..], [only] if only.starts_with("water.dry")));
}

#[test]
fn what_leaves_the_physics_alone_changes_nothing() {
    let case = bar().case();
    let earlier = case.load("").fingerprint;
    case.write("copy.msh", &bar().gmsh().replace('\n', "\r\n"));
    let settings = "mesh.file=copy.msh;support.0.boundary=left;analysis.tolerance=1e-6;solver.subdomains=4;\
                    run.time_limit=5;load.0.gravity=[-0.0,-1]";
    assert_eq!(case.load(settings).fingerprint.changes_from(&earlier), [""; 0]);
}

#[test]
fn each_change_is_named() {
    let case = bar().case();
    let earlier = case.load(LOADED).fingerprint;
    let changes = |setting: &str| case.load(&format!("{LOADED};{setting}")).fingerprint.changes_from(&earlier);
    assert_eq!(changes("material.0.yield_stress=1.5"), ["material.0.yield_stress: 1 -> 1.5"]);
    assert_eq!(changes("material.0.criterion=tresca"), ["material.0.criterion: von_mises -> tresca"]);
    assert_eq!(changes("mesh.refine=1;model.order=1"), ["mesh.refine: 0 -> 1", "model.order: 2 -> 1"]);
    assert_eq!(changes("model.kind=plane_stress"), ["model.kind: plane_strain -> plane_stress"]);
    assert_eq!(changes("analysis.type=strength_reduction"), ["analysis.type: limit_load -> strength_reduction"]);
    assert_eq!(changes("load.0.gravity.0=0.1"), ["load.0.gravity: [0, -1] -> [0.1, -1]"]);
    assert_eq!(changes("load.1.scaled=true"), ["load.1.scaled: false -> true"]);
    assert_eq!(changes("load.1.boundary.y=0"), ["load.1.boundary"]);
    assert_eq!(changes("support.1={boundary={y=0},fix='normal'}"), ["support.1.fix: none -> normal"]);
    let stretched = bar().mapped(|[x, y, z]| [x * (1.0 + 1e-12), y, z]).case();
    assert_eq!(stretched.load(LOADED).fingerprint.changes_from(&earlier), ["the mesh"]);
}
