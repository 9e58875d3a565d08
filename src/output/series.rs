//! Fields for a viewer: `STEM.xdmf`, over a file `STEM-N.h5` per step and `STEM-mesh-N.h5` per mesh.
//!
//! No number is used twice and a finished HDF5 file never changes, so replacing the XDMF file is the one
//! moment at which a viewer's picture changes.

use std::hash::BuildHasher;

use base::failure::Failure;
use job::Fields;
use model::record::{Field, FieldMesh, Place};
use partition::Comm;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};
use store::Directory;
use store::arrays::{Array, ArrayFile, Durability, Span};
use store::keeper::Keeper;

use super::growing::GrowingText;
use super::xdmf;
use super::xdmf::Layout;

const SERIES: &str = "fields";
const FORMAT: [(&str, &str); 1] = [("format", "limitload-mpi fields 1")];

/// The steps of a series, for a resumed run to carry on from. All ranks hold the same.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SeriesIndex {
    stretches: Vec<Stretch>,
}

/// A resumed run starts a new stretch, because node numbers depend on the partition.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Stretch {
    layout: Layout,
    /// File and time.
    steps: Vec<(String, f64)>,
}

impl SeriesIndex {
    fn push(&mut self, layout: &Layout, file: &str, time: f64) {
        match self.stretches.last_mut() {
            Some(last) if last.layout == *layout => last.steps.push((file.to_owned(), time)),
            _ => self.stretches.push(Stretch { layout: layout.clone(), steps: vec![(file.to_owned(), time)] }),
        }
    }

    fn steps(&self) -> impl DoubleEndedIterator<Item = (&Layout, &str, f64)> {
        let stretches = self.stretches.iter();
        stretches.flat_map(|stretch| stretch.steps.iter().map(|(file, time)| (&stretch.layout, file.as_str(), *time)))
    }

    fn retain(&mut self, keep: impl Fn(&Layout, &str, f64) -> bool) {
        for Stretch { layout, steps } in &mut self.stretches {
            steps.retain(|(file, time)| keep(layout, file, *time));
        }
        self.stretches.retain(|stretch| !stretch.steps.is_empty());
    }
}

pub struct FieldSeries {
    mode: Fields,
    index: SeriesIndex,
    /// `None` until the first step of this run.
    next_number: Option<u64>,
    mesh: Option<WrittenMesh>,
    /// On the root: the XDMF file, unless steps have been dropped since it was written.
    text: Option<GrowingText>,
}

impl FieldSeries {
    /// The first [`FieldSeries::append`] removes all steps in the directory but the `earlier` ones.
    pub fn new(mode: Fields, earlier: SeriesIndex) -> Self {
        Self { mode, index: earlier, next_number: None, mesh: None, text: None }
    }

    pub fn index(&self) -> SeriesIndex {
        self.index.clone()
    }

    /// Adds a step, with `region` and `rank` beside the given fields. It replaces any that are not before `time`.
    /// # Collective
    pub fn append(
        &mut self,
        comm: &Comm,
        directory: &Directory,
        mesh: &FieldMesh,
        time: f64,
        fields: &[Field],
    ) -> Result<(), Failure> {
        if self.mode == Fields::None {
            return Ok(());
        }
        let number = match self.next_number {
            Some(number) => number,
            None => self.survey(comm, directory)?,
        };
        self.next_number = Some(number + 1);

        let fingerprint = fingerprint(mesh);
        if comm.any(self.mesh.as_ref().is_none_or(|written| written.fingerprint != fingerprint)) {
            self.mesh = Some(WrittenMesh::write(comm, directory, SERIES, number, mesh)?);
        }
        let written = self.mesh.as_ref().expect("written above");
        let (layout, name) = (written.layout(fields), step_name(SERIES, number));

        let is_superseded = |earlier: f64| self.mode == Fields::Last || earlier >= time;
        if self.index.steps().next_back().is_some_and(|(_, _, last)| is_superseded(last)) {
            self.index.retain(|_, _, earlier| !is_superseded(earlier));
            self.text = None;
        }
        let (index, text) = (&self.index, &mut self.text);
        written.write_fields(comm, directory, &name, fields, |keeper| {
            let is_rewritten = text.is_none();
            let mut grown = text.take().unwrap_or_else(|| series_text(index));
            grown.push(&layout.grid(&name, Some(time)));
            grown.publish(keeper, &format!("{SERIES}.xdmf"), &[xdmf::SERIES_FOOT, xdmf::FOOT].concat())?;
            *text = Some(grown);
            if is_rewritten {
                let steps = index.steps().chain([(&layout, name.as_str(), time)]);
                remove_unused(keeper, SERIES, steps.flat_map(|(layout, file, _)| [&layout.mesh_file, file]).collect());
            }
            Ok(())
        })?;
        self.index.push(&layout, &name, time);
        Ok(())
    }

    /// Forgets earlier steps whose files are gone, and gives the first free number.
    /// # Collective
    fn survey(&mut self, comm: &Comm, directory: &Directory) -> Result<u64, Failure> {
        let (index, number) = directory.on_root(comm, |keeper| {
            let present: FxHashSet<String> = keeper.list()?.into_iter().collect();
            let mut index = self.index();
            index.retain(|layout, file, _| present.contains(file) && present.contains(&layout.mesh_file));
            Ok((index, free_number(keeper, SERIES)?))
        })?;
        self.index = index;
        Ok(number)
    }
}

/// Writes `STEM.xdmf` as a single grid, in place of any earlier one.
/// # Collective
pub fn write_snapshot(
    comm: &Comm,
    directory: &Directory,
    stem: &str,
    mesh: &FieldMesh,
    fields: &[Field],
) -> Result<(), Failure> {
    let number = directory.on_root(comm, |keeper| free_number(keeper, stem))?;
    let written = WrittenMesh::write(comm, directory, stem, number, mesh)?;
    let name = step_name(stem, number);
    written.write_fields(comm, directory, &name, fields, |keeper| {
        let grid = written.layout(fields).grid(&name, None);
        keeper.replace(&format!("{stem}.xdmf"), &[xdmf::HEAD, &grid, xdmf::FOOT].concat())?;
        remove_unused(keeper, stem, [name.as_str(), &written.file].into_iter().collect());
        Ok(())
    })
}

struct WrittenMesh {
    file: String,
    nodes: Span,
    cells: Span,
    nodes_per_cell: usize,
    /// Of this rank's share.
    fingerprint: u64,
}

impl WrittenMesh {
    /// # Collective
    fn write(comm: &Comm, directory: &Directory, stem: &str, number: u64, mesh: &FieldMesh) -> Result<Self, Failure> {
        let nodes_per_cell = mesh.nodes_per_cell;
        assert!(matches!((mesh.dim, nodes_per_cell), (2, 3 | 6) | (3, 4 | 10)), "cells are simplices of order 1 or 2");
        let (nodes, cells) = (Span::new(comm, mesh.points.len()), Span::new(comm, mesh.regions.len()));
        let ranks = vec![comm.rank() as i64; cells.rows];
        let arrays = &[
            Array::new("points", nodes, 3, mesh.points.as_flattened()),
            // Viewers have no unsigned 64-bit type.
            Array::new::<i64>("connectivity", cells, nodes_per_cell, bytemuck::cast_slice(&mesh.connectivity)),
            Array::new("region", cells, 1, &mesh.regions),
            Array::new("rank", cells, 1, &ranks),
        ];
        let file = step_name(&format!("{stem}-mesh"), number);
        let arrays = ArrayFile { name: &file, texts: &FORMAT, arrays, durability: Durability::Eventually };
        arrays.write(comm, directory, |_| Ok(()))?;
        Ok(Self { file, nodes, cells, nodes_per_cell, fingerprint: fingerprint(mesh) })
    }

    fn layout(&self, fields: &[Field]) -> Layout {
        Layout {
            mesh_file: self.file.clone(),
            nodes: self.nodes.total,
            cells: self.cells.total,
            nodes_per_cell: self.nodes_per_cell,
            fields: fields.iter().map(|field| (field.name.to_owned(), field.at, field.components)).collect(),
        }
    }

    /// # Collective
    fn write_fields(
        &self,
        comm: &Comm,
        directory: &Directory,
        name: &str,
        fields: &[Field],
        then: impl FnOnce(&Keeper) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let span = |field: &Field| if field.at == Place::Node { self.nodes } else { self.cells };
        let arrays = fields.iter().map(|f| Array::new(f.name, span(f), f.components, &f.values));
        let arrays = &arrays.collect::<Vec<_>>();
        ArrayFile { name, texts: &FORMAT, arrays, durability: Durability::Eventually }.write(comm, directory, then)
    }
}

fn fingerprint(mesh: &FieldMesh) -> u64 {
    let points: &[u64] = bytemuck::cast_slice(mesh.points.as_flattened());
    FxBuildHasher.hash_one((mesh.nodes_per_cell, points, &mesh.connectivity, &mesh.regions))
}

fn series_text(index: &SeriesIndex) -> GrowingText {
    let mut text = GrowingText::default();
    text.push(xdmf::HEAD);
    text.push(xdmf::SERIES_HEAD);
    index.steps().for_each(|(layout, file, time)| text.push(&layout.grid(file, Some(time))));
    text
}

pub(super) fn step_name(stem: &str, number: u64) -> String {
    format!("{stem}-{number:05}.h5")
}

/// The number in the name of a step's or a mesh's file.
fn number_in(name: &str, stem: &str) -> Option<u32> {
    let rest = name.strip_prefix(stem)?.strip_prefix('-')?.strip_suffix(".h5")?;
    rest.strip_prefix("mesh-").unwrap_or(rest).parse().ok()
}

pub(super) fn free_number(keeper: &Keeper, stem: &str) -> Result<u64, Failure> {
    Ok(u64::from(keeper.list()?.iter().filter_map(|name| number_in(name, stem)).max().unwrap_or(0)) + 1)
}

/// A file that cannot be removed does no harm: nothing refers to it, and the manifest still lists it.
fn remove_unused(keeper: &Keeper, stem: &str, used: FxHashSet<&str>) {
    for name in keeper.list().unwrap_or_default() {
        if number_in(&name, stem).is_some() && !used.contains(name.as_str()) {
            let _ = keeper.remove(&name);
        }
    }
}
