"""Times `what-if` on each case, and prints a Markdown table. docs/benchmarks.md explains the method.

usage: what_if.py BINARY CASE...

A case is a folder with links.csv, demands.csv and rules.toml. The exit status is 1 if an answer takes over 100 ms.
"""
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

TARGET_MS, SOLVE_SECONDS, REPEATS, WORST = 100, 5, 3, 5


def measure(binary, case):
    """Each outage's quickest answer in milliseconds, from the start of the program to its end."""
    with tempfile.TemporaryDirectory() as scratch:
        def call(*words):
            command = [binary, "--db", Path(scratch, "catalogue.db"), *map(str, words), "--json"]
            started = time.perf_counter()
            printed = subprocess.run(command, check=True, capture_output=True).stdout
            return (time.perf_counter() - started) * 1000, json.loads(printed)

        inputs = "--network", case / "links.csv", "--demands", case / "demands.csv", "--rules", case / "rules.toml"
        call("solve", *inputs, "--time", SOLVE_SECONDS)
        failures = call("what-if", 1)[1]["failures"]
        # The table has a link's ends after its id.
        names = [f"{it['kind']}:{it['failure'].split()[0] if it['kind'] == 'link' else it['failure']}" for it in failures]
        outages = [[name] for name in names] + [names[:WORST]]
        return [min(call("what-if", 1, "--fail", *outage)[0] for _ in range(REPEATS)) for outage in outages]


def main():
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    times = {Path(case).name: measure(sys.argv[1], Path(case)) for case in sys.argv[2:]}
    print("\n| What-if | Outages | Median | Worst |\n|---|---:|---:|---:|")
    for name, each in times.items():
        print(f"| {name} | {len(each)} | {median(each):.0f} ms | {max(each):.0f} ms |")
    sys.exit(max(map(max, times.values())) > TARGET_MS)


if __name__ == "__main__":
    main()
