//! Which columns of a list hold x, y and z.

use super::error::Fault;
use super::numbers::{is_gap, is_number};

const LONG_NAMES: [&[&str]; 3] = [
    &["east", "easting", "eastings", "rechtswert", "ost"],
    &["north", "northing", "northings", "hochwert", "nord"],
    &["elev", "elevation", "level", "height", "altitude", "alt", "rl", "höhe", "hoehe"],
];
const AXES: [[&str; 2]; 3] = [["x", "xcoord"], ["y", "ycoord"], ["z", "zcoord"]];
/// These count only if no other column is that axis, as N may be a point's number.
const LETTERS: [&str; 3] = ["e", "n", "h"];
const DEGREES: [&str; 5] = ["lat", "latitude", "lon", "lng", "longitude"];

pub struct Row {
    pub line: usize,
    pub fields: Vec<String>,
}

impl Row {
    fn numeric(&self) -> Vec<usize> {
        (0..self.fields.len()).filter(|&index| is_number(&self.fields[index])).collect()
    }

    pub fn is_comment(&self) -> bool {
        self.fields.first().is_some_and(|own| !is_gap(own) && own.starts_with(['#', '%', '!', '/']))
    }
}

pub struct Columns {
    /// Of x, y and z, or of a profile's two coordinates.
    pub places: Vec<usize>,
    /// Numbers from this column on would mean that the row is split wrongly.
    pub width: usize,
    /// Nothing before this is a point.
    pub first_line: usize,
}

fn words(name: &str) -> Vec<String> {
    name.to_lowercase().split(|own: char| !own.is_alphabetic()).map(String::from).collect()
}

/// The axis that a column's name gives, and whether it is only a letter.
fn axis_of(name: &str) -> Option<(usize, bool)> {
    let words = words(name);
    let has = |names: &[&str]| words.iter().any(|word| names.contains(&word.as_str()));
    let named = (0..3).find(|&axis| has(LONG_NAMES[axis])).or((0..3).find(|&axis| has(&AXES[axis])));
    named.map(|axis| (axis, false)).or((0..3).find(|&axis| has(&[LETTERS[axis]])).map(|axis| (axis, true)))
}

/// The columns that may be each axis, if the row is a header.
fn named(row: &Row) -> Option<[Vec<usize>; 3]> {
    let names = Vec::from_iter(row.fields.iter().map(|name| axis_of(name)));
    let columns = |wanted| Vec::from_iter((0..names.len()).filter(|&index| names[index] == Some(wanted)));
    let found = [0, 1, 2]
        .map(|axis| Some(columns((axis, false))).filter(|own| !own.is_empty()).unwrap_or(columns((axis, true))));
    (found.iter().filter(|own| !own.is_empty()).count() > 1 && row.numeric().is_empty()).then_some(found)
}

/// From the first rows of a file. A list of two columns is a profile, where one `may_be_profile`.
pub fn columns(rows: &[Row], may_be_profile: bool) -> Result<Columns, Fault> {
    let data = Vec::from_iter(rows.iter().filter(|row| !row.is_comment() && row.numeric().len() > 1));
    let patterns = Vec::from_iter(data.iter().map(|row| row.numeric()));
    // Rows with gaps may be the most, but a title is alone.
    let rank = |pattern: &&Vec<usize>| {
        let count = patterns.iter().filter(|own| own == pattern).count();
        (pattern.len() > 2 && count > 2, count, pattern.len())
    };
    let numeric = patterns.iter().max_by_key(rank).ok_or(Fault::NoRows)?;
    let typical = Vec::from_iter(data.iter().zip(&patterns).filter(|own| own.1 == numeric).map(|own| *own.0));
    let (first, width) = (typical[0], numeric[numeric.len() - 1] + 1);
    let above = || rows.iter().rev().filter(|row| row.line < first.line && row.numeric().is_empty());
    // A remark may name the axes too, but not in the columns of the numbers.
    let fits = |row: &Row, found: &[Vec<usize>; 3]| {
        !row.is_comment() || found.iter().flatten().all(|own| numeric.contains(own))
    };
    let header = above().find_map(|row| Some((row, named(row).filter(|found| fits(row, found))?)));
    let wanted = if may_be_profile && numeric.len() == 2 { 2 } else { 3 };
    if let Some((row, found)) = header {
        let places = Vec::from_iter(found.iter().flatten().copied());
        if places.len() != wanted || found.iter().any(|own| own.len() > 1) {
            let problem = "the header must name one column each for x, y and z; call them so, and the others otherwise";
            return Err(Fault::Line(row.line, problem.into()));
        }
        return Ok(Columns { places, width: row.fields.len(), first_line: row.line + 1 });
    }
    let names = Vec::from_iter(above().filter(|row| row.fields.len() >= width).take(1));
    if names.iter().flat_map(|row| &row.fields).flat_map(|name| words(name)).any(|word| DEGREES.contains(&&*word)) {
        return Err(Fault::Degrees);
    }
    if let Some(row) = names.iter().find(|row| !row.is_comment() && row.fields.len() == first.fields.len()) {
        let problem = "the header does not say which columns are x, y and z; call them so";
        return Err(Fault::Line(row.line, problem.into()));
    }
    let number = |row: &Row| row.fields[numeric[0]].parse::<u64>().ok();
    let follows = |pair: &[&Row]| {
        number(pair[0])
            .zip(number(pair[1]))
            .is_some_and(|(a, b)| b > a && b - a <= (pair[1].line - pair[0].line) as u64)
    };
    let places = match numeric.len() {
        count if count == wanted => numeric.clone(),
        4 if typical.windows(2).all(follows) => numeric[1..].to_vec(),
        count => {
            let problem = format!("the row has {count} numbers; give x y z, or a first row that names the columns");
            return Err(Fault::Line(first.line, problem));
        }
    };
    // With a name or a number before them, surveyors' lists often have the northing first.
    if places[0] > 0 && !first.fields[places[0] - 1].is_empty() && wanted == 3 {
        tracing::warn!("a list of points has no header, so its columns are taken as a name, x, y and z");
    }
    let has_point = |row: &&&Row| {
        places.iter().filter(|place| row.numeric().contains(place)).count() > 1
            && row.fields.len() == first.fields.len()
    };
    Ok(Columns { first_line: data.iter().find(has_point).map_or(first.line, |row| row.line), places, width })
}
