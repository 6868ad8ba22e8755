# cython: boundscheck=False
"""Binds the renderer."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint32_t

cdef extern from "host/sim/render/sensor.h" nogil:
    const int AN_MAX_WIDTH, AN_MAX_BORDER, AN_CLUSTER_SIZE
    const float AN_BRIGHTEST

    ctypedef struct AnVector:
        float x, y, z

    ctypedef struct AnFace:
        pass

    ctypedef struct AnVisibleFace:
        pass

    ctypedef struct AnRaster:
        int32_t *owners
        float *inverse_depths

    ctypedef struct AnVisible:
        AnVisibleFace *faces
        AnRaster raster

    ctypedef struct AnMesh:
        const void *triangles
        const void *surfaces
        const void *clusters
        const void *textures
        const void *texels
        const void *light
        float outside[3]
        int32_t count

    ctypedef struct AnScene:
        const AnFace *faces
        const uint32_t *texels
        int32_t face_count
        const AnMesh *mesh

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

    void an_sensor_shoot(const AnScene *, const AnShot *, AnGrain, AnVisible *, uint8_t *)
    float an_scene_range(const AnScene *, AnVector, AnVector, float)

BRIGHTEST, CLUSTER_SIZE = AN_BRIGHTEST, AN_CLUSTER_SIZE
_FACE = np.dtype([("frame", "f4", (3, 3)), ("texture", "i4", 4)])
cdef float[::1] _grain = np.random.default_rng(0).standard_normal(1 << 15, np.float32)


cdef const void *_address(array) except? NULL:
    cdef const uint8_t[::1] data = array.reshape(-1).view(np.uint8)
    return &data[0] if len(data) else NULL


cdef class Mesh:
    cdef AnMesh mesh
    cdef object arrays

    def __init__(self, triangles, surfaces, clusters, textures, texels, light, outside):
        self.arrays = triangles, surfaces, clusters, textures, texels, light
        self.mesh.triangles, self.mesh.surfaces = _address(triangles), _address(surfaces)
        self.mesh.clusters, self.mesh.textures = _address(clusters), _address(textures)
        self.mesh.texels, self.mesh.light = _address(texels), _address(light)
        self.mesh.outside, self.mesh.count = outside, len(triangles)


cdef class Scene:
    cdef AnScene scene
    cdef object faces, texels
    cdef Mesh mesh
    cdef readonly object frames

    def __init__(self, frames, textures, Mesh mesh=None):
        table = np.zeros(len(frames), _FACE)
        table["frame"] = np.reshape(frames, (-1, 3, 3))
        first = 0
        for row, texture in zip(table["texture"], textures, strict=True):
            height, width, channels = texture.shape
            if min(width, height) < 2 or channels != 4 or texture.dtype != np.uint8:
                raise ValueError("a texture is at least 2 by 2 RGBA bytes")
            row[:] = first, width, height, texture[..., 3].min() < 128
            first += width * height
        self.frames = table["frame"]
        self.faces, self.mesh = table, mesh
        self.texels = np.concatenate([np.empty(0, np.uint8), *(each.ravel() for each in textures)])
        self.scene.faces, self.scene.face_count = <const AnFace *>_address(table), len(table)
        self.scene.texels = <const uint32_t *>_address(self.texels)
        self.scene.mesh = NULL if mesh is None else &mesh.mesh

    def shoot(self, **fields):
        cdef AnShot shot = dict(fields, eye=dict(zip("xyz", fields["eye"])))
        if not (0 < shot.width <= AN_MAX_WIDTH and shot.height > 0):
            raise ValueError(f"a picture is 1 to {AN_MAX_WIDTH} pixels wide")
        picture = np.empty((shot.height, 3, shot.width), np.uint8)
        cdef uint8_t[:, :, ::1] pixels = picture
        faces = np.empty(self.scene.face_count * sizeof(AnVisibleFace), np.uint8)
        border = 2 * AN_MAX_BORDER + 1
        samples = 0 if self.mesh is None else (shot.width + border) * (shot.height + border)
        buffers = np.empty((2, samples), np.int32)
        cdef AnVisible visible
        visible.faces = <AnVisibleFace *>_address(faces)
        visible.raster.owners = <int32_t *>_address(buffers[0])
        visible.raster.inverse_depths = <float *>_address(buffers[1])
        cdef AnGrain grain = AnGrain(&_grain[0], _grain.shape[0])
        with nogil:
            an_sensor_shoot(&self.scene, &shot, grain, &visible, &pixels[0, 0, 0])
        return picture

    def range(self, eye, ray, float limit):
        cdef AnVector start = AnVector(eye[0], eye[1], eye[2])
        return an_scene_range(&self.scene, start, AnVector(ray[0], ray[1], ray[2]), limit)
