"""Projects: their settings, their items and their names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from configurator.api.prices import PriceList
from configurator.json_data import Json
from configurator.quote.changes import ItemChange as ItemChange
from configurator.quote.changes import ItemError as ItemError
from configurator.quote.changes import SettingsChange as SettingsChange
from configurator.quote.changes import plan_changes
from configurator.quote.items import Project as Project
from configurator.quote.items import ProjectItem as ProjectItem
from configurator.quote.items import project_of
from configurator.store import projects
from configurator.store.loading import CachedCatalog


@dataclass(frozen=True)
class ProjectList(Json):
    """Projects, the most recently saved first."""

    projects: Sequence[projects.ProjectEntry]


@dataclass(frozen=True)
class DeletedProject(Json):
    """A project that was deleted."""

    name: str
    items: Annotated[int, "How many it had."]


class Projects:
    """The calls of `Catalog.projects`. A name may differ from a project's in case and spacing."""

    def __init__(self, cache: CachedCatalog) -> None:
        self._cache = cache
        self._database = cache.database

    def list(self, text: str | None = None) -> ProjectList:
        """List the projects, or those with `text` in the name, customer, reference or number."""
        return ProjectList(projects.list_projects(self._database, text or ""))

    def exists(self, project: str) -> bool:
        """Return whether a project of this name has any item."""
        return bool(projects.load_state(self._database, project, must_exist=False).tags)

    def show(self, project: str) -> Project:
        """Return a project's settings and items."""
        return project_of(*projects.load_project(self._database, project))

    def set(
        self,
        project: str,
        *,
        customer: str | None = None,
        reference: str | None = None,
        discount: str | None = None,
        valid: str | int | None = None,
        terms: str | None = None,
    ) -> Project:
        """Change the settings that are given. An empty text clears one."""
        settings = SettingsChange(customer, reference, discount, valid, terms)
        return self.show(self.change(project, settings, {}))

    def item(
        self,
        project: str,
        tag: str,
        *,
        quantity: int | None = None,
        price: str | None = None,
        discount: str | None = None,
        text: str | None = None,
        optional: bool | None = None,
        withdraw: bool | None = None,
        saved_by: str | None = None,
    ) -> Project:
        """Change what is given of one item. A new tag with a `text` adds a free line."""
        change = ItemChange(quantity, price, discount, text, optional, withdraw)
        return self.show(self.change(project, SettingsChange(), {tag: change}, saved_by))

    def change(
        self,
        project: str,
        settings: SettingsChange,
        items: Mapping[str, ItemChange],
        saved_by: str | None = None,
        currency: str | None = None,
    ) -> str:
        """Change settings and items, all or none, and return the project's name.

        A price that names no currency is in `currency`, or in that of the whole price list.
        """
        if any(each.price for each in items.values()):
            currency = PriceList(self._cache).currency(currency)
        plan = partial(
            plan_changes, settings=settings, items=items, currency=currency, saved_by=saved_by
        )
        return projects.change_project(self._database, project, plan)

    def rename(self, project: str, new: str) -> Project:
        """Give a project a new name. It keeps its offer's number."""
        return self.show(projects.rename_project(self._database, project, new))

    def copy(self, project: str, new: str) -> Project:
        """Copy a project with all its revisions, and return the copy."""
        return self.show(projects.copy_project(self._database, project, new))

    def delete(self, project: str) -> DeletedProject:
        """Delete a project with all its items. Its offers stay."""
        return DeletedProject(*projects.delete_project(self._database, project))
