//! Any `NAME:KEY=VALUE,…` chooses a plug-in, or is refused with a reason.
#![no_main]

use ravedisk::Registry;
use std::sync::LazyLock;

static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::builtin);

libfuzzer_sys::fuzz_target!(|spec: &str| {
    // That key would read from the disk.
    if spec.to_lowercase().contains("file") {
        return;
    }
    let errors = [
        REGISTRY.verticals().choose(spec).err(),
        REGISTRY.phases().choose(spec).err(),
        REGISTRY.solvers().choose(spec).err(),
        REGISTRY.renderers().choose(spec).err(),
        REGISTRY.methods().choose(spec).err(),
    ];
    for error in errors.into_iter().flatten() {
        assert!(!error.to_string().is_empty());
    }
});
