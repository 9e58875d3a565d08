//! The fields as VTK reads them. `LIMITLOAD_PYTHON` names another Python than the one that `tests/run` sets up.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;

use super::checkout;

/// Each field has a row per node or cell. VTK adds `points` at the nodes, and `Area` and `Volume` in the cells.
#[derive(Debug, Deserialize, PartialEq)]
pub struct Step {
    pub time: f64,
    pub nodes: BTreeMap<String, Vec<Vec<f64>>>,
    pub cells: BTreeMap<String, Vec<Vec<f64>>>,
}

impl Step {
    /// Of a scalar field in the cells, over their areas or volumes.
    pub fn integral(&self, name: &str) -> f64 {
        let sizes = self.cells["Area"].iter().zip(&self.cells["Volume"]).map(|(area, volume)| area[0] + volume[0]);
        sizes.zip(&self.cells[name]).map(|(size, value)| size * value[0]).sum()
    }

    /// The greatest length of a vector field at the nodes.
    pub fn longest(&self, name: &str) -> f64 {
        self.nodes[name].iter().map(|vector| vector[0].hypot(vector[1]).hypot(vector[2])).fold(0.0, f64::max)
    }
}

pub fn read_fields(file: &Path) -> Vec<Step> {
    let python = std::env::var_os("LIMITLOAD_PYTHON").unwrap_or(checkout("target/test-python/bin/python").into());
    let read = Command::new(python).arg(checkout("tests/common/read_fields.py")).arg(file).output();
    let read = read.expect("a Python with VTK should be there; tests/run sets it up");
    let complaints = String::from_utf8_lossy(&read.stderr);
    assert!(read.status.success() && complaints.is_empty(), "VTK on {}: {complaints}", file.display());
    serde_json::from_slice(&read.stdout).unwrap()
}
