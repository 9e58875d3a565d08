//! The XML that tells a viewer what the HDF5 files hold. It keeps to what XDMF 2 and 3 read alike.

use model::record::Place;
use serde::{Deserialize, Serialize};

pub const HEAD: &str = "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n";
pub const FOOT: &str = "</Domain>\n</Xdmf>\n";
pub const SERIES_HEAD: &str = "<Grid Name=\"path\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
pub const SERIES_FOOT: &str = "</Grid>\n";

/// Steps that share a mesh file and have the same fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub mesh_file: String,
    pub nodes: u64,
    pub cells: u64,
    pub nodes_per_cell: usize,
    /// Name, place and components.
    pub fields: Vec<(String, Place, usize)>,
}

impl Layout {
    /// The grid whose fields are in `file`.
    pub fn grid(&self, file: &str, time: Option<f64>) -> String {
        let Self { mesh_file, nodes, cells, nodes_per_cell, fields } = self;
        let topology = match nodes_per_cell {
            3 => "Triangle",
            6 => "Triangle_6",
            4 => "Tetrahedron",
            _ => "Tetrahedron_10",
        };
        let connectivity = data_item(mesh_file, "connectivity", "Int", *cells, *nodes_per_cell);
        let points = data_item(mesh_file, "points", "Float", *nodes, 3);
        let mut xml = String::from("<Grid Name=\"body\" GridType=\"Uniform\">\n");
        xml.extend(time.map(|time| format!(" <Time Value=\"{time:?}\"/>\n")));
        xml +=
            &format!(" <Topology TopologyType=\"{topology}\" NumberOfElements=\"{cells}\">{connectivity}</Topology>\n");
        xml += &format!(" <Geometry GeometryType=\"XYZ\">{points}</Geometry>\n");
        xml.extend(fields.iter().map(|(name, at, components)| self.attribute(file, name, "Float", *at, *components)));
        xml.extend(["region", "rank"].map(|name| self.attribute(mesh_file, name, "Int", Place::Cell, 1)));
        xml + "</Grid>\n"
    }

    fn attribute(&self, file: &str, name: &str, number: &str, at: Place, components: usize) -> String {
        let (centre, rows) = if at == Place::Node { ("Node", self.nodes) } else { ("Cell", self.cells) };
        // Nine components, because the two readers order `Tensor6` differently.
        let kind = match components {
            1 => "Scalar",
            3 => "Vector",
            _ => "Tensor",
        };
        let data = data_item(file, name, number, rows, components);
        format!(" <Attribute Name=\"{name}\" AttributeType=\"{kind}\" Center=\"{centre}\">{data}</Attribute>\n")
    }
}

fn data_item(file: &str, dataset: &str, number: &str, rows: u64, width: usize) -> String {
    format!(
        "<DataItem Dimensions=\"{rows} {width}\" NumberType=\"{number}\" Precision=\"8\" Format=\"HDF\">\
         {file}:/{dataset}</DataItem>"
    )
}
