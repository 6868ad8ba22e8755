"""Writes docs/parameters.md from the tables that the C code compiles.

python tests/docs/parameter_page.py > docs/parameters.md
"""

import re

from aibonav.native.base.parameters import read_table

INTRODUCTION = """\
# Settings and parameters

<!-- Generated: python tests/docs/parameter_page.py > docs/parameters.md -->

A section in brackets is one of the robot's settings file, for `push` and `deploy`; `demo --set`
takes the same names. An unknown name or a value out of range is refused.

```toml
[robot]
log_level = "observations"

[walk]
walk_lift_m = 0.02
```
"""
TABLES = {
    "[robot]": ("robot/model/settings.def", ""),
    "[walk]": ("robot/model/walk.def", "`calibrate odometry` fits the `odometry_` ones."),
    "[compass]": (
        "native/parameters/compass.def",
        "Also `--set` of `learn`, `locate`, `show` and `log replay`, keywords of `learn` and\n"
        "`Localizer`, and the fields of `AnCompassParameters`.",
    ),
    "[field]": (
        "native/beacons/field.def",
        "Beacons 2 to 8 have the keys of beacon 1.",
    ),
    "Landmark filters": (
        "native/landmarks/model/parameters.def",
        "`--set` of `track`, `slam` and `compare` on a landmark log. The first 13 are the\n"
        "calibration. A data set's reader may supply other defaults.",
    ),
    "Range localizers": (
        "native/ranging/model/parameters.def",
        "`--set` of `track`, `slam` and `compare` on a laser log.",
    ),
}


def table_row(row):
    is_number = not row.choices
    default = f"{row.default:.10g}" if is_number else row.default
    allowed = f"{row.low:.10g} to {row.high:.10g}" if is_number else ", ".join(row.choices)
    return f"| `{row.name}` | {default} | {allowed} | {row.meaning[0].upper()}{row.meaning[1:]} |"


def page():
    lines = [INTRODUCTION]
    for title, (path, remark) in TABLES.items():
        lines += [f"## {title}", "", *([remark, ""] if remark else [])]
        lines += ["| Name | Default | Range | Meaning |", "|---|---|---|---|"]
        rows = [row for row in read_table(path).rows if not re.match("beacon[2-8]", row.name)]
        lines += [*map(table_row, rows), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    print(page(), end="")
