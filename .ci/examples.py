"""Runs the commands that the docs show, each page from its top in a new home folder, and checks the pages' links.

usage: examples.py BINARY [PAGE...]

A block marked `sh` is run. One whose mark is followed by a file name, as in `csv links.csv`, is saved under that name.
A block marked `shell` needs a place of the reader's own, and is left out.
"""
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run_examples(page, binary):
    with tempfile.TemporaryDirectory() as home:
        place = {"cwd": home, "env": {"HOME": home, "PATH": f"{binary.parent}:{os.defpath}", "LANG": "C.UTF-8"}}
        for mark, file, text in BLOCK.findall(page.read_text()):
            if file:
                Path(home, file).write_text(text)
            elif mark == "sh":
                ran = subprocess.run(["bash", "-exo", "pipefail", "-c", text], capture_output=True, text=True, timeout=600, **place)
                if ran.returncode:
                    yield f"an example fails:\n{ran.stderr}"


def prose(page):
    return BLOCK.sub("", page.read_text())


def broken_links(page):
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / link if link else page
        headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE) if anchor and target.is_file() else []
        if not target.exists() or anchor and anchor not in (re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-") for words in headings):
            yield f"the link to {link}#{anchor} leads nowhere"


def main():
    binary, faults = Path(sys.argv[1]).resolve(), 0
    for page in [Path(name).resolve() for name in sys.argv[2:]] or [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        found = [*broken_links(page), *run_examples(page, binary)]
        print(page.relative_to(ROOT), *found or ["ok"], flush=True)
        faults += len(found)
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
