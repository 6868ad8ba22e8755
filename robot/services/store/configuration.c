#include "robot/services/store/configuration.h"

#include "native/base/bytes.h"
#include "robot/services/log/named_values.h"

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
        is_understood &=
            section < end && an_unpack_parameters(&unpacker, section->table, section->values);
    }
    return is_understood && !unpacker.broken && unpacker.left == 0;
}
