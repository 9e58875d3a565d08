//! The edge of the HDF5 library: starting it, opening files, and reading from files that may be damaged.

use std::ops::Range;

use hdf5::H5Type;
use hdf5::types::VarLenUnicode;
use partition::Comm;

/// Starts HDF5. If it starts after MPI, the end of MPI closes its files, and crashes on one that a full disk left open.
pub fn start_before_mpi() {
    hdf5::silence_errors(true);
}

/// The system's own words, if HDF5 quotes them among its flags and addresses.
pub fn cause(error: &hdf5::Error) -> String {
    let text = error.to_string();
    let quoted = text.split_once("error message = '").and_then(|(_, rest)| rest.split_once('\''));
    quoted.map_or(text.as_str(), |(message, _)| message).to_owned()
}

/// HDF5's locks fail on some cluster file systems, and files that never change need none.
pub fn without_locks() -> hdf5::FileBuilder {
    let mut options = hdf5::File::with_options();
    options.fapl().sec2().file_locking(false);
    options
}

pub fn read_text(file: &hdf5::File, name: &str) -> hdf5::Result<String> {
    let text = file.attr(name)?.read_scalar::<VarLenUnicode>()?;
    String::from_utf8(text.as_bytes().to_vec()).map_err(|_| format!("{name} is not text").into())
}

/// The rows and the width of a dataset.
pub fn shape(file: &hdf5::File, name: &str) -> hdf5::Result<[usize; 2]> {
    match file.dataset(name)?.shape()[..] {
        // A damaged size must not become an allocation.
        [rows, width] if rows.max(1).saturating_mul(width.max(1)) as u64 <= file.size() / 8 => Ok([rows, width]),
        _ => Err(format!("{name} has an impossible shape").into()),
    }
}

pub fn read_rows<T: H5Type>(file: &hdf5::File, name: &str, rows: Range<usize>, width: usize) -> hdf5::Result<Vec<T>> {
    let [total, stored_width] = shape(file, name)?;
    if stored_width != width || rows.end > total {
        return Err(format!("{name} has the wrong shape").into());
    }
    if rows.is_empty() || width == 0 {
        return Ok(Vec::new());
    }
    Ok(file.dataset(name)?.read_slice_2d((rows, ..))?.into_raw_vec_and_offset().0)
}

/// This rank's even share of `total` rows.
pub fn even_share(comm: &Comm, total: usize) -> Range<usize> {
    total * comm.rank() / comm.size()..total * (comm.rank() + 1) / comm.size()
}
