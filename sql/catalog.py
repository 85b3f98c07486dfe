"""The warehouse's tables and views, read from their SQL. Comments, docs and Dagster's schemas all come from here.

A definition opens with a comment that describes it. A column is described after its type or, in a view, by a line
`-- column: text` above. A column that means the same everywhere is described once, in `glossary.sql`.
"""

import re
from dataclasses import dataclass
from functools import cache

import sql

_DEFINITION = re.compile(r"((?:^--.*\n)+)(CREATE (TABLE|VIEW) (\w+)[\s\S]*?;)$", re.MULTILINE)
_TABLE_COLUMN = re.compile(r"^ +(\w+) ([A-Z\[\]]+),?(?: +-- (.*))?$", re.MULTILINE)
_NAMED_COMMENT = re.compile(r"^-- ([a-z_0-9]+): (.*)\n", re.MULTILINE)


@dataclass(frozen=True)
class Relation:
    name: str
    kind: str  # TABLE or VIEW
    description: str
    create: str
    types: dict[str, str]  # of a table's columns
    comments: dict[str, str]

    def comment(self, column: str) -> str:
        return self.comments.get(column) or _glossary()[column]


@cache
def _glossary() -> dict[str, str]:
    return dict(_NAMED_COMMENT.findall(sql.text("glossary")))


def _parse(header: str, create: str, kind: str, name: str) -> Relation:
    columns = _TABLE_COLUMN.findall(create) if kind == "TABLE" else []
    description = " ".join(line.removeprefix("--").strip() for line in _NAMED_COMMENT.sub("", header).splitlines())
    comments = dict(_NAMED_COMMENT.findall(header)) | {column: comment for column, _, comment in columns}
    return Relation(name, kind, description, create, {column: type_ for column, type_, _ in columns}, comments)


@cache
def relations() -> dict[str, Relation]:
    """Tables first, then views."""
    files = sql.names("tables") + sql.names("views")
    found = (_parse(*match) for name in files for match in _DEFINITION.findall(sql.text(name)))
    return {relation.name: relation for relation in found}
