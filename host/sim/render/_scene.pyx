# cython: boundscheck=False
"""Binds the renderer."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint32_t

cdef extern from "host/sim/render/sensor.h" nogil:
    const int AN_MAX_WIDTH
    const float AN_BRIGHTEST

    ctypedef struct AnVector:
        float x, y, z

    ctypedef struct AnFace:
        pass

    ctypedef struct AnSighting:
        pass

    ctypedef struct AnScene:
        const AnFace *faces
        const uint32_t *texels
        int32_t face_count

    ctypedef struct AnShot:
        AnVector eye
        float yaw, tilt, roll, yaw_rate, tilt_rate, fov, readout_s, exposure_s
        float gains[3]
        float vignette[3][2]
        float noise
        uint32_t seed
        int32_t width, height, as_aibo

    ctypedef struct AnGrain:
        const float *values
        int32_t count

    void an_sensor_shoot(const AnScene *, const AnShot *, AnGrain, AnSighting *, uint8_t *)
    float an_scene_range(const AnScene *, AnVector, AnVector, float)

BRIGHTEST = AN_BRIGHTEST
_FACE = np.dtype([("frame", "f4", (3, 3)), ("texture", "i4", 4)])
cdef float[::1] _grain = np.random.default_rng(0).standard_normal(1 << 15, np.float32)


cdef class Scene:
    cdef AnScene scene
    cdef const uint8_t[::1] faces
    cdef readonly object frames
    cdef const uint32_t[::1] texels

    def __init__(self, frames, textures):
        table = np.zeros(len(frames), _FACE)
        table["frame"] = frames
        first = 0
        for row, texture in zip(table["texture"], textures, strict=True):
            height, width, channels = texture.shape
            if min(width, height) < 2 or channels != 4 or texture.dtype != np.uint8:
                raise ValueError("a texture is at least 2 by 2 RGBA bytes")
            row[:] = first, width, height, texture[..., 3].min() < 128
            first += width * height
        self.frames = table["frame"]
        self.faces = table.view(np.uint8)
        self.texels = np.concatenate([texture.ravel() for texture in textures]).view("<u4")
        self.scene = AnScene(<const AnFace *>&self.faces[0], &self.texels[0], len(table))

    def shoot(self, **fields):
        cdef AnShot shot = dict(fields, eye=dict(zip("xyz", fields["eye"])))
        if not (0 < shot.width <= AN_MAX_WIDTH and shot.height > 0):
            raise ValueError(f"a picture is 1 to {AN_MAX_WIDTH} pixels wide")
        picture = np.empty((shot.height, 3, shot.width), np.uint8)
        cdef uint8_t[:, :, ::1] pixels = picture
        cdef uint8_t[::1] seen = np.empty(self.scene.face_count * sizeof(AnSighting), np.uint8)
        cdef AnGrain grain = AnGrain(&_grain[0], _grain.shape[0])
        with nogil:
            an_sensor_shoot(&self.scene, &shot, grain, <AnSighting *>&seen[0], &pixels[0, 0, 0])
        return picture

    def range(self, eye, ray, float limit):
        cdef AnVector start = AnVector(eye[0], eye[1], eye[2])
        return an_scene_range(&self.scene, start, AnVector(ray[0], ray[1], ray[2]), limit)
