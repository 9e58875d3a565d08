//! Reading and changing a job's tree.

use job::tree::{Node, Value};
use job::{Fault, Origin};

pub fn fault(node: &Node, key: &str, problem: impl Into<String>) -> Fault {
    Fault { origin: node.origin.clone(), key: key.to_owned(), problem: problem.into() }
}

pub fn get<'a>(node: &'a Node, name: &str) -> Option<&'a Node> {
    let Value::Table(pairs) = &node.value else { return None };
    pairs.iter().find(|pair| pair.0 == name).map(|pair| &pair.1)
}

pub fn get_mut<'a>(node: &'a mut Node, name: &str) -> Option<&'a mut Node> {
    let Value::Table(pairs) = &mut node.value else { return None };
    pairs.iter_mut().find(|pair| pair.0 == name).map(|pair| &mut pair.1)
}

pub fn take(node: &mut Node, name: &str) -> Option<Node> {
    let Value::Table(pairs) = &mut node.value else { return None };
    pairs.extract_if(.., |pair| pair.0 == name).next().map(|pair| pair.1)
}

pub fn put(node: &mut Node, name: &str, value: Value) {
    take(node, name);
    if let Value::Table(pairs) = &mut node.value {
        pairs.push((name.to_owned(), Node { origin: node.origin.clone(), value }));
    }
}

/// Those of a repeated section, which may be written as one table.
pub fn entries<'a>(root: &'a Node, section: &str) -> &'a [Node] {
    match get(root, section) {
        Some(Node { value: Value::List(items), .. }) => items,
        other => other.map_or(&[], std::slice::from_ref),
    }
}

pub fn entries_mut<'a>(root: &'a mut Node, section: &str) -> &'a mut [Node] {
    match get_mut(root, section) {
        Some(Node { value: Value::List(items), .. }) => items,
        other => other.map_or(&mut [], std::slice::from_mut),
    }
}

pub fn number(node: &Node) -> Option<f64> {
    match node.value {
        Value::Integer(number) => Some(number as f64),
        Value::Float(number) => Some(number),
        _ => None,
    }
}

pub fn text(node: &Node) -> Option<&str> {
    if let Value::Text(text) = &node.value { Some(text) } else { None }
}

/// Multiplies a number, a vector or a linear field.
pub fn scale(node: &mut Node, factor: f64) {
    match (number(node), &mut node.value) {
        (Some(number), value) => *value = Value::Float(factor * number + 0.0),
        (_, Value::List(items)) => items.iter_mut().for_each(|item| scale(item, factor)),
        (_, Value::Table(pairs)) => {
            pairs.iter_mut().filter(|pair| pair.0 != "at").for_each(|pair| scale(&mut pair.1, factor))
        }
        _ => {}
    }
}

pub fn to_json(node: &Node) -> serde_json::Value {
    match &node.value {
        Value::Text(text) => text.as_str().into(),
        Value::Integer(number) => (*number).into(),
        Value::Float(number) if number.is_finite() => (*number).into(),
        Value::Float(number) => number.to_string().into(),
        Value::Flag(flag) => (*flag).into(),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Table(pairs) => pairs.iter().map(|(name, node)| (name.clone(), to_json(node))).collect(),
    }
}

/// A key of `--set`, or a parameter's name.
#[derive(Clone, Debug)]
pub struct Key {
    pub written: String,
    /// From the top of the job, with dots.
    pub path: String,
    pub origin: Origin,
}

impl Key {
    pub fn new(root: &Node, written: &str, origin: &Origin) -> Self {
        let plain = written.to_lowercase().replace('[', ".").replace([']', ' '], "");
        let is_parameter = get(root, "parameters").and_then(|all| get(all, &plain)).is_some();
        let path = match plain.split_once('.') {
            _ if is_parameter => format!("parameters.{plain}"),
            // The number of a lone entry may be left out.
            Some((section @ ("material" | "load" | "support" | "interface"), rest))
                if entries(root, section).len() == 1 && !rest.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                format!("{section}.0.{rest}")
            }
            _ => plain,
        };
        Self { written: written.to_owned(), path, origin: origin.clone() }
    }

    pub fn fault(&self, problem: impl Into<String>) -> Fault {
        Fault { origin: self.origin.clone(), key: self.written.escape_debug().to_string(), problem: problem.into() }
    }

    pub fn parameter(&self) -> Option<&str> {
        self.path.strip_prefix("parameters.")
    }

    /// Its node, which is made if it is missing.
    pub fn place<'a>(&self, root: &'a mut Node) -> Result<&'a mut Node, Fault> {
        job::place(root, &self.path, &self.origin).map_err(|problem| self.fault(problem))
    }

    pub fn set(&self, root: &mut Node, value: Value) -> Result<(), Fault> {
        *self.place(root)? = Node { origin: self.origin.clone(), value };
        Ok(())
    }

    /// Whether setting this one replaces the other's value.
    pub fn covers(&self, other: &Self) -> bool {
        other.path.strip_prefix(&self.path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}
