"""Packs a built program for servers without a compiler, and prints the tarball's path.

usage: dist.py BINARY FOLDER
"""
import json
import platform
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMPLETIONS = {
    "bash": "bash-completion/completions/waveloom",
    "zsh": "zsh/site-functions/_waveloom",
    "fish": "fish/vendor_completions.d/waveloom.fish",
}
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)


def output(*words):
    return subprocess.run(words, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def third_party():
    """The crates that are linked in, and each of their licence texts once. Those of code that they carry, such as HiGHS, too."""
    tree = output("cargo", "tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    host = re.search(r"host: (\S+)", output("rustc", "-vV"))[1]
    crates = json.loads(output("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", host))["packages"]
    index, texts = [], defaultdict(list)
    for crate in (crate for crate in crates if (crate["name"], "v" + crate["version"]) in linked):
        name, folder = f"{crate['name']} {crate['version']}", Path(crate["manifest_path"]).parent
        index.append(f"{name}: {crate['license']}")
        for file in sorted(folder.rglob("*")):
            if file.is_file() and NOTICE.search(file.name) and file.suffix not in {".rs", ".py", ".sh"}:
                texts[file.read_text(errors="replace").strip()].append(f"{name}, {file.relative_to(folder)}")
    sections = ["Waveloom holds these crates, and SQLite, which is in the public domain.\n\n" + "\n".join(index)]
    sections += ["\n".join(users) + "\n\n" + text for text, users in texts.items()]
    return f"\n\n{'=' * 100}\n".join(sections) + "\n"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def fill(prefix, binary):
    (prefix / "bin").mkdir(parents=True)
    shutil.copy(binary, prefix / "bin/waveloom")
    share, doc = prefix / "share", prefix / "share/doc/waveloom"
    output(binary, "man", share / "man/man1")
    for shell, file in COMPLETIONS.items():
        write(share / file, output(binary, "completions", shell))
    shutil.copytree(ROOT / "docs", doc / "docs", ignore=shutil.ignore_patterns("*.py"))
    shutil.copytree(ROOT / "data", doc / "data")
    for file in ("README.md", "LICENSE", "config.toml"):
        shutil.copy(ROOT / file, doc)
    write(doc / "THIRD-PARTY-LICENSES", third_party())


def for_anyone(member):
    mode = 0o755 if member.isdir() or member.mode & 0o100 else 0o644
    member.uid, member.gid, member.uname, member.gname, member.mode = 0, 0, "root", "root", mode
    return member


def main():
    binary, folder = (Path(word).resolve() for word in sys.argv[1:])
    name = f"waveloom-{output(binary, '--version').split()[1]}-{platform.machine()}-{platform.system().lower()}"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        fill(Path(scratch, name), binary)
        with tarfile.open(Path(scratch, "draft"), "w:gz") as tarball:
            tarball.add(Path(scratch, name), name, filter=for_anyone)
        print(Path(scratch, "draft").replace(folder / f"{name}.tar.gz"))


if __name__ == "__main__":
    main()
