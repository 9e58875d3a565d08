//! Numbers as mesh files write them.

use super::error::Fault;

/// Up to here a real holds every whole number.
const MAX_EXACT: f64 = 9e15;

/// Also takes `12.` and `1.2e+01`, as scripts and spreadsheets write them.
pub fn unsigned(word: &[u8]) -> Option<u64> {
    let is_whole = |value: &f64| (0.0..MAX_EXACT).contains(value) && value.fract() == 0.0;
    digits(word).or_else(|| real(word).filter(is_whole).map(|value| value as u64))
}

pub fn digits(word: &[u8]) -> Option<u64> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// A node's number that was read as a real.
pub fn node(value: f64) -> Result<u64, Fault> {
    let node = Some(value as u64).filter(|&node| node as f64 == value);
    node.ok_or_else(|| Fault::unexpected("a node number", value.to_string().as_bytes()))
}

pub fn integer(word: &[u8]) -> Option<i64> {
    match word.strip_prefix(b"-") {
        Some(size) => i64::try_from(unsigned(size)?).ok().map(|value| -value),
        None => i64::try_from(unsigned(word)?).ok(),
    }
}

/// Also takes Fortran's 1.5D+03 and 1.5Q+03, and its 1.5-100 with no letter.
pub fn real(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?;
    word.parse().ok().or_else(|| {
        let (mantissa, exponent) = word.split_once(['d', 'D', 'q', 'Q']).or_else(|| {
            let sign = word.rfind(['+', '-'])?;
            word[..sign].contains('.').then(|| word.split_at(sign))
        })?;
        format!("{mantissa}e{exponent}").parse().ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fortran_exponents_are_read() {
        for word in ["1.5e3", "1.5D+03", "+15d2", "1.5+003", "1500."] {
            assert_eq!(real(word.as_bytes()), Some(1500.0), "{word}");
        }
        assert_eq!(real(b"-1.5-100"), Some(-1.5e-100));
        for word in ["", "1-2", "1,5", "D3", "1.0D", "1.0-2.0"] {
            assert_eq!(real(word.as_bytes()), None, "{word}");
        }
    }

    #[test]
    fn integers_do_not_wrap() {
        assert_eq!(unsigned(b"18446744073709551615"), Some(u64::MAX));
        assert_eq!(unsigned(b"18446744073709551616"), None);
        assert_eq!(integer(b"9223372036854775808"), None);
        assert_eq!([&b"-12"[..], b"12.", b"1.2e+01", b"12.5"].map(integer), [Some(-12), Some(12), Some(12), None]);
    }
}
