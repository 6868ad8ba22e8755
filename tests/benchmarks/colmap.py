"""Mapping a walk and finding look-rounds beside COLMAP, on the same frames and one thread.

pip install pycolmap
PYTHONPATH=tests python tests/benchmarks/colmap.py [HOME.glb] [--frames N] [--looks N]

COLMAP is given the camera, the odometry as priors and as a list of pairs, and thresholds lowered
for small pictures. Each of its models is fitted to the truth by a similarity. It has found a
look-round if the frame with the most inliers is right; we must also be confident.
"""

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np
import pycolmap as colmap

from aibonav.sim.homes.home import read_home
from support import walks

PAIRS, PAIR_M, PAIR_TURN = 12, 1.2, math.radians(35)
PRIOR_M = 0.3
LEAST_INLIERS, RATIO = 8, 0.85


def extract(folder, camera):
    reader = colmap.ImageReaderOptions(
        camera_model="SIMPLE_PINHOLE", camera_params=camera.params_to_string()
    )
    options = colmap.FeatureExtractionOptions(num_threads=1)
    options.sift.peak_threshold, options.sift.upright = 0.002, True
    database = folder / "colmap.db"
    names = sorted(path.name for path in folder.glob("*.png"))
    colmap.extract_features(database, folder, names, colmap.CameraMode.SINGLE, reader, options)
    return database


def match(database, frames):
    places = np.array([complex(*frame.odometry[:2]) for frame in frames])
    yaws = np.exp(1j * np.array([frame.odometry[2] + frame.pan for frame in frames]))
    pairs, rng = set(), np.random.default_rng(0)
    for n in range(len(frames)):
        is_near = (abs(places - places[n]) < PAIR_M) & (abs(np.angle(yaws / yaws[n])) < PAIR_TURN)
        others = [n - 2, n - 1, *rng.permutation(np.flatnonzero(is_near))[: PAIRS // 2]]
        pairs |= {(min(n, other), max(n, other)) for other in others if 0 <= other != n}
    listed = database.with_name("pairs.txt")
    listed.write_text("".join(f"{frames[a].name} {frames[b].name}\n" for a, b in sorted(pairs)))
    options = colmap.FeatureMatchingOptions(num_threads=1)
    options.sift.cpu_brute_force_matcher = True
    colmap.match_image_pairs(
        database,
        options,
        colmap.ImportedPairingOptions(match_list_path=listed),
        colmap.TwoViewGeometryOptions(min_num_inliers=10),
    )
    with colmap.Database.open(database) as opened:
        for image in opened.read_all_images():
            place = places[int(Path(image.name).stem)]
            prior = colmap.PosePrior(
                corr_data_id=image.data_id,
                position=np.array([place.real, place.imag, 0]),
                position_covariance=PRIOR_M**2 * np.eye(3),
                coordinate_system=colmap.PosePriorCoordinateSystem.CARTESIAN,
            )
            opened.write_pose_prior(prior)


def incremental(database):
    options = colmap.IncrementalPipelineOptions(
        num_threads=1,
        random_seed=0,
        min_num_matches=10,
        extract_colors=False,
        ba_refine_focal_length=False,
        ba_refine_extra_params=False,
        ba_global_frames_ratio=1.4,
        ba_global_points_ratio=1.4,
        ba_global_max_refinements=2,
        use_prior_position=True,
        use_robust_loss_on_prior_position=True,
    )
    mapper = options.mapper
    mapper.init_min_num_inliers, mapper.init_min_tri_angle = 30, 4
    mapper.abs_pose_min_num_inliers, mapper.abs_pose_max_error = 12, 4
    mapper.abs_pose_refine_focal_length = mapper.abs_pose_refine_extra_params = False
    return colmap.incremental_mapping(database, database.parent, database.parent / "in", options)


def glomap(database):
    options = colmap.GlobalPipelineOptions(num_threads=1, random_seed=0, min_num_matches=10)
    options.mapper.bundle_adjustment.refine_focal_length = False
    return colmap.global_mapping(database, database.parent, database.parent / "global", options)


def unit_descriptors(opened, image_id):
    looks = np.float32(opened.read_descriptors(image_id).data)
    return looks / np.linalg.norm(looks, axis=1, keepdims=True)


def aligned_points(model, database, truth):
    """Return the model's points in the home's axes, and a mean descriptor for each."""
    images = [model.images[number] for number in model.reg_image_ids()]
    true = np.array([(*truth[int(Path(image.name).stem), :2], 0) for image in images])
    # A walk may be straight, so the vertical comes from the cameras' level x axes.
    across = np.array([image.cam_from_world().rotation.matrix()[:2] for image in images])
    up = np.linalg.svd(across[:, 0])[2][-1]
    up *= -np.sign(across[:, 1].mean(axis=0) @ up)
    ahead = np.cross(across[0, 0], up)
    ahead /= np.linalg.norm(ahead)
    level = np.array([ahead, np.cross(up, ahead), up])
    own = np.array([image.projection_center() for image in images]) @ level.T
    a, b = (own - own.mean(axis=0))[:, :2] @ (1, 1j), (true - true.mean(axis=0))[:, :2] @ (1, 1j)
    fit = np.vdot(a, b) / np.vdot(a, a)
    points = np.array([point.xyz for point in model.points3D.values()]) @ level.T - own.mean(axis=0)
    flat = points[:, :2] @ (1, 1j) * fit + true.mean(axis=0)[:2] @ (1, 1j)
    with colmap.Database.open(database) as opened:
        looks = {image.image_id: unit_descriptors(opened, image.image_id) for image in images}
    means = np.array(
        [
            sum(looks[seen.image_id][seen.point2D_idx] for seen in point.track.elements)
            for point in model.points3D.values()
        ]
    )
    means /= np.linalg.norm(means, axis=1, keepdims=True)
    return np.column_stack([flat.real, flat.imag, points[:, 2] * abs(fit)]), means


def is_found(models, database, look, camera):
    options = colmap.AbsolutePoseEstimationOptions()
    options.ransac.max_error, options.ransac.max_num_trials = 4, 1000
    most, is_right = LEAST_INLIERS - 1, False
    with colmap.Database.open(database) as opened:
        for image in opened.read_all_images():
            pixels, number = opened.read_keypoints(image.image_id)[:, :2], int(image.name[:-4])
            for points, means in models if len(pixels) >= LEAST_INLIERS else ():
                gaps = np.sqrt((2 - 2 * unit_descriptors(opened, image.image_id) @ means.T).clip(0))
                two = np.partition(gaps, 1, axis=1)
                kept = two[:, 0] < RATIO * two[:, 1]
                pose = kept.sum() > most and colmap.estimate_and_refine_absolute_pose(
                    pixels[kept], points[gaps.argmin(axis=1)[kept]], camera, options
                )
                if pose and pose["num_inliers"] > most:
                    world = pose["cam_from_world"].inverse()
                    x, y, heading = look.truth[number]
                    axis = complex(*world.rotation.matrix()[:2, 2])
                    turn = np.angle(axis / np.exp(1j * (heading + look.frames[number].pan)))
                    is_near = math.dist(world.translation[:2], (x, y)) < 0.3
                    most, is_right = pose["num_inliers"], is_near and abs(turn) < math.radians(10)
    return is_right


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def compare(home, count, look_count, scratch):
    truth = walks.route(home.plan.tour, stops=[(0, 0), *home.plan.places.values()])[:count]
    walk, poses = walks.walk(home, truth), walks.poses_near(home, truth, look_count)
    looks = {
        light: [walks.look_round(lit, pose, n) for n, pose in enumerate(poses)]
        for light, lit in {"day": home, "evening": home.in_the_evening()}.items()
    }

    def report(name, seconds, placed, judge):
        found = (f"{sum(map(judge, own))} of {len(own)} by {light}" for light, own in looks.items())
        print(f"{name}: {placed} frames placed in {seconds:.1f} CPU-s; found", *found, flush=True)

    def we_find(look):
        estimate = look.locate(learned.room)[-1]
        return estimate.confident and walks.is_right(estimate, look.truth[-1])

    learned, seconds = timed(walk.learn)
    report("aibonav", seconds, len(learned.poses), we_find)
    height, width = walk.frames[0].pixels.shape[:2]
    camera = colmap.Camera.create_from_model_name(
        1, "SIMPLE_PINHOLE", walks.ERS7.focal(width), width, height
    )
    database, extracting = timed(extract, walk.save(scratch / "walk"), camera)
    _, matching = timed(match, database, walk.frames)
    seen = {
        id(look): extract(look.save(scratch / f"{light}{n}"), camera)
        for light, own in looks.items()
        for n, look in enumerate(own)
    }
    for method in (glomap, incremental):
        made, seconds = timed(method, database)
        models = [aligned_points(m, database, truth) for m in made.values() if m.num_points3D() > 9]
        report(
            f"pycolmap {colmap.__version__}, {method.__name__}, {len(models)} models",
            extracting + matching + seconds,
            len({number for model in made.values() for number in model.reg_image_ids()}),
            lambda look, models=models: is_found(models, seen[id(look)], look, camera),
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("home", nargs="?", type=Path)
    parser.add_argument("--frames", type=int, default=600)
    parser.add_argument("--looks", type=int, default=20)
    arguments = parser.parse_args()
    colmap.logging.minloglevel = 2
    with tempfile.TemporaryDirectory() as folder:
        chosen = read_home(arguments.home) if arguments.home else walks.home(1)
        compare(chosen, arguments.frames, arguments.looks, Path(folder))
