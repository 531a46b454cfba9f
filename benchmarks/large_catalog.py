"""A generated catalog with ten times the families."""

from pathlib import Path
from random import Random

from configurator.catalog.changes import changes
from configurator.catalog.contents import Contents, Row
from configurator.catalog.folders import shipped_contents
from configurator.catalog.schema import TABLES
from configurator.store.catalog import write_changes
from configurator.store.opening import open_database

TIMES = 10


def enlarged(contents: Contents, seed: int = 334) -> Contents:
    """Each copy of a family has its own rows, with other Cg figures and weights."""
    random = Random(seed)
    tables: dict[str, list[Row]] = {name: list(rows.values()) for name, rows in contents.items()}

    def copied(row: Row, column: str, copy: int) -> Row:
        varied = {n: row[n] * random.uniform(0.8, 1.2) for n in ("cg", "weight_kg") if row.get(n)}
        return {**row, **varied, column: f"{row[column]}-{copy}"}

    for copy in range(2, TIMES + 1):
        for (code,), row in contents["families"].items():
            tables["families"].append(copied(row, "code", copy))
            text = f'include = ["{code}.toml"]'
            tables["rule_files"].append({"name": f"{code}-{copy}.toml", "text": text})
        for name, table in TABLES.items():
            if "family" in table.key:
                tables[name] += [copied(row, "family", copy) for row in contents[name].values()]
    return Contents(tables)


def make_large_database(file: Path) -> None:
    """A new database that holds the enlarged catalog."""
    real = shipped_contents()
    with open_database(file).writing() as connection:
        write_changes(connection, list(changes(real, enlarged(real))))
