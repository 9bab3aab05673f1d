"""Write docs/performance.md and its plots from benchmarks/results: `python -m benchmarks.page`."""

import json
import re
from pathlib import Path

import dynforest
from benchmarks import report
from benchmarks.depth import BASELINE, HEIGHTS, WORK, N
from benchmarks.report import number, table

HERE = Path(__file__).parent
DOCS = HERE.parent / "docs"
OURS = {*dynforest.__all__, "auto", "dinic", "goldberg_tarjan"} - {"NaiveForest"}


def load():
    runs = {path.stem: json.loads(path.read_text()) for path in (HERE / "results").glob("*.json")}
    return runs["speed"], runs["speed"]["results"] + runs["endurance"]["results"]


def starting(results, prefix):
    return [result for result in results if result["title"].startswith(prefix)]


def time_of(row, unit=1):
    return (
        ""
        if row is None
        else ("" if row["calls"] else "over ") + number(row["microseconds"] / unit)
    )


def times(results, prefix, unit=1):
    """One row for each race, and one column for each contestant."""
    races = starting(results, prefix)
    names = list(dict.fromkeys(name for race in races for name in race["rows"]))
    header = [f"{prefix.rstrip(': ')}, {'µs' if unit == 1 else 'ms'} a call", *names]
    return table(
        header,
        [
            [race["title"].partition(": ")[2], *(time_of(race["rows"].get(n), unit) for n in names)]
            for race in races
        ],
    )


def losses(results):
    """For each rival, the races in which it beat our fastest entry, and by how much."""
    lost = {}
    for race in results:
        rows = {name: row["microseconds"] for name, row in race.get("rows", {}).items()}
        best = min((time for name, time in rows.items() if name in OURS), default=0)
        for name, time in rows.items():
            if name not in OURS | {BASELINE, "yardstick"} and time < best:
                lost.setdefault(name, []).append((best / time, race["title"]))
    rows = []
    for name, found in lost.items():
        entered = sum(name in race.get("rows", ()) for race in results)
        factor, title = max(found)
        rows.append([name, f"{len(found)} of {entered}", f"{number(factor)}x", title])
    return table(["rival", "races it wins", "by at most", "on"], rows)


def crossovers(results):
    rows = []
    for work, (_, _, classes) in WORK.items():
        races = starting(results, f"Depth: {work}, ")
        for name in (cls.__name__ for cls in classes):
            ratios = [
                r["rows"][BASELINE]["microseconds"] / r["rows"][name]["microseconds"] for r in races
            ]
            winning = [height for i, height in enumerate(HEIGHTS) if min(ratios[i:]) > 1]
            rows.append(
                [name, work, f"{winning[0]:,}" if winning else "none", f"{number(ratios[-1])}x"]
            )
    return table(["class", "work", "faster from height", f"lead at height {HEIGHTS[-1]:,}"], rows)


def building(results):
    rows = []
    for prefix in ("Moving subtrees", "Path sums"):
        (race,) = starting(results, f"{prefix}: random, 10,000 ")
        for name, row in race["rows"].items():
            rows.append(
                [name, prefix, number(row["build_seconds"] * 100), number(row["bytes_per_vertex"])]
            )
    return table(["contestant", "race", "build, µs a vertex", "bytes a vertex"], rows)


def figures(results, prefix):
    found = starting(results, prefix)
    rows = [[r["title"].partition(": ")[2], r["unit"], number(r["value"])] for r in found]
    return table([prefix, "measure", "value"], rows)


def text(run, results):
    targeted = [result for result in results if result.get("targets") or result.get("limit")]
    met = [row[-1] for row in report.target_rows(targeted)]
    parts = {
        "machine": run["machine"],
        "calls": f"{run['calls']:,}",
        "repeat": run["repeat"],
        "seconds": f"{run['seconds']:g}",
        "depth_vertices": f"{N:,}",
        "met": f"{sum(met)} of {len(met)}",
        "losses": losses(results),
        "crossovers": crossovers(results),
        "building": building(results),
        "targets": report.target_table(targeted),
        "flow": times(results, "Maximum flow: ", 1000),
        "frederickson": figures(results, "Tree operations in Goldberg-Tarjan"),
        "huge": figures(results, "Ten million vertices"),
    }
    template = (HERE / "page.md").read_text(encoding="utf-8")
    template = re.sub(r"\{times (.*)\}", lambda match: times(results, f"{match[1]}: "), template)
    return re.sub(r"\n{3,}", "\n\n", template.format(**parts)).rstrip() + "\n"


def plot(results, panels, x_label, file):
    """Each panel is a title, and the pattern of its races' titles, whose group is the x value."""
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "dynforest"})
    rows = len(panels) // 2
    figure, axes = plt.subplots(rows, 2, figsize=(10, 3.8 * rows), layout="constrained")
    for panel, (title, pattern) in zip(axes.flat, panels.items()):
        lines = {}
        for race in results:
            if match := re.fullmatch(pattern, race["title"]):
                for name, row in race["rows"].items():
                    lines.setdefault(name, []).append(
                        (int(match[1].replace(",", "")), row["microseconds"])
                    )
        for name, points in lines.items():
            panel.loglog(*zip(*points), "o-" if name in OURS else ".--", label=name)
        panel.set(title=title, xlabel=x_label, ylabel="µs a call")
        panel.legend(fontsize=8)
    figure.savefig(DOCS / "images" / file, metadata={"Date": None})


def main():
    run, results = load()
    (DOCS / "performance.md").write_text(text(run, results), encoding="utf-8")
    sizes = [
        f"{work}: {shape}"
        for work in ("Moving subtrees", "Path sums")
        for shape in ("random", "deep")
    ]
    plot(results, {t: rf"{t}, ([\d,]+) vertices" for t in sizes}, "vertices", "sizes.svg")
    heights = {work.title(): rf"Depth: {work}, height ([\d,]+)" for work in ("paths", "subtrees")}
    plot(results, heights, "height", "depth.svg")


if __name__ == "__main__":
    main()
