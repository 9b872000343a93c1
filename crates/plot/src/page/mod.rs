//! Web pages that need no script, network or font.

mod gallery;
mod latex;
mod report;

pub use gallery::{GalleryEntry, gallery};
pub use report::report;

use crate::escape::xml;
use crate::numbers::{Quantity, Reading};
use ravedisk_fit::FitResult;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A whole page, from its `title` in plain text and its `body` in HTML.
fn page(title: &str, body: &str) -> String {
    let (title, style) = (xml(title), include_str!("style.css"));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src 'self' file: data:; style-src 'unsafe-inline'">
<title>{title} – Rave</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head>
<body>
<main>
<h1>{title}</h1>
{body}</main>
<footer>Made by Rave {VERSION}.</footer>
</body>
</html>
"#
    )
}

/// The class that colours a result's verdict.
fn standing(result: &FitResult) -> &'static str {
    match (result.detected, result.warnings.is_empty() && result.diagnostics.converged != Some(false)) {
        (false, _) => "empty",
        (true, true) => "good",
        (true, false) => "doubtful",
    }
}

fn warning_list(result: &FitResult) -> String {
    let items: String = result.warnings.iter().map(|warning| format!("<li>{}</li>\n", xml(warning))).collect();
    if items.is_empty() { items } else { format!("<ul class=\"warnings\">\n{items}</ul>\n") }
}

fn table_rows<'a>(quantities: impl IntoIterator<Item = &'a Quantity>) -> String {
    let row = |quantity: &Quantity| {
        let (label, value) = (xml(&quantity.label), quantity.parts(Reading::html, xml).join("</span> <span>"));
        format!("<tr><th scope=\"row\">{label}</th><td><span>{value}</span></td></tr>\n")
    };
    quantities.into_iter().map(row).collect()
}
