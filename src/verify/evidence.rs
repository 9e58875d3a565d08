//! The contents of `bounds.h5`.

use std::path::Path;

use base::failure::Failure;
use mesh::LocalMesh;
use model::certificate::{Certificate, Degrees};
use model::record::CellTable;
use partition::Comm;
use store::Store;

use super::check::Fault;

#[derive(Clone)]
pub struct Evidence {
    pub claim: Certificate,
    /// Present with the lower bound.
    pub stress: Option<Field>,
    /// Present with the upper bound.
    pub mechanism: Option<Field>,
}

/// Bernstein coefficients, with a row for each cell in the mesh's order.
#[derive(Clone)]
pub struct Field {
    pub mesh: LocalMesh,
    pub table: CellTable,
}

impl Evidence {
    pub fn read(directory: &Path) -> Result<Self, Failure> {
        let comm = Comm::solo();
        let no_bounds = || {
            Failure::Input(format!("{} holds no bounds; run the job with analysis.bounds = true", directory.display()))
        };
        let store = Store::open(&comm, directory, "bounds")?.ok_or_else(no_bounds)?;
        let claim: Certificate = store.header()?;
        if claim.lower.is_none() && claim.upper.is_none() {
            return Err(no_bounds());
        }
        let field = |mesh: &str, table: &str| -> Result<Field, Failure> {
            let mesh = store.mesh(&comm, mesh)?;
            let ids: Vec<u64> = mesh.cells.iter().map(|cell| cell.id).collect();
            Ok(Field { table: store.table(&comm, table, &ids)?, mesh })
        };
        let stress = claim.lower.map(|_| field("lower_mesh", "stress")).transpose()?;
        let mechanism = claim.upper.map(|_| field("mesh", "mechanism")).transpose()?;
        Ok(Self { claim, stress, mechanism })
    }

    pub fn degrees(&self) -> Result<Degrees, Fault> {
        match self.claim.degrees {
            degrees @ Degrees { stress: 1..=3, mechanism: 2..=4 } => Ok(degrees),
            Degrees { stress, mechanism } => {
                Err(Fault::Damaged(format!("its degrees are {stress} and {mechanism}, not 1 to 3 and 2 to 4")))
            }
        }
    }
}

pub fn require_width(table: &CellTable, width: usize, name: &str) -> Result<(), Fault> {
    let misfit = || Fault::Damaged(format!("table {name} does not have {width} values for each cell"));
    if table.width == width { Ok(()) } else { Err(misfit()) }
}
