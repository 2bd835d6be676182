//! Files in, as text in whatever encoding they were saved; files out, whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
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

fn draft_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let permissions = fs::metadata(path).map_or(Permissions::from_mode(0o666), |old| old.permissions());
    // The draft's own name would only confuse.
    tempfile::Builder::new()
        .prefix(".waveloom-")
        .permissions(permissions)
        .tempfile_in(folder)
        .map_err(|error| error.kind().into())
}

/// A device or a pipe, such as `/dev/stdout`, must be written to and not replaced.
fn is_stream(path: &Path) -> bool {
    path.starts_with("/dev/stdout") || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn explain<T>(path: &Path, outcome: io::Result<T>) -> InputResult<T> {
    outcome.map_err(|error| format!("cannot write it: {error}; choose another place")).at(path.display())
}

/// Refuses an output that is one of the files to keep, by whatever path.
pub fn check_spares<'a>(path: &Path, precious: impl IntoIterator<Item = &'a Path>) -> InputResult<()> {
    // Opening the catalogue's file to look at it would drop this process's locks on it.
    let identity =
        |path: &Path| fs::metadata(path).ok().filter(|found| found.is_file()).map(|found| (found.dev(), found.ino()));
    if identity(path).is_some_and(|output| precious.into_iter().any(|other| identity(other) == Some(output))) {
        refuse!("{} is the catalogue or an input, and would be lost; choose another name", path.display());
    }
    Ok(())
}

/// Finds out before a long run that its result cannot be saved.
pub fn check_writable(path: &Path) -> InputResult<()> {
    if path.is_dir() {
        refuse!("{} is a folder; name a file", path.display());
    }
    if is_stream(path) { Ok(()) } else { explain(path, draft_beside(path).map(drop)) }
}

pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> InputResult<()> {
    let buffered = |file: &File| {
        let mut buffer = BufWriter::new(file);
        write(&mut buffer).and_then(|()| buffer.flush())
    };
    let outcome = if is_stream(path) {
        File::options().append(true).open(path).and_then(|stream| buffered(&stream))
    } else {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        draft_beside(&target).and_then(|draft| {
            buffered(draft.as_file())?;
            draft.as_file().sync_all()?;
            draft.persist(&target).map(drop).map_err(|failure| failure.error)
        })
    };
    explain(path, outcome)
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

    #[test]
    fn a_failed_write_leaves_the_old_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.json");
        fs::write(&path, "old").unwrap();
        assert!(
            write_atomically(&path, |out| out.write_all(b"new").and(Err(io::ErrorKind::StorageFull.into()))).is_err()
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
