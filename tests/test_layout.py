"""The package has layers, and imports only run down."""

import ast
import graphlib
from pathlib import Path

import pytest

import dynforest
from dynforest import old_paths

PACKAGE = Path(dynforest.__file__).parent
LAYERS = [
    "errors monoid action summaries exact interrupts",
    "data drawing",
    "interface",
    "splay clusters",
    "dft link_cut euler_tour heavy_light topology top path_set naive",
    "adaptive",
    "applications testing",
    "old_paths __init__",
]
LAYER_OF = {name: number for number, names in enumerate(LAYERS) for name in names.split()}
FILES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported_by(source):
    """Yield the modules that a source imports: also in a function, or only for its types."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            paths = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            paths = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for top, _, path in (path.partition(".") for path in paths):
            if top == "dynforest":
                is_module = path in FILES or path in old_paths.MOVED
                yield path if is_module else path.rpartition(".")[0] or "__init__"


def check_imports(imports):
    units = {}
    for module, others in imports.items():
        unit = module.split(".")[0]
        for other in others:
            assert other in FILES, f"{module} imports {other} by an old path"
            assert LAYER_OF[other.split(".")[0]] <= LAYER_OF[unit], f"{module} imports {other}"
        units.setdefault(unit, set()).update({other.split(".")[0] for other in others} - {unit})
    for graph in (imports, units):
        graphlib.TopologicalSorter(graph).prepare()


IMPORTS = {name: set(imported_by(path.read_text("utf-8"))) for name, path in FILES.items()}


def test_imports_run_down_and_make_no_circle():
    assert {name.split(".")[0] for name in FILES} == set(LAYER_OF)
    check_imports(IMPORTS)


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("drawing.svg", "def late():\n    from dynforest.dft import DFTTree"),
        ("data.layout", "import dynforest"),
        ("link_cut.solid", "from dynforest.euler_tour import tours"),
        ("monoid", "if TYPE_CHECKING:\n    from dynforest.action import Action"),
        ("applications.blocks", "from dynforest.applications import semiring"),
        ("naive", "from dynforest.forest import Forest"),
    ],
)
def test_a_wrong_import_is_noticed(module, source):
    with pytest.raises((AssertionError, graphlib.CycleError)):
        check_imports(IMPORTS | {module: IMPORTS[module] | set(imported_by(source))})


def test_few_modules_lie_loose():
    assert len(list(PACKAGE.glob("*.py"))) <= 10
