"""Between a `Layout` and a table that has a row for each vertex, with its id and its parent's."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

from dynforest.data import cells
from dynforest.data.cells import Spellings, is_blank
from dynforest.data.checks import checked_item, plain
from dynforest.data.layout import NO_PARENT, Layout, arrange
from dynforest.data.reading import Doubts
from dynforest.data.tables import Table, read_table

Column = Hashable | Callable[[Any], Any]  # a name, a position, or a function of the row

_TOTALS = ("total", "totals", "grand total")
_READ_IT_EXACTLY = (
    "is a float too large to be exact; read the column as text or as nullable integers, "
    "as with dtype=str or dtype='Int64' in pandas"
)


def layout_from_table(
    source: Any,
    id: Column | None,
    parent: Column,
    value: Column | None,
    weight: Column | None,
    default_value: Any,
    default_weight: Any,
) -> Layout:
    table = read_table(source, with_index=id is None, some_column=parent)
    if not table.size and not table.names:
        return Layout([], [], [], [], [])
    id_at = table.index() if id is None else _located(table, id)
    parent_at, value_at, weight_at = (_located(table, name) for name in (parent, value, weight))
    if parent_at is None:
        raise TypeError("parent must name a column")
    table.require_even_rows()
    rows = _Rows(table, id_at)
    parents = rows.parents(parent_at)
    values = rows.items(value_at, "value", default_value, None)
    weights = rows.items(weight_at, "weight", default_weight, parents)
    layout = arrange(
        rows.ids, values, parents, weights, range(len(parents)), lambda i: rows.where(i, parent_at)
    )
    rows.doubts(parents).report()
    return layout


def table_of_layout(layout: Layout) -> list[dict[str, Any]]:
    vertices, values, parents, weights, preorder = layout
    ids = [*vertices, None]  # the last is at NO_PARENT
    return [
        {"id": ids[i], "parent": ids[parents[i]], "value": values[i], "weight": weights[i]}
        for i in preorder
    ]


def _located(table: Table, column: Column | None) -> Any:
    return column if column is None or callable(column) else table.find(column)


class _Rows:
    """The rows that are not blank. Number i of the layout is row `_kept[i]` of the table."""

    def __init__(self, table: Table, id_at: Any) -> None:
        self._table, self._id_at = table, id_at
        self._kept: Sequence[int] = range(table.size)
        self.ids: list[Any] = []
        if callable(id_at):
            self._kept = [n for n in self._kept if not all(map(is_blank, table.cells(n)))]
        self.ids = self._without_blanks(self._column(id_at))
        self._id_types = set(map(type, self.ids))
        try:
            self._numbers = dict(zip(self.ids, range(len(self.ids))))
        except TypeError:
            self._numbers = {}
        if len(self._numbers) < len(self.ids):
            self._refuse_an_id()
        self._require_exact(self.ids, id_at)

    def where(self, index: int, at: Any) -> str:
        named = f" (id {self.ids[index]!r})" if self.ids and at is not self._id_at else ""
        column = "your function's result" if callable(at) else self._table.label(at)
        return f"row {self._kept[index] + 1}{named}, {column}"

    def _column(self, at: Any) -> list[Any]:
        if callable(at):
            return [plain(self._table.apply(at, number)) for number in self._kept]
        column = self._table.column(at)
        if len(self._kept) < len(column):
            column = [column[number] for number in self._kept]
        is_plain = not any(kind.__module__ == "numpy" for kind in set(map(type, column)))
        return column if is_plain else list(map(plain, column))

    # Ids

    def _without_blanks(self, ids: list[Any]) -> list[Any]:
        kinds = set(map(type, ids))
        if kinds == {int} or (kinds == {str} and all(map(str.strip, ids))):
            return ids
        is_kept = [not is_blank(v) for v in ids]
        for index in compress(range(len(ids)), map(operator.not_, is_kept)):
            if not all(map(is_blank, row := self._table.cells(self._kept[index]))):
                raise ValueError(
                    f"{self.where(index, self._id_at)}: the id {ids[index]!r} is blank, in the "
                    f"row {row!r}; give it an id, or drop the row"
                )
        self._kept = list(compress(self._kept, is_kept))
        return list(compress(ids, is_kept))

    def _refuse_an_id(self) -> None:
        first: dict[Any, int] = {}
        for index, v in enumerate(self.ids):
            try:
                earlier = first.setdefault(v, index)
            except TypeError:
                where = self.where(index, self._id_at)
                raise TypeError(f"{where}: {v!r} cannot be an id, as it is not hashable") from None
            if earlier != index:
                self._require_exact(self.ids, self._id_at)
                raise ValueError(
                    f"{self.where(index, self._id_at)}: {v!r} is also the id of row "
                    f"{self._kept[earlier] + 1}; a vertex has one row"
                )

    def _require_exact(self, column: list[Any], at: Any) -> None:
        is_short = not callable(at) and self._table.has_short_floats(at)
        limit = 2**24 if is_short else cells.LARGEST_EXACT_FLOAT
        if float in set(map(type, column)):
            for index, cell in enumerate(column):
                if type(cell) is float and abs(cell) >= limit:
                    raise ValueError(f"{self.where(index, at)}: {cell!r} {_READ_IT_EXACTLY}")

    def doubts(self, parents: list[int]) -> Doubts:
        found, last = Doubts(), len(self.ids) - 1
        if str not in self._id_types:
            return found
        padded = (i for i, v in enumerate(self.ids) if type(v) is str and v != v.strip())
        if (index := next(padded, None)) is not None:
            found.append(
                f"{self.where(index, self._id_at)}: the id {self.ids[index]!r} has spaces around "
                "it, and keeps them; strip the cells if the file pads them"
            )
        if cells.loosely(self.ids[last]).rstrip(":") in _TOTALS and last not in parents:
            found.append(
                f"{self.where(last, self._id_at)}: {self.ids[last]!r} becomes a vertex; drop the "
                "row if it only sums the others"
            )
        return found

    # Parents

    def parents(self, at: Any) -> list[int]:
        column = self._column(at)
        self._require_exact(column, at)
        # Beside ids of several types, a float that equals one may also fit another.
        is_mixed = str in self._id_types and len(self._id_types) > 1
        try:
            found = list(map(self._numbers.get, column))
        except TypeError:
            found = [None] * len(column)
        for index, number in enumerate(found):
            if number is None or (is_mixed and type(column[index]) is not type(self.ids[number])):
                number = found[index] = self._match(index, column[index], at)
            if number == index:
                found[index] = NO_PARENT
        return found  # type: ignore[return-value]

    @cached_property
    def _spellings(self) -> Spellings:
        return Spellings(self._numbers)

    def _match(self, index: int, cell: Any, at: Any) -> int:
        if cell != cell if type(cell) is float else is_blank(cell):
            return NO_PARENT
        fitting = self._spellings.fitting(cell)
        if not fitting and isinstance(cell, Hashable) and cell in self._numbers:
            fitting = [cell]
        if len(fitting) == 1:
            return self._numbers[fitting[0]]
        if fitting:
            raise ValueError(
                f"{self.where(index, at)}: {cell!r} fits each of the ids {fitting!r}; read both "
                "columns as text, as with dtype=str in pandas"
            )
        if (number := cells.as_number(cell)) in (-1, 0) and not self._spellings.fitting(number):
            return NO_PARENT
        raise ValueError(f"{self.where(index, at)}: {cell!r} is no id; {self._advice(index, cell)}")

    def _advice(self, index: int, cell: Any) -> str:
        names = set(map(cells.loosely, self._table.names or ["id", "parent"]))
        if cells.loosely(self.ids[index]) in names:
            return "this row looks like a header, so skip it"
        for v in cells.nearest(cell, self.ids):
            if str(v).strip() == str(cell).strip() and str(v) != str(cell):
                return f"it differs from {v!r} by spaces, so strip the padded cells"
            return f"the nearest is {v!r}"
        return "give it a row, or leave the cell blank for a root"

    # Values and weights

    def items(self, at: Any, role: str, default: Any, parents: list[int] | None) -> list[Any]:
        """Read values, or with `parents` the weights, of which a root has none."""
        count = len(self.ids)
        roots = set() if parents is None else {i for i in range(count) if parents[i] == NO_PARENT}
        if at is None:
            items = [default] * count
        elif callable(at):
            items = [None if i in roots else self._computed(i, at, role) for i in range(count)]
        else:
            items = self._column(at).copy()
            for index in roots:
                items[index] = None
            items = self._typed(items, at, role, default)
        for index in roots:
            items[index] = None
        return items

    def _computed(self, index: int, function: Callable[[Any], Any], role: str) -> Any:
        item = self._table.apply(function, self._kept[index])
        try:
            return checked_item(item, role)
        except ValueError as error:
            raise ValueError(f"{self.where(index, function)}: {error}") from None

    def _typed(self, items: list[Any], at: int, role: str, default: Any) -> list[Any]:
        kinds = set(map(type, items))
        if kinds <= {int, float, type(None)}:
            return [default if item is None or item != item else item for item in items]
        texts = {i: item for i, item in enumerate(items) if isinstance(item, str) and item.strip()}
        numbers = {i: cells.number_in(text) for i, text in texts.items()}
        others = [i for i in texts if numbers[i] is None and not cells.infinity_in(texts[i])]
        if not others:
            for index, number in numbers.items():
                items[index] = cells.infinity_in(texts[index]) if number is None else number
        else:
            way_out = f"mend the cell, or pass {role}= a function of the row"
            for index in others:
                if cells.looks_formatted(texts[index]):
                    raise ValueError(
                        f"{self.where(index, at)}: {texts[index]!r} is a number with separators "
                        f"or signs, which could be read in more than one way; {way_out}"
                    )
            if any(cells.is_number(x) and x == x for x in (*numbers.values(), *items)):
                raise ValueError(
                    f"{self.where(others[0], at)}: {texts[others[0]]!r} is text in a column that "
                    f"has numbers; {way_out}"
                )
        return [default if is_blank(item) else item for item in items]
