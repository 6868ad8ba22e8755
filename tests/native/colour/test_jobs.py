import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.stats import multivariate_normal

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.camera_file import read_camera
from aibonav.formats.pictures.colour_table import read_colour_table
from aibonav.native.bindings.colours import ColourCollector, ColourTable, true_colours
from aibonav.native.errors import AibonavError
from support.footage import made_photograph
from support.places import CHECKOUT, real_data
from support.programs import run_c, succeeds

PROGRAM = Path(__file__).with_name("jobs.c")
FRAME = (40, 52, 3)
MEANS = np.array([(60, 60, 60), (200, 60, 50), (60, 170, 70), (70, 80, 200), (200, 200, 190)])
SAMPLE = CHECKOUT / "tests/samples/colours-1.tab"


def cluster(frames, classes, bits=6):
    pixels = np.clip(frames, 0, 255).astype(np.uint8).tobytes()
    out = run_c(PROGRAM, "colours", classes, bits, stdin=pixels)
    return out[0], ColourTable(out[1:])


def test_a_rare_colour_gets_its_class_too():
    rng = np.random.default_rng(0)
    truth = rng.choice(5, (60, *FRAME[:2]), p=[0.7, 0.2, 0.09, 0.008, 0.002])
    frames = (MEANS[truth] + rng.normal(0, 6, (60, *FRAME))).round().astype(np.uint8)
    _, table = cluster(frames, 5)
    classes = table.classify(MEANS.astype(np.uint8))
    assert abs(table.colours[classes] - MEANS).max() < 5
    assert (table.classify(frames) == classes[truth]).all()


def test_the_table_follows_the_classes_shapes():
    shapes = [
        multivariate_normal((110, 110, 110), 500 * np.ones((3, 3)) + 30 * np.eye(3), seed=0),
        multivariate_normal((190, 110, 60), 40 * np.eye(3), seed=1),
    ]
    _, table = cluster(np.concatenate([shape.rvs((30, *FRAME[:2])) for shape in shapes]), 2)
    # The last is nearer to orange, but lies along the greys.
    probes = np.array([(110, 110, 110), (190, 110, 60), (20, 20, 20), (158, 110, 80)], np.uint8)
    likeliest = np.argmax([shape.logpdf(probes) for shape in shapes], axis=0)
    classes = table.classify(probes)
    assert classes[0] != classes[1] and (classes == classes[likeliest]).all()


@pytest.mark.parametrize(("classes", "bits"), [(10, 6), (16, 3), (1, 4)])
@pytest.mark.parametrize("content", ["nothing", "black", "white", "two", "greys", "noise"])
def test_any_colours_give_a_good_file_without_a_trap(content, classes, bits):
    noise = np.random.default_rng(1).integers(0, 256, (8, *FRAME))
    greys = noise[..., :1].repeat(3, axis=-1)
    frames = dict(nothing=noise[:0], black=0 * noise, white=noise + 255, two=greys // 128 * 255)
    slices, table = cluster({**frames, "greys": greys, "noise": noise}[content], classes, bits)
    assert slices <= 65 and len(table.colours) == classes
    assert zlib.crc32(table.file[:-4]) == int.from_bytes(table.file[-4:], "little")


def test_only_what_is_above_the_horizon_is_collected():
    picture = np.full((160, 208, 3), (0, 200, 0), np.uint8)
    picture[:82] = (200, 0, 0)
    collector = ColourCollector(Camera().to_bytes())
    collector.add(picture, tilt=0)
    assert collector.cluster(2, 4).colours.tolist() == [[200, 0, 0]] * 2


def test_true_colours_undo_the_vignetting():
    camera = read_camera("ers7")
    seen = (camera.falloff(208, 160) * (200, 150, 100)).round().astype(np.uint8)
    assert abs(true_colours(seen, camera.to_bytes()) - np.array([200, 150, 100])).max() <= 2


def test_the_stored_sample_opens_and_damage_is_noticed():
    table = read_colour_table(SAMPLE)
    assert (table.bits, len(table.colours)) == (3, 4)
    assert table.classify(table.colours).tolist() == [0, 1, 2, 3]
    for place in range(len(table.file)):
        flipped = bytearray(table.file)
        flipped[place] ^= 1
        for damaged in (flipped, table.file[:place]):
            with pytest.raises(AibonavError):
                ColourTable(bytes(damaged))


def test_a_real_aibos_toys_fall_in_classes_of_their_own(tmp_path):
    frames, output = real_data("ers7-frames"), tmp_path / "colours.tab"
    flags = ["--ycbcr", "--whole", "--camera", "ers7", "--preview", tmp_path / "classes.png"]
    assert len(succeeds("calibrate", "colours", frames, *flags, "-o", output).split()) == 11
    # Model-labelled: yellow egg, pink tape, green carpet, and a pyramid's orange and blue.
    places = [(5, 75, 100), (5, 140, 145), (5, 30, 135), (3, 135, 75), (4, 60, 95)]
    classes = set()
    for number, x, y in places:
        raw = np.asarray(Image.open(frames / f"test{number}.png").convert("RGB"))
        colours = true_colours(raw, read_camera("ers7").to_bytes(), True)
        counts = np.bincount(read_colour_table(output).classify(colours[y : y + 6, x : x + 6]).flat)
        assert counts.max() > counts.sum() / 2
        classes.add(counts.argmax())
    assert len(classes) == len(places)


@pytest.mark.parametrize(
    ("light", "levels"), [(0, [4]), (0.1, [4]), (0.6, [3]), (1.5, [2]), (6, [0, 1]), (1000, [0])]
)
def test_exposure_follows_the_light(light, levels):
    scene = (made_photograph()[:320:8, :416:8] / 200) ** 2.2 * light
    frames = [255 * np.minimum(scene * 2.0 ** (level - 2), 1) ** (1 / 2.2) for level in range(5)]
    level, frame_count = run_c(PROGRAM, "exposure", stdin=np.array(frames, np.uint8).tobytes())
    assert level in levels and frame_count <= 80
