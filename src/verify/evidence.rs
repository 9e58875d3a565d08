//! The contents of `bounds.h5`, with format 1 converted to format 2.

use std::path::Path;

use base::failure::Failure;
use mesh::{LocalMesh, edges};
use model::certificate::{Certificate, Degrees};
use model::record::CellTable;
use partition::Comm;
use store::Store;

use super::bernstein::tuples;
use super::check::Fault;

const FORMAT_1: Degrees = Degrees { stress: 1, mechanism: 2 };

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
        let is_format_1 = claim.degrees.is_none();
        let lower_mesh = if is_format_1 { "mesh" } else { "lower_mesh" };
        let stress = claim.lower.map(|_| field(lower_mesh, "stress")).transpose()?;
        let mut mechanism = claim.upper.map(|_| field("mesh", "mechanism")).transpose()?;
        // The corner values of a linear stress are its coefficients already.
        if let (true, Some(mechanism)) = (is_format_1, &mut mechanism) {
            mechanism.convert_nodal_velocities().map_err(|fault| fault.in_directory(directory))?;
        }
        Ok(Self { claim, stress, mechanism })
    }

    pub fn degrees(&self) -> Result<Degrees, Fault> {
        match self.claim.degrees.unwrap_or(FORMAT_1) {
            degrees @ Degrees { stress: 1..=3, mechanism: 2..=4 } => Ok(degrees),
            Degrees { stress, mechanism } => {
                Err(Fault::Damaged(format!("its degrees are {stress} and {mechanism}, not 1 to 3 and 2 to 4")))
            }
        }
    }
}

impl Field {
    /// From the velocities at the corners and then midway along the edges.
    fn convert_nodal_velocities(&mut self) -> Result<(), Fault> {
        let dim = self.mesh.dim;
        let pairs = tuples(&Vec::from_iter(0..=dim), 2);
        require_width(&self.table, dim * pairs.len(), "mechanism")?;
        for row in self.table.values.chunks_mut(self.table.width) {
            let nodal = row.to_vec();
            for (pair, coefficient) in pairs.iter().zip(row.chunks_mut(dim)) {
                let (i, j) = (pair[0], pair[1]);
                let edge = edges(dim).iter().position(|&ends| ends == [i, j] || ends == [j, i]);
                for (k, component) in coefficient.iter_mut().enumerate() {
                    let at = |node: usize| nodal[dim * node + k];
                    *component = edge.map_or(at(i), |edge| 2.0 * at(dim + 1 + edge) - (at(i) + at(j)) / 2.0);
                }
            }
        }
        Ok(())
    }
}

pub fn require_width(table: &CellTable, width: usize, name: &str) -> Result<(), Fault> {
    let misfit = || Fault::Damaged(format!("table {name} does not have {width} values for each cell"));
    if table.width == width { Ok(()) } else { Err(misfit()) }
}
