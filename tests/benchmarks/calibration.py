"""Self-calibration beside OpenCV's stitching, on the same frames. Neither is told the lens.

pip install opencv-python-headless
PYTHONPATH=tests python tests/benchmarks/calibration.py PHOTOGRAPHS [FOOTAGE...]

A FOOTAGE folder is a real full turn, as support/footage.py describes.
"""

import math
import sys
import time
from pathlib import Path

import cv2
import numpy as np

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.panorama import read_panorama
from aibonav.formats.pictures.picture import read_picture
from aibonav.native.errors import AibonavError
from aibonav.visual.turn import headings_from_overlap
from support.footage import read_reference
from support.hand_held import film, hand_angles, through_lens

SIZE, FRAMES = (320, 240), 30
CAMERAS = {
    "pinhole, 66°": Camera(math.radians(66)),
    "barrel, 90°": Camera(math.radians(90), radial=(-0.12, 0.012)),
}
NEIGHBOURS = 3  # OpenCV matches each frame with so many either way, round the circle
LOST_DEG = 10


def ours(frames):
    """The focal length in pixels, and the headings by frame number."""
    found = headings_from_overlap(Source(Path("turn"), None, (), frames.__iter__), Camera())
    width = frames[0].pixels.shape[1]
    return found.camera.focal(width), {int(frame.name): frame.heading for frame in found}


def stitched(frames, finder, match_confidence):
    """The steps of OpenCV's sample stitching_detailed.py, up to its wave correction."""
    features = [cv2.detail.computeImageFeatures2(finder, frame.pixels) for frame in frames]
    apart = abs(np.subtract.outer(*[np.arange(len(frames))] * 2))
    near = (np.minimum(apart, len(frames) - apart) <= NEIGHBOURS).astype(np.uint8)
    for number, own in enumerate(features):
        own.img_idx = number
    matcher = cv2.detail.BestOf2NearestMatcher(False, match_confidence, 6, 6, 100.0)
    matches = matcher.apply2(features, near)
    kept = np.ravel(cv2.detail.leaveBiggestComponent(features, matches, 1.0))
    if len(kept) < len(frames):  # the bindings do not pass the shortened lists back
        features = [features[number] for number in kept]
        matches = matcher.apply2(features, np.ascontiguousarray(near[np.ix_(kept, kept)]))
    is_found, cameras = cv2.detail.HomographyBasedEstimator().apply(features, matches, None)
    for camera in cameras:
        camera.R = camera.R.astype(np.float32)
    adjuster = cv2.detail.BundleAdjusterRay()
    adjuster.setConfThresh(1.0)
    is_adjusted, cameras = adjuster.apply(features, matches, cameras)
    if not (is_found and is_adjusted):
        raise cv2.error("no solution")
    turns = cv2.detail.waveCorrect([camera.R for camera in cameras], cv2.detail.WAVE_CORRECT_HORIZ)
    headings = [-math.atan2(turn[0, 2], turn[2, 2]) for turn in turns]
    return np.median([camera.focal for camera in cameras]), dict(zip(kept, headings, strict=True))


METHODS = {
    "aibonav": ours,
    "OpenCV, SIFT": lambda frames: stitched(frames, cv2.SIFT.create(), 0.3),
    "OpenCV, ORB": lambda frames: stitched(frames, cv2.ORB.create(), 0.3),
}


def scored(method, frames, focal, headings):
    """The share of frames placed, the errors of focal length (%) and heading (rms), and seconds."""
    start = time.process_time()
    try:
        found, placed = method(frames)
    except (AibonavError, cv2.error):
        return 0, math.nan, math.nan, time.process_time() - start
    seconds = time.process_time() - start
    errors = np.exp(1j * (np.array([*placed.values()]) - headings[[*placed]]))
    rms = np.degrees(np.sqrt(np.mean(np.angle(errors / errors.mean()) ** 2)))
    share = (max(placed) - min(placed) + 1) / len(frames)
    return share, 100 * abs(found / focal - 1), rms, seconds


def rendered(photographs, camera):
    for seed, path in enumerate(photographs):
        rng = np.random.default_rng(seed)
        angles = hand_angles(rng, FRAMES, 360 * (1 - 1 / FRAMES))
        frames = film(through_lens(read_panorama(path), camera, SIZE), angles, rng)
        yield list(frames), camera.focal(SIZE[0]), angles[:, 0]


def filmed(folders):
    for folder in folders:
        reference = read_reference(folder, "turn")
        frames = [Frame(read_picture(path), str(n)) for n, path in enumerate(reference)]
        yield frames, math.nan, np.radians([heading for heading, _ in reference.values()])


def compare(name, turns):
    """Errors are medians over the turns that both aibonav and that method solved."""
    rows = np.array([[scored(method, *turn) for method in METHODS.values()] for turn in turns])
    solved = (rows[..., 0] > 0.8) & (rows[..., 2] < LOST_DEG)
    for number, method in enumerate(METHODS):
        both = solved[:, 0] & solved[:, number]
        own, against = (np.median(rows[both, each, 1:], axis=0) for each in (number, 0))
        print(
            f"| {name} | {method} | {solved[:, number].sum()} of {len(rows)} |",
            "{:.2f} % | {:.2f}° | {:.2f} s |".format(*own),
            "aibonav on those: {:.2f} %, {:.2f}°, {:.2f} s".format(*against) * bool(number),
            flush=True,
        )


if __name__ == "__main__":
    cv2.setNumThreads(1)
    print(f"OpenCV {cv2.__version__}\n| Turns | Method | Solved | Focal length | Heading | CPU |")
    for name, camera in CAMERAS.items():
        compare(name, rendered(sorted(Path(sys.argv[1]).glob("*.jpg")), camera))
    if sys.argv[2:]:
        compare("real", filmed(map(Path, sys.argv[2:])))
