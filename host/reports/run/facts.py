"""A log's key figures, as `log info` and the report list them."""

from typing import Any

import numpy as np

from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import Log
from aibonav.formats.logs.wording import clock

_LEVELS = {"default": ", of estimates only", "full": ", with observations for replay"}


def figures(log: Log) -> dict[str, Any]:
    """Return plain values; those of which the log says nothing are None."""
    pose, timing, battery = log["pose"], log["timing"], log["battery"]["percent"]
    mapped, frames = pose["spots"] > 0, int(timing["frames"].sum())
    is_timed = frames > 0 and timing["worst_us"].any()
    return {
        "bytes": log.size,
        "level": log.level,
        "duration_s": log.duration_s,
        "closed": bool(log.count("end")),
        "damaged_bytes": sum(gap.size for gap in log.gaps),
        "walked_m": float(np.hypot(np.diff(pose["odom_x_m"]), np.diff(pose["odom_y_m"])).sum()),
        "confident_share": float(pose["confident"][mapped].mean()) if mapped.any() else None,
        "frames": frames,
        "skipped_frames": int(timing["skipped"].sum()),
        "mean_frame_ms": float(timing["mean_us"] @ timing["frames"]) / frames / 1000
        if is_timed
        else None,
        "worst_frame_ms": float(timing["worst_us"].max()) / 1000 if is_timed else None,
        "battery_percent": [int(battery[0]), int(battery[-1])] if len(battery) else None,
        "body": timeline.body(log) or None,
        "records": {kind: log.count(kind) for kind in log.records if log.count(kind)},
        "behaviours": [
            {
                "name": each.behaviour,
                "from_s": each.from_s,
                "to_s": each.to_s,
                "outcome": each.outcome,
            }
            for each in timeline.episodes(log)
        ],
    }


def lines(log: Log) -> dict[str, str]:
    """Return the figures in words, by their labels."""
    known = figures(log)
    found = {
        "duration": clock(known["duration_s"]),
        "size": f"{known['bytes']:,} bytes" + _LEVELS.get(known["level"], ""),
        "walked": f"{known['walked_m']:.1f} m by odometry",
        "frames": f"{known['frames']:,} seen, {known['skipped_frames']:,} missed",
    }
    if known["worst_frame_ms"] is not None:
        found["frame time"] = (
            f"mean {known['mean_frame_ms']:.1f} ms, worst {known['worst_frame_ms']:.1f} ms"
        )
    if known["confident_share"] is not None:
        found["confident"] = f"{known['confident_share']:.0%} of the time with a map"
    if known["battery_percent"]:
        found["battery"] = "from {} % to {} %".format(*known["battery_percent"])
    if known["body"]:
        found["body"] = timeline.body_words(known["body"])
    found["records"] = (
        ", ".join(f"{count:,} {kind}" for kind, count in known["records"].items()) or "none"
    )
    return found
