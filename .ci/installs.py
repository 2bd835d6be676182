"""Installs the last commit in each documented way, and tries each program outside the checkout.

usage: installs.py TARBALL
"""
import fcntl
import json
import os
import pty
import select
import struct
import subprocess
import sys
import tarfile
import tempfile
import termios
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKED = ["share/man/man1/waveloom.1", "share/man/man1/waveloom-solve.1", "share/bash-completion/completions/waveloom",
          "share/doc/waveloom/config.toml", "share/doc/waveloom/LICENSE", "share/doc/waveloom/THIRD-PARTY-LICENSES"]


def unpack(archive, folder):
    with tarfile.open(archive) as opened:
        opened.extractall(folder)
    return next(folder.iterdir())


def try_out(prefix):
    binary, home = prefix / "bin/waveloom", prefix / "home"
    home.mkdir()
    place = {"cwd": home, "env": {"HOME": home, "TERM": "xterm", "LANG": "C.UTF-8"}}
    solved = subprocess.run([binary, "solve", "--demands", "nsf/2027", "--iterations", "500", "--json"], check=True, capture_output=True, **place)
    assert json.loads(solved.stdout)["complete"]

    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    console = subprocess.Popen([binary], stdin=terminal, stdout=terminal, stderr=terminal, start_new_session=True,
                               preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0), **place)
    shown = b""
    while b"nsf/2027" not in shown:
        assert select.select([screen], [], [], 60)[0], f"the console shows only {shown}"
        shown += os.read(screen, 65536)
    os.write(screen, b"q")
    assert console.wait(60) == 0
    print(prefix.name, "solves a sample and opens the console", flush=True)


def cargo(*words):
    subprocess.run(["cargo", *words, "--locked"], cwd=ROOT, check=True)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        scratch = Path(scratch)
        prefix = unpack(sys.argv[1], scratch / "dist")
        assert all((prefix / file).stat().st_size for file in PACKED)
        assert "HiGHS" in (prefix / PACKED[-1]).read_text()
        try_out(prefix)

        cargo("install", "--git", ROOT.as_uri(), "--root", scratch / "from-git")
        try_out(scratch / "from-git")

        cargo("package", "--no-verify", "--allow-dirty", "--target-dir", scratch / "target")
        package = unpack(next(scratch.glob("target/package/*.crate")), scratch / "source")
        cargo("install", "--path", package, "--root", scratch / "from-package")
        try_out(scratch / "from-package")


if __name__ == "__main__":
    main()
