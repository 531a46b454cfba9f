"""Prints the tables of docs/performance.md."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import answers, megane, solvers
from benchmarks.duties import duties
from benchmarks.large_catalog import enlarged
from configurator.catalog.folders import shipped_contents
from configurator.rulebook.book import load_rulebook

_PARTS = ("solvers", "megane", *answers.PARTS)


def _arguments() -> Namespace:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"{', '.join(_PARTS)}. Default: all."
    )
    parser.add_argument("--quick", action="store_true", help="Small samples, for rough figures.")
    parser.add_argument("--megane", type=Path, metavar="FILE", help="Renault's Megane in XCSP 2.1.")
    arguments = parser.parse_args()
    for part in arguments.parts:
        if part not in _PARTS:
            parser.error(f"there is no part {part!r}. Choose from {', '.join(_PARTS)}.")
    if arguments.megane and not arguments.megane.is_file():
        parser.error(f"there is no file {arguments.megane}.")
    return arguments


def report(parts: list[str], quick: bool, megane_file: Path | None) -> Iterator[str]:
    """The lines of these parts' tables."""
    if "solvers" in parts:
        real = shipped_contents()
        catalogs = (
            [("real", real, 20)]
            if quick
            else [("real", real, 100), ("tenfold", enlarged(real), 30)]
        )
        for name, contents, count in catalogs:
            yield f"\nThe solver, on the {name} catalog"
            yield from solvers.compare(solvers.models(load_rulebook(contents), duties(count)))
    if "megane" in parts:
        yield "\nRenault's Megane"
        if megane_file:
            yield from megane.compare(megane_file, repeats=1 if quick else 3)
        else:
            yield "Skipped. Name its file with --megane."
    if whole := [part for part in answers.PARTS if part in parts]:
        yield "\nThe whole answer"
        with TemporaryDirectory() as folder:
            yield from answers.measure(
                whole, Path(folder), answers.QUICK if quick else answers.FULL
            )


if __name__ == "__main__":
    chosen = _arguments()
    for line in report(chosen.parts or list(_PARTS), chosen.quick, chosen.megane):
        print(line, flush=True)
