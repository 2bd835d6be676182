"""Measures every algorithm side by side, and prints Markdown tables. docs/benchmarks.md explains the method.

usage: solvers.py BINARY [--cases FOLDER] [--time SECONDS] [--seeds N] [--tables race|growth|field|rates ...]

FOLDER holds a folder per case, each with links.csv, demands.csv and rules.toml. Without it the cases are generated.
"""
import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

sys.dont_write_bytecode = True
import shapes

TABLES = ["race", "growth", "field", "rates"]
BASELINES = {"direct", "opaque"}
# They prove optima, and are no heuristics to race against.
EXACT = {"ring-mip", "ilp", "ilp start=greedy"}
# Rows that stand beside an algorithm's defaults, each with one parameter changed.
VARIANTS = {"iterative-greedy": ["sample=1"], "ilp": ["start=greedy"]}
# The share of the time in which two threads should do as well as one.
SHARE = 0.6
# The recipe, its preset, the network, and the nodes or demands at the usual size and at ten times that.
RECIPES = [
    ("oc-mixed", "grwa-paper", "nsf", "nodes", (14, 44)),
    ("ring", "ring-paper", "metro", "ring", (8, 24)),
    ("waves", "layers-paper", "eon", "nodes", (20, 63)),
    ("scheduled", "scheduled-paper", "eon", "demands", (1000, 10000)),
]
STRETCH = "max_stretch=1.3 detour_km=100"
# Traffic unlike the papers': its name, network, recipe, nodes and requests, and the rules that differ from the preset `modern`.
FIELD = [
    ("Thin", shapes.mesh, shapes.uniform, 50, 700, ""),
    ("Thin, stretch limited", shapes.mesh, shapes.uniform, 50, 700, STRETCH),
    ("Hub and spoke", shapes.mesh, shapes.spokes, 50, 700, ""),
    ("Rings of rings", shapes.rings, shapes.uniform, 48, 700, "max_hops=3"),
    ("Data centres", shapes.mesh, shapes.data_centres, 50, 700, "capacity=400"),
    ("1,000 nodes", shapes.mesh, shapes.uniform, 1000, 50000, "capacity=400 max_hops=3"),
]
# The same for mixed line rates, under the preset `priced`.
RATES = [
    ("Thin", shapes.mesh, shapes.uniform, 50, 700, ""),
    ("Dense", shapes.mesh, shapes.uniform, 20, 3000, ""),
    ("Data centres", shapes.mesh, shapes.data_centres, 50, 700, ""),
    ("200 nodes", shapes.mesh, shapes.uniform, 200, 50000, "slots=0"),
]
# A process inherits its parent's peak memory, so a small one starts the solver.
LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(status, usage.ru_maxrss)
"""


@dataclass
class Result:
    plan: dict
    megabytes: float

    @property
    def seconds(self):
        return self.plan["trace"][-1]["seconds"]

    @property
    def first_plan(self):
        return self.time_to(next(point["best"] for point in self.plan["trace"] if point["best"]))

    def time_to(self, cost):
        return next((point["seconds"] for point in self.plan["trace"] if (point["best"] or math.inf) <= cost), math.inf)


class Bench:
    def __init__(self, args, scratch):
        self.args, self.scratch = args, scratch
        self.command = [args.binary, "--db", scratch / "catalogue.db"]

    def call(self, *words):
        return subprocess.run([*self.command, *map(str, words)], check=True, capture_output=True, text=True).stdout

    def solve(self, case, algorithm, seed, threads=1, share=1):
        """None if the algorithm refuses the case, or finds no complete plan."""
        out = self.scratch / "plan.json"
        algorithm, *params = algorithm.split()
        options = ["--algorithm", algorithm, *(f"--param={param}" for param in params), "--seed", seed, "--threads", threads, "--time", share * self.args.time, "--out", out]
        words = [sys.executable, "-S", "-c", LAUNCHER, *self.command, "solve", *map(str, case + options)]
        status, kilobytes = map(int, subprocess.run(words, check=True, capture_output=True).stdout.split()[-2:])
        return Result(json.loads(out.read_text()), kilobytes / 1024) if status == 0 else None

    def seeds(self, case, algorithm, threads=1, share=1):
        results = []
        for seed in range(1, self.args.seeds + 1):
            results.append(self.solve(case, algorithm, seed, threads, share))
            if results[-1] is None:
                return None
        return results

    def algorithms(self, model):
        names = [line.split()[:2] for line in self.call("algorithms").splitlines() if line[:1].isalpha()]
        names = [name for owner, name in names if owner == f"{model}:"]
        return [label for name in names for label in [name, *(f"{name} {param}" for param in VARIANTS.get(name, []))]]

    def network(self, shape, nodes):
        """A ring or, with a chord for every second node, a mesh."""
        chance, path = random.Random(nodes), self.scratch / f"{shape}{nodes}.csv"
        links = [(node, (node + 1) % nodes) for node in range(nodes)]
        if shape == "nodes":
            links += [(node, (node + chance.randrange(2, nodes - 1)) % nodes) for node in range(0, nodes, 2)]
        path.write_text("a,b,km\n" + "".join(f"N{a},N{b},{chance.randrange(50, 500)}\n" for a, b in links))
        return path

    def generated(self, recipe, preset, network, *params):
        name = json.loads(self.call("generate", recipe, "--network", network, "--json", *params))["demand_set"]
        return name, ["--demands", name, "--rules", preset]

    def cases(self):
        if not self.args.cases:
            return [self.generated(recipe, preset, network, *(["--param", f"demands={sizes[0]}"] if by == "demands" else []))
                    for recipe, preset, network, by, sizes in RECIPES]
        folders = sorted(folder for folder in self.args.cases.iterdir() if (folder / "rules.toml").exists())
        files = {"--network": "links.csv", "--demands": "demands.csv", "--rules": "rules.toml"}
        return [(folder.name, [word for option, file in files.items() for word in (option, folder / file)]) for folder in folders]

    def race(self):
        header("Case", "Algorithm", "Cost", "Range", "Gap", "Time", "To target", "Memory")
        threads = []
        for name, case in self.cases():
            if not (search := self.seeds(case, "search")):
                row(name, "search", "no complete plan", *[""] * 5)
                continue
            others = (other for other in self.algorithms(search[0].plan["rules"]["model"]) if other != "search")
            results = {"search": search} | {other: runs for other in others if (runs := self.seeds(case, other))}
            costs = {algorithm: median(run.plan["cost"] for run in runs) for algorithm, runs in results.items()}
            published = [cost for algorithm, cost in costs.items() if algorithm not in {"search", *BASELINES, *EXACT}]
            target = min(published, default=costs["search"])
            bound = max(run.plan["lower_bound"] or 0 for runs in results.values() for run in runs)
            for algorithm, runs in results.items():
                low, high = (extreme(run.plan["cost"] for run in runs) for extreme in (min, max))
                row(name, algorithm, f"{costs[algorithm]:,g}", f"{low:,g}–{high:,g}" if low < high else "", gap(costs[algorithm], bound),
                    seconds(median(run.seconds for run in runs)), seconds(median(run.time_to(target) for run in runs)),
                    f"{max(run.megabytes for run in runs):.0f} MB")
            threads.append((name, search, self.seeds(case, "search", 2, SHARE), self.seeds(case, "search", 2)))

        header("Case", "1 thread", f"2 threads, {SHARE} of the time", "2 threads", "1 thread gets there after", "2 threads after")
        for name, one, brief, two in threads:
            costs = [median(run.plan["cost"] for run in runs) for runs in (one, brief, two)]
            row(name, *(f"{cost:,g}" for cost in costs), *(seconds(median(run.time_to(costs[0]) for run in runs)) for runs in (one, two)))

    def growth(self):
        header("Recipe", "Nodes", "Requests", "First plan", "Iterations/s", "Gap", "Memory")
        for recipe, preset, network, by, sizes in RECIPES:
            for size in sizes:
                where = [network, "--param", f"demands={size}"] if by == "demands" else [self.network(by, size)]
                # Ten times the traffic would not fit a preset's wavelengths.
                run = self.solve(self.generated(recipe, preset, *where)[1] + ["--set", "wavelengths=0"], "search", seed=1)
                if not run:
                    row(recipe, size, "no complete plan", *[""] * 4)
                    continue
                plan = run.plan
                row(recipe, len(plan["network"]["nodes"]), f"{sum(demand['count'] for demand in plan['demands']):,}", seconds(run.first_plan),
                    f"{plan['trace'][-1]['iteration'] / run.seconds:,.0f}", gap(plan["cost"], plan["lower_bound"]), f"{run.megabytes:.0f} MB")

    def shaped(self, shape, preset, settings):
        return [*shapes.write(self.scratch, *shape), "--rules", preset, *(word for it in settings.split() for word in ("--set", it))]

    def field(self):
        header("Traffic", "Nodes", "`direct`", "`search`", "Gap", "Mean stretch", "Worst", "First plan", "Memory")
        for name, *shape, settings in FIELD:
            case = self.shaped(shape, "modern", f"wavelengths=0 {settings}")
            direct, run = (self.solve(case, algorithm, seed=1) for algorithm in ("direct", "search"))
            totals = json.loads(self.call("show", self.scratch / "plan.json", "--json"))["totals"]
            row(name, f"{shape[2]:,}", *(f"{it.plan['cost']:,g}" if it else "" for it in (direct, run)), gap(run.plan["cost"], run.plan["lower_bound"]),
                f"{totals['mean_stretch']:.2f}", f"{totals['worst_stretch']:.1f}", seconds(run.first_plan), f"{run.megabytes:.0f} MB")

    def rates(self):
        header("Traffic", "Nodes", "`direct`", "Best single rate", "Mixed rates", "Saved", "Gap", "First plan", "Memory")
        for name, *shape, settings in RATES:
            case = self.shaped(shape, "priced", settings)
            direct, run = (self.solve(case, algorithm, seed=1) for algorithm in ("direct", "search"))
            types, singles = run.plan["rules"]["transponders"], {}
            for rate in sorted({mode["rate"] for kind in types for mode in kind["modes"]}):
                offer = [kind | {"modes": modes} for kind in types if (modes := [it for it in kind["modes"] if it["rate"] == rate])]
                if single := self.solve(case + ["--set", f"transponders={toml(offer)}"], "search", seed=1):
                    singles[single.plan["cost"]] = rate
            best, cost = min(singles), run.plan["cost"]
            row(name, shape[2], f"{direct.plan['cost']:,.0f}" if direct else "", f"{best:,.0f} at {singles[best]}G", f"{cost:,.0f}",
                f"{1 - cost / best:.1%}", gap(cost, run.plan["lower_bound"]), seconds(run.first_plan), f"{run.megabytes:.0f} MB")


def toml(value):
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}={toml(item)}" for key, item in value.items()) + "}"
    return "[" + ",".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def seconds(value):
    return "never" if value == math.inf else f"{value:.2f} s"


def gap(cost, bound):
    return f"{cost / bound - 1:.1%}" if bound else ""


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*columns):
    print()
    row(*columns)
    print("|" + "---|" * len(columns))


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--cases", type=Path)
    parser.add_argument("--time", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--tables", nargs="+", choices=TABLES)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args, Path(scratch))
        for table in args.tables or (["race"] if args.cases else TABLES):
            getattr(bench, table)()


if __name__ == "__main__":
    main()
