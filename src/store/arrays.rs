//! HDF5 files of arrays whose rows are spread over the ranks.
//!
//! The root lays the file out, with each dataset in one piece, and the ranks then write the rows straight to their
//! place, with [one writer to a page](super::pages). Unlike MPI-IO this has no collective step in which a full disk
//! could leave ranks waiting, and it leaves no locks behind after a kill.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::mem::ManuallyDrop;
use std::os::unix::fs::FileExt;
use std::path::Path;

use base::failure::Failure;
use bytemuck::Pod;
use hdf5::H5Type;
use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::{TypeDescriptor, VarLenUnicode};
use partition::Comm;

use super::directory::Directory;
use super::h5::{cause, without_locks};
use super::keeper::{Keeper, Temporary, cannot_write, close};
use super::pages;
use super::pages::ByteRange;

/// HDF5 is asked to allocate in these, which makes the size of its own part of a file predictable.
const BLOCK: u64 = 4096;
/// More than HDF5 needs to describe one dataset and its group.
const METADATA_PER_ARRAY: usize = 2048;

/// Where a rank's rows lie among those of all ranks.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: u64,
    pub rows: usize,
    pub total: u64,
}

impl Span {
    /// # Collective
    pub fn new(comm: &Comm, rows: usize) -> Self {
        Self { start: comm.offset(rows as u64), rows, total: comm.total(rows as u64) }
    }
}

/// One rank's rows of a dataset of `span.total` × `width` eight-byte numbers.
pub struct Array<'a> {
    name: String,
    span: Span,
    width: usize,
    number: TypeDescriptor,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Array<'a> {
    pub fn new<T: H5Type + Pod>(name: impl Into<String>, span: Span, width: usize, values: &'a [T]) -> Self {
        let (name, bytes) = (name.into(), Cow::Borrowed(bytemuck::cast_slice(values)));
        assert_eq!(bytes.len(), span.rows * width * 8, "{name} needs {width} values in each row");
        Self { name, span, width, number: T::type_descriptor(), bytes }
    }

    /// With a copy of its values.
    pub fn into_owned(self) -> Array<'static> {
        Array { bytes: self.bytes.into_owned().into(), ..self }
    }

    /// The place and the bytes of this rank's rows, in a dataset that starts at `offset`.
    fn placed_at(&self, offset: u64) -> (u64, &[u8]) {
        (offset + self.span.start * self.width as u64 * 8, &self.bytes)
    }
}

/// When a file must be on the disk.
#[derive(Clone, Copy, PartialEq)]
pub enum Durability {
    /// Before it replaces the one of its name.
    AtOnce,
    /// When the system sees fit. A power cut before then may leave it torn.
    Eventually,
}

pub struct ArrayFile<'a> {
    pub name: &'a str,
    /// Strings at the top of the file, as the root has them.
    pub texts: &'a [(&'a str, &'a str)],
    pub arrays: &'a [Array<'a>],
    pub durability: Durability,
}

impl ArrayFile<'_> {
    /// Writes the file, and once it has its name runs `then` on the root.
    /// # Collective
    pub fn write(
        &self,
        comm: &Comm,
        directory: &Directory,
        then: impl FnOnce(&Keeper) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut _guard = None;
        let (temporary, offsets, widths) = directory.on_root(comm, |keeper| {
            let temporary = keeper.temporary_name();
            let path = &_guard.insert(Temporary(keeper.join(&temporary))).0;
            self.try_room(path).map_err(|error| keeper.cannot_write(self.name, error))?;
            let offsets = self.lay_out(path).map_err(|error| keeper.cannot_write(self.name, cause(&error)))?;
            Ok((temporary, offsets, self.arrays.iter().map(|array| array.width).collect::<Vec<_>>()))
        })?;
        let fits = |(array, width): (&Array, &usize)| array.width == *width || array.span.rows == 0;
        assert!(self.arrays.iter().zip(&widths).all(fits), "the ranks disagree on a width in {}", self.name);

        let temporary = directory.path().join(temporary);
        let own = self.arrays.iter().zip(offsets).map(|(array, offset)| array.placed_at(offset));
        let filled = self.fill(&temporary, &pages::share_out(comm, own), comm.is_root());
        comm.agree(filled.map_err(|error| cannot_write(&directory.path().join(self.name), error)))?;
        directory.on_root(comm, |keeper| {
            keeper.publish(&temporary, self.name)?;
            if self.durability == Durability::AtOnce {
                keeper.sync();
            }
            then(keeper)
        })
    }

    fn metadata_size(&self) -> usize {
        (METADATA_PER_ARRAY * (2 + self.arrays.len())).next_multiple_of(BLOCK as usize)
    }

    /// HDF5 does not recover from a full disk, so meet it first with a plain file that fills as much as HDF5's part.
    /// It is as long as the whole, to meet a limit on a file's size too.
    fn try_room(&self, path: &Path) -> io::Result<()> {
        let texts: usize = self.texts.iter().map(|(_, text)| text.len() + 2 * BLOCK as usize).sum();
        let file = File::create(path)?;
        file.write_all_at(&vec![0; self.metadata_size() + texts], 0)?;
        let values =
            self.arrays.iter().map(|array| (array.span.total * array.width as u64 * 8).next_multiple_of(BLOCK));
        file.set_len((self.metadata_size() + texts) as u64 + values.sum::<u64>())?;
        close(file)?;
        std::fs::remove_file(path)
    }

    /// Creates the file with all but the arrays' values, and gives the place of each array in it.
    fn lay_out(&self, path: &Path) -> hdf5::Result<Vec<u64>> {
        let mut options = without_locks();
        options
            .fapl()
            .meta_block_size(self.metadata_size() as u64)
            .small_data_block_size(BLOCK)
            .alignment(BLOCK, BLOCK);
        // After a failed close HDF5 keeps a handle to freed memory, so a file that cannot be flushed stays open.
        let file = ManuallyDrop::new(options.create(path)?);
        for (name, text) in self.texts {
            let text: VarLenUnicode = text.parse().map_err(|error| format!("{name}: {error}"))?;
            file.new_attr::<VarLenUnicode>().create(*name)?.write_scalar(&text)?;
        }
        let reserve = |array: &Array| {
            let builder = file.new_dataset_builder().no_chunk().alloc_time(Some(AllocTime::Early));
            let typed = builder.fill_time(FillTime::Never).empty_as(&array.number);
            let dataset = typed.shape([array.span.total as usize, array.width]).create(array.name.as_str())?;
            let of_nothing = (dataset.size() == 0).then_some(0);
            dataset.offset().or(of_nothing).ok_or_else(|| format!("HDF5 gave {} no place", array.name).into())
        };
        let offsets = self.arrays.iter().map(reserve).collect::<hdf5::Result<_>>()?;
        file.flush()?;
        ManuallyDrop::into_inner(file).close()?;
        Ok(offsets)
    }

    fn fill(&self, path: &Path, ranges: &[ByteRange], is_root: bool) -> io::Result<()> {
        if !is_root && ranges.is_empty() {
            return Ok(());
        }
        let file = File::options().write(true).open(path)?;
        ranges.iter().try_for_each(|range| file.write_all_at(&range.bytes, range.offset))?;
        if self.durability == Durability::AtOnce {
            file.sync_all()?;
        }
        close(file)
    }
}
