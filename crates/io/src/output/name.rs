/// A name for one folder, from any text. It is never empty or hidden, cannot lead out of its parent or look like a
/// flag, and is legal on Linux, macOS and Windows. Different texts may give the same name.
///
/// ```
/// assert_eq!(ravedisk_io::folder_name("../β Pic"), "β_Pic");
/// ```
pub fn folder_name(text: &str) -> String {
    const MOST_BYTES: usize = 100;
    let is_kept = |character: char| character.is_alphanumeric() || "-_+.".contains(character);
    let words: Vec<_> = text.split(|character| !is_kept(character)).filter(|word| !word.is_empty()).collect();
    let name = words.join("_");
    let name = name.trim_start_matches(['.', '-', '_', '+']);
    let name = name[..name.floor_char_boundary(MOST_BYTES)].trim_end_matches('.');
    let stem = name.split('.').next().unwrap_or_default().to_ascii_uppercase();
    let is_port = stem.len() == 4 && ["COM", "LPT"].contains(&stem.trim_end_matches(|c: char| c.is_ascii_digit()));
    match stem.as_str() {
        "" => "unnamed".into(),
        "CON" | "PRN" | "AUX" | "NUL" => format!("disk_{name}"),
        _ if is_port => format!("disk_{name}"),
        _ => name.into(),
    }
}
