"""Says in plain words how a run went, why it went wrong, and what to try."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import Log
from aibonav.formats.logs.records import printable
from aibonav.formats.logs.wording import clock, counted
from aibonav.reports.run.diagnosis import Failure

FRAME_BUDGET_US = 20_000
_FAILURES_TOLD = 8
_QUOTES = 3

# For each outcome that is a failure: what happened, and what to try.
_OUTCOMES = {
    "lifted": (
        "it was lifted off the floor",
        'If nobody touched it, the switches in its paws seldom close: set paws = "rare".',
    ),
    "fallen": ("it fell over", "Clear the floor of edges and cables, or let it walk more slowly."),
    "jammed": (
        "a joint did not move when it was told to",
        "Free its legs and head; a deep carpet can hold a paw.",
    ),
    "drop": (
        "its range sensors found no floor where it had to step",
        "Keep it from stairs and table edges. A black or shiny floor can look the same to it.",
    ),
    "blocked": ("it found no way round an obstacle", "Clear the floor between it and its goal."),
    "lost": (
        "what it saw did not match the map",
        "Put it nearer home. If the furniture or the light has changed, let it learn again.",
    ),
    "blind": (
        "the camera gave no frames, or only blank ones",
        "Uncover the lens, switch on more light, and calibrate again.",
    ),
    "unlearned": (
        "it lacked the map or the place that this needs",
        "Let it learn or load a room first. Walking needs several spots; a place must be taught.",
    ),
    "stick-failed": (
        "the memory stick could not be read or written",
        "Check the stick's lock switch and free space. Only a room that was saved can be loaded.",
    ),
    "uncalibrated": (
        "its body differs from the model by more than it can correct",
        "Check the part that it names. Calibrate it on level floor, half a metre from anything.",
    ),
    "battery-low": ("the battery was nearly empty", "Charge it."),
}


@dataclass(frozen=True)
class Finding:
    what: str
    evidence: list[str] = field(default_factory=list)
    advice: str = ""


@dataclass(frozen=True)
class Account:
    summary: str
    findings: list[Finding]


def tell(log: Log) -> Account:
    episodes, events = timeline.episodes(log), timeline.events(log)
    failures = [episode for episode in episodes if episode.failed]
    # The first failure is often the cause of the rest, and the last are what the owner just saw.
    told = failures[:1] + failures[1:][1 - _FAILURES_TOLD :]
    findings = [_failure(log, episode, episodes, events) for episode in told]
    if untold := len(failures) - len(told):
        findings.insert(1, Finding(f"It failed {counted(untold, 'more time')} in between."))
    findings += [
        *_ending(log, episodes),
        *_warnings(events, told),
        *_slow_frames(log),
        *_slow_stick(log),
    ]
    return Account(_summary(log, episodes, len(failures)), findings)


def _summary(log: Log, episodes: list[timeline.Episode], failures: int) -> str:
    if not any(map(log.count, log.records)):
        return "The log holds no records."
    sentences = [f"The log covers {clock(log.duration_s)} (minutes:seconds) from boot."]
    done = Counter(episode.behaviour for episode in episodes if episode.outcome == "done")
    if done:
        names = [
            name if count == 1 else f"{name} ({count} times)"
            for name, count in done.most_common(20)
        ]
        sentences.append(f"The robot completed {', '.join(names)}.")
    if stopped := sum(episode.outcome == "stopped" for episode in episodes):
        sentences.append(f"It was told to stop {counted(stopped, 'time')}.")
    if not episodes:
        sentences.append("No behaviour was started.")
    else:
        sentences.append(
            f"{counted(failures, 'behaviour')} failed." if failures else "No behaviour failed."
        )
    # A robot that shuts down first lies down, and then no longer knows where it is.
    if episodes and (last := episodes[-1].estimate):
        sentences.append(
            f"When {episodes[-1].behaviour} ended, it believed: {timeline.where(last)}."
        )
    elif log.count("pose"):
        last = {name: column[-1] for name, column in log["pose"].items()}
        sentences.append(f"Its last estimate: {timeline.where(last)}.")
    return " ".join(sentences)


def _failure(
    log: Log,
    episode: timeline.Episode,
    episodes: list[timeline.Episode],
    events: list[timeline.Moment],
) -> Finding:
    failure = Failure(log, episode, episodes, events)
    general = _OUTCOMES.get(episode.outcome, (f"its outcome was {episode.outcome}", ""))
    cause, advice = failure.diagnosis() or general
    seconds = episode.to_s - episode.from_s
    when = f"after {seconds:.0f} s" if seconds >= 1 else "at once"
    quotes = _quotes(episode, events)
    evidence = [
        *(f"At {clock(event.time_s)} it noted: {event.words}." for event in quotes),
        *_confidence(log, episode),
        *(_camera(failure) if episode.outcome in ("lost", "blind") else []),
        *_distance_to_goal(log, episode),
    ]
    what = f"At {clock(episode.to_s)}, {episode.behaviour} failed {when}: {cause}."
    return Finding(what, evidence, advice)


def _quotes(episode: timeline.Episode, events: list[timeline.Moment]) -> list[timeline.Moment]:
    during = [event for event in events if episode.from_s <= event.time_s <= episode.to_s]
    return ([event for event in during if event.severity > timeline.NOTE] or during)[-_QUOTES:]


def _confidence(log: Log, episode: timeline.Episode) -> Iterator[str]:
    pose = log["pose"]
    before = (pose["time_s"] <= episode.to_s) & (pose["spots"] > 0)
    during = before & (pose["time_s"] >= episode.from_s)
    if not during.any():
        return
    share = pose["confident"][during].mean()
    confident_at = pose["time_s"][before & (pose["confident"] > 0)]
    if not len(confident_at):
        yield "It had never been confident in this run, so the map may be of another room or light."
    elif share == 0:
        yield f"It had not been confident since {clock(confident_at[-1])}."
    elif share < 0.995:
        yield f"It was confident {share:.0%} of that time, and last at {clock(confident_at[-1])}."
    else:
        yield "It was confident throughout."


def _camera(failure: Failure) -> Iterator[str]:
    if (blank := failure.blank_percent or 0) >= 20:
        yield f"{blank:.0f}% of its last frames were blank: a covered lens, night or a bare wall."
    if failure.has_other_light:
        yield f"The picture had {failure.light_ratio:.0%} of the brightness in which it learned."
    elif failure.light_ratio is not None:
        yield "The picture was about as bright as when it learned."


def _distance_to_goal(log: Log, episode: timeline.Episode) -> Iterator[str]:
    estimate, goals = episode.estimate, log["goal"]
    if not estimate or not estimate["confident"] or not episode.behaviour.startswith("go-"):
        return
    earlier = np.flatnonzero(goals["time_s"] <= episode.to_s)
    goal = (goals["x_m"][earlier[-1]], goals["y_m"][earlier[-1]]) if len(earlier) else (0, 0)
    distance = math.dist(goal, (estimate["x_m"], estimate["y_m"]))
    yield f"It placed itself {distance:.2f} m from its goal: {timeline.where(estimate)}."


def _ending(log: Log, episodes: list[timeline.Episode]) -> Iterator[Finding]:
    if log.count("end"):
        return
    evidence = []
    if episodes and episodes[-1].outcome == timeline.UNFINISHED:
        evidence.append(f"It was in the middle of {episodes[-1].behaviour}.")
    if log.count("battery"):
        evidence.append(f"The battery was at {log['battery']['percent'][-1]:.0f} %.")
    dumps = [log.path.with_suffix(suffix) for suffix in (".emon.txt", ".emn", ".EMN")]
    if dump := next(filter(Path.is_file, dumps), None):
        advice = f"It crashed: run `aibonav log crash` on {printable(dump.name)}, beside the log."
    else:
        advice = (
            "That is normal for a log pulled while the robot runs. Otherwise it lost power or "
            "crashed: if it played a tune, run `aibonav log crash` on the stick's EMON.LOG."
        )
    yield Finding(f"The log ends at {clock(log.duration_s)} without a shutdown.", evidence, advice)


def _warnings(events: list[timeline.Moment], told: list[timeline.Episode]) -> Iterator[Finding]:
    """The robot's warnings, a finding for each name, but for those that a failure has quoted."""
    by_name: dict[str, list[timeline.Moment]] = {}
    quoted = {event for episode in told for event in _quotes(episode, events)}
    for event in events:
        if event.severity > timeline.NOTE and event not in quoted:
            by_name.setdefault(event.name, []).append(event)
    for first, *later in list(by_name.values())[:_FAILURES_TOLD]:
        again = [
            f"It did so {counted(len(later), 'more time')}, last at {clock(last.time_s)}."
            for last in later[-1:]
        ]
        yield Finding(f"At {clock(first.time_s)} it warned: {first.words}.", again)


def _slow_frames(log: Log) -> Iterator[Finding]:
    timing = log["timing"]
    if slow := (timing["worst_us"] > FRAME_BUDGET_US).sum():
        worst = timing["worst_us"].argmax()
        worst_ms, time_s = timing["worst_us"][worst] / 1000, timing["time_s"][worst]
        yield Finding(
            f"Frames took over {FRAME_BUDGET_US // 1000} ms in {counted(slow, 'second')}.",
            [f"The worst took {worst_ms:.1f} ms, at {clock(time_s)}."],
        )
    skipped, frames = timing["skipped"].sum(), timing["frames"].sum()
    if skipped > 0.01 * frames:
        yield Finding(f"It missed {skipped:,.0f} of the camera's {skipped + frames:,.0f} frames.")


def _slow_stick(log: Log) -> Iterator[Finding]:
    if not log.count("drops"):
        return
    totals = {name: column[-1] for name, column in log["drops"].items()}
    kinds = [kind for kind in ("input", "estimate", "event") if totals[kind + "s"]]
    if kinds:
        dropped = ", ".join(counted(totals[kind + "s"], kind) for kind in kinds)
        yield Finding(
            f"The stick was too slow for the log, first at {clock(log['drops']['time_s'][0])}.",
            [f"The robot dropped {dropped}."],
            "Use the default log_level, or another stick.",
        )
    if totals["unwritten_bytes"]:
        yield Finding(
            f"The stick refused {counted(totals['unwritten_bytes'], 'byte')} of the log.",
            advice="It may be full or failing.",
        )
