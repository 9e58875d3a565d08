//! Numbers as the user reads them.

/// A number with so many significant digits, rounded by `round`.
pub fn significant(value: f64, digits: i32, round: fn(f64) -> f64) -> String {
    if !value.is_normal() {
        return value.to_string();
    }
    let exponent = value.abs().log10().floor() as i32;
    let scale = 10f64.powi(digits - 1 - exponent);
    let rounded = round(value * scale) / scale;
    if (-4..digits).contains(&exponent) {
        format!("{rounded:.*}", (digits - 1 - exponent) as usize)
    } else {
        format!("{rounded:.*e}", digits as usize - 1)
    }
}

/// To at most so many digits, with no trailing zeros. It is also a number in TOML.
pub fn short(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    let is_plain = rounded == 0.0 || (1e-4..10f64.powi(digits as i32 + 1)).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}

/// `value` to `digits` digits of `scale`, so that rounding noise shows as 0.
pub fn rounded(value: f64, scale: f64, digits: i32) -> f64 {
    let exponent = scale.log10().floor() as i32 + 1 - digits;
    // Going through text gives the float nearest to the short decimal.
    format!("{}e{exponent}", (value / 10f64.powi(exponent)).round()).parse().unwrap_or(value) + 0.0
}

/// "(1.5000, 0.0000)"
pub fn place(coordinates: &[f64]) -> String {
    format!("({})", Vec::from_iter(coordinates.iter().map(|x| format!("{x:.4}"))).join(", "))
}

/// A share in per cent, rounded up to two digits or a whole number, and never with an exponent above one.
pub fn percent(share: f64) -> String {
    let value = 100.0 * share;
    if value >= 10.0 { format!("{} %", value.ceil()) } else { format!("{} %", significant(value, 2, f64::ceil)) }
}
