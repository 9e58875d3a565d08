//! From text to a tree: TOML, with the slips that have one meaning mended and the others named.

use std::ops::Range;

use base::text::{NOT_UTF_8, is_garbled};
use toml::de::{DeTable, DeValue};

use super::error::{Fault, Origin};
use super::tree::{Node, Value};

pub fn parse_document(text: &str) -> Result<Node, Fault> {
    let text = mend_words(&text.replace("\r\n", "\n").replace('\r', "\n"));
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line_of = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
    let table = DeTable::parse(&text).map_err(|error| {
        let number = error.span().map(|span| line_of(span.start));
        let line = number.and_then(|number| text.lines().nth(number - 1)).unwrap_or_default();
        let shown: String = line.trim().chars().map(|c| if c.is_control() { ' ' } else { c }).take(100).collect();
        let problem = format!("not valid TOML ({}) in `{shown}`; {}", error.message(), cure(line, error.message()));
        Fault { origin: number.map_or(Origin::WholeFile, Origin::Line), key: String::new(), problem }
    })?;
    let source = Source { text: &text, origin_at: &|offset| Origin::Line(line_of(offset)) };
    Ok(Node { origin: Origin::WholeFile, value: source.table(table.get_ref())? })
}

/// `None` if the text is not one TOML value.
pub fn parse_value(text: &str, origin: &Origin) -> Option<Node> {
    let text = mend_words(text);
    let value = DeValue::parse(&text).ok().filter(|value| value.span().end == text.len())?;
    Source { text: &text, origin_at: &|_| origin.clone() }.node(value.get_ref(), value.span()).ok()
}

struct Source<'a> {
    text: &'a str,
    origin_at: &'a dyn Fn(usize) -> Origin,
}

impl Source<'_> {
    fn node(&self, value: &DeValue, span: Range<usize>) -> Result<Node, Fault> {
        let origin = (self.origin_at)(span.start);
        let value = match value {
            DeValue::String(text) if is_garbled(text) => {
                return Err(Fault { origin, key: String::new(), problem: format!("{text:?} {NOT_UTF_8}") });
            }
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(integer) => match i64::from_str_radix(integer.as_str(), integer.radix()) {
                Ok(integer) => Value::Integer(integer),
                Err(_) => Value::Float(integer.as_str().parse().unwrap_or(f64::INFINITY)),
            },
            DeValue::Float(float) => Value::Float(float.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Datetime(_) => Value::Text(self.text.get(span).unwrap_or_default().to_owned()),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.node(item.get_ref(), item.span())).collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => self.table(table)?,
        };
        Ok(Node { origin, value })
    }

    fn table(&self, table: &DeTable) -> Result<Value, Fault> {
        let mut written: Vec<_> = table.iter().collect();
        written.sort_by_key(|(key, _)| key.span().start);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pairs = Vec::new();
        for (key, value) in written {
            let (name, origin) = (key.get_ref().to_lowercase(), (self.origin_at)(key.span().start));
            if !seen.insert(name.clone()) {
                let problem = "given twice, in different letter case; spell it one way".into();
                return Err(Fault { origin, key: name.escape_debug().to_string(), problem });
            }
            pairs.push((name, Node { origin, ..self.node(value.get_ref(), value.span())? }));
        }
        Ok(Value::Table(pairs))
    }
}

/// Respells `1.5D3`, `1.`, `.5` and `True` as TOML wants them, outside strings and comments. Lines stay in place.
fn mend_words(text: &str) -> String {
    let in_word = |c: char| c.is_alphanumeric() || "_.+-:".contains(c);
    let mut mended = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => string_length(rest),
            _ if in_word(first) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        mended.push_str(in_word(first).then(|| respelled(token)).flatten().as_deref().unwrap_or(token));
        rest = after;
    }
    mended
}

fn respelled(word: &str) -> Option<String> {
    let word = word.to_ascii_lowercase();
    if matches!(word.trim_start_matches(['+', '-']), "true" | "false" | "nan" | "inf") {
        return Some(word);
    }
    let number: f64 = word.contains(['.', 'd', 'e']).then(|| word.replace('d', "e").parse().ok())??;
    Some(format!("{number:?}"))
}

/// The length of the string that `text` starts with, quotes included.
fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let quotes = &bytes[..if bytes.starts_with(&[bytes[0]; 3]) { 3 } else { 1 }];
    let mut at = quotes.len();
    while at < bytes.len() && (quotes.len() == 3 || bytes[at] != b'\n') {
        if bytes[at..].starts_with(quotes) {
            return at + quotes.len();
        }
        at += if bytes[at] == b'\\' && quotes[0] == b'"' { 2 } else { 1 };
    }
    at.min(bytes.len())
}

fn cure(line: &str, message: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or_default();
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let has_decimal_comma =
        value.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
    if is_garbled(code) || line.contains('\0') {
        "the file is in another encoding; save it as UTF-8"
    } else if code.contains(['“', '”', '„', '‘', '’', '«', '»']) {
        "replace the typographic (smart) quotes with straight quotes (\")"
    } else if code.contains(['−', '–', '—']) {
        "replace the typographic dash with a plain minus sign (-)"
    } else if code.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}']) {
        "replace the no-break or invisible space with a plain space"
    } else if code.contains('\\') {
        "a backslash starts an escape in \"...\", so write paths with / or in single quotes"
    } else if message.contains("duplicate") {
        "give each key once; a repeated section takes double brackets, as in [[support]]"
    } else if has_decimal_comma && !value.starts_with('[') {
        "write a decimal point, not a decimal comma, with no thousands separator; put a list in [ ]"
    } else if value.starts_with(|c: char| c.is_ascii_digit()) && value.contains(':') {
        "put the time in quotes"
    } else if value.starts_with(|c: char| c.is_ascii_digit()) {
        "write a plain number, with no unit and no leading zero"
    } else if value.trim_start_matches(['[', ' ']).starts_with(char::is_alphabetic) {
        "put text in double quotes"
    } else {
        "a line holds `[section]` or `key = value`, with brackets and quotes closed; a comment starts with #"
    }
}
