//! From a job to its model and cells, with the mesh that it names or draws.

use base::failure::Failure;
use job::{Job, Selector};
use mesh::Mesh;
use model::{Loaded, Preview};
use partition::Comm;

use crate::draw::{Guides, draw};
use crate::read::read_for_job;
use crate::terrain;

/// Reads and checks the mesh on the root, gives each rank its cells, and refines them there.
/// # Collective
pub fn load(comm: &Comm, job: &Job) -> Result<Loaded, Failure> {
    model::load(comm, job, whole_mesh)
}

/// For `--check`: as [`load`], but it neither distributes nor refines.
pub fn preview(job: &Job, ranks: usize) -> Result<Preview, Failure> {
    model::preview(job, ranks, whole_mesh)
}

fn whole_mesh(job: &Job) -> Result<Mesh, Failure> {
    let in_job = |error| Failure::Input(format!("{}: {error}", job.path.display()));
    if let Some(own) = &job.mesh.terrain {
        return terrain::mesh(job, own).map_err(in_job);
    }
    let mut mesh = read_or_draw(job)?;
    terrain::add_table(job, &mut mesh).map_err(in_job)?;
    Ok(mesh)
}

fn read_or_draw(job: &Job) -> Result<Mesh, Failure> {
    let boundaries = job.boundaries();
    let regions = job.materials.iter().filter_map(|entry| entry.region.as_ref());
    let Some(drawing) = &job.mesh.drawing else {
        let selectors = boundaries.chain(regions).flat_map(|selection| &selection.0);
        let listings =
            selectors.filter_map(|own| if let Selector::Listed(listing) = own { Some(listing) } else { None });
        return read_for_job(&job.mesh, &Vec::from_iter(listings)).map_err(Failure::input);
    };
    let with_file = drawing.file.as_ref().map(|file| crate::dxf::with_file(job, drawing, file)).transpose()?;
    let drawing = with_file.as_ref().unwrap_or(drawing);
    let guides = Guides::new(boundaries, regions).with_members(job);
    draw(drawing, &guides).map_err(|error| Failure::Input(format!("{}: {error}", job.path.display())))
}
