"""Reads the administrator's file of engines. docs/engines.md has the format."""

import re
import tomllib
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from synthesis.engines.base import Engine
from synthesis.engines.command import CommandEngine
from synthesis.engines.endpoint import EndpointEngine
from synthesis.errors import InputError
from synthesis.text.files import decode_text

# With no dot, a name cannot be mistaken for MODEL.METHOD.
NAME = re.compile(r"(?!best$)[a-z0-9][a-z0-9_-]{0,59}")
MAX_TIMEOUT = 600


def read_engines(path: Path) -> dict[str, Engine]:
    """The engines by name. Without the file there are none."""
    try:
        tables = tomllib.loads(decode_text(path.read_bytes(), path.name))
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise InputError(f"{path.name} cannot be read: {error.strerror}") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}") from error
    engines = {}
    for name, table in tables.items():
        try:
            engines[name.lower()] = _engine(name.lower(), table)
        except InputError as error:
            raise InputError(f"{path.name}, [{name}]: {error}") from error
    return engines


def _engine(name: str, table: Any) -> Engine:
    if not NAME.fullmatch(name):
        raise InputError("a name is up to 60 letters, digits, - and _, and is not 'best'")
    if not isinstance(table, dict) or ("command" in table) == ("url" in table):
        raise InputError("an engine is a table with either command or url")
    kind = CommandEngine if "command" in table else EndpointEngine
    known = {field.name: field for field in fields(kind) if field.name != "name"}
    if unknown := sorted(set(table) - set(known)):
        raise InputError(f"{unknown[0]} is not a setting; the settings are {', '.join(known)}")
    for key, field in known.items():
        if field.default is MISSING and key not in table:
            raise InputError(f"{key} is missing")
    return kind(name=name, **{key: _setting(key, value) for key, value in table.items()})


def _setting(key: str, value: Any) -> Any:
    if key == "command":
        if not isinstance(value, list) or not all(isinstance(word, str) for word in value):
            raise InputError('command must be a list, such as ["flite", "-o", "{output}"]')
        return tuple(value)
    if key == "timeout":
        if type(value) not in (int, float) or not 0 < value <= MAX_TIMEOUT:
            raise InputError(f"timeout must be a number of seconds, up to {MAX_TIMEOUT}")
    elif key == "public":
        if not isinstance(value, bool):
            raise InputError("public must be true or false")
    elif not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes")
    return value
