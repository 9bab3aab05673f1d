"""Which single line failures split a power grid, as its lines go out of service one by one."""

import random

from dynforest import DynamicConnectivity

SIDE = 6


def main() -> None:
    stations = {(x, y): f"{'ABCDEF'[x]}{y + 1}" for x in range(SIDE) for y in range(SIDE)}
    lines = [
        (name, stations[neighbor])
        for (x, y), name in stations.items()
        for neighbor in ((x + 1, y), (x, y + 1))
        if neighbor in stations
    ]
    grid = DynamicConnectivity.from_edges(lines)
    random.Random(4).shuffle(lines)
    while True:
        u, v = lines.pop()
        if grid.remove_edge(u, v):
            island = min(grid.component(u), grid.component(v), key=len)
            print(f"{u}-{v} is out, and cuts off {', '.join(sorted(island))}")
            return
        critical = sorted(f"{a}-{b}" for a, b in lines if grid.is_bridge(a, b))
        print(f"{u}-{v} is out; critical lines: {', '.join(critical) or 'none'}")


if __name__ == "__main__":
    main()
