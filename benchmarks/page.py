"""Write docs/performance.md, its plot and the README's table: `python -m benchmarks.page`."""

import json
import math
import re
from pathlib import Path

import dynforest
from benchmarks.depth import N
from benchmarks.harness import PLAIN
from benchmarks.report import table

HERE = Path(__file__).parent
DOCS, README = HERE.parent / "docs", HERE.parent / "README.md"
OURS = {*dynforest.__all__, "auto", "dinic", "goldberg_tarjan"}
COMPILED = {"igraph", "networkit", "scipy"}

# The work, our entry, and its race. A star marks those that the README repeats.
CHOICES = """
*Subtree sums under moves, on a phylogeny | AdaptiveForest | Real trees: subtrees, phylogeny
*Path sums under moves, on a phylogeny | AdaptiveForest | Real trees: paths, phylogeny
Subtree sums under moves, on a neuron | AdaptiveForest | Real trees: subtrees, neuron
*Path sums under moves, on a neuron | AdaptiveForest | Real trees: paths, neuron
*Subtree sums under moves, on a deep tree | DFTTree | Moving subtrees: deep, 100,000 vertices
*Path sums under link and cut, on a deep tree | LinkCutTree | Path sums: deep, 100,000 vertices
Path updates, on almost a line | LinkCutTree | Path updates: almost_line_00
Side sums, on almost a line | EulerTourTree | Sides of an edge: vertex_add_subtree_sum/almost
Common ancestors in a fixed random tree | HeavyLightTree | Fixed shape: lca/random_04
*Outages in a power grid | DynamicConnectivity | Connectivity: power grid
*Outages in a long cycle | DynamicConnectivity | Connectivity: cycle
A minimum spanning forest of random edges | DynamicMSF | Spanning forest: 50,000
A vertex's impact as Internet links arrive | BlockForest | Impact after each edge
Centrality under moves, on a deep tree | CentralityForest | Centrality after a move: deep
Maximum flow through a grid | auto | Maximum flow: grid
"""


def load():
    return json.loads((HERE / "results" / "speed.json").read_text())


def times_of(race):
    """Leave out the yardstick, which is not published, and merge the ways of plain Python."""
    times = {}
    for name, row in race.get("rows", {}).items():
        if name != "yardstick":
            name = PLAIN if name.startswith(PLAIN) else name
            time = row["microseconds"] if row["calls"] else math.inf  # it was stopped
            times[name] = min(time, times.get(name, time))
    return times


def factor(ratio):
    return f"{float(f'{ratio:.2g}'):,.{int(ratio < 9.95)}f}"


def verdict(ours, rivals):
    """Compare a time with the best of some others, and name that one."""
    if not rivals:
        return "", ""
    name = min(rivals, key=rivals.get)
    ratio = rivals[name] / ours
    if 0.95 < ratio < 1.05:
        return "level", name
    return f"{factor(ratio)}x faster" if ratio > 1 else f"{factor(1 / ratio)}x slower", name


def choices(results, only_starred=False):
    rows = []
    for line in CHOICES.strip().splitlines():
        work, ours, title = line.split(" | ")
        if only_starred and not work.startswith("*"):
            continue
        (times,) = [times_of(race) for race in results if race["title"].startswith(title)]
        plain = {PLAIN: times[PLAIN]}
        others = {name: times[name] for name in times.keys() - plain.keys() - OURS - COMPILED}
        against_library, library = verdict(times[ours], others)
        rows.append(
            [
                work.removeprefix("*"),
                f"`{'maximum_flow' if ours == 'auto' else ours}`",
                verdict(times[ours], plain)[0],
                library and f"{against_library} ({library.split()[0]})",
            ]
        )
    return table(
        ["work", "take", "than plain Python", "than the best pure-Python library"], rows, 4
    )


def programs(results):
    rows = []
    for race in results:
        if race["workload"] == "programs":
            times = times_of(race)
            plain = {PLAIN: times.pop(PLAIN)}
            ((ours, time),) = times.items()
            job = race["title"].removeprefix("Program: ")
            rows.append([job, f"`{ours}`", verdict(time, plain)[0]])
    return table(["job", "with", "than plain Python"], rows, 3)


def figures(results, workload, header):
    found = [result for result in results if result["workload"] == workload]
    rows = [[r["title"].partition(": ")[2], f"{r['value']:.2g}"] for r in found]
    return table(header, rows)


def frederickson(results):
    found = [figure["value"] for figure in results if figure["title"].startswith("Tree operations")]
    return f"{min(found):.2f} to {max(found):.2f}"


def losses(results):
    """For each rival, the races in which it beat our fastest entry by more than noise."""
    entered, lost = {}, {}
    for race in results:
        times = times_of(race)
        best = min((time for name, time in times.items() if name in OURS), default=None)
        rivals = {}
        for name in sorted(times.keys() - OURS if best else ()):
            rival = name if name == PLAIN else name.split()[0]
            rivals[rival] = min(times[name], rivals.get(rival, times[name]))
        for rival, time in rivals.items():
            entered[rival] = entered.get(rival, 0) + 1
            if best > 1.05 * time:
                lost.setdefault(rival, []).append((best / time, race["title"]))
    rows = [
        [rival, f"{len(found)} of {entered[rival]}", f"{factor(max(found)[0])}x", max(found)[1]]
        for rival, found in sorted(lost.items(), key=lambda entry: -len(entry[1]))
    ]
    return table(["rival", "races it wins", "by at most", "on"], rows, 4)


def memory(results):
    sizes = {}
    for result in results:
        if result.get("unit") == "bytes per vertex":
            name = re.match(r"Memory: (\w+)", result["title"])[1]
            sizes[name] = max(result["value"], sizes.get(name, 0))
    listed = sorted(sizes.items(), key=lambda entry: entry[1])
    return table(
        ["class", "bytes a vertex"], [[f"`{n}`", f"{round(b, -1):,.0f}"] for n, b in listed]
    )


def text(run):
    results = run["results"]
    template = (HERE / "page.md").read_text(encoding="utf-8")
    return template.format(
        machine=run["machine"],
        calls=f"{run['calls']:,}",
        repeat=run["repeat"],
        seconds=f"{run['seconds']:g}",
        depth_vertices=f"{N:,}",
        choices=choices(results).rstrip(),
        programs=programs(results).rstrip(),
        losses=losses(results).rstrip(),
        searches=figures(results, "searches", ["class", "search over fold"]).rstrip(),
        worst_case=figures(
            results, "worst_case", ["call and tree", "balanced over splay"]
        ).rstrip(),
        frederickson=frederickson(results),
        memory=memory(results).rstrip(),
    )


def readme(run):
    headlines = choices(run["results"], only_starred=True)
    page = re.sub(r"\| work \|.*\n(\|.*\n)+", headlines, README.read_text(encoding="utf-8"))
    return re.sub(r"\| job \|.*\n(\|.*\n)+", programs(run["results"]), page)


def plot(results):
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "dynforest"})
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained", sharey=True)
    for panel, work in zip(panels, ("paths", "subtrees")):
        lines = {}
        for race in results:
            if match := re.fullmatch(rf"Depth: {work}, height ([\d,]+)", race["title"]):
                for name, time in times_of(race).items():
                    lines.setdefault(name, []).append((int(match[1].replace(",", "")), time))
        for name, points in lines.items():
            panel.loglog(*zip(*points), "o-" if name in OURS else ".--", label=name)
        panel.set(title=f"Moves, new values and sums of {work}", xlabel="height of the tree")
        panel.legend()
    panels[0].set(ylabel="µs a call")
    figure.savefig(DOCS / "images" / "depth.svg", metadata={"Date": None})


def main():
    run = load()
    (DOCS / "performance.md").write_text(text(run), encoding="utf-8")
    README.write_text(readme(run), encoding="utf-8")
    plot(run["results"])


if __name__ == "__main__":
    main()
