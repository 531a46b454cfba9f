"""The package, installed away from the checkout. Its dependencies are those of the test run."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import DISTRICT, ROOT

SOURCES = ("configurator", "migrations", "seeds", "rules", "templates")


def call(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_demo_runs_when_installed(tmp_path, origin):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in SOURCES:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, source)
    if origin == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
        (package,) = (source / "dist").glob("*.whl")
    else:
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for command in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
            call("git", *command, cwd=source)
        package = f"git+{source.as_uri()}"
    offline = ("--no-deps", "--no-index", "--no-build-isolation")
    call(sys.executable, "-m", "pip", "install", *offline, "--target", site, package)
    shutil.rmtree(source)
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "from configurator.files import shipped; print(shipped('seeds'))"
    assert call(sys.executable, "-c", where, **there).startswith(str(site))
    demo = [*DISTRICT.split(), "--with", "monitor=built-in", "--datasheet", "out.html"]
    assert "5316 Sm³/h" in call(site / "bin" / "configurator", "select", *demo, **there)
    assert "Aperval DN" in (tmp_path / "out.html").read_text("utf-8")
