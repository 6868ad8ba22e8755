"""Runs the experiments that were asked for, and gathers their sections."""

from collections.abc import Sequence

import numpy as np

from aibonav.experiments.landmarks import drawing
from aibonav.experiments.landmarks.additions import addition_sections
from aibonav.experiments.landmarks.kidnapping import kidnap_sections
from aibonav.experiments.landmarks.measures import map_fit, map_scores, path_scores
from aibonav.experiments.landmarks.paper import paper_sections
from aibonav.experiments.landmarks.study import Study
from aibonav.experiments.landmarks.sweeps import SWEEPS
from aibonav.experiments.sections import Comparison, Row, Section, chosen
from aibonav.experiments.slides import bar_slide
from aibonav.experiments.workers import Workers
from aibonav.landmarks.methods import LandmarkResult
from aibonav.native.errors import AibonavError

_EXPERIMENTS = ("track", "slam", "additions", "kidnap", *SWEEPS, "paper")
_SWEPT_SIGHTINGS = 12_000
_TIME_NOTE = "The time is the method's processor time, odometry included, over its sightings."
_NAMES = {
    "selfcal": "an EKF that calibrates its sensors as it goes",
    "mhl": "multi-hypothesis localization",
    "srl": "sensor resetting localization",
    "amcl": "adaptive Monte Carlo localization",
    "batch": "one robust fit of path and map",
}


def compare_methods(title: str, study: Study, only: Sequence[str], workers: Workers) -> Comparison:
    notes, short, sections = list(study.log.notes), study, []
    if len(study.log.sightings) > _SWEPT_SIGHTINGS:
        short = study.until(study.log.sightings[_SWEPT_SIGHTINGS, 0])
        notes.append(f"Sweeps and kidnappings use the first {_SWEPT_SIGHTINGS} sightings.")
    for name, own in workers.each(chosen(only, _EXPERIMENTS)):
        if name in ("track", "slam"):
            sections += _side_by_side(study, own, maps=name == "slam")
        elif name == "kidnap":
            sections += kidnap_sections(short, own)
        elif name == "additions":
            sections += addition_sections(short, own)
        elif name == "paper":
            sections += paper_sections(short, own)
        else:
            sections += [part for sweep in SWEEPS[name] for part in sweep.sections(short, own)]
    if not sections:
        raise AibonavError("none of the methods asked for takes part in these experiments")
    return Comparison(f"Landmark methods on {title}", title, sections, notes)


def _side_by_side(study: Study, workers: Workers, maps: bool) -> list[Section]:
    name, methods = ("slam", study.mappers) if maps else ("track", study.localizers)
    if not methods:
        return []
    results = workers.run(name, study.run, [(method, maps) for method in methods])
    rows = [_row(study, *pair, maps) for pair in zip(methods, results, strict=True)]
    measure, error = ("map RMSE", "map_rmse_cm") if maps else ("RMSE", "rmse_cm")
    titles = [f"{row['method']}\n{measure} {row[error]:.1f} cm" for row in rows]
    figure, panels = drawing.plans(study, titles)
    drawing.add_legend(figure, study.reference, maps)
    for axes, result in zip(panels, results, strict=True):
        motion = map_fit(result.landmarks, study.log.landmarks)[0] if maps else np.zeros(3)
        drawing.draw_reference(axes, study.reference)
        drawing.draw_result(axes, result, motion)
    if maps:
        title, plan = "Mapping", "Maps"
        note = "Errors after the rigid fit of each map to the true one."
    else:
        title, plan = "Localization", "Paths"
        note = "An honest method has the reference inside its 95 % ellipse 95 % of the time."
    errors = {str(row["method"]): float(row[error]) for row in rows}
    if len(errors) > 2:
        errors.pop("odometry", None)  # its bar would flatten all others
    bars = bar_slide(errors, "map RMSE (cm)" if maps else "position RMSE (cm)", study.students)
    return [
        Section(name, title, f"{note} {_TIME_NOTE} {_spelt_out(methods)}", rows, bars),
        Section(plan.lower(), plan, figure=figure),
    ]


def _spelt_out(methods: Sequence[str]) -> str:
    return " ".join(f"{name} is {_NAMES[name]}." for name in methods if name in _NAMES)


def _row(study: Study, method: str, result: LandmarkResult, maps: bool) -> Row:
    reference, true = study.reference, study.log.landmarks
    return {
        "method": method,
        **(map_scores(result, true, reference) if maps else path_scores(result, reference)),
        "refused_percent": 100 * float(np.mean(~result.used)),
        "us_per_sighting": 1e6 * result.cpu_s / len(result.used),
    }
