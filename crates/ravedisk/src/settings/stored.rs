//! Settings as TOML.

use super::{IMAGE, Setting, SettingForm, Settings};
use crate::registry::Spec;
use crate::{Error, document};
use std::ffi::OsStr;
use std::path::Path;
use toml::{Table, Value};

const FORMAT: i64 = 1;

impl Settings {
    /// Read a TOML file. Relative paths in it start beside it.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut settings = Self::default();
        settings.overlay_file(path).map(|()| settings)
    }

    /// Read TOML text, in which relative paths start in `folder`.
    pub fn from_toml(text: &str, folder: &Path) -> Result<Self, Error> {
        let mut settings = Self::default();
        settings.overlay(ravedisk_io::parse_toml(text)?, folder).map(|()| settings)
    }

    /// The settings as TOML. Paths are made absolute, so that it can be read from anywhere.
    pub fn to_toml(&self) -> String {
        let given = Self::list().iter().filter_map(|setting| Some((setting, self.get(&setting.name)?)));
        let mut table = Table::from_iter([("format".to_owned(), FORMAT.into())]);
        table.extend(given.map(|(setting, text)| (setting.name.clone(), to_value(setting.form, text))));
        if !self.further_files.is_empty() {
            let files = self.files().into_iter().map(|file| to_value(SettingForm::Path, file.as_os_str()));
            table.insert(IMAGE.to_owned(), Value::Array(files.collect()));
        }
        table.to_string()
    }

    pub(crate) fn overlay_file(&mut self, path: &Path) -> Result<(), Error> {
        let table = ravedisk_io::read_toml(path)?;
        self.overlay(table, path.parent().unwrap_or(path)).map_err(|error| error.in_file(path))
    }

    fn overlay(&mut self, table: Table, folder: &Path) -> Result<(), Error> {
        let mut entries = Vec::new();
        for (key, value) in document::open(table, FORMAT)? {
            entries.push((Setting::find(&key)?.0, key, value));
        }
        // The method comes first, so that the order of a file's lines does not matter.
        entries.sort_by_key(|(setting, ..)| setting.name != "method");
        entries.into_iter().try_for_each(|(setting, key, value)| {
            let refuse = |problem| Error::Setting { name: setting.name.clone(), value: value.to_string(), problem };
            if let Some(files) = value.as_array().filter(|_| setting.name == IMAGE) {
                let files: Result<Vec<_>, _> = files.iter().map(|file| to_text(setting.form, file)).collect();
                return self.set_files_in(folder, files.map_err(refuse)?);
            }
            self.set_in(folder, &key, to_text(setting.form, &value).map_err(refuse)?.as_ref())
        })
    }
}

fn to_text(form: SettingForm, value: &Value) -> Result<String, String> {
    match (form, value) {
        (_, Value::String(text)) => Ok(text.clone()),
        (SettingForm::Plugin, _) => Spec::from_toml(value).map(|spec| spec.to_string()),
        (SettingForm::Path, _) => Err("give a path in quotes".into()),
        (SettingForm::List, Value::Array(_)) => Ok(value.to_string()),
        (_, Value::Array(_) | Value::Table(_)) => Err("give a single value".into()),
        _ => Ok(value.to_string()),
    }
}

fn to_value(form: SettingForm, given: &OsStr) -> Value {
    let text = given.to_string_lossy();
    let typed = match form {
        SettingForm::Switch => Some((text == "true").into()),
        // TOML's integers are signed, and a seed that is not one of them must not be rounded.
        SettingForm::Number => text.parse::<Value>().ok(),
        SettingForm::List => format!("[{}]", text.trim_matches(['[', ']'])).parse().ok(),
        SettingForm::Path => std::path::absolute(given).ok().map(|path| path.to_string_lossy().as_ref().into()),
        SettingForm::Plugin => text.parse::<Spec>().ok().and_then(|spec| Value::try_from(spec.to_json()).ok()),
        SettingForm::Text => None,
    };
    typed.unwrap_or_else(|| text.as_ref().into())
}
