//! `init` for a survey: a commented job to start from.

use std::path::Path;

use base::digits::{rounded, short};
use base::failure::Failure;
use job::FORMAT;
use toml_writer::ToTomlValue;

use super::error::Fault;
use super::surface::{self, Surface};

const ENDINGS: [&str; 7] = ["asc", "agr", "grd", "xyz", "csv", "tsv", "pts"];

/// `None` unless the file's name says that it is a survey, or leaves that to rows that it has.
pub fn job_for(file: &Path, name: &str) -> Option<Result<String, Failure>> {
    let has_ending = |endings: &[&str]| {
        endings.iter().any(|own| file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(own)))
    };
    (has_ending(&ENDINGS) || has_ending(&["txt", "dat"])).then_some(())?;
    let surface = surface::read(file, false).and_then(Surface::new);
    let job = surface.and_then(|surface| text(name, &surface));
    (job.is_ok() || has_ending(&ENDINGS)).then(|| job.map_err(|fault| Failure::Input(format!("{name}{fault}"))))
}

fn text(name: &str, ground: &Surface) -> Result<String, Fault> {
    let (outline, [low, high]) = (ground.outline()?, ground.bounds());
    // A slip seldom goes deeper under its toe than the slope is high.
    let depth = (high[2] - low[2]).max(0.05 * outline.size());
    let (base, second) = (rounded(low[2] - depth, depth, 2), rounded(low[2] - 0.5 * depth, depth, 2));
    let corners =
        Vec::from_iter(outline.corners.iter().map(|own| format!("[{}, {}]", short(own[0], 12), short(own[1], 12))));
    let (corners, file, [lowest, highest]) =
        (corners.join(", "), name.to_toml_value(), [low, high].map(|own| short(own[2], 7)));
    Ok(format!(
        r#"# A job for limitload-mpi. The base and the material are placeholders: replace them with yours,
# then run `limitload-mpi JOB --check`. Use any consistent units. Angles are in degrees.
#
# The ground lies between the levels {lowest} and {highest}.
format = {FORMAT}

[terrain]  # a solid with z up, and the groups "ground", "sides" and "base"
base = {base}
# outline = [{corners}]  # in plan

[[terrain.layer]]  # from the top down
name = "soil"
top = {file}  # relative to this file

# [[terrain.layer]]  # it needs a material too
# name = "rock"
# top = {second}  # a level, a grid or a list of points

[[material]]
region = "soil"
criterion = "mohr_coulomb"
cohesion = 10
friction_angle = 25
unit_weight = 20

# [water]
# unit_weight = 9.81
# table = "water.asc"

[[support]]
boundary = "base"
fix = ["x", "y", "z"]

[[support]]
boundary = "sides"
fix = "normal"

[[load]]
gravity = [0, 0, -1]  # times unit_weight

[analysis]
type = "strength_reduction"  # for the factor of safety
accuracy = 0.02  # of the estimate, with the simplification of the surveys counted
"#
    ))
}
