"""Real tenders' layouts. Each gives the same duties in every format, or a refusal."""

import io
from pathlib import Path

import openpyxl
import pytest

from configurator import Duty, InputError
from configurator.tender.duties import DutyReader
from tests.sheets.books import FORMATS, WORKBOOKS, C, Tab, saved, turned

HERE = Path(__file__).parent
#: One small family is enough where only the reading matters.
QUICK = Duty(families=["aperflux-101"])
HEADER = ["Tag", "Inlet [bar]", "Outlet [bar]", "Flow [Sm3/h]"]
ROW = ["A", "12..70", 4, 5000]
WIDE = "12..70 bar|4 bar|5000 Sm3/h"


def run(catalog, file, *columns, defaults=QUICK):
    return catalog.batch(catalog.read_tender(file, columns=columns), defaults=defaults)


def duties(batch):
    """Each row's quantities as understood, or else its message."""
    return [
        row.message if row.status == "error" else "|".join(row.duty["as_understood"].values())
        for row in batch.rows
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("head_over_two_columns.xlsx", [WIDE]),
        ("head_from_to.xlsx", [WIDE]),
        ("head_min_norm_max.xlsx", [WIDE]),
        ("head_group_inlet_outlet.xlsx", ["4 bar|300 mbar|1500 Sm3/h|40 °C"]),
        ("merged_down.ods", ["1..2 bar|300 mbar|500 Sm3/h|40 °C"] * 2),
        ("merged_across.xlsx", ["4 bar|300 mbar|1500", "2..5 bar|300 mbar|800"]),
        ("formula_zero_tender.xlsx", ["never calculated"]),
        ("without_r.xlsx", ["1500 Sm3/h|20 %", "column G 'Gas': It shows the error '#N/A'"]),
        ("footnote.xlsx", ["2..5 bar|300 mbar|500 Sm3/h", "2..5 bar|1000 mbar|500 Sm3/h"]),
        ("struck_part.xlsx", ["mbar|800 Sm3/h", "mbar|120 Sm3/h"]),
        ("struck_row.xlsx", ["|4000 Sm3/h"]),
        ("hidden_row.xlsx", ["|1500 Sm3/h", "|900 Sm3/h", "|800 Sm3/h"]),
        ("format_unknown_unit.xlsx", ["|8 oz|", "|50 MSCFH", "|7 inH2O|"]),
        ("us_schedule.csv", ["5 psi|14 inH2O|2500 SCFH", "5 psi|7 inH2O|800 SCFH"]),
        ("india.csv", ["19..49 kgf/cm2|4 kgf/cm2|120000 Sm3/d"] * 2),
        ("backslash_paths.xlsx", ["2..5 bar|300 mbar|1500 Sm3/h"]),
        ("transposed.xlsx", ["2..5 bar|300 mbar|1500 Sm3/h", "2..5 bar|300 mbar|800 Sm3/h"]),
        ("range_as_date.xlsx", ["became a date", "2..5 bar"]),
    ],
)
def test_the_hard_samples(catalog, name, expected):
    for found, words in zip(duties(run(catalog, HERE / "hard" / name)), expected, strict=True):
        assert words in found


def test_a_web_page_with_a_workbooks_name(catalog):
    with pytest.raises(InputError, match="web page"):
        catalog.read_tender(HERE / "hard/html_named.xls")


def test_letters_map_a_header_in_any_language(catalog):
    batch = run(catalog, HERE / "hard/polish.csv", "A=tag", "B=inlet", "C=outlet", "D=flow")
    assert duties(batch) == ["0.1..0.5 MPa|2.5 kPa|600 Nm3/h"]


def test_devices_classes_and_quantities_are_read(catalog):
    first, second = catalog.batch(HERE / "hard/requirements_it.csv").to_json()["rows"]
    assert first["status"] == "ok"
    assert first["quantity"] == 2
    assert second["status"] == "no-match"
    assert "none" not in (first["best"]["choices"][slot] for slot in ("monitor", "slam_shut"))


def down(text, rows=2):
    return C(text, down=rows)


def over(text, columns=2):
    return [C(text, across=columns), *[None] * (columns - 1)]


OUT_FLOW = [down("Outlet [bar]"), down("Flow [Sm3/h]")]
LAYOUTS = {
    "one heading over two": (
        [["Tag", *over("Inlet [bar]"), *HEADER[2:]], ["A", 12, 70, 4, 5000]],
        WIDE,
    ),
    "da, a": (
        [
            [down("Sigla"), *over("Pressione di monte (bar)"), *OUT_FLOW],
            [None, "da", "a"],
            ["A", 12, 70, 4, 5000],
        ],
        WIDE,
    ),
    "max before min, units beneath": (
        [
            [down("Anlage", 3), *over("Eingangsdruck", 3), down("Ausgangsdruck"), down("Menge")],
            [None, "max.", "normal", "min."],
            [None, *over("bar", 3), "bar", "Sm³/h"],
            ["A", 70, 40, 12, 4, 5000],
        ],
        WIDE,
    ),
    "the quantity over the places": (
        [
            [down("Tag"), *over("Pressure (bar)", 3), *over("Temperature (°C)"), OUT_FLOW[1]],
            [None, "Inlet min", "Inlet max", "Outlet", "Gas", "Ambient"],
            ["A", 12, 70, 4, 20, 30, 5000],
        ],
        f"{WIDE}|20 °C|30 °C",
    ),
    "groups that say nothing": (
        [
            ["Tender 12"],
            [None, *over("Process data", 3), "Other"],
            [*HEADER, "Note"],
            [*ROW, "Kiln"],
        ],
        WIDE,
    ),
    "cases over quantities": (
        [
            [down("Tag"), *over("Winter"), *over("Summer"), OUT_FLOW[0]],
            [None, *["Inlet [bar]", "Flow [Sm3/h]"] * 2],
            ["A", 12, 5000, 70, 800, 4],
        ],
        "12..70 bar|4 bar|800..5000 Sm3/h",
    ),
    "quantities over cases": (
        [
            [down("Tag"), *over("Inlet [bar]"), *over("Outlet [bar]"), OUT_FLOW[1]],
            [None, *["Case 1", "Case 2"] * 2],
            ["A", 70, 12, 4, 4, 5000],
        ],
        WIDE,
    ),
    "a column of units": (
        [
            ["Tag", "Inlet", "Unit", *over("Outlet"), HEADER[3]],
            ["A", "12-70", "bar", 4, "bar", 5000],
        ],
        WIDE,
    ),
    "wide cells": (
        [
            [cell for text in HEADER for cell in over(text)],
            [cell for value in ROW for cell in over(value)],
        ],
        WIDE,
    ),
    "numbered columns, and the header again": ([HEADER, [1, 2, 3, 4], ROW, HEADER], WIDE),
    "both ends in one heading": ([["Tag", "Inlet min/max [bar]", *HEADER[2:]], ROW], WIDE),
    "normal and peak": (
        [
            [*map(down, HEADER[:3]), *over(HEADER[3])],
            [None] * 3 + ["Normal", "Peak"],
            [*ROW[:3], 900, 5000],
        ],
        WIDE,
    ),
    "two languages": ([["Sigla", "Monte", "Valle", "Portata"], HEADER, ROW], WIDE),
    "set points under their devices": (
        [
            [*map(down, HEADER), *over("Slam-shut [bar]"), "Monitor"],
            [None, None, None, None, "min", "max", "Set point [bar]"],
            [*ROW, 2, 6, 4.5],
        ],
        f"{WIDE}|4.5 bar|6 bar|2 bar",
    ),
}


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_in_every_format_and_in_its_own_results(catalog, name, ending):
    rows, expected = LAYOUTS[name]
    batch = run(catalog, saved(ending, rows))
    assert duties(batch) == [expected]
    batch.write(again := io.BytesIO(), "xlsx" if ending == "xlsx" else "csv")
    assert duties(run(catalog, io.BytesIO(again.getvalue()))) == [expected]


@pytest.mark.parametrize("ending", ["xlsx", "csv"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_with_one_station_a_column(catalog, name, ending):
    rows, expected = LAYOUTS[name]
    assert duties(run(catalog, saved(ending, turned(rows)))) == [expected]


def outcome(catalog, file, *columns):
    try:
        return " ".join(duties(run(catalog, file, *columns)))
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Tag", *over("Inlet [bar]"), *HEADER[2:]], ["A", 70, 12, 4, 5000]], "reversed"),
        ([["Tag", *over("Inlet [bar]", 3), *HEADER[2:]], ["A", 12, 80, 70, 4, 5000]], "outside"),
        ([[*HEADER[:2], *over("Outlet [bar]"), HEADER[3]], ["A", 12, 4, 8, 5000]], "D=ignore"),
        ([[*HEADER, None], [*ROW, 70]], "E=ignore"),
        (
            [
                [down("Tag"), OUT_FLOW[1], "Inlet", *over("Outlet")],
                [None, None, "bar", "Pressure [bar]", "Temperature [°C]"],
                ["A", 5000, 12, 4, 5],
            ],
            "E=ignore",
        ),
        ([[None] * 4 + ["Existing"], [*HEADER, "DN"], [*ROW, 50]], "E=ignore"),
        (
            [
                [down("Tag"), *over("Inlet [bar]"), *OUT_FLOW],
                [None, "Site", "Grid"],
                ["A", 12, 70, 4, 5000],
            ],
            "may give the inlet",
        ),
        ([[*HEADER, "Case"], ["A", 12, 4, 900, "min"]], "E=ignore"),
        ([["Gas:", "propane"], [], HEADER, ROW], "Give it for all rows with `gas`"),
        ([HEADER, ["A", 12, 4, C(5, '0" furlongs"', "5 furlongs")]], "not a unit of flow"),
        ([HEADER, ["A", "05-Feb", 4, 900]], "became a date"),
        ([[*HEADER[:3], "Flow [CFH]"], ROW], "at which conditions"),
        (turned([HEADER, [down("A"), 12, 4, 100], [None, 70, 4, 900]]), "no name of its own"),
        (
            [["Pu min [bar]", "Pu nom [bar]", "Pu max [bar]", *HEADER[2:]], [None, 40, None, 4, 9]],
            "Only the normal value",
        ),
        ([[*HEADER, "Qty"], [*ROW, "1+1"]], "whole number"),
    ],
)
def test_what_could_be_another_duty_is_refused(catalog, rows, words, ending):
    assert words in outcome(catalog, saved(ending, rows))


def test_a_us_unit_does_not_settle_the_mark_of_a_file_with_semicolons(catalog):
    text = "Inlet [psig];Outlet [psig];Flow [SCFH]\n600;60;2.500"
    assert "two readings" in outcome(catalog, io.StringIO(text))
    assert "2500 SCFH" in outcome(catalog, io.StringIO(text + "\n600;60,5;900"))


def test_a_unit_for_one_of_two_columns_does_not_drop_the_other(catalog):
    file = HERE / "hard/head_over_two_columns.xlsx"
    assert "Column C" in outcome(catalog, file, "B=inlet:bar")


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("Odoriser", "yes"),
        ("Riscaldatore", "Sì"),
        ("Bypass", "X"),
        ("Spec", "ANSI 300"),
        ("Klasa", "AC2,5"),
        ("Rede", "16 bar"),
        ("MOP", 24),
        ("Próba [MPa]", 2.4),
        ("Noise at the fence", 55),
        ("Service", "propane"),
    ],
)
def test_an_ignored_requirement_never_leaves_a_row_ok(catalog, heading, value):
    rows = [[*HEADER, heading], [*ROW, value], [*ROW, None]]
    batch = run(catalog, saved("csv", rows))
    assert [(row.status, bool(row.best)) for row in batch.rows] == [("error", False), ("ok", True)]
    assert "`columns=E=ignore`" in next(iter(batch.rows)).message
    assert run(catalog, saved("csv", rows), "E=ignore").all_ok


def test_plain_columns_leave_a_row_ok(catalog):
    header = ["No.", *HEADER, "Address", "Code", "Delivery date", "Note"]
    row = [1, *ROW, "Via Roma 12C", "K-77", "2027-03-01", "Replaces the old 4 bar station"]
    (result,) = run(
        catalog, saved("csv", [["Gas: natural gas"], ["T: 011 5550"], header, row])
    ).rows
    assert result.status == "ok"
    assert "Check 'Replaces the old 4 bar station'" in result.notices[0]


@pytest.mark.parametrize(
    ("headings", "value", "stated"),
    [
        (
            "Accuracy|Classe di precisione|Classe de précision|Regelgruppe|Clase de precisión",
            "AC 2,5",
            {"accuracy": "AC 2,5"},
        ),
        (
            "Lock-up|Classe di chiusura|Classe de fermeture|Schließdruckgruppe|Clase de cierre",
            "SG10",
            {"lock_up": "SG10"},
        ),
        (
            "Fail mode|Modo di guasto|Mode de défaillance|Ausfallstellung|Modo de fallo",
            "chiuso",
            {"fail_mode": "closed"},
        ),
        ("Maker|Costruttore|Fabricant|Hersteller|Fabricante", "X", {"maker": "X"}),
        (
            "Max velocity|Velocità massima|Vitesse max.|Max. Geschwindigkeit|Velocidad máxima",
            "200 m/s",
            {"max_velocity": "200 m/s"},
        ),
        (
            "Face to face|Scartamento|Écartement|Baulänge|Distancia entre caras",
            "254mm",
            {"face_to_face": "254 mm"},
        ),
        (
            "Preheat|Preriscaldo|Préchauffage|Vorwärmung|Precalentamiento",
            "none",
            {"preheat": "none"},
        ),
        ("Code|Code of practice|Regelwerk|Código de diseño", "pl", {"code": "pl"}),
        (
            "Slam-shut (Y/N)|Valvola di blocco|Vanne de sécurité|SAV|Válvula de bloqueo|OPSO",
            "x",
            {"pins": {"slam_shut": "any"}},
        ),
        (
            "Silencer required?|Silenziatore|Silencieux|Schalldämpfer|Silenciador",
            "incorporato",
            {"pins": {"silencer": "built-in"}},
        ),
        ("Rating|Flangia|Brides|Druckstufe|Bridas", 300, {"pins": {"flange": "ANSI300"}}),
        ("Qty|Q.tà|Quantité|Anzahl|Cantidad", "3 pcs", {}),
    ],
)
def test_the_trades_headings(catalog, book, headings, value, stated):
    for heading in headings.split("|"):
        tender = catalog.read_tender(saved("csv", [[*HEADER, heading], [*ROW, value]])).tender
        (entry,) = DutyReader(tender, book, Duty(), None)
        base = {"inlet": "12..70 bar", "outlet": "4 bar", "flow": "5000 Sm3/h"}
        assert entry.error is None, heading
        assert entry.duty.stated() == base | stated, heading
        assert entry.quantity == (1 if stated else 3)


@pytest.mark.parametrize("ending", WORKBOOKS)
def test_all_that_is_left_out_goes_with_the_results(catalog, ending):
    rows = [
        ["Tender 12"],
        [*HEADER, "Note", None],
        [*ROW, "Kiln", "urgent"],
        [*(C(value, struck=True) for value in ROW), "cancelled"],
        ["B", "12..70", 4, 900],
        ["C", "12..70", 4, C(900, struck=True)],
    ]
    file = saved(ending, Tab(rows, hidden_rows=(4,)), Tab([["Net 30"]], "Terms"))
    batch = run(catalog, file)
    data = batch.to_json()
    assert [(row["tag"], row["status"]) for row in data["rows"]] == [
        ("A", "ok"),
        ("B", "ok"),
        ("C", "error"),
    ]
    assert data["ignored_columns"] == ["Note", "F"]
    assert data["notices"] == [
        "Sheet 'Terms' is not read.",
        "Row 1 stands before the header, and is not read: 'Tender 12'.",
        "Struck out, and not used: row 4.",
        "Hidden, and used: row 5.",
    ]
    assert data["rows"][1]["notices"] == ["The row is hidden, and used."]
    batch.write(results := io.BytesIO())
    written = openpyxl.load_workbook(results)
    assert [notice for (notice,) in written["Notices"].values][1:] == data["notices"]
    assert ("F", None, "ignored") in [(a, b or None, c) for a, b, c in written["Columns"].values]
    again = run(catalog, io.BytesIO(results.getvalue()))
    assert [row.status for row in again.rows] == ["ok", "ok", "error"]


def test_results_of_release_1_0_0_run_again(catalog):
    batch = run(catalog, HERE / "results-1.0.0.csv")
    assert duties(batch)[0] == "2..5 bar|300 mbar|1500 Sm3/h"
    header = next(batch.table())
    assert header[5:8] == ["Remark", "Conditions", "Status"]
    assert header.count("Status") == 1


def test_a_tenders_own_conditions_keep_their_heading_to_themselves(catalog):
    table = [[*HEADER, "Conditions"], [*ROW, ""]]
    for _ in range(2):
        table = list(run(catalog, saved("csv", table)).table())
        assert table[0][4:7] == ["Conditions", "Valid only if", "Status"]


def test_a_page_can_show_what_to_settle_and_send_it_back(catalog):
    rows = [["Tag", "Inlet", "Outlet [bar]", "P2 [bar]", "Demand"], [*ROW[:3], 4, 5000]]
    tender = catalog.read_tender(saved("csv", rows))
    assert [each.letter for each in tender.ambiguities] == ["D", "B"]
    assert tender.lacking == ("flow",)
    assert tender.row_count == 1
    assert tender.mappings["C"] == ("outlet", "bar")
    for target in tender.targets:
        for unit in target.units[:1] or [""]:
            mapped = catalog.read_tender(
                saved("csv", rows), columns=[f"E={target.name}:{unit}".strip(":")]
            )
            assert mapped.mappings.get("E", ("ignore", None)) == (target.name, unit or None)
    assert outcome(catalog, saved("csv", rows), "B=inlet:bar", "D=ignore", "E=flow:Sm3/h") == WIDE


@pytest.mark.parametrize("ending", FORMATS)
def test_libreoffices_own_files(catalog, ending):
    """LibreOffice saved one table in each format. CSV keeps no merge, font or hidden row."""
    found = duties(run(catalog, HERE / f"libreoffice/table.{ending}"))
    assert found[:2] == [f"{WIDE}|20 %|-10 °C", "4 bar|8 oz|1500 Sm3/h|0 %|0 °C"]
    assert "the error '#DIV/0!'" in found[2]
    assert "became a date" in found[3]
    if ending != "csv":
        assert found[4:] == ["20..40 bar|4 bar|120 Sm3/h|40 °C", "30 bar|4 bar|500 Sm3/h|40 °C"]
