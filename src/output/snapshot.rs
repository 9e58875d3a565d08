//! Reads back what [`super::write_snapshot`] wrote, for the report of a resumed run.

use std::path::Path;

use model::record::{Field, FieldMesh, Place};
use partition::Comm;
use store::Directory;
use store::h5::{even_share, read_rows, shape, without_locks};

use super::series::{free_number, step_name};

/// An even share of the nodes and the cells, with those of the named fields that are there. `None` if the files are
/// missing or damaged.
/// # Collective
pub fn read_snapshot(
    comm: &Comm,
    directory: &Directory,
    stem: &str,
    wanted: &[(&'static str, Place, usize)],
) -> Option<(FieldMesh, Vec<Field>)> {
    let number = directory.on_root(comm, |keeper| free_number(keeper, stem)).ok()? - 1;
    let files = [format!("{stem}-mesh"), stem.to_owned()].map(|stem| directory.path().join(step_name(&stem, number)));
    comm.agree(read(comm, &files[0], &files[1], wanted).map_err(drop)).ok()
}

fn read(
    comm: &Comm,
    of_mesh: &Path,
    of_fields: &Path,
    wanted: &[(&'static str, Place, usize)],
) -> hdf5::Result<(FieldMesh, Vec<Field>)> {
    let (mesh, fields) = (without_locks().open(of_mesh)?, without_locks().open(of_fields)?);
    let ([nodes, _], [cells, nodes_per_cell]) = (shape(&mesh, "points")?, shape(&mesh, "connectivity")?);
    let rows = |at| even_share(comm, if at == Place::Node { nodes } else { cells });
    let connectivity: Vec<i64> = read_rows(&mesh, "connectivity", rows(Place::Cell), nodes_per_cell)?;
    if ![3, 4, 6, 10].contains(&nodes_per_cell) || connectivity.iter().any(|node| !(0..nodes as i64).contains(node)) {
        return Err("its cells are no simplices of its points".into());
    }
    let mesh = FieldMesh {
        dim: if nodes_per_cell % 3 == 0 { 2 } else { 3 },
        nodes_per_cell,
        points: bytemuck::cast_slice(&read_rows::<f64>(&mesh, "points", rows(Place::Node), 3)?).to_vec(),
        connectivity: bytemuck::cast_slice(&connectivity).to_vec(),
        regions: read_rows(&mesh, "region", rows(Place::Cell), 1)?,
    };
    let present = wanted.iter().filter(|(name, ..)| fields.link_exists(name));
    let field = |&(name, at, components)| {
        Ok(Field { name, at, components, values: read_rows(&fields, name, rows(at), components)? })
    };
    Ok((mesh, present.map(field).collect::<hdf5::Result<_>>()?))
}
