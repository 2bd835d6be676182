"""Has GNPy judge exported plans: no segment may be blocked, and its worst channel must be within 0.1 dB of our GSNR.

usage: signal_check.py BINARY [PLAN...]

Without a plan file, it makes plans of the bundled samples and of an awkward network. GNPy is installed once, into a
virtual environment in the user's cache, or in the folder that WAVELOOM_GNPY names.
"""
import csv
import io
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASE = "3.0.1"
TOLERANCE_DB = 0.1

# Parallel links, odd names, links' own figures, a link of no length, and a route that must be regenerated.
LINKS = """id,a,b,km,loss_db_km,span_km,slots
north,Zürich,"O'Hare ""2\"\"",300,,,7
south,"O'Hare ""2\"\"",Zürich,330,0.25,60,
third,Zürich,"O'Hare ""2\"\"",20,0.35,,7
1,"O'Hare ""2\"\"",12,1500,0.18,100,
a>b,12,trx 12,1400,,,
patch,trx 12,roadm\\x,0,,,
"""
DEMANDS = """source,target,rate,count
Zürich,"O'Hare ""2\"\"",400,3
"O'Hare ""2\"\"",Zürich,400,3
Zürich,roadm\\x,200,1
roadm\\x,Zürich,200,1
"""
OSNR = ["--equipment", "illustrative-osnr"]
AWKWARD = ["--network", "links.csv", "--demands", "demands.csv", *OSNR, "--set", "max_hops=1", "--set", "max_stretch=0"]
RUNS = {
    "valley/dedicated": ["--demands", "valley/dedicated", *OSNR],
    "cost239/2027": ["--demands", "cost239/2027", *OSNR],
    "awkward": [*AWKWARD, "--set", "power_dbm=-1.5", "--set", "noise_figure_db=4.5", "--set", "margin_db=0"],
    "awkward, one-way": [*AWKWARD, "--set", "duplex=false"],
}


def install():
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = Path(os.environ.get("WAVELOOM_GNPY") or cache / f"waveloom-gnpy-{RELEASE}")
    program = folder / "bin" / "gnpy-path-request"
    if not program.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin" / "pip", "install", "--quiet", f"gnpy=={RELEASE}"], check=True)
    return program


def run(scratch, *command):
    done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{Path(command[0]).name} ended with status {done.returncode}:\n{done.stderr[-2000:]}")
    return done.stdout


def worst_channels(answer):
    """The GSNR of the worst channel, in each direction that was asked for."""
    ways = [metrics for key, metrics in answer["path-properties"].items() if key.endswith("path-metric")]
    return [float(it["accumulative-value"]) for way in ways for it in way if it["metric-type"] == "lowest_SNR-0.1nm"]


def judge(gnpy, waveloom, plan, scratch):
    """What is wrong, and by how much our GSNR is above GNPy's on each segment."""
    table = csv.DictReader(io.StringIO(run(scratch, *waveloom, "export", plan, "--table", "segments")))
    ours = {f"{row['Pipe']}.{row['Segment']}": float(row["GSNR dB"]) for row in table}
    run(scratch, *waveloom, "export", plan, "--format", "gnpy", "--out", "export")
    run(scratch, gnpy, "export/topology.json", "export/services.json", "-e", "export/equipment.json", "-o", "result.json")
    faults, excess = [], {}
    for answer in json.loads(Path(scratch, "result.json").read_text())["gnpy-path-computation:responses"]["response"]:
        # GNPy gives one answer to like requests, and its status is 0 even if it blocks some.
        for segment in answer["response-id"].split(" | "):
            if "no-path" in answer:
                faults.append(f"segment {segment} is blocked: {answer['no-path']['no-path']}")
            else:
                excess[segment] = ours[segment] - min(worst_channels(answer))
    faults += [f"segment {segment} differs by {db:+.2f} dB" for segment, db in excess.items() if abs(db) > TOLERANCE_DB]
    if not faults and excess.keys() != ours.keys():
        faults.append(f"GNPy answered for {len(excess)} of {len(ours)} segments")
    return faults, list(excess.values())


def main(binary, *files):
    gnpy, failed = install(), False
    for name in files or RUNS:
        with tempfile.TemporaryDirectory() as scratch:
            waveloom, plan = [Path(binary).resolve(), "--db", "catalogue.db"], Path(name).resolve()
            if not files:
                plan = "plan.json"
                Path(scratch, "links.csv").write_text(LINKS)
                Path(scratch, "demands.csv").write_text(DEMANDS)
                run(scratch, *waveloom, "solve", *RUNS[name], "--iterations", "500", "--out", plan)
            faults, excess = judge(gnpy, waveloom, plan, scratch)
        passed = f"{len(excess)} segments pass, with our GSNR {min(excess):+.3f} to {max(excess):+.3f} dB from GNPy's" if excess else ""
        print(f"{name}:", *faults[:20] or [passed], sep="\n  ", flush=True)
        failed |= bool(faults)
    sys.exit(failed)


if __name__ == "__main__":
    main(*sys.argv[1:])
