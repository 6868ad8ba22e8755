#include "native/base/parameters.h"

#include "native/base/bytes.h"
#include "native/base/maths.h"

typedef union {
    float real;
    int32_t whole;
} Word;

static bool in_range(const AnParameter *row, const Word *word) {
    if (row->is_float)
        return an_is_usable(&word->real) && word->real >= row->low && word->real <= row->high;
    int32_t high = (int32_t)row->high;
    for (const char *letter = row->choices; letter && *letter; letter++) high += *letter == '|';
    return word->whole >= (int32_t)row->low && word->whole <= high;
}

void an_parameters_reset(AnParameterTable table, void *values) {
    for (int32_t i = 0; i < table.count; i++) {
        Word word;
        if (table.rows[i].is_float)
            word.real = table.rows[i].initial;
        else
            word.whole = (int32_t)table.rows[i].initial;
        an_copy((uint8_t *)values + i * sizeof word, &word, sizeof word);
    }
}

int32_t an_parameters_check(AnParameterTable table, const void *values) {
    for (int32_t i = 0; i < table.count; i++) {
        Word word;
        an_copy(&word, (const uint8_t *)values + i * sizeof word, sizeof word);
        if (!in_range(&table.rows[i], &word)) return i;
    }
    return -1;
}
