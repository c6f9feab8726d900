"""A route. What it takes and gives is read from its handler's annotations."""

from collections.abc import Awaitable, Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from http import HTTPStatus
from typing import Any, get_type_hints

from aiohttp import web

from kinetar_server.accounts.access import Access
from kinetar_server.vocabulary import Action
from kinetar_server.wire import Model


@dataclass(frozen=True)
class Route:
    """The handler takes a `Call`, then `query`, `body`, or `form` and its files, by these names."""

    method: str
    path: str
    access: Access
    handler: Callable[..., Awaitable[Model | web.StreamResponse | None]]
    action: Action | None = None
    """Under which the audit log notes a call."""
    _: KW_ONLY
    status: int = HTTPStatus.OK
    reads: type[Model] | str | None = None
    """The model or media type of a body that the handler reads itself."""
    writes: type[Model] | str | None = None
    """The same for a response that it makes itself."""

    @property
    def name(self) -> str:
        return self.handler.__name__

    @property
    def is_socket(self) -> bool:
        return self.status == HTTPStatus.SWITCHING_PROTOCOLS

    def model(self, name: str) -> type[Model] | None:
        """Of `query`, `body`, `form` or `return`."""
        hint = self._hints.get(name)
        return hint if isinstance(hint, type) and issubclass(hint, Model) else None

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(self.handler)
