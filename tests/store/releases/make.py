"""Makes a release's dumps. Run it with that release installed, from outside any checkout:

python make.py THAT_RELEASES_EXAMPLES_FOLDER URL_OF_AN_EMPTY_POSTGRES_DATABASE
"""

import gzip
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

DISTRICT = "--inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h"
GATE = "--inlet 40..70bar --outlet 300mbar --flow 3000Sm3/h"
PRICES = "code,price\nAPERVAL-DN50-PN16,1234.5\nAPERVAL-DN65-PN16,1500.0625\n"
EDITS = (
    "UPDATE pilots SET set_max_barg = 1.9 WHERE code = '301/TR'",
    "UPDATE builds SET weight_kg = 33.5 "
    "WHERE family = 'aperval' AND build = 'bare' AND dn = 50 AND flange = 'PN16'",
)


def command(*arguments, typed=""):
    line = [sys.executable, "-m", "configurator", *map(str, arguments)]
    return subprocess.run(line, input=typed, text=True, check=True, stdout=subprocess.PIPE).stdout


def fill(address, examples, folder, release):
    def run(line, *more, typed=""):
        command(*line.split(), *more, "--db", address, typed=typed)

    (folder / "prices.csv").write_text(PRICES)
    run("db upgrade")
    run("catalog import", examples / "acme")
    run("prices import --currency EUR", folder / "prices.csv")
    run(f"select {DISTRICT} --save PRS-01")
    run(f"select {DISTRICT} --with monitor=built-in --save PRS-01")
    run("select --relief-set 5bar --flow 1500Sm3/h --save PSV-7 --project Città")
    run("select --inlet 2..5bar --outlet 300mbar --flow 200Sm3/h --family acme-r1 --save OWN-1")
    run(f"configure {DISTRICT} --family aperval --with dn=80 --save half-done", typed="\nquit\n")
    if release != "1.0.0":
        run(f"station {GATE} --save RS-1 --project North --quantity 2")
        run("users add sales --role engineer", typed="a long password\n")
    if release not in ("1.0.0", "1.1.0"):
        run("projects item North RS-1 --price 30000EUR")
        run("quote North --issue --no-datasheets")


def main(examples, url):
    import psycopg

    release = command("--version").split()[-1]
    with tempfile.TemporaryDirectory() as name:
        file = Path(name) / "catalog.sqlite"
        for address, connect in ((file, sqlite3.connect), (url, psycopg.connect)):
            fill(address, Path(examples), Path(name), release)
            with closing(connect(address)) as connection:
                for edit in EDITS:
                    connection.execute(edit)
                connection.commit()
        with closing(sqlite3.connect(file)) as connection:
            dumps = {"sqlite": "\n".join(connection.iterdump())}
    dump = ["pg_dump", "--no-owner", "--no-privileges", "--rows-per-insert=1000", url]
    lines = subprocess.check_output(dump, text=True).splitlines()
    for_psql = ("\\restrict", "\\unrestrict")
    dumps["postgres"] = "\n".join(line for line in lines if not line.startswith(for_psql))
    for kind, text in dumps.items():
        target = Path(__file__).with_name(f"{release}-{kind}.sql.gz")
        target.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main(*sys.argv[1:])
