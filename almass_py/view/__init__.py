"""Watching a run in a browser or a notebook. Only `_page` and `_server` need the extra `view`."""

from almass_py.view._open import serve, watch

__all__: list[str] = []
