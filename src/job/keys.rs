//! The keys of each section.

pub const TOP: [&str; 2] = ["format", "accept"];
pub const GEOMETRY: [&str; 3] = ["region", "line", "extrude"];
pub const SUPPORT: [&str; 2] = ["boundary", "fix"];
pub const LOAD: [&str; 8] = ["boundary", "traction", "pressure", "force", "gravity", "scaled", "rigid", "moment"];
pub const WATER: [&str; 6] = ["unit_weight", "table", "seepage_face", "head", "dry", "flooded"];
pub const RIGID: [&str; 4] = ["name", "boundary", "fix", "centre"];
pub const INTERFACE: [&str; 7] =
    ["boundary", "cohesion", "friction_angle", "tensile_strength", "dilation_angle", "tight", "reduce"];
pub const REINFORCEMENT: [&str; 2] = ["boundary", "tensile_strength"];
const ANALYSIS: [&str; 8] = ["type", "tolerance", "bounds", "gap", "accuracy", "adapt", "max_cells", "path"];
pub const CONTINUATION: [&str; 3] = ["alphas", "schedule", "zetas"];
/// Where the keys that depend on the criterion start in [`MATERIAL`].
pub const FIRST_OF_CRITERIA: usize = 10;
#[rustfmt::skip]
pub const MATERIAL: [&str; 20] = [
    "region", "criterion", "young", "poisson", "unit_weight", "saturated_unit_weight", "ru", "permeability", "reduce",
    "tensile_strength",
    "gamma", "yield_stress", "cohesion", "friction_angle", "dilation_angle", "davis", "compressive_strength", "gsi",
    "mi", "disturbance",
];

pub const SECTIONS: [(&str, &[&str]); 15] = [
    ("mesh", &["file", "facets", "refine", "left_out"]),
    ("geometry", &GEOMETRY),
    ("model", &["kind", "order", "up"]),
    ("material", &MATERIAL),
    ("support", &SUPPORT),
    ("load", &LOAD),
    ("water", &WATER),
    ("rigid", &RIGID),
    ("interface", &INTERFACE),
    ("reinforcement", &REINFORCEMENT),
    ("analysis", &ANALYSIS),
    ("continuation", &CONTINUATION),
    ("solver", &["subdomains", "interface", "method"]),
    ("run", &["time_limit"]),
    ("output", &["fields"]),
];

/// Where a key that is out of place belongs, in words.
pub fn home_of(key: &str) -> Option<String> {
    if TOP.contains(&key) {
        return Some("before the first section".into());
    }
    let homes: Vec<_> = SECTIONS.iter().filter(|(_, keys)| keys.contains(&key)).map(|(name, _)| *name).collect();
    (!homes.is_empty()).then(|| format!("in the section `{}`", homes.join("` or `")))
}
