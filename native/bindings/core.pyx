# cython: boundscheck=False, wraparound=False
"""The map, the learner and the localizer for numpy callers. core.pyi documents them."""

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy, memset

import numpy as np

from aibonav.native.errors import AibonavError

include "declarations.pxi"

MAX_SPOTS = AN_MAX_SPOTS
LEAST_AGREEMENT = AN_LEAST_AGREEMENT
ROWS_BELOW, ROW_SLOPE, LEVELS_PER_NEPER = AN_ROWS_BELOW, AN_ROW_SLOPE, AN_LEVELS_PER_NEPER
_PARALLAX = ["good", "one spot", "spots coincide", "spots in line", "too far", "no match"]
_ENCODINGS = {"rgb": AN_RGB, "ycbcr": AN_YCBCR_JPEG, "aibo": AN_YCBCR_AIBO}
_MAP_FAULTS = {
    AN_MAP_FOREIGN: "is not a map",
    AN_MAP_NEWER: "has a newer format; it needs a newer aibonav",
    AN_MAP_CUT: "is cut short",
}


cdef void unpack(void *struct, size_t size, bytes packed) except *:
    if <size_t> len(packed) != size:
        raise TypeError(f"expected {size} bytes, not {len(packed)}")
    memcpy(struct, <const char *> packed, size)


cdef void read_camera(AnCamera *camera, bytes record) except *:
    if not an_camera_read(camera, record, len(record)):
        raise AibonavError("the camera's model is out of range")


cdef AnPose pose_of(values) except *:
    cdef AnPose pose
    pose.x, pose.y, pose.heading = values
    return pose


cdef object copied(const void *data, dtype, tuple shape):
    size = np.prod(shape) * np.dtype(dtype).itemsize
    return np.frombuffer(bytearray((<const char *> data)[:size]), dtype).reshape(shape)


cdef class Observation:
    cdef AnObservation own

    @property
    def brightness(self):
        return copied(self.own.brightness, np.uint8, (AN_VIEW_ROWS, AN_VIEW_COLUMNS))

    @property
    def first_row(self):
        return self.own.first_row

    @property
    def is_blank(self):
        return an_observation_is_blank(&self.own)


cdef void describe_picture(
    AnImage *image, AnView *own, const uint8_t[:, :, :] pixels, view, encoding
) except *:
    cdef Py_ssize_t rows = pixels.shape[0], columns = pixels.shape[1]
    if pixels.shape[2] != 3 or min(rows, columns) < 8 or max(rows, columns) > AN_LARGEST_IMAGE:
        raise AibonavError(f"a picture has 8 to {AN_LARGEST_IMAGE} rows and columns, and 3 channels")
    memset(image, 0, sizeof(AnImage))
    memset(own, 0, sizeof(AnView))
    image.height, image.width = rows, columns
    image.encoding = _ENCODINGS[encoding]
    cdef int channel
    for channel in range(3):
        image.planes[channel].data = &pixels[0, 0, channel]
        image.planes[channel].row_stride = pixels.strides[0]
        image.planes[channel].pixel_stride = pixels.strides[1]
    own.pan, own.tilt, own.roll, own.x, own.y, own.pan_rate, own.tilt_rate = view


cdef tuple estimate_fields(const AnEstimate *own):
    return (
        own.pose.heading if own.has_heading else None,
        own.spread,
        (own.pose.x, own.pose.y) if own.has_position else None,
        own.confident,
        own.fit,
        (<const char *> &own.covariance)[:sizeof(AnMatrix3)],
    )


cdef Observation scan(const AnScanner *scanner, const uint8_t[:, :, :] pixels, view, encoding):
    cdef AnImage image
    cdef AnView own
    describe_picture(&image, &own, pixels, view, encoding)
    cdef Observation observation = Observation.__new__(Observation)
    with nogil:
        an_scan(scanner, &image, &own, &observation.own)
    return observation


cdef class Map:
    cdef AnMap own
    cdef uint8_t[::1] content

    def __cinit__(self, file, name="the map"):
        self.content = np.frombuffer(bytes(file) + b"\0", np.uint8).copy()  # aligned, never empty
        status = an_map_check(&self.content[0], len(file))
        if status != AN_MAP_OK:
            raise AibonavError(f"{name} {_MAP_FAULTS.get(status, 'is damaged')}")
        an_map_attach(&self.own, &self.content[0])
        if self.own.size != len(file):
            raise AibonavError(f"{name} is damaged")

    @property
    def file(self):
        an_map_seal(&self.content[0])
        return bytes(self.content[:self.own.size])

    def with_directions(self, spreads, lookalikes):
        steps = np.concatenate([np.divide(spreads, AN_SPREAD_STEP), np.multiply(lookalikes, 255)])
        cdef bytes record = steps.round().clip(0, 255).astype(np.uint8).tobytes()
        cdef uint8_t[::1] file = np.frombuffer(self.file + bytes(8 + len(record)), np.uint8).copy()
        cdef void *section = an_map_append(&file[0], AN_TAG_DIRECTIONS, len(record))
        memcpy(section, <const char *> record, len(record))
        an_map_seal(&file[0])
        return Map(file)

    @property
    def camera(self):
        cdef uint8_t[AN_CAMERA_RECORD_BYTES] record
        size = an_camera_write(&self.own.room.camera, record)
        return (<const char *> record)[:size]

    @property
    def picture_size(self):
        return self.own.room.picture_width, self.own.room.picture_height

    @property
    def parallax(self):
        return _PARALLAX[self.own.room.parallax]

    @property
    def tells_position(self):
        return an_parallax_tells_position(self.own.room.parallax)

    @property
    def has_home(self):
        return self.own.home.keyframe_count > 0

    @property
    def sensors(self):
        counted = ["colours" if self.own.room.plain_colours else "transitions"]
        return ["strip", *(counted if self.own.room.sectors else [])]

    @property
    def colours(self):
        if not self.own.room.sectors:
            return None
        side = 1 << self.own.colours.bits
        return (
            copied(self.own.colours.classes, np.uint8, (side, side, side)),
            copied(self.own.colours.colours, np.uint8, (self.own.colours.count, 3)),
        )

    @property
    def spots(self):
        return [spot_fields(&self.own.spots[i]) for i in range(self.own.room.spot_count)]


cdef dict spot_fields(const AnSpot *spot):
    patches = (AN_BANDS, AN_PATCHES)
    return dict(
        pose=(spot.pose.x, spot.pose.y, spot.pose.heading),
        agreement=spot.agreement,
        brightness=copied(spot.brightness, np.uint8, (AN_ROWS, AN_COLUMNS)),
        tint=copied(spot.tint, np.uint8, (AN_BANDS, AN_SECTORS, 2)),
        inverse_depth=copied(spot.inverse_depth, np.uint16, patches) * AN_INVERSE_DEPTH_STEP,
        inverse_depth_spread=copied(spot.inverse_depth_spread, np.uint16, patches) * AN_INVERSE_DEPTH_STEP,
    )


cdef class Learner:
    cdef AnLearner own
    cdef uint8_t[::1] workspace, content
    cdef bytes colour_file

    def __cinit__(self, bytes parameters not None, bytes camera not None, bytes colours, int spots):
        cdef AnCompassParameters values
        cdef AnCamera lens
        cdef AnColourTable table
        unpack(&values, sizeof(values), parameters)
        read_camera(&lens, camera)
        memset(&table, 0, sizeof(table))
        self.colour_file = colours
        if not 1 <= spots <= AN_MAX_SPOTS:
            raise AibonavError(f"a map has 1 to {AN_MAX_SPOTS} spots, not {spots}")
        if colours and an_colour_file_check(&table, colours, len(colours)) != AN_COLOUR_FILE_GOOD:
            raise AibonavError("the colour table is damaged")
        self.workspace = np.zeros(AN_LEARNER_WORKSPACE_BYTES(spots, values.frames_per_spot), "u1")
        self.content = np.zeros(AN_MAP_BYTES(spots, table.count, table.bits, values.sectors), "u1")
        cdef AnLearnerMemory memory = AnLearnerMemory(
            &self.workspace[0], &self.content[0], len(self.workspace), len(self.content)
        )
        cdef const AnColourTable *known = &table if colours else NULL
        if not an_learner_init(&self.own, &values, &lens, known, spots, memory):
            raise AibonavError("the camera or a parameter is out of range")

    def scan(self, const uint8_t[:, :, :] pixels not None, view, encoding="rgb"):
        return scan(&self.own.scanner, pixels, view, encoding)

    def add_spot(self, pose, frames):
        cdef Observation observation
        self.own.pose = pose_of(pose)
        if not an_learner_begin_spot(&self.own):
            raise AibonavError("the map has no room for another spot")
        for observation, body in frames:
            an_learner_add(&self.own, &observation.own, pose_of(body))
        an_learner_end_spot(&self.own)

    def finish(self, report, picture_size=(0, 0)):
        self.own.picture_width, self.own.picture_height = picture_size
        cdef AnLearning state = AN_LEARNING_BUSY
        while state == AN_LEARNING_BUSY:
            with nogil:
                state = an_learner_finish_step(&self.own)
            report(an_learner_finish_progress(&self.own))
        return Map(self.content[:self.own.map_size]) if state == AN_LEARNING_DONE else None


cdef class Localizer:
    cdef AnLocalizer own
    cdef readonly Map map

    def __cinit__(self, Map map not None, bytes parameters not None, bytes camera not None):
        cdef AnCompassParameters values
        unpack(&values, sizeof(values), parameters)
        self.map = map
        if not an_localizer_init(&self.own, &map.own, &values):
            raise AibonavError(f"this map serves only the sensors {' and '.join(map.sensors)}")
        read_camera(&self.own.scanner.camera, camera)

    def reset(self):
        an_localizer_reset(&self.own)

    def move(self, step, float seconds):
        an_localizer_move(&self.own, pose_of(step), seconds)

    def wander(self, float seconds):
        an_localizer_wander(&self.own, seconds)

    def scan(self, const uint8_t[:, :, :] pixels not None, view, encoding="rgb"):
        return scan(&self.own.scanner, pixels, view, encoding)

    def see(self, Observation observation not None, float tilt_noise_deg):
        self.own.parameters.tilt_noise_deg = min(max(0.1, tilt_noise_deg), 15)
        with nogil:
            an_localizer_see(&self.own, &observation.own)
            an_localizer_adapt(&self.own, &observation.own, &self.map.content[0])
        return estimate_fields(&self.own.estimate)

    @property
    def belief(self):
        cdef float[::1] cells = np.empty(AN_BELIEF_CELLS, np.float32)
        an_localizer_belief(&self.own, &cells[0])
        return np.asarray(cells)

    @property
    def candidates(self):
        cdef const AnHeadings *own = &self.own.compass.headings
        return [(own.candidates[i].heading, own.candidates[i].fit) for i in range(own.count)]

    @property
    def scores(self):
        cdef const AnHeadings *headings = &self.own.compass.headings
        return copied(headings.scores, np.float32, (headings.score_count,))


include "homes.pxi"
