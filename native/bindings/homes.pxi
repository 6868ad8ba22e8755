# The home's mapper and localizer, as a part of core.pyx. core.pyi documents them.

cdef extern from "native/home/home_mapper.h" nogil:
    enum:
        AN_HOME_MAPPER_BYTES, AN_HOME_MAP_BYTES, AN_HOME_SLICE, AN_PICTURE_REFUSED
        AN_HOME_FULL, AN_HOME_FINISHED, AN_HOME_NEVER_PLACED
    ctypedef struct AnHomeMapper:
        pass
    ctypedef struct AnHomeAnchor:
        pass
    ctypedef struct AnHomeMapperStatus:
        int state
        float blind_share
        uint32_t map_size
    AnHomeMapper *an_home_mapper_init(void *, const AnCamera *, const AnHome *)
    void an_home_mapper_move(AnHomeMapper *, AnPose, float)
    int an_home_mapper_see(AnHomeMapper *, const AnImage *, const AnView *)
    bint an_home_mapper_step(AnHomeMapper *, int32_t)
    void an_home_mapper_finish(AnHomeMapper *, void *)
    AnHomeMapperStatus an_home_mapper_status(const AnHomeMapper *)
    void an_home_mapper_trace(AnHomeMapper *, AnHomeAnchor *, int32_t)

cdef extern from "native/home/home_localizer.h" nogil:
    enum: AN_HOME_LOCALIZER_BYTES
    ctypedef struct AnHomeLocalizer:
        pass
    ctypedef struct AnHomeRival:
        AnPose pose
        float evidence, weight
    ctypedef struct AnHomeLocalizerStatus:
        AnEstimate estimate
        int32_t rival_count
        AnHomeRival *rivals
    AnHomeLocalizer *an_home_localizer_init(void *, const AnCamera *, const AnHome *)
    void an_home_localizer_reset(AnHomeLocalizer *)
    void an_home_localizer_move(AnHomeLocalizer *, AnPose, float)
    void an_home_localizer_wander(AnHomeLocalizer *, float)
    void an_home_localizer_doubt_tilt(AnHomeLocalizer *, float)
    int an_home_localizer_see(AnHomeLocalizer *, const AnImage *, const AnView *)
    bint an_home_localizer_step(AnHomeLocalizer *, int32_t)
    void an_home_localizer_status(const AnHomeLocalizer *, AnHomeLocalizerStatus *)

_SENSELESS = "the camera or its view makes no sense"
_ANCHOR = np.dtype([("keyframe", np.int32), ("offset", np.float32, 3)])


cdef class HomeMapper:
    cdef AnHomeMapper *own
    cdef double[::1] memory
    cdef Map old
    cdef readonly object anchors
    cdef Py_ssize_t count

    def __cinit__(self, bytes camera not None, Map old=None):
        cdef AnCamera lens
        read_camera(&lens, camera)
        self.memory, self.old = np.empty(AN_HOME_MAPPER_BYTES // 8), old
        self.anchors = np.empty(0, _ANCHOR)
        self.own = an_home_mapper_init(&self.memory[0], &lens, &old.own.home if old else NULL)
        if not self.own:
            raise AibonavError("the map is full, and cannot be extended")

    cdef void work(self) noexcept nogil:
        while an_home_mapper_step(self.own, AN_HOME_SLICE):
            pass

    def see(self, const uint8_t[:, :, :] pixels not None, view, step, float seconds):
        cdef AnImage image
        cdef AnView own
        cdef uint8_t[::1] trace
        describe_picture(&image, &own, pixels, view, "rgb")
        if an_home_mapper_status(self.own).state == AN_HOME_FULL:
            return False
        if self.count == len(self.anchors):
            self.anchors = np.append(self.anchors, np.full(self.count + 1024, -1, _ANCHOR))
            trace = self.anchors.view(np.uint8)
            an_home_mapper_trace(self.own, <AnHomeAnchor *> &trace[0], len(self.anchors))
        self.count += 1
        an_home_mapper_move(self.own, pose_of(step), seconds)
        with nogil:
            fate = an_home_mapper_see(self.own, &image, &own)
            self.work()
        if fate == AN_PICTURE_REFUSED:
            raise AibonavError(_SENSELESS)
        return True

    def finish(self):
        cdef uint8_t[::1] content = np.empty(AN_HOME_MAP_BYTES, np.uint8)
        with nogil:
            an_home_mapper_finish(self.own, &content[0])
            self.work()
        status = an_home_mapper_status(self.own)
        return Map(content[:status.map_size]) if status.map_size else None

    @property
    def is_placed(self):
        return an_home_mapper_status(self.own).state != AN_HOME_NEVER_PLACED

    @property
    def blind_share(self):
        return an_home_mapper_status(self.own).blind_share


cdef class HomeLocalizer:
    cdef AnHomeLocalizer *own
    cdef AnHomeLocalizerStatus status
    cdef double[::1] memory
    cdef readonly Map map

    def __cinit__(self, Map map not None, bytes camera not None):
        cdef AnCamera lens
        read_camera(&lens, camera)
        self.memory, self.map = np.empty(AN_HOME_LOCALIZER_BYTES // 8), map
        self.own = an_home_localizer_init(&self.memory[0], &lens, &map.own.home)

    def reset(self):
        an_home_localizer_reset(self.own)
        an_home_localizer_status(self.own, &self.status)

    def move(self, step, float seconds):
        an_home_localizer_move(self.own, pose_of(step), seconds)

    def wander(self, float seconds):
        an_home_localizer_wander(self.own, seconds)

    def see(self, const uint8_t[:, :, :] pixels not None, view, float tilt_noise):
        cdef AnImage image
        cdef AnView own
        describe_picture(&image, &own, pixels, view, "rgb")
        with nogil:
            an_home_localizer_doubt_tilt(self.own, tilt_noise)
            fate = an_home_localizer_see(self.own, &image, &own)
            while an_home_localizer_step(self.own, AN_HOME_SLICE):
                pass
            an_home_localizer_status(self.own, &self.status)
        if fate == AN_PICTURE_REFUSED:
            raise AibonavError(_SENSELESS)
        return estimate_fields(&self.status.estimate)

    @property
    def rivals(self):
        return copied(self.status.rivals, np.float32, (self.status.rival_count, 5))
