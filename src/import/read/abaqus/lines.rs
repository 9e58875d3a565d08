//! The lines of a deck and of the files that it includes, without comments.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use base::text;
use rustc_hash::FxHashMap;

use super::card::{Card, continues_card};
use super::deck::Origin;
use super::parser::Parser;
use crate::read::error::{MeshError, Place};
use crate::read::faults::AbaqusFault;
use crate::read::file::load;
use crate::read::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDES_OF_FILE};

pub struct Files<'a> {
    deck: &'a Path,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    times_read: FxHashMap<PathBuf, usize>,
}

impl<'a> Files<'a> {
    pub fn new(deck: &'a Path) -> Self {
        Self { deck, open: vec![identity(deck)], times_read: FxHashMap::default() }
    }

    pub fn feed(&mut self, file: &Path, text: &str, parser: &mut Parser) -> Result<(), MeshError> {
        if let Some(byte) = text.find('\0') {
            return Err(MeshError::new(file, Place::File, AbaqusFault::NotText(byte)));
        }
        // DOS ends a text with Ctrl-Z.
        let text = text.trim_end_matches('\x1a');
        let line_end = if text.contains('\n') { '\n' } else { '\r' };
        let numbered = text.split(line_end).map(|line| line.trim_start_matches('\u{feff}').trim_ascii()).zip(1..);
        let mut lines = numbered.filter(|(line, _)| !line.is_empty() && !line.starts_with("**")).peekable();
        let mut origin = Origin { file: Rc::from(file), line: 0 };
        while let Some((line, number)) = lines.next() {
            origin.line = number;
            let Some(keyword_line) = line.strip_prefix('*') else {
                parser.data(line, number).map_err(|fault| origin.error(fault))?;
                continue;
            };
            let mut whole = keyword_line.to_owned();
            while let Some((more, _)) = lines.next_if(|(next, _)| whole.ends_with(',') && continues_card(next)) {
                whole.push_str(more);
            }
            if text::is_garbled(&whole) {
                return Err(origin.error(AbaqusFault::Garbled(whole)));
            }
            let card = Card::parse(&whole);
            if card.keyword != "INCLUDE" {
                parser.card(&card, &origin).map_err(|fault| origin.error(fault))?;
            }
            match (card.keyword.as_str(), card.value("INPUT")) {
                ("INCLUDE" | "NODE" | "ELEMENT" | "NSET" | "ELSET", Some(name)) => {
                    self.include(name, &origin, parser)?
                }
                ("INCLUDE", None) => return Err(origin.error(AbaqusFault::MissingParameter("INPUT"))),
                _ => {}
            }
        }
        parser.end_file();
        Ok(())
    }

    /// Abaqus looks where it is run, which is beside the deck; other programs look beside the including file. A deck
    /// from Windows may have the wrong letter case, and one from any other machine a path that only that has.
    fn locate(&self, name: &str, including: &Path) -> PathBuf {
        let beside = |file: &Path, name: &str| file.parent().unwrap_or(file).join(name);
        let is_absolute = name.starts_with('/') || name.get(1..3) == Some(":/");
        let moved = name.rsplit('/').next().filter(|_| is_absolute).map(|last| beside(including, last));
        let places = [beside(self.deck, name), beside(including, name)].into_iter().chain(moved);
        let found =
            places.clone().find(|file| file.exists()).or_else(|| places.clone().find_map(|file| in_any_case(&file)));
        found.unwrap_or_else(|| beside(including, name))
    }

    fn include(&mut self, name: &str, origin: &Origin, parser: &mut Parser) -> Result<(), MeshError> {
        let file = self.locate(&name.replace('\\', "/"), &origin.file);
        let identity = identity(&file);
        let times_read = self.times_read.entry(identity.clone()).or_default();
        *times_read += 1;
        if self.open.contains(&identity) {
            return Err(origin.error(AbaqusFault::IncludeCycle(file)));
        } else if self.open.len() > MAX_INCLUDE_DEPTH || *times_read > MAX_INCLUDES_OF_FILE {
            return Err(origin.error(AbaqusFault::TooManyIncludes));
        }
        let bytes = load(&file).map_err(|error| origin.error(AbaqusFault::Include(file.clone(), error)))?;
        self.open.push(identity);
        self.feed(&file, &text::decode(&bytes), parser)?;
        self.open.pop();
        Ok(())
    }
}

fn identity(file: &Path) -> PathBuf {
    fs::canonicalize(file).unwrap_or_else(|_| file.to_owned())
}

/// The only file in that directory whose name differs in letter case alone.
fn in_any_case(file: &Path) -> Option<PathBuf> {
    let name = file.file_name()?;
    let entries = fs::read_dir(Path::new(".").join(file.parent()?)).ok()?.flatten();
    let mut same = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
    same.next().filter(|_| same.next().is_none()).map(|entry| entry.path())
}
