//! What the stored TOML formats share.

use crate::Error;
use toml::{Table, Value};

/// Take the `format` key out of `table`, refusing a version newer than `newest` and any number that is not finite.
pub(crate) fn open(mut table: Table, newest: i64) -> Result<Table, Error> {
    match table.remove("format") {
        None => {}
        Some(Value::Integer(format)) if (1..=newest).contains(&format) => {}
        Some(format) => {
            let problem = format!("format = {format} is not known; this release reads formats up to {newest}");
            return Err(Error::Invalid(problem));
        }
    }
    match table.iter().find(|(_, value)| !is_finite(value)) {
        Some((key, _)) => Err(Error::Invalid(format!("`{key}` holds nan or inf; give a finite number"))),
        None => Ok(table),
    }
}

fn is_finite(value: &Value) -> bool {
    match value {
        Value::Float(number) => number.is_finite(),
        Value::Array(items) => items.iter().all(is_finite),
        Value::Table(table) => table.values().all(is_finite),
        _ => true,
    }
}
