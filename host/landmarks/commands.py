"""What `track`, `slam` and `compare` do with a landmark log."""

from typing import Any

from aibonav.ranging.commands import Outcome


def track(*arguments: Any, **options: Any) -> Outcome:
    raise NotImplementedError


slam = compare = track
