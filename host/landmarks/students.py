"""Runs a student's own filter, a Python class named `module:Class`, as if it were one of ours.

docs/teaching.md gives the protocol. The class gets what our filters work from: odometry and
sightings with the stated calibration taken out, seen from the robot's centre.
"""

import importlib
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.inputs import note_inputs
from aibonav.landmarks.problem import Problem, term_names
from aibonav.landmarks.recording import Floats
from aibonav.native.errors import AibonavError
from aibonav.scores import wrap

_APPLIED = ("mount_x_m", "mount_y_m", "mount_deg")  # besides the calibration's terms


def is_student(method: str) -> bool:
    return ":" in method


def _parts(method: str) -> tuple[str, Path, str]:
    source, _, name = method.strip().rpartition(":")
    return (
        source,
        Path(source if source.endswith(".py") else source.replace(".", "/") + ".py"),
        name,
    )


def located(method: str) -> str:
    """Check the class, and return a name for it that also holds in a worker's own folder."""
    load_class(method)
    _, path, name = _parts(method)
    return f"{path.absolute()}:{name}" if path.is_file() else method


def load_class(method: str) -> type:
    """Return the class. Its module is a file's path, a file in this folder, or else installed."""
    source, path, name = _parts(method)
    if not source or (source.endswith(".py") and not path.is_file()):
        raise AibonavError(f"{method} must be module:Class, and there is no file {path}")
    with _blaming(method):
        module = _from_file(path) if path.is_file() else _installed(source, path)
    found = getattr(module, name, None)
    if not isinstance(found, type):
        classes = inspect.getmembers(module, inspect.isclass)
        own = ", ".join(known for known, kind in classes if kind.__module__ == module.__name__)
        raise AibonavError(f"{source} has no class {name!r}" + (f", but {own}" if own else ""))
    for needed in "move", "see":
        if not callable(getattr(found, needed, None)):
            raise AibonavError(f"{method} has no method {needed}; see docs/teaching.md")
    return found


def _from_file(path: Path) -> Any:
    """Run the file anew each time, so that a class of students may all have named it alike."""
    note_inputs(path)
    spec = importlib.util.spec_from_file_location(f"_student_{path.stem}", path.absolute())
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    if (folder := str(path.absolute().parent)) not in sys.path:
        sys.path.append(folder)  # for its own imports; last, so that it hides no library
    # Not through the loader, whose cache misses an edit made within the same second.
    exec(compile(path.read_bytes(), str(path.absolute()), "exec"), vars(module))
    return module


def _installed(source: str, path: Path) -> Any:
    try:
        return importlib.import_module(source)
    except ModuleNotFoundError as error:
        if not f"{source}.".startswith(f"{error.name}."):
            raise
        raise AibonavError(f"there is no file {path} here, and no module {source}") from None


@contextmanager
def _blaming(method: str, when: Callable[[], str] = str) -> Iterator[None]:
    """Turn the student's exception into one line with its place. Prints go to standard error."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (AibonavError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        frames = [
            own for own in traceback.extract_tb(error.__traceback__) if own.filename != __file__
        ]
        inner = [own for own in frames if own.filename != contextmanager.__code__.co_filename]
        theirs = [own for own in inner if own.filename == inner[0].filename]
        place = f" at {Path(theirs[-1].filename).name}, line {theirs[-1].lineno}" if theirs else ""
        raise AibonavError(
            f"{method} failed{place}{when()}: {type(error).__name__}: {error}"
        ) from error


def _takes(function: Callable[..., Any], name: str) -> bool:
    return name in inspect.signature(function).parameters


class StudentFilter:
    """Gives a student's class the interface of the compiled Filter."""

    def __init__(self, method: str, problem: Problem) -> None:
        self._method, self._problem, self._model = method, problem, problem.model()
        self._origin, self._time = np.append(problem.frame.origin, 0), 0.0
        kind, start = load_class(method), problem.frame.start
        options: dict[str, Any] = {"start": start and tuple((start + self._origin).tolist())}
        with _blaming(method, self._when):
            if _takes(kind, "parameters"):
                applied = dict.fromkeys([*term_names(), *_APPLIED], 0.0)
                options["parameters"] = {**problem.parameters, **applied}
            self._own = kind(dict(problem.log.landmarks), **options)
            self._steps_aside = _takes(self._own.move, "left")

    def run(
        self, steps: NDArray[np.float32], counts: NDArray[np.int64], sightings: NDArray
    ) -> tuple[Floats, NDArray[np.int8]]:
        chords = self._model.motions(steps)["mean"].astype(np.float64)
        chords[:, :2] /= np.sinc(wrap(chords[:, 2:]) / (2 * np.pi))  # back to arcs
        moves = zip(chords.tolist(), steps[:, 3].tolist(), counts.tolist(), strict=True)
        places = self._model.seen_places(sightings) @ (1, 1j)
        ids = self._problem.frame.ids[sightings["landmark"]].astype(int)
        seen = zip(ids.tolist(), np.abs(places).tolist(), np.angle(places).tolist(), strict=True)
        beliefs, taken = np.full((len(steps), 12), np.nan), []
        with _blaming(self._method, self._when):
            for belief, ((forward, left, turn), seconds, count) in zip(beliefs, moves, strict=True):
                self._time += seconds
                if seconds:
                    self._own.move(
                        forward, turn, seconds, **({"left": left} if self._steps_aside else {})
                    )
                for _ in range(count):
                    answer = self._own.see(*next(seen))
                    taken.append(answer is None or bool(answer))
                belief[:3] = self._numbers("pose", self._own.pose, 3)
                if (covariance := getattr(self._own, "covariance", None)) is not None:
                    belief[3:] = self._numbers("covariance", covariance, 9)
        beliefs[:, :3] -= self._origin
        beliefs[:, 2] = wrap(beliefs[:, 2])
        return beliefs, np.array(taken, np.int8)

    def particles(self) -> Floats:
        with _blaming(self._method, self._when):
            if (particles := getattr(self._own, "particles", None)) is None:
                return np.empty((0, 4))
            poses = self._numbers("particles", particles, 3 * len(particles)).reshape(-1, 3)
            weights = getattr(self._own, "weights", np.ones(len(poses)))
            return np.column_stack(
                [poses - self._origin, self._numbers("weights", weights, len(poses))]
            )

    def hypotheses(self) -> Floats:
        return np.empty((0, 13))

    def grid(self) -> None:
        return None

    def terms(self) -> Floats:
        return np.array([self._problem.parameters[name] for name in term_names()], np.float64)

    def noise(self) -> Floats:
        return np.ones(4)

    def landmarks(self) -> tuple[Floats, Floats]:
        return np.empty((0, 2)), np.empty((0, 2, 2))

    def _when(self) -> str:
        hint = (
            ""
            if self._problem.frame.start or self._time > 1
            else " (its start was None; give --start)"
        )
        return f", {self._time:.2f} s into the log{hint}"

    def _numbers(self, name: str, value: Any, count: int) -> Floats:
        if callable(value):
            raise AibonavError(f"{self._method}: {name} must be an attribute or a @property")
        numbers = np.asarray(value, np.float64).ravel()
        if len(numbers) != count or not np.abs(numbers).max(initial=0) < 1e30:
            raise AibonavError(
                f"{self._method}: {name} must be {count} finite numbers, "
                f"but is {np.array2string(numbers, precision=3, threshold=9)}{self._when()}"
            )
        return numbers
