import math

import numpy as np
import pytest

import aibonav
from aibonav.sim.rooms.made import furnished
from support.tours import PANS, TILT, Tour, degrees_off, living_room, one_spot

HEADINGS = np.radians([3.0, 77, 141, 179.6, 180.4, 262, 359.5])


def single_frame_errors(tour, localizer, alter=lambda picture: picture):
    errors = []
    for heading in np.radians(np.arange(1, 360, 9)):
        localizer.reset()
        picture = alter(tour.picture(0, 0, heading, noise=0))
        errors.append(degrees_off(localizer.update(picture, pan=0, tilt=TILT), heading))
    return np.array(errors)


@pytest.mark.parametrize("light", [1, 1 / 8, 2, (0.8, 0.55, 0.3)])
def test_one_frame_tells_the_heading_in_any_light(light):
    tour = Tour(living_room(), 1, light=light)
    errors = single_frame_errors(tour, aibonav.Localizer(one_spot()))
    assert np.median(errors) < 0.45 and np.mean(errors > 10) <= 0.025


def test_a_passer_by_does_not_mislead_it():
    tour = Tour(living_room(), 2)

    def blocked(picture):
        left = tour.rng.integers(0, 146)
        for band in np.array_split(picture[:, left : left + 62], 3):
            band[:] = tour.rng.integers(40, 170, 3)
        return picture

    errors = single_frame_errors(tour, aibonav.Localizer(one_spot()), blocked)
    assert np.median(errors) < 0.6 and np.mean(errors > 10) <= 0.1


@pytest.mark.parametrize("sensor", ["transitions", "colours"])
def test_the_thesis_sensors_work_in_unchanged_light_and_fail_in_dim(sensor):
    localizer = aibonav.Localizer(Tour(living_room()).learn(sensor=sensor), sensor=sensor)
    assert np.median(single_frame_errors(Tour(living_room(), 1), localizer)) < 1
    assert np.median(single_frame_errors(Tour(living_room(), 1, light=1 / 8), localizer)) > 10


def test_a_sweep_averages_the_heads_noise_and_says_how_sure_it_is():
    tour, localizer, scaled = Tour(living_room(), 3), aibonav.Localizer(one_spot()), []
    for heading in np.tile(HEADINGS, 4):
        localizer.reset()
        first, *_, last = tour.sweep(localizer, 0, 0, heading)
        assert last.confident and last.position is None and last.spread < first.spread
        scaled.append(degrees_off(last, heading) / math.degrees(last.spread))
        assert localizer.belief.sum() == pytest.approx(1, abs=1e-3)
        assert abs(math.remainder(localizer.belief.argmax() - math.degrees(heading), 360)) < 2.5
    assert 0.5 < np.sqrt(np.mean(np.square(scaled))) < 1.4


def test_it_is_never_confident_in_another_room():
    localizer = aibonav.Localizer(one_spot())
    for seed, heading in enumerate(HEADINGS[:3], 1):
        localizer.reset()
        estimates = Tour(furnished(seed)).sweep(localizer, 0, 0, heading)
        assert not any(estimate.confident for estimate in estimates)


@pytest.mark.parametrize("level", [0, 3, 128, 255])
@pytest.mark.parametrize("noise", [0, 5])
def test_a_blank_picture_is_not_confident(level, noise):
    rng, localizer = np.random.default_rng(0), aibonav.Localizer(one_spot())
    for pan in PANS:
        picture = rng.normal(level, noise, (160, 208, 3)).clip(0, 255).astype(np.uint8)
        assert not localizer.update(picture, pan=pan, tilt=TILT).confident


def test_odometry_carries_the_heading_through_the_dark_until_it_is_forgotten():
    tour, localizer = Tour(living_room(), 4), aibonav.Localizer(one_spot())
    seen = tour.sweep(localizer, 0, 0, 3.0)[-1]
    dark = np.zeros((160, 208), np.uint8)
    for _ in range(3):
        turned = localizer.update(dark, step=(0, 0, 0.1))
    assert degrees_off(turned, 3.3) < 1 and turned.spread > seen.spread
    assert not localizer.update(dark, pan=0, seconds=3).confident
    assert np.median(localizer.belief) * 360 == pytest.approx(0.5, abs=0.03)  # one half-life


def test_it_follows_odometry_that_falls_short_and_recovers_from_being_turned():
    tour, localizer, heading = Tour(living_room(), 5), aibonav.Localizer(one_spot()), 0.0
    for _ in range(150):
        heading += 0.04
        estimate = localizer.update(tour.picture(0, 0, heading), tilt=TILT, step=(0, 0, 0.044))
    assert estimate.confident and degrees_off(estimate, heading) < 2.5
    estimate = tour.sweep(localizer, 0, 0, heading + 2, PANS[:4])[-1]
    assert estimate.confident and degrees_off(estimate, heading + 2) < 3


def test_a_free_camera_needs_neither_pan_nor_tilt():
    tour, localizer = Tour(living_room(), 6), aibonav.Localizer(one_spot())
    errors = [
        degrees_off(localizer.update(tour.picture(0, 0, heading, 0, tilt=0.15)), heading)
        for heading in np.radians(np.arange(0, 360, 10))
    ]
    assert np.median(errors) < 1 and np.mean(np.array(errors) > 10) <= 0.1


@pytest.mark.parametrize(("step_deg", "least_sure"), [(3, 0.85), (8, 0.85), (20, 0.5)])
def test_the_turn_of_a_free_camera_is_not_taken_for_parallax(step_deg, least_sure):
    """The last is 600° a second, which no hand is expected to do: doubt is then in order."""
    tour, localizer = Tour(living_room(), 6), aibonav.Localizer(one_spot())
    errors = []
    for heading in np.radians(step_deg * np.arange(18)):
        estimate = localizer.update(tour.picture(0, 0, heading, 0), tilt=TILT, seconds=1 / 30)
        errors += [degrees_off(estimate, heading)] * estimate.confident
    assert len(errors) > least_sure * 18 and max(errors) < 3


def test_a_free_camera_may_have_another_contrast():
    tour, localizer, fits = Tour(living_room(), 6), aibonav.Localizer(one_spot()), []
    for heading in HEADINGS:
        localizer.reset()
        picture = 255 * (tour.picture(0, 0, heading, 0, tilt=0.15) / 255) ** 1.6
        estimate = localizer.update(picture.astype(np.uint8))
        assert degrees_off(estimate, heading) < 2 * math.degrees(estimate.spread) < 20
        fits.append(estimate.fit)
    assert np.median(fits) > 0.47, fits


def test_parallax_near_the_spot_is_mostly_taken_out():
    tour, localizer, errors = Tour(living_room(), 7), aibonav.Localizer(one_spot()), []
    for heading in HEADINGS:
        localizer.reset()
        errors.append(degrees_off(tour.sweep(localizer, 0.2, -0.2, heading)[-1], heading))
    assert np.median(errors) < 2  # walls at 3 m shift by up to 5°


def test_away_from_its_only_spot_it_widens_its_spread_or_gives_up():
    tour, localizer, rows = Tour(living_room(), 9), aibonav.Localizer(one_spot()), []
    for _ in range(60):
        localizer.reset()
        x, y, heading = tour.anywhere((2, 2))
        estimate = localizer.update(tour.picture(x, y, heading, noise=0), pan=0, tilt=TILT)
        rows.append((degrees_off(estimate, heading), estimate.spread, estimate.confident))
    errors, spreads, confident = np.transpose(rows)
    assert np.mean(errors > 10) > 0.4
    assert np.mean((errors > 10) & (confident > 0)) <= 0.05
    assert np.mean(errors < 2 * np.degrees(spreads)) > 0.8


def test_a_sweep_a_metre_from_its_only_spot_is_seldom_confident():
    tour, localizer, rows = Tour(living_room(), 10), aibonav.Localizer(one_spot()), []
    for bearing, heading in tour.rng.uniform(0, math.tau, (10, 2)):
        localizer.reset()
        last = tour.sweep(localizer, math.cos(bearing), math.sin(bearing), heading)[-1]
        rows.append((degrees_off(last, heading) > 10, last.confident))
    is_lost, confident = np.transpose(rows)
    assert is_lost.sum() >= 4 and (is_lost & confident).sum() <= 1


def test_a_partial_map_works_where_it_has_looked():
    tour = Tour(living_room(), 8)
    with pytest.warns(UserWarning, match=r"covers only 2[23]\d°"):
        room = aibonav.learn(**tour.turns([(0, 0)], frames=45, span=math.pi), colour_bits=4)
    localizer = aibonav.Localizer(room)
    seen = tour.sweep(localizer, 0, 0, math.pi / 2)[-1]
    assert seen.confident and degrees_off(seen, math.pi / 2) < 1.5
    localizer.reset()
    assert not tour.sweep(localizer, 0, 0, -math.pi / 2, PANS / 4)[-1].confident


def test_the_packed_correlation_equals_a_plain_one():
    least = np.array([20, 15, 11, 8, 6, 5, 4, 3, 2, 2, 2, 2, 2, 2, 2, 2])

    def edges(cells, mode):
        padded = np.pad(np.pad(cells.astype(int), ((0, 0), (1, 1)), mode), ((1, 1), (0, 0)))
        pairs = [(padded[1:-1, :-2], padded[1:-1, 2:]), (padded[:-2, 1:-1], padded[2:, 1:-1])]
        steps = np.array([(after - before) * (before * after > 0) for before, after in pairs])
        return np.sign(steps) * sum(abs(steps) >= k * least[cells >> 4] for k in (1, 3))

    core = aibonav.Localizer(one_spot())._core
    seen = core.scan(Tour(living_room()).picture(0, 0, 1), (0, TILT, 0, 0, 0, 0, 0))
    core.see(seen, 1.5)
    own = edges(seen.brightness, "constant") * (seen.brightness > 0)
    own[..., ::2] = own[..., -1] = own[1, ::2] = 0
    spot = edges(one_spot()._core.spots[0]["brightness"], "wrap")[:, seen.first_row :][:, :13]
    products = np.array([np.sum(own * np.roll(spot, 14 - i, -1)[..., :28]) for i in range(160)])
    assert np.array_equal(np.sign(core.scores), np.sign(products))
    assert np.corrcoef(core.scores, products)[0, 1] > 0.98  # they differ by a smooth norm
    assert products.argmax() in (25, 26, 27)
