#include "native/home/search/voting.h"

#include "native/home/work.h"

#define CELL_M 0.15f
#define TILE_M (AN_TILE_CELLS * CELL_M)
#define CELLS (AN_TILE_CELLS * AN_TILE_CELLS)
#define HEADING_STEP (AN_TWO_PI / AN_VOTE_HEADINGS)
#define FULL_VOTE 48.0f  /* so that all ballots together fit a bin */
#define TILES_COUNTED 16 /* those with the most ballots */
#define MOST_DEPTHS 3    /* that are tried on either side of a point's own */
#define SAME_GUESS_M 0.4f
#define SAME_GUESS_TURN 0.4f

enum { PREPARE, OPEN_TILE, COUNT, FIND_PEAKS, DONE };

void an_voting_start(AnVoting *voting, const AnSearchArea *area) {
    voting->area = *area;
    voting->stage = PREPARE;
    voting->count = voting->cursor = voting->ballot_count = voting->tile_count = 0;
    voting->tiles_left = TILES_COUNTED;
}

static bool is_in_area(const AnSearchArea *area, float x, float y, float margin) {
    return an_hypot(x - area->pose.x, y - area->pose.y) < area->radius + margin;
}

/* A full list gives its weakest tile up to a new one, so a busy tile always ends up in it. */
static void weigh_tile(AnVoting *voting, int32_t column, int32_t row, int32_t weight) {
    AnTile *tiles = voting->tiles, *weakest = tiles;
    for (AnTile *tile = tiles; tile < tiles + voting->tile_count; tile++) {
        if (tile->column == column && tile->row == row) {
            tile->weight += weight;
            return;
        }
        if (tile->weight < weakest->weight) weakest = tile;
    }
    if (!is_in_area(&voting->area, ((float)column + 0.5f) * TILE_M, ((float)row + 0.5f) * TILE_M,
                    0.7f * TILE_M))
        return;
    AnTile fresh = {(int16_t)column, (int16_t)row, weight};
    *(voting->tile_count < AN_MOST_TILES ? &tiles[voting->tile_count++] : weakest) = fresh;
}

static int32_t add_ballots(AnVoting *voting, const AnRetrieval *retrieval, const AnQuery *query,
                           const AnHome *home, int32_t sought) {
    int32_t feature = retrieval->features[sought], spent = 100;
    for (int32_t i = 0; i < AN_MATCHES; i++) {
        float weight = an_match_weight(retrieval, sought, i);
        if (weight == 0.0f) break;
        const AnMatch *match = &retrieval->matches[sought][i];
        AnBallot *ballot = &voting->ballots[voting->ballot_count++];
        AnAxes axes = an_axes(home->keyframes[match->keyframe].pose);
        an_point_unpack(&home->points[match->point], &axes, &ballot->view);
        ballot->feature = (int16_t)feature, ballot->weight = (uint8_t)(FULL_VOTE * weight);
        ballot->similarity = match->similarity, ballot->keyframe = (int16_t)match->keyframe;
        ballot->voter = 1;
        if (ballot != voting->ballots) {
            int32_t before = ballot[-1].feature;
            bool is_same = before / AN_SECTOR_FEATURES == feature / AN_SECTOR_FEATURES &&
                           query->features[before].patch == query->features[feature].patch;
            ballot->voter = (uint8_t)(ballot[-1].voter + !is_same);
        }
        float x = ballot->view.ray.x / TILE_M, y = ballot->view.ray.y / TILE_M,
              reach = home->reach / TILE_M;
        for (int32_t row = an_floor(y - reach); row <= an_floor(y + reach); row++)
            for (int32_t column = an_floor(x - reach); column <= an_floor(x + reach); column++) {
                weigh_tile(voting, column, row, ballot->weight);
                spent += 250 + 12 * voting->tile_count;
            }
        spent += 600;
    }
    return spent;
}

static bool open_tile(AnVoting *voting, const AnQuery *query) {
    if (!voting->tile_count || !voting->tiles_left--) return false;
    AnTile *best = voting->tiles;
    for (int32_t i = 1; i < voting->tile_count; i++)
        if (voting->tiles[i].weight > best->weight) best = &voting->tiles[i];
    voting->tile = *best;
    *best = voting->tiles[--voting->tile_count];
    an_clear(voting->cell_bests, sizeof voting->cell_bests);
    an_clear(voting->bins, (query->part_counts[1] ? 2 : 1) * sizeof voting->bins[0]);
    return true;
}

/* One ballot at one depth. From a cell, the point lies `along` its ray and `across` it, in units of
   its depth; both change evenly from cell to cell. */
typedef struct {
    int32_t first_column, end_column, first_row, end_row;
    float along, across; /* at the first cell */
    float cosine_step, sine_step;
    float middle, half_width; /* of the squared ranges that fit the feature */
    float heading;            /* in bins, of a cell on the ray itself */
    float weight;
} Cast;

static inline void vote(AnVoteBin *bin, uint16_t *best, uint32_t voter, int32_t share) {
    int32_t more = share - (bin->voter == voter ? bin->given : 0);
    if (more <= 0) return;
    int32_t votes = bin->votes + more;
    bin->votes = (uint16_t)votes, bin->voter = (uint8_t)voter, bin->given = (uint8_t)share;
    if (votes > *best) *best = (uint16_t)votes;
}

static int32_t cast_votes(AnVoting *voting, const Cast *cast, int32_t part, uint32_t voter) {
    const float cosine = cast->cosine_step, sine = cast->sine_step, middle = cast->middle;
    const float narrowness = 1.0f / cast->half_width, weight = cast->weight, own = cast->heading;
    const float one = 1.0f, half = 0.5f, widest = 0.36f, bend = 0.265f, bins = 1.0f / HEADING_STEP;
    int32_t voted = 0;
    for (int32_t row = cast->first_row; row < cast->end_row; row++) {
        float rows = (float)(row - cast->first_row);
        float along = cast->along - rows * sine, across = cast->across - rows * cosine;
        int32_t cell = row * AN_TILE_CELLS + cast->first_column,
                end = row * AN_TILE_CELLS + cast->end_column;
        for (; cell < end; cell++, along -= cosine, across += sine) {
            float ahead = along * along, aside = across * across;
            float off = (ahead + aside - middle) * narrowness;
            off *= off;
            /* Beyond 53 degrees from its ray, a corner no longer looks the same. */
            if (off >= one || along < 0.0f || ahead < widest * (ahead + aside)) continue;
            /* The fraction is the arc tangent of across / along, within a degree. */
            float heading = own + bins * along * across / (ahead + bend * aside);
            int32_t bin = (int32_t)heading;
            float past = heading - (float)bin, share = weight * (one - half * off);
            AnVoteBin *ring = voting->bins[part][cell];
            uint16_t *best = &voting->cell_bests[part][cell];
            vote(ring + (bin & (AN_VOTE_HEADINGS - 1)), best, voter,
                 (int32_t)(share * (one - half * past)));
            vote(ring + ((bin + 1) & (AN_VOTE_HEADINGS - 1)), best, voter,
                 (int32_t)(share * half * (one + past)));
            voted++;
        }
    }
    return 200 + 75 * voted +
           18 * (cast->end_row - cast->first_row) * (cast->end_column - cast->first_column);
}

/* Sets the ranges at which the point has the feature's size and slope. False if there are none. */
static bool fit_range(Cast *cast, const AnCornerView *view, const AnFeature *feature,
                      float inverse_depth) {
    float zoom = feature->size / view->size, low = zoom / 1.55f, high = zoom * 1.55f;
    float slack = 0.025f + an_abs(feature->slope) * (0.03f + 0.1f * inverse_depth * zoom);
    float own = an_max(an_abs(view->ray.slope), 0.001f);
    float slope = view->ray.slope < 0.0f ? -feature->slope : feature->slope;
    low = an_max(low, (slope - slack) / own), high = an_min(high, (slope + slack) / own);
    if (high < 1.01f * low) return false;
    float nearest = 1.0f / an_square(high), farthest = 1.0f / an_square(low);
    cast->middle = 0.5f * (farthest + nearest), cast->half_width = 0.5f * (farthest - nearest);
    return true;
}

static int32_t count_ballot(AnVoting *voting, const AnBallot *ballot, const AnQuery *query,
                            float reach) {
    const AnCornerView *view = &ballot->view;
    const AnFeature *feature = &query->features[ballot->feature];
    /* Where the ray starts, in cells from the tile's first. */
    float x = view->ray.x / CELL_M - (float)(voting->tile.column * AN_TILE_CELLS);
    float y = view->ray.y / CELL_M - (float)(voting->tile.row * AN_TILE_CELLS),
          span = reach / CELL_M;
    if (x < -span || y < -span || x > AN_TILE_CELLS + span || y > AN_TILE_CELLS + span) return 60;
    Cast cast;
    cast.first_column = an_max_int(an_round(x - span), 0),
    cast.first_row = an_max_int(an_round(y - span), 0);
    cast.end_column = an_clamp_int(an_round(x + span) + 1, cast.first_column, AN_TILE_CELLS);
    cast.end_row = an_clamp_int(an_round(y + span) + 1, cast.first_row, AN_TILE_CELLS);
    x = an_coarsen(x - (float)cast.first_column), y = an_coarsen(y - (float)cast.first_row);
    float deviation = an_min(view->deviation, 0.4f);
    int32_t depths = an_min_int((int32_t)(deviation * reach / 0.06f), MOST_DEPTHS), spent = 400;
    cast.heading = (view->azimuth - feature->azimuth) / HEADING_STEP + 2 * AN_VOTE_HEADINGS;
    cast.weight = ballot->weight / (1.0f + 0.2f * (float)depths);
    for (int32_t i = -depths; i <= depths; i++) {
        float inverse_depth =
            view->ray.inverse_depth + 1.3f * deviation * (float)i / (float)an_max_int(depths, 1);
        if (inverse_depth <= 0.0f || !fit_range(&cast, view, feature, inverse_depth)) continue;
        cast.cosine_step = an_coarsen(inverse_depth * CELL_M * view->ray.cosine);
        cast.sine_step = an_coarsen(inverse_depth * CELL_M * view->ray.sine);
        cast.along = an_coarsen(1.0f + x * cast.cosine_step + y * cast.sine_step);
        cast.across = an_coarsen(y * cast.cosine_step - x * cast.sine_step);
        spent += cast_votes(voting, &cast, an_part_of(ballot->feature), ballot->voter);
    }
    return spent;
}

/* Of two guesses that are much the same, only the better stays. */
static void offer_guess(AnVoting *voting, const AnGuess *guess) {
    AnGuess *guesses = voting->guesses;
    int32_t at = an_min_int(voting->count, AN_MOST_GUESSES - 1),
            is_new = voting->count < AN_MOST_GUESSES;
    for (int32_t i = 0; i < voting->count; i++) {
        if (an_abs(guesses[i].x - guess->x) > SAME_GUESS_M ||
            an_abs(guesses[i].y - guess->y) > SAME_GUESS_M ||
            an_abs(an_wrap_near(guesses[i].headings[0] - guess->headings[0])) > SAME_GUESS_TURN)
            continue;
        at = i, is_new = false;
        break;
    }
    if (!is_new && guesses[at].votes >= guess->votes) return;
    voting->count += is_new;
    for (; at && guesses[at - 1].votes < guess->votes; at--) guesses[at] = guesses[at - 1];
    guesses[at] = *guess;
}

/* A peak of one part's headings, with the other part's best within the doubt of the turn. */
static void guess_at(AnVoting *voting, const AnQuery *query, int32_t cell, int32_t part,
                     int32_t bin) {
    AnGuess guess;
    guess.x = (float)(voting->tile.column * AN_TILE_CELLS + cell % AN_TILE_CELLS) * CELL_M;
    guess.y = (float)(voting->tile.row * AN_TILE_CELLS + cell / AN_TILE_CELLS) * CELL_M;
    guess.headings[0] = guess.headings[1] = an_wrap_near((float)bin * HEADING_STEP);
    if (!is_in_area(&voting->area, guess.x, guess.y, 0.0f) ||
        an_abs(an_wrap_near(guess.headings[0] - voting->area.pose.heading)) > voting->area.turn)
        return;
    guess.part_votes[part] = voting->bins[part][cell][bin].votes, guess.part_votes[!part] = 0;
    int32_t reach = an_min_int((int32_t)(2.5f * query->turn_deviation / HEADING_STEP) + 1,
                               AN_VOTE_HEADINGS / 4);
    for (int32_t i = bin - reach; query->part_counts[1] && i <= bin + reach; i++) {
        int32_t votes = voting->bins[!part][cell][i & (AN_VOTE_HEADINGS - 1)].votes;
        if (votes <= guess.part_votes[!part]) continue;
        guess.part_votes[!part] = votes,
        guess.headings[!part] = an_wrap_near((float)i * HEADING_STEP);
    }
    guess.votes = guess.part_votes[0] + guess.part_votes[1];
    offer_guess(voting, &guess);
}

static int32_t find_peaks(AnVoting *voting, const AnQuery *query, int32_t cell) {
    int32_t least = voting->count < AN_MOST_GUESSES ? (int32_t)FULL_VOTE
                                                    : voting->guesses[AN_MOST_GUESSES - 1].votes;
    int32_t spent = 30;
    if (voting->cell_bests[0][cell] + voting->cell_bests[1][cell] <= least) return spent;
    for (int32_t part = 0; part < AN_PARTS && (!part || query->part_counts[1]); part++) {
        const AnVoteBin *ring = voting->bins[part][cell];
        int32_t needed = an_max_int(least - voting->cell_bests[!part][cell], least / 2);
        for (int32_t bin = 0; bin < AN_VOTE_HEADINGS; bin++) {
            int32_t votes = ring[bin].votes;
            if (votes <= needed || votes < ring[(bin + 1) % AN_VOTE_HEADINGS].votes ||
                votes <= ring[(bin + AN_VOTE_HEADINGS - 1) % AN_VOTE_HEADINGS].votes)
                continue;
            guess_at(voting, query, cell, part, bin);
            spent += 900;
        }
        spent += 600;
    }
    return spent;
}

static int32_t go_on(AnVoting *voting, int32_t stage, int32_t spent) {
    voting->stage = stage, voting->cursor = 0;
    return spent;
}

int32_t an_voting_step(AnVoting *voting, const AnRetrieval *retrieval, const AnQuery *query,
                       const AnHome *home) {
    switch (voting->stage) {
    case PREPARE:
        if (voting->cursor == retrieval->count) return go_on(voting, OPEN_TILE, 100);
        return add_ballots(voting, retrieval, query, home, voting->cursor++);
    case OPEN_TILE:
        return go_on(voting, open_tile(voting, query) ? COUNT : DONE, 100000);
    case COUNT: {
        int32_t spent = 100;
        while (voting->cursor < voting->ballot_count && spent < AN_HOME_PART)
            spent += count_ballot(voting, &voting->ballots[voting->cursor++], query, home->reach);
        return voting->cursor < voting->ballot_count ? spent : go_on(voting, FIND_PEAKS, spent);
    }
    case FIND_PEAKS: {
        int32_t spent = 100;
        while (voting->cursor < CELLS && spent < AN_HOME_PART)
            spent += find_peaks(voting, query, voting->cursor++);
        return voting->cursor < CELLS ? spent : go_on(voting, OPEN_TILE, spent);
    }
    default:
        return 0;
    }
}
