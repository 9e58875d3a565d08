//! Stores: a header, named meshes and tables by cell in one HDF5 file, which any number of ranks can read back.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use base::failure::Failure;
use mesh::LocalMesh;
use model::record::CellTable;
use partition::Comm;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::arrays::{Array, ArrayFile, Durability, Span};
use super::directory::Directory;
use super::h5::{cause, even_share, read_rows, read_text, without_locks};
use super::{h5, stored_mesh, upgrade};

/// The `format` attribute is this, followed by the version.
const KIND: &str = "limitload-mpi store ";
/// `upgrade` reads the earlier ones.
const VERSION: u32 = 4;

pub fn is_store(path: &Path) -> bool {
    without_locks().open(path).and_then(|file| read_text(&file, "format")).is_ok_and(|format| format.starts_with(KIND))
}

impl Directory {
    /// Writes `NAME.h5`. The root's header is the one stored, as JSON, so a number in it that may not be finite must be
    /// an `Option`.
    /// # Collective
    pub fn save<H: Serialize>(
        &self,
        comm: &Comm,
        name: &str,
        header: &H,
        meshes: &[(&str, &LocalMesh)],
        tables: &[(&str, &CellTable)],
        durability: Durability,
    ) -> Result<(), Failure> {
        let header = if comm.is_root() { serde_json::to_string(header) } else { Ok(String::new()) };
        let header = comm.agree(header.map_err(Failure::run))?;
        let format = format!("{KIND}{VERSION}");
        let checksums = Vec::from_iter(meshes.iter().map(|(name, mesh)| stored_mesh::checksum(comm, name, mesh)));
        let mut texts = vec![("format", format.as_str()), ("header", &header)];
        texts.extend(checksums.iter().map(|[name, text]| (name.as_str(), text.as_str())));

        let mut arrays: Vec<_> = meshes.iter().flat_map(|(name, mesh)| stored_mesh::arrays(comm, name, mesh)).collect();
        for (table, CellTable { ids, width, values }) in tables {
            // A rank with no cells may not know the width.
            let (span, width) = (Span::new(comm, ids.len()), comm.largest(*width as u64) as usize);
            arrays.push(Array::new(format!("tables/{table}/ids"), span, 1, ids));
            arrays.push(Array::new(format!("tables/{table}/values"), span, width, values));
        }
        ArrayFile { name: &format!("{name}.h5"), texts: &texts, arrays: &arrays, durability }
            .write(comm, self, |_| Ok(()))
            .inspect(|()| (self.after_saving)())
    }
}

/// A store open for reading. It keeps its contents even if the file is replaced meanwhile.
pub struct Store {
    path: PathBuf,
    file: hdf5::File,
    version: u32,
    header: serde_json::Value,
}

impl Store {
    /// `None` if the directory has no `NAME.h5`.
    /// # Collective
    pub fn open(comm: &Comm, directory: &Path, name: &str) -> Result<Option<Self>, Failure> {
        let path = directory.join(format!("{name}.h5"));
        let is_absent = || path.metadata().is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound);
        if comm.on_root(is_absent) {
            return Ok(None);
        }
        comm.agree(Self::read(&path, name)).map(Some)
    }

    fn read(path: &Path, name: &str) -> Result<Self, Failure> {
        let unreadable = |error: hdf5::Error| damaged(path, cause(&error));
        let file = without_locks().open(path).map_err(unreadable)?;
        let format = read_text(&file, "format").unwrap_or_default();
        let version = match format.strip_prefix(KIND).and_then(|version| version.parse::<u32>().ok()) {
            Some(version @ 1..=VERSION) => version,
            Some(newer) if newer > VERSION => {
                return Err(Failure::Input(format!(
                    "{} has format {newer}, and this limitload-mpi reads formats up to {VERSION}; \
                     use the newer version that wrote it",
                    path.display()
                )));
            }
            _ => return Err(damaged(path, "it has no limitload-mpi format mark")),
        };
        let header = read_text(&file, "header").map_err(unreadable)?;
        let header = upgrade::header(version, name, &header)
            .map_err(|error| damaged(path, format!("in its header, {error}")))?;
        Ok(Self { path: path.to_owned(), file, version, header })
    }

    pub fn damaged(&self, reason: impl Display) -> Failure {
        damaged(&self.path, reason)
    }

    /// The same on every rank, as is the error.
    pub fn header<H: DeserializeOwned>(&self) -> Result<H, Failure> {
        H::deserialize(&self.header).map_err(|error| damaged(&self.path, format!("in its header, {error}")))
    }

    /// An even share of the named mesh's cells, in the order in which they were stored.
    /// # Collective
    pub fn mesh(&self, comm: &Comm, name: &str) -> Result<LocalMesh, Failure> {
        stored_mesh::read(comm, &self.file, upgrade::mesh_name(self.version, name))
            .map_err(|reason| damaged(&self.path, reason))
    }

    /// The rows of the cells with these ids, in this order.
    /// # Collective
    pub fn table(&self, comm: &Comm, table: &str, ids: &[u64]) -> Result<CellTable, Failure> {
        let share = self.share_of(comm, table).map_err(|error| format!("table {table}: {}", cause(&error)));
        let rows = comm.agree(share).and_then(|share| {
            look_up(comm, share, ids).map_err(|id| format!("table {table} has no row for cell {id}"))
        });
        rows.map(|rows| upgrade::table(self.version, table, rows)).map_err(|reason| damaged(&self.path, reason))
    }

    fn share_of(&self, comm: &Comm, table: &str) -> hdf5::Result<CellTable> {
        let (ids, values) = (format!("tables/{table}/ids"), format!("tables/{table}/values"));
        let [total, width] = h5::shape(&self.file, &values)?;
        let rows = even_share(comm, total);
        let ids = read_rows(&self.file, &ids, rows.clone(), 1)?;
        Ok(CellTable { ids, width, values: read_rows(&self.file, &values, rows, width)? })
    }
}

/// Rows and requests meet on a rank that the id picks. The error is an id that no rank has.
/// # Collective
fn look_up(comm: &Comm, share: CellTable, wanted: &[u64]) -> Result<CellTable, u64> {
    let width = share.width;
    // Ids of refined cells share their low bits, so mix them first.
    let home = |id: u64| (id.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize % comm.size();
    let mut sorted = vec![CellTable { width, ..CellTable::default() }; comm.size()];
    for (row, &id) in share.ids.iter().enumerate() {
        sorted[home(id)].ids.push(id);
        sorted[home(id)].values.extend(share.row(row));
    }
    drop(share);
    let held = comm.route(sorted.into_iter().enumerate().filter(|(_, rows)| !rows.ids.is_empty()).collect());
    let row_of: FxHashMap<u64, &[f64]> =
        held.iter().flat_map(|(_, rows)| rows.ids.iter().enumerate().map(|(row, id)| (*id, rows.row(row)))).collect();

    let mut requests = vec![Vec::new(); comm.size()];
    wanted.iter().for_each(|&id| requests[home(id)].push(id));
    let requests = comm.route(requests.into_iter().enumerate().filter(|(_, ids)| !ids.is_empty()).collect());
    let missing = requests.iter().flat_map(|(_, ids)| ids).find(|id| !row_of.contains_key(id));
    comm.agree(missing.map_or(Ok(()), |id| Err(*id)))?;

    let rows = |ids: &[u64]| ids.iter().flat_map(|id| row_of[id]).copied().collect::<Vec<f64>>();
    let mut replies = vec![Vec::new().into_iter(); comm.size()];
    for (rank, values) in comm.route(requests.iter().map(|(rank, ids)| (*rank, rows(ids))).collect()) {
        replies[rank] = values.into_iter();
    }
    let mut values = Vec::with_capacity(wanted.len() * width);
    wanted.iter().for_each(|&id| values.extend(replies[home(id)].by_ref().take(width)));
    Ok(CellTable { ids: wanted.to_vec(), width, values })
}

fn damaged(path: &Path, reason: impl Display) -> Failure {
    Failure::Input(format!(
        "{} is damaged or cannot be read ({reason}); restore it from a copy, or run the job afresh",
        path.display()
    ))
}
