"""Roll up pay and head count over an organisation, and see what moving a team would change.

Usage: python org_rollup.py [FILE]

The file is CSV with the columns name, manager and pay. Without one, a company is generated.
"""

import csv
import random
import sys

from dynforest import AdaptiveForest


def generated(size=400):
    rng = random.Random(1)
    yield "name,manager,pay"
    for number in range(size):
        manager = f"E{rng.randrange((number + 3) // 4):03}" if number else ""
        yield f"E{number:03},{manager},{rng.randrange(40, 160) * 1000}"


def load(lines):
    return AdaptiveForest.from_table(
        csv.DictReader(lines), id="name", parent="manager", value="pay"
    )


def report(org, people):
    for name in people:
        size, pay = org.subtree_size(name), org.subtree_value(name)
        print(f"{name:>12}: {size:5,} people, {pay:12,.0f} in pay")


def main():
    if len(sys.argv) < 2:
        org = load(generated())
    else:
        try:
            with open(sys.argv[1], newline="", encoding="utf-8-sig") as file:
                org = load(file)
        except (OSError, ValueError) as error:
            sys.exit(f"cannot read the organisation: {error}")
    if not len(org) or any(isinstance(pay, str) for _, pay in org.items()):
        sys.exit("the file needs at least one person, and pay that is a number")
    head, *others = sorted(org.roots(), key=org.subtree_size, reverse=True)
    chiefs = sorted(org.children(head), key=org.subtree_value, reverse=True)
    report(org, [head, *chiefs[:8]])
    if others:
        print(f"\n{len(others):,} more have no manager, and are not counted above. The largest:")
        report(org, others[:8])

    if len(chiefs) > 1 and (teams := org.children(chiefs[0])):
        team = min(teams, key=org.subtree_value)
        print(f"\nIf the team of {team} moved to {chiefs[-1]}:")
        org.move(team, chiefs[-1])
        report(org, [chiefs[0], chiefs[-1]])


if __name__ == "__main__":
    main()
