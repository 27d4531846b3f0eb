"""Our own JSON files that a user may have opened and saved again."""

import json
from pathlib import Path
from typing import TypeVar

from almass_py.core import InputError, Settings, check_format_version
from almass_py.tables._text import located, read_text

Contents = TypeVar("Contents", bound=Settings)


def read_json(path: Path, kind: type[Contents], *, newest: int, if_damaged: str) -> Contents:
    """The checked contents of a file whose `format_version` is at most `newest`."""
    try:
        data = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}). {if_damaged}") from None
    check_format_version(data.get("format_version") if isinstance(data, dict) else None, newest, path)
    with located(path):
        return kind.parse(data)
