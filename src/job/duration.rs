//! `run.time_limit`.

use super::error::Fault;
use super::tree::{Entry, Value};

pub fn seconds(entry: &Entry) -> Result<f64, Fault> {
    let seconds = match entry.value() {
        Value::Text(text) => slurm_time(text.trim()),
        Value::Integer(_) | Value::Float(_) => Some(entry.number()?),
        _ => None,
    };
    // About 30 years, which any clock can hold.
    seconds.filter(|&seconds| seconds > 0.0 && seconds <= 1e9).ok_or_else(|| {
        entry.expected("a positive time up to 1e9 s: \"MM:SS\", \"HH:MM:SS\", \"D-HH:MM:SS\" or a number of seconds")
    })
}

/// The forms of `sbatch --time`: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
fn slurm_time(text: &str) -> Option<f64> {
    let number = |field: &str| field.bytes().all(|b| b.is_ascii_digit() || b == b'.').then(|| field.parse().ok())?;
    let (days, clock): (Option<f64>, _) = match text.split_once('-') {
        Some((days, clock)) => (Some(number(days)?), clock),
        None => (None, text),
    };
    let fields: Vec<f64> = clock.split(':').map(number).collect::<Option<_>>()?;
    let units: &[f64] = match (days, fields.len()) {
        (None, 1 | 2) => &[60.0, 1.0],
        (_, 1..=3) => &[3600.0, 60.0, 1.0],
        _ => return None,
    };
    Some(days.unwrap_or(0.0) * 86400.0 + fields.iter().zip(units).map(|(field, unit)| field * unit).sum::<f64>())
}
