#include "robot/services/store/configuration.h"

#include "native/base/bytes.h"
#include "robot/services/log/unpack.h"

static const AnParameter WALK_ROWS[] = {
#define AN_PARAMETER_FILE "robot/model/walk.def"
#include "native/base/parameter_rows.h"
};

AnSection an_configuration_section(AnConfiguration *configuration, int32_t index) {
    const AnSection sections[AN_SECTIONS] = {
        {"robot", an_settings_table(), &configuration->robot},
        {"walk", {WALK_ROWS, AN_COUNT(WALK_ROWS)}, &configuration->walk},
        {"compass", an_compass_parameter_table(), &configuration->compass},
        {"field", an_field_parameter_table(), &configuration->field},
    };
    return sections[index];
}

/* The index of a text among "first|second", or -1. */
static int32_t choice_index(const char *choices, AnToken text) {
    for (int32_t index = 0;; index++) {
        uint32_t length = 0;
        bool is_same = true;
        for (; choices[length] && choices[length] != '|'; length++)
            is_same &= length < text.value && (uint8_t)choices[length] == text.data[length];
        if (is_same && length == text.value) return index;
        if (!choices[length]) return -1;
        choices += length + 1;
    }
}

/* Gives the value's bits, as the parameter's field would hold them. */
static bool to_word(const AnParameter *row, AnToken value, uint32_t *word) {
    *word = value.value;
    if (row->is_float) return value.kind == AN_TOKEN_FLOAT;
    if (!row->choices)
        return value.kind == AN_TOKEN_NEGATIVE || (value.kind == AN_TOKEN_UINT && *word >> 31 == 0);
    if (value.kind != AN_TOKEN_TEXT) return false;
    *word = (uint32_t)choice_index(row->choices, value);
    return true;
}

static bool set_parameter(const AnSection *section, AnToken name, AnToken value) {
    for (int32_t i = 0; i < section->table.count; i++) {
        AnParameterTable row = {&section->table.rows[i], 1};
        uint32_t word;
        if (!an_token_is(name, row.rows->name)) continue;
        if (!to_word(row.rows, value, &word) || an_parameters_check(row, &word) >= 0) return false;
        an_copy((uint8_t *)section->values + i * sizeof word, &word, sizeof word);
        return true;
    }
    return false;
}

static bool read_section(const AnSection *section, AnUnpacker *unpacker) {
    bool is_understood = true;
    for (uint32_t pairs = an_unpack_map(unpacker); pairs > 0; pairs--) {
        AnToken name = an_unpack(unpacker);
        is_understood &= set_parameter(section, name, an_unpack(unpacker));
    }
    return is_understood;
}

bool an_configuration_read(AnConfiguration *configuration, const uint8_t *data, uint32_t size) {
    AnSection sections[AN_SECTIONS], *end = sections + AN_SECTIONS;
    for (int32_t i = 0; i < AN_SECTIONS; i++) {
        sections[i] = an_configuration_section(configuration, i);
        an_parameters_reset(sections[i].table, sections[i].values);
    }

    AnUnpacker unpacker = an_unpacker(data, size);
    bool is_understood = true;
    for (uint32_t pairs = an_unpack_map(&unpacker); pairs > 0; pairs--) {
        AnToken name = an_unpack(&unpacker);
        const AnSection *section = sections;
        while (section < end && !an_token_is(name, section->name)) section++;
        if (section == end) an_unpack(&unpacker);
        is_understood &= section < end && read_section(section, &unpacker);
    }
    return is_understood && !unpacker.broken && unpacker.left == 0;
}
