//! Small drawings, which go through the files as a user's do. Their areas and lengths are known in closed form.

mod faces;
mod files;
mod init;
mod misses;
mod reach;

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::fs;

use base::{doubt, warnings};
use job::Drawing;

use super::plane::{Point, area, encloses, length};

const CLAY: [Point; 6] = [[0.0, 5.0], [45.0, 5.0], [45.0, 10.0], [30.0, 10.0], [20.0, 20.0], [0.0, 20.0]];
const OUTLINE: [Point; 6] = [[0.0, 0.0], [45.0, 0.0], [45.0, 10.0], [30.0, 10.0], [20.0, 20.0], [0.0, 20.0]];
const SOILS: &[&str] = &["clay", "rock"];
const BAR: &str = "reinforcement=[{ boundary = 'nail', tensile_strength = 1 }]";
const STRATA: [(&str, f64); 2] = [("clay", 475.0), ("rock", 225.0)];

/// An entity or an entry of a table. `groups` has codes and values, with spaces between them.
fn record(kind: &str, layer: &str, groups: &str) -> String {
    format!("0\n{kind}\n8\n{layer}\n{}", String::from_iter(groups.split_whitespace().map(|word| format!("{word}\n"))))
}

fn line(layer: &str, [x, y]: Point, [to_x, to_y]: Point) -> String {
    record("LINE", layer, &format!("10 {x} 20 {y} 11 {to_x} 21 {to_y}"))
}

fn loose(layer: &str, corners: &[Point]) -> String {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| line(layer, from, to)).collect()
}

fn polyline(layer: &str, is_closed: bool, corners: &[Point]) -> String {
    let corners = String::from_iter(corners.iter().map(|[x, y]| format!(" 10 {x} 20 {y}")));
    record("LWPOLYLINE", layer, &format!("70 {}{corners}", u8::from(is_closed)))
}

fn rectangle([left, low]: Point, [right, high]: Point) -> [Point; 4] {
    [[left, low], [right, low], [right, high], [left, high]]
}

fn circle(layer: &str, [x, y]: Point, radius: f64) -> String {
    record("CIRCLE", layer, &format!("10 {x} 20 {y} 40 {radius}"))
}

fn text(words: &str, [x, y]: Point) -> String {
    record("TEXT", "labels", &format!("10 {x} 20 {y} 40 1")) + &format!("1\n{words}\n")
}

fn rings() -> String {
    polyline("Clay", true, &CLAY) + &polyline("Rock", true, &rectangle([0.0; 2], [45.0, 5.0]))
}

fn labels() -> String {
    text("Clay", [8.0, 12.0]) + &text("rock", [8.0, 2.0])
}

fn section(name: &str, records: &str) -> String {
    format!("0\nSECTION\n2\n{name}\n{records}0\nENDSEC\n")
}

/// `before` are the other sections.
fn file(before: &str, entities: &str) -> String {
    format!("{before}{}0\nEOF\n", section("ENTITIES", entities))
}

fn unit(code: u8) -> String {
    section("HEADER", &format!("9\n$INSUNITS\n70\n{code}\n"))
}

struct Read {
    drawing: Drawing,
    warnings: String,
}

/// With a material for each of the `regions`, or one for all. Settings have semicolons between them.
fn try_read(bytes: impl AsRef<[u8]>, regions: &[&str], settings: &str) -> Result<Read, String> {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("a.dxf"), bytes).unwrap();
    let material =
        |region: &str| format!("[[material]]\n{region}\ncriterion = 'tresca'\nyield_stress = 1\nunit_weight = 20\n");
    let materials = String::from_iter(regions.iter().map(|name| material(&format!("region = '{name}'"))));
    let job = format!(
        "geometry.file = 'a.dxf'\nmodel.kind = 'plane_strain'\nload = [{{ gravity = [0, -1] }}]\n\
         support = [{{ boundary = [{{ x = 0 }}, {{ x = 45 }}, {{ y = 0 }}], fix = ['x', 'y'] }}]\n{}",
        if regions.is_empty() { material("") } else { materials }
    );
    let settings = Vec::from_iter(settings.split_terminator(';').map(String::from));
    let job = job::parse(&directory.path().join("job.toml"), &job, &settings).map_err(|error| error.to_string())?;
    let written = job.mesh.drawing.as_ref().unwrap();
    let (drawing, warnings) = warnings::collect(|| {
        let (drawing, doubts) = doubt::gather(|| super::with_file(&job, written, written.file.as_ref().unwrap()));
        drawing.and_then(|drawing| doubt::settle(&doubts, &job.accept).map(|_| drawing))
    });
    let drawing = drawing.map_err(|failure| {
        assert_eq!(failure.exit_code(), 2);
        failure.to_string()
    })?;
    Ok(Read { drawing, warnings: warnings.join("\n") })
}

#[track_caller]
fn read(entities: &str, regions: &[&str], settings: &str) -> Read {
    try_read(file("", entities), regions, settings).unwrap()
}

#[track_caller]
fn assert_refused(outcome: Result<Read, String>, words: &[&str]) {
    let Err(message) = outcome else { panic!("accepted, in place of {words:?}") };
    words.iter().chain(&["a.dxf"]).for_each(|word| assert!(message.contains(word), "no `{word}` in: {message}"));
}

#[track_caller]
fn refuses(entities: &str, regions: &[&str], settings: &str, words: &[&str]) {
    assert_refused(try_read(file("", entities), regions, settings), words);
}

impl Read {
    /// By name, with what later regions cut out. Each lies wholly in the last one around it.
    fn areas(&self) -> BTreeMap<&str, f64> {
        let regions = &self.drawing.regions;
        let outlines = Vec::from_iter(regions.iter().map(|region| Vec::from_iter(region.edges())));
        let mut areas = BTreeMap::new();
        for (index, outline) in outlines.iter().enumerate() {
            let ([x, y], [along_x, along_y]) = (outline[0].at(0.5), outline[0].direction(0.5));
            let around =
                outlines[..index].iter().rposition(|own| encloses(own, [x - 1e-6 * along_y, y + 1e-6 * along_x]));
            for (region, sign) in around.map(|own| (own, -1.0)).into_iter().chain([(index, 1.0)]) {
                *areas.entry(regions[region].name.as_deref().unwrap_or("")).or_default() += sign * area(outline);
            }
        }
        areas.remove("");
        areas
    }

    #[track_caller]
    fn has(self, expected: &[(&str, f64)], tolerance: f64) -> Self {
        let areas = self.areas();
        let is_near = |(name, area): &(&str, f64)| areas.get(name).is_some_and(|own| (own - area).abs() <= tolerance);
        assert!(areas.len() == expected.len() && expected.iter().all(is_near), "{areas:?}, and not {expected:?}");
        self
    }

    #[track_caller]
    fn warns(self, words: &[&str]) -> Self {
        assert_eq!(words.is_empty(), self.warnings.is_empty(), "{}", self.warnings);
        words.iter().for_each(|word| assert!(self.warnings.contains(word), "no `{word}` in: {}", self.warnings));
        self
    }

    #[track_caller]
    fn has_line(self, name: &str, expected: f64) -> Self {
        let lines = self.drawing.lines.iter().filter(|line| line.name == name);
        let length = length(&Vec::from_iter(lines.flat_map(|line| line.edges())));
        assert!((length - expected).abs() < 1e-9, "{name} has a length of {length}, and not {expected}");
        self
    }
}
