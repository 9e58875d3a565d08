//! The job as a tree of values that remember where they were written, and typed ways to read it.

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::advice;
use super::error::{Fault, Origin};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub origin: Origin,
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    Text(String),
    Integer(i64),
    Float(f64),
    Flag(bool),
    List(Vec<Node>),
    /// Keys are in lower case.
    Table(Vec<(String, Node)>),
}

/// Where a key that is out of place belongs, in words.
type HomeOf = fn(&str) -> Option<String>;

/// A node with its dotted key.
#[derive(Clone)]
pub struct Entry<'a> {
    key: String,
    node: &'a Node,
    home_of: HomeOf,
}

impl<'a> Entry<'a> {
    pub fn root(node: &'a Node, home_of: HomeOf) -> Self {
        Self { key: String::new(), node, home_of }
    }

    fn child(&self, name: impl Display, node: &'a Node) -> Self {
        let key = if self.key.is_empty() { name.to_string() } else { format!("{}.{name}", self.key) };
        Self { key, node, home_of: self.home_of }
    }

    pub fn key(&self) -> &str {
        &self.key
    }

    pub fn value(&self) -> &'a Value {
        &self.node.value
    }

    pub fn node(&self) -> &'a Node {
        self.node
    }

    /// The entries of a table, whatever their keys.
    pub fn pairs(&self, wanted: &str) -> Result<Vec<(&'a str, Entry<'a>)>, Fault> {
        let Value::Table(pairs) = self.value() else { return Err(self.expected(wanted)) };
        Ok(pairs.iter().map(|(name, node)| (name.as_str(), self.child(name.escape_debug(), node))).collect())
    }

    /// Whether this is a table in which the key is written.
    pub fn has(&self, key: &str) -> bool {
        matches!(self.value(), Value::Table(pairs) if pairs.iter().any(|pair| pair.0 == key))
    }

    pub fn is_setting(&self) -> bool {
        matches!(self.node.origin, Origin::Setting(_))
    }

    pub fn fault(&self, problem: impl Into<String>) -> Fault {
        Fault { origin: self.node.origin.clone(), key: self.key.clone(), problem: problem.into() }
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        let found = match self.value() {
            Value::Text(text) if text.contains(',') && text.replace(',', ".").parse::<f64>().is_ok() => {
                format!("{text:?}; write a decimal point, not a decimal comma, and put a list in [ ]")
            }
            Value::Text(text) if text.parse::<f64>().is_ok() => format!("the text {text:?}; leave out the quotes"),
            Value::Text(text) => format!("the text {text:?}"),
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::Flag(flag) => flag.to_string(),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
        };
        self.fault(format!("must be {wanted}, but is {found}"))
    }

    /// A finite number that passes `test`, which `wanted` puts in words.
    pub fn number_if(&self, wanted: &str, test: impl Fn(f64) -> bool) -> Result<f64, Fault> {
        let number = match *self.value() {
            Value::Integer(number) => number as f64,
            Value::Float(number) if number.is_finite() => number,
            Value::Float(_) => return Err(self.expected("a finite number")),
            _ => return Err(self.expected("a number")),
        };
        // The solver multiplies several such values together.
        if number != 0.0 && !(1e-50..=1e50).contains(&number.abs()) {
            return Err(self.expected("of a size from 1e-50 to 1e50 (choose other units)"));
        }
        if test(number) { Ok(number) } else { Err(self.expected(wanted)) }
    }

    pub fn number(&self) -> Result<f64, Fault> {
        self.number_if("a number", |_| true)
    }

    pub fn positive(&self) -> Result<f64, Fault> {
        self.number_if("positive", |number| number > 0.0)
    }

    pub fn not_negative(&self) -> Result<f64, Fault> {
        self.number_if("zero or positive", |number| number >= 0.0)
    }

    pub fn count(&self, range: RangeInclusive<u64>) -> Result<u64, Fault> {
        let wanted = format!("a whole number from {} to {}", range.start(), range.end());
        let fits = |number: f64| number >= 0.0 && number.fract() == 0.0 && range.contains(&(number as u64));
        Ok(self.number_if(&wanted, fits)? as u64)
    }

    pub fn text(&self, wanted: &str) -> Result<&'a str, Fault> {
        if let Value::Text(text) = self.value() { Ok(text) } else { Err(self.expected(wanted)) }
    }

    pub fn flag(&self) -> Result<bool, Fault> {
        match *self.value() {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.expected("true or false, without quotes")),
        }
    }

    /// One of the keywords, in any letter case and with `-` or a space for `_`.
    pub fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T, Fault> {
        let names: Vec<_> = options.iter().map(|option| option.0).collect();
        self.advised_choice(options, |word| Some(format!("did you mean {:?}?", advice::for_keyword(word, &names)?)))
    }

    /// The same among the variants of an enum.
    pub fn keyword<T: VariantArray + Into<&'static str> + Copy>(&self) -> Result<T, Fault> {
        self.choice(&Vec::from_iter(T::VARIANTS.iter().map(|&variant| (variant.into(), variant))))
    }

    /// `advise` may say what to write for a word that is no keyword.
    pub fn advised_choice<T: Copy>(
        &self,
        options: &[(&str, T)],
        advise: impl Fn(&str) -> Option<String>,
    ) -> Result<T, Fault> {
        let names = options.iter().map(|(name, _)| format!("{name:?}")).collect::<Vec<_>>().join(", ");
        let mut fault = self.expected(&format!("one of {names}"));
        if let Value::Text(text) = self.value() {
            let word = text.trim().replace(['-', ' '], "_");
            if let Some(&(_, value)) = options.iter().find(|(name, _)| name.eq_ignore_ascii_case(&word)) {
                return Ok(value);
            }
            if let Some(advice) = advise(&word) {
                fault.problem += &format!("; {advice}");
            }
        }
        Err(fault)
    }

    /// The items of a list that is not empty; any other value stands for a list of one.
    pub fn items(&self) -> Result<Vec<Entry<'a>>, Fault> {
        match self.value() {
            Value::List(items) if items.is_empty() => Err(self.fault("the list is empty; give at least one item")),
            Value::List(items) => Ok(items.iter().enumerate().map(|(index, item)| self.child(index, item)).collect()),
            _ => Ok(vec![self.clone()]),
        }
    }

    pub fn items_if_any(&self) -> Result<Vec<Entry<'a>>, Fault> {
        if *self.value() == Value::List(Vec::new()) { Ok(Vec::new()) } else { self.items() }
    }

    /// A table with no keys but the `known` ones.
    pub fn table(&self, known: &[&str]) -> Result<Table<'a>, Fault> {
        let Value::Table(pairs) = self.value() else {
            return Err(self.expected(&format!("a table with keys from {}", known.join(", "))));
        };
        let Some((name, node)) = pairs.iter().find(|(name, _)| !known.contains(&name.as_str())) else {
            return Ok(Table { entry: self.clone(), pairs });
        };
        let problem = format!(
            "unknown key; {} The keys here are {}",
            advice::for_key(name, known, (self.home_of)(name)),
            known.join(", ")
        );
        Err(self.child(name.escape_debug(), node).fault(problem))
    }
}

pub struct Table<'a> {
    pub entry: Entry<'a>,
    pairs: &'a [(String, Node)],
}

impl<'a> Table<'a> {
    pub fn get(&self, name: &str) -> Option<Entry<'a>> {
        self.pairs.iter().find(|pair| pair.0 == name).map(|(name, node)| self.entry.child(name, node))
    }

    /// `example` shows the user what to add.
    pub fn require(&self, name: &str, example: &str) -> Result<Entry<'a>, Fault> {
        self.get(name).ok_or_else(|| {
            let is_new_entry = self.entry.is_setting() && self.entry.key.ends_with(|c: char| c.is_ascii_digit());
            let note = if is_new_entry { " (--set made this a new entry; entries count from 0)" } else { "" };
            self.entry.fault(format!("`{name}` is missing{note}; add it, as in {name} = {example}"))
        })
    }

    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Entry<'a>) -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        self.get(name).as_ref().map(read).transpose()
    }

    /// The table under `name`, which is empty if the job leaves it out.
    pub fn section(&self, name: &str, known: &[&str]) -> Result<Table<'a>, Fault> {
        static ABSENT: Node = Node { origin: Origin::WholeFile, value: Value::Table(Vec::new()) };
        self.get(name).unwrap_or_else(|| self.entry.child(name, &ABSENT)).table(known)
    }

    /// The one key among `names` that the table has, if any.
    pub fn at_most_one<'n>(&self, names: &[&'n str]) -> Result<Option<(&'n str, Entry<'a>)>, Fault> {
        let mut present = names.iter().filter_map(|&name| Some((name, self.get(name)?)));
        match (present.next(), present.next()) {
            (Some((first, _)), Some((second, entry))) => Err(entry
                .fault(format!("`{first}` and `{second}` cannot be given together; keep one of {}", names.join(", ")))),
            (first, _) => Ok(first),
        }
    }
}
