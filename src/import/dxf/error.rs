//! Why a DXF file does not give a body. Places are in the file's own coordinates.

use std::io;

use thiserror::Error;

pub const MAX_BYTES: u64 = 100 << 20;
/// Entities and edges, once the blocks are expanded.
pub const MAX_PARTS: usize = 1_000_000;
pub const MAX_NESTING: usize = 32;
/// On the layers that are read. Each may cross all others.
pub const MAX_EDGES: usize = 10_000;
pub const MAX_VERTICES: usize = 20_000;
/// Of those that name a region. Each is sought in all faces.
pub const MAX_TEXTS: usize = 2000;

pub type Place = String;
/// In quotes, with commas between them.
pub type Names = String;

const ALONE: &str = "save the section alone, as with WBLOCK";

#[derive(Debug, Error)]
pub enum DxfError {
    #[error("cannot read the drawing: {0}; check the path")]
    Io(#[from] io::Error),
    #[error("this is a DWG file, which cannot be read; save it as DXF in the CAD program, with SAVEAS or DXFOUT")]
    Dwg,
    #[error("this is not a DXF file; save the drawing as DXF, or name a mesh under [mesh]")]
    NotDxf,
    #[error("the file is larger than {} MiB; {ALONE}", MAX_BYTES >> 20)]
    TooLarge,
    #[error("{0}: {1}; the file is damaged, so save it again")]
    Damaged(Place, String),
    #[error("the file ends before its entities do; it is cut off, so copy or save it again")]
    CutOff,
    #[error("{0}; {ALONE}")]
    Refused(cadkit_core::Error),
    #[error("with its blocks expanded the drawing has over {MAX_PARTS} entities and edges; {ALONE}")]
    TooManyParts,
    #[error("the block {0:?} holds itself, or lies over {MAX_NESTING} blocks deep; explode it")]
    TooDeep(String),
    #[error("the layers have over {MAX_EDGES} edges, the most being on {0}; pick fewer with geometry.layers")]
    TooManyEdges(Names),
    #[error("the edges end or cross at over {MAX_VERTICES} points; pick fewer layers with geometry.layers")]
    TooManyVertices,
    #[error("over {MAX_TEXTS} texts name a region; leave one in each face")]
    TooManyTexts,
    #[error("the regions and lines have {0} points, and the limit is {1}; thin them out, or pick fewer layers")]
    TooManyPoints(usize, usize),
    #[error("the edges near {0} are too close to be told apart; make them meet, or move them apart")]
    Crowded(Place),
    #[error("geometry.layers: nothing is drawn on a layer {name:?}{advice} The layers are {all}")]
    NoLayer { name: String, advice: String, all: Names },
    #[error("the layer {0:?}, which the job names, is {1}; list it in geometry.layers")]
    NotRead(String, &'static str),
    #[error(
        "the layers that are read have no lines, polylines or arcs in the model space; draw the section there, and not \
         in a layout"
    )]
    Empty,
    #[error("{0}")]
    Open(String),
    #[error("{key} names {name:?}, but no face has that text in it or is enclosed on such a layer{advice}")]
    NoFace { key: String, name: String, advice: String },
    #[error("geometry.holes: the point {0:?} lies in no face; give one inside the hole, in the job's units")]
    IdleHole([f64; 2]),
    #[error("the texts {0:?} at {1} and {2:?} at {3} lie in one face; {4}")]
    TwoTexts(String, Place, String, Place, String),
    #[error("the face at {0} is enclosed alike on the layers {1:?} and {2:?}; delete one outline, or put a text in it")]
    TwoLayers(Place, String, String),
    #[error(
        "the outline at {0} on the layer {1:?} has no area, or is thinner than 1e-4 of the drawing; delete it, or write \
         it as a [[geometry.region]] or an [[interface]]"
    )]
    NoArea(Place, String),
    #[error(
        "the face at {place}, which lies on {layers}, has no material{texts}; name its layer or a text in it as a \
         material's region, list it in geometry.holes as {point:?}, or leave out a layer that is no part of the body \
         with geometry.layers. Those read are {all}"
    )]
    NoMaterial { place: Place, layers: Names, texts: String, point: [f64; 2], all: Names },
    #[error("geometry.holes leaves no body; list fewer")]
    NoBody,
}

/// Names are quoted and escaped, so that they stay on one line.
pub fn names<'a>(all: impl IntoIterator<Item = &'a str>) -> Names {
    const MOST: usize = 40;
    let mut all = all.into_iter();
    let mut listed = Vec::from_iter(all.by_ref().take(MOST).map(|name| format!("{name:?}")));
    listed.extend(Some(all.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")));
    listed.join(", ")
}

pub fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    job::nearest(name, known).map_or(".".into(), |near| format!("; did you mean {near:?}?"))
}
