# What core.pyx uses of the C headers. The C compiler checks each against the real one.

cdef extern from "native/scan/scan.h" nogil:
    enum:
        AN_RGB, AN_YCBCR_JPEG, AN_YCBCR_AIBO
        AN_ROWS, AN_ROWS_BELOW, AN_COLUMNS, AN_BANDS, AN_VIEW_ROWS, AN_VIEW_COLUMNS
    const float AN_ROW_SLOPE, AN_LEVELS_PER_NEPER
    ctypedef struct AnCamera:
        pass
    ctypedef struct AnPlane:
        const uint8_t *data
        int32_t row_stride, pixel_stride
    ctypedef struct AnImage:
        AnPlane planes[3]
        int32_t width, height, encoding
    ctypedef struct AnView:
        float pan, tilt, roll, x, y, pan_rate, tilt_rate
    ctypedef struct AnColourTable:
        int32_t bits, count
        const uint8_t *classes
        void *colours
    ctypedef struct AnScanner:
        AnCamera camera
    ctypedef struct AnObservation:
        uint8_t first_row
        void *brightness
    void an_scan(const AnScanner *, const AnImage *, const AnView *, AnObservation *)
    bint an_observation_is_blank(const AnObservation *)

cdef extern from "native/camera/camera_record.h":
    enum: AN_CAMERA_RECORD_BYTES
    bint an_camera_read(AnCamera *, const uint8_t *, uint32_t)
    uint32_t an_camera_write(const AnCamera *, uint8_t *)

cdef extern from "native/camera/pixels.h":
    enum: AN_LARGEST_IMAGE

cdef extern from "native/colour/colour_file.h" nogil:
    enum: AN_COLOUR_FILE_GOOD
    int an_colour_file_check(AnColourTable *, const uint8_t *, size_t)

cdef extern from "native/map/map.h" nogil:
    enum:
        AN_MAX_SPOTS, AN_SECTORS, AN_PATCHES, AN_MAP_OK, AN_MAP_FOREIGN, AN_MAP_NEWER, AN_MAP_CUT
    const float AN_INVERSE_DEPTH_STEP, AN_LEAST_AGREEMENT
    ctypedef struct AnPose:
        float x, y, heading
    ctypedef struct AnSpot:
        AnPose pose
        float agreement
        void *brightness
        void *tint
        void *inverse_depth
        void *inverse_depth_spread
    ctypedef struct AnRoom:
        AnCamera camera
        int32_t spot_count, parallax, sectors, plain_colours
        uint32_t picture_width, picture_height
    ctypedef struct AnHome:
        int32_t keyframe_count
    ctypedef struct AnMap:
        AnHome home
        const AnRoom *room
        const AnSpot *spots
        AnColourTable colours
        uint32_t size
    size_t AN_MAP_BYTES(size_t, size_t, int32_t, size_t)
    bint an_parallax_tells_position(int32_t)
    int an_map_check(const void *, size_t)
    void an_map_attach(AnMap *, const void *)

cdef extern from "native/mapping/map_writer.h" nogil:
    const uint32_t AN_TAG_DIRECTIONS
    const float AN_SPREAD_STEP
    void *an_map_append(void *, uint32_t, uint32_t)
    void an_map_seal(void *)

cdef extern from "native/mapping/panorama/learner.h" nogil:
    ctypedef enum AnLearning:
        AN_LEARNING_BUSY, AN_LEARNING_DONE
    ctypedef struct AnCompassParameters:
        int32_t sectors, frames_per_spot
        float tilt_noise_deg
    ctypedef struct AnLearnerMemory:
        void *workspace
        void *map
        size_t workspace_size, map_size
    ctypedef struct AnLearner:
        AnPose pose
        AnScanner scanner
        uint32_t map_size, picture_width, picture_height
    size_t AN_LEARNER_WORKSPACE_BYTES(size_t, size_t)
    bint an_learner_init(AnLearner *, const AnCompassParameters *, const AnCamera *,
                         const AnColourTable *, int32_t, AnLearnerMemory)
    bint an_learner_begin_spot(AnLearner *)
    void an_learner_add(AnLearner *, const AnObservation *, AnPose)
    void an_learner_end_spot(AnLearner *)
    AnLearning an_learner_finish_step(AnLearner *)
    float an_learner_finish_progress(const AnLearner *)

cdef extern from "native/localize/localizer.h" nogil:
    enum: AN_BELIEF_CELLS
    ctypedef struct AnMatrix3:
        pass
    ctypedef struct AnEstimate:
        AnPose pose
        AnMatrix3 covariance
        float spread, fit
        bint has_heading, has_position, confident
    ctypedef struct AnHeadingCandidate:
        float heading, fit
    ctypedef struct AnHeadings:
        AnHeadingCandidate *candidates
        int32_t count
        float *scores
        int32_t score_count
    ctypedef struct AnCompass:
        AnHeadings headings
    ctypedef struct AnLocalizer:
        AnEstimate estimate
        AnScanner scanner
        AnCompassParameters parameters
        AnCompass compass
    bint an_localizer_init(AnLocalizer *, const AnMap *, const AnCompassParameters *)
    void an_localizer_reset(AnLocalizer *)
    void an_localizer_move(AnLocalizer *, AnPose, float)
    void an_localizer_wander(AnLocalizer *, float)
    void an_localizer_see(AnLocalizer *, const AnObservation *)
    bint an_localizer_adapt(AnLocalizer *, const AnObservation *, void *)
    void an_localizer_belief(const AnLocalizer *, float *)
