# cython: boundscheck=False, wraparound=False
"""The landmark filters and their models for numpy callers. Rows have the layout of the C structs."""

from libc.stdint cimport int8_t, int32_t, int64_t
from libc.string cimport memcpy

import numpy as np

from aibonav.native.errors import AibonavError


cdef extern from "native/landmarks/filter.h" nogil:
    enum:
        AN_TERMS, AN_MOTION_TERMS, AN_SENSOR_TERMS, AN_MAX_MAPPED, AN_GRID_SIDE, AN_MAX_HYPOTHESES
        AN_USE_MHL, AN_USE_MARKOV_KALMAN, AN_USE_SELFCAL_SLAM, AN_METHODS
    ctypedef enum AnMethod:
        pass
    ctypedef struct AnLandmarkParameters:
        pass
    ctypedef struct AnPose:
        float x, y, heading
    ctypedef struct AnPlace:
        float x, y
    ctypedef struct AnStep:
        float forward, left, turn, seconds, speed_change, rate_change
    ctypedef struct AnSighting:
        int32_t landmark
        float range, bearing
    ctypedef struct AnModel:
        float terms[AN_TERMS]
        float motion_noise[2]
        float sensor_noise[2]
        float turn_rate
    ctypedef struct AnChord:
        pass
    ctypedef struct AnPolar:
        pass
    ctypedef struct AnResidual:
        float distance
    ctypedef struct AnGaussianPose:
        pass
    ctypedef struct AnParticles:
        int32_t count
        AnPose *poses
        float *weights
        AnGaussianPose step
    ctypedef struct AnWeightedPose:
        float score
    ctypedef struct AnHypotheses:
        AnWeightedPose all[AN_MAX_HYPOTHESES]
        int32_t count
    ctypedef struct AnMarkovKalman:
        float *cells
        AnPlace corner
        float cell_size
    ctypedef struct AnFeature:
        AnPlace place
        float xx, xy, yy
    ctypedef struct AnFilter:
        AnMethod method
        AnModel *model
        AnHypotheses hypotheses "as.hypotheses"
        AnMarkovKalman markov_kalman "as.markov_kalman"
    int64_t an_filter_floats(AnMethod, const AnLandmarkParameters *, int32_t)
    void an_filter_init(AnFilter *, AnMethod, const AnLandmarkParameters *, const AnPlace *,
                        int32_t, const AnPose *, float *)
    void an_filter_restore(AnFilter *, const AnFilter *)
    const AnParticles *an_filter_particles(const AnFilter *)
    AnPose an_pose_compose(AnPose, AnPose)
    AnPlace an_sensor_place(const AnPolar *, AnPose)
    void an_filter_move(AnFilter *, const AnStep *)
    int an_filter_see(AnFilter *, const AnSighting *)
    AnGaussianPose an_filter_pose(const AnFilter *)
    AnFeature an_filter_landmark(const AnFilter *, int32_t)
    void an_model_init(AnModel *, const AnLandmarkParameters *)
    AnStep an_step_sanitize(const AnStep *)
    float an_step_turn_rate(const AnStep *)
    void an_step_chord(const AnModel *, const AnStep *, AnChord *)
    bint an_sensor_read(const AnModel *, const AnSighting *, AnPolar *)
    void an_sensor_compare(const AnPolar *, AnPose, AnPlace, AnResidual *)
    void an_sensor_by_term(const AnPolar *, float, void *)

TERMS = AN_TERMS
MOTION_TERMS = AN_MOTION_TERMS
SIGHTING = np.dtype([("landmark", "i4"), ("range", "f4"), ("bearing", "f4")])
MOTION = np.dtype(
    [("mean", "f4", 3), ("variance", "f4", 3), ("by_term", "f4", (3, AN_MOTION_TERMS))]
)
RESIDUAL = np.dtype(
    [("error", "f4", 2), ("variance", "f4", 2), ("by_pose", "f4", (2, 3)), ("distance", "f4")]
)
cdef int64_t MOST_FLOATS = 1 << 28  # 1 GB


cdef object floats_at(const void *memory, Py_ssize_t count):
    return np.frombuffer((<const char *>memory)[: 4 * count], np.float32).astype(np.float64)


cdef AnLandmarkParameters unpacked(bytes packed) except *:
    cdef AnLandmarkParameters parameters
    if len(packed) != sizeof(parameters):
        raise RuntimeError("the compiled filters are older than their parameters; rebuild")
    memcpy(&parameters, <char *>packed, sizeof(parameters))
    return parameters


cdef class Filter:
    cdef AnFilter filter
    cdef float[::1] memory
    cdef const float[:, ::1] places
    cdef bint maps
    cdef tuple arguments
    cdef double noise_sums[4]
    cdef int64_t sightings

    def __cinit__(self, int method, bytes parameters not None, places, start):
        cdef AnLandmarkParameters values = unpacked(parameters)
        cdef AnPose pose
        self.places = np.array(places, np.float32, order="C").reshape(-1, 2)
        self.arguments = method, parameters, np.asarray(self.places), start
        cdef int32_t count = len(self.places)
        self.maps = method >= AN_USE_SELFCAL_SLAM
        if not 0 <= method < AN_METHODS:
            raise ValueError(method)
        if self.maps and count > AN_MAX_MAPPED:
            raise AibonavError(f"SLAM takes at most {AN_MAX_MAPPED} landmarks, not {count}")
        floats = an_filter_floats(<AnMethod>method, &values, count)
        if floats > MOST_FLOATS:
            raise AibonavError("so many particles and landmarks would take more than 1 GB")
        self.memory = np.zeros(floats + 1, np.float32)
        if start is not None:
            pose.x, pose.y, pose.heading = start
        an_filter_init(&self.filter, <AnMethod>method, &values, <const AnPlace *>&self.places[0, 0],
                       count, NULL if start is None else &pose, &self.memory[0])

    def __reduce__(self):
        if self.maps:
            raise TypeError("a SLAM filter cannot be copied")
        struct = (<char *>&self.filter)[: sizeof(AnFilter)]
        return Filter, self.arguments, (struct, np.array(self.memory))

    def __setstate__(self, state):
        cdef bytes struct = state[0]
        cdef AnFilter saved
        if len(struct) != sizeof(saved) or len(state[1]) != len(self.memory):
            raise AibonavError("this filter was pickled by another version of aibonav")
        memcpy(&saved, <char *>struct, sizeof(saved))
        np.asarray(self.memory)[:] = state[1]
        an_filter_restore(&self.filter, &saved)

    def move(self, float forward, float left, float turn, float seconds):
        cdef AnStep step = AnStep(forward, left, turn, seconds, 0, 0)
        an_filter_move(&self.filter, &step)

    def see(self, int32_t landmark, float distance, float bearing):
        cdef AnSighting sighting = AnSighting(landmark, distance, bearing)
        return an_filter_see(&self.filter, &sighting)

    def belief(self):
        cdef AnGaussianPose pose = an_filter_pose(&self.filter)
        numbers = floats_at(&pose, 12)
        return numbers[:3], numbers[3:].reshape(3, 3)

    def particles(self):
        cdef const AnParticles *cloud = an_filter_particles(&self.filter)
        cdef AnPose pose
        rows = np.empty((cloud.count if cloud else 0, 4))
        cdef double[:, ::1] row = rows
        cdef Py_ssize_t i
        for i in range(row.shape[0]):
            pose = an_pose_compose(cloud.poses[i], (<const AnPose *>&cloud.step)[0])
            row[i, 0], row[i, 1], row[i, 2] = pose.x, pose.y, pose.heading
            row[i, 3] = cloud.weights[i]
        return rows

    def hypotheses(self):
        count = self.filter.hypotheses.count if <int>self.filter.method == AN_USE_MHL else 0
        return floats_at(&self.filter.hypotheses.all[0], 13 * count).reshape(-1, 13)

    def grid(self):
        cdef AnMarkovKalman *own = &self.filter.markov_kalman
        if <int>self.filter.method != AN_USE_MARKOV_KALMAN:
            return None
        cells = floats_at(own.cells, AN_GRID_SIDE * AN_GRID_SIDE).reshape(AN_GRID_SIDE, -1)
        return cells, (own.corner.x, own.corner.y), own.cell_size

    def run(self, const float[:, ::1] steps, const int64_t[::1] counts,
            const AnSighting[::1] sightings):
        cdef Py_ssize_t event, i, seen = 0
        cdef AnGaussianPose pose
        cdef AnModel *model = self.filter.model
        if (steps.shape[1] != 6 or len(counts) != len(steps) or np.min(counts, initial=0) < 0
                or np.sum(counts) != len(sightings)):
            raise ValueError("steps, counts and sightings do not match")
        beliefs, verdicts = np.empty((len(steps), 12), np.float32), np.empty(len(sightings), np.int8)
        cdef float[:, ::1] belief = beliefs
        cdef int8_t[::1] verdict = verdicts
        with nogil:
            for event in range(steps.shape[0]):
                an_filter_move(&self.filter, <const AnStep *>&steps[event, 0])
                for _ in range(counts[event]):
                    verdict[seen] = an_filter_see(&self.filter, &sightings[seen])
                    seen += 1
                    for i in range(2):
                        self.noise_sums[i] += model.motion_noise[i]
                        self.noise_sums[2 + i] += model.sensor_noise[i]
                pose = an_filter_pose(&self.filter)
                memcpy(&belief[event, 0], &pose, sizeof(pose))
        self.sightings += seen
        return beliefs, verdicts

    def terms(self):
        return np.array([self.filter.model.terms[i] for i in range(<int>AN_TERMS)])

    def noise(self):
        return np.array(self.noise_sums) / self.sightings if self.sightings else np.ones(4)

    def landmarks(self):
        cdef AnFeature feature
        rows = np.zeros((len(self.places) if self.maps else 0, 6))
        for i in range(len(rows)):
            feature = an_filter_landmark(&self.filter, i)
            rows[i] = feature.place.x, feature.place.y, feature.xx, feature.xy, feature.xy, feature.yy
        return rows[:, :2], rows[:, 2:].reshape(-1, 2, 2)


cdef class Model:
    cdef AnModel model

    def __cinit__(self, bytes parameters not None, terms, noise):
        cdef AnLandmarkParameters values = unpacked(parameters)
        an_model_init(&self.model, &values)
        for i in range(<int>AN_TERMS):
            self.model.terms[i] = terms[i]
        for i in range(2):
            self.model.motion_noise[i], self.model.sensor_noise[i] = noise[i], noise[2 + i]

    def motions(self, const float[:, ::1] steps):
        if steps.shape[1] != 6:
            raise ValueError("a step has six numbers")
        motions = np.empty(len(steps), MOTION)
        cdef char[::1] memory = motions.view(np.int8)
        cdef AnStep step
        cdef Py_ssize_t i
        with nogil:
            for i in range(steps.shape[0]):
                step = an_step_sanitize(<const AnStep *>&steps[i, 0])
                an_step_chord(&self.model, &step, <AnChord *>&memory[0] + i)
        return motions

    def seen_places(self, const AnSighting[::1] sightings):
        places = np.full((len(sightings), 2), np.nan)
        cdef double[:, ::1] place = places
        cdef AnPolar reading
        cdef AnPlace seen
        cdef Py_ssize_t i
        for i in range(sightings.shape[0]):
            if an_sensor_read(&self.model, &sightings[i], &reading):
                seen = an_sensor_place(&reading, AnPose(0, 0, 0))
                place[i, 0], place[i, 1] = seen.x, seen.y
        return places

    def residuals(self, const AnSighting[::1] sightings, const float[:, ::1] steps,
                  const float[:, ::1] poses, const float[:, ::1] places):
        count = len(sightings)
        shapes = np.shape(steps), np.shape(poses), np.shape(places)
        if shapes != ((count, 6), (count, 3), (count, 2)):
            raise ValueError("each sighting needs a step, a pose and a place")
        residuals = np.zeros(count, RESIDUAL)
        residuals["variance"] = np.inf
        by_terms = np.zeros((count, 2, AN_SENSOR_TERMS), np.float32)
        cdef char[::1] memory = residuals.view(np.int8)
        cdef float[:, :, ::1] by_term = by_terms
        cdef AnPolar reading
        cdef AnResidual *residual
        cdef Py_ssize_t i
        with nogil:
            for i in range(sightings.shape[0]):
                self.model.turn_rate = an_step_turn_rate(<const AnStep *>&steps[i, 0])
                if an_sensor_read(&self.model, &sightings[i], &reading):
                    residual = <AnResidual *>&memory[0] + i
                    an_sensor_compare(&reading, (<const AnPose *>&poses[i, 0])[0],
                                      (<const AnPlace *>&places[i, 0])[0], residual)
                    an_sensor_by_term(&reading, residual.distance, <void *>&by_term[i, 0, 0])
        return residuals, by_terms
