"""Checks the program against the reference material, which is not part of the project.

usage: reference.py BINARY FOLDER

FOLDER holds an independent referee, benchmark cases and public network files.
"""
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

# The groups whose limits do not depend on the speed of the machine.
GROUPS = ["greedy", "tabu", "ring-paper"]


def check_imports(binary, real):
    with open(real / "SOURCES.tsv", newline="") as file:
        sources = [row for row in csv.DictReader(file, delimiter="\t") if Path(row["file"]).match("sndlib/*.txt")]
    for source in sources:
        with tempfile.TemporaryDirectory() as scratch:
            command = [binary, "--db", Path(scratch, "catalogue.db"), "import", real / source["file"], "--json"]
            read = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        per_link = 2 if "of_which_reversed" in source["notes"] else 1
        counts = read["nodes"], read["links"] * per_link, read["demands"]
        expected = tuple(int(source[column]) for column in ("nodes", "link rows", "demand rows"))
        if counts != expected:
            sys.exit(f"{source['file']}: read {counts}, expected {expected}")
        print(source["file"], "ok", flush=True)


def main():
    binary, folder = sys.argv[1], Path(sys.argv[2])
    check_imports(binary, folder / "real")
    sys.exit(subprocess.run([sys.executable, folder / "score.py", binary, *GROUPS]).returncode)


if __name__ == "__main__":
    main()
