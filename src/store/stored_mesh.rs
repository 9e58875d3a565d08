//! A mesh in a store: plain datasets with a row per cell, which `docs/results.md` describes.

use mesh::{Cell, LocalMesh, Point, Role, Tag, Wetness, edges};
use partition::Comm;

use super::arrays::{Array, Span, Values};
use super::checksum::hash;
use super::h5::{cause, even_share, read_rows, read_text, shape};

/// A tag is its corner bits, its role and the role's index. Role 0 fills the unused places of a row.
const TAG_WIDTH: usize = 3;
/// From role 1 on.
const ROLES: [fn(u32) -> Role; 8] = [
    Role::Support,
    Role::Load,
    Role::Rigid,
    Role::Interface,
    Role::Member,
    Role::Head,
    |_| Role::SeepageFace,
    |_| Role::Pond,
];
/// The pore and the standing pressure at four corners, and 1 in a saturated cell. All are NaN in a dry one.
const WATER_WIDTH: usize = 9;

/// One rank's rows.
pub struct MeshColumns {
    name: String,
    checksum_name: String,
    span: Span,
    dim: usize,
    /// Of `midpoints`: zero if no cell is curved.
    midpoint_width: usize,
    tag_width: usize,
    /// Zero if all cells are dry.
    water_width: usize,
    ids: Vec<u64>,
    vertices: Vec<u64>,
    corners: Vec<f64>,
    /// NaN in a straight cell.
    midpoints: Vec<f64>,
    material: Vec<u64>,
    region: Vec<i64>,
    tags: Vec<u64>,
    water: Vec<f64>,
    checksum: String,
}

impl MeshColumns {
    /// # Collective
    pub fn new(comm: &Comm, name: &str, mesh: &LocalMesh) -> Self {
        let LocalMesh { dim, cells } = mesh;
        let is_curved = comm.any(cells.iter().any(|cell| cell.midpoints.is_some()));
        let midpoint_count = if is_curved { edges(*dim).len() } else { 0 };
        let most_tags = comm.largest(cells.iter().map(|cell| cell.tags.len() as u64).max().unwrap_or(0)) as usize;
        let midpoints = |cell: &Cell| cell.midpoints.as_deref().copied().unwrap_or([[f64::NAN; 3]; 6]);
        let tags = |cell: &Cell, place: usize| cell.tags.get(place).map_or([0; TAG_WIDTH], encode);
        let water_width = if comm.any(cells.iter().any(|cell| cell.water.is_some())) { WATER_WIDTH } else { 0 };
        let water = |cell: &Cell| cell.water.as_deref().map_or([f64::NAN; WATER_WIDTH], encode_water);
        Self {
            water_width,
            water: cells.iter().flat_map(|cell| water(cell).into_iter().take(water_width)).collect(),
            name: name.to_owned(),
            checksum_name: checksum_name(name),
            span: Span::new(comm, cells.len()),
            dim: *dim,
            midpoint_width: 3 * midpoint_count,
            tag_width: TAG_WIDTH * most_tags,
            ids: cells.iter().map(|cell| cell.id).collect(),
            vertices: cells.iter().flat_map(|cell| &cell.vertices[..=*dim]).copied().collect(),
            corners: cells.iter().flat_map(|cell| cell.corners[..=*dim].as_flattened()).copied().collect(),
            midpoints: cells
                .iter()
                .flat_map(|cell| midpoints(cell).into_iter().take(midpoint_count))
                .flatten()
                .collect(),
            material: cells.iter().map(|cell| cell.material.into()).collect(),
            region: cells.iter().map(|cell| cell.region).collect(),
            tags: cells.iter().flat_map(|cell| (0..most_tags).flat_map(move |place| tags(cell, place))).collect(),
            checksum: checksum(comm, mesh),
        }
    }

    /// The attribute's name and text.
    pub fn checksum(&self) -> (&str, &str) {
        (&self.checksum_name, &self.checksum)
    }

    pub fn arrays(&self) -> [Array<'_>; 8] {
        let path = |dataset| format!("{}/{dataset}", self.name);
        [
            Array::new(path("ids"), self.span, 1, Values::Unsigned(&self.ids)),
            Array::new(path("vertices"), self.span, self.dim + 1, Values::Unsigned(&self.vertices)),
            Array::new(path("corners"), self.span, 3 * (self.dim + 1), Values::Real(&self.corners)),
            Array::new(path("midpoints"), self.span, self.midpoint_width, Values::Real(&self.midpoints)),
            Array::new(path("material"), self.span, 1, Values::Unsigned(&self.material)),
            Array::new(path("region"), self.span, 1, Values::Signed(&self.region)),
            Array::new(path("tags"), self.span, self.tag_width, Values::Unsigned(&self.tags)),
            Array::new(path("water"), self.span, self.water_width, Values::Real(&self.water)),
        ]
    }
}

/// An even share of the cells, or what is wrong with the file.
/// # Collective
pub fn read(comm: &Comm, file: &hdf5::File, name: &str) -> Result<LocalMesh, String> {
    let share = read_share(comm, file, name).and_then(|mesh| Ok((mesh, read_text(file, &checksum_name(name))?)));
    let (mesh, expected) = comm.agree(share.map_err(|error| format!("in its {name}, {}", cause(&error))))?;
    if checksum(comm, &mesh) == expected { Ok(mesh) } else { Err(format!("its {name} fails the checksum")) }
}

fn read_share(comm: &Comm, file: &hdf5::File, name: &str) -> hdf5::Result<LocalMesh> {
    let path = |dataset| format!("{name}/{dataset}");
    let [total, corner_count] = shape(file, &path("vertices"))?;
    let [_, midpoint_width] = shape(file, &path("midpoints"))?;
    let [_, tag_width] = shape(file, &path("tags"))?;
    if !matches!((corner_count, midpoint_width), (3, 0 | 9) | (4, 0 | 18)) {
        return Err("the cells are neither triangles nor tetrahedra".into());
    }
    let rows = even_share(comm, total);
    let ids: Vec<u64> = read_rows(file, &path("ids"), rows.clone(), 1)?;
    let vertices: Vec<u64> = read_rows(file, &path("vertices"), rows.clone(), corner_count)?;
    let corners: Vec<f64> = read_rows(file, &path("corners"), rows.clone(), 3 * corner_count)?;
    let midpoints: Vec<f64> = read_rows(file, &path("midpoints"), rows.clone(), midpoint_width)?;
    let material: Vec<u32> = read_rows(file, &path("material"), rows.clone(), 1)?;
    let region: Vec<i64> = read_rows(file, &path("region"), rows.clone(), 1)?;
    let tags: Vec<u64> = read_rows(file, &path("tags"), rows.clone(), tag_width)?;
    // A dry mesh need not have the dataset.
    let is_wet = file.link_exists(&path("water")) && shape(file, &path("water"))?[1] > 0;
    let water: Vec<f64> = if is_wet { read_rows(file, &path("water"), rows, WATER_WIDTH)? } else { Vec::new() };

    let cell = |i: usize| {
        let midpoints = row(&midpoints, i, midpoint_width);
        Cell {
            id: ids[i],
            vertices: padded(row(&vertices, i, corner_count)),
            corners: points(row(&corners, i, 3 * corner_count)),
            midpoints: midpoints.first().is_some_and(|x| !x.is_nan()).then(|| Box::new(points(midpoints))),
            material: material[i],
            region: region[i],
            tags: row(&tags, i, tag_width).as_chunks().0.iter().filter_map(decode).collect(),
            water: water.as_chunks().0.get(i).and_then(decode_water).map(Box::new),
            origin: None,
            ancestor: None,
        }
    };
    Ok(LocalMesh { dim: corner_count - 1, cells: (0..ids.len()).map(cell).collect() })
}

fn row<T>(values: &[T], index: usize, width: usize) -> &[T] {
    &values[index * width..][..width]
}

fn padded<T: Copy + Default, const N: usize>(values: &[T]) -> [T; N] {
    std::array::from_fn(|i| values.get(i).copied().unwrap_or_default())
}

fn points<const N: usize>(coordinates: &[f64]) -> [Point; N] {
    padded(coordinates.as_chunks().0)
}

fn encode(tag: &Tag) -> [u64; TAG_WIDTH] {
    let index = match tag.role {
        Role::Support(index) | Role::Load(index) | Role::Rigid(index) => index,
        Role::Interface(index) | Role::Member(index) | Role::Head(index) => index,
        Role::SeepageFace | Role::Pond => 0,
    };
    let role = ROLES.iter().position(|role| role(index) == tag.role).map_or(0, |place| place + 1);
    [tag.corners.into(), role as u64, index.into()]
}

fn decode(&[corners, role, index]: &[u64; TAG_WIDTH]) -> Option<Tag> {
    Some(Tag { corners: corners as u8, role: ROLES.get((role as usize).checked_sub(1)?)?(index as u32) })
}

fn encode_water(water: &Wetness) -> [f64; WATER_WIDTH] {
    padded(&[&water.pore[..], &water.standing, &[f64::from(water.is_saturated)]].concat())
}

fn decode_water(row: &[f64; WATER_WIDTH]) -> Option<Wetness> {
    (!row[0].is_nan()).then(|| Wetness {
        pore: padded(&row[..4]),
        standing: padded(&row[4..8]),
        is_saturated: row[8] == 1.0,
    })
}

fn checksum_name(mesh_name: &str) -> String {
    format!("{mesh_name}_checksum")
}

/// # Collective
fn checksum(comm: &Comm, mesh: &LocalMesh) -> String {
    let of_cell = |cell: &Cell| {
        let midpoints = cell.midpoints.iter().flat_map(|points| &points[..edges(mesh.dim).len()]);
        let coordinates = cell.corners[..=mesh.dim].iter().chain(midpoints).flatten().map(|x| x.to_bits());
        let words = [cell.id, cell.material.into(), cell.region as u64].into_iter();
        let words = words.chain(cell.vertices[..=mesh.dim].iter().copied()).chain(coordinates);
        let water = cell.water.iter().flat_map(|water| encode_water(water).map(f64::to_bits));
        hash(words.chain(cell.tags.iter().flat_map(encode)).chain(water))
    };
    comm.total(mesh.cells.iter().map(of_cell).sum()).to_string()
}
