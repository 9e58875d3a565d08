use job::Selector;

use super::*;
use crate::init::{job_for, template};

#[test]
fn the_printed_job_passes_every_check_with_no_groups() {
    let upright = Specimen::grid(&[3, 2]).mapped(|[x, y, _]| [x / 3.0, 0.0, y / 7.0 - 1e3]);
    let on_a_corner = Specimen::grid(&[2, 2, 2]).mapped(|[x, y, z]| [x, y, z + x / 3.0 + y / 7.0]);
    for specimen in [Specimen::grid(&[3, 2]), upright, on_a_corner, Specimen::grid(&[1, 2, 1])] {
        let case = specimen.case();
        let text = job_for(&case.0.path().join("body.msh")).unwrap();
        case.write("job.toml", &text);
        assert_eq!(case.load("").cells, specimen.cells.len() as u64);
        let keys = ["[[", "[run", "boundary", "fix", "traction", "scaled", "bounds", "gap", "time_limit"];
        case.write("job.toml", &keys.iter().fold(text, |text, key| text.replace(&format!("# {key}"), key)));
        let model = case.load("").model;
        assert_eq!((model.supports.len(), model.loads.len()), (2, 2));
    }
}

#[test]
fn groups_are_listed_and_their_names_stay_text() {
    let case = Specimen::grid(&[3, 2]).group("left", 5, 1, |p| p[0] == 0.0).case();
    let mut mesh = crate::read::read(&case.job("").mesh.file, None).unwrap();
    assert!(template("body.msh", &mesh).contains("#   \"left\" (tag 5)  2 edges, x = 0, y = 0 to 2\n"));
    let name = "=a\"b\\c, <&>\r\n[mesh]\u{7f}\u{85}é'";
    mesh.groups[0].name = Some(name.into());
    let text = template("body.msh", &mesh);
    case.write("job.toml", &text.replace("# [[support]]\n# boundary", "[[support]]\nboundary").replace("# fix", "fix"));
    assert_eq!(case.job("").supports[1].boundary.0, [Selector::Name(name.into())]);
}
