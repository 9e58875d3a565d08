//! Turns an older store into the present one as it is read. No other code knows of older formats.

use mesh::edges;
use model::record::CellTable;
use serde_json::{Value, json};

enum Change {
    /// With the value, in JSON, that a store without the key meant.
    Added(&'static str),
    Was(&'static str),
}
use Change::{Added, Was};

const INTERIOR_POINT: &str = "checkpoint.unfinished.InteriorPoint rounds.tracks.unfinished";
const CONTROL: &str =
    "checkpoint.unfinished.Newton.control checkpoint.unfinished.InteriorPoint.control rounds.tracks.unfinished.control";
const WORK: &str = "checkpoint.work rounds.work";
const SOLVES: &str = "rounds.tracks.history.solves rounds.tracks.history.lower_order";

/// The objects, each as a store's name and the keys that lead to it; their present key; and what has become of it.
/// No row changes a header that is newer than it. A new key that may be null needs none.
const CHANGES: &[(&str, &str, Change)] = &[
    ("bounds", "faceting", Added(r#"[{ "distance": 0, "widening": 0 }, { "distance": 0, "widening": 0 }]"#)),
    ("bounds", "motions", Added("[]")),
    ("bounds", "pieces", Added("[[], []]")),
    ("bounds", "allowance_follows_stress", Added("false")),
    ("bounds.model", "ground", Added(r#"{ "rigids": [], "interfaces": [], "members": [], "size": 0 }"#)),
    ("bounds.model.materials", "options", Added(r#"{ "keeps_strength": false }"#)),
    ("bounds.model.ground", "curves", Added("[]")),
    ("bounds.model.ground", "framework", Added(r#"{ "stations": [], "spans": [] }"#)),
    ("bounds.model.ground.interfaces", "is_tight", Added("false")),
    ("bounds.model.ground rounds.tracks.history.stronger", "members", Was("bars")),
    ("water", "thrusts", Added("[]")),
    ("checkpoint.progress", "is_propped", Added("false")),
    ("checkpoint.progress.scales", "guess", Was("factor")),
    ("checkpoint.unfinished.Newton", "multiplier", Was("factor")),
    (INTERIOR_POINT, "multiplier", Was("factor")),
    (INTERIOR_POINT, "proximity", Was("matrix_theta")),
    (INTERIOR_POINT, "last_change", Was("creep")),
    (INTERIOR_POINT, "last_change", Added("0")),
    (INTERIOR_POINT, "cohesion", Added("0")),
    (CONTROL, "Multiplier", Was("Factor")),
    (WORK, "replaced_pivots", Added("0")),
    (WORK, "factorisation_seconds", Was("factor_seconds")),
    ("rounds.tracks.history", "question", Added(r#""job""#)),
    ("rounds.tracks.history", "body", Added(r#""own""#)),
    ("rounds.tracks.history", "rivals", Added("[]")),
    ("rounds.tracks.history", "has_followed_stress", Added("false")),
    ("rounds.tracks.history.reactions", "members", Added("[]")),
    ("rounds.tracks.history.reactions", "diagrams", Added("[]")),
    (SOLVES, "tolerance", Added("0")),
    (SOLVES, "preload", Added("0")),
];

/// Of the store `name`.
pub fn header(version: u32, name: &str, text: &str) -> serde_json::Result<Value> {
    let mut named = Value::from_iter([(name, serde_json::from_str::<Value>(text)?)]);
    if let Some(bounds) = named.get_mut("bounds").and_then(Value::as_object_mut).filter(|_| version == 1) {
        bounds.entry("degrees").or_insert(json!({ "stress": 1, "mechanism": 2 }));
        bounds.insert("allowance_follows_stress".into(), true.into());
    }
    for (paths, key, change) in CHANGES {
        for path in paths.split(' ') {
            for object in find(&mut named, path).into_iter().filter_map(Value::as_object_mut) {
                let value = match change {
                    Added(_) if object.contains_key(*key) => None,
                    Added(json) => Some(serde_json::from_str(json)?),
                    Was(old) => object.remove(*old),
                };
                object.extend(value.map(|value| (key.to_string(), value)));
            }
        }
    }
    // The only member was a bar, stored as its strength.
    for member in find(&mut named, "bounds.model.ground.members").into_iter().filter(|own| own.is_number()) {
        *member = json!({ "bar": member });
    }
    Ok(named[name].take())
}

/// What lies at the dotted keys. A list stands for its items.
fn find<'a>(value: &'a mut Value, path: &str) -> Vec<&'a mut Value> {
    let items = |own: &'a mut Value| if let Value::Array(items) = own { items.iter_mut().collect() } else { vec![own] };
    let step =
        |found: Vec<&'a mut Value>, key| found.into_iter().filter_map(|own| own.get_mut(key)).flat_map(items).collect();
    path.split('.').fold(vec![value], step)
}

/// In version 1 both bounds lie on one mesh.
pub fn mesh_name(version: u32, name: &str) -> &str {
    if (version, name) == (1, "lower_mesh") { "mesh" } else { name }
}

/// Version 1 has a mechanism's velocities at the corners and then midway along the edges, in place of its Bernstein
/// coefficients. Those of its linear stress are the values at the corners already.
pub fn table(version: u32, name: &str, mut table: CellTable) -> CellTable {
    let dim = match (version, name, table.width) {
        (1, "mechanism", 12) => 2,
        (1, "mechanism", 30) => 3,
        _ => return table,
    };
    for row in table.values.chunks_mut(table.width) {
        let (nodal, pairs) = (row.to_vec(), (0..=dim).flat_map(|i| (i..=dim).map(move |j| (i, j))));
        for ((i, j), coefficient) in pairs.zip(row.chunks_mut(dim)) {
            let edge = edges(dim).iter().position(|&ends| ends == [i, j] || ends == [j, i]);
            for (k, component) in coefficient.iter_mut().enumerate() {
                let at = |node: usize| nodal[dim * node + k];
                *component = edge.map_or(at(i), |edge| 2.0 * at(dim + 1 + edge) - (at(i) + at(j)) / 2.0);
            }
        }
    }
    table
}

/// No fixture was stopped in these states.
#[test]
fn an_unfinished_solve_gets_its_present_keys() {
    let old = r#"{ "unfinished": { "Newton": { "control": { "Factor": 1 }, "factor": 2 } } }"#;
    let new = json!({ "unfinished": { "Newton": { "control": { "Multiplier": 1 }, "multiplier": 2 } } });
    assert_eq!(header(3, "checkpoint", old).unwrap(), new);
    let old = r#"{ "tracks": [{ "unfinished": { "factor": 2, "matrix_theta": 3, "creep": 4 } }] }"#;
    let new =
        json!({ "tracks": [{ "unfinished": { "multiplier": 2, "proximity": 3, "last_change": 4, "cohesion": 0 } }] });
    assert_eq!(header(3, "rounds", old).unwrap(), new);
    assert_eq!(header(4, "rounds", &new.to_string()).unwrap(), new);
}
