# cython: boundscheck=False, wraparound=False
"""The camera model for numpy callers. projection.pyi documents it."""

from libc.math cimport NAN, isfinite
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memset

import numpy as np


cdef extern from "native/camera/projection.h" nogil:
    const float AN_FAR_OUTSIDE
    ctypedef struct AnCamera:
        pass
    ctypedef struct AnView:
        float tilt, roll, pan_rate, tilt_rate
    ctypedef struct AnImagePoint:
        float x, y
    ctypedef struct AnProjection:
        float focal
    bint an_projection_init(AnProjection *, const AnCamera *, const AnView *, int32_t, int32_t)
    AnImagePoint an_project_ray(const AnProjection *, const float *)
    bint an_unproject(const AnProjection *, AnImagePoint, float *)

cdef extern from "native/camera/camera_record.h":
    bint an_camera_read(AnCamera *, const uint8_t *, uint32_t)


cdef class Projection:
    cdef AnProjection own

    def __cinit__(self, bytes camera not None, size, tilt=0.0, roll=0.0, rates=(0.0, 0.0)):
        cdef AnCamera model
        cdef AnView view
        if not an_camera_read(&model, camera, len(camera)):
            raise ValueError("the camera's model is out of range")
        memset(&view, 0, sizeof(view))
        view.tilt, view.roll = tilt, roll
        view.pan_rate, view.tilt_rate = rates
        if min(size) < 1 or not an_projection_init(&self.own, &model, &view, size[0], size[1]):
            raise ValueError("the lens cannot show a picture this wide")

    @property
    def focal(self):
        return self.own.focal

    def project(self, rays):
        cdef const double[:, ::1] given = np.ascontiguousarray(rays, np.float64).reshape(-1, 3)
        points = np.empty((given.shape[0], 2))
        cdef double[:, ::1] out = points
        cdef float[3] ray
        cdef double size
        cdef AnImagePoint point
        cdef Py_ssize_t i, axis
        with nogil:
            for i in range(given.shape[0]):
                out[i, 0] = out[i, 1] = NAN
                size = abs(given[i, 0]) + abs(given[i, 1]) + abs(given[i, 2])
                if size > 0 and isfinite(size):
                    for axis in range(3):
                        ray[axis] = given[i, axis] / size
                    point = an_project_ray(&self.own, ray)
                    if point.x != AN_FAR_OUTSIDE:
                        out[i, 0], out[i, 1] = point.x, point.y
        return points.reshape(*np.shape(rays)[:np.ndim(rays) - 1], 2)

    def unproject(self, points):
        cdef const double[:, ::1] given = np.ascontiguousarray(points, np.float64).reshape(-1, 2)
        rays = np.empty((given.shape[0], 3))
        cdef double[:, ::1] out = rays
        cdef float[3] ray
        cdef AnImagePoint point
        cdef Py_ssize_t i, axis
        cdef bint is_shown
        with nogil:
            for i in range(given.shape[0]):
                point.x, point.y = given[i, 0], given[i, 1]
                is_shown = isfinite(point.x + point.y) and an_unproject(&self.own, point, ray)
                for axis in range(3):
                    out[i, axis] = ray[axis] if is_shown else NAN
        return rays.reshape(*np.shape(points)[:np.ndim(points) - 1], 3)
