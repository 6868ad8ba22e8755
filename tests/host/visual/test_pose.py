import math
from functools import cache

import numpy as np
import pytest

import aibonav
from aibonav.sim.rooms.made import ROOMS, furnished
from aibonav.sim.rooms.room import Face, upright
from support import walks
from support.tours import CROSS, TILT, Tour, degrees_off, living_room, miss


@cache
def five_spots():
    return Tour(living_room()).learn(CROSS)


def misses(tour, room, count, reach=(1.8, 1.8), **parameters):
    localizer, found = aibonav.Localizer(room, **parameters), []
    for _ in range(count):
        localizer.reset()
        pose = tour.anywhere(reach)
        found.append(miss(tour.sweep(localizer, *pose)[-1], *pose))
    return np.array(found).T


def test_one_sweep_finds_the_pose_with_a_true_uncertainty():
    metres, degrees, confident, covered = misses(Tour(living_room(), 1), five_spots(), 60)
    assert np.median(metres) < 0.05 and np.percentile(metres, 90) < 0.1
    assert np.median(degrees) < 0.6 and confident.mean() > 0.93
    assert covered.mean() >= 0.9


@pytest.mark.parametrize(
    ("name", "breadth", "limit_m"),
    [("l-shaped", 1, 0.05), ("corridor", 0.5, 0.07), ("outdoors", 1, 0.15)],
)
def test_no_shape_of_room_is_assumed(name, breadth, limit_m):
    tour = Tour(ROOMS[name](5))
    room = tour.learn(CROSS * (1, breadth), frames=60)
    metres, _, confident, _ = misses(tour, room, 10, (1.8, 1.6 * breadth))
    assert np.median(metres) < limit_m and metres[confident > 0].max() < 0.4


def test_depths_are_those_of_the_walls():
    inverse_depth = five_spots()._core.spots[0]["inverse_depth"][3]
    corners = np.array([face.frame[0, :2] for face in living_room().faces])
    low, high = corners.min(axis=0), corners.max(axis=0)
    bearings = (np.arange(40) + 0.5) * math.tau / 40
    rays = np.c_[np.cos(bearings), np.sin(bearings)]
    walls = (np.where(rays > 0, high, low) / rays).min(axis=1)
    assert np.median(abs(inverse_depth * walls - 1)) < 0.08


def test_misplaced_spots_are_put_right():
    tour = Tour(living_room(), 2)
    room = tour.learn(CROSS, tour.misplaced(CROSS))
    found, shape = room.spots[:, :2] @ (1, 1j), np.c_[CROSS @ (1, 1j), np.ones(5)]
    assert abs(shape @ np.linalg.lstsq(shape, found)[0] - found).max() < 0.04
    metres, _, confident, _ = misses(tour, room, 15)
    assert np.median(metres) < 0.12 and confident.mean() > 0.9


def test_spots_that_all_face_the_same_wrong_way_give_no_sure_heading():
    tour = Tour(living_room(), 2)
    stated = tour.misplaced(CROSS)
    stated[:, 2] = math.radians(3)
    assert misses(tour, tour.learn(CROSS, stated), 15)[3].mean() >= 0.9


def test_the_uncertainty_holds_before_it_is_confident():
    tour, localizer, early = Tour(living_room(), 4), aibonav.Localizer(five_spots()), []
    for _ in range(30):
        localizer.reset()
        pose = tour.anywhere()
        doubtful = [e for e in tour.sweep(localizer, *pose) if e.position and not e.confident]
        early += [miss(estimate, *pose).is_covered for estimate in doubtful[-1:]]
    assert len(early) > 20 and np.mean(early) >= 0.9


def test_it_tracks_a_walk_notices_a_kidnapping_and_recovers():
    tour, localizer = Tour(living_room(), 3), aibonav.Localizer(five_spots())
    x, y, heading = 1.0, -0.5, 1.0
    tour.sweep(localizer, x, y, heading)
    for frame in range(200):
        pan = 1.5 * math.sin(frame / 8)
        x, y, heading = x + 0.005 * math.cos(heading), y + 0.005 * math.sin(heading), heading + 0.01
        picture = tour.picture(x, y, heading + pan)
        estimate = localizer.update(picture, pan=pan, tilt=TILT, step=(0.0055, 0, 0.011))
        assert estimate.confident and math.dist(estimate.position, (x, y)) < 0.12
    carried = tour.sweep(localizer, -1.2, 0.6, -2.0)
    assert all(miss(e, -1.2, 0.6, -2.0).metres < 0.3 for e in carried[5:] if e.confident)
    assert not all(estimate.confident for estimate in carried)
    assert carried[-1].confident and miss(carried[-1], -1.2, 0.6, -2.0).metres < 0.1


def test_staring_does_not_move_the_position():
    tour, localizer = Tour(living_room(), 4), aibonav.Localizer(five_spots())
    tour.sweep(localizer, 0.4, 0.5, 1.0)
    first, *_, last = tour.sweep(localizer, 0.4, 0.5, 1.0, np.zeros(200))
    assert last.confident and last.position == first.position and degrees_off(last, 1.0) < 1.5


def test_another_room_gives_no_confident_pose():
    for seed in (1, 2):
        assert not misses(Tour(furnished(seed)), five_spots(), 5)[2].any()


@pytest.mark.parametrize("sensor", ["strip", "transitions"])
def test_the_thesis_filter_points_home(sensor):
    tour = Tour(living_room(), 5)
    localizer = aibonav.Localizer(five_spots(), position="homing", sensor=sensor)

    def settled(x, y):
        localizer.reset()
        estimates = tour.sweep(localizer, x, y, 0.5, np.arange(150) * 0.21)[60:]
        return np.mean([e.position for e in estimates], axis=0) @ (1, 1j), estimates[-1]

    at_home, last = settled(0, 0)
    assert abs(at_home) < 0.12 and degrees_off(last, 0.5) < 6
    for x, y in [(0.8, 0.1), (-0.5, 0.6), (0.1, -0.9)]:
        assert abs(np.angle(settled(x, y)[0] / complex(x, y))) < math.radians(35)


def learned_with_warning(turns, text):
    with pytest.warns(UserWarning, match=text):
        return aibonav.learn(**turns, colour_bits=4)


def test_spots_that_coincide_give_headings_only():
    tour = Tour(living_room())
    room = learned_with_warning(tour.turns(CROSS[:3] * 0.05, frames=45), "within 15 cm")
    estimate = tour.sweep(aibonav.Localizer(room), 0, 0, 1.0)[-1]
    assert estimate.position is None and degrees_off(estimate, 1.0) < 1.5


@pytest.mark.parametrize("spots", [[0, 1], [0, 1, 3]])
def test_spots_in_a_line_are_named_and_never_confidently_wrong(spots):
    tour = Tour(living_room())
    room = learned_with_warning(tour.turns(CROSS[spots], frames=60), "in a line")
    metres, _, confident, _ = misses(tour, room, 12, (1.5, 1.2))
    assert confident.any() and metres[confident > 0].max() < 0.3


def test_surroundings_without_parallax_give_headings_only():
    turns = Tour(living_room()).turns(np.zeros((3, 2)), np.c_[CROSS[:3], np.zeros(3)], 45)
    assert not learned_with_warning(turns, "parallax").tells_position


def test_spots_too_far_apart_for_panoramas_are_located_by_corners():
    tour, spots = Tour(walks.home(1), 7), np.array([(0, 0), (1.6, 0.6), (1, -1.2), (-0.9, 0.8)])
    room = tour.learn(spots, frames=60)
    assert room._core.has_home and not five_spots()._core.has_home
    poses = walks.poses_near(tour.room, spots, 8, reach=0.8)
    found = [miss(tour.sweep(aibonav.Localizer(room), *pose)[-1], *pose) for pose in poses]
    metres, _, confident, _ = np.transpose(found)
    assert confident.mean() > 0.7 and metres[confident > 0].max() < 0.3


def test_spots_from_different_rooms_give_headings_only():
    parts = [Tour(furnished(i)).turns(CROSS[i : i + 1], frames=45) for i in range(3)]
    turns = parts[0] | {
        key: np.concatenate([part[key] for part in parts])
        for key in ("source", "headings", "positions")
    }
    assert not learned_with_warning(turns, "do not fit together").tells_position


def test_one_spot_that_is_far_from_its_stated_place_is_left_out():
    tour, stated = Tour(living_room()), np.c_[CROSS, np.zeros(5)]
    stated[2, 2] = 2.0
    room = learned_with_warning(tour.turns(CROSS, stated, 45), "spot 3 does not fit")
    metres, _, confident, _ = misses(tour, room, 10)
    assert confident.any() and metres[confident > 0].max() < 0.3


def test_bare_walls_are_refused():
    bare = np.full((40, 160, 208), 150, np.uint8)
    with pytest.raises(aibonav.AibonavError, match="blank"):
        aibonav.learn(bare, headings=np.arange(40) * 0.16)


def with_poster(room):
    pattern = np.random.default_rng(0).uniform(0.05, 0.7, (6, 8, 1)).repeat(3, axis=2)
    return room.plus([Face.of(upright((2.2, 0.5), (2.2, -0.3), 0.3, 1.5), pattern)])


def test_adaptation_takes_in_a_change_and_nothing_else():
    room = Tour(living_room()).learn()
    before = bytes(room)
    tour, localizer = Tour(living_room(), 6), aibonav.Localizer(room, adaptation_s=0.5)
    pans = 1.5 * np.sin(np.arange(400) / 9)
    tour.sweep(localizer, 0, 0, 0, pans)
    original = room._core.spots[0]["brightness"]
    assert np.mean(localizer.room._core.spots[0]["brightness"] != original) < 0.02

    tour.room = with_poster(living_room())
    estimates = tour.sweep(localizer, 0, 0, 0, pans)
    changed = (localizer.room._core.spots[0]["brightness"] != original).mean(axis=0)
    assert np.roll(changed, 4)[:10].mean() > 0.15 and changed[12:-12].mean() < 0.02
    ahead = [e.fit for e, pan in zip(estimates, pans, strict=True) if abs(pan) < 0.2]
    assert np.mean(ahead[-8:]) > np.mean(ahead[:4]) + 0.1
    assert degrees_off(estimates[-1], 0) < 1 and bytes(room) == before

    stranger = aibonav.Localizer(room, adaptation_s=0.1)
    Tour(furnished(1)).sweep(stranger, 0, 0, 0, pans[:100])
    assert bytes(stranger.room) == before
