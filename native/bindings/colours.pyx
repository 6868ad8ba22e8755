# cython: boundscheck=False, wraparound=False
"""Colour classes for numpy callers: collecting, clustering, and the table's file."""

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

import numpy as np

from aibonav.native.errors import AibonavError


cdef extern from "native/colour/colour_job.h" nogil:
    enum:
        AN_MAX_CLASSES, AN_MIN_COLOUR_BITS, AN_MAX_COLOUR_BITS, AN_RGB, AN_YCBCR_AIBO
        AN_COLOUR_FILE_GOOD, AN_COLOUR_FILE_FOREIGN, AN_COLOUR_FILE_NEWER
    ctypedef struct AnPlane:
        const uint8_t *data
        int32_t row_stride, pixel_stride
    ctypedef struct AnImage:
        AnPlane planes[3]
        int32_t width, height, encoding
    ctypedef struct AnCamera:
        pass
    ctypedef struct AnView:
        float tilt, roll
    ctypedef struct AnColourTable:
        int32_t bits, count
        const uint8_t *classes
        uint8_t colours[16][3]
    ctypedef struct AnColourSamples:
        int32_t count
    ctypedef struct AnColourJob:
        AnColourSamples samples
    int32_t AN_COLOUR_FILE_SIZE(int32_t bits)
    uint8_t an_colour_class(const AnColourTable *, uint32_t, uint32_t, uint32_t)
    int an_colour_file_check(AnColourTable *, const uint8_t *, size_t)
    void an_colour_samples_start(AnColourSamples *, uint32_t)
    void an_colour_samples_add(AnColourSamples *, const AnImage *, const AnCamera *, const AnView *)
    void an_colour_job_start(AnColourJob *, int32_t, int32_t, uint8_t *)
    bint an_colour_job_step(AnColourJob *)

cdef extern from "native/camera/camera_record.h" nogil:
    bint an_camera_read(AnCamera *, const uint8_t *, uint32_t)

cdef extern from "native/camera/pixels.h" nogil:
    ctypedef struct AnPixels:
        pass
    bint an_pixels_init(AnPixels *, const AnCamera *, const AnImage *)
    void an_pixel_colour(const AnPixels *, int32_t, int32_t, int32_t *)


cdef read_camera(AnCamera *camera, bytes content):
    if not an_camera_read(camera, content, len(content)):
        raise AibonavError("the camera's model is out of range")


cdef AnImage image_of(const uint8_t[:, :, :] pixels, bint ycbcr) except *:
    if pixels.shape[2] != 3 or pixels.size == 0:
        raise AibonavError("a picture must have rows, columns and three channels")
    cdef AnImage image
    memset(&image, 0, sizeof(image))
    image.height, image.width = pixels.shape[0], pixels.shape[1]
    image.encoding = AN_YCBCR_AIBO if ycbcr else AN_RGB
    for channel in range(3):
        image.planes[channel].data = &pixels[0, 0, channel]
        image.planes[channel].row_stride = pixels.strides[0]
        image.planes[channel].pixel_stride = pixels.strides[1]
    return image


def true_colours(const uint8_t[:, :, :] pixels not None, bytes camera not None, ycbcr=False):
    cdef AnImage image = image_of(pixels, ycbcr)
    cdef AnCamera model
    cdef AnPixels reader
    read_camera(&model, camera)
    if not an_pixels_init(&reader, &model, &image):
        raise AibonavError("the picture is too small or too large")
    colours = np.empty((image.height, image.width, 3), np.uint8)
    cdef uint8_t[:, :, ::1] out = colours
    cdef int32_t x, y, channel
    cdef int32_t[3] rgb
    with nogil:
        for y in range(image.height):
            for x in range(image.width):
                an_pixel_colour(&reader, x, y, rgb)
                for channel in range(3):
                    out[y, x, channel] = rgb[channel]
    return colours


cdef class ColourTable:
    cdef AnColourTable table
    cdef readonly bytes file

    def __cinit__(self, bytes file not None, name="the colour table"):
        self.file = file
        state = an_colour_file_check(&self.table, file, len(file))
        if state == AN_COLOUR_FILE_FOREIGN:
            raise AibonavError(f"{name} is not a colour table")
        if state == AN_COLOUR_FILE_NEWER:
            raise AibonavError(f"{name} has a newer format; it needs a newer aibonav")
        if state != AN_COLOUR_FILE_GOOD:
            raise AibonavError(f"{name} is damaged or cut short")

    @property
    def bits(self):
        return self.table.bits

    @property
    def colours(self):
        return np.array(<uint8_t[:self.table.count, :3]> &self.table.colours[0][0])

    def classify(self, colours):
        cdef const uint8_t[:, :] rgb = np.reshape(colours, (-1, 3))
        classes = np.empty(rgb.shape[0], np.uint8)
        cdef uint8_t[::1] out = classes
        cdef Py_ssize_t i
        with nogil:
            for i in range(rgb.shape[0]):
                out[i] = an_colour_class(&self.table, rgb[i, 0], rgb[i, 1], rgb[i, 2])
        return classes.reshape(np.shape(colours)[:np.ndim(colours) - 1])


cdef class ColourCollector:
    cdef AnColourJob job
    cdef AnCamera camera

    def __cinit__(self, bytes camera not None, uint32_t seed=1):
        read_camera(&self.camera, camera)
        an_colour_samples_start(&self.job.samples, seed)

    def add(self, const uint8_t[:, :, :] pixels not None, tilt=None, float roll=0, ycbcr=False):
        cdef AnImage image = image_of(pixels, ycbcr)
        cdef AnView view
        memset(&view, 0, sizeof(view))
        view.tilt, view.roll = tilt or 0, roll
        cdef const AnView *known = NULL if tilt is None else &view
        with nogil:
            an_colour_samples_add(&self.job.samples, &image, &self.camera, known)

    def cluster(self, int count=10, int bits=AN_MAX_COLOUR_BITS):
        if not (1 <= count <= AN_MAX_CLASSES and AN_MIN_COLOUR_BITS <= bits <= AN_MAX_COLOUR_BITS):
            raise AibonavError(
                f"a colour table has 1 to {AN_MAX_CLASSES} classes "
                f"and {AN_MIN_COLOUR_BITS} to {AN_MAX_COLOUR_BITS} bits"
            )
        if self.job.samples.count == 0:
            raise AibonavError("the frames show nothing above the horizon")
        cdef uint8_t[::1] file = bytearray(AN_COLOUR_FILE_SIZE(bits))
        with nogil:
            an_colour_job_start(&self.job, count, bits, &file[0])
            while not an_colour_job_step(&self.job):
                pass
        return ColourTable(bytes(file))
