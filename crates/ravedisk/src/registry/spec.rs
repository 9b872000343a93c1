use serde_json::{Map, Value};
use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// A plug-in as a user names it: `NAME[:KEY=VALUE,…]`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Spec {
    pub(crate) name: String,
    pub(crate) fields: Map<String, Value>,
}

impl Spec {
    /// The key that stands for a CSV file of the plug-in's lists.
    pub(crate) const FILE: &str = "file";

    pub(crate) fn named(name: &str) -> Self {
        Self { name: name.to_owned(), fields: Map::new() }
    }

    /// Read the text form, or the fields beside a `name` that typetag writes.
    pub(crate) fn from_json(value: &Value) -> Result<Self, String> {
        match value {
            Value::String(text) => text.parse(),
            Value::Object(fields) => {
                let mut fields: Map<_, _> = fields.clone().into_iter().filter(|(_, value)| !value.is_null()).collect();
                match fields.shift_remove("name") {
                    Some(Value::String(name)) => Ok(Self { name, fields }),
                    _ => Err("this table has no `name`; add the plug-in's".into()),
                }
            }
            other => Err(format!("{other} names no plug-in; give NAME or NAME:KEY=VALUE,…")),
        }
    }

    pub(crate) fn from_toml(value: &toml::Value) -> Result<Self, String> {
        Self::from_json(&serde_json::to_value(value).map_err(|error| error.to_string())?)
    }

    /// The same spec, with its file's path taken to start in `folder`.
    pub(crate) fn in_folder(mut self, folder: &Path) -> Self {
        if let Some(Value::String(file)) = self.fields.get_mut(Self::FILE) {
            *file = folder.join(&*file).to_string_lossy().into_owned();
        }
        self
    }

    /// The inverse of [`Self::from_json`]: the name alone where that says it all. It holds no null, which TOML lacks.
    pub(crate) fn to_json(&self) -> Value {
        if self.fields.is_empty() {
            return self.name.as_str().into();
        }
        let mut fields = Map::from_iter([("name".to_owned(), self.name.as_str().into())]);
        fields.extend(self.fields.clone());
        without_nulls(fields.into())
    }
}

impl FromStr for Spec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, pairs) = text.split_once(':').unwrap_or((text, ""));
        let mut spec = Self::named(name.trim());
        for pair in split_outside_brackets(pairs).filter(|pair| !pair.trim().is_empty()) {
            let (key, value) = pair.split_once('=').ok_or_else(|| format!("`{pair}` is not KEY=VALUE"))?;
            if spec.fields.insert(key.trim().to_lowercase(), field_value(value.trim())?).is_some() {
                return Err(format!("{} is given twice; keep one", key.trim()));
            }
        }
        Ok(spec)
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.name)?;
        for (index, (key, value)) in self.fields.iter().enumerate() {
            write!(formatter, "{}{key}={value}", if index == 0 { ':' } else { ',' })?;
        }
        Ok(())
    }
}

/// A number, a JSON value such as a list, or else a word. A whole number becomes an integer, which suits any field.
pub(super) fn field_value(text: &str) -> Result<Value, String> {
    match text.parse::<f64>() {
        Ok(number) if !number.is_finite() => Err(format!("{text} is not a finite number")),
        Ok(number) if number.fract() == 0.0 && number.abs() < 1e15 => Ok((number as i64).into()),
        Ok(number) => Ok(number.into()),
        Err(_) => Ok(serde_json::from_str(text).unwrap_or_else(|_| text.into())),
    }
}

fn split_outside_brackets(text: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quoted, mut escaped) = (0_usize, false, false);
    text.split(move |character| {
        match character {
            '"' if !escaped => quoted = !quoted,
            '[' | '{' if !quoted => depth += 1,
            ']' | '}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaped = quoted && !escaped && character == '\\';
        character == ',' && depth == 0 && !quoted
    })
}

fn without_nulls(value: Value) -> Value {
    match value {
        Value::Object(fields) => fields
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn commas_in_lists_and_quotes_do_not_split_and_the_text_reads_back() {
        let spec: Spec = r#" table : G = -.5, z=[0, 1.5], file="a,\"b.csv", n=2.0, solver=telesco"#.parse().unwrap();
        let fields =
            json!({"name": "table", "g": -0.5, "z": [0, 1.5], "file": "a,\"b.csv", "n": 2, "solver": "telesco"});
        assert_eq!(spec.to_json(), fields);
        assert_eq!(spec.to_string().parse(), Ok(spec.clone()));
        assert_eq!(Spec::from_json(&fields), Ok(spec));
    }

    #[test]
    fn malformed_fields_are_refused() {
        for text in ["a:g", "a:g=nan", "a:g=inf", "a:g=1,g=2"] {
            assert!(text.parse::<Spec>().is_err(), "{text}");
        }
    }
}
