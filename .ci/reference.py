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
    """Links are counted exactly only in SNDlib's text files: elsewhere loops go, and directed ones pair up."""
    with open(real / "SOURCES.tsv", newline="") as file:
        sources = list(csv.DictReader(file, delimiter="\t"))
    for source in sources:
        with tempfile.TemporaryDirectory() as scratch:
            command = [binary, "--db", Path(scratch, "catalogue.db"), "import", real / source["file"], "--json"]
            ran = subprocess.run(command, capture_output=True, text=True)
        # Of several layers, the lowest has the links and the highest the demands.
        nodes, links, demands = (int(source[column].split("+")[part] or 0) for column, part in (("nodes", 0), ("link rows", 0), ("demand rows", -1)))
        if not links and not demands:
            is_right = ran.returncode == 2
        elif is_right := ran.returncode == 0:
            read, is_exact = json.loads(ran.stdout), Path(source["file"]).match("sndlib/*.txt")
            per_link = 2 if "of_which_reversed" in source["notes"] else 1
            has_links = read["links"] * per_link == links if is_exact else links / 2 <= read["links"] <= links
            # A two-way service is a demand each way.
            has_demands = read["demands"] == demands or "service requests" in source["notes"] and demands <= read["demands"] <= 2 * demands
            is_right = has_links and has_demands and read["nodes"] == (nodes if links else 0)
        if not is_right:
            sys.exit(f"{source['file']}: expected {nodes} nodes, {links} links and {demands} demands\n{ran.stdout}{ran.stderr}")
        print(source["file"], "ok", flush=True)


def main():
    binary, folder = sys.argv[1], Path(sys.argv[2])
    check_imports(binary, folder / "real")
    sys.exit(subprocess.run([sys.executable, folder / "score.py", binary, *GROUPS]).returncode)


if __name__ == "__main__":
    main()
