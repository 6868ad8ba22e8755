"""Writes frames as a folder or a video, and makes a 360° photograph to cut them from."""

import csv
from functools import cache

import av
import numpy as np
from PIL import Image, ImageDraw


@cache
def made_photograph(seed=0):
    """Coloured rectangles all round."""
    rng = np.random.default_rng(seed)
    photo = Image.new("RGB", (1024, 512), (150, 140, 130))
    draw = ImageDraw.Draw(photo)
    for _ in range(700):
        corner = rng.integers(-20, (1024, 512))
        box = [*corner.tolist(), *(corner + rng.integers(6, 60, 2)).tolist()]
        draw.rectangle(box, tuple(rng.integers(20, 200, 3).tolist()))
    return np.asarray(photo)


def write_folder(folder, pictures, **columns):
    """0.png, 1.png and so on; with columns, a frames.csv too."""
    folder.mkdir(parents=True, exist_ok=True)
    names = []
    for number, pixels in enumerate(pictures):
        names.append(f"{number}.png")
        Image.fromarray(pixels).save(folder / names[-1], compress_level=0)
    if columns:
        rows = [["file", *columns], *zip(names, *columns.values(), strict=True)]
        (folder / "frames.csv").write_text("".join(",".join(map(str, r)) + "\n" for r in rows))
    return folder


def write_video(path, pictures, rotation_deg=0, is_mirrored=False):
    with av.open(path, "w") as container:
        stream = container.add_stream("mpeg4", 30, bit_rate=3_000_000)
        stream.height, stream.width = pictures[0].shape[:2]
        if rotation_deg or is_mirrored:
            stream.set_display_rotation(rotation_deg, hflip=is_mirrored)
        for pixels in pictures:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, "rgb24")))
        container.mux(stream.encode())
    return path


def read_reference(folder, part):
    """Each picture's heading and its uncertainty, in degrees, for the part `turn` or `later`.

    Real footage is a folder with `turn/` or `turn.mp4`, `later/` and `reference.csv`.
    """
    return {
        folder / row["file"]: (float(row["heading_deg"]), float(row["uncertainty_deg"]))
        for row in csv.DictReader((folder / "reference.csv").read_text().splitlines())
        if row["file"].startswith(f"{part}/")
    }
