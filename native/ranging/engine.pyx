# cython: boundscheck=False, wraparound=False
"""The range localizers for numpy callers. Poses are float32, in the frame of the map's rasters."""

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

import numpy as np

from aibonav.native.base.parameters import read_table


cdef extern from "native/ranging/tracker.h" nogil:
    enum:
        AN_MAX_SCAN_POINTS, AN_MAX_WALLS, AN_TILE, AN_MARKOV_BELIEFS
    ctypedef enum AnRangeMethod:
        pass
    ctypedef struct AnPoint:
        float x, y
    ctypedef struct AnPose:
        float x, y, heading
    ctypedef struct AnPoseVariance:
        float position, heading
    ctypedef struct AnGaussianPose:
        pass
    ctypedef struct AnRangingParameters:
        float cell_m, max_range_m
        int32_t headings
    ctypedef struct AnRangeSensor:
        const AnPoint *directions
        int32_t count
        AnPoint origin
        float cone
    ctypedef struct AnScanPoints:
        int32_t count
        float total_weight
    ctypedef struct AnWall:
        pass
    ctypedef struct AnWalls:
        const AnWall *walls
        const uint32_t *nearest
        int32_t count, width, height
        float cell
    ctypedef struct AnReferenceScan:
        pass
    ctypedef struct AnRangeMap:
        AnWalls walls
        int32_t width, height, piece_count, scan_count
        float cell
        const uint8_t *is_free
        const AnWall *pieces
        const AnReferenceScan *scans
    ctypedef struct AnEndPoints:
        pass
    ctypedef struct AnGrid:
        AnEndPoints end_points
    ctypedef struct AnGridBelief:
        void *cells
        int32_t count
        float cell
    ctypedef struct AnRangeTracker:
        AnGridBelief belief "markov.belief"
    AnPose an_pose_between(AnPose, AnPose)
    AnGaussianPose an_gaussian_around(AnPose, AnPoseVariance)
    void an_scan_points_collect(
        AnScanPoints *, const AnRangeSensor *, const float *, AnRangingParameters *
    )
    void an_walls_index(AnWalls *, uint32_t *, float)
    void an_range_map_fill_likelihood(AnRangeMap *, uint8_t *)
    void an_end_points_choose(AnEndPoints *, const AnScanPoints *, const AnRangingParameters *)
    size_t an_grid_size(const AnRangeMap *, int32_t, int32_t)
    void an_grid_start(AnGrid *, AnRangeMap *, int32_t, int32_t, AnGridBelief *, int32_t, void *)
    void an_range_tracker_start(
        AnRangeTracker *, AnRangeMap *, AnRangeMethod, AnRangingParameters *, AnPose *, int32_t,
        void *
    )
    AnGaussianPose an_range_tracker_update(
        AnRangeTracker *, const AnPose *, const AnRangeSensor *, const float *, float *
    )

cdef extern from "native/ranging/refine.h" nogil:
    enum:
        AN_SEARCH_MATCHES
    ctypedef struct AnScanMatch:
        pass
    AnScanMatch an_scan_match(AnWalls *, AnScanPoints *, AnGaussianPose *, AnPose, float, float)
    int32_t an_refine_search(
        AnGrid *, AnGridBelief *, AnScanPoints *, AnPose, AnPoseVariance, AnScanMatch *
    )

cdef extern from "native/ranging/matching/free_space.h" nogil:
    ctypedef struct AnFreeSpace:
        pass
    void an_free_space_fill(AnFreeSpace *, const AnScanPoints *, float)
    float an_free_space_conflict(const AnFreeSpace *, const AnScanPoints *, AnPose, float)

cdef extern from "native/ranging/matching/scan_walls.h" nogil:
    void an_walls_from_scan(const AnScanPoints *, float, AnWall *)

cdef extern from "native/ranging/model/odometry_noise.h" nogil:
    AnPoseVariance an_odometry_noise_least(const AnRangingParameters *, AnPose)
    void an_odometry_noise_learn(AnPoseVariance *, AnPoseVariance, AnPose)
    AnPoseVariance an_odometry_noise_scaled(AnPoseVariance, AnPoseVariance)

cdef extern from "native/ranging/model/rays.h" nogil:
    ctypedef struct AnRayCounts:
        pass
    float an_ray_cast(const uint8_t *, int32_t, int32_t, AnPoint, AnPoint, float)
    void an_ray_draw(AnRayCounts *, int32_t, int32_t, AnPoint, AnPoint, float)


PARAMETERS = read_table("native/ranging/model/parameters.def")
METHODS = ("hybrid", "markov", "scanmatch", "scanmatch-lines", "scanmatch-scans")
TILE = AN_TILE
# The C structs, as numpy sees them. A complex number is a point.
WALL = np.dtype([
    ("centre", "c8"), ("along", "c8"), ("half_length", "f4"), ("end_weight", "f4"),
    ("one_sided", "f4"), ("depth", "f4"),
])
REFERENCE = np.dtype([("pose", "f4", 3), ("first", "i4"), ("count", "i4")])
GAUSSIAN_POSE = np.dtype([("pose", "f4", 3), ("covariance", "f4", (3, 3))])
MATCH = np.dtype([("pose", "f4", 3), ("information", "f4", (3, 3)), ("cost", "f4"), ("fit", "f4")])

# The most cells of a belief. A global search needs many; a search near a guess needs few.
cdef int32_t TRACKER_CELLS = 1 << 16, SEARCH_CELLS = 1 << 12


cdef void *address(array, dtype) except? NULL:
    if array.dtype != dtype or not array.flags.c_contiguous:
        raise TypeError(f"expected a contiguous array of {dtype}")
    cdef const uint8_t[::1] raw = array.reshape(-1).view(np.uint8)
    return <void *> &raw[0] if raw.shape[0] else NULL


cdef AnPose as_pose(pose):
    return AnPose(pose[0], pose[1], pose[2])


cdef AnRangingParameters as_parameters(changes):
    cdef bytes packed = PARAMETERS.pack(changes)
    return (<const AnRangingParameters *> <const char *> packed)[0]


cdef class Sensor:
    """A sensor's beams in the robot's frame, anticlockwise, and the parameters to read them by."""

    cdef AnRangeSensor sensor
    cdef AnRangingParameters parameters
    cdef object directions

    def __cinit__(self, angles, origin, float cone, changes):
        self.parameters = as_parameters(changes)
        self.directions = np.exp(1j * np.asarray(angles)).astype(np.complex64)
        self.sensor.directions = <AnPoint *> address(self.directions, np.complex64)
        self.sensor.count = len(self.directions)
        self.sensor.origin = AnPoint(origin[0], origin[1])
        self.sensor.cone = cone

    def scan(self, const float[::1] ranges not None):
        if ranges.shape[0] != self.sensor.count:
            raise ValueError("expected a range for each beam")
        cdef Scan scan = Scan.__new__(Scan)
        scan.parameters = self.parameters
        an_scan_points_collect(&scan.points, &self.sensor, &ranges[0], &self.parameters)
        an_free_space_fill(&scan.free_space, &scan.points, self.parameters.cell_m)
        return scan


cdef class Scan:
    cdef AnScanPoints points
    cdef AnFreeSpace free_space
    cdef AnRangingParameters parameters

    @property
    def weight(self):
        """About the cells of wall that the scan shows."""
        return self.points.total_weight

    def conflicts(self, pose, others, const double[:, :] poses not None):
        """For each other scan, return the shares of this one and of it that the other saw through."""
        if len(others) != poses.shape[0] or poses.shape[1] != 3:
            raise ValueError("expected a pose for each scan")
        shares = np.empty((len(others), 2))
        cdef double[:, ::1] out = shares
        cdef AnPose own = as_pose(pose), theirs
        cdef float cell = self.parameters.cell_m
        cdef Scan other
        cdef Py_ssize_t i
        for i in range(poses.shape[0]):
            other, theirs = <Scan?> others[i], AnPose(poses[i, 0], poses[i, 1], poses[i, 2])
            out[i, 0] = an_free_space_conflict(
                &other.free_space, &self.points, an_pose_between(theirs, own), cell
            )
            out[i, 1] = an_free_space_conflict(
                &self.free_space, &other.points, an_pose_between(own, theirs), cell
            )
        return shares

    def walls(self):
        walls = np.empty(self.points.count, WALL)
        an_walls_from_scan(&self.points, self.parameters.cell_m, <AnWall *> address(walls, WALL))
        return walls

    def match(self, Map map not None, guess, variance):
        """Return the MATCH nearest to a guess whose position and heading have these variances."""
        cdef AnPose pose = as_pose(guess)
        cdef AnPoseVariance variances = AnPoseVariance(variance[0], variance[1])
        cdef AnGaussianPose prior = an_gaussian_around(pose, variances)
        found = np.empty((), MATCH)
        (<AnScanMatch *> address(found, MATCH))[0] = an_scan_match(
            &map.map.walls, &self.points, &prior, pose, map.map.cell, 2 * map.map.cell
        )
        return found

    def search(self, Map map not None, guess, variance):
        """Return a MATCH for each pose round a guess at which the scan may fit."""
        cdef AnPose pose = as_pose(guess)
        cdef AnPoseVariance variances = AnPoseVariance(variance[0], variance[1])
        cdef uint8_t[::1] memory = np.empty(an_grid_size(&map.map, SEARCH_CELLS, 1), np.uint8)
        found = np.empty(AN_SEARCH_MATCHES, MATCH)
        cdef AnScanMatch *out = <AnScanMatch *> address(found, MATCH)
        cdef AnGrid grid
        cdef AnGridBelief belief
        cdef int32_t count
        with nogil:
            an_grid_start(
                &grid, &map.map, self.parameters.headings, SEARCH_CELLS, &belief, 1, &memory[0]
            )
            an_end_points_choose(&grid.end_points, &self.points, &self.parameters)
            count = an_refine_search(&grid, &belief, &self.points, pose, variances, out)
        return found[:count]


cdef class Map:
    """Walls, indexed to `reach` metres, over a mask of the grid's cells that are open floor."""

    cdef AnRangeMap map
    cdef object arrays

    def __cinit__(self, walls, open, float cell, float reach, pieces=None, scans=None):
        height, width = open.shape
        if height % AN_TILE or width % AN_TILE or not 0 < min(height, width):
            raise ValueError("expected whole tiles")
        if max(height, width) > 0xFFFF or len(walls) > AN_MAX_WALLS:
            raise ValueError("the map is too large")
        cdef uint32_t[:, ::1] nearest = np.empty((2 * height, 2 * width), np.uint32)
        cdef uint8_t[:, ::1] fit = np.empty((height, width), np.uint8)
        self.arrays = walls, open, nearest, fit, pieces, scans
        self.map.width, self.map.height, self.map.cell = width, height, cell
        self.map.is_free = <uint8_t *> address(open, np.bool_)
        self.map.walls.walls, self.map.walls.count = <AnWall *> address(walls, WALL), len(walls)
        self.map.walls.width, self.map.walls.height = 2 * width, 2 * height
        self.map.walls.cell = cell / 2
        if pieces is not None:
            self.map.pieces, self.map.piece_count = <AnWall *> address(pieces, WALL), len(pieces)
        if scans is not None:
            self.map.scans = <AnReferenceScan *> address(scans, REFERENCE)
            self.map.scan_count = len(scans)
        with nogil:
            an_walls_index(&self.map.walls, &nearest[0, 0], reach)
            an_range_map_fill_likelihood(&self.map, &fit[0, 0])


cdef class Tracker:
    cdef AnRangeTracker tracker
    cdef Map map
    cdef Sensor sensor
    cdef uint8_t[::1] memory

    def __cinit__(self, Map map not None, Sensor sensor not None, method, start=None):
        self.map, self.sensor = map, sensor
        self.memory = np.empty(an_grid_size(&map.map, TRACKER_CELLS, AN_MARKOV_BELIEFS), np.uint8)
        cdef AnPose pose
        cdef int index = METHODS.index(method)
        if start is not None:
            pose = as_pose(start)
        an_range_tracker_start(
            &self.tracker, &map.map, <AnRangeMethod> index, &sensor.parameters,
            NULL if start is None else &pose, TRACKER_CELLS, &self.memory[0],
        )

    def run(self, const float[:, ::1] steps not None, const float[:, ::1] ranges not None):
        """Return a GAUSSIAN_POSE and a fit for each scan; `steps` is the odometry that led to it."""
        cdef Py_ssize_t i, count = ranges.shape[0]
        if (steps.shape[0], steps.shape[1], ranges.shape[1]) != (count, 3, self.sensor.sensor.count):
            raise ValueError("expected a step for each scan, and a range for each beam")
        estimates, fits = np.empty(count, GAUSSIAN_POSE), np.empty(count, np.float32)
        cdef AnGaussianPose *out = <AnGaussianPose *> address(estimates, GAUSSIAN_POSE)
        cdef float[::1] fit = fits
        with nogil:
            for i in range(count):
                out[i] = an_range_tracker_update(
                    &self.tracker, <const AnPose *> &steps[i, 0], &self.sensor.sensor,
                    &ranges[i, 0], &fit[i],
                )
        return estimates, fits

    def cells(self):
        """Return the grid's rows of AnGridCell, and a cell's size."""
        cdef AnGridBelief *belief = &self.tracker.belief
        kind = np.dtype([("x", "u2"), ("y", "u2"), ("heading", "u2"), ("weight", "f4")], align=True)
        return np.frombuffer((<char *> belief.cells)[: belief.count * kind.itemsize], kind), belief.cell


cdef class OdometryNoise:
    """Odometry's noise over a stretch of way, learned as the tracker learns it."""

    cdef AnRangingParameters parameters
    cdef AnPoseVariance factors, least

    def __cinit__(self, changes):
        self.parameters = as_parameters(changes)
        self.factors = AnPoseVariance(1, 1)

    def add(self, step):
        """Lengthen the stretch; return its variances of position and heading."""
        cdef AnPoseVariance more = an_odometry_noise_least(&self.parameters, as_pose(step))
        self.least.position += more.position
        self.least.heading += more.heading
        cdef AnPoseVariance scaled = an_odometry_noise_scaled(self.least, self.factors)
        return np.array([scaled.position, scaled.heading])

    def close(self, error):
        """End the stretch, whose odometry turned out to be this far off."""
        an_odometry_noise_learn(&self.factors, self.least, as_pose(error))
        self.least = AnPoseVariance(0, 0)


def cast(solid, origin, directions, float longest):
    """Return how many cells each beam goes in a boolean raster; zero if it meets nothing."""
    cdef const uint8_t *cells = <uint8_t *> address(solid, np.bool_)
    cdef int32_t height = solid.shape[0], width = solid.shape[1]
    cdef AnPoint start = AnPoint(origin.real, origin.imag)
    cdef const AnPoint *ways = <AnPoint *> address(directions, np.complex64)
    lengths = np.empty(len(directions), np.float32)
    cdef float[::1] out = lengths
    cdef Py_ssize_t i
    with nogil:
        for i in range(out.shape[0]):
            out[i] = an_ray_cast(cells, width, height, start, ways[i], longest)
    return lengths


def draw(uint16_t[:, :, ::1] counts not None, origin, directions, const float[::1] lengths):
    """Add beams of these lengths, in cells, to a raster of (hits, passes)."""
    if counts.shape[2] != 2 or lengths.shape[0] != len(directions):
        raise ValueError("expected two counts for each cell, and a length for each beam")
    cdef AnPoint start = AnPoint(origin.real, origin.imag)
    cdef const AnPoint *ways = <AnPoint *> address(directions, np.complex64)
    cdef Py_ssize_t i
    with nogil:
        for i in range(lengths.shape[0]):
            an_ray_draw(
                <AnRayCounts *> &counts[0, 0, 0], counts.shape[1], counts.shape[0], start, ways[i],
                lengths[i],
            )
