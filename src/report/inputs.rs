//! The tables of the inputs. Their rows have the labels of the model's figure.

use job::{
    Action, CadFile, Drawing, GroundEntries, Job, Layer, MaterialEntry, Strength, Terrain, Top, WaterEntry, WaterSource,
};
use maud::{Markup, html};

use super::tables::table;
use super::words;
use super::words::number;

const NOT_REDUCED: &str = "not reduced";

pub fn inputs(job: &Job) -> Markup {
    let on_member = |member: usize, at: &[f64]| format!("B{member} at {}", words::vector(at));
    let supports = job.supports.iter().enumerate().map(|(index, entry)| {
        let place = entry.on_member.as_ref().map(|own| on_member(own.member, &own.at));
        [format!("S{index}"), place.unwrap_or_else(|| words::selection(&entry.boundary)), words::held(entry)]
    });
    let loads = job.loads.iter().enumerate().map(|(index, entry)| {
        let place = match (&entry.action, &entry.boundary) {
            (&Action::Rigid { body, .. }, _) => format!("R{body} {}", words::name(&job.ground.rigids[body].name)),
            (Action::Member { member, at, .. }, _) => on_member(*member, at),
            (_, boundary) => boundary.as_ref().map_or("the whole body".into(), words::selection),
        };
        let [kind, value] = words::action(entry);
        [format!("L{index}"), place, kind, value, job.analysis.goal.role_of_load(entry.scaled).into()]
    });
    html! {
        @if let Some(own) = &job.mesh.drawing { (drawing(own)) }
        @if let Some(own) = &job.mesh.terrain { (terrain(own)) }
        (materials(&job.materials))
        (table("Supports", ["", "Boundary", "Holds"], supports))
        (table("Loads", ["", "Acts on", "Kind", "Value", "Applied"], loads))
        @if let Some(own) = &job.ground.water { (water(own)) }
        (structures(&job.ground))
    }
}

fn drawing(Drawing { file, regions, lines, .. }: &Drawing) -> Markup {
    let row = |kind: &str, name: Option<&str>, shape: String, z: Option<[f64; 2]>| {
        let range = z.map(|[from, to]| format!(", from z = {} to {}", number(from), number(to)));
        [kind.into(), words::name(name.unwrap_or_default()), shape + &range.unwrap_or_default()]
    };
    let shape = |region: &job::Region| match region.circle() {
        Some((centre, radius)) => format!("circle about {} of radius {}", words::vector(&centre), number(radius)),
        None => words::corners(&region.polygon),
    };
    let regions = regions
        .iter()
        .map(|own| row(if own.is_hole { "hole" } else { "region" }, own.name.as_deref(), shape(own), own.z));
    let lines = lines.iter().map(|own| row("line", Some(&own.name), words::corners(&own.points), own.z));
    html! {
        @if let Some(own) = file { (cad_file(own)) }
        (table("Drawing", ["", "Name", "Points"], regions.chain(lines)))
    }
}

fn cad_file(CadFile { path, layers, scale, hole_names, hole_points }: &CadFile) -> Markup {
    let layers = Vec::from_iter(layers.iter().map(|own| words::name(own))).join(", ");
    let points = hole_points.iter().map(|&point| format!("at {}", words::corners(&[point.into()])));
    let holes = Vec::from_iter(hole_names.iter().map(|own| words::name(own)).chain(points)).join(", ");
    let layers = if layers.is_empty() { "all that are visible".into() } else { layers };
    let row = [words::name(&path.to_string_lossy()), layers, number(scale.unwrap_or(1.0)), holes];
    table("DXF file", ["File", "Layers", "Scale", "Holes"], [row])
}

fn terrain(Terrain { base, outline, layers, .. }: &Terrain) -> Markup {
    let top = |layer: &Layer| match &layer.top {
        Top::Level(level) => format!("level at {}", number(*level)),
        Top::File(file) => words::name(&file.to_string_lossy()),
    };
    let mut rows =
        Vec::from_iter(layers.iter().map(|layer| [format!("Top of {}", words::name(&layer.name)), top(layer)]));
    rows.push(["Base".into(), format!("level at {}", number(*base))]);
    rows.extend(outline.iter().map(|corners| ["Outline".into(), words::points(corners)]));
    table("Terrain", ["", ""], rows)
}

/// The criterion and its parameters.
fn strength(entry: &MaterialEntry) -> [String; 2] {
    let (graded, options) = (|value| words::graded(value, entry.slope.as_ref()), entry.material.options);
    let (name, mut values) = match entry.material.strength {
        Strength::Elastic => ("does not yield", Vec::new()),
        Strength::Energy { gamma } => ("energy", vec![format!("gamma = {}", number(gamma))]),
        Strength::VonMises { yield_stress } => ("von Mises", vec![format!("σy = {}", graded(yield_stress))]),
        Strength::Tresca { yield_stress } => ("Tresca", vec![format!("σy = {}", graded(yield_stress))]),
        own @ (Strength::MohrCoulomb(soil) | Strength::DruckerPrager(soil)) => {
            let mut values =
                vec![format!("c = {}", graded(soil.cohesion)), format!("φ = {}°", number(soil.friction_angle))];
            if soil.dilation_angle < soil.friction_angle {
                values.push(format!("ψ = {}° (Davis {:?})", number(soil.dilation_angle), soil.davis));
            }
            (if let Strength::MohrCoulomb(_) = own { "Mohr-Coulomb" } else { "Drucker-Prager" }, values)
        }
        Strength::AnisotropicClay(clay) => {
            let value = |k: usize| words::graded(clay.strengths[k], entry.clay_slopes[k].as_ref());
            (
                "anisotropic clay",
                (0..)
                    .zip(["active", "passive", "simple shear"])
                    .map(|(k, name)| format!("{name} {}", value(k)))
                    .collect(),
            )
        }
        Strength::HoekBrown(rock) => {
            let values =
                [("σci", rock.compressive_strength), ("GSI", rock.gsi), ("mi", rock.mi), ("D", rock.disturbance)];
            ("Hoek-Brown", values.map(|(name, value)| format!("{name} = {}", number(value))).to_vec())
        }
    };
    values.extend(options.tensile_strength.map(|value| format!("tensile strength {}", number(value))));
    values.extend(options.keeps_strength.then(|| NOT_REDUCED.into()));
    [name.into(), values.join(", ")]
}

fn optional(value: Option<f64>) -> String {
    value.map(number).unwrap_or_default()
}

fn materials(entries: &[MaterialEntry]) -> Markup {
    let rows = entries.iter().enumerate().map(|(index, entry)| {
        let (material, [criterion, values]) = (&entry.material, strength(entry));
        // These stand in where the job gives no moduli.
        let has_moduli = (material.young, material.poisson) != (1.0, 0.0);
        let [young, poisson] = [material.young, material.poisson].map(|value| optional(has_moduli.then_some(value)));
        let [weight, saturated, ru] =
            [Some(material.unit_weight), material.options.saturated_unit_weight, material.options.ru].map(optional);
        let permeability = entry.permeability.as_deref().map(words::vector).unwrap_or_default();
        [
            format!("M{index}"),
            words::region(entry),
            criterion,
            values,
            weight,
            saturated,
            ru,
            permeability,
            optional(material.options.density),
            optional(material.options.thickness),
            young,
            poisson,
        ]
    });
    let columns = [
        "",
        "Region",
        "Criterion",
        "Strength",
        "Unit weight",
        "Saturated",
        "ru",
        "Permeability",
        "Density",
        "Thickness",
        "E",
        "ν",
    ];
    table("Materials", columns, rows)
}

fn water(WaterEntry { unit_weight, source, dry, flooded }: &WaterEntry) -> Markup {
    let mut rows = vec![["Unit weight".into(), number(*unit_weight)]];
    match source {
        WaterSource::Level(level) => rows.push(["Table".into(), format!("level at {}", number(*level))]),
        WaterSource::Table(points) => rows.push(["Table".into(), words::points(points)]),
        WaterSource::File(file) => rows.push(["Table".into(), words::name(&file.to_string_lossy())]),
        WaterSource::Seepage(heads, face) => {
            rows.extend(face.iter().map(|face| ["Seepage face".into(), words::selection(face)]));
            let heads = heads.iter().enumerate();
            rows.extend(heads.map(|(index, (on, level))| {
                [format!("Head H{index}"), format!("{} on {}", number(*level), words::selection(on))]
            }));
        }
    }
    let shores = [("Dry", dry), ("Flooded", flooded)].into_iter();
    rows.extend(shores.filter_map(|(name, on)| Some([name.into(), words::selection(on.as_ref()?)])));
    table("Water", ["", ""], rows)
}

fn structures(GroundEntries { rigids, interfaces, members, .. }: &GroundEntries) -> Markup {
    let rigids = rigids.iter().enumerate().map(|(index, rigid)| {
        let held = Vec::from_iter(job::MOTION_NAMES.into_iter().zip(rigid.fix).filter(|own| own.1).map(|own| own.0));
        let held = if held.is_empty() { "nothing".into() } else { held.join(", ") };
        let centre = rigid.centre.as_deref().map_or("its centroid".into(), words::vector);
        [format!("R{index}"), words::name(&rigid.name), words::selection(&rigid.boundary), held, centre]
    });
    let interfaces = interfaces.iter().enumerate().map(|(index, (on, joint))| {
        let notes = [joint.keeps_strength.then_some(NOT_REDUCED), joint.is_tight.then_some("tight")];
        let friction = format!("{}°", number(joint.friction_angle));
        [
            format!("I{index}"),
            words::selection(on),
            number(joint.cohesion),
            friction,
            joint.dilation_angle.map(|angle| format!("{}°", number(angle))).unwrap_or_default(),
            optional(joint.tensile_strength),
            Vec::from_iter(notes.into_iter().flatten()).join(", "),
        ]
    });
    html! {
        (table("Rigid bodies", ["", "Name", "Boundary", "Held in", "Centre"], rigids))
        (table("Interfaces", ["", "Boundary", "c", "φ", "ψ", "Tensile strength", ""], interfaces))
        (super::members::tables(members))
    }
}
