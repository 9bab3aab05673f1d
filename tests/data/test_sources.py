"""Each source gives the same forest and graph, and each remedy that a message names works."""

import csv
import dataclasses
import io
import json
import sqlite3
from collections import namedtuple
from pathlib import PurePosixPath
from types import SimpleNamespace

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import sqlalchemy as sa
from sqlalchemy import orm

import dynforest as df
from tests.data.test_tables import frame

Tree, Graph, MSF = df.DFTTree, df.DynamicConnectivity, df.DynamicMSF
NAMES, ROWS = ["a", "b", "w"], [(1, 2, 5), (2, 3, 6), (3, 3, 7)]
COLUMNS = dict(zip(NAMES, map(list, zip(*ROWS))))
QUERY = " union all ".join(f"select {a} as a, {b} as b, {w} as w" for a, b, w in ROWS)


class Base(orm.DeclarativeBase):
    pass


class Mapped(Base):
    __tablename__ = "rows"
    a, b, w = (sa.Column(sa.Integer, primary_key=name == "a") for name in NAMES)


def mapped_rows():
    Base.metadata.create_all(engine := sa.create_engine("sqlite://"))
    session = orm.Session(engine)
    session.add_all(Mapped(**dict(zip(NAMES, row))) for row in ROWS)
    session.commit()
    return session.execute(sa.select(Mapped))


def selected():
    return sa.create_engine("sqlite://").connect().execute(sa.text(QUERY))


BY_POSITION = {
    "pandas": lambda: pd.DataFrame(COLUMNS),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "pyarrow": lambda: pa.table(COLUMNS),
    "batches": lambda: pa.table(COLUMNS).to_reader(max_chunksize=2),
    "numpy": lambda: np.array(ROWS, dtype=[(name, int) for name in NAMES]),
    "relation": lambda: duckdb.sql(QUERY),
    "duckdb": lambda: duckdb.connect().execute(QUERY),
    "sqlite3": lambda: sqlite3.connect(":memory:").execute(QUERY),
    "sqlalchemy": selected,
    "named tuples": lambda: map(namedtuple("Row", NAMES)._make, ROWS),
}
SOURCES = BY_POSITION | {
    "mappings": lambda: selected().mappings(),
    "dataclasses": lambda: [dataclasses.make_dataclass("Row", NAMES, slots=True)(*r) for r in ROWS],
    "namespaces": lambda: [SimpleNamespace(**dict(zip(NAMES, row))) for row in ROWS],
    "orm rows": mapped_rows,
    "orm objects": lambda: mapped_rows().scalars(),
}


@pytest.mark.parametrize("name", SOURCES)
def test_every_source_of_a_table(name):
    tree = Tree.from_table(SOURCES[name](), id="a", parent="b", value="w")
    assert (tree.parents(), tree.subtree_value(3)) == ({1: 2, 2: 3, 3: None}, 18)
    assert MSF.from_table(SOURCES[name](), source="a", target="b", weight="w").edges() == ROWS


@pytest.mark.parametrize("name", BY_POSITION)
def test_every_source_of_edges(name):
    assert MSF.from_edges(BY_POSITION[name]()).edges() == ROWS


def text_rows(text):
    return io.StringIO(text.replace(" / ", "\n"))


@pytest.mark.parametrize("read", [csv.reader, csv.DictReader, pd.read_csv])
def test_an_untidy_edge_list(read):
    text = "Weight, Source, Target / 7,1, 2 /  / ,, / 8.5,2, x / 2,x,2 / 1,9,9"
    graph = MSF.from_table(read(text_rows(text)), simple=True, maximum=True, vertices=["z"])
    edges = [(str(u), str(v), w) for u, v, w in graph.edges()]
    assert edges == [("1", "2", 7), ("2", "x", 8.5)] and graph.number_of_components() == 3


def test_orphans_and_marks():
    rows = frame("id,parent,w / 1,99,4 / 2,1,5 / 3,,6 / 4,99,7")
    with pytest.raises(ValueError, match=r"no_parent=\[99.0\].*orphans='root'.*orphans='add'"):
        Tree.from_table(rows)
    for option in ({"no_parent": [99.0]}, {"no_parent": "99"}, {"orphans": "root"}):
        assert Tree.from_table(rows, **option).roots() == [1, 3, 4]
    added = Tree.from_table(rows, orphans="add", weight="w", value="w")
    assert repr(list(added)) == "[1, 2, 3, 4, 99]"
    assert (added.distance(2, 4), added.subtree_value(99)) == (16, 16)
    assert Tree.from_table(rows, no_parent=[1, 99]).roots() == [1, 2, 3, 4]


def test_lineages():
    paths = [PurePosixPath("/usr/bin"), "/usr/lib/", "", "etc"]
    tree = Tree.from_lineages(paths, separator="/", values=[1, 2, None, 4])
    assert tree.parents() == {
        "/": None,
        "/usr": "/",
        "/usr/bin": "/usr",
        "/usr/lib": "/usr",
        "etc": None,
    }
    assert tree.subtree_value("/") == 3
    levels = frame("year,month / 2020,1 / 2020, / 2021,1")
    assert repr(Tree.from_lineages(levels).leaves()) == "[(2020, 1), (2021, 1)]"
    assert Tree.from_lineages(levels, separator="-").leaves() == ["2020-1", "2021-1"]
    assert Tree.from_lineages([("a",), ("a", "b", "c")]).depth(("a", "b", "c")) == 2


PIPES = nx.Graph([("t", "m", {"capacity": 4}), ("m", "s", {"capacity": 3})])
PARTLY = nx.Graph([("a", "b", {"weight": 7}), ("b", "c", {"km": 8})])
TURNED = frame("weight,source,target / 7,10,20")
PAY = pd.Series([5, 6, 7], index=[1, 2, 2])
TWO_WAY = ["ab", "ba", "bc", "cb", "cd", "dc"]

# A doubtful call, a word of its warning, and the remedy that it names, with the result of that.
REMEDIES = [
    (
        lambda: Graph.from_table([("Oslo", "Alta"), ("OSLO", "Moss")], source=0, target=1),
        "letter case",
        lambda: (
            len(Graph.from_table([("Oslo", "Alta"), ("Oslo", "Moss")], source=0, target=1)) == 3
        ),
    ),
    (
        lambda: Tree.from_edges({"NY": "US"}),
        "from_parents",
        lambda: Tree.from_parents({"NY": "US"}).parent("NY") == "US",
    ),
    (
        lambda: Tree.from_parents({2: 1}, values=PAY),
        "2 twice",
        lambda: Tree.from_parents({2: 1}, values=PAY.groupby(level=0).sum())[2] == 13,
    ),
    (
        lambda: Graph.from_edges([("a", " b"), ("b", "c")]),
        "spaces",
        lambda: len(Graph.from_table([("a", " b"), ("b", "c")], source=0, target=1)) == 3,
    ),
    (
        lambda: Tree.from_parents({"a": None, "b": " a"}),
        "spaces",
        lambda: Tree.from_parents({"a": None, "b": "a"}).depth("b") == 1,
    ),
    (
        lambda: MSF.from_edges(TURNED),
        "from_table",
        lambda: MSF.from_table(TURNED).edges() == [(10, 20, 7)],
    ),
    (
        lambda: Graph.from_edges(TWO_WAY),
        "simple=True",
        lambda: len(df.BlockForest.from_edges(TWO_WAY, simple=True).bridges()) == 3,
    ),
    (
        lambda: Graph.from_edges([], vertices=TURNED),
        "one column",
        lambda: list(Graph.from_edges([], vertices=TURNED[["source"]])) == [10],
    ),
    (
        lambda: Graph.from_edges([["source", "target"], ["a", "b"]]),
        "header",
        lambda: len(Graph.from_table([["source", "target"], ["a", "b"]])) == 2,
    ),
    (
        lambda: Tree.from_networkx(PARTLY),
        "has no 'weight'",
        lambda: Tree.from_networkx(PARTLY.subgraph("ab")).weight("a", "b") == 7,
    ),
]


@pytest.mark.parametrize(("doubtful", "words", "remedy"), REMEDIES)
def test_a_warning_names_a_remedy_that_works(doubtful, words, remedy):
    with pytest.warns(UserWarning, match=words):
        doubtful()
    assert remedy()


@pytest.mark.parametrize(
    ("read", "words"),
    [
        (lambda: MSF.from_edges(np.array([[2**60, 1, 0.5]])), "float too large"),
        (lambda: MSF.from_edges(np.array([[2**25, 1, 0.5]], dtype="float32")), "float too large"),
        (lambda: MSF.from_table(frame("source,target,km / a,b,"), weight="km"), "row 1.*'km'"),
        (lambda: Graph.from_table(frame("source,target / a,b / c,")), "row 2.*vertices="),
        (lambda: Tree.from_table(frame("id,parent / a,"), orphans="drop"), "'root' or 'add'"),
        (lambda: Tree.from_lineages(["a/b"]), "separator="),
        (lambda: Tree.from_lineages(["a//b"], separator="/"), "row 1.*blank"),
        (lambda: Tree.from_lineages(["a", "a"], separator="/", values=[1, 2]), "second value"),
        (lambda: Tree.from_lineages(["a"], separator="/", values=[1, 2]), "one for each"),
        (lambda: Tree.from_parents([-1, 0]).depth("1"), "the int 1"),
        (lambda: Tree.from_edges(["12"]).depth(1), "the str '1'"),
    ],
)
def test_refused_with_the_cause(read, words):
    with pytest.raises((TypeError, ValueError, KeyError), match=words):
        read()


def test_read_rightly():
    assert df.maximum_flow(PIPES.edges(data="capacity"), "s", "t").value == 3
    assert list(Graph.from_edges(csv.reader(text_rows("a,b /  / , / b,c")))) == [*"abc"]
    assert len(Graph.from_edges(frame("u,v / 1,2 / , / 2,3"))) == 3
    assert Tree.from_parents(zip(pa.array([1, 2]), pa.array([None, 1]))).roots() == [1]
    cells = Graph.from_edges([[tuple(row) for row in np.eye(2, dtype=int)]])
    assert Graph.from_dict(json.loads(json.dumps(cells.to_dict()))).has_edge((1, 0), (0, 1))
    streets = nx.MultiDiGraph([(1, 2), (2, 1), (3, 3)])
    simple = Graph.from_networkx(streets, simple=True)
    assert (list(simple), simple.edges()) == ([1, 2, 3], [(1, 2)])


def test_one_name_in_several_spellings():
    def vertices(source, **options):
        return list(Graph.from_table(source, **options))

    assert vertices(csv.DictReader(text_rows("source,target / 1,2.0 / 2,3"))) == [*"123"]
    assert vertices(frame("source,target / 1,2 / 2,x / 3,4")) == [*"12x34"]
    assert vertices(frame("source,target / 1,x / 2,y")) == [1, "x", 2, "y"]
    rows = csv.DictReader(text_rows("id,parent / 1,9 / 2,9.0 / 3, 9"))
    assert Tree.from_table(rows, orphans="add").roots() == ["9"]
    marked = frame("id,parent / 1,# / 2,9")
    assert Tree.from_table(marked, no_parent="#", orphans="add").parent(2) == 9


def test_results_of_queries_in_other_places():
    def result(query):
        return sa.create_engine("sqlite://").connect().execute(sa.text(query))

    assert list(Graph.from_edges([], vertices=result("select 4"))) == [4]
    assert list(Graph.from_edges([], vertices=csv.reader(["a", "b"]))) == ["a", "b"]
    assert Tree.from_parents({2: 1}, values=result("select 2, 5 union all select 1, 7"))[1] == 7
    assert Tree.from_lineages([("a",)], values=duckdb.sql("select 5"))["a",] == 5
    assert Tree.from_table(mapped_rows(), id=lambda row: row[0].a, parent="b").roots() == [3]


def test_lineages_of_frames_and_objects():
    class Place:
        def __init__(self, land, city):
            self.land, self.city = land, city

    assert list(Tree.from_lineages(frame("path / a/b"), separator="/")) == ["a", "a/b"]
    assert list(Tree.from_lineages([Place("US", "Salem")])) == [("US",), ("US", "Salem")]
    assert len(Tree.from_lineages(pl.DataFrame({"path": [["a", "b"], ["a"]]}))) == 2
    with pytest.warns(UserWarning, match="spaces"):
        Tree.from_lineages(["A > B"], separator=">")


def test_a_parent_that_is_a_row_and_columns_in_reverse():
    top = SimpleNamespace(id=1, parent=None)
    with pytest.raises(ValueError, match="parent_id"):
        Tree.from_table([top, SimpleNamespace(id=2, parent=top)], orphans="root")
    with pytest.warns(UserWarning, match="that order"):
        df.maximum_flow(frame("target,source,capacity / b,a,3"), "a", "b")
    with pytest.warns(UserWarning, match="from_table"):
        Tree.from_parents(frame("parent,child / a,b"))


@pytest.mark.parametrize("mark", ".,;:\0")
def test_a_name_that_is_repeated_with_a_mark_at_its_end_is_doubted(mark):
    with pytest.warns(UserWarning, match="mark at the end"):
        graph = Graph.from_table([("Oslo", "Alta"), ("Oslo" + mark, "Moss")], source=0, target=1)
    assert len(graph) == 4


def test_names_that_only_end_in_a_mark_are_not_doubted(recwarn):
    graph = Graph.from_table([("Acme Inc.", "."), ("..", "Acme")], source=0, target=1)
    assert set(graph) == {"Acme Inc.", ".", "..", "Acme"}
    assert not recwarn
