//! Cell attributes of whole numbers, as groups.

use std::collections::BTreeMap;
use std::ops::Range;

use mesh::build::{Content, RawGroup, RawMesh};
use rustc_hash::FxHashMap;
use tracing::info;

/// An attribute with more values numbers the cells rather than tags them.
const MAX_VALUES: usize = 10_000;
/// Beyond this a real is no exact whole number. FEniCS marks untagged entities with the largest `size_t`.
const MAX_TAG: f64 = 9e15;
/// meshio's names for the groups and the entities of a Gmsh mesh.
const PHYSICAL: &str = "gmsh:physical";
const GEOMETRICAL: &str = "gmsh:geometrical";

#[derive(Default)]
pub struct Tags {
    /// By dimension and value, and then by the attribute's name.
    elements: BTreeMap<(usize, i64), BTreeMap<String, Vec<u32>>>,
    pub members: usize,
}

impl Tags {
    pub fn add(&mut self, raw: &RawMesh, name: &str, elements: Range<u32>, values: &[f64]) {
        if name == GEOMETRICAL || values.len() != elements.len() || values.iter().any(|value| value.fract() != 0.0) {
            return;
        }
        let mut groups: FxHashMap<(usize, i64), Vec<u32>> = FxHashMap::default();
        let is_tag = |value: f64| value.abs() < MAX_TAG && !(name == PHYSICAL && value == 0.0);
        for (element, &value) in elements.zip(values).filter(|(_, value)| is_tag(**value)) {
            groups.entry((raw.element(element).shape.dim(), value as i64)).or_default().push(element);
            if groups.len() > MAX_VALUES {
                return info!("the attribute {name:?} has over {MAX_VALUES} values, so it makes no groups");
            }
        }
        self.members += values.len();
        for (key, members) in groups {
            self.elements.entry(key).or_default().entry(name.to_owned()).or_default().extend(members);
        }
    }

    /// Each is named `attribute:value`. It has the value as its tag unless another attribute has that value too.
    pub fn into_groups(self) -> Vec<RawGroup> {
        let has_physical = self.elements.values().any(|attributes| attributes.contains_key(PHYSICAL));
        let mut groups = Vec::new();
        for ((_, value), attributes) in self.elements {
            let is_alone = attributes.len() == 1;
            for (name, elements) in attributes {
                let tag = if has_physical { name == PHYSICAL } else { is_alone }.then_some(value);
                groups.push(RawGroup::new(Some(format!("{name}:{value}")), tag, Content::Elements(elements)));
            }
        }
        groups
    }
}
