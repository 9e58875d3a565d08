//! What the model space shows, with its blocks expanded.

use std::collections::BTreeMap;
use std::path::Path;

use cadkit_core::text::plain_text;
use cadkit_core::{Block, Document, Entity, EntityKind, Point3, Transform, Units, Value, Vec3};
use job::Arc;
use model::select::folded;
use rustc_hash::FxHashMap;

use super::curve::{self, Curve};
use super::ends::close;
use super::error::{DxfError, MAX_NESTING, MAX_PARTS, did_you_mean, names};
use super::file;
use super::plane::{Point, diagonal, extent};

/// Of the entities that the library does not know, those that are never geometry.
const NOTES: &str = "ACAD_TABLE ARC_DIMENSION ARCALIGNEDTEXT ATTDEF GEOPOSITIONMARKER LARGE_RADIAL_DIMENSION LIGHT \
                     MLEADER MULTILEADER OLE2FRAME OLEFRAME RTEXT TOLERANCE WIPEOUT";
/// A curve that rises by less than this share of its size is seen from above at its true length, within 10⁻⁴.
const LEVEL: f64 = 0.01;
/// A text lies this share of its height off its anchor, which may be on an edge.
const OFF_ANCHOR: f64 = 0.01;
/// No name is longer, and a block may repeat its text a million times.
const LONGEST_TEXT: usize = 2000;

#[derive(Default)]
pub struct Layer {
    pub name: String,
    /// It is off, frozen or never plotted.
    pub is_hidden: bool,
    is_frozen: bool,
    pub is_read: bool,
    /// Read or not, its entities that could be geometry.
    pub shapes: usize,
    has_texts: bool,
    /// How many of each kind could be geometry, but have no outline here.
    pub unread: BTreeMap<String, usize>,
    /// Of each kind that arcs stand for, the greatest miss.
    pub fitted: BTreeMap<String, f64>,
    pub has_guessed_spline: bool,
    pub is_tilted: bool,
}

#[derive(Clone)]
pub struct Stroke {
    pub layer: usize,
    /// Never empty.
    pub edges: Vec<Arc>,
    pub is_closed: bool,
}

pub struct Label {
    pub layer: usize,
    pub at: Point,
    /// Its lines, with single spaces between their words.
    pub lines: Vec<String>,
}

#[derive(Default)]
pub struct Sheet {
    pub layers: Vec<Layer>,
    /// On the layers that are read.
    pub strokes: Vec<Stroke>,
    /// On those, and on the others that are visible.
    pub labels: Vec<Label>,
    pub units: Units,
}

impl Sheet {
    /// Reads the `listed` layers or, if there are none, the visible ones.
    pub fn read(path: &Path, listed: &[String]) -> Result<Self, DxfError> {
        let document = file::read(path)?;
        let mut walk = Walk::new(&document, listed);
        let zero = walk.layer("0");
        walk.visit(document.model_space().map_or(&[], |model| &model.entities), &Transform::identity(), zero, 0)?;
        let used = || walk.sheet.layers.iter().filter(|own| own.shapes > 0 || own.has_texts).map(|own| &*own.name);
        match listed.iter().find(|name| !used().any(|own| folded(own) == folded(name))) {
            Some(name) => {
                Err(DxfError::NoLayer { name: name.clone(), advice: did_you_mean(name, used()), all: names(used()) })
            }
            None => Ok(walk.sheet),
        }
    }

    pub fn name(&self, layer: usize) -> &str {
        &self.layers[layer].name
    }

    /// Those that are read and have edges, with how many, the most first.
    pub fn drawn_layers(&self) -> Vec<(usize, usize)> {
        let mut counts = Vec::from_iter((0..self.layers.len()).map(|layer| (layer, 0)));
        self.strokes.iter().for_each(|stroke| counts[stroke.layer].1 += stroke.edges.len());
        counts.retain(|own| own.1 > 0);
        counts.sort_by_key(|own| std::cmp::Reverse(own.1));
        counts
    }

    pub fn leave_out(&mut self, layer: usize) {
        self.layers[layer].is_read = false;
        self.strokes.retain(|stroke| stroke.layer != layer);
    }
}

/// Layers and blocks are named in any letter case.
struct Walk<'a> {
    sheet: Sheet,
    listed: Vec<String>,
    blocks: FxHashMap<String, &'a Block>,
    layers: FxHashMap<String, usize>,
    parts: usize,
}

impl<'a> Walk<'a> {
    fn new(document: &'a Document, listed: &[String]) -> Self {
        let mut walk = Self {
            sheet: Sheet { units: document.units, ..Sheet::default() },
            listed: listed.iter().map(|name| folded(name)).collect(),
            blocks: document.blocks.iter().map(|block| (folded(block.name.trim()), block)).collect(),
            layers: FxHashMap::default(),
            parts: 0,
        };
        for entry in &document.layers {
            let index = walk.layer(&entry.name);
            let layer = &mut walk.sheet.layers[index];
            layer.is_frozen = entry.frozen;
            layer.is_hidden = entry.frozen || !entry.visible || layer.name.eq_ignore_ascii_case("defpoints");
            layer.is_read &= !layer.is_hidden || !listed.is_empty();
        }
        walk
    }

    fn layer(&mut self, name: &str) -> usize {
        *self.layers.entry(folded(name.trim())).or_insert_with_key(|key| {
            let is_read = self.listed.is_empty() || self.listed.contains(key);
            self.sheet.layers.push(Layer { name: name.trim().into(), is_read, ..Layer::default() });
            self.sheet.layers.len() - 1
        })
    }

    fn spend(&mut self, parts: usize) -> Result<(), DxfError> {
        self.parts = self.parts.saturating_add(parts);
        if self.parts > MAX_PARTS { Err(DxfError::TooManyParts) } else { Ok(()) }
    }

    /// What a block draws on the layer 0 is on `inherited`, the layer of its insert.
    fn visit(&mut self, entities: &[Entity], to: &Transform, inherited: usize, depth: usize) -> Result<(), DxfError> {
        self.spend(1 + entities.len())?;
        for entity in entities.iter().filter(|entity| entity.visible) {
            let layer = entity.layer.as_deref().filter(|&name| name != "0").map_or(inherited, |name| self.layer(name));
            match &entity.kind {
                EntityKind::Insert { .. } => self.insert(entity, to, layer, depth)?,
                &EntityKind::Text { position, height, ref value, .. } => {
                    self.label(layer, to.apply_point(position + Vec3::ONE * (OFF_ANCHOR * height)), value)?;
                }
                &EntityKind::MText { position, height, attachment, ref value, .. } => {
                    // The nine anchors run row by row from the top left.
                    let [row, column] = [attachment as i32 / 3, attachment as i32 % 3].map(f64::from);
                    let inward = Vec3::new(1.0 - column, row - 1.0, 0.0) * (OFF_ANCHOR * height);
                    self.label(layer, to.apply_point(position + inward), value)?;
                }
                kind if is_note(kind) => {}
                _ => self.shape(entity, to, layer)?,
            }
        }
        Ok(())
    }

    fn insert(&mut self, entity: &Entity, to: &Transform, layer: usize, depth: usize) -> Result<(), DxfError> {
        let EntityKind::Insert {
            ref block,
            position,
            scale,
            rotation,
            normal,
            columns,
            rows,
            column_spacing,
            row_spacing,
        } = entity.kind
        else {
            return Ok(());
        };
        let own = &mut self.sheet.layers[layer];
        own.shapes += 1;
        // A layer that is only off hides no more of a block than what inherits it.
        if own.is_frozen && !own.is_read {
            return Ok(());
        }
        let found = self.blocks.get(&folded(block.trim())).copied();
        let Some(found) = found.filter(|found| !found.is_xref) else {
            let kind = if found.is_some() { "external reference" } else { "missing block" };
            *own.unread.entry(format!("{kind} {block:?}")).or_default() += 1;
            return Ok(());
        };
        if depth == MAX_NESTING {
            return Err(DxfError::TooDeep(block.clone()));
        }
        self.spend(entity.attributes.len())?;
        for attribute in entity.attributes.iter().filter(|own| !own.invisible) {
            if let (Value::Text(text), Some(at)) = (&attribute.value, attribute.position) {
                self.label(layer, to.apply_point(at), text)?;
            }
        }
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
            let offset = Vec3::new(f64::from(column) * column_spacing, f64::from(row) * row_spacing, 0.0);
            let placed = Transform::from_insert_offset(position, scale, rotation, normal, found.base_point, offset);
            self.visit(&found.entities, &to.compose(&placed), layer, depth + 1)?;
        }
        Ok(())
    }

    fn label(&mut self, layer: usize, at: Point3, text: &str) -> Result<(), DxfError> {
        let own = &mut self.sheet.layers[layer];
        own.has_texts = true;
        if (own.is_read || !own.is_hidden) && text.len() <= LONGEST_TEXT {
            let plain = plain_text(text);
            let lines = plain.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
            let lines = Vec::from_iter(lines.filter(|line| !line.is_empty()));
            self.sheet.labels.extend((!lines.is_empty()).then_some(Label { layer, at: [at.x, at.y], lines }));
            self.spend(text.len() / 100)?;
        }
        Ok(())
    }

    fn shape(&mut self, entity: &Entity, to: &Transform, layer: usize) -> Result<(), DxfError> {
        self.sheet.layers[layer].shapes += 1;
        if !self.sheet.layers[layer].is_read {
            return Ok(());
        }
        let curve = curve::of(&entity.kind, to);
        self.spend(points(&entity.kind).max(curve.as_ref().map_or(0, |curve| curve.edges.len())))?;
        let own = &mut self.sheet.layers[layer];
        let Some(Curve { edges, is_closed, miss, is_guessed, rise }) = curve else {
            *own.unread.entry(kind_name(entity)).or_default() += 1;
            return Ok(());
        };
        if let Some(miss) = miss {
            let worst = own.fitted.entry(kind_name(entity)).or_default();
            *worst = worst.max(miss);
        }
        own.has_guessed_spline |= is_guessed;
        own.is_tilted |= rise > 0.0 && rise > LEVEL * diagonal(extent(edges.iter().copied()));
        if !edges.is_empty() {
            self.sheet.strokes.push(close(Stroke { layer, edges, is_closed }));
        }
        Ok(())
    }
}

fn points(kind: &EntityKind) -> usize {
    match kind {
        EntityKind::Polyline { vertices, .. } => vertices.len(),
        EntityKind::Spline { knots, weights, fit_points, .. } => knots.len() + weights.len() + fit_points.len(),
        _ => 0,
    }
}

fn is_note(kind: &EntityKind) -> bool {
    use EntityKind::*;
    match kind {
        Unknown { type_name } => NOTES.split(' ').any(|note| type_name.strip_prefix("dxf.") == Some(note)),
        _ => matches!(
            kind,
            Point { .. } | Hatch { .. } | Dimension { .. } | Leader { .. } | Image { .. } | Viewport { .. }
        ),
    }
}

/// As the CAD program lists it.
fn kind_name(entity: &Entity) -> String {
    match (&entity.kind, entity.props.get("dxf.type")) {
        (EntityKind::Unknown { type_name }, _) => type_name.trim_start_matches("dxf.").escape_debug().to_string(),
        (_, Some(Value::Text(name))) => name.clone(),
        (kind, _) => kind.type_name().to_uppercase(),
    }
}
