//! A crate outside the workspace, made from the code blocks of `docs/extending.md` and nothing else.

use std::fs;
use std::path::Path;
use std::process::Command;

const GUIDE: &str = include_str!("../../docs/extending.md");

/// Features that the workspace's tests and Python module turn on. Without them most dependencies are compiled again.
const SAME_FEATURES: &str = r#"
[dependencies.once_cell]
version = "1"

[build-dependencies]
syn = { version = "3", features = ["visit-mut"] }
"#;

/// Each fenced block's opening line and contents.
fn blocks() -> impl Iterator<Item = (&'static str, &'static str)> {
    GUIDE.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// The name and the contents of each block that opens with `title="NAME"`.
fn files() -> impl Iterator<Item = (&'static str, &'static str)> {
    blocks().filter_map(|(opening, text)| Some((opening.split_once("title=\"")?.1.trim_end_matches('"'), text)))
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

/// Give the crate the workspace's versions, profiles and build folder, so that little has to be compiled again.
fn share_builds(workspace: &Path, folder: &Path) {
    fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let manifest = folder.join("Cargo.toml");
    write(&manifest, &(fs::read_to_string(&manifest).unwrap() + SAME_FEATURES));
    let mut config: toml::Table = fs::read_to_string(workspace.join("Cargo.toml")).unwrap().parse().unwrap();
    config.retain(|key, _| key == "profile");
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap().to_str().unwrap();
    config.extend(toml::toml! { build.target-dir = target });
    write(&folder.join(".cargo/config.toml"), &config.to_string());
}

#[test]
fn the_guide_takes_under_40_lines_and_shows_the_plugin_of_the_first_example() {
    let (_, source) = files().find(|&(name, _)| name == "src/main.rs").unwrap();
    assert!(source.lines().count() < 40);
    let (plugin, _) = source.split_once("fn main").unwrap();
    assert!(include_str!("../custom_vertical.rs").contains(plugin));
}

#[test]
#[ignore = "it compiles the workspace's crates again, as a user's crate does; .ci/run runs it"]
fn the_guides_crate_conforms_and_recovers_a_height_with_the_whole_command() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files() {
        write(&folder.path().join(name), &text.replace("../rave", workspace.to_str().unwrap()));
    }
    share_builds(workspace, folder.path());

    let mut printed = String::new();
    for line in blocks().filter(|&(opening, _)| opening == "sh").flat_map(|(_, lines)| lines.lines()) {
        let words = line.strip_prefix("cargo ").expect("the guide runs only cargo").split_whitespace();
        let output = Command::new(env!("CARGO")).arg("--offline").args(words).current_dir(&folder).output().unwrap();
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
        );
        printed += &String::from_utf8_lossy(&output.stdout);
    }
    assert!(printed.contains("test conforms ... ok") && printed.contains("sech² z"), "{printed}");

    for method in ["joint", "annuli"] {
        let result = fs::read_to_string(folder.path().join(method).join("result.json")).unwrap();
        let result: serde_json::Value = serde_json::from_str(&result).unwrap();
        assert_eq!(result["height"]["distribution"], "sech2");
        let aspect_ratio = result["derived"]["aspect_ratio"]["value"].as_f64().unwrap();
        assert!((aspect_ratio - 0.1).abs() < 0.015, "{method} finds {aspect_ratio}");
    }
}
