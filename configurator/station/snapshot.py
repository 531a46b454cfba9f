"""Takes a snapshot of a station, and checks a saved station against today's catalog."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from typing import Any, TypedDict

from configurator.duty.phrases import Phrase, join_phrases
from configurator.json_data import to_plain
from configurator.languages import translatable
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Configuration, Item
from configurator.selection.findings import Finding, with_place
from configurator.snapshot.capture import json_round_trip, take_snapshot, translations_of
from configurator.snapshot.model import PhraseData, Snapshot, Summary, stored_fields
from configurator.snapshot.recheck import Verdict, recheck
from configurator.snapshot.upgrades import FORMAT, complete_duty, station_caveats
from configurator.station.model import ROLES, STAGE, Station, StationJson
from configurator.version import VERSION

_HEADLINE = translatable("Station {lines}, {products}")


class StationSheet(TypedDict):
    """The texts of a station's JSON as phrases that can be translated, in the same order."""

    items: list[PhraseData]
    requirements: list[PhraseData]
    findings: list[PhraseData]
    #: For each of the lines: its stage, and its role.
    roles: list[tuple[int, str]]
    #: As in the JSON, with the `phrase` of each.
    equipment: list[dict[str, Any]]
    covered_warnings: list[str]
    #: What the sheet must say about a station of an older release.
    caveats: list[str]


@dataclass(frozen=True, kw_only=True)
class StationSummary(Summary):
    """A station as it was at one time. Its `configuration` is the station as one item."""

    JSON_KEYS = (*Summary.JSON_KEYS, "station")

    station: StationJson


@dataclass(frozen=True, kw_only=True)
class StationSnapshot(StationSummary):
    """A station's summary with all that its sheet shows, and a snapshot of each of its lines."""

    sheet: StationSheet
    lines: tuple[Snapshot, ...]
    translations: Mapping[str, Mapping[str, str]]

    @property
    def headline(self) -> Phrase:
        """The station in a few words."""
        station = self.station
        lines = f"{station['working_lines']} + {station['standby_lines']}"
        working = (stage["working"]["configuration"] for stage in station["stages"])
        products = " + ".join(f"{each['name']} DN {each['choices']['dn']}" for each in working)
        return Phrase(_HEADLINE, {"lines": lines, "products": products})

    @property
    def named_items(self) -> list[tuple[Item, Phrase]]:
        """The bill of materials, with names that can be put in another language."""
        names = map(Phrase.from_stored, self.sheet["items"])
        return list(zip(self.configuration.items, names, strict=True))

    @property
    def condition_phrases(self) -> list[Phrase]:
        return self._findings("warning", conditions=True)

    @property
    def warning_phrases(self) -> list[Phrase]:
        caveats = map(Phrase, self.sheet["caveats"])
        return [*caveats, *self._findings("warning", conditions=False)]

    @property
    def note_phrases(self) -> list[Phrase]:
        return self._findings("note", conditions=False)

    @property
    def not_included(self) -> list[Phrase]:
        """The equipment that is specified but not supplied, each with its quantity."""
        return list(map(Phrase.from_stored, self.sheet["requirements"]))

    @property
    def layout(self) -> dict[str, Any]:
        """The station's options that give this arrangement again."""
        station = self.station
        non_return = {True: "yes", False: "no", None: None}[station.get("non_return")]
        return {
            "lines": f"{station['working_lines']}+{station['standby_lines']}",
            "stages": len(station["stages"]),
            "relief": station["stages"][0]["relief"]["kind"],
            "non_return": non_return,
            "pipe_velocity": station["pipe_velocity"],
        }

    @property
    def last_line(self) -> Snapshot:
        """The working line of the last stage."""
        roles = [role for _, role in self.sheet["roles"]]
        return self.lines[max(n for n, role in enumerate(roles) if role == "working")]

    def summary(self) -> StationSummary:
        """Return the snapshot without its sheet's data, for long lists."""
        return StationSummary(**{f.name: getattr(self, f.name) for f in fields(StationSummary)})

    def stored(self) -> dict[str, Any]:
        """Return the plain data that the database keeps and the templates see."""
        lines = [line.stored() for line in self.lines]
        details = {"sheet": self.sheet, "lines": lines, "translations": self.translations}
        return self.to_json() | {"format": FORMAT} | details

    @classmethod
    def from_stored(cls, data: Mapping[str, Any]) -> "StationSnapshot":
        """Read a station that this release or an earlier one stored."""
        known = stored_fields(cls, data)
        known["lines"] = tuple(map(Snapshot.from_stored, known["lines"]))
        return cls(**known)

    def _findings(self, level: str, conditions: bool) -> list[Phrase]:
        phrases = map(Phrase.from_stored, self.sheet["findings"])
        pairs = zip(self.configuration.findings, phrases, strict=True)
        return [text for f, text in pairs if f.level == level and f.condition == conditions]


#: What the database keeps under a tag.
Saved = Snapshot | StationSnapshot


def next_revision(saved: Saved, quantity: int, saved_by: str | None) -> Saved:
    """Return a tag's next revision, which differs only in its quantity."""
    now, revision = datetime.now(UTC).isoformat(timespec="seconds"), (saved.revision or 0) + 1
    return replace(saved, quantity=quantity, revision=revision, saved_by=saved_by, saved_at=now)


def take_station_snapshot(station: Station) -> StationSnapshot:
    """Return a snapshot of a designed station and of each of its lines."""
    placed = {
        (number, role): take_snapshot(line)
        for number, s in enumerate(station.stages, 1)
        for role, line in s.lines.items()
    }
    lines = tuple(placed.values())
    sheet: StationSheet = {
        "items": [item.phrase for item in station.items],
        "requirements": [requirement.phrase for requirement in station.requirements],
        "findings": [finding.phrase for finding in station.findings],
        "roles": list(placed),
        "equipment": [each.to_json() | {"phrase": each.phrase} for each in station.equipment],
        "covered_warnings": list(station.covered_warnings),
        "caveats": [],
    }
    request, contents = station.request, station.request.book.contents
    english = [request.parsed.service.gas_name, *station.ped.values(), sheet, station.pipes]
    english += [(failure.failure, failure.acts) for failure in station.failures]
    return StationSnapshot(
        tag=None,
        project=None,
        saved_at=lines[0].saved_at,
        catalog_version=contents.version,
        release=VERSION,
        typed=to_plain(request.duty.stated()),
        duty=request.to_json(),
        configuration=station.as_configuration(),
        station=station.to_json(),
        sheet=json_round_trip(sheet),
        lines=lines,
        translations=translations_of(contents, english),
    )


def recheck_saved(book: Rulebook, saved: Summary) -> Verdict:
    """Check a saved configuration, or each line of a saved station, against today's catalog."""
    if not isinstance(saved, StationSummary):
        return recheck(book, saved)
    reasons: list[Finding] = []
    changes = station_caveats(saved.station)
    for number, stage in enumerate(saved.station["stages"], 1):
        for role in ROLES:
            if (line := stage.get(role)) and line["configuration"]:
                verdict = recheck(book, _line_summary(saved, line))
                place = join_phrases(
                    [Phrase(STAGE, {"number": number}), Phrase(role.removeprefix("creep_"))], ", "
                )
                reasons += (with_place(reason, place) for reason in verdict.reasons)
                changes += (f"{place}: {change}" for change in verdict.changes)
    return Verdict(tuple(reasons), tuple(changes))


def _line_summary(saved: StationSummary, line: Mapping[str, Any]) -> Summary:
    duty = complete_duty(line["duty"])
    configuration = Configuration.from_json(line["configuration"])
    return replace(saved, typed=line["typed"], duty=duty, configuration=configuration)
