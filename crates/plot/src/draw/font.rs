//! The one font, embedded so that figures are the same on every machine.

use resvg::usvg::fontdb::{Database, Source};
use std::sync::{Arc, LazyLock};
use ttf_parser::Face;

/// A viewer that lacks the font falls back on Verdana, whose letters are as wide.
pub(crate) const FAMILY: &str = "DejaVu Sans,Verdana,sans-serif";

pub(crate) fn database() -> Arc<Database> {
    let mut database = Database::new();
    database.load_font_source(Source::Binary(Arc::new(dejavu::sans::regular())));
    Arc::new(database)
}

/// The width of `text` at a font size of `size`.
pub(crate) fn width(text: &str, size: f64) -> f64 {
    static FACE: LazyLock<Face> =
        LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));
    let advance = |c| FACE.glyph_hor_advance(FACE.glyph_index(c).unwrap_or_default()).map_or(0.0, f64::from);
    text.chars().map(advance).sum::<f64>() * size / f64::from(FACE.units_per_em())
}
