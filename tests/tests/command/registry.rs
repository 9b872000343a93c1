use crate::sandbox::Sandbox;
use ravedisk::prelude::*;

#[derive(Debug, Serialize, Deserialize)]
#[serde(crate = "ravedisk::serde")]
struct Ramp {
    slope: f64,
}

impl Plugin for Ramp {
    fn summary(&self) -> &str {
        "linear in the cosine"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("slope", self.slope, 0.0..=1.0, "its slope")]
    }
}

#[typetag::serde(name = "ramp")]
impl PhaseFunction for Ramp {
    fn value(&self, cos_angle: f64) -> f64 {
        1.0 + self.slope * cos_angle
    }
}

#[test]
fn a_plug_in_is_chosen_over_its_prototype_once_it_is_registered() {
    assert!(Registry::builtin().phases().choose("ramp").is_err());
    let registry = Registry::builtin().with_phase(Ramp { slope: 0.25 }).unwrap();
    let chosen =
        |spec| registry.phases().choose(spec).map(|ramp| (ramp.plugin().value(1.0), ramp.free_parameters().len()));
    assert_eq!(chosen("ramp"), Ok((1.25, 1)));
    assert_eq!(chosen("RAMP:Slope=1"), Ok((2.0, 0)));
    assert!(chosen("ramp:slope=2").is_err());
}

#[test]
fn a_name_that_is_taken_or_a_bad_default_is_caught_at_once() {
    let error = Registry::builtin().with_vertical(ravedisk::vertical::Gaussian).unwrap_err();
    assert!(error.to_string().contains("`gaussian` is registered twice"), "{error}");
    assert!(Registry::builtin().with_phase(Ramp { slope: 2.0 }).is_err());
}

#[test]
fn the_list_and_the_help_name_every_plug_in() {
    let sandbox = Sandbox::new();
    let listed: serde_json::Value = serde_json::from_str(&sandbox.rave("plugins --json").ok().stdout).unwrap();
    let help = sandbox.rave("fit --help").ok().stdout;
    for (index, plugin) in Registry::builtin().list().iter().enumerate() {
        assert_eq!(listed[index]["name"], plugin.name);
        assert!(help.contains(&plugin.name), "{}", plugin.name);
    }
}
