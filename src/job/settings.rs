//! `--set KEY=VALUE`.

use super::error::{Fault, Origin};
use super::syntax::parse_value;
use super::tree::{Node, Value};

const MAX_KEY_PARTS: usize = 8;

/// The sections that a job may repeat.
const REPEATED: [&str; 3] = ["material", "support", "load"];
const MALFORMED: &str = "write KEY=VALUE, as in mesh.refine=2 or material.0.cohesion=12";

pub fn apply(root: &mut Node, setting: &str) -> Result<(), Fault> {
    let origin = Origin::Setting(setting.to_owned());
    let fault = |problem: String| Fault { origin: origin.clone(), key: String::new(), problem };
    let (key, text) = setting.split_once('=').ok_or_else(|| fault(MALFORMED.into()))?;
    let node = place(root, key, &origin).map_err(fault)?;
    if text.trim().is_empty() {
        return Err(fault("the value is empty; give one after the = (is a shell variable unset?)".into()));
    }
    *node = value(text.trim(), &origin);
    Ok(())
}

/// The node of a dotted key. One that is missing is made, as an empty table written at `origin`.
pub fn place<'a>(root: &'a mut Node, key: &str, origin: &Origin) -> Result<&'a mut Node, String> {
    let key = key.to_lowercase().replace('[', ".").replace(']', "");
    let parts: Vec<&str> = key.split('.').map(str::trim).collect();
    if parts.contains(&"") || parts.len() > MAX_KEY_PARTS {
        return Err(MALFORMED.into());
    }
    let mut node = root;
    for (depth, part) in parts.iter().enumerate() {
        let parent = parts[..depth].join(".");
        // [material] with single brackets is a list of one.
        if REPEATED.contains(&parent.as_str()) && matches!(&node.value, Value::Table(pairs) if !pairs.is_empty()) {
            node.value = Value::List(vec![node.clone()]);
        }
        node = descend(node, part, origin).map_err(|problem| format!("`{parent}` {problem}"))?;
    }
    Ok(node)
}

/// The child called `part`, which is made if it is missing.
fn descend<'a>(node: &'a mut Node, part: &str, origin: &Origin) -> Result<&'a mut Node, String> {
    let blank = || Node { origin: origin.clone(), value: Value::Table(Vec::new()) };
    let index = part.parse::<usize>().ok();
    if index.is_some() && node.origin != Origin::WholeFile && node.value == Value::Table(Vec::new()) {
        node.value = Value::List(Vec::new());
    }
    match &mut node.value {
        Value::Table(pairs) => {
            let place = pairs.iter().position(|pair| pair.0 == part).unwrap_or(pairs.len());
            if place == pairs.len() {
                pairs.push((part.to_owned(), blank()));
            }
            Ok(&mut pairs[place].1)
        }
        Value::List(items) => match (index, items.len()) {
            (Some(index), length) if index <= length => {
                items.resize_with(length.max(index + 1), blank);
                Ok(&mut items[index])
            }
            (Some(index), length) => Err(format!("has no entry {index}: it has {length}, counted from 0")),
            (None, 1) => descend(&mut items[0], part, origin),
            (None, length) => Err(format!("has {length} entries; put the number of one, from 0, before `{part}`")),
        },
        _ => Err(format!("is a single value with no `{part}` in it; set it as a whole")),
    }
}

/// The shell has eaten the quotes, so whatever is not TOML is text, or a list of texts.
fn value(text: &str, origin: &Origin) -> Node {
    let word = |text: &str| {
        parse_value(text, origin).unwrap_or_else(|| Node { origin: origin.clone(), value: Value::Text(text.into()) })
    };
    let whole = word(text);
    match (&whole.value, text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))) {
        (Value::Text(_), Some(list)) => {
            Node { value: Value::List(list.split(',').map(|item| word(item.trim())).collect()), ..whole }
        }
        _ => whole,
    }
}
