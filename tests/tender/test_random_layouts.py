"""Random duties in random layouts and formats come back as they went in, or are refused."""

import random

import pytest

from configurator import Duty, InputError
from configurator.selection.request import make_request
from configurator.tender.duties import DutyReader
from tests.sheets.books import FORMATS, C, Tab, saved, turned

TENDERS = 200
NAMES = [
    ("Tag", "Inlet pressure", "Outlet pressure", "Flow", "Temperature"),
    ("Sigla", "Pressione di monte", "Pressione di valle", "Portata", "Temperatura"),
    ("Repère", "Pression amont", "Pression aval", "Débit", "Température"),
    ("Anlage", "Eingangsdruck", "Ausgangsdruck", "Durchfluss", "Temperatur"),
    ("Etiqueta", "Presión de entrada", "Presión de salida", "Caudal", "Temperatura"),
]
ENDS = [("min", "max"), ("Min.", "Max."), ("from", "to"), ("da", "a"), ("von", "bis")]
CASES = [("Winter", "Summer"), ("Case 1", "Case 2")]
#: How many of each unit make a bar, or a standard cubic metre an hour.
PRESSURES = {"bar": 1, "barg": 1, "mbar": 1000, "kPa": 100, "MPa": 0.1}
FLOWS = {"Sm3/h": 1, "Smc/h": 1, "Sm³/d": 24}
KEYS = (
    "inlet_min_barg",
    "inlet_max_barg",
    "outlet_barg",
    "flow_max_sm3h",
    "gas_min_c",
    "gas_max_c",
)


def random_duty(dice):
    outlet = dice.choice([0.022, 0.3, 1.125, 1.5, 4])
    lowest = outlet + dice.choice([0.5, 2, 8])
    flow = dice.choice([12.5, 250, 1500, 20000, 125000])
    return lowest, lowest * dice.choice([2, 6]), outlet, flow, dice.choice([-20, 0, 5]), 40


class Writer:
    """Lays duties out as one random tender."""

    def __init__(self, dice):
        self.dice = dice
        self.ending = dice.choice(FORMATS)
        self.as_text = self.ending == "csv" or dice.random() < 0.3
        self.mark = dice.choice(".,")
        self.grouped = dice.random() < 0.4
        self.units_in = dice.choice(["heading", "row", "cells"])

    def number(self, value):
        text = f"{value:,.10g}" if self.grouped else f"{value:.10g}"
        return text if self.mark == "." else text.translate(str.maketrans(".,", ",."))

    def cell(self, value, unit):
        suffix = f" {unit}" if self.units_in == "cells" else ""
        text = self.number(value) + suffix
        if self.ending != "csv" and self.dice.random() < 0.05:
            old, note = [("77", "struck"), (f" {text}", "")], [(text, ""), ("1", "raised")]
            return C(self.dice.choice([old, note]))
        if self.as_text:
            return text
        return C(round(value, 9), f'General"{suffix}"' if suffix else "General", text)

    def block(self, name, unit, values):
        """The columns of one quantity: three rows of header, and then a cell for each duty."""
        in_heading = f" [{unit}]" if self.units_in == "heading" else ""
        beneath = unit if self.units_in == "row" else None
        cells = [[self.cell(value, unit) for value in end] for end in zip(*values, strict=True)]
        way = self.dice.choice(["ends", "normal", "cases", "headings", "one cell", "shared"])
        if len(cells) == 2 and way == "one cell":
            after = f" {unit}" if self.units_in == "cells" else ""
            dash = self.dice.choice(["..", " - ", " ÷ ", " to "])
            cells = [[dash.join(map(self.number, pair)) + after for pair in values]]
        if len(cells) == 1:
            return [[C(name + in_heading, down=2), None, beneath, *cells[0]]]
        if way == "headings":
            return [
                [C(f"{name} {end}{in_heading}", down=2), None, beneath, *column]
                for end, column in zip(("min", "max"), cells, strict=True)
            ]
        if way == "shared":
            top = C(name + in_heading, across=2, down=2)
            return [[top, None, beneath, *cells[0]], [None, None, beneath, *cells[1]]]
        ends = self.dice.choice(CASES if way == "cases" else ENDS)
        columns = [[None, end, beneath, *c] for end, c in zip(ends, cells, strict=True)]
        if way == "normal":
            columns.append(
                [None, "Normal", beneath, *(self.cell(sum(v) / 2, unit) for v in values)]
            )
        self.dice.shuffle(columns)
        columns[0][0] = C(name + in_heading, across=len(columns))
        return columns

    def file(self, duties):
        dice = self.dice
        tag, inlet, outlet, flow, temperature = dice.choice(NAMES)
        (p1, a), (p2, b) = dice.choices(list(PRESSURES.items()), k=2)
        q, c = dice.choice(list(FLOWS.items()))
        blocks = [
            self.block(inlet, p1, [(d[0] * a, d[1] * a) for d in duties]),
            self.block(outlet, p2, [(d[2] * b,) for d in duties]),
            self.block(flow, q, [(d[3] * c,) for d in duties]),
            self.block(temperature, "°C", [d[4:] for d in duties]),
            [[C("Remarks", down=2), None, None, *["Kiln"] * len(duties)]],
        ]
        dice.shuffle(blocks)
        tags = [C(tag, down=2), None, None, *(f"S{n}" for n in range(len(duties)))]
        rows = [list(row) for row in zip(tags, *(c for b in blocks for c in b), strict=True)]
        if self.ending != "csv" and dice.random() < 0.3:
            rows.append([C(9, struck=True)] * len(rows[0]))
        margin = [None] * dice.choice([0, 0, 2])
        rows = [margin + row for row in rows]
        rows = turned(rows) if dice.random() < 0.3 else rows
        rows = dice.choice([[], [["Tender 7"]], [["Tender 7"], [None]]]) + rows
        return saved(self.ending, Tab(rows, hidden_rows=(len(rows) - 1,) * dice.randrange(2)))


def read_back(catalog, book, file):
    """The duty of each tag that is not refused."""
    try:
        read = catalog.read_tender(file)
    except InputError:
        return
    for entry in () if read.ambiguities else DutyReader(read.tender, book, Duty(), None):
        if entry.duty and not entry.error:
            try:
                service = make_request(book, entry.duty).to_json()
            except InputError:
                continue
            yield entry.tag, tuple(service[key] for key in KEYS)


def test_a_duty_comes_back_as_it_went_in_or_not_at_all(catalog, book):
    written = came_back = 0
    for seed in range(TENDERS):
        dice = random.Random(seed)
        duties = [random_duty(dice) for _ in range(dice.randint(1, 3))]
        written += len(duties)
        for tag, found in read_back(catalog, book, Writer(dice).file(duties)):
            assert found == pytest.approx(duties[int(tag[1:])]), f"seed {seed}"
            came_back += 1
    # Refusing everything would keep the promise too.
    assert came_back > 0.9 * written
