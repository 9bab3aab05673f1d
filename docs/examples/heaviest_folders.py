"""Load a directory tree, report its heaviest folders, move one and report again.

Usage: python heaviest_folders.py [FOLDER]

The default is Python's own standard library. The move happens in memory; no file is touched.
"""

import os
import sys
import sysconfig
from pathlib import Path

from dynforest import DFTTree


def load(top):
    """Make each folder a vertex, whose value is the size of the files directly in it."""
    parents, sizes = {}, {}
    for name, _, files in os.walk(top):
        folder = Path(name)
        parents[folder] = None if folder == top else folder.parent
        sizes[folder] = sum(file_size(folder / file) for file in files)
    return DFTTree.from_parents(parents, values=sizes)


def file_size(path):
    try:
        return path.lstat().st_size
    except OSError:  # unreadable, or gone since it was listed
        return 0


def heaviest_children(tree, folder):
    return sorted(tree.children(folder), key=tree.subtree_value, reverse=True)[:5]


def report(tree, top):
    print(f"{tree.subtree_size(top):,} folders hold {tree.subtree_value(top):,} bytes")
    for folder in heaviest_children(tree, top):
        print(f"{tree.subtree_value(folder):>16,} B  {folder.name}")


def main():
    top = Path(sys.argv[1] if len(sys.argv) > 1 else sysconfig.get_path("stdlib")).resolve()
    if not top.is_dir() or not os.access(top, os.R_OK):
        sys.exit(f"{top} is not a folder that can be read")
    sys.stdout.reconfigure(errors="backslashreplace")  # a name need not be printable
    tree = load(top)
    report(tree, top)
    if tree.degree(top) < 2:
        print("There are too few folders here to move one.")
        return
    first, second = heaviest_children(tree, top)[:2]
    moved = (heaviest_children(tree, first) or [first])[0]
    print(f"\nMoving {moved.relative_to(top)} into {second.name}, in memory only\n")
    tree.move(moved, second)
    report(tree, top)


if __name__ == "__main__":
    main()
