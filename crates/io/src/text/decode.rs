use crate::error::{IoError, Result, in_file};
use crate::limits;
use std::io::Read;
use std::path::Path;

/// What Windows-1252 has at 0x80–0x9F, where it differs from Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// A file in UTF-8, UTF-16 or Windows-1252, with no byte-order mark and with `\n` ending its lines.
pub fn read_text(path: &Path) -> Result<String> {
    in_file(path, || {
        let (file, length) = limits::open_regular(path)?;
        limits::TEXT_BYTES.check(length)?;
        let mut bytes = Vec::new();
        file.take(limits::TEXT_BYTES.most).read_to_end(&mut bytes)?;
        let text = decode(&bytes);
        if text.contains('\0') {
            return Err(IoError::invalid("this is not a text file; from a spreadsheet, save it as CSV"));
        }
        Ok(plain(&text))
    })
}

/// `text` without the marks that editors add and nobody sees, or the fence that is copied with it from Markdown.
pub(super) fn plain(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{a0}', '\u{202f}'], " ");
    let text = text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], "");
    text.split_inclusive('\n').map(|line| if line.starts_with("```") { "\n" } else { line }).collect()
}

fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let windows = |&byte: &u8| WINDOWS_1252.chars().nth(usize::from(byte).wrapping_sub(0x80)).unwrap_or(byte.into());
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, _, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(windows).collect(), str::to_owned),
    }
}
