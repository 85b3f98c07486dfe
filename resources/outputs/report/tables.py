"""Query results as the JSON that pages hold. DuckDB writes it, so no row passes through Python."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import pandas as pd

import sql
from resources.settings import Settings
from resources.store import Store

# SQL, or a function that works out the rows. Where there are many pages, the column `page` says whose each row is.
Query = str | Callable[[Store], pd.DataFrame]

_POINTS_IN_ALL_CURVES = 600_000
_FEWEST_POINTS, _MOST_POINTS = 16, 100


def _inert(json_text: str) -> str:
    """No text can end the script that holds it, or open a comment there."""
    return json_text.replace("<", "\\u003c")


def as_script(value: object) -> str:
    return _inert(json.dumps(value))


def without_rows(queries: Mapping[str, Query]) -> str:
    """A page's data where the queries are known to give nothing."""
    return as_script({name: {"columns": [], "rows": []} for name in queries})


@contextmanager
def report_views(store: Store, settings: Settings) -> Iterator[None]:
    """Meanwhile, each query of `sql/report/shared/` is the view `report_NAME`. A read-only warehouse will do."""
    parts = max(store.value("SELECT count(*) FROM part_rul"), 1)
    points = min(max(_POINTS_IN_ALL_CURVES // parts, _FEWEST_POINTS), _MOST_POINTS)
    store.execute("SET VARIABLE report_curve_points = ?", [points])
    store.execute("SET VARIABLE report_horizons = ?", [sorted(map(float, set(settings.report.horizons_days)))])
    store.execute(sql.text("report/prelude"))
    views = {f"report_{name.rpartition('/')[2]}": sql.query(name) for name in sql.names("report/shared")}
    store.execute(";".join(f"CREATE OR REPLACE TEMP VIEW {view} AS {query}" for view, query in views.items()))
    try:
        yield
    finally:
        store.execute(";".join(f"DROP VIEW {view}" for view in views))


class Tables:
    """A page's data is `{name: {columns: [...], rows: [[...], ...]}, ...}`, with rows in each query's order."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def of_one_page(self, queries: Mapping[str, Query]) -> str:
        return next(self.of_many_pages(queries, [""]))[1]

    def of_many_pages(self, queries: Mapping[str, Query], pages: list[str]) -> Iterator[tuple[str, str]]:
        """Each page with its data. A query is run once for all of them."""
        if not pages:
            return
        results = {name: self._by_page(query) for name, query in queries.items()}
        for page in pages:
            tables = (
                f'"{name}":{{"columns":{columns},"rows":[{rows.get(page, "")}]}}'
                for name, (columns, rows) in results.items()
            )
            yield page, _inert("{" + ",\n".join(tables) + "}")

    def _by_page(self, query: Query) -> tuple[str, dict[str, str]]:
        """The names of the columns, and each page's rows."""
        connection = self._store.connection
        result = connection.sql(query) if isinstance(query, str) else connection.from_df(query(self._store))
        types = {name: str(kind) for name, kind in zip(result.columns, result.types, strict=True)}
        page = "page" if types.pop("page", None) else "''"
        cells = ", ".join(f'significant("{name}")' if kind == "DOUBLE" else f'"{name}"' for name, kind in types.items())
        numbered = result.select(
            f"{page} AS page, row_number() OVER () AS place, json_array({cells})::VARCHAR AS cells"
        )
        rows = numbered.aggregate("page, string_agg(cells, ',' ORDER BY place)", "page").fetchall()
        return json.dumps(list(types)), dict(rows)
