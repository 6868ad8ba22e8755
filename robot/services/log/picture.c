/* A camera frame as one record: its rows in order, each as three whole bands, like an ERS-7's. */
#include "native/base/bytes.h"
#include "native/base/maths.h"
#include "robot/services/log/log.h"
#include "robot/services/log/records.h"

#define LARGEST_SIDE 320 /* in pixels; a larger picture would not fit in the queue */
#define HEAD_BYTES 128   /* more than the fields before the pixels can take */

static void append_band(AnLogStream *stream, const AnImage *image, int32_t band, int32_t y) {
    const AnPlane *plane = &image->planes[band];
    int32_t shift_x = band ? image->chroma_shift_x : 0, shift_y = band ? image->chroma_shift_y : 0;
    const uint8_t *row = plane->data + (y >> shift_y) * plane->row_stride;
    if (shift_x || plane->pixel_stride != 1) {
        for (int32_t x = 0; x < image->width; x++)
            stream->record[x] = row[(x >> shift_x) * plane->pixel_stride];
        row = stream->record;
    }
    an_stream_append(stream, row, (uint32_t)image->width);
}

AnPictureResult an_log_picture(AnLog *log, int32_t sweep, const AnImage *image, const AnView *view,
                               AnPose odometry) {
    AnLogStream *stream = &log->stream;
    int32_t width = image->width, height = image->height;
    if (an_min_int(width, height) < 2 || an_max_int(width, height) > LARGEST_SIDE)
        return AN_PICTURE_NO_ROOM;
    uint32_t size = (uint32_t)(3 * width * height);
    if (stream->level == AN_LOG_OFF ||
        !an_stream_is_under_cap(stream, AN_LOG_FULL, HEAD_BYTES + size))
        return AN_PICTURE_NO_ROOM;
    /* Pictures can wait and inputs cannot, so pictures leave them a quarter of the queue. */
    if (!an_stream_has_room(stream, AN_LOG_FULL, HEAD_BYTES + size + AN_QUEUE_BYTES / 4))
        return AN_PICTURE_WAIT;

    const int32_t wholes[] = {sweep, width, height, image->encoding};
    const float reals[] = {view->pan, view->tilt, view->roll, view->x,
                           view->y,   odometry.x, odometry.y, odometry.heading};
    AnPacker *packer =
        an_stream_begin(stream, AN_RECORD_PICTURE, AN_COUNT(wholes) + AN_COUNT(reals) + 1);
    for (int32_t i = 0; i < AN_COUNT(wholes); i++) an_pack_int(packer, wholes[i]);
    for (int32_t i = 0; i < AN_COUNT(reals); i++) an_pack_float(packer, reals[i]);
    an_pack_bytes_head(packer, size);
    if (!an_stream_commit(stream, AN_LOG_EVENTS, size)) return AN_PICTURE_NO_ROOM;
    /* The last row holds no picture on an ERS-7, so the one above it stands in. */
    for (int32_t y = 0; y < height; y++)
        for (int32_t band = 0; band < 3; band++)
            append_band(stream, image, band, an_min_int(y, height - 2));
    return AN_PICTURE_SAVED;
}
