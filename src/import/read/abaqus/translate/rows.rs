//! The data lines of a statement.

use crate::read::abaqus::card::{fields, folded, unquote};
use crate::read::abaqus::data::real;
use crate::read::abaqus::deck::{Origin, Statement};
use crate::read::error::{Fault, MeshError};

/// Degrees of freedom go up to those of a shell's temperatures.
const LAST_DOF: f64 = 31.0;

pub struct Row<'a> {
    pub origin: Origin,
    line: &'a str,
    fields: Vec<&'a str>,
}

/// Lines of commas alone are passed over.
pub fn rows(statement: &Statement) -> impl Iterator<Item = Row<'_>> {
    let all = statement.lines.iter().map(|(number, line)| Row {
        origin: Origin { line: *number, ..statement.origin.clone() },
        line,
        fields: fields(line).collect(),
    });
    all.filter(|row| row.fields.iter().any(|field| !field.is_empty()))
}

/// The value of a parameter that is a number.
pub fn parameter(statement: &Statement, name: &str) -> Result<Option<f64>, MeshError> {
    let number = |value: &str| match real(value) {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(statement.origin.error(Fault::unexpected(&format!("a number for {name}"), value.as_bytes()))),
    };
    statement.card.value(name).map(number).transpose()
}

impl Row<'_> {
    pub fn len(&self) -> usize {
        self.fields.len()
    }

    /// Empty past the end of the line.
    pub fn name(&self, index: usize) -> String {
        unquote(self.fields.get(index).unwrap_or(&""))
    }

    pub fn word(&self, index: usize) -> String {
        folded(&self.name(index)).replace(' ', "")
    }

    pub fn unexpected(&self, wanted: &str) -> MeshError {
        self.origin.error(Fault::unexpected(wanted, self.line.as_bytes()))
    }

    /// Zero where the field is blank or missing.
    pub fn number(&self, index: usize) -> Result<f64, MeshError> {
        let value = real(self.fields.get(index).unwrap_or(&"")).map_err(|fault| self.origin.error(fault))?;
        if value.is_finite() { Ok(value) } else { Err(self.unexpected("finite numbers")) }
    }

    pub fn numbers<const N: usize>(&self, first: usize) -> Result<[f64; N], MeshError> {
        let mut values = [0.0; N];
        for (value, index) in values.iter_mut().zip(first..) {
            *value = self.number(index)?;
        }
        Ok(values)
    }

    /// Refuses the surplus that a decimal comma leaves after `count` fields.
    pub fn check_end(&self, count: usize) -> Result<(), MeshError> {
        let has_surplus = (count..self.len()).any(|index| self.number(index).is_ok_and(|value| value != 0.0));
        if has_surplus && !self.line.contains('.') {
            return Err(self.unexpected(&format!("{count} fields, with decimal points")));
        }
        Ok(())
    }

    /// In a table a surplus is a temperature, so a decimal comma shows only by the blank that it lacks. Some writers
    /// put no blanks at all, but have no use for a temperature in a row that `is_alone`.
    pub fn check_table(&self, count: usize, is_alone: bool) -> Result<(), MeshError> {
        let line = self.line.trim_end_matches([',', ' ']);
        let blanks = line.matches(", ").count();
        if blanks == line.matches(',').count() || blanks == 0 && !is_alone { Ok(()) } else { self.check_end(count) }
    }

    /// Counted from 1, as in the deck.
    pub fn dof(&self, index: usize) -> Result<usize, MeshError> {
        match self.number(index) {
            Ok(dof) if dof.fract() == 0.0 && (0.0..=LAST_DOF).contains(&dof) && !self.name(index).is_empty() => {
                Ok(dof as usize)
            }
            _ => Err(self.unexpected("a degree of freedom such as 1, 2 or 3")),
        }
    }

    /// The first and the last in two fields, of which the second may be blank.
    pub fn dofs(&self, index: usize) -> Result<Vec<usize>, MeshError> {
        let first = self.dof(index)?;
        match if self.name(index + 1).is_empty() { first } else { self.dof(index + 1)? } {
            0 => Ok(vec![first]),
            last if last < first => Err(self.unexpected("the lower degree of freedom first")),
            last => Ok((first..=last).collect()),
        }
    }
}
