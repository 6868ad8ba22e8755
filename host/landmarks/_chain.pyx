# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The inner loops of chain.py, which checks their shapes.

A banded matrix is stored by columns: `bands[i, d]` is the entry d places under diagonal entry i.
"""

from libc.math cimport fabs

import numpy as np

cdef enum:
    BAND = 6  # a pose's three numbers reach to the last of the next pose's

# A border's column dies away along the chain. Cutting off its tail saves work, and keeps it from
# turning into denormals, which are a hundred times slower.
cdef double NEGLIGIBLE = 1e-14


cdef class Jacobian:
    cdef const Py_ssize_t[::1] first
    cdef const double[:, :, ::1] by_pose, by_shared
    cdef const int[:, :] columns

    def __cinit__(self, first, by_pose, columns, by_shared):
        self.first, self.by_pose, self.columns, self.by_shared = first, by_pose, columns, by_shared

    def times(self, const double[::1] poses, const double[::1] shared):
        result = np.zeros((self.by_pose.shape[0], self.by_pose.shape[1]))
        cdef double[:, ::1] out = result
        cdef Py_ssize_t n, r, k
        with nogil:
            for n in range(out.shape[0]):
                for r in range(out.shape[1]):
                    for k in range(self.by_pose.shape[2]):
                        out[n, r] += self.by_pose[n, r, k] * poses[3 * self.first[n] + k]
                    for k in range(self.by_shared.shape[2]):
                        out[n, r] += self.by_shared[n, r, k] * shared[self.columns[n, k]]
        return result

    def add_transposed(self, const double[:, :] values, double[::1] poses, double[::1] shared):
        cdef Py_ssize_t n, r, k
        with nogil:
            for n in range(values.shape[0]):
                for r in range(values.shape[1]):
                    for k in range(self.by_pose.shape[2]):
                        poses[3 * self.first[n] + k] += self.by_pose[n, r, k] * values[n, r]
                    for k in range(self.by_shared.shape[2]):
                        shared[self.columns[n, k]] += self.by_shared[n, r, k] * values[n, r]

    def add_normal(self, double[:, ::1] bands, double[:, ::1] shared):
        cdef Py_ssize_t n, r, j, k
        cdef const double *row
        with nogil:
            for n in range(self.by_pose.shape[0]):
                for r in range(self.by_pose.shape[1]):
                    row = &self.by_pose[n, r, 0]
                    for j in range(self.by_pose.shape[2]):
                        for k in range(j, self.by_pose.shape[2]):
                            bands[3 * self.first[n] + j, k - j] += row[j] * row[k]
                    row = &self.by_shared[n, r, 0]
                    for j in range(self.by_shared.shape[2]):
                        for k in range(self.by_shared.shape[2]):
                            shared[self.columns[n, j], self.columns[n, k]] += row[j] * row[k]

    def add_border(self, Py_ssize_t low, Py_ssize_t high, double[:, ::1] block):
        cdef Py_ssize_t n, r, j, k, begin, end
        begin, end = np.searchsorted(self.first, [low, high])
        with nogil:
            for n in range(begin, end):
                for r in range(self.by_pose.shape[1]):
                    for j in range(self.by_pose.shape[2]):
                        for k in range(self.by_shared.shape[2]):
                            block[3 * (self.first[n] - low) + j, self.columns[n, k]] += (
                                self.by_pose[n, r, j] * self.by_shared[n, r, k]
                            )


cdef inline void scale(double *row, double factor, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(count):
        row[k] = row[k] * factor if fabs(row[k]) > NEGLIGIBLE else 0


cdef inline void subtract(double *row, const double *other, double factor,
                          Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k
    if factor != 0:
        for k in range(count):
            row[k] -= factor * other[k]


def substitute_forward(const double[:, ::1] factor, double[:, ::1] block):
    cdef Py_ssize_t i, d, width = block.shape[1]
    with nogil:
        for i in range(factor.shape[0]):
            scale(&block[i, 0], 1 / factor[i, 0], width)
            for d in range(1, BAND):
                subtract(&block[i + d, 0], &block[i, 0], factor[i, d], width)


def substitute_back(const double[:, ::1] factor, double[:, ::1] block):
    cdef Py_ssize_t i, d, width = block.shape[1]
    with nogil:
        for i in reversed(range(factor.shape[0])):
            for d in range(1, BAND):
                subtract(&block[i, 0], &block[i + d, 0], factor[i, d], width)
            scale(&block[i, 0], 1 / factor[i, 0], width)


def banded_inverse(const double[:, ::1] factor):
    result = np.zeros((factor.shape[0] + BAND, BAND))
    cdef double[:, ::1] inverse = result
    cdef Py_ssize_t i, d, k
    cdef double rest
    with nogil:
        for i in reversed(range(factor.shape[0])):
            for d in reversed(range(BAND)):
                rest = 0 if d else 1 / factor[i, 0]
                for k in range(1, BAND):
                    rest -= factor[i, k] * inverse[i + min(k, d), max(k, d) - min(k, d)]
                inverse[i, d] = rest / factor[i, 0]
    return result[: factor.shape[0]]
