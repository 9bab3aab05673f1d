"""Keeps the module paths of earlier releases importable, for their programs and pickles."""

import importlib
import sys
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, with those that now hold its contents.
MOVED = {
    "applications.levels": "applications.connectivity.levels",
    "applications.semiring": "applications.expressions.semiring",
    "builders": "data.frames data.reading data.builders",
    "caches": "interface.caches",
    "capabilities": "interface.capabilities",
    "checks": "data.checks interface.stored",
    "constructors": "interface.constructors",
    "conversion": "data.conversion",
    "drawing.inside": "drawing.tour",
    "drawing.outside": "drawing.sketch",
    "fold": "splay.fold",
    "forest": "interface.constructors interface.forest",
    "layout": "data.layout",
    "ordered": "interface.ordered",
    "splay_forest": "splay.forest",
    "storage": "data.storage interface.stored",
    "structure": "interface.structure",
}
# Classes that were folded into another.
RENAMED = {"checks": {"VertexCollection": "Stored"}}


def _look_up(old: str, name: str) -> object:
    """Find a name in the new homes of a module, which are imported only now."""
    homes = [vars(importlib.import_module(f"dynforest.{home}")) for home in MOVED[old].split()]
    contents = {key: item for home in homes for key, item in home.items() if key[:2] != "__"}
    contents |= {was: contents[now] for was, now in RENAMED.get(old, {}).items()}
    contents["__all__"] = [key for key in contents if key[0] != "_"]
    if name not in contents:
        raise AttributeError(f"module 'dynforest.{old}' has no attribute {name!r}")
    return contents[name]


def register() -> None:
    for old, homes in MOVED.items():
        module = ModuleType(f"dynforest.{old}", f"An old path of: {homes}.")
        vars(module)["__getattr__"] = partial(_look_up, old)
        module.__spec__ = ModuleSpec(module.__name__, None)
        package, _, name = module.__name__.rpartition(".")
        sys.modules[module.__name__] = module
        setattr(sys.modules[package], name, module)
