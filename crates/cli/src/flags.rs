//! The settings as flags.

use clap::builder::ValueParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};
use ravedisk::{Error, Registry, Setting, SettingForm, Settings};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The settings that are not flags, because each command names its image in its own way.
const IMAGE: &str = "image";

/// `--config` and a flag for each setting, as they were typed.
#[derive(Debug, Default)]
pub(crate) struct Flags {
    config: Option<PathBuf>,
    given: Vec<(String, OsString)>,
}

impl Flags {
    /// The settings of `--config`, with the flags and any `files` laid over them.
    pub(crate) fn settings(&self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Settings, Error> {
        let mut settings = self.config.as_deref().map(Settings::read).transpose()?.unwrap_or_default();
        self.given.iter().try_for_each(|(name, value)| settings.set(name, value))?;
        let mut files = files.into_iter().peekable();
        if files.peek().is_some() {
            settings.set_files(files)?;
        }
        Ok(settings)
    }
}

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        let config = Arg::new("config").long("config").value_name("FILE").value_parser(ValueParser::path_buf());
        let flags = Settings::list().iter().filter(|setting| setting.name != IMAGE).flat_map(arguments);
        command.arg(config.help("TOML with any setting; flags win over it")).args(flags).args_override_self(true)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let settings = Settings::list().iter().filter(|setting| setting.name != IMAGE);
        let names = settings.flat_map(|setting| [setting.name.clone()].into_iter().chain(setting.opposite()));
        let given = names.filter_map(|name| matches.get_one::<OsString>(&name).cloned().map(|value| (name, value)));
        Ok(Self { config: matches.get_one("config").cloned(), given: given.collect() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

fn arguments(setting: &Setting) -> Vec<Arg> {
    let flag = |name: &str| {
        let flag = Arg::new(name.to_owned()).long(name.to_owned()).help_heading(setting.group);
        flag.action(ArgAction::Set).value_parser(ValueParser::os_string())
    };
    let switch = |name: &str| flag(name).num_args(0).default_missing_value("true");
    let help = format!("{} [default: {}]", setting.about, setting.absent);
    let valued = flag(&setting.name).value_name(setting.placeholder).help(&help);
    match (setting.form, setting.opposite()) {
        (SettingForm::Switch, Some(opposite)) => {
            let off = switch(&opposite).conflicts_with(setting.name.clone());
            vec![switch(&setting.name).help(help), off.help(format!("The opposite of --{}", setting.name))]
        }
        (SettingForm::Switch, None) => vec![switch(&setting.name).help(help)],
        (SettingForm::Number | SettingForm::List, _) => vec![valued.allow_hyphen_values(true)],
        (SettingForm::Path, _) => vec![valued.value_hint(ValueHint::AnyPath)],
        _ => vec![valued],
    }
}

/// Add the registered names to the help of each flag that chooses a plug-in.
pub(crate) fn with_choices(command: Command, registry: &Registry) -> Command {
    let plugins = registry.list();
    command.mut_args(|flag| {
        let of_kind = plugins.iter().filter(|plugin| flag.get_id() == plugin.kind);
        let names: Vec<_> = of_kind.map(|plugin| plugin.name.as_str()).collect();
        match flag.get_help().filter(|_| !names.is_empty()) {
            Some(help) => flag.clone().help(format!("{help} [names: {}]", names.join(", "))),
            None => flag,
        }
    })
}
