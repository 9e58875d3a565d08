//! Pins every key and keyword of the stores' headers.

use analysis::solve::Position;
use job::{Goal, Kind, Order};
use model::Source;
use model::certificate::Certificate;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{path_files, round_files, water_files};

type Keywords = Vec<(Kind, Order, Goal, Source)>;
type Headers = (Certificate, Vec<path_files::Header<Position>>, round_files::Header, water_files::Header, Keywords);

/// If this fails after a field was renamed, keep its stored name with `serde(rename)`. A new key goes into the fixture,
/// and into the table of `store/upgrade.rs`.
#[test]
fn headers_are_written_as_they_were_read() {
    let stored: Value = serde_json::from_str(include_str!("../../tests/fixtures/headers.json")).unwrap();
    assert_eq!(json!(Headers::deserialize(&stored).unwrap()), stored);
}
