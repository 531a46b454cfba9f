"""Prints the tables of docs/performance.md. Name `solvers` or `commands` to run just that part."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import commands, solvers
from benchmarks.duties import duties
from benchmarks.large_catalog import enlarged
from configurator.catalog.changes import changes
from configurator.catalog.folders import shipped_contents
from configurator.rulebook.book import load_rulebook
from configurator.store.catalog import apply
from configurator.store.opening import open_database


def report(parts: list[str]) -> Iterator[str]:
    real = shipped_contents()
    large = enlarged(real)
    if "solvers" in parts:
        for name, contents, count in (("real", real, 300), ("tenfold", large, 100)):
            yield f"\nSolvers, on the {name} catalog"
            yield from solvers.compare(solvers.models(load_rulebook(contents), duties(count)))
    if "commands" in parts:
        with TemporaryDirectory() as folder:
            files = Path(folder, "real.sqlite"), Path(folder, "large.sqlite")
            open_database(files[0])
            with open_database(files[1]).writing() as connection:
                apply(connection, list(changes(real, large)))
            yield "\nCommands"
            yield from commands.measure(*files)


if __name__ == "__main__":
    for line in report(sys.argv[1:] or ["solvers", "commands"]):
        print(line, flush=True)
