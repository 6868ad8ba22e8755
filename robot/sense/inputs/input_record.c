#include "robot/sense/inputs/input_record.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"
#include "native/camera/camera_record.h"
#include "robot/services/log/named_values.h"

enum {
    /* Text and msgpack's tags take less than this on top of an input's own size. */
    MOST_RECORD_BYTES = sizeof(AnEstimatorInput) + 1024,
    /* A record of version 1 begins with the low byte of its kind, and had nine kinds. */
    VERSION_1_KINDS = 9,
    VERSION_1_LARGEST_FIELD = 364
};

/* An INTEGER is an int32_t, a uint16_t or a uint8_t. BYTES is any array of bytes. */
typedef enum { FLOAT, INTEGER, BYTES, CAMERA, PARAMETERS } FieldType;

typedef struct {
    int32_t kind, type;
    uint32_t offset, size, version_1_size;
} Field;

static const Field FIELDS[] = {
#define AN_FIELD(kind, type, member, version_1_size)                                               \
    {AN_INPUT_##kind, type, offsetof(AnEstimatorInput, as.member),                                 \
     sizeof(((AnEstimatorInput *)0)->as.member), version_1_size},
#include "robot/sense/inputs/input_fields.def"
#undef AN_FIELD
};

/* Logs hold these grids without their dimensions, so a grid of another shape is a new field. */
AN_STATIC_ASSERT(grid_is_stored_one,
                 AN_VIEW_COLUMNS == 28 && AN_VIEW_ROWS == 13 && AN_VIEW_BANDS == 4);

/* Version 1 stored the parameters as words in this order. */
static const char *const VERSION_1_PARAMETERS[] = {
    "sensor",         "position",    "scan_step_x",     "scan_step_y",     "sectors",
    "colours",        "colour_bits", "frames_per_spot", "head_noise_deg",  "tilt_noise_deg",
    "turn_noise",     "walk_noise",  "half_life_s",     "wall_distance_m", "spot_error_m",
    "spot_error_deg", "adaptation_s"};

static void pack_field(AnPacker *packer, const Field *field, const void *member) {
    AnFloatBits word = {.bits = 0};
    uint32_t size = field->size;
    if (field->type == PARAMETERS) {
        an_pack_parameters(packer, an_compass_parameter_table(), member);
    } else if (field->type == CAMERA) {
        uint8_t record[AN_CAMERA_RECORD_BYTES];
        an_pack_bytes(packer, record, an_camera_write(member, record));
    } else if (field->type == BYTES) {
        while (size && !((const uint8_t *)member)[size - 1]) size--;
        an_pack_bytes(packer, member, size);
    } else {
        an_copy(&word, member, size);
        if (field->type == FLOAT) an_pack_float(packer, word.value);
        if (field->type == INTEGER) an_pack_int(packer, (int32_t)word.bits);
    }
}

void an_input_record_log(AnLog *log, const AnEstimatorInput *input, const AnFix *fix) {
    if (!an_log_keeps_inputs(log)) return;
    uint8_t record[MOST_RECORD_BYTES];
    AnPacker packer = an_packer(record, sizeof record);
    uint32_t count = 0;
    for (int32_t i = 0; i < AN_COUNT(FIELDS); i++) count += FIELDS[i].kind == input->kind;
    an_pack_array(&packer, 2 + count);
    an_pack_uint(&packer, AN_INPUT_RECORD_VERSION);
    an_pack_int(&packer, input->kind);
    for (int32_t i = 0; i < AN_COUNT(FIELDS); i++)
        if (FIELDS[i].kind == input->kind)
            pack_field(&packer, &FIELDS[i], (const uint8_t *)input + FIELDS[i].offset);
    an_log_input(log, record, packer.size, an_fix_checksum(fix));
}

static bool unpack_field(AnUnpacker *unpacker, const Field *field, void *member) {
    if (field->type == PARAMETERS) {
        an_unpack_parameters(unpacker, an_compass_parameter_table(), member);
        return true;
    }
    AnToken token = an_unpack(unpacker);
    if (field->type == CAMERA)
        return token.kind == AN_TOKEN_BYTES && an_camera_read(member, token.data, token.value);
    if (field->type == BYTES) {
        if (token.kind != AN_TOKEN_BYTES || token.value > field->size) return false;
        an_copy(member, token.data, token.value);
        return true;
    }
    an_copy(member, &token.value, field->size);
    if (field->type == FLOAT) return token.kind == AN_TOKEN_FLOAT;
    return an_token_is_int(token) && (field->size == 4 || token.value >> 8 * field->size == 0);
}

/* A field that the record lacks is zero, except for the parameters. */
static void begin_input(AnEstimatorInput *input, int32_t kind) {
    an_clear(input, sizeof *input);
    input->kind = kind;
    for (int32_t i = 0; i < AN_COUNT(FIELDS); i++)
        if (FIELDS[i].kind == kind && FIELDS[i].type == PARAMETERS)
            an_parameters_reset(an_compass_parameter_table(), (uint8_t *)input + FIELDS[i].offset);
}

/* Fields that a later release has added are passed over. */
static bool read_version_2(AnEstimatorInput *input, const uint8_t *record, uint32_t size) {
    AnUnpacker unpacker = an_unpacker(record, size);
    uint32_t count = an_unpack_array(&unpacker);
    an_unpack(&unpacker);
    AnToken kind = an_unpack(&unpacker);
    if (count < 2 || !an_token_is_int(kind)) return false;
    begin_input(input, (int32_t)kind.value);
    for (int32_t i = 0; i < AN_COUNT(FIELDS) && count > 2; i++) {
        if (FIELDS[i].kind != input->kind) continue;
        if (!unpack_field(&unpacker, &FIELDS[i], (uint8_t *)input + FIELDS[i].offset)) return false;
        count--;
    }
    return !unpacker.broken;
}

/* Version 1 left out the zeros at a record's end, so reading past the end gives zeros. */
static void take_padded(AnUnpacker *source, uint8_t *bytes, uint32_t size) {
    uint32_t present = size < source->left ? size : source->left;
    an_clear(bytes, size);
    if (!present) return;
    an_copy(bytes, source->data, present);
    source->data += present;
    source->left -= present;
}

static bool convert_version_1(const Field *field, const uint8_t *bytes, void *member) {
    if (field->type == CAMERA) return an_camera_read(member, bytes, field->version_1_size);
    if (field->type != PARAMETERS) {
        if (field->version_1_size > field->size) return false;
        an_copy(member, bytes, field->version_1_size);
        return true;
    }
    for (int32_t i = 0; i < AN_COUNT(VERSION_1_PARAMETERS); i++)
        an_set_parameter(an_compass_parameter_table(), member, VERSION_1_PARAMETERS[i],
                         an_read_u32(bytes + 4 * i));
    return true;
}

/* The kind and then the fields, little-endian and side by side. */
static bool read_version_1(AnEstimatorInput *input, const uint8_t *record, uint32_t size) {
    AnUnpacker source = an_unpacker(record, size);
    uint8_t bytes[VERSION_1_LARGEST_FIELD];
    take_padded(&source, bytes, 4);
    begin_input(input, (int32_t)an_read_u32(bytes));
    for (int32_t i = 0; i < AN_COUNT(FIELDS); i++) {
        const Field *field = &FIELDS[i];
        if (field->kind != input->kind || !field->version_1_size) continue;
        take_padded(&source, bytes, field->version_1_size);
        if (!convert_version_1(field, bytes, (uint8_t *)input + field->offset)) return false;
    }
    return source.left == 0;
}

int32_t an_input_record_version(const uint8_t *record, uint32_t size) {
    if (size == 0 || record[0] < VERSION_1_KINDS) return 1;
    AnUnpacker unpacker = an_unpacker(record, size);
    an_unpack_array(&unpacker);
    AnToken version = an_unpack(&unpacker);
    return an_token_is_int(version) && (int32_t)version.value > 1 ? (int32_t)version.value : 0;
}

bool an_input_record_read(AnEstimatorInput *input, const uint8_t *record, uint32_t size) {
    int32_t version = an_input_record_version(record, size);
    bool is_read = version == 1 ? read_version_1(input, record, size)
                                : version == 2 && read_version_2(input, record, size);
    /* The estimator checks every other field itself. */
    return is_read &&
           (input->kind != AN_INPUT_FRAME || an_observation_is_valid(&input->as.frame.observation));
}

uint32_t an_fix_checksum(const AnFix *fix) {
    const float reals[] = {fix->pose.x, fix->pose.y, fix->pose.heading, fix->heading_spread,
                           fix->position_spread};
    const int32_t integers[] = {fix->confident, fix->room, fix->spots, fix->tells_position};
    return an_crc32(an_crc32(0, reals, sizeof reals), integers, sizeof integers);
}
