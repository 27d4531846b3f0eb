"""TOML as people type it on Windows."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from almass_py.core import InputError, MaybeThousands
from almass_py.tables._text import decode, read_bytes

_MAX_BYTES = 10_000_000
_TOKENS = re.compile(
    r'''(?P<skipped>\#[^\n]* | """(?:\\.|[^\\])*?"""+ | \'\'\'.*?\'\'\'+ | '[^'\n]*' | \\")
    | "(?P<string>(?:\\[^\n]|[^"\\\n])* | [^"\n]*\\)"(?=[ \t]*(?:[,\]}\#=.\n]|\Z))
    | (?<![\w-])(?P<key>[\w-]+)(?=[ \t]*=)
    | (?P<hard_space>\xa0)''',
    re.VERBOSE | re.DOTALL,
)
_ESCAPES_THAT_NO_PATH_HAS = re.compile(r'\\(?:[\\"]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})')
_CONTROL_ESCAPES = re.compile(r"\\[btnfr]")
_PATH_KEY = re.compile(r"path|file|folder|scenario|landscape|legend|table|observ", re.IGNORECASE)
_PATH_SHAPE = re.compile(r"^(?:[A-Za-z]:|\.\.?|~)\\|\.[A-Za-z]\w{1,6}$")
_HINTS = (
    ("[“”„‘’]", 'Use straight quotes (") in place of curly ones.'),
    (r"=\s*-?\d+,\d+\s*(#|$)", "Write numbers with a decimal point."),
    (r"=\s*\d\d?-\d\d?\s*(#|$)", 'Put a day in quotes, such as "05-20".'),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"=\s*(?!true|false)[^\W\d]", "Put text in quotes."),
)


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The content of a TOML file in any encoding. A backslash in a path is a backslash, not an escape."""
    path = os.fspath(path)
    text = _with_literal_paths(decode(read_bytes(Path(path), _MAX_BYTES), path))
    try:
        return tomllib.loads(text, parse_float=_number)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(error, text, path)) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} nests lists too deeply or holds an endless number. Simplify it.") from None


def _number(written: str) -> float:
    return (MaybeThousands if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", written) else float)(written)


def _with_literal_paths(text: str) -> str:
    key = ""

    def mend(token: re.Match[str]) -> str:
        nonlocal key
        key = token["key"] or key
        if token["string"] and _has_path_backslashes(token["string"], key):
            return token[0].replace("\\", "\\\\")
        return " " if token["hard_space"] else token[0]

    return _TOKENS.sub(mend, text)


def _has_path_backslashes(string: str, key: str) -> bool:
    rest = _ESCAPES_THAT_NO_PATH_HAS.sub("", string)
    if "\\" in _CONTROL_ESCAPES.sub("", rest):  # not valid TOML in any other reading
        return True
    return "\\" in rest and bool(_PATH_KEY.search(key) or _PATH_SHAPE.search(string))


def _explain(error: tomllib.TOMLDecodeError, text: str, path: str) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)", str(error))
    if not place:
        return f"{path} is not valid TOML: {error}. Close every quote and bracket."
    line = text.split("\n")[int(place[1]) - 1].strip()
    reason = str(error)[: place.start()]
    usual = "Give each key and heading once." if re.search("overwrite|twice", reason) else "Write lines as key = value."
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), usual)
    return f"{path}, line {place[1]}: `{line[:100]}` is not valid TOML ({reason}). {hint}"
