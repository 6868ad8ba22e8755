"""The defaults on MRCLAM, against the errors in cm that they must stay under."""

import numpy as np
import pytest

from aibonav.experiments.landmarks.kidnapping import recoveries
from aibonav.experiments.landmarks.measures import map_fit, path_scores
from aibonav.landmarks.methods import map_landmarks
from aibonav.landmarks.readers import read_landmark_log
from support.mrclam import studies
from support.places import real_data


@pytest.fixture
def robots():
    return studies(real_data("mrclam/MRCLAM_Dataset6"))


@pytest.mark.parametrize(("method", "bound"), [("selfcal", 11.5), ("smoother", 7)])
def test_paths_on_set_6(robots, method, bound):
    scores = [path_scores(study.run(method), study.reference) for study in robots]
    assert np.mean([own["rmse_cm"] for own in scores]) < bound
    assert min(own["in_95_ellipse_percent"] for own in scores) > 90


def test_maps_on_set_6(robots):
    maps = [map_landmarks(study.log).landmarks for study in robots]
    assert np.mean([map_fit(made, robots[0].log.landmarks)[1] for made in maps]) < 5


@pytest.mark.parametrize("robot", range(1, 6))
def test_maps_on_set_9(robot):
    log = read_landmark_log(real_data("mrclam/MRCLAM_Dataset9"), robot)
    assert map_fit(map_landmarks(log).landmarks, log.landmarks)[1] < 15


def test_recovery_on_set_6(robots):
    delays = np.concatenate([recoveries(study, "selfcal", 1) for study in robots])
    assert len(delays) > 20 and np.median(delays) < 3 and np.isfinite(delays).all()
