#!/usr/bin/env python3
"""Times imports of large files, and refusals of files past the limits, each under a memory cap of 1 GB.

    benches/imports.py PROGRAM FOLDER [--rows N] [--only START...] [--keep]

The files are written to FOLDER, and removed one by one unless --keep is given.
"""

import argparse
import itertools
import os
import resource
import subprocess
import time
import zipfile
from pathlib import Path

NODES = 2000
FULL = 250 << 20
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def pairs(rows):
    return itertools.islice(itertools.permutations(range(NODES), 2), rows)


def text(*parts):
    """A writer of these strings, and of the strings that these generators give."""

    def write(out):
        for part in parts:
            pieces = iter([part] if isinstance(part, (str, bytes)) else part)
            while batch := list(itertools.islice(pieces, 1000)):
                out.write(b"".join(it if isinstance(it, bytes) else it.encode() for it in batch))

    return write


def filled(piece, size=FULL):
    """The piece, again and again."""
    block = piece * max(1, 4096 // len(piece))
    return itertools.repeat(block, size // len(block))


def workbook(rows, strings, styles=""):
    def relation(kind, target):
        return text(f'<Relationships><Relationship Id="r" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>')

    def write(out):
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
            for name, part in {
                "_rels/.rels": relation("officeDocument", "xl/workbook.xml"),
                "xl/_rels/workbook.xml.rels": relation("worksheet", "worksheets/sheet1.xml"),
                "xl/workbook.xml": text('<workbook><sheets><sheet name="one" r:id="r"/></sheets></workbook>'),
                "xl/styles.xml": text("<styleSheet><cellXfs>", styles, "</cellXfs></styleSheet>"),
                "xl/sharedStrings.xml": text("<sst>", strings, "</sst>"),
                "xl/worksheets/sheet1.xml": text("<worksheet><sheetData>", rows, "</sheetData></worksheet>"),
            }.items():
                with book.open(name, "w") as member:
                    part(member)

    return write


def shared(*names):
    return (f"<si><t>{name}</t></si>" for name in names)


def sheet(rows, last="C"):
    yield '<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c>' f'<c r="{last}1" t="s"><v>2</v></c></row>'
    for r, (a, b) in enumerate(pairs(rows), 2):
        ends = f'<c r="A{r}" t="s"><v>{a + 3}</v></c><c r="B{r}" t="s"><v>{b + 3}</v></c>'
        yield f'<row r="{r}">{ends}<c r="{last}{r}"><v>2.5</v></c></row>'


def matrix(size):
    yield "".join(f",n{b}" for b in range(size)) + "\n"
    for a in range(size):
        yield f"n{a}" + ",2.5" * a + "," + ",2.5" * (size - a - 1) + "\n"


def within_limits(rows):
    def each(form):
        return (form.format(a=a, b=b) for a, b in pairs(rows))

    def nodes(form):
        return (form.format(n) for n in range(NODES))

    def names():
        return shared("source", "target", "rate", *nodes("n{}"))

    demand = '<demand id="d{a}_{b}"><source>n{a}</source><target>n{b}</target><demandValue>2.5</demandValue></demand>\n'
    request = '{{"source":"n{a}","destination":"n{b}","path-constraints":{{"te-bandwidth":{{"path_bandwidth":1e9}}}}}},\n'
    entry = '<demand ingressNodeId="{a}" egressNodeId="{b}" offeredTraffic="2.5"/>\n'
    saved = each("n{a};n{b};1.250,5;13/04/2027;14/04/2027 08:00\r\n")
    return {
        "clean.csv": text("id,source,target,rate,count\n", each("d{a}_{b},n{a},n{b},2.5,2\n")),
        "saved.csv": text(b"\xff\xfe", (it.encode("utf-16-le") for it in itertools.chain(["From;To;Mbps;Start;End\r\n"], saved))),
        "matrix.csv": text(matrix(int(rows**0.5))),
        "list.xlsx": workbook(sheet(rows), names()),
        "sparse.xlsx": workbook(sheet(rows, last="XFD"), names()),
        "sndlib.txt": text("DEMANDS (\n", each("d{a}_{b} ( n{a} n{b} ) 1 2.5 UNLIMITED\n"), ")\n"),
        "sndlib.xml": text("<network><demands>\n", each(demand), "</demands></network>"),
        "design.n2p": text("<network>", nodes('<node id="{0}" name="n{0}"/>'), "<layer>", each(entry), "</layer></network>"),
        "services.json": text('{"path-request":[', each(request), "null]}"),
    }


def past_limits():
    demand = '{"id":"d","source":"a","target":"b","rate":1,"count":1},'
    return {
        "over-size.csv": text(filled("a", 257 << 20)),
        "over-rows.csv": text("a,b,rate\n", filled("A,B,1\n")),
        "over-rows-1252.csv": text("a,b,rate\r\n", filled(b"K\xf6ln,Aachen,1\r\n", 230 << 20)),
        "over-row.csv": text("a,b,rate\n", filled(",")),
        "over-matrix.csv": text(matrix(NODES)),
        "over-unpacked.xlsx": workbook(filled(" ", 1000 << 20), ""),
        "over-strings.xlsx": workbook("", filled("<si><t>a</t></si>")),
        "over-styles.xlsx": workbook("", "", filled("<xf/>")),
        "over-cells.xlsx": workbook(filled('<row><c t="s"><v>0</v></c></row>', 1 << 20), shared("a" * 30000)),
        "over-rows.txt": text("DEMANDS (\n", filled("d ( a b ) 1 1 1\n"), ")"),
        "over-nodes.gml": text("graph [", filled("node [ id 1 ]")),
        "over-links.json": text('{"links":[', filled('{"source":0,"target":1},')),
        "over-entry.json": text('{"nodes":[{"pos":[', filled("1,")),
        "over-depth.json": text('{"a":', filled("[")),
        "over-depth.xml": text(filled("<a>")),
        "over-plan.json": text('{"format":"waveloom-plan","demands":[', filled(demand), "{}]}"),
    }


def measure(program, file):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    started = time.monotonic()
    command = [program, "--db", file.with_suffix(".db"), "import", file]
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, preexec_fn=cap)
    said = child.stdout.read().replace(str(file), "").strip().splitlines() or [""]
    _, status, used = os.wait4(child.pid, 0)
    seconds, cpu = time.monotonic() - started, used.ru_utime + used.ru_stime
    figures = f"{seconds:6.1f} s {cpu:6.1f} s CPU {used.ru_maxrss >> 10:4} MB"
    print(f"{file.name:19} {figures}  exit {os.waitstatus_to_exitcode(status)}  {said[-1][:110]}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--only", nargs="+", default=[""], help="the files whose names start with these")
    parser.add_argument("--keep", action="store_true")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for name, write in {**within_limits(args.rows), **past_limits()}.items():
        if name.startswith(tuple(args.only)):
            file = args.folder / name
            with file.open("wb") as out:
                write(out)
            measure(args.program, file)
            for end in ["", "-wal", "-shm"]:
                file.with_suffix(".db" + end).unlink(missing_ok=True)
            if not args.keep:
                file.unlink()


if __name__ == "__main__":
    main()
