"""Prints pip constraints: each dependency at its lower bound, and the test tools as usual."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent


def name_of(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def lowest(requirement: str) -> str:
    bound = re.search(r">=\s*([\w.]+)", requirement.partition(";")[0])
    if not bound:
        raise SystemExit(f"Give {requirement} a lower bound in pyproject.toml.")
    return f"{name_of(requirement)}=={bound[1]}"


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    tools = set(map(name_of, extras.pop("dev")))
    for requirements in (project["dependencies"], *extras.values()):
        print(*map(lowest, requirements), sep="\n")
    for pin in (ROOT / "constraints.txt").read_text("utf-8").splitlines():
        if name_of(pin) in tools:
            print(pin)


if __name__ == "__main__":
    main()
