#include "native/matching/histograms.h"

#include "native/base/bytes.h"
#include "native/matching/peaks.h"
#include "native/scan/transitions.h"

/* Log likelihoods are stored as whole numbers with this many steps to a nat. */
#define UNITS_PER_NAT 16
/* Counts are single bytes. */
#define MOST_VISITS 255
/* The thesis takes all pairs and sectors to be independent, which overstates the log odds. They are
   scaled by this. */
#define TEMPERING 0.2f
/* The cost of a sector that the spot never saw: that of a poor match. */
#define UNSEEN_NATS 25
/* The peaks that are passed on. Lower ones are far less likely. */
#define CANDIDATES 4

typedef struct {
    int32_t count; /* AN_SECTOR_UNSEEN, or of the pairs above the lowest bin */
    int32_t pairs[15], bins[15];
} Sector;

/* Returns the bytes that it took, or 0 at the end and for any that make no sense. */
static int32_t read_sector(const AnObservation *observation, int32_t at, int32_t classes,
                           Sector *sector) {
    int32_t end = an_min_int(observation->transition_size, AN_TRANSITION_BYTES);
    if (at >= end) return 0;
    const uint8_t *bytes = observation->transitions + at;
    sector->count = bytes[0];
    if (sector->count == AN_SECTOR_UNSEEN) return 1;
    if (sector->count > AN_COUNT(sector->pairs) || at + 1 + 2 * sector->count > end) return 0;
    for (int32_t i = 0; i < sector->count; i++) {
        int32_t lower = bytes[1 + 2 * i] >> 4, upper = bytes[1 + 2 * i] & 15,
                bin = bytes[2 + 2 * i];
        if (lower >= classes || upper >= classes || bin >= AN_TRANSITION_BINS) return 0;
        sector->pairs[i] = lower * classes + upper;
        sector->bins[i] = bin;
    }
    return 1 + 2 * sector->count;
}

static int32_t visits_at(int32_t sectors) {
    return 2 * sectors;
}

static int32_t counts_at(int32_t sectors, int32_t pair, int32_t bin) {
    return (3 + pair * AN_TRANSITION_BINS + bin) * sectors;
}

/* Every bin starts with a quarter of a visit, so that nothing is impossible. */
static int32_t log_count(int32_t quarters) {
    return (int32_t)(UNITS_PER_NAT * an_rough_log((float)quarters) + 0.5f);
}

void an_histograms_add(uint8_t *bytes, int32_t classes, int32_t sectors,
                       const AnObservation *observation, float yaw) {
    int32_t first = an_round(yaw * (float)sectors / AN_TWO_PI) - an_sectors_in_view(sectors) / 2;
    Sector sector;
    for (int32_t at = 0, size; (size = read_sector(observation, at, classes, &sector));
         at += size) {
        int32_t own = an_modulo(first++, sectors);
        uint8_t *visits = &bytes[visits_at(sectors) + own];
        if (sector.count == AN_SECTOR_UNSEEN || *visits == MOST_VISITS) continue;
        ++*visits;
        for (int32_t i = 0; i < sector.count; i++)
            bytes[counts_at(sectors, sector.pairs[i], sector.bins[i]) + own]++;
    }
}

void an_histograms_close(uint8_t *bytes, int32_t classes, int32_t sectors) {
    for (int32_t own = 0; own < sectors; own++) {
        int32_t visits = bytes[visits_at(sectors) + own], cost = 0;
        int32_t whole = log_count(4 * visits + 1);
        for (int32_t pair = 0; pair < classes * classes; pair++) {
            int32_t lowest = visits;
            for (int32_t bin = 1; bin < AN_TRANSITION_BINS; bin++)
                lowest -= bytes[counts_at(sectors, pair, bin) + own];
            lowest = an_max_int(lowest, 0);
            bytes[counts_at(sectors, pair, 0) + own] = (uint8_t)lowest;
            if (lowest < visits) cost += whole - log_count(4 * lowest + 1);
        }
        if (!visits) cost = UNSEEN_NATS * UNITS_PER_NAT;
        bytes[2 * own] = (uint8_t)cost, bytes[2 * own + 1] = (uint8_t)(cost >> 8);
    }
}

/* The sector's log likelihood at each of the spot's. */
static void score_sector(const uint8_t *bytes, int32_t sectors, const uint8_t logs[256],
                         const Sector *sector, int32_t *scores) {
    for (int32_t own = 0; own < sectors; own++)
        scores[own] = -(bytes[2 * own] | bytes[2 * own + 1] << 8);
    for (int32_t i = 0; i < sector->count; i++) {
        const uint8_t *lowest = bytes + counts_at(sectors, sector->pairs[i], 0);
        const uint8_t *counts = lowest + sector->bins[i] * sectors;
        for (int32_t own = 0; own < sectors; own++)
            scores[own] += logs[counts[own]] - logs[lowest[own]];
    }
}

static void score_frame(const AnMap *map, int32_t spot, const AnObservation *observation,
                        AnHeadings *headings) {
    int32_t sectors = map->room->sectors, totals[AN_MOST_SECTORS], scores[AN_MOST_SECTORS];
    uint8_t logs[256];
    for (int32_t count = 0; count < 256; count++) logs[count] = (uint8_t)log_count(4 * count + 1);
    an_clear(totals, sizeof totals);
    Sector sector;
    int32_t offset = -an_sectors_in_view(sectors) / 2;
    for (int32_t at = 0, size; (size = read_sector(observation, at, map->colours.count, &sector));
         at += size, offset++) {
        if (sector.count == AN_SECTOR_UNSEEN) continue;
        score_sector(an_spot_histograms(map, spot), sectors, logs, &sector, scores);
        for (int32_t ahead = 0, own = an_modulo(offset, sectors); ahead < sectors; ahead++, own++) {
            if (own == sectors) own = 0;
            totals[ahead] += scores[own];
        }
    }
    headings->score_count = sectors;
    for (int32_t i = 0; i < sectors; i++) headings->scores[i] = (float)totals[i] / UNITS_PER_NAT;
}

void an_histograms_measure(const AnMap *map, int32_t spot, const AnObservation *observation,
                           AnHeadings *headings) {
    score_frame(map, spot, observation, headings);
    int32_t sectors = headings->score_count;
    float mean = 0.0f, width = AN_TWO_PI / (float)sectors;
    for (int32_t i = 0; i < sectors; i++) mean += headings->scores[i] / (float)sectors;
    AnPeak peaks[CANDIDATES];
    headings->count = an_peaks_find(headings->scores, sectors, peaks, CANDIDATES);
    for (int32_t i = 0; i < headings->count; i++) {
        float margin = peaks[i].height - mean;
        AnHeadingCandidate candidate = {
            an_wrap(map->spots[spot].pose.heading + peaks[i].direction - observation->pan),
            an_square(0.15f * width), TEMPERING * margin,
            an_square(an_coarsen(an_clamp(margin / an_max(-mean, 1.0f), 0.0f, 1.0f)))};
        headings->candidates[i] = candidate;
    }
}
