//! Numbers as surveys write them: with a decimal point or a decimal comma, but not both in one file.

use super::error::Fault;

/// No survey has larger numbers, in any unit.
const LARGEST: f64 = 1e15;
/// What programs write for a missing level, whether or not they say so.
const NO_DATA: [f64; 5] = [-9999.0, -99999.0, -999999.0, -32767.0, -32768.0];
const GAPS: [&str; 14] = ["", "-", "--", "–", "—", "?", "*", "na", "n/a", "#n/a", "nan", "null", "none", "nodata"];

fn parse(word: &str) -> Option<f64> {
    let plain = |word: &str| word.parse().ok().filter(|value: &f64| !value.is_nan());
    plain(word).or_else(|| plain(&word.replace(',', ".").replace('−', "-")).filter(|_| !word.ends_with(',')))
}

pub fn is_number(word: &str) -> bool {
    parse(word).is_some()
}

pub fn is_gap(word: &str) -> bool {
    GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(word.strip_prefix('-').unwrap_or(word)))
}

/// Those of single precision end near 3.4e38.
pub fn is_no_data(level: f64) -> bool {
    level.abs() > 1e30 || NO_DATA.contains(&level)
}

/// The start of a user's word, for a message.
pub fn shown(word: &str) -> String {
    format!("{:?}", String::from_iter(word.chars().take(30)))
}

/// Remembers a file's decimal mark. With two of them, one would separate thousands.
#[derive(Default)]
pub struct Numbers {
    mark: Option<u8>,
}

impl Numbers {
    /// `None` for a gap.
    pub fn level(&mut self, word: &str, line: usize) -> Result<Option<f64>, Fault> {
        match parse(word) {
            Some(level) if is_no_data(level) => Ok(None),
            Some(level) => self.checked(level, word, line).map(Some),
            None if is_gap(word) => Ok(None),
            None => self.number(word, line).map(Some),
        }
    }

    pub fn number(&mut self, word: &str, line: usize) -> Result<f64, Fault> {
        let problem =
            || format!("{} is no number; write digits alone, with no unit or thousands separator", shown(word));
        self.checked(parse(word).ok_or_else(|| Fault::Line(line, problem()))?, word, line)
    }

    fn checked(&mut self, value: f64, word: &str, line: usize) -> Result<f64, Fault> {
        let mark = word.bytes().find(|byte| matches!(byte, b'.' | b','));
        if mark.is_some_and(|mark| mark != *self.mark.get_or_insert(mark)) {
            let problem = "has another decimal mark than the numbers before it; use one, and no thousands separators";
            return Err(Fault::Line(line, format!("{} {problem}", shown(word))));
        }
        if value.abs() > LARGEST {
            return Err(Fault::Line(line, format!("{} is larger than {LARGEST:e}; check it", shown(word))));
        }
        Ok(value)
    }
}
