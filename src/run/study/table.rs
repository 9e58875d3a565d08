//! The table of runs, for `study.csv` and for the report.

use base::digits::{short, significant};
use serde_json::Value;
use study::{Answer, Findings, Row};

/// Bounds are rounded outwards.
type Rounding = fn(f64) -> f64;

enum Cell {
    Text(String),
    Given(f64),
    Result(Option<f64>, Rounding),
}

fn cells(row: &Row) -> Vec<(&str, Cell)> {
    let given = |value: &Value| match (value.as_f64(), value.as_str()) {
        (Some(number), _) => Cell::Given(number),
        (_, text) => Cell::Text(text.map_or(value.to_string(), str::to_owned)),
    };
    let (round, down, up): (Rounding, Rounding, Rounding) = (f64::round, f64::floor, f64::ceil);
    let mut results = vec![
        ("limit", row.limit, round),
        ("factor_of_safety", row.factor_of_safety, round),
        ("lower_bound", row.lower_bound, down),
        ("upper_bound", row.upper_bound, up),
    ];
    results.extend(match &row.answer {
        None => Vec::new(),
        Some(Answer::Found(own)) => {
            vec![("found.value", own.value, round), ("found.lower", own.lower, down), ("found.upper", own.upper, up)]
        }
        Some(Answer::Envelope(own)) => {
            vec![("envelope.inner_size", own.inner_size, down), ("envelope.outer_size", own.outer_size, up)]
        }
        Some(Answer::Failure(own)) => vec![
            ("failure.lower", Some(own.lower), down),
            ("failure.upper", Some(own.upper), up),
            ("failure.estimate", Some(own.estimate), round),
            ("failure.interval.0", Some(own.interval[0]), down),
            ("failure.interval.1", Some(own.interval[1]), up),
        ],
    });
    let mut cells = vec![("name", Cell::Text(row.name.clone()))];
    cells.extend(row.values.iter().map(|(key, value)| (key.as_str(), given(value))));
    cells.push(("status", Cell::Text(format!("{:?}", row.status).to_lowercase())));
    cells.extend(results.into_iter().map(|(key, value, rounding)| (key, Cell::Result(value, rounding))));
    cells
}

/// A spreadsheet takes a text that starts with no letter for a formula, a number or a date, unless a ' precedes it.
fn quoted(text: &str) -> String {
    let mark = if text.starts_with(|first: char| !first.is_alphabetic()) { "'" } else { "" };
    // Where a semicolon parts the columns, a spreadsheet ignores these quotes, and a formula could start after one.
    let text = text.replace(char::is_control, " ").replace(';', "; ").replace(";  ", "; ").replace('"', "\"\"");
    if text.contains([',', '"', ';']) { format!("\"{mark}{text}\"") } else { format!("{mark}{text}") }
}

fn headings(findings: &Findings) -> Vec<String> {
    let none = Row::default();
    cells(findings.runs.first().unwrap_or(&none)).into_iter().map(|cell| cell.0.to_owned()).collect()
}

pub fn csv(findings: &Findings) -> String {
    let written = |(_, cell): (&str, Cell)| match cell {
        Cell::Text(text) => quoted(&text),
        Cell::Given(number) | Cell::Result(Some(number), _) => format!("{number:?}"),
        Cell::Result(None, _) => String::new(),
    };
    let rows = findings.runs.iter().map(|row| Vec::from_iter(cells(row).into_iter().map(written)));
    let headings = headings(findings).iter().map(|own| quoted(own)).collect();
    [headings].into_iter().chain(rows).map(|cells: Vec<String>| cells.join(",") + "\n").collect()
}

/// The headings, and the rows that a page has room for: those that failed or are kept, and the first of the others.
pub fn for_page(findings: &Findings) -> (Vec<String>, Vec<Vec<String>>) {
    let shown = |(_, cell): (&str, Cell)| match cell {
        Cell::Text(text) => text,
        Cell::Given(number) => short(number, 6),
        Cell::Result(value, rounding) => value.map_or(String::new(), |value| significant(value, 5, rounding)),
    };
    let room = if findings.governing.is_some() { 100 } else { 20 };
    let is_notable =
        |row: &Row| row.message.is_some() || row.directory.is_some() || Some(&row.name) == findings.governing.as_ref();
    let rows = findings.runs.iter().enumerate().filter(|(index, row)| *index < room || is_notable(row)).take(2 * room);
    let mut rows = Vec::from_iter(rows.map(|(_, row)| Vec::from_iter(cells(row).into_iter().map(shown))));
    let others = findings.runs.len() - rows.len();
    rows.extend((others > 0).then(|| vec![format!("and {others} more")]));
    (headings(findings), rows)
}
