"""The names of a station's parts. rules/station-texts.toml has its messages."""

from dataclasses import replace

from configurator.duty.phrases import Phrase, joined
from configurator.languages import translatable
from configurator.selection.findings import Finding

#: What each rung of the ladder is called inside a sentence.
RUNGS = {
    "upso": translatable("UPSO"),
    "standby": translatable("standby regulator"),
    "working": translatable("working regulator"),
    "monitor": translatable("monitor"),
    "accelerator": translatable("accelerator"),
    "relief": translatable("relief valve"),
    "opso": translatable("working slam-shut"),
    "standby_opso": translatable("standby slam-shut"),
}
HEADLINE = translatable("Station {lines}, {products}")
STAGE = translatable("Stage {number}")


def with_place(finding: Finding, place: Phrase) -> Finding:
    """Return a line's finding with the line's place in the station before it."""
    phrase = joined([place, finding.phrase], ": ")
    return replace(finding, phrase=phrase, message=str(phrase))
