"""Results as Markdown tables."""


def number(x):
    return f"{x:,.0f}" if x >= 100 else f"{x:.3g}"


def table(header, rows, text_columns=1):
    lines = [header, ["---"] * text_columns + ["---:"] * (len(header) - text_columns), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + "\n"


def race_table(result):
    rows = result["rows"]
    base = next(iter(rows.values()))["microseconds"]
    return table(
        [result["title"], "µs per call", "ratio", "calls", "build, s", "bytes per vertex"],
        [
            [
                name,
                ("" if row["calls"] else "over ") + number(row["microseconds"]),
                number(row["microseconds"] / base),
                f"{row['calls']:,}",
                f"{row['build_seconds']:.2f}",
                number(row["bytes_per_vertex"]) if "bytes_per_vertex" in row else "",
            ]
            for name, row in rows.items()
        ],
    )


def _speed(ratio, faster):
    return f"{number(1 / ratio)}x as fast" if faster else f"{number(ratio)}x the time"


def target_rows(results):
    """Yield (work, comparison, target, measured, whether it is met or None if there is none)."""
    for result in results:
        if "value" in result:
            value, limit = result["value"], result["limit"]
            wanted, met = ("", None) if limit is None else (number(limit), value <= limit)
            yield result["title"], result["unit"], wanted, number(value), met
        for target in result.get("targets", ()):
            faster = target["limit"] <= 1
            yield (
                result["title"],
                f"{target['ours']} against {target['rival']}",
                _speed(target["limit"], faster),
                _speed(target["ratio"], faster),
                target["ratio"] <= target["limit"],
            )


def target_table(results):
    verdicts = {True: "yes", False: "**no**", None: ""}
    rows = [[*row, verdicts[met]] for *row, met in target_rows(results)]
    return table(["work", "comparison", "target", "measured", "met"], rows)
