#include "native/colour/colour_job.h"

#include "native/base/bytes.h"
#include "native/base/checksum.h"
#include "native/base/maths.h"

/* Rounds of expectation-maximization. The classes hardly move after ten. */
enum { ROUNDS = 10, NOT_SEEDED = -1 };
/* A slice's size, as samples or cells times classes, so that it costs the same for any count. */
enum { SAMPLE_WORK = 7000, CELL_WORK = 100000, CHECKSUM_WORK = 2 };

void an_colour_job_start(AnColourJob *job, int32_t count, int32_t bits, uint8_t *file) {
    an_clear(&job->table, sizeof job->table);
    job->table.count = an_clamp_int(count, 1, AN_MAX_CLASSES);
    job->table.bits = an_clamp_int(bits, AN_MIN_COLOUR_BITS, AN_MAX_COLOUR_BITS);
    job->table.classes = file + AN_COLOUR_FILE_HEAD;
    job->file = file;
    job->rounds = NOT_SEEDED;
    job->next_sample = job->next_row = 0;
    /* With nothing collected, the first sample is still black. */
    job->samples.count = an_max_int(job->samples.count, 1);
}

static int32_t row_count(const AnColourJob *job) {
    return 1 << 2 * job->table.bits;
}

static void fit_slice(AnColourJob *job) {
    int32_t end = an_min_int(job->next_sample + SAMPLE_WORK / an_max_int(job->table.count, 8),
                             job->samples.count);
    an_mixture_expect(&job->mixture, &job->samples, job->next_sample, end);
    job->next_sample = end;
    if (end < job->samples.count) return;
    an_mixture_maximize(&job->mixture);
    job->next_sample = 0;
    job->rounds++;
}

static void begin_file(AnColourJob *job) {
    for (int32_t k = 0; k < job->table.count; k++)
        for (int32_t channel = 0; channel < 3; channel++)
            job->table.colours[k][channel] =
                (uint8_t)an_clamp_int(an_round(job->mixture.classes[k].mean[channel]), 0, 255);
    an_colour_file_write_head(job->file, &job->table);
    job->checksum = an_crc32(0, job->file, AN_COLOUR_FILE_HEAD);
}

static void table_slice(AnColourJob *job) {
    int32_t bits = job->table.bits, rows = CELL_WORK / (job->table.count + CHECKSUM_WORK) >> bits;
    int32_t end = an_min_int(job->next_row + rows, row_count(job));
    uint8_t *classes = job->file + AN_COLOUR_FILE_HEAD;
    if (job->next_row == 0) begin_file(job);
    for (; job->next_row < end; job->next_row++) {
        uint8_t *row = classes + (job->next_row << bits);
        an_mixture_classify_row(&job->mixture, bits, job->next_row, row);
        job->checksum = an_crc32(job->checksum, row, (size_t)1 << bits);
    }
    if (end == row_count(job)) an_write_u32(classes + an_colour_table_size(bits), job->checksum);
}

bool an_colour_job_step(AnColourJob *job) {
    if (job->rounds == NOT_SEEDED) {
        an_mixture_seed(&job->mixture, job->table.count, &job->samples);
        job->rounds = 0;
    } else if (job->rounds < ROUNDS) {
        fit_slice(job);
    } else if (job->next_row < row_count(job)) {
        table_slice(job);
    }
    return job->next_row == row_count(job);
}

int32_t an_colour_job_percent(const AnColourJob *job) {
    return 50 * an_max_int(job->rounds, 0) / ROUNDS + 50 * job->next_row / row_count(job);
}
