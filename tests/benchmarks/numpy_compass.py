"""The peer: a compass in numpy alone, with the product's grid and belief.

All that can be is precomputed, in float32. It does less than the product: it reads only green,
and has no tint, no robustness to passers-by and no measure of confidence.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

COLUMNS, VIEW_COLUMNS, ROWS, CELLS = 160, 28, 12, 360
WIDTH, HEIGHT = 208, 160
STEP = 2 * np.pi / COLUMNS
SHARPNESS = 25


class Estimate(NamedTuple):
    heading: float
    spread: float


def spaced(count, pixels):
    return np.floor((np.arange(count) + 0.5) * pixels / count).astype(np.intp) - pixels // 2


class NumpyCompass:
    def __init__(self, camera, turn, samples_across, samples_up):
        azimuth, slope = np.meshgrid(
            (np.arange(VIEW_COLUMNS) - (VIEW_COLUMNS - 1) / 2) * STEP,
            (np.arange(ROWS) + 0.5) * 0.07,
        )
        rays = np.stack([np.cos(azimuth), np.sin(azimuth), slope]).reshape(3, -1)
        self.rays, self.focal = rays.astype(np.float32), camera.focal(WIDTH)
        down, across = np.meshgrid(spaced(samples_up, 12), spaced(samples_across, 8))
        self.offsets = (3 * (down * WIDTH + across) + 1).reshape(-1, 1)
        self.log_falloff = np.log(camera.falloff(WIDTH, HEIGHT)[..., 1]).ravel()
        self.frequencies = np.arange(CELLS // 2 + 1, dtype=np.float32)
        self.lags = -1j * np.arange(COLUMNS // 2 + 1, dtype=np.float32)
        self.blur = np.exp(-0.5 * (self.frequencies * np.radians(0.5)) ** 2).astype(np.float32)
        self.circle = np.exp(1j * np.radians(np.arange(CELLS))).astype(np.complex64)
        self.learn(turn)
        self.reset()

    def reset(self):
        self.belief = np.full(CELLS, 1 / CELLS, np.float32)

    def scan(self, pixels, tilt, roll):
        """Steps of log brightness between neighbouring cells, and which of them were seen."""
        (st, sr), (ct, cr) = np.sin([tilt, roll]), np.cos([tilt, roll])
        axes = np.array([[ct, 0, st], [-st * sr, cr, ct * sr], [-st * cr, -sr, ct * cr]], "f")
        ahead, left, up = axes @ self.rays
        scale = self.focal / ahead
        left, up = left * scale, up * scale
        seen = (abs(left) < WIDTH / 2 - 4) & (abs(up) < HEIGHT / 2 - 6)
        centres = (HEIGHT / 2 - up).astype(np.intp) * WIDTH + (WIDTH / 2 - left).astype(np.intp)
        centres *= seen
        sums = pixels.reshape(-1).take(3 * centres + self.offsets).sum(axis=0, dtype=np.uint16)
        levels = (np.log(sums + 4 * len(self.offsets)) - self.log_falloff[centres]).reshape(
            ROWS, -1
        )
        seen = seen.reshape(ROWS, -1)
        seen = seen[:, 1:] & seen[:, :-1]
        return np.tanh(8 * (levels[:, 1:] - levels[:, :-1])) * seen, seen

    def learn(self, frames):
        sums, counts = np.zeros((2, ROWS, COLUMNS // 2 + 1), np.complex64)
        for frame in frames:
            steps, seen = self.scan(frame.pixels, frame.tilt, frame.roll)
            shift = np.exp(self.lags * frame.heading)
            sums += fft.rfft(steps, COLUMNS) * shift
            counts += fft.rfft(seen, COLUMNS) * shift
        strip = fft.irfft(sums) / np.maximum(fft.irfft(counts), 1)
        window = fft.rfft(np.ones(VIEW_COLUMNS - 1), COLUMNS).conj()
        energy = fft.irfft(fft.rfft((strip**2).sum(axis=0)) * window)
        self.spectra = fft.rfft(strip).astype(np.complex64)
        self.scales = (1 / np.sqrt(energy + 1e-3)).astype(np.float32)

    def update(self, pixels, pan, tilt, roll=0.0, turn=0.0):
        steps, _ = self.scan(pixels, tilt, roll)
        products = fft.irfft((self.spectra * fft.rfft(steps, COLUMNS).conj()).sum(axis=0))
        spectrum = fft.rfft(products * self.scales) * np.exp(self.lags * -pan)
        gain = SHARPNESS * CELLS / COLUMNS / (np.linalg.norm(steps) + 1e-3)
        scores = fft.irfft(spectrum, CELLS) * gain
        moved = fft.rfft(self.belief) * self.blur
        if turn:
            moved *= np.exp(-1j * turn * self.frequencies)
        self.belief = (fft.irfft(moved) + 1e-5) * np.exp(scores - scores.max())
        self.belief /= self.belief.sum()
        mean = complex(self.belief @ self.circle)
        return Estimate(np.angle(mean), (2 * max(1 - abs(mean), 0)) ** 0.5)
