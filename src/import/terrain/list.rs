//! Lists of points, as instruments, programs and spreadsheets save them.

use std::path::Path;

use mesh::Point;
use mesh::vector::bounds;
use tracing::warn;

use super::columns::{Columns, Row, columns};
use super::error::{Fault, MAX_POINTS, place};
use super::levels::screen;
use super::numbers::{Numbers, is_gap, is_number};

/// A space stands for any run of white space. In a tie the first counts.
const SEPARATORS: [u8; 5] = *b";\t|, ";
/// So many rows tell the separator and the columns.
const SAMPLE: usize = 200;
/// Two levels at one place are one reading taken twice if they differ by less than this share of the relief.
const SAME_LEVEL: f64 = 0.01;
/// A row that is called so is no point.
const SUMS: [&str; 5] = ["total", "totals", "sum", "mean", "average"];
/// A point that makes a survey so many times as wide is a stray one.
const STRAY: f64 = 50.0;

pub enum List {
    /// Sorted, and distinct in plan.
    Points(Vec<Point>),
    /// In the file's order.
    Profile(Vec<Vec<f64>>),
}

/// Those that have anything in them.
fn rows(text: &str, separator: u8) -> Box<dyn Iterator<Item = Row> + '_> {
    let row = move |(line, text): (usize, &str)| {
        let mut fields = Vec::from_iter(text.split_whitespace().map(|word| word.trim_matches('"').to_owned()));
        // A header's units and the mark of a comment are no columns.
        fields.retain(|word| !word.starts_with(['(', '[']));
        if fields.len() > 1 && fields[0].chars().all(|own| "#%!/".contains(own)) {
            fields[0] = fields.remove(0) + &fields[0];
        }
        Row { line, fields }
    };
    let is_filled = |row: &Row| row.fields.iter().any(|field| !field.is_empty());
    if separator == b' ' {
        return Box::new((1..).zip(text.lines()).map(row).filter(is_filled));
    }
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true);
    let record = move |record: csv::StringRecord| {
        // A record starts with the empty lines before it.
        let start = record.position().map_or((0, 0), |own| (own.line() as usize, own.byte() as usize));
        let empty = text.bytes().skip(start.1).take_while(|&byte| byte == b'\n').count();
        Row { line: start.0 + empty, fields: record.iter().map(|field| field.trim().to_owned()).collect() }
    };
    Box::new(reader.from_reader(text.as_bytes()).into_records().map_while(Result::ok).map(record).filter(is_filled))
}

/// `text` ends its lines with line feeds alone.
pub fn parse(file: &Path, text: &str, may_be_profile: bool) -> Result<List, Fault> {
    let numbers_in = |row: Row| row.fields.iter().filter(|field| is_number(field)).count().min(3);
    let score = |&separator: &u8| rows(text, separator).take(SAMPLE).map(numbers_in).sum::<usize>();
    let separator = SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(b' ');
    let Columns { places, width, first_line, typical } =
        columns(&Vec::from_iter(rows(text, separator).take(SAMPLE)), may_be_profile, separator == b' ')?;
    let (mut points, mut numbers, mut skipped) = (Vec::new(), Numbers::default(), Vec::new());
    let mut lines = Vec::new();
    for row in rows(text, separator).filter(|row| row.line >= first_line) {
        let (line, field) = (row.line, |place: usize| row.fields.get(place).map_or("", String::as_str));
        if row.fields.iter().any(|field| field.lines().skip(1).any(|own| own.contains(char::from(separator)))) {
            return Err(Fault::Line(line, "a quotation mark opens here, and takes in the next rows; remove it".into()));
        }
        if row.is_comment() && (places[0] == 0 || !places.iter().all(|&place| is_number(field(place)))) {
            continue;
        }
        if row.fields.iter().skip(width).any(|field| is_number(field)) {
            let problem =
                "the row has more numbers than there are columns; with decimal commas, use semicolons between them";
            return Err(Fault::Line(line, problem.into()));
        }
        let (mut point, mut is_whole) = ([0.0; 3], places.iter().any(|&place| is_number(field(place))));
        is_whole &= !row.fields.iter().any(|field| SUMS.iter().any(|sum| field.eq_ignore_ascii_case(sum)));
        // A row with no number at all is a header again, or a remark.
        for (axis, &place) in places.iter().enumerate().take(if is_whole { 3 } else { 0 }) {
            let value = match field(place) {
                word if axis + 1 == places.len() => numbers.level(word, line)?,
                word if is_gap(word) => None,
                word => Some(numbers.number(word, line)?),
            };
            (point[axis], is_whole) = (value.unwrap_or(0.0) + 0.0, is_whole && value.is_some());
        }
        if is_whole && separator == b' ' && row.fields.len() < typical[1] && row.numeric().len() < typical[0] {
            let problem =
                "the row has fewer numbers than the others, and spaces do not show which is missing; write NA for it";
            return Err(Fault::Line(line, problem.into()));
        }
        if is_whole {
            points.push(point);
            lines.push(line)
        } else {
            skipped.push(line)
        }
        if points.len() > MAX_POINTS {
            return Err(Fault::TooMany(MAX_POINTS));
        }
    }
    let (last, [low, high]) = (places.len() - 1, bounds(points.iter().copied()));
    let mut levels = Vec::from_iter(points.iter().map(|point| point[last]));
    screen(&mut levels, (0..last).map(|axis| high[axis] - low[axis]).fold(0.0, f64::hypot), |index| lines[index])?;
    skipped.extend(lines.iter().zip(&levels).filter(|own| own.1.is_nan()).map(|own| *own.0));
    let mut is_given = levels.iter().map(|level| !level.is_nan());
    points.retain(|_| is_given.next() == Some(true));
    if points.is_empty() {
        return Err(Fault::NoRows);
    }
    if let Some(first) = skipped.iter().min() {
        warn!("{}: rows with no whole point are left out: {}, from line {first}", file.display(), skipped.len());
    }
    match places.len() {
        2 => Ok(List::Profile(points.iter().map(|point| point[..2].to_vec()).collect())),
        _ => check_strays(&points).and_then(|()| distinct(points)).map(List::Points),
    }
}

fn check_strays(points: &[Point]) -> Result<(), Fault> {
    let width = |[low, high]: [Point; 2]| (high[0] - low[0]).hypot(high[1] - low[1]);
    let from_mean = |at: Point, mean: Point| (at[0] - mean[0]).hypot(at[1] - mean[1]);
    let mean = mesh::vector::mean(points.iter().copied());
    let furthest = points.iter().copied().max_by(|&a, &b| from_mean(a, mean).total_cmp(&from_mean(b, mean)));
    let Some(stray) = furthest.filter(|_| points.len() > 4) else { return Ok(()) };
    let rest = width(bounds(points.iter().copied().filter(|own| own[..2] != stray[..2])));
    if from_mean(stray, mean) > STRAY * rest && rest > 0.0 {
        Err(Fault::Stray(place([stray[0], stray[1]])))
    } else {
        Ok(())
    }
}

fn distinct(mut points: Vec<Point>) -> Result<Vec<Point>, Fault> {
    let [low, high] = bounds(points.iter().copied());
    points.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let merged = |same: &[Point]| match (same[0], same[same.len() - 1][2]) {
        ([x, y, lowest], highest) if highest - lowest > SAME_LEVEL * (high[2] - low[2]) => {
            Err(Fault::TwoLevels(place([x, y]), lowest, highest))
        }
        ([x, y, lowest], highest) => Ok([x, y, lowest.midpoint(highest)]),
    };
    points.chunk_by(|a, b| a[..2] == b[..2]).map(merged).collect()
}
