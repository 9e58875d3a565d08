//! Numbers as the user reads them.

/// A number with so many significant digits, rounded by `round`.
pub fn significant(value: f64, digits: i32, round: fn(f64) -> f64) -> String {
    if value == 0.0 || !value.is_finite() {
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

/// "(1.5000, 0.0000)"
pub fn place(coordinates: &[f64]) -> String {
    format!("({})", Vec::from_iter(coordinates.iter().map(|x| format!("{x:.4}"))).join(", "))
}

/// A share in per cent, rounded up to two digits or a whole number, and never with an exponent above one.
pub fn percent(share: f64) -> String {
    let value = 100.0 * share;
    if value >= 10.0 { format!("{} %", value.ceil()) } else { format!("{} %", significant(value, 2, f64::ceil)) }
}
