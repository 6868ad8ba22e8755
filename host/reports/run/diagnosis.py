"""Tells apart the causes that share an outcome, so that the advice fits the one in the log."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aibonav.formats.logs.reader import Log
from aibonav.formats.logs.timeline import Episode, Moment
from aibonav.reports.run import scene

_LAST_SECONDS = 5.0
_NOTABLE_LIGHT = 1.6  # the ratio from which a change of brightness is told
_MOSTLY_BLANK_PERCENT = 60
_ROOM_SPOTS = 16  # AN_MAX_SPOTS; a larger count is of a home's keyframes
# By the code in the event `no_position`, which is an AnParallax of native/map/map.h.
_NO_PARALLAX = {
    1: "Only home could be learned. Give it a metre of clear floor to two sides.",
    2: "The spots fell on one place. Check that its paws grip, and raise spot_distance_m.",
    3: "The spots lay on one line. Give it clear floor to two sides of home.",
    4: "Everything in view is too far away. Raise spot_distance_m, or learn nearer to things.",
    5: "The spots saw too little alike. Learn further from bare walls, or lower spot_distance_m.",
}


class Diagnosis(NamedTuple):
    cause: str
    advice: str


@dataclass(frozen=True)
class Failure:
    """A failed episode, with what the log knows about it."""

    log: Log
    episode: Episode
    episodes: list[Episode]
    events: list[Moment]

    def event(self, name: str) -> Moment | None:
        """Return the last event of this name during the episode."""
        start, end = self.episode.from_s, self.episode.to_s
        found = [each for each in self.events if each.name == name and start <= each.time_s <= end]
        return found[-1] if found else None

    def latest_of(self, *names: str) -> str | None:
        """Return which of these events came last, up to the episode's end."""
        earlier = (each for each in reversed(self.events) if each.time_s <= self.episode.to_s)
        return next((each.name for each in earlier if each.name in names), None)

    @cached_property
    def blank_percent(self) -> float | None:
        """Of its last frames; None if the log has none."""
        last = scene.within(self.log, self.episode, _LAST_SECONDS)
        return float(scene.blank_percent(self.log)[last].mean()) if last.any() else None

    @cached_property
    def light_ratio(self) -> float | None:
        """Its last frames' brightness against the latest learning, if that was in this run."""
        learnings = [
            scene.within(self.log, each)
            for each in self.episodes
            if each.behaviour.startswith("learn-")
            and each.outcome == "done"
            and each.to_s <= self.episode.from_s
        ]
        last = scene.within(self.log, self.episode, _LAST_SECONDS)
        if not (learnings and learnings[-1].any() and last.any()):
            return None
        brightness = scene.brightness_percent(self.log)
        return float(np.median(brightness[last]) / np.median(brightness[learnings[-1]]))

    @property
    def has_other_light(self) -> bool:
        ratio = self.light_ratio
        return ratio is not None and not 1 / _NOTABLE_LIGHT < ratio < _NOTABLE_LIGHT

    def diagnosis(self) -> Diagnosis | None:
        """Return None where the log tells no more than the outcome does."""
        finder = _FINDERS.get(self.episode.outcome)
        return finder(self) if finder else None


def _lost(failure: Failure) -> Diagnosis | None:
    behaviour, estimate = failure.episode.behaviour, failure.episode.estimate
    if failure.event("symmetric"):
        return Diagnosis(
            "the room looks the same in two directions",
            "Put something large and patterned on one wall, and let it learn again.",
        )
    if behaviour == "beacons":
        return Diagnosis(
            "it did not find itself among the beacons",
            "Check that the beacons' colours and places are those in the [field] settings.",
        )
    if failure.event("no_ball"):
        return Diagnosis("it lost sight of the ball", "Hold the ball lower and nearer to it.")
    if (failure.blank_percent or 0) >= _MOSTLY_BLANK_PERCENT:
        return Diagnosis(
            "it saw too little to tell where it was",
            "Switch on more light, wipe the lens, or put it further from bare walls.",
        )
    if failure.has_other_light:
        return Diagnosis(
            "what it saw did not match the map, and the light had changed",
            "Restore the light in which it learned, or let it learn again in this light.",
        )
    if behaviour.startswith("learn-"):
        return Diagnosis(
            "it did not recognize the room that it had just learned",
            "Let it learn where it sees more furniture, and keep people out of its view meanwhile.",
        )
    if estimate and estimate["confident"]:
        return Diagnosis(
            "it knew where it was, but each approach ended off the goal",
            "Check that its paws grip, and let it calibrate on this floor.",
        )
    if estimate and estimate["spots"] > _ROOM_SPOTS:
        return Diagnosis(
            "what it saw did not match the map of its home",
            "Put it on a way that it was shown. If that part is new or has changed, show it again.",
        )
    if failure.event("better_view"):
        return Diagnosis(
            "it searched, but no view matched the map",
            "Put it within 3 m of home, and check that the setting `room` names this room. "
            "If the furniture has moved, let it learn again.",
        )
    return None


def _blind(failure: Failure) -> Diagnosis | None:
    timing, episode = failure.log["timing"], failure.episode
    if len(timing["time_s"]) and not (abs(timing["time_s"] - episode.to_s) <= 1).any():
        return Diagnosis(
            "the camera stopped sending frames",
            "Switch it off and on. If that recurs, the cable in its neck may be broken.",
        )
    if failure.event("unmeasured"):
        return Diagnosis(
            "it saw too little to measure its own body by",
            "Uncover the lens, and let it face a lit and furnished part of the room.",
        )
    return None


def _unlearned(failure: Failure) -> Diagnosis | None:
    behaviour, estimate = failure.episode.behaviour, failure.episode.estimate
    if event := failure.event("no_position"):
        code = re.search(r"code (\d)\b", event.words)
        advice = _NO_PARALLAX.get(int(code[1]) if code else 0, _NO_PARALLAX[5])
        if failure.event("spot_skipped") or failure.event("cramped"):
            advice = "It could not reach its spots. Give it a metre of clear floor to two sides."
        return Diagnosis("the spots gave headings but no positions", advice)
    if failure.event("no_map"):
        return Diagnosis(
            "the walk was too short or too bare for a map", "Show it more of the home."
        )
    if failure.latest_of("room_unfit", "room_loaded") == "room_unfit":
        return Diagnosis(
            "the stored room does not serve the sensor that the settings name",
            "Set `sensor` back, or let it learn again.",
        )
    if behaviour == "load":
        return Diagnosis(
            "the stick holds no such room", "Check the setting `room`, or let it learn."
        )
    if not estimate or behaviour.startswith("learn-"):
        return None
    if estimate["spots"] == 0:
        return Diagnosis("it had no room", "Let it learn one, or load one from the stick.")
    if estimate["spots"] == 1 and behaviour in ("go-home", "go-to-place", "teach-place"):
        return Diagnosis("one spot gives headings but no positions", "Run learn-room.")
    if behaviour == "go-to-place":
        return Diagnosis(
            "that place had not been taught", "Run teach-place there, or check the setting `place`."
        )
    return None


def _blocked(failure: Failure) -> Diagnosis | None:
    if not failure.event("bump"):
        return None
    return Diagnosis(
        "it kept walking into something that its sensors miss",
        "Clear low things, thin legs and the edges of rugs from its way.",
    )


def _stick_failed(failure: Failure) -> Diagnosis | None:
    if failure.episode.behaviour == "load" and failure.latest_of("damaged"):
        return Diagnosis("the room on the stick is damaged", "Push a copy, or let it learn again.")
    if failure.episode.behaviour == "save-frames":
        return Diagnosis(
            "the log had no room for the frames", "Raise log_limit_kb and log_space_mb."
        )
    return None


_FINDERS = {
    "lost": _lost,
    "blind": _blind,
    "unlearned": _unlearned,
    "blocked": _blocked,
    "stick-failed": _stick_failed,
}
