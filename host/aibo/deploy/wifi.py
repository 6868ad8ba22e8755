"""Wi-Fi settings: our TOML in, Sony's WLANCONF.TXT out."""

import ipaddress
import re
from pathlib import Path
from typing import Any

from aibonav.formats.text import read_toml
from aibonav.native.base.parameters import unknown_name
from aibonav.native.errors import AibonavError

WIFI_FILE = "OPEN-R/SYSTEM/CONF/WLANCONF.TXT"
# Sony's APMODE for each (Installation Guide, chapter 3). What a PC calls ad hoc, IBSS, shares 1
# with infrastructure; 0 is an older mode that today's PCs lack.
_MODES = {"infrastructure": 1, "ad-hoc": 1, "ad-hoc-demo": 0, "auto": 2}
# Sony does not say how its reader takes spaces and #, so they are refused.
_PLAIN = r"[!-\"$-~]"
# Each key's default, its pattern, and the pattern in words.
_KEYS = {
    "essid": ("", rf"{_PLAIN}{{1,32}}", "1 to 32 ASCII characters, without spaces or #"),
    "wep_key": (
        "",
        rf"|0x[0-9a-fA-F]{{10}}|0x[0-9a-fA-F]{{26}}|{_PLAIN}{{5}}|{_PLAIN}{{13}}",
        "5 or 13 characters, or 0x and 10 or 26 hexadecimal digits (an Aibo knows no WPA)",
    ),
    "hostname": (
        "AIBO",
        r"(?=.*[A-Za-z])[A-Za-z0-9]{1,8}",
        "1 to 8 letters and digits, with a letter",
    ),
    "mode": ("infrastructure", f"(?ai:{'|'.join(_MODES)})", "one of " + ", ".join(_MODES)),
    "channel": ("3", r"[1-9]|1[01]", "from 1 to 11"),
    "address": ("dhcp", r"(?ai:dhcp)|[0-9.]+/[0-9.]+", "dhcp, or such as 192.168.1.50/24"),
    "gateway": ("", r"[0-9.]*", "such as 192.168.1.1"),
}


def read_wifi(path: Path) -> bytes:
    document = read_toml(path)
    try:
        settings = _sony_settings(_checked(document))
    except (AibonavError, ValueError) as error:
        raise AibonavError(f"{path}: {error}") from None
    return "".join(f"{key}={value}\n" for key, value in settings.items()).encode("ascii")


def _checked(document: dict[str, Any]) -> dict[str, str]:
    given = {key.lower(): value for key, value in document.items()}
    if list(given) == ["wifi"] and isinstance(given["wifi"], dict):
        return _checked(given["wifi"])
    for key in given.keys() - _KEYS.keys():
        raise unknown_name("key", key, _KEYS)
    values = {}
    for key, (default, pattern, allowed) in _KEYS.items():
        value = given.get(key, default)
        # A bare 0x... is a number to TOML, and its digits would be lost.
        if not isinstance(value, str) and key != "channel":
            raise AibonavError(f"{key} must be in quotes")
        if not re.fullmatch(pattern, str(value)):
            raise AibonavError(f"{key} must be {allowed}")
        values[key] = str(value)
    return values


def _sony_settings(values: dict[str, str]) -> dict[str, object]:
    settings: dict[str, object] = {
        "HOSTNAME": values["hostname"],
        "ESSID": values["essid"],
        "WEPENABLE": int(bool(values["wep_key"])),
        **({"WEPKEY": values["wep_key"]} if values["wep_key"] else {}),
        "APMODE": _MODES[values["mode"].lower()],
        "CHANNEL": values["channel"],
    }
    if values["address"].lower() == "dhcp":
        if values["gateway"]:
            raise AibonavError("a gateway needs a fixed address")
        return settings | {"USE_DHCP": 1}
    own = ipaddress.IPv4Interface(values["address"])
    gateway = ipaddress.IPv4Address(values["gateway"] or own.ip)  # Sony's way to say "none"
    if gateway not in own.network:
        raise AibonavError(f"the gateway {gateway} is not in {own.network}")
    fixed = {"ETHER_IP": own.ip, "ETHER_NETMASK": own.netmask, "IP_GATEWAY": gateway}
    return settings | fixed | {"USE_DHCP": 0}
