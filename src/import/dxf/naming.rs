//! What fills each face: by a text in it, or else by the layer that encloses it most closely.

use std::collections::{BTreeMap, BTreeSet};

use super::enclosures::{self, Enclosure};
use super::error::{DxfError, MAX_TEXTS};
use super::faces::OUTSIDE;
use super::frames::faces_of_section;
use super::gaps;
use super::section::{Role, Section};
use super::sheet::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fill {
    Void,
    /// One of the job's names of regions and holes.
    Named(usize),
    /// A layer that is none of these.
    Layer(usize),
    /// A point of `geometry.holes` lies in it. The layer names its rim.
    Hole(Option<usize>),
}

/// By face and name.
type Texts<'a> = BTreeMap<usize, BTreeMap<usize, &'a Label>>;

/// The lists are by face.
pub struct Naming {
    pub fills: Vec<Fill>,
    pub enclosures: Vec<Enclosure>,
    /// The smallest of the enclosures that it lies in.
    pub owners: Vec<Option<usize>>,
    pub is_labelled: Vec<bool>,
    /// The faces that have their name from a text beyond a leftover line.
    pub beyond_leftovers: Vec<usize>,
}

impl Section<'_> {
    pub fn fill_of(&self, layer: usize) -> Fill {
        if let Role::Named(name) = self.role[layer] { Fill::Named(name) } else { Fill::Layer(layer) }
    }

    /// Whether it is body, with a material or none.
    pub fn is_solid(&self, fill: Fill) -> bool {
        matches!(fill, Fill::Layer(_)) || self.has_material(fill)
    }

    pub fn has_material(&self, fill: Fill) -> bool {
        match fill {
            Fill::Named(name) => !self.roles.names[name].is_hole,
            Fill::Layer(_) => self.roles.takes_all,
            Fill::Void | Fill::Hole(_) => false,
        }
    }

    /// The name that the whole text is, or else its first line.
    pub fn name_in(&self, label: &Label) -> Option<usize> {
        self.roles.name(&label.lines.join(" ")).or_else(|| self.roles.name(&label.lines[0]))
    }
}

impl Naming {
    pub fn new(section: &Section) -> Result<Self, DxfError> {
        let count = section.faces.all.len();
        let (fills, owners, is_labelled) = (vec![Fill::Void; count], vec![None; count], vec![false; count]);
        let mut naming =
            Self { fills, enclosures: enclosures::find(section)?, owners, is_labelled, beyond_leftovers: Vec::new() };
        let rivals = naming.by_enclosures(section);
        naming.by_texts(section)?;
        if let Some((face, layers)) = rivals.into_iter().find(|own| !naming.is_labelled[own.0]) {
            let [one, other] = layers.map(|layer| section.sheet.name(layer).into());
            return Err(DxfError::TwoLayers(section.place_of(face), one, other));
        }
        naming.beyond_leftovers = naming.spread_texts(section);
        for &point in &section.roles.hole_points {
            let face = Some(section.faces.at(point)).filter(|&face| face != OUTSIDE);
            let face = face.ok_or(DxfError::IdleHole(section.roles.scaled(point)))?;
            naming.fills[face] = Fill::Hole(naming.layer_of(face));
        }
        naming.by_several_layers(section);
        naming.absorb_slivers(section);
        Ok(naming)
    }

    pub fn layer_of(&self, face: usize) -> Option<usize> {
        self.owners[face].map(|owner| self.enclosures[owner].layer)
    }

    /// Whether one layer encloses it, and that is more than a frame or a stratum round its whole piece.
    pub fn has_outline(&self, section: &Section, face: usize) -> bool {
        let faces = &section.faces;
        self.owners[face] != self.owners[faces.pieces[faces.all[face].piece].parent]
    }

    /// Returns the faces for which two names have an equal claim.
    fn by_enclosures(&mut self, section: &Section) -> BTreeMap<usize, [usize; 2]> {
        let mut rivals = BTreeMap::new();
        let is_hole = |own: &Enclosure| !section.is_solid(section.fill_of(own.layer));
        for (index, own) in self.enclosures.iter().enumerate() {
            let mut sticks_out = BTreeMap::new();
            for face in own.faces() {
                let earlier = self.owners[face].map(|owner| &self.enclosures[owner]);
                // A tunnel takes a thin seam with it, but a pit leaves the footing that stands in it.
                if earlier.is_some_and(|hole| {
                    is_hole(hole) && *sticks_out.entry(self.owners[face]).or_insert_with(|| !own.lies_in(hole))
                }) {
                    continue;
                }
                if let Some(equal) = earlier.filter(|earlier| earlier.area <= (1.0 + 1e-9) * own.area) {
                    let roles = [equal.layer, own.layer].map(|layer| section.role[layer]);
                    if matches!(roles, [Role::Named(a), Role::Named(b)] if a != b) {
                        rivals.insert(face, [equal.layer, own.layer]);
                    }
                    if roles[0] <= roles[1] {
                        continue;
                    }
                } else {
                    rivals.remove(&face);
                }
                (self.owners[face], self.fills[face]) = (Some(index), section.fill_of(own.layer));
            }
        }
        rivals
    }

    /// Texts on layers that are not read count only for a name that is found nowhere else.
    fn by_texts(&mut self, section: &Section) -> Result<(), DxfError> {
        let is_read = |label: &Label| section.sheet.layers[label.layer].is_read;
        let named = section.sheet.labels.iter().filter_map(|label| Some((label, section.name_in(label)?)));
        if named.clone().nth(MAX_TEXTS).is_some() {
            return Err(DxfError::TooManyTexts);
        }
        let placed = named.map(|(label, name)| (label, name, section.faces.at(label.at)));
        let placed = Vec::from_iter(placed.filter(|own| own.2 != OUTSIDE));
        let read = placed.iter().filter(|own| is_read(own.0)).map(|own| Fill::Named(own.1));
        let found = BTreeSet::from_iter(read.chain(self.fills.iter().copied()));
        let mut texts = Texts::new();
        for (label, name, face) in placed {
            if is_read(label) || !found.contains(&Fill::Named(name)) {
                texts.entry(face).or_default().insert(name, label);
            }
        }
        self.drop_legend(section, &mut texts);
        for (face, names) in texts {
            // The text of a thin layer often stands in its neighbour.
            let is_ring = self.owners[face].is_some_and(|owner| self.enclosures[owner].is_one_stroke);
            let confirmed = names.keys().find(|&&name| is_ring && self.fills[face] == Fill::Named(name));
            let name = match (confirmed, &Vec::from_iter(&names)[..]) {
                (Some(&name), _) | (_, &[(&name, _)]) => name,
                (_, &[(_, one), (_, other), ..]) => return Err(two_texts(section, face, [one, other])),
                _ => continue,
            };
            (self.fills[face], self.is_labelled[face]) = (Fill::Named(name), true);
        }
        Ok(())
    }

    /// If the section has every material, the same texts in its frame, or several in a box beside it, are its legend.
    fn drop_legend(&self, section: &Section, texts: &mut Texts) {
        let faces = &section.faces;
        let within = faces_of_section(faces, |_, _| true);
        let named =
            |face: &usize| texts.get(face).into_iter().flat_map(|own| own.keys()).map(|&name| Fill::Named(name));
        let found = BTreeSet::from_iter(within.iter().flat_map(|face| named(face).chain([self.fills[*face]])));
        let mut wanted =
            section.roles.names.iter().filter(|own| !own.is_hole).filter_map(|own| section.roles.name(&own.text));
        if let Some(&first) = within.first().filter(|_| wanted.all(|name| found.contains(&Fill::Named(name)))) {
            let frames = BTreeSet::from_iter(faces.around(first).map(|face| faces.all[face].piece));
            texts.retain(|face, names| {
                within.contains(face) || names.len() == 1 && !frames.contains(&faces.all[*face].piece)
            });
        }
    }

    /// A face that no one layer encloses takes the one name among its loose edges that its neighbours leave it. A face
    /// that closed outlines surround is a void, whatever is drawn along them.
    fn by_several_layers(&mut self, section: &Section) {
        let loose = |face: usize| {
            let links = section.faces.all[face].links();
            links.flat_map(|link| section.strokes(link).filter(|own| !own.is_closed).map(move |own| (link, own.layer)))
        };
        let open = Vec::from_iter(section.faces.inner().filter(|&face| self.fills[face] == Fill::Void));
        let edges = |face| loose(face).map(move |(link, layer)| (section.fill_of(layer), section.across(link, face)));
        for _ in 0..section.roles.names.len() {
            let only = |&face: &usize| {
                let free =
                    edges(face).filter(|&(fill, other)| matches!(fill, Fill::Named(_)) && self.fills[other] != fill);
                let mut names = BTreeSet::from_iter(free.map(|own| own.0));
                names
                    .pop_first()
                    .filter(|_| names.is_empty() && self.fills[face] == Fill::Void)
                    .map(|fill| (face, fill))
            };
            Vec::from_iter(open.iter().filter_map(only)).into_iter().for_each(|(face, fill)| self.fills[face] = fill);
        }
        // An edge names the face on one of its sides. If both have taken its name, it does not say which.
        let is_unnamed = |&face: &usize| {
            let is_shared = |(fill, other)| {
                [fill, self.fills[other]] == [self.fills[face]; 2] && open.binary_search(&other).is_ok()
            };
            self.fills[face] == Fill::Void || edges(face).any(is_shared)
        };
        for face in Vec::from_iter(open.iter().copied().filter(is_unnamed)) {
            let edges = loose(face).map(|(link, layer)| (layer, section.network.edge(link).length()));
            let is_void = section.faces.all[face].links().all(|link| section.is_on_outline(link));
            self.fills[face] = longest(edges).filter(|_| !is_void).map_or(Fill::Void, Fill::Layer);
        }
    }

    /// Lines that are drawn twice, or outlines that should touch, leave slivers. Each goes to its longest neighbour.
    fn absorb_slivers(&mut self, section: &Section) {
        for index in section.faces.inner() {
            let face = &section.faces.all[index];
            let is_drawn = self.owners[index].is_some_and(|owner| self.enclosures[owner].is_one_stroke);
            if section.is_sliver(index) && !is_drawn && matches!(self.fills[index], Fill::Void | Fill::Layer(_)) {
                let others =
                    face.links().map(|link| (section.across(link, index), section.network.edge(link).length()));
                let parent = section.faces.pieces[face.piece].parent;
                let others = others.filter(|own| own.0 != parent && section.has_material(self.fills[own.0]));
                if let Some(other) = longest(others) {
                    (self.fills[index], self.owners[index]) = (self.fills[other], self.owners[other]);
                }
            }
        }
    }
}

/// The thing whose lengths add up to most.
fn longest(parts: impl Iterator<Item = (usize, f64)>) -> Option<usize> {
    let mut sums = BTreeMap::new();
    parts.for_each(|(own, length)| *sums.entry(own).or_insert(0.0) += length);
    sums.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|own| own.0)
}

fn two_texts(section: &Section, face: usize, [one, other]: [&Label; 2]) -> DxfError {
    let cure = gaps::likeliest(section, |end| end.face == face);
    let cure = cure.unwrap_or_else(|| "draw a line between them, or move one of them".into());
    let place = |label: &Label| section.network.place(label.at);
    DxfError::TwoTexts(one.lines[0].clone(), place(one), other.lines[0].clone(), place(other), cure)
}
