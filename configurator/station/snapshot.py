"""A station as plain data, so that its sheet needs no catalog; and its check against today's."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypedDict

from configurator.duty.phrases import Phrase, joined
from configurator.json_data import to_plain
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Configuration, Item
from configurator.snapshot.capture import take_snapshot, texts_in, translations_of
from configurator.snapshot.model import PhraseData, Snapshot, Summary
from configurator.snapshot.recheck import Verdict, recheck
from configurator.snapshot.upgrades import FORMAT, complete_duty, upgrade_snapshot
from configurator.station import texts
from configurator.station.model import Station, StationJson

_ROLES = ("working", "standby", "relief")


class StationSheet(TypedDict):
    """The texts of a station's JSON with their numbers apart, in the same order."""

    items: list[PhraseData]
    requirements: list[PhraseData]
    findings: list[PhraseData]
    #: For each of the lines: its stage, and whether it is working, standby or relief.
    roles: list[tuple[int, str]]


@dataclass(frozen=True, kw_only=True)
class StationSummary(Summary):
    """A station as it stood at one time. Its `configuration` is the station as one item."""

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
        return Phrase(texts.HEADLINE, {"lines": lines, "products": products})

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
        return self._findings("warning", conditions=False)

    @property
    def note_phrases(self) -> list[Phrase]:
        return self._findings("note", conditions=False)

    @property
    def not_included(self) -> list[Phrase]:
        """What is specified with it but not supplied, each with how many it needs."""
        return list(map(Phrase.from_stored, self.sheet["requirements"]))

    def summary(self) -> StationSummary:
        return StationSummary(**{f.name: getattr(self, f.name) for f in fields(StationSummary)})

    def stored(self) -> dict[str, Any]:
        """The plain data that the database keeps and the templates see."""
        lines = [line.stored() for line in self.lines]
        return self.to_json() | {
            "format": FORMAT,
            "sheet": self.sheet,
            "lines": lines,
            "translations": self.translations,
        }

    @classmethod
    def from_stored(cls, data: Mapping[str, Any]) -> "StationSnapshot":
        data = upgrade_snapshot(data)
        lines = tuple(map(Snapshot.from_stored, data["lines"]))
        known = {each.name: data[each.name] for each in fields(cls) if each.name in data}
        known |= {"lines": lines, "configuration": Configuration.from_json(data["configuration"])}
        return cls(**known)

    def _findings(self, level: str, conditions: bool) -> list[Phrase]:
        whole = self.configuration
        return [
            Phrase.from_stored(phrase)
            for finding, phrase in zip(whole.findings, self.sheet["findings"], strict=True)
            if finding.level == level and finding.condition == conditions
        ]


#: What the database keeps under a tag.
Saved = Snapshot | StationSnapshot


def take_station_snapshot(station: Station) -> StationSnapshot:
    """A designed station as it stands now."""
    placed = {
        (number, role): take_snapshot(line)
        for number, stage in enumerate(station.stages, 1)
        for role, line in zip(
            _ROLES, (stage.working, stage.standby, stage.relief.valve), strict=True
        )
        if line
    }
    lines = tuple(placed.values())
    sheet: StationSheet = {
        "items": [item.phrase for item in station.items],
        "requirements": [requirement.phrase for requirement in station.requirements],
        "findings": [finding.phrase for finding in station.findings],
        "roles": list(placed),
    }
    request, contents = station.request, station.request.book.contents
    english = {request.understood.service.gas_name, *station.ped.values(), *texts_in(sheet)}
    english.update(text for failure in station.failures for text in (failure.failure, failure.acts))
    return StationSnapshot(
        tag=None,
        project=None,
        saved_at=lines[0].saved_at,
        catalog_version=contents.version,
        typed=to_plain(request.duty.stated()),
        duty=request.to_json(),
        configuration=station.as_one_item(),
        station=station.to_json(),
        sheet=json.loads(json.dumps(sheet)),
        lines=lines,
        translations=translations_of(contents, english),
    )


def recheck_saved(book: Rulebook, saved: Summary) -> Verdict:
    """What today's catalog says of a saved configuration, or of each line of a saved station."""
    if not isinstance(saved, StationSummary):
        return recheck(book, saved)
    verdicts = [(place, recheck(book, line)) for place, line in _lines(saved)]
    return Verdict(
        tuple(
            texts.with_place(reason, place) for place, each in verdicts for reason in each.reasons
        ),
        tuple(f"{place}: {change}" for place, each in verdicts for change in each.changes),
    )


def _lines(saved: StationSummary) -> Iterator[tuple[Phrase, Summary]]:
    for number, stage in enumerate(saved.station["stages"], 1):
        for role in _ROLES:
            if (line := stage[role]) and line["configuration"]:
                configuration = Configuration.from_json(line["configuration"])
                own = replace(
                    saved,
                    typed=line["typed"],
                    duty=complete_duty(line["duty"]),
                    configuration=configuration,
                )
                yield joined([Phrase(texts.STAGE, {"number": number}), Phrase(role)], ", "), own
