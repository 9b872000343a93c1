//! A finished drawing, and its conversion to each format.

use crate::PlotError;
use crate::draw::{Canvas, font};
use krilla::{Document, geom::Size, page::PageSettings};
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::{tiny_skia, usvg};
use std::{error::Error, str::FromStr};

const PNG_DOTS_PER_INCH: f32 = 300.0;
const POINTS_PER_INCH: f32 = 72.0;
const INCHES_PER_METRE: f32 = 39.37;

/// A file format for figures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Vectors, with text that can be edited.
    Svg,
    /// Pixels, at 300 to the inch.
    Png,
    /// Vectors, with the font embedded.
    Pdf,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Svg, Self::Png, Self::Pdf];

    /// The format's name, which is also its files' extension.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Pdf => "pdf",
        }
    }
}

impl FromStr for Format {
    type Err = PlotError;

    fn from_str(name: &str) -> Result<Self, PlotError> {
        let known = Self::ALL.iter().find(|format| format.extension().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| PlotError::UnknownFormat(name.to_owned()))
    }
}

/// A drawing with a name and a caption, sized for one or two columns of a journal.
#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    name: String,
    caption: String,
    svg: String,
    aspect_ratio: f64,
}

impl Figure {
    pub(crate) fn new(name: &str, caption: &str, canvas: Canvas) -> Self {
        let aspect_ratio = canvas.aspect_ratio();
        Self { name: name.to_owned(), caption: caption.to_owned(), svg: canvas.into_svg(), aspect_ratio }
    }

    /// A name for the figure's files, with no extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the figure shows, in plain text.
    pub fn caption(&self) -> &str {
        &self.caption
    }

    /// The figure as an SVG document.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// The figure as the contents of a file.
    pub fn encode(&self, format: Format) -> Result<Vec<u8>, PlotError> {
        let encoded = match format {
            Format::Svg => Ok(self.svg.clone().into_bytes()),
            Format::Png => self.png(),
            Format::Pdf => self.pdf(),
        };
        encoded.map_err(|reason| PlotError::Encode { name: self.name.clone(), reason: reason.to_string() })
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.aspect_ratio > 2.0
    }

    /// The parsed drawing, measured in points.
    fn tree(&self) -> Result<usvg::Tree, usvg::Error> {
        let options = usvg::Options { dpi: POINTS_PER_INCH, fontdb: font::database(), ..Default::default() };
        usvg::Tree::from_str(&self.svg, &options)
    }

    fn png(&self) -> Result<Vec<u8>, Box<dyn Error>> {
        let (tree, zoom) = (self.tree()?, PNG_DOTS_PER_INCH / POINTS_PER_INCH);
        let size = tree.size().to_int_size().scale_by(zoom).ok_or("it has no area")?;
        let mut pixmap = tiny_skia::Pixmap::new(size.width(), size.height()).ok_or("it is too large")?;
        pixmap.fill(tiny_skia::Color::WHITE);
        resvg::render(&tree, tiny_skia::Transform::from_scale(zoom, zoom), &mut pixmap.as_mut());
        let rgb: Vec<[u8; 3]> = pixmap.data().as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect();

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, size.width(), size.height());
        let per_metre = (PNG_DOTS_PER_INCH * INCHES_PER_METRE).round() as u32;
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
        encoder.set_color(png::ColorType::Rgb);
        // Flat colours pack well with little effort.
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Up);
        encoder.write_header()?.write_image_data(rgb.as_flattened())?;
        Ok(bytes)
    }

    fn pdf(&self) -> Result<Vec<u8>, Box<dyn Error>> {
        let tree = self.tree()?;
        let size = Size::from_wh(tree.size().width(), tree.size().height()).ok_or("it has no area")?;
        let mut document = Document::new();
        let mut page = document.start_page_with(PageSettings::new(size));
        let mut surface = page.surface();
        surface.draw_svg(&tree, size, SvgSettings::default());
        surface.finish();
        page.finish();
        Ok(document.finish().map_err(|error| format!("{error:?}"))?)
    }
}
