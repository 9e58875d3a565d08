//! The keys of each section.

use std::sync::LazyLock;

use super::{members, strength};

pub const TOP: [&str; 2] = ["format", "accept"];
pub const GEOMETRY: [&str; 8] = ["region", "line", "extrude", "revolve", "file", "layers", "scale", "holes"];
pub const TERRAIN: [&str; 5] = ["base", "outline", "layer", "points", "least_bank"];
pub const SUPPORT: [&str; 4] = ["boundary", "fix", "member", "at"];
pub const LOAD: [&str; 12] = [
    "name", "boundary", "traction", "pressure", "force", "gravity", "spin", "scaled", "rigid", "moment", "member", "at",
];
pub const WATER: [&str; 6] = ["unit_weight", "table", "seepage_face", "head", "dry", "flooded"];
pub const RIGID: [&str; 4] = ["name", "boundary", "fix", "centre"];
pub const INTERFACE: [&str; 7] =
    ["boundary", "cohesion", "friction_angle", "tensile_strength", "dilation_angle", "tight", "reduce"];
const ANALYSIS: [&str; 8] = ["type", "tolerance", "bounds", "gap", "accuracy", "adapt", "max_cells", "path"];
pub const CONTINUATION: [&str; 3] = ["alphas", "schedule", "zetas"];
pub static MATERIAL: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let own = ["region", "criterion", "young", "poisson", "unit_weight", "saturated_unit_weight", "ru", "permeability"];
    [&own[..], &["density", "thickness", "reduce", "tensile_strength"], strength::KEYS].concat()
});

pub fn sections() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    let of_model: [(_, &[_]); 10] = [
        ("mesh", &["file", "facets", "refine", "left_out"]),
        ("geometry", &GEOMETRY),
        ("terrain", &TERRAIN),
        ("model", &["kind", "order", "up"]),
        ("material", &MATERIAL),
        ("support", &SUPPORT),
        ("load", &LOAD),
        ("water", &WATER),
        ("rigid", &RIGID),
        ("interface", &INTERFACE),
    ];
    let of_run: [(_, &[_]); 5] = [
        ("analysis", &ANALYSIS),
        ("continuation", &CONTINUATION),
        ("solver", &["subdomains", "interface", "method"]),
        ("run", &["time_limit"]),
        ("output", &["fields", "cuts"]),
    ];
    of_model.into_iter().chain(members::SECTIONS.iter().map(|own| (own.0, own.1))).chain(of_run)
}

/// Where a key that is out of place belongs, in words.
pub fn home_of(key: &str) -> Option<String> {
    if TOP.contains(&key) {
        return Some("before the first section".into());
    }
    let homes: Vec<_> = sections().filter(|(_, keys)| keys.contains(&key)).map(|(name, _)| name).collect();
    (!homes.is_empty()).then(|| format!("in the section `{}`", homes.join("` or `")))
}
