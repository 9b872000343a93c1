use crate::error::IoError;
use flate2::bufread::GzDecoder;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};

/// The first bytes of a gzip member.
const MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Whether a file that was just opened is gzipped. It is left at its start.
pub(crate) fn is_gzipped(mut file: &File) -> io::Result<bool> {
    let mut start = Vec::new();
    file.take(MAGIC.len() as u64).read_to_end(&mut start)?;
    file.rewind()?;
    Ok(start == MAGIC)
}

/// The contents of a gzip file's members. As in gzip itself, padding or anything else after them is passed over.
pub(crate) struct Members(Option<GzDecoder<BufReader<File>>>);

impl Members {
    pub(crate) fn new(file: File) -> Self {
        Self(Some(GzDecoder::new(BufReader::new(file))))
    }
}

impl Read for Members {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(into)?;
            if count > 0 || into.is_empty() {
                return Ok(count);
            }
            let has_next = finds_member(member.get_mut())?;
            self.0 = self.0.take().filter(|_| has_next).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Pass over zeros, and say whether a member starts there.
fn finds_member(file: &mut BufReader<File>) -> io::Result<bool> {
    loop {
        let zeros = file.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            break;
        }
        file.consume(zeros);
    }
    let mut start = Vec::new();
    file.take(MAGIC.len() as u64).read_to_end(&mut start)?;
    file.seek_relative(-(start.len() as i64))?;
    Ok(start == MAGIC)
}

pub(crate) fn inflation_error(error: io::Error) -> IoError {
    match error.kind() {
        ErrorKind::UnexpectedEof | ErrorKind::InvalidInput | ErrorKind::InvalidData => {
            IoError::invalid(format!("the gzip file is cut short or damaged ({error}); copy or download it again"))
        }
        _ => error.into(),
    }
}
