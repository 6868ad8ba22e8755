#include "native/matching/peaks.h"

#include "native/base/maths.h"

float an_peak_offset(float before, float own, float after) {
    float bend = 2.0f * own - before - after;
    return bend < 1e-6f ? 0.0f : an_coarsen(an_clamp(0.5f * (after - before) / bend, -0.5f, 0.5f));
}

int32_t an_peaks_find(const float *scores, int32_t count, AnPeak *peaks, int32_t most) {
    int32_t found = 0;
    float least = -1e30f; /* what is lower cannot be among them, and is passed over at once */
    float before = scores[count - 2], own = scores[count - 1];
    for (int32_t next = 0; next < count; before = own, own = scores[next++]) {
        float after = scores[next];
        if ((own < least) | (own <= before) | (own < after)) continue;
        float offset = an_peak_offset(before, own, after);
        AnPeak peak = {((float)(next - 1) + offset) * AN_TWO_PI / (float)count,
                       own + 0.25f * (after - before) * offset};
        if (found == most && peak.height <= peaks[most - 1].height) continue;
        int32_t place = found < most ? found++ : most - 1;
        for (; place > 0 && peaks[place - 1].height < peak.height; place--)
            peaks[place] = peaks[place - 1];
        peaks[place] = peak;
        if (found == most) least = peaks[most - 1].height - 0.25f * an_abs(peaks[most - 1].height);
    }
    return found;
}
