"""What a view is given."""

from dataclasses import dataclass, replace
from typing import Any

from configurator.api import Catalog, Presentation
from configurator.api.users import User
from configurator.web.query import Query
from configurator.web.replies import Refusal, Reply
from configurator.web.site import Site
from configurator.web.templating import page


def may_save(user: User | None) -> bool:
    """Whether someone who was let in may save. Without users, that is the machine's own user."""
    return user is None or user.role == "engineer"


def check_may_save(user: User | None) -> None:
    if not may_save(user):
        raise Refusal(403, "A viewer cannot save. Ask for the role of engineer.")


@dataclass(frozen=True)
class Visit:
    """One request, with the catalog that answers it."""

    catalog: Catalog
    site: Site
    #: None on a server without users.
    user: User | None
    query: Query

    @property
    def user_name(self) -> str | None:
        return self.user.name if self.user else None

    def presentation(self, us: bool = False) -> Presentation:
        """The server's letterhead, with what the address says of the document."""
        given: dict[str, Any] = {"units": "us"} if us else {}
        given.update(self.query.only("lang", "units", "customer", "reference").pairs)
        for name in ("prices", "notes"):
            if text := self.query.get(name):
                given[name] = text.lower() in ("yes", "y", "true", "t", "on", "1")
        return replace(self.site.presentation, **given)

    def page(self, template: str, status: int = 200, **names: Any) -> Reply:
        shared = {"user": self.user, "may_save": may_save(self.user), "query": self.query}
        return page(template, self.site, status, **shared | names)
