"""The robot's settings: TOML for people, and msgpack on the stick, both by section and name."""

from collections.abc import Mapping
from typing import Any

import msgpack
import tomli_w

from aibonav.native.base.parameters import Parameter, Value, read_table, unknown_name
from aibonav.native.errors import AibonavError

Settings = dict[str, dict[str, Value]]

# The same sections as robot/services/store/configuration.c has.
SECTIONS = {
    "robot": "robot/model/settings.def",
    "walk": "robot/model/walk.def",
    "compass": "native/parameters/compass.def",
    "field": "native/beacons/field.def",
}
_VERSION = 1


def parameters(section: str) -> dict[str, Parameter]:
    return {row.name: row for row in read_table(SECTIONS[section]).rows}


def checked_settings(document: Mapping[str, Any]) -> Settings:
    """Check a TOML document. A name outside any section counts in the section that has it."""
    settings: Settings = {}
    for key, value in document.items():
        if key.lower() == "version":
            _check_version(value)
        elif not isinstance(value, dict):
            _add(settings, None, key, value)
        elif key.lower() not in SECTIONS:
            raise unknown_name("section", key, SECTIONS)
        else:
            for name, inner in value.items():
                _add(settings, key.lower(), name, inner)
    return settings


def merged(old: Settings, new: Settings) -> Settings:
    both = {section: {**old.get(section, {}), **new.get(section, {})} for section in SECTIONS}
    return {section: values for section, values in both.items() if values}


def pack_settings(settings: Settings) -> bytes:
    return msgpack.packb(settings, use_single_float=True)


def unpack_settings(content: bytes) -> tuple[Settings, list[str]]:
    """Return the stored values that this version takes, and the names of the rest."""
    settings: Settings = {}
    strange = []
    try:
        sections = [(name, dict(values)) for name, values in msgpack.unpackb(content).items()]
    except (ValueError, TypeError, AttributeError):
        return {}, ["all"]
    for section, values in sections:
        for name, value in values.items():
            # Six digits undo the rounding to 32 bits, which may have crossed a limit.
            typed = float(f"{value:.6g}") if isinstance(value, float) else value
            try:
                _add(settings, section, str(name), typed)
            except AibonavError:
                strange.append(f"{section}.{name}")
    return settings, strange


def settings_text(settings: Settings) -> str:
    """TOML with every parameter explained; those left at their default are commented out."""
    lines = [f"version = {_VERSION}"]
    for section in SECTIONS:
        lines += ["", f"[{section}]"]
        values = settings.get(section, {})
        for name, row in parameters(section).items():
            assignment = tomli_w.dumps({name: values.get(name, row.default)}).strip()
            lines.append(f"# {row.meaning[0].upper()}{row.meaning[1:]} ({row.allowed})")
            lines += [assignment if name in values else f"#{assignment}", ""]
        lines.pop()
    return "\n".join(lines) + "\n"


def _check_version(version: object) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise AibonavError(f"version must be {_VERSION}, not {version!r}")
    if version > _VERSION:
        raise AibonavError(f"these settings have version {version}; they need a newer aibonav")


def _add(settings: Settings, section: str | None, key: str, value: object) -> None:
    name = key.lower()
    homes = [home for home in SECTIONS if name in parameters(home)]
    if not homes:
        raise unknown_name("key", key, [known for home in SECTIONS for known in parameters(home)])
    if section is None and len(homes) == 1:
        section = homes[0]
    if section is None or section not in homes:
        raise AibonavError(f"{name} belongs under " + " or ".join(f"[{home}]" for home in homes))
    values = settings.setdefault(section, {})
    if name in values:
        raise AibonavError(f"{name} is set twice")
    values[name] = parameters(section)[name].checked(value)
