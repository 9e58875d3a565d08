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
/// A height of one of these is no level.
const GEAR: [&str; 8] = ["target", "antenna", "ant", "instrument", "rod", "pole", "prism", "reflector"];
/// Nor is a column with one of these words in its name, though it is the only one left,
const NO_LEVELS: [&str; 6] = ["bgl", "mbgl", "pt", "no", "nr", "n"];
/// or with one of these in any word, as in `WaterDepth`.
const PARTS_OF_NO_LEVELS: [&str; 13] =
    ["depth", "tiefe", "below", "thick", "press", "point", "station", "id", "num", "name", "code", "index", "time"];
const DEGREES: [&str; 5] = ["lat", "latitude", "lon", "lng", "longitude"];

pub struct Row {
    pub line: usize,
    pub fields: Vec<String>,
}

impl Row {
    pub fn numeric(&self) -> Vec<usize> {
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
    /// How many numbers and how many fields a typical row has.
    pub typical: [usize; 2],
}

fn words(name: &str) -> Vec<String> {
    name.to_lowercase().split(|own: char| !own.is_alphabetic()).map(String::from).collect()
}

fn has_word(name: &str, among: &[&str]) -> bool {
    words(name).iter().any(|word| among.contains(&word.as_str()))
}

/// Without units in brackets.
fn bare_words(name: &str) -> Vec<String> {
    name.split(['(', ')', '[', ']']).step_by(2).flat_map(words).filter(|word| !word.is_empty()).collect()
}

fn may_be_level(name: &str) -> bool {
    let has_part = PARTS_OF_NO_LEVELS.iter().any(|part| name.to_lowercase().contains(part));
    !(name.is_empty() || has_part || has_word(name, &NO_LEVELS) || has_word(name, &GEAR))
}

/// The axis that a column's name gives, and whether it is only a letter.
fn axis_of(name: &str) -> Option<(usize, bool)> {
    let has = |names: &[&str]| has_word(name, names);
    if has(&GEAR) && has(&["height", "h"]) {
        return None;
    }
    let named = (0..3).find(|&axis| has(LONG_NAMES[axis])).or((0..3).find(|&axis| has(&AXES[axis])));
    named.map(|axis| (axis, false)).or((0..3).find(|&axis| has(&[LETTERS[axis]])).map(|axis| (axis, true)))
}

/// The columns that may be each axis, if the row is a header.
fn named(row: &Row) -> Option<[Vec<usize>; 3]> {
    let names = Vec::from_iter(row.fields.iter().map(|name| axis_of(name)));
    let columns = |wanted| Vec::from_iter((0..names.len()).filter(|&index| names[index] == Some(wanted)));
    let letters = |axis| columns((axis, true)).into_iter().filter(|&own| bare_words(&row.fields[own]).len() == 1);
    // H is no point's number, and nor is N beside E, so those are rivals of a longer name.
    let found = [0, 1, 2].map(|axis| match columns((axis, false)) {
        long if long.is_empty() => columns((axis, true)),
        long => long.into_iter().chain(letters(axis).filter(|_| axis != 1 || letters(0).count() > 0)).collect(),
    });
    (found.iter().filter(|own| !own.is_empty()).count() > 1 && row.numeric().is_empty()).then_some(found)
}

/// The axes of the three columns, if a remark gives them in another order than x, y, z.
fn stated_order(row: &Row) -> Result<Option<Vec<usize>>, Fault> {
    let text = row.fields.join(" ");
    let axes = |text: &str| Vec::from_iter(bare_words(text).iter().map(|word| Some(axis_of(word)?.0)));
    let mut order = Vec::from_iter(axes(&text).into_iter().flatten());
    order.dedup();
    if order.len() != 3 || order.is_sorted() || !(0..3).all(|axis| order.contains(&axis)) {
        return Ok(None);
    }
    // With numbers, the letters are those of a place, such as the origin.
    let list = text.rsplit([':', '=']).next().unwrap_or(&text);
    if !list.contains(char::is_numeric) && axes(list).into_iter().eq(order.iter().copied().map(Some)) {
        return Ok(Some(order));
    }
    let problem =
        "the remark seems to put the columns in another order than x, y, z; replace it by a row of their names";
    Err(Fault::Line(row.line, problem.into()))
}

/// From the first rows of a file. A list of two columns is a profile, where one `may_be_profile`.
pub fn columns(rows: &[Row], may_be_profile: bool, is_spaced: bool) -> Result<Columns, Fault> {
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
    let counts = [numeric.len(), first.fields.len()];
    if let Some((row, mut found)) = header {
        // A name of two words would shift those after it.
        let may_shift = is_spaced && found.iter().flatten().any(|&place| place >= wanted);
        if may_shift && typical.iter().all(|own| own.fields.len() < row.fields.len()) {
            let problem = "the header has more words than the rows have columns; give each column a name of one word";
            return Err(Fault::Line(row.line, problem.into()));
        }
        let left = Vec::from_iter(numeric.iter().copied().filter(|own| !found.iter().flatten().any(|at| at == own)));
        if let (&[place], 3, true) = (&left[..], wanted, found[2].is_empty())
            && found.iter().flatten().all(|&other| other < place)
            && let Some(name) = row.fields.get(place).filter(|name| may_be_level(name))
        {
            tracing::warn!("a list of points has no column called z, so {name:?} is taken as the level");
            found[2] = left;
        }
        let places = Vec::from_iter(found.iter().flatten().copied());
        if places.len() != wanted || found.iter().any(|own| own.len() > 1) {
            let problem = "the header must name one column each for x, y and z; call them so, and the others otherwise";
            return Err(Fault::Line(row.line, problem.into()));
        }
        return Ok(Columns { places, width: row.fields.len(), first_line: row.line + 1, typical: counts });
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
    let mut places = match numeric.len() {
        count if count == wanted => numeric.clone(),
        4 if typical.windows(2).all(follows) => numeric[1..].to_vec(),
        count => {
            let problem = format!("the row has {count} numbers; give x y z, or a first row that names the columns");
            return Err(Fault::Line(first.line, problem));
        }
    };
    let stated = above().filter(|_| wanted == 3).find_map(|row| stated_order(row).transpose()).transpose()?;
    if let Some(order) = stated {
        order.into_iter().zip(places.clone()).for_each(|(axis, place)| places[axis] = place);
    } else if places[0] > 0 && !first.fields[places[0] - 1].is_empty() && wanted == 3 {
        // With a name or a number before them, surveyors' lists often have the northing first.
        tracing::warn!("a list of points has no header, so its columns are taken as a name, x, y and z");
    }
    let has_point = |row: &&&Row| {
        places.iter().filter(|place| row.numeric().contains(place)).count() > 1
            && row.fields.len() == first.fields.len()
    };
    Ok(Columns {
        first_line: data.iter().find(has_point).map_or(first.line, |row| row.line),
        places,
        width,
        typical: counts,
    })
}
