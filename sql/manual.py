"""Prints the reference part of docs/warehouse.md, from the same comments that the warehouse carries."""

import duckdb

from fleetlife.methods import registry  # noqa: F401  (each method adds its own flags)
from fleetlife.status import MEANINGS
from sql.catalog import relations


def reference() -> str:
    lines = ["## Status", "", "`ok`, or any of these, joined by commas."]
    lines += ["A system also carries those of its driver, and of parts that together bear a tenth of its risk.", ""]
    lines += ["| status | meaning |", "|---|---|", *(f"| `{flag}` | {meaning} |" for flag, meaning in MEANINGS.items())]
    lines += [
        "",
        "## Tables and views",
        "",
        "Each column has a comment in the file.",
        "",
        "| name | holds | columns |",
        "|---|---|---|",
    ]
    with duckdb.connect() as connection:
        for name, relation in relations().items():
            columns = connection.execute(relation.create).execute(f"DESCRIBE {name}").fetchall()
            lines.append(f"| `{name}` | {relation.description} | {', '.join(column for column, *_ in columns)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
