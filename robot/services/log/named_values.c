#include "robot/services/log/named_values.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

/* Returns one of "first|second" as a text token, or a broken token past the last. */
static AnToken choice_at(const char *choices, uint32_t index) {
    for (; index && *choices; choices++) index -= *choices == '|';
    AnToken choice = {*choices ? AN_TOKEN_TEXT : AN_TOKEN_BROKEN, 0, (const uint8_t *)choices};
    while (choices[choice.value] && choices[choice.value] != '|') choice.value++;
    return choice;
}

static void pack_value(AnPacker *packer, const AnParameter *row, AnFloatBits word) {
    if (row->is_float) {
        an_pack_float(packer, word.value);
    } else if (row->choices) {
        AnToken choice = choice_at(row->choices, word.bits);
        an_pack_letters(packer, (const char *)choice.data, choice.value);
    } else {
        an_pack_int(packer, (int32_t)word.bits);
    }
}

void an_pack_parameters(AnPacker *packer, AnParameterTable table, const void *values) {
    an_pack_map(packer, (uint32_t)table.count);
    for (int32_t i = 0; i < table.count; i++) {
        AnFloatBits word;
        an_copy(&word, (const uint8_t *)values + i * sizeof word, sizeof word);
        an_pack_text(packer, table.rows[i].name);
        pack_value(packer, &table.rows[i], word);
    }
}

/* Finds the bits that the parameter's field would hold. False if the value is of another type. */
static bool to_bits(const AnParameter *row, AnToken value, uint32_t *bits) {
    *bits = value.value;
    if (row->is_float) return value.kind == AN_TOKEN_FLOAT;
    if (!row->choices) return an_token_is_int(value);
    if (value.kind != AN_TOKEN_TEXT) return false;
    for (*bits = 0;; ++*bits) {
        AnToken choice = choice_at(row->choices, *bits);
        if (choice.kind == AN_TOKEN_BROKEN) return false;
        if (choice.value == value.value && an_is_same(choice.data, value.data, value.value))
            return true;
    }
}

static int32_t index_of(AnParameterTable table, AnToken name) {
    int32_t i = table.count - 1;
    while (i >= 0 && !an_token_is(name, table.rows[i].name)) i--;
    return i;
}

static bool set_in_range(AnParameterTable table, void *values, int32_t index, uint32_t bits) {
    AnParameterTable row = {&table.rows[index], 1};
    if (an_parameters_check(row, &bits) >= 0) return false;
    an_copy((uint8_t *)values + index * sizeof bits, &bits, sizeof bits);
    return true;
}

bool an_unpack_parameters(AnUnpacker *unpacker, AnParameterTable table, void *values) {
    bool is_understood = true;
    for (uint32_t pairs = an_unpack_map(unpacker); pairs > 0; pairs--) {
        int32_t index = index_of(table, an_unpack(unpacker));
        AnToken value = an_unpack(unpacker);
        uint32_t bits;
        is_understood &= index >= 0 && to_bits(&table.rows[index], value, &bits) &&
                         set_in_range(table, values, index, bits);
    }
    return is_understood;
}

bool an_set_parameter(AnParameterTable table, void *values, const char *name, uint32_t bits) {
    int32_t index = index_of(table, choice_at(name, 0));
    return index >= 0 && set_in_range(table, values, index, bits);
}
