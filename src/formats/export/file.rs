//! Files out, whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use crate::domain::{InputResult, Located, refuse};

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
