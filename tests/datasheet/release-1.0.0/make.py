"""Makes this folder's files. Run it with release 1.0.0 installed, from outside any checkout."""

import gzip
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from configurator.files import shipped

DUTIES = {
    "relief": "--relief-set 5bar --flow 1000Sm3/h --family vs-fl-bp",
    "dival": "--inlet 40..60psi --outlet 11inH2O --flow 5000SCFH --family dival-600",
    "gate": "--inlet 40..70bar --outlet 8bar --flow 20000Sm3/h --family aperflux-101 "
    "--with monitor=in-line --with slam_shut=upstream",
    "alphard": "--inlet 40..70bar --outlet 8bar --flow 20000Sm3/h --family alphard-ftc "
    "--with monitor=built-in --with slam_shut=built-in",
    "valve": "--inlet 3..6bar --outlet 1bar --flow 600Nm3/h --family alphard-ca",
    "sonic": "--inlet 10..12bar --outlet 0.3bar --flow 17000Sm3/h --family aperval",
}


def main():
    here = Path(__file__).parent
    with tempfile.TemporaryDirectory() as folder:
        database = f"{folder}/saved.sqlite"
        for tag, duty in DUTIES.items():
            line = ["select", *duty.split(), "--save", tag, "--project", "Old", "--db", database]
            subprocess.run([sys.executable, "-m", "configurator", *line], check=True)
        with closing(sqlite3.connect(database)) as connection:
            rows = connection.execute("SELECT tag, snapshot FROM saved_configurations").fetchall()
    text = json.dumps({tag: json.loads(snapshot) for tag, snapshot in rows})
    (here / "snapshots.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    shutil.make_archive(str(here / "templates"), "zip", shipped("templates"))


if __name__ == "__main__":
    main()
