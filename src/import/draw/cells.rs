//! The elements and groups of a tiled figure, in the plane or extruded.

use mesh::build::{Content, RawGroup, RawMesh, Shape};
use mesh::vector::measure;
use mesh::{Caveat, Misfit};

use super::figure::{Figure, links};
use super::tiling::Tiling;

/// The section does not change along z, so a layer is this many times as thick as an edge is long.
const STRETCH: f64 = 2.0;
const MOST_LAYERS: f64 = 40.0;
/// Within this share of the length along z two levels are one.
const SAME_LEVEL: f64 = 5e-7;

/// The values of z at which a solid has vertices: to suit the section's longest `edge`, and those of `wanted`.
pub fn levels(length: f64, edge: f64, wanted: impl Iterator<Item = f64>) -> Vec<f64> {
    let (spacing, noise) = ((STRETCH * edge).max(length / MOST_LAYERS), SAME_LEVEL * length);
    let mut fixed: Vec<f64> = wanted.filter(|&z| z > noise && z < length - noise).chain([0.0, length]).collect();
    fixed.sort_by(f64::total_cmp);
    fixed.dedup_by(|later, earlier| *later - *earlier <= noise);
    let divided = fixed.windows(2).flat_map(|ends| {
        let count = ((ends[1] - ends[0]) / spacing).round().max(1.0);
        (0..count as usize).map(move |layer| ends[0] + (ends[1] - ends[0]) * layer as f64 / count)
    });
    divided.chain([length]).collect()
}

/// A plane mesh has one level.
pub fn raw_mesh(figure: &Figure, tiling: &Tiling, levels: &[f64]) -> RawMesh {
    let mut sweep = Sweep { raw: RawMesh::default(), stride: tiling.points.len(), layers: levels.len() - 1 };
    for &z in levels {
        for [x, y] in tiling.points.iter().map(|&point| figure.written(point)) {
            sweep.raw.add_node(sweep.raw.points.len() as u64 + 1, [x, y, z]);
        }
    }
    let regions = &figure.drawing.regions;
    let mut members = vec![Vec::new(); regions.len() + figure.drawing.lines.len()];
    for triangle in &tiling.triangles {
        let Some(region) = triangle.region else { continue };
        members[region].extend(sweep.add(&triangle.corners));
        for edge in triangle.edges() {
            if let Some(&hole) = tiling.beside(edge)[1].within.last().filter(|&&beyond| regions[beyond].is_hole) {
                members[hole].extend(sweep.add(&edge));
            }
        }
    }
    for (chain, members) in figure.chains.iter().zip(&mut members).skip(regions.len()) {
        members.extend(links(chain).filter(|&edge| tiling.is_on_body(edge)).flat_map(|edge| sweep.add(&edge)));
    }
    let line_names = figure.drawing.lines.iter().map(|line| Some(&line.name));
    let mut groups: Vec<(&String, Vec<u32>)> = Vec::new();
    for (name, elements) in regions.iter().map(|region| region.name.as_ref()).chain(line_names).zip(members) {
        match groups.iter_mut().find(|group| Some(group.0) == name) {
            Some(namesake) => namesake.1.extend(elements),
            None => groups.extend(name.map(|name| (name, elements))),
        }
    }
    let overhang = |(chain, line): (&Vec<usize>, _)| {
        let place = figure.place(figure.segment(links(chain).find(|&edge| !tiling.is_on_body(edge))?).at(0.5));
        let text = format!("runs outside the body at {place}, where nothing acts on it; draw it on the outline");
        Some((line, Caveat { text, misfit: Misfit::Overhang }))
    };
    let overhangs =
        Vec::from_iter(figure.chains[regions.len()..].iter().zip(&figure.drawing.lines).filter_map(overhang));
    let group = |(name, elements): (&String, _)| RawGroup {
        caveats: overhangs.iter().filter(|own| own.0.name == *name).map(|own| own.1.clone()).collect(),
        ..RawGroup::new(Some(name.clone()), None, Content::Elements(elements))
    };
    sweep.raw.groups = groups.into_iter().map(group).collect();
    sweep.raw
}

/// The links of the lines that lie outside the body, in the job's coordinates.
pub fn overhangs(figure: &Figure, tiling: &Tiling) -> Vec<(String, [mesh::Point; 2])> {
    let written = |vertex: usize| figure.written(figure.points[vertex]);
    let lines = figure.chains[figure.drawing.regions.len()..].iter().zip(&figure.drawing.lines);
    let links = lines.flat_map(|(chain, line)| links(chain).map(move |ends| (line, ends)));
    let outside = links.filter(|own| !tiling.is_on_body(own.1));
    outside.map(|(line, ends)| (line.name.clone(), ends.map(written).map(|[x, y]| [x, y, 0.0]))).collect()
}

struct Sweep {
    raw: RawMesh,
    /// The number of nodes on each level.
    stride: usize,
    layers: usize,
}

impl Sweep {
    /// Adds an edge or a triangle, or the simplices of its prisms. The vertices rise one after another in the order of
    /// their numbers, so two prisms cut the side between them alike.
    fn add(&mut self, vertices: &[usize]) -> Vec<u32> {
        if self.layers == 0 {
            return vec![self.add_simplex(vertices.to_vec())];
        }
        let (mut sorted, mut elements) = (vertices.to_vec(), Vec::new());
        sorted.sort_unstable();
        for layer in 0..self.layers {
            let [floor, ceiling] = [layer, layer + 1].map(|level| level * self.stride);
            for rising in 0..sorted.len() {
                let risen = sorted[..=rising].iter().map(|vertex| ceiling + vertex);
                elements.push(
                    self.add_simplex(sorted[rising..].iter().map(|vertex| floor + vertex).chain(risen).collect()),
                );
            }
        }
        elements
    }

    fn add_simplex(&mut self, mut nodes: Vec<usize>) -> u32 {
        if nodes.len() == 4 && measure(3, std::array::from_fn(|corner| self.raw.points[nodes[corner]])) < 0.0 {
            nodes.swap(0, 1);
        }
        let shape = [Shape::Line, Shape::Triangle, Shape::Tetrahedron][nodes.len() - 2];
        self.raw.add_element(u64::from(self.raw.element_count()) + 1, shape, nodes.into_iter().map(|node| node as u32))
    }
}
