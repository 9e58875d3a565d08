//! Brackets a slope's factor of safety for three cohesions, with no files. It runs alone or under `mpirun`.

use limitload_mpi::{Session, Start, analyse, load, parse_job};

const SLOPE: &str = r#"
model.kind = "plane_strain"
analysis.type = "strength_reduction"
geometry.region = [{ polygon = [[0, 0], [60, 0], [60, 20], [40, 20], [20, 10], [0, 10]] }]
material = [{ criterion = "mohr_coulomb", cohesion = 12, friction_angle = 28, unit_weight = 20 }]
support = [{ boundary = [{ x = 0 }, { y = 0 }, { x = 60 }], fix = ["x", "y"] }]
load = [{ gravity = [0, -1] }]
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let session = Session::start().ok_or("MPI has been started before")?;
    let comm = session.world();
    for cohesion in [6, 12, 18] {
        let job = parse_job("slope".as_ref(), SLOPE, &[format!("material.0.cohesion={cohesion}")])?;
        let summary = analyse(&comm, &job, load(&comm, &job)?, Start::default(), &mut ())?.summary;
        if let (true, Some(lower), Some(upper)) = (comm.is_root(), summary.lower_bound, summary.upper_bound) {
            println!("c = {cohesion}: {:?}, from {lower:.3} to {upper:.3}; {:?}", summary.status, summary.warnings);
        }
    }
    Ok(())
}
