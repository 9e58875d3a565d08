//! A mesh in a store: plain datasets with a row per cell, which `docs/results.md` describes.

use mesh::{Cell, LocalMesh, Point, Role, Tag, Wetness, edges};
use partition::Comm;

use super::arrays::{Array, Span};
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

/// This rank's rows.
/// # Collective
pub fn arrays(comm: &Comm, name: &str, mesh: &LocalMesh) -> [Array<'static>; 8] {
    let (dim, cells) = (mesh.dim, || mesh.cells.iter());
    // A mesh with no curved cell has no columns of midpoints, and a dry one none of water.
    let midpoint_count = if mesh.is_curved(comm) { edges(dim).len() } else { 0 };
    let water_width = if comm.any(cells().any(|cell| cell.water.is_some())) { WATER_WIDTH } else { 0 };
    let most_tags = comm.largest(cells().map(|cell| cell.tags.len() as u64).max().unwrap_or(0)) as usize;
    let midpoints = cells().map(|cell| cell.midpoints.as_deref().copied().unwrap_or([[f64::NAN; 3]; 6]));
    let midpoints = Vec::from_iter(midpoints.flat_map(|all| all.into_iter().take(midpoint_count)));
    let water = cells().map(|cell| cell.water.as_deref().map_or([f64::NAN; WATER_WIDTH], encode_water));
    let water = Vec::from_iter(water.flat_map(|all| all.into_iter().take(water_width)));
    let tag = |cell: &Cell, place: usize| cell.tags.get(place).map_or([0; TAG_WIDTH], encode);
    let tags = Vec::from_iter(cells().flat_map(|cell| (0..most_tags).flat_map(move |place| tag(cell, place))));
    let vertices = Vec::from_iter(cells().flat_map(|cell| &cell.vertices[..=dim]).copied());
    let corners = Vec::from_iter(cells().flat_map(|cell| &cell.corners[..=dim]).copied());
    let (materials, regions): (Vec<u64>, Vec<i64>) =
        cells().map(|cell| (u64::from(cell.material), cell.region)).unzip();
    let (path, span) = (|dataset| format!("{name}/{dataset}"), Span::new(comm, mesh.cells.len()));
    [
        Array::new(path("ids"), span, 1, &mesh.ids()),
        Array::new(path("vertices"), span, dim + 1, &vertices),
        Array::new(path("corners"), span, 3 * (dim + 1), corners.as_flattened()),
        Array::new(path("midpoints"), span, 3 * midpoint_count, midpoints.as_flattened()),
        Array::new(path("material"), span, 1, &materials),
        Array::new(path("region"), span, 1, &regions),
        Array::new(path("tags"), span, TAG_WIDTH * most_tags, &tags),
        Array::new(path("water"), span, water_width, &water),
    ]
    .map(Array::into_owned)
}

/// An even share of the cells, or what is wrong with the file.
/// # Collective
pub fn read(comm: &Comm, file: &hdf5::File, name: &str) -> Result<LocalMesh, String> {
    let fault = |error| format!("in its {name}, {}", cause(&error));
    let mesh = comm.agree(read_share(comm, file, name).map_err(fault))?;
    let [attribute, found] = checksum(comm, name, &mesh);
    let expected = comm.agree(read_text(file, &attribute).map_err(fault))?;
    if found == expected { Ok(mesh) } else { Err(format!("its {name} fails the checksum")) }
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
            ..Cell::default()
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

/// The attribute's name and text.
/// # Collective
pub fn checksum(comm: &Comm, name: &str, mesh: &LocalMesh) -> [String; 2] {
    let of_cell = |cell: &Cell| {
        let midpoints = cell.midpoints.iter().flat_map(|points| &points[..edges(mesh.dim).len()]);
        let coordinates = cell.corners[..=mesh.dim].iter().chain(midpoints).flatten().map(|x| x.to_bits());
        let words = [cell.id, cell.material.into(), cell.region as u64].into_iter();
        let words = words.chain(cell.vertices[..=mesh.dim].iter().copied()).chain(coordinates);
        let water = cell.water.iter().flat_map(|water| encode_water(water).map(f64::to_bits));
        hash(words.chain(cell.tags.iter().flat_map(encode)).chain(water))
    };
    [format!("{name}_checksum"), comm.total(mesh.cells.iter().map(of_cell).sum()).to_string()]
}
