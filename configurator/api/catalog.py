"""The `Catalog`, from which every call starts."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from configurator.api.selection import Selection
from configurator.datasheet.presentation import Presentation
from configurator.duty.options import Duty, StationOptions
from configurator.errors import InputError
from configurator.files import Source, Target
from configurator.selection.request import make_request
from configurator.snapshot.model import Summary
from configurator.store.connection import Database
from configurator.store.loading import CachedCatalog
from configurator.store.opening import open_database

if TYPE_CHECKING:
    from configurator.api.answers import Capacities, Explanation, Options
    from configurator.api.choices import Vocabulary
    from configurator.api.documents import Document
    from configurator.api.parts import Parts
    from configurator.api.prices import PriceList
    from configurator.api.projects import Projects
    from configurator.api.quotes import Offers, Quotation
    from configurator.api.saved import Answer, Saved, SavedWork
    from configurator.api.sessions import Sessions
    from configurator.api.stations import Station
    from configurator.api.tenders import Batch, TenderFile
    from configurator.api.uploads import Uploads
    from configurator.api.users import Users
    from configurator.store.status import Status
    from configurator.store.upgrade import Upgrade

Address = str | os.PathLike[str] | None


class Catalog:
    """An open database, made by `open_catalog`.

    Each call answers from the database as it is then. Threads may share one, and it holds no
    connection between calls, so it needs no closing.
    """

    def __init__(self, database: Database) -> None:
        self._cache = CachedCatalog(database)

    def select(self, duty: Duty, *, by_price: bool = False) -> Selection:
        """Return the valid configurations for a duty, best first, and why other families fail."""
        book, prices = self._cache.current()
        return Selection(make_request(book, duty), prices, by_price)

    def options(self, duty: Duty) -> Options:
        """Return the values that are still possible in each slot, and why the others are not."""
        from configurator.api.answers import options_for

        return options_for(make_request(self._cache.current().book, duty))

    def explain(self, duty: Duty, *, pick: int = 1) -> Explanation:
        """Return the causes and fixes of each failing family, and the checks of a valid one."""
        from configurator.api.answers import explain

        return explain(self.select(duty), pick)

    def capacity(self, duty: Duty) -> Capacities:
        """Return what each size and build can pass at the duty's pressures, whatever its flow."""
        from configurator.api.answers import capacities_for

        return capacities_for(self._cache.current().book, duty)

    def station(
        self,
        duty: Duty,
        *,
        lines: str | None = None,
        stages: int | str | None = None,
        relief: str | None = None,
        pipe_velocity: str | None = None,
        non_return: bool | str | None = None,
    ) -> Station:
        """Design a whole station. If none is possible, the result has `reasons` and no stages."""
        from configurator.station.design import design_station, station_request

        options = StationOptions(
            lines=lines,
            stages=stages,
            relief=relief,
            pipe_velocity=pipe_velocity,
            non_return=non_return,
        )
        book, prices = self._cache.current()
        return design_station(station_request(book, duty), prices, options)

    def save(
        self,
        answer: Answer,
        tag: str,
        *,
        project: str | None = None,
        quantity: int = 1,
        saved_by: str | None = None,
        after: int | None = None,
    ) -> Saved:
        """Save a selection's best, a picked configuration or a station as a tag's next revision.

        With `after`, it is refused if the tag exists and that is not its latest revision.
        """
        from configurator.api.saved import snapshot_of
        from configurator.snapshot.upgrades import FORMAT
        from configurator.store import saved

        snapshot = replace(snapshot_of(answer), format=FORMAT, tag=tag, project=project)
        snapshot = replace(snapshot, quantity=quantity, saved_by=saved_by)
        return saved.save(self._cache.database, snapshot, after)

    def datasheet(
        self,
        subject: Answer | str,
        output: Target | None = None,
        *,
        format: str | None = None,
        project: str | None = None,
        revision: int | None = None,
        presentation: Presentation | None = None,
    ) -> Document:
        """Return the datasheet of an answer or a saved tag, and write it to `output` if given.

        It is HTML, unless `format` or the output's ending asks for PDF.
        """
        from configurator.api.documents import datasheet, validity_notices

        if isinstance(subject, str):
            subject = self.saved.show(subject, project=project, revision=revision)
        notices: list[str] = []
        if isinstance(subject, Summary):
            # A saved sheet needs no catalog, so it is still written where that is broken.
            with suppress(InputError):
                notices = validity_notices(self._cache.current().book, subject)
        presentation = presentation or Presentation()
        return datasheet(subject, output, format, project, presentation, notices)

    def quote(
        self,
        project: str,
        output: Target | None = None,
        *,
        format: str | None = None,
        customer: str | None = None,
        reference: str | None = None,
        discount: str | None = None,
        datasheets: bool = True,
        presentation: Presentation | None = None,
        valid: str | int | None = None,
        terms: str | None = None,
        issue: bool = False,
        issued_by: str | None = None,
        preview: bool = False,
        parallel: bool = False,
        progress: Callable[[int, int], object] | None = None,
    ) -> Quotation:
        """Return a project's quote at today's prices, and write it to `output` if given.

        It is HTML, unless `format` or the output's ending asks for pdf, xlsx or json. `issue`
        makes it an offer with a number, and `preview` a draft of that. What is not given comes
        from the project's settings. A PDF is made on all cores if `parallel`, and `progress` is
        called with the number of its documents that are done, and of all.
        """
        from configurator.api import quotes
        from configurator.datasheet.pdf import PdfWork
        from configurator.quote.changes import SettingsChange

        presentation = presentation or Presentation()
        addressee = customer or presentation.customer, reference or presentation.reference
        settings = SettingsChange(
            addressee[0] or None, addressee[1] or None, discount or None, valid, terms
        )
        options = quotes.QuoteOptions(
            settings, datasheets, presentation, preview, PdfWork(parallel, progress)
        )
        if issue:
            return quotes.issue(self._cache, project, output, format, options, issued_by)
        return quotes.quote(self._cache, project, output, format, options)

    def read_tender(
        self,
        file: Source,
        *,
        columns: Sequence[str] = (),
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
    ) -> TenderFile:
        """Read a sheet of duties, so that its columns can be checked before `batch` runs it."""
        from configurator.api.tenders import read_tender

        return read_tender(self._cache, file, columns, sheet, encoding, decimal)

    def batch(
        self,
        tender: Source | TenderFile,
        *,
        defaults: Duty | None = None,
        by_price: bool = False,
        project: str | None = None,
        datasheets: str | os.PathLike[str] | None = None,
        pdf: bool = False,
        presentation: Presentation | None = None,
        parallel: bool = False,
        progress: Callable[[int], object] | None = None,
        quantity: int = 1,
        saved_by: str | None = None,
        stations: bool = False,
        lines: str | None = None,
        stages: int | str | None = None,
        relief: str | None = None,
        pipe_velocity: str | None = None,
        non_return: bool | str | None = None,
        dry_run: bool = False,
        replace: bool = False,
        previewed: str | None = None,
    ) -> Batch:
        """Select for every row of a tender. With a `project`, compare them with it and save them.

        `dry_run` only compares. `replace` withdraws the items that are gone from the file. With
        `previewed`, the `stamp` of a dry run, it is a dry run again if the project has changed.

        With `stations`, a regulator's row gets a whole station, with the options of `station`.
        Those and `quantity` are the defaults for rows that give none.
        `parallel` shares a long file among processes. `progress` is told how many rows are done.
        """
        from configurator.api.tenders import Saving, TenderFile, run_batch

        station_options = {
            "lines": lines,
            "stages": stages,
            "relief": relief,
            "pipe_velocity": pipe_velocity,
            "non_return": non_return,
        }
        return run_batch(
            self._cache,
            tender if isinstance(tender, TenderFile) else self.read_tender(tender),
            defaults=defaults or Duty(),
            by_price=by_price,
            saving=Saving(project, dry_run, replace, previewed, saved_by),
            folder=datasheets,
            pdf=pdf,
            presentation=presentation or Presentation(),
            parallel=parallel,
            progress=progress,
            quantity=quantity,
            stations=stations,
            station_options=station_options,
        )

    @property
    def saved(self) -> SavedWork:
        """The calls that list, show, check and delete saved work."""
        from configurator.api.saved import SavedWork

        return SavedWork(self._cache)

    @property
    def projects(self) -> Projects:
        """The calls that list, show, change, rename, copy and delete projects."""
        from configurator.api.projects import Projects

        return Projects(self._cache)

    @property
    def offers(self) -> Offers:
        """The calls that list and show issued offers."""
        from configurator.api.quotes import Offers

        return Offers(self._cache.database)

    @property
    def sessions(self) -> Sessions:
        """The calls for guided sessions."""
        from configurator.api.sessions import Sessions

        return Sessions(self._cache)

    @property
    def prices(self) -> PriceList:
        """The calls for the price list."""
        from configurator.api.prices import PriceList

        return PriceList(self._cache)

    @property
    def parts(self) -> Parts:
        """The calls that list, check, export and import the parts and their rules."""
        from configurator.api.parts import Parts

        return Parts(self._cache)

    @property
    def users(self) -> Users:
        """The calls for the server's users, and their tokens and logins."""
        from configurator.api.users import Users

        return Users(self._cache.database)

    @property
    def uploads(self) -> Uploads:
        """The calls for the tenders that are uploaded to the server."""
        from configurator.api.uploads import Uploads

        return Uploads(self._cache.database)

    def vocabulary(self) -> Vocabulary:
        """Return the names that a duty may use, for a form to offer."""
        from configurator.api.choices import Vocabulary

        return Vocabulary(self._cache.current().book)

    def status(self) -> Status:
        """Return where the database is, and what it holds."""
        from configurator.store.status import read_status

        return read_status(self._cache.database)


def open_catalog(database: Address = None) -> Catalog:
    """Open a SQLite file or a Postgres URL; by default CONFIGURATOR_DB, or the user's own file.

    A new SQLite file is made and filled with the catalog that we ship.
    """
    return Catalog(open_database(database))


def upgrade_database(database: Address = None) -> Upgrade:
    """Make a database, or bring its schema and catalog up to this release."""
    from configurator.store.upgrade import upgrade

    return upgrade(Database(database))
