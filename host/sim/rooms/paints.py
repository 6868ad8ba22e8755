"""Made-up surfaces. A paint fills a canvas with the share of R, G and B that it reflects."""

import colorsys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PIL import Image

from aibonav.sim.rooms.room import Floats

Colour = tuple[float, float, float]


@dataclass(frozen=True)
class Canvas:
    rng: np.random.Generator
    rows: int
    columns: int
    texel_m: float

    @property
    def x(self) -> Floats:
        """Metres from the left edge, as a row."""
        return np.arange(self.columns, dtype=np.float32)[None] * self.texel_m

    @property
    def y(self) -> Floats:
        """Metres from the bottom edge, as a column."""
        return np.arange(self.rows, dtype=np.float32)[::-1, None] * self.texel_m

    @property
    def from_edge(self) -> Floats:
        x, y = self.x, self.y
        return np.minimum(np.minimum(x, x[:, ::-1]), np.minimum(y, y[::-1]))

    def blotches(self, wide_m: float, tall_m: float | None = None) -> Floats:
        """Return smooth noise of about unit deviation, with features of this size."""
        sizes = (self.rows, tall_m or wide_m), (self.columns, wide_m)
        shape = [min(int(count * self.texel_m / size), count) + 2 for count, size in sizes]
        return stretched(self.rng.standard_normal(shape, np.float32), self.rows, self.columns)

    def clouds(self, largest_m: float) -> Floats:
        """Return noise with features of every size up to this one, as natural surfaces have."""
        octaves = [0.7 * 0.65**step * self.blotches(largest_m / 3**step) for step in range(3)]
        return np.sum(octaves, axis=0)

    def tinted(self, colour: Colour | Floats, shade: Floats) -> Floats:
        """Return the colour, lighter or darker by the exponential of `shade`."""
        whole = np.broadcast_to(shade, (self.rows, self.columns))
        return np.exp(whole, dtype=np.float32)[..., None] * np.asarray(colour, np.float32)


# Beyond 1 a surface shines by itself. A fourth channel, if there is one, is 0 in its holes.
Paint = Callable[[Canvas], Floats]


def stretched(values: Floats, rows: int, columns: int) -> Floats:
    picture = Image.fromarray(values.astype(np.float32))
    return np.asarray(picture.resize((columns, rows), Image.Resampling.BICUBIC))


def any_colour(rng: np.random.Generator, saturation: float, value: float) -> Colour:
    """Return a colour of about this saturation and value; warm hues are the likeliest."""
    hue = rng.normal(0.07, 0.06) if rng.random() < 0.5 else rng.uniform(0.2, 0.7)
    wanted = np.minimum(rng.uniform(0.7, 1.25, 2) * (saturation, value), 0.95)
    red, green, blue = colorsys.hsv_to_rgb(hue % 1, *wanted)
    return red**2, green**2, blue**2


def plain(colour: Colour, roughness: float = 0.06) -> Paint:
    return lambda canvas: canvas.tinted(colour, roughness * canvas.clouds(0.6))


def cloth(colour: Colour, fold_m: float = 0.07) -> Paint:
    def paint(canvas: Canvas) -> Floats:
        folds = 0.25 * canvas.blotches(fold_m, 1.2) + 0.08 * canvas.blotches(0.02)
        return canvas.tinted(colour, folds - 0.5 * np.exp(-canvas.from_edge / 0.03))

    return paint


def wood(colour: Colour, panel_m: float | None = None) -> Paint:
    """Return a grain that runs up the face, in boards or door panels of this width."""

    def paint(canvas: Canvas) -> Floats:
        shade = 0.13 * canvas.blotches(0.025, 0.5) + 0.08 * canvas.blotches(0.3)
        if panel_m:
            board, within = np.divmod(canvas.x, panel_m)
            tones = canvas.rng.normal(0, 0.12, int(board.max()) + 1)
            shade = shade + tones[board.astype(int)] - 0.7 * (within < canvas.texel_m)
        return canvas.tinted(colour, shade)

    return paint


def bricks(colour: Colour, wide_m: float = 0.24, tall_m: float = 0.08) -> Paint:
    def paint(canvas: Canvas) -> Floats:
        course, up = np.divmod(canvas.y, tall_m)
        brick, along = np.divmod(canvas.x + course % 2 * wide_m / 2, wide_m)
        tones = canvas.rng.normal(0, 0.2, (64, 64))[course.astype(int) % 64, brick.astype(int) % 64]
        wall = canvas.tinted(colour, tones + 0.12 * canvas.clouds(0.8))
        wall[np.minimum(up, along) < canvas.texel_m] = (0.42, 0.4, 0.36)
        return wall

    return paint


def books(canvas: Canvas) -> Floats:
    """Shelves, most of them full."""
    rng, shelf = canvas.rng, round(0.34 / canvas.texel_m)
    front = canvas.tinted((0.05, 0.035, 0.025), 0.2 * canvas.blotches(0.2))
    for floor in range(canvas.rows - 2, shelf // 2, -shelf):
        left = 2
        while left < canvas.columns:
            width, height = int(rng.integers(2, 7)), int(shelf * rng.uniform(0.55, 0.88))
            if rng.random() < 0.85:
                front[max(floor - height, 0) : floor, left : left + width] = any_colour(
                    rng, rng.uniform(0.1, 0.8), rng.uniform(0.4, 0.9)
                )
            left += width
        front[floor : floor + 2] = (0.4, 0.25, 0.12)
    front[canvas.from_edge < 0.025] = (0.4, 0.25, 0.12)
    return front


def painting(canvas: Canvas) -> Floats:
    palette = np.array([any_colour(canvas.rng, 0.6, value) for value in (0.35, 0.9, 0.6, 0.8)])
    patches = np.digitize(canvas.clouds(0.3), (-0.6, 0, 0.6))
    picture = canvas.tinted(palette[patches], 0.15 * canvas.blotches(0.04))
    picture[canvas.from_edge < 0.07] = (0.8, 0.78, 0.72)
    picture[canvas.from_edge < 0.025] = any_colour(canvas.rng, 0.4, 0.25)
    return picture


def rug(canvas: Canvas) -> Floats:
    palette = np.array([any_colour(canvas.rng, 0.2, value) for value in (0.62, 0.72)])
    border = (canvas.from_edge // 0.09).clip(0, 3).astype(int) % 2
    return canvas.tinted(palette[border], 0.05 * canvas.clouds(0.15))


def landscape(skyline: float, feature_m: float, brightness: float = 1) -> Paint:
    """Return clouds over trees, which reach about this share of the face's height."""

    def paint(canvas: Canvas) -> Floats:
        cover = (0.4 + 0.4 * canvas.clouds(4 * feature_m)).clip(0, 1)[..., None]
        view = (cover * (0.9, 0.9, 0.92) + (1 - cover) * (0.3, 0.5, 0.9)).astype(np.float32)
        ragged = 1 + 0.3 * canvas.blotches(2 * feature_m, 1e3) + 0.15 * canvas.clouds(feature_m / 2)
        trees = canvas.y < skyline * canvas.y.max() * ragged
        view[trees] = canvas.tinted((0.09, 0.16, 0.06), 0.6 * canvas.clouds(feature_m / 2))[trees]
        return brightness * view

    return paint


def window(canvas: Canvas) -> Floats:
    view = landscape(0.35, 0.25, brightness=2.2)(canvas)
    bars = (abs(canvas.x - canvas.x.mean()) < 0.025) | (abs(canvas.y - 0.7 * canvas.y.max()) < 0.02)
    view[bars | (canvas.from_edge < 0.06)] = (0.6, 0.6, 0.58)
    return view


def foliage(leaf_m: float) -> Paint:
    """Return a round mass of leaves, with holes."""

    def paint(canvas: Canvas) -> Floats:
        x, y = canvas.x / canvas.x.mean() - 1, canvas.y / canvas.y.mean() - 1
        ragged = 0.2 * canvas.blotches(leaf_m) + 0.15 * canvas.blotches(4 * leaf_m)
        green = np.array([0.07, 0.19, 0.04]) * canvas.rng.uniform(0.6, 1.5, 3)
        leaves = canvas.tinted(green, 0.55 * canvas.clouds(3 * leaf_m) + 0.4 * y)
        return np.dstack([leaves, x**2 + y**2 + ragged < 0.65])

    return paint
