//! The text of a job that was translated from a deck.

use job::{FORMAT, Item, MAX_ENTRIES, MAX_FILE_BYTES};
use toml_writer::{ToTomlValue, TomlStringBuilder};

use crate::read::{Draft, Table, Value};

const WIDTH: usize = 116;
const ORDER: [&str; 4] = ["material", "support", "rigid", "load"];
const TARGET: &str = "# gap = 0.01  # refine until a lower and an upper bound are this close: the default in 2D\n\
                      # accuracy = 0.01  # refine until the estimate is this close; no proof, and the default in 3D\n";

/// A TOML string on one line.
pub fn quoted(text: &str) -> String {
    TomlStringBuilder::new(text).as_basic().to_toml_value()
}

/// The words in lines that fit the page, each after `indent`.
fn wrapped(indent: &str, words: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => line.extend([" ", &word]),
            None => lines.push(format!("{indent}{word}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

fn comment(text: &str) -> String {
    wrapped("# ", text.split(|c: char| c == ' ' || c.is_control()).filter(|word| !word.is_empty()).map(String::from))
}

fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    match items.join(", ") {
        short if short.len() < WIDTH - 30 => format!("[{short}]"),
        _ => format!("[\n{}]", wrapped("    ", items.into_iter().map(|item| item + ","))),
    }
}

/// To twelve digits, which hides the rounding of sums and products.
fn number(value: f64) -> String {
    base::digits::short(value, 12)
}

fn item(Item { name, face }: &Item) -> String {
    let name = if name.parse::<u32>().is_ok_and(|own| own.to_string() == *name) { name.clone() } else { quoted(name) };
    face.map_or(name.clone(), |face| format!("[{name}, {face}]"))
}

fn value(value: &Value) -> String {
    match value {
        Value::Text(text) => quoted(text),
        Value::Words(words) => list(words.iter().map(|word| quoted(word))),
        Value::Flag(flag) => flag.to_string(),
        Value::Number(own) => number(*own),
        Value::Vector(vector) => list(vector.iter().copied().map(number)),
        Value::Table(keys) => format!(
            "{{ {} }}",
            Vec::from_iter(keys.iter().map(|(key, own)| format!("{key} = {}", self::value(own)))).join(", ")
        ),
        Value::Listed(listing) => format!("{{ {} = {} }}", listing.sort.key(), list(listing.items.iter().map(item))),
    }
}

fn table(Table { name, comment: remark, keys }: &Table) -> String {
    let keys: String = keys.iter().map(|(key, own)| format!("{key} = {}\n", value(own))).collect();
    format!("\n{}[[{name}]]\n{keys}", comment(remark))
}

/// The error says why no job can hold the draft.
pub fn text(file: &str, draft: &Draft) -> Result<String, String> {
    let mut text = comment(
        "A job for limitload-mpi, translated from a deck. The load factor multiplies the deck's loads. Check it with \
         `limitload-mpi JOB --check`.",
    );
    for (topic, omission) in &draft.omissions {
        text += "#\n";
        text.extend(omission.consequences().map(|consequence| comment(&format!("Left out: {topic}: {consequence}."))));
    }
    let kind: &str = draft.kind.into();
    text += &format!(
        "format = {FORMAT}\n\n[mesh]\nfile = {}  # relative to this file\nleft_out = {}  # what can raise the result stops a run\n\n\
         [model]\nkind = \"{kind}\"\n",
        quoted(file),
        list(draft.omissions.keys().map(|topic| quoted(topic)))
    );
    if draft.thickness != 1.0 {
        text +=
            &comment(&format!("Forces are per unit thickness: the deck's, divided by {}.", number(draft.thickness)));
    }
    text.extend(ORDER.iter().flat_map(|name| draft.tables.iter().filter(move |own| own.name == *name)).map(table));
    text += &format!("\n[analysis]\ntype = \"limit_load\"\n{TARGET}");
    let most = ORDER.iter().map(|name| draft.tables.iter().filter(|own| own.name == *name).count()).max();
    if most.is_some_and(|most| most > MAX_ENTRIES) || text.len() as u64 > MAX_FILE_BYTES {
        return Err(format!(
            "its job would have over {MAX_ENTRIES} materials, supports or loads, or over {} MiB, which are the limits; \
             give the deck sets in place of single nodes and elements",
            MAX_FILE_BYTES >> 20
        ));
    }
    Ok(text)
}
