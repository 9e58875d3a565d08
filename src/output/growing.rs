//! A text file that gains an entry per step and is replaced atomically each time, at a cost that does not
//! grow with its length: the file that was replaced is kept as a spare, and brought up to date for the next turn.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use base::failure::Failure;
use store::keeper::{Keeper, Temporary, close};

/// Below this many bytes it is as cheap to write all.
const WORTH_A_SPARE: usize = 1 << 16;

#[derive(Default)]
pub struct GrowingText {
    body: String,
    /// How much of the body the published file holds.
    published: usize,
    /// An earlier version, and how much of the body it holds.
    spare: Option<(Temporary, usize)>,
}

impl GrowingText {
    pub fn push(&mut self, entry: &str) {
        self.body.push_str(entry);
    }

    /// Makes `name` hold all that was pushed, and then `footer`, which must be the same in every call.
    pub fn publish(&mut self, keeper: &Keeper, name: &str, footer: &str) -> Result<(), Failure> {
        let fresh = || Temporary(keeper.join(&keeper.temporary_name()));
        // The user may have edited the spare while it was the published file.
        let is_intact = |(spare, held): &(Temporary, usize)| {
            spare.0.metadata().is_ok_and(|file| file.len() == (held + footer.len()) as u64)
        };
        let (next, held) = self.spare.take().filter(is_intact).unwrap_or_else(|| (fresh(), 0));
        let ending = [&self.body[held..], footer].concat();
        write_at(&next.0, &ending, held).map_err(|error| keeper.cannot_write(name, error))?;

        // Where there are no hard links there is no spare, which costs only time.
        let spare = (self.published >= WORTH_A_SPARE)
            .then(fresh)
            .filter(|spare| fs::hard_link(keeper.join(name), &spare.0).is_ok());
        keeper.publish(&next.0, name)?;
        self.spare = spare.map(|spare| (spare, self.published));
        self.published = self.body.len();
        Ok(())
    }
}

fn write_at(path: &Path, text: &str, offset: usize) -> io::Result<()> {
    let file = File::options().write(true).create(true).truncate(offset == 0).open(path)?;
    file.write_all_at(text.as_bytes(), offset as u64)?;
    close(file)
}
