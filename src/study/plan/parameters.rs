//! `[parameters]`, and the numbers that a job's formulas stand for.

use job::Fault;
use job::tree::{Node, Value};

use super::formula;
use super::nodes::{fault, get, get_mut, number, text};

/// Under these keys a text is a name or a path, whatever it starts with.
const TEXT_KEYS: [&str; 15] = [
    "name",
    "file",
    "facets",
    "boundary",
    "region",
    "rigid",
    "member",
    "dry",
    "flooded",
    "seepage_face",
    "layers",
    "nodes",
    "elements",
    "faces",
    "envelope",
];

fn formula_of(node: &Node) -> Option<&str> {
    text(node)?.trim_start().strip_prefix('=')
}

fn mentions(formula: &str, name: &str) -> bool {
    formula::words(&formula.to_lowercase()).contains(&name)
}

/// Whether any formula has this parameter.
pub fn is_used(node: &Node, name: &str) -> bool {
    match &node.value {
        Value::List(items) => items.iter().any(|item| is_used(item, name)),
        Value::Table(pairs) => pairs.iter().any(|pair| is_used(&pair.1, name)),
        _ => formula_of(node).is_some_and(|formula| mentions(formula, name)),
    }
}

/// Puts each formula's value in its place, also those of the parameters.
pub fn evaluate(root: &mut Node) -> Result<(), Fault> {
    let parameters = get(root, "parameters").map_or(Ok(Vec::new()), resolve)?;
    replace(root, &mut Vec::new(), false, &parameters)
}

/// The same for the ends and the counts of the ranges of `vary` alone.
pub fn evaluate_ranges(root: &mut Node) -> Result<(), Fault> {
    fn within(node: &mut Node, key: &str, parameters: &[(String, f64)]) -> Result<(), Fault> {
        match &mut node.value {
            Value::Table(pairs) => pairs
                .iter_mut()
                .try_for_each(|(name, own)| within(own, &format!("{key}.{}", name.escape_debug()), parameters)),
            Value::List(_) => Ok(()),
            _ => replace(node, &mut vec![key.to_owned()], false, parameters),
        }
    }
    let parameters = get(root, "parameters").map_or(Ok(Vec::new()), resolve)?;
    let vary = get_mut(root, "study").and_then(|study| get_mut(study, "vary"));
    vary.map_or(Ok(()), |vary| within(vary, "study.vary", &parameters))
}

/// A parameter may be a formula of others, in any order.
fn resolve(table: &Node) -> Result<Vec<(String, f64)>, Fault> {
    let Value::Table(pairs) = &table.value else {
        return Err(fault(table, "parameters", "must be a table, as in parameters = { depth = 7 }"));
    };
    let (mut open, mut known) = (Vec::from_iter(pairs), Vec::new());
    while let Some(&(first, first_node)) = open.first() {
        let waits = |node| formula_of(node).is_some_and(|formula| open.iter().any(|own| mentions(formula, &own.0)));
        let Some(next) = open.iter().position(|own| !waits(&own.1)) else {
            let problem = "its formula needs parameters that need one another; give one of them a number";
            return Err(fault(first_node, &format!("parameters.{}", first.escape_debug()), problem));
        };
        let (name, node) = open.remove(next);
        let key = format!("parameters.{}", name.escape_debug());
        if !formula::is_name(name) || name.contains('.') {
            let problem =
                "a parameter's name has letters, digits and _, starts with no digit, and is no function's; rename it";
            return Err(fault(node, &key, problem));
        }
        let value = match (formula_of(node), number(node)) {
            (Some(formula), _) => value_of(node, &key, formula, &known)?,
            (_, Some(number)) if number.is_finite() => number,
            _ => return Err(fault(node, &key, "must be a finite number, or a formula such as \"= 2 * depth\"")),
        };
        known.push((name.clone(), value));
    }
    Ok(known)
}

fn value_of(node: &Node, key: &str, formula: &str, parameters: &[(String, f64)]) -> Result<f64, Fault> {
    formula::evaluate(formula, parameters).map_err(|problem| {
        fault(
            node,
            key,
            format!("the formula {:?} fails: {problem}", String::from_iter(formula.trim().chars().take(80))),
        )
    })
}

fn replace(node: &mut Node, key: &mut Vec<String>, is_text: bool, parameters: &[(String, f64)]) -> Result<(), Fault> {
    if let Some(formula) = formula_of(node).filter(|_| !is_text) {
        node.value = Value::Float(value_of(node, &key.join("."), formula, parameters)?);
    }
    let may_name = key.last().is_none_or(|table| table != "parameters" && table != "loads");
    let mut descend = |name: String, child: &mut Node, is_text| {
        key.push(name);
        replace(child, key, is_text, parameters).map(|()| drop(key.pop()))
    };
    match &mut node.value {
        Value::List(items) => (0..).zip(items).try_for_each(|(index, item)| descend(format!("{index}"), item, is_text)),
        Value::Table(pairs) => pairs.iter_mut().try_for_each(|(name, child)| {
            descend(name.escape_debug().to_string(), child, may_name && TEXT_KEYS.contains(&name.as_str()))
        }),
        _ => Ok(()),
    }
}
