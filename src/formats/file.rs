//! Files in, as text in whatever encoding they were saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Warnings;
use crate::domain::{InputResult, Located, refuse};

const MAX_BYTES: u64 = 256 << 20;

pub fn read_text(path: &Path, warnings: &mut Warnings) -> InputResult<String> {
    let name = path.display();
    let read = || -> io::Result<Option<Vec<u8>>> {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        // A pipe has no size to ask for.
        let fits = file.metadata()?.len() <= MAX_BYTES
            && file.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 <= MAX_BYTES;
        Ok(fits.then_some(bytes))
    };
    match read() {
        Ok(Some(bytes)) => decode(bytes, &name.to_string(), warnings).at(name),
        Ok(None) => refuse!("{name}: a file may be at most 256 MB; split it"),
        Err(error) => refuse!("{name}: cannot read it: {error}; check the path"),
    }
}

fn decode(bytes: Vec<u8>, name: &str, warnings: &mut Warnings) -> InputResult<String> {
    let unmarked_utf16 = match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    };
    let text = match Encoding::for_bom(&bytes).or(unmarked_utf16) {
        Some((encoding, mark)) => match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
            Some(text) => text.into_owned(),
            None => refuse!("it is not sound {}; save it again as UTF-8", encoding.name()),
        },
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            warnings.add(format!("{name} is not UTF-8, and was read as Windows-1252; check names with accents"));
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }),
    };
    if text.contains('\0') {
        refuse!("it is not a text file; save it as CSV");
    }
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    // DOS tools end a file with Ctrl-Z.
    Ok(text.strip_suffix('\x1a').map(str::to_owned).unwrap_or(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let utf16: Vec<u8> = "a,Köln\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let saved = [
            b"\xef\xbb\xbfa,K\xc3\xb6ln\n".to_vec(),
            b"a,K\xf6ln\r".to_vec(),
            [b"\xff\xfe", &utf16[..]].concat(),
            utf16,
        ];
        for bytes in saved {
            assert_eq!(decode(bytes, "file", &mut Warnings::default()).unwrap(), "a,Köln\n");
        }
    }
}
