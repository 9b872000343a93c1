use crate::error::{IoError, Result, in_file};
use ravedisk_fit::{FitResult, RESULT_FORMAT};
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserialize, Deserializer, IntoDeserializer, Visitor};
use serde_json::Value;
use std::path::Path;

/// The text of `result.json`. A number that is NaN or infinite becomes `null`.
pub fn result_json(result: &FitResult) -> String {
    let mut json = serde_json::json!(result);
    json["format"] = RESULT_FORMAT.into();
    format!("{json:#}\n")
}

/// A `result.json`, or the one in the folder at `path`: see [`parse_result`].
pub fn read_result(path: &Path) -> Result<FitResult> {
    let path = if path.is_dir() { &path.join("result.json") } else { path };
    in_file(path, || parse_result(&crate::read_text(path)?))
}

/// A result of this release or an earlier one. Where a number must be, `null` becomes NaN.
pub fn parse_result(text: &str) -> Result<FitResult> {
    let damaged = |error| IoError::invalid(format!("this is not a result of Rave's ({error}); run the fit again"));
    let json: Value = serde_json::from_str(text).map_err(|error| damaged(error.to_string()))?;
    match json["format"].as_u64().filter(|_| json["method"].is_string()) {
        None | Some(0) => Err(damaged("it has no format or no method".into())),
        Some(format) if format > RESULT_FORMAT.into() => Err(IoError::invalid(format!(
            "this result has format {format}, and this release reads up to {RESULT_FORMAT}; update Rave"
        ))),
        Some(_) => FitResult::deserialize(NullAsNan(&json)).map_err(|error| damaged(error.to_string())),
    }
}

/// JSON that gives back the NaN which it could only write as `null`.
struct NullAsNan<'a>(&'a Value);

impl<'de> Deserializer<'de> for NullAsNan<'de> {
    type Error = serde_json::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Self::Error> {
        match self.0 {
            Value::Null => visitor.visit_f64(f64::NAN),
            Value::Array(items) => SeqDeserializer::new(items.iter().map(Self)).deserialize_any(visitor),
            Value::Object(fields) => {
                let fields = fields.iter().map(|(name, value)| (name.as_str(), Self(value)));
                MapDeserializer::new(fields).deserialize_any(visitor)
            }
            other => other.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Self::Error> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        self.0.deserialize_enum(name, variants, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct newtype_struct seq
        tuple tuple_struct map struct identifier ignored_any
    }
}

impl<'de> IntoDeserializer<'de, serde_json::Error> for NullAsNan<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
