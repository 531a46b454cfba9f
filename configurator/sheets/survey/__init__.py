"""A look at a workbook before it is loaded, for what the loader does not tell.

The loader fills the whole rectangle up to the farthest cell, so one stray cell can cost gigabytes.
It also gives an error such as #N/A as an empty cell, 10 % as 0.1, and 0.3 bar as 0.3.
"""

import io
from zipfile import ZipFile

from configurator.errors import InputError
from configurator.sheets.grid import MOST_UNPACKED_BYTES
from configurator.sheets.survey.marks import Marks
from configurator.sheets.survey.ods import survey_ods
from configurator.sheets.survey.xls import survey_xls
from configurator.sheets.survey.xlsx import survey_xlsx


def survey(content: bytes) -> dict[str, Marks]:
    """For each sheet, the cells that are not what they will seem."""
    if not content.startswith(b"PK"):
        return survey_xls(content)
    with ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB. "
                "Split it, or save the one sheet as CSV."
            )
        return survey_ods(archive) if "content.xml" in archive.namelist() else survey_xlsx(archive)
