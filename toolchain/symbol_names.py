"""Undoes gcc's mangling of C++ names, as far as a reader needs."""

import re


def readable_name(symbol: str) -> str:
    """Return a C++ method as Class::method, without its types; any other symbol as it is."""
    if not symbol.startswith("_ZN"):
        return symbol
    rest, parts = symbol[3:].removeprefix("K"), []
    while match := re.match(r"[1-9][0-9]?", rest):
        end = match.end() + int(match[0])
        parts.append(rest[match.end() : end])
        rest = rest[end:]
    return "::".join(parts) if parts and rest.startswith("E") else symbol
