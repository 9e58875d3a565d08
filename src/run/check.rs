//! `--check`.

use std::path::Path;

use base::failure::Failure;
use job::Job;
use mesh::LocalMesh;
use model::{Preview, Source};
use partition::Comm;
use report::Subject;
use store::Directory;

use crate::logging;

/// What to print of a job that a run on so many ranks would accept. Its picture goes to `output`.
pub fn check(job: &Job, ranks: usize, output: Option<&Path>) -> Result<String, Failure> {
    let (Preview { report: text, model, loaded, plan }, comm) = (import::preview(job, ranks)?, Comm::solo());
    analysis::check(job, &model, loaded)?;
    let Some(output) = output else { return Ok(text) };
    let mut mesh = LocalMesh { dim: model.kind.dim(), cells: plan.cells(0) };
    // Seepage takes a solve, so the picture has only its heads.
    if let Some(own) = model.ground.water.as_ref().filter(|own| !matches!(own.source, Source::Seepage(_))) {
        mesh = analysis::water::soak(&comm, job, &model, own, mesh)?.mesh;
    }
    let page = report::of_model(Subject { comm: &comm, job, model: &model, mesh: &mesh }, &logging::warnings());
    // Under a name of its own, so that an earlier run keeps its report.
    let file = Directory::open(&comm, output, false)?.write(&comm, "model.html", &page)?;
    Ok(format!("{text}The model's picture is in {}\n", file.display()))
}
