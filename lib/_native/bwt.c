/* The Burrows-Wheeler transform by two-stage sorting (Itoh and Tanaka, as refined by Mori).
 *
 * A suffix rises if it sorts below the next one, and otherwise falls; the last one falls. A peak
 * is a rising suffix just before a falling one (a B* suffix, in the literature). Only the peaks,
 * under a third of a text, are compared. One pass then induces the other rising suffixes and one
 * the falling, and both write the last column as they go.
 *
 * The rows that start with one byte hold its falling suffixes and then, for each second byte, the
 * peaks and the other rising suffixes.
 */
#include "kernel.h"

enum {
    SMALL = 1 << 14,      /* under this size, the tables of pairs cost more than they save */
    BUDGET_PER_BYTE = 32, /* text needs about ten; past this, the linear sort is quicker */
    AHEAD = 32,           /* rows between a prefetch and its use */
};

struct buckets {
    /* First counts, then rows. A falling pair has no use for its own cell, so the peaks that start
     * with (a, b) are in pair[b][a], and the other rising suffixes in pair[a][b]. */
    uint32_t pair[256][256];
    uint32_t falling[256];
    uint32_t first[257];  /* the first row that starts with each byte */
    uint32_t rising[256]; /* the first of those that rises */
};

/* Counts the suffixes of each kind, and lists the peaks. Returns how many peaks there are. */
static uint32_t classify(const uint8_t *text, uint32_t size, struct buckets *b, uint32_t *peaks)
{
    uint32_t count = 0, *cells = (uint32_t *)b;
    unsigned next = text[size - 1], next_rises = 0;
    b->falling[next]++;
    for (uint32_t i = size - 1; i-- > 0;) {
        unsigned here = text[i], rises = here < next + next_rises, peak = rises & ~next_rises;
        unsigned cell = 256 * 256 + here;
        cell ^= (cell ^ (here << 8 | next)) & -rises;
        cell ^= (cell ^ (next << 8 | here)) & -peak;
        cells[cell]++;
        peaks[count] = i;
        count += peak;
        next = here, next_rises = rises;
    }
    return count;
}

/* Turns the counts into the row after each bucket. Returns the most peaks in one bucket. */
static uint32_t lay_out(struct buckets *b)
{
    uint32_t row = 0, most = 0;
    for (int first = 0; first < 256; first++) {
        b->first[first] = row;
        b->rising[first] = row += b->falling[first];
        b->pair[first][first] = row += b->pair[first][first];
        for (int second = first + 1; second < 256; second++) {
            most = b->pair[second][first] > most ? b->pair[second][first] : most;
            b->pair[second][first] = row += b->pair[second][first];
            b->pair[first][second] = row += b->pair[first][second];
        }
    }
    b->first[256] = row;
    return most;
}

/* Places the peaks in their final rows. Returns OVER_BUDGET if that is over the budget. */
static enum status place_peaks(const uint8_t *text, uint32_t size, struct buckets *b,
                               uint32_t *rows)
{
    uint32_t *peaks = malloc(((size_t)size / 2 + 1) * sizeof *peaks);
    uint32_t(*ends)[256] = malloc(sizeof b->pair);
    struct sorter sorter = {text, size, (int64_t)size * BUDGET_PER_BYTE, NULL};
    enum status status = peaks && ends ? OK : NO_MEMORY;
    if (status == OK) {
        uint32_t count = classify(text, size, b, peaks), most = lay_out(b);
        memcpy(ends, b->pair, sizeof b->pair);
        if (most > size / 3) /* only a nearly periodic text, whose keys would take much memory */
            status = OVER_BUDGET;
        else if (!(sorter.items = malloc(((size_t)most + 1) * sizeof *sorter.items)))
            status = NO_MEMORY;
        for (uint32_t k = 0; k < count && status == OK; k++)
            rows[--b->pair[text[peaks[k] + 1]][text[peaks[k]]]] = peaks[k];
    }
    free(peaks);
    for (int first = 0; first < 256; first++)
        for (int second = first + 1; second < 256 && status == OK; second++) {
            uint32_t start = b->pair[second][first], count = ends[second][first] - start;
            if (count > 1 && !sort_peaks(&sorter, rows + start, count))
                status = OVER_BUDGET;
        }
    free(sorter.items);
    free(ends);
    return status;
}

/* Fills the other rows and the last column, but for the row of suffix 0, which it returns. */
static uint32_t induce(const uint8_t *text, struct buckets *b, uint32_t *rows, uint8_t *last)
{
    uint32_t first_row = 0;
    for (int here = 255; here >= 0; here--) {
        uint32_t next[256];
        for (int before = 0; before <= here; before++)
            next[before] = b->pair[before][here];
        for (uint32_t row = b->first[here + 1], end = b->rising[here]; row-- > end;) {
            __builtin_prefetch(text + (rows - AHEAD)[row] - 1);
            uint32_t i = rows[row];
            if (RARELY(i == 0)) {
                last[first_row = row] = 0; /* a byte that the next pass takes no notice of */
                continue;
            }
            int before = last[row] = text[i - 1];
            if (before <= here)
                rows[--next[before]] = i - 1;
        }
    }
    uint32_t next[256], size = b->first[256];
    memcpy(next, b->first, sizeof next);
    rows[next[text[size - 1]]++] = size - 1;
    for (int here = 0; here < 256; here++) {
        uint32_t row = b->first[here];
        for (uint32_t end = b->rising[here]; row < end; row++) {
            __builtin_prefetch(text + rows[row + AHEAD] - 1);
            uint32_t i = rows[row];
            if (RARELY(i == 0)) {
                first_row = row;
                continue;
            }
            int before = last[row] = text[i - 1];
            if (before >= here)
                rows[next[before]++] = i - 1;
        }
        for (uint32_t end = b->first[here + 1]; row < end; row++)
            if (last[row] > here)
                rows[next[last[row]]++] = rows[row] - 1;
    }
    return first_row;
}

static enum status by_suffix_array(const uint8_t *text, uint32_t size, uint32_t *rows,
                                   uint8_t *last, uint32_t *first_row)
{
    enum status status = suffix_array(text, size, rows);
    for (uint32_t row = 0; status == OK && row < size; row++) {
        if (rows[row] == 0)
            *first_row = row;
        else
            last[row] = text[rows[row] - 1];
    }
    return status;
}

enum status bwt(const uint8_t *original, uint32_t size, uint8_t *last, uint32_t *first_row)
{
    /* The rows have margins for the prefetches to read, and the text one of zeros for the keys. */
    size_t cells = (size_t)size + 2 * AHEAD, bytes = cells * sizeof(uint32_t) + size + TEXT_PADDING;
    uint32_t *space = workspace(bytes);
    if (!space)
        return NO_MEMORY;
    uint32_t *rows = space + AHEAD;
    uint8_t *text = memcpy(space + cells, original, size);
    memset(text + size, 0, TEXT_PADDING);

    enum status status = OVER_BUDGET;
    if (size >= SMALL) {
        struct buckets *buckets = calloc(1, sizeof *buckets);
        status = buckets ? place_peaks(text, size, buckets, rows) : NO_MEMORY;
        if (status == OK)
            *first_row = induce(text, buckets, rows, last);
        free(buckets);
    }
    if (status == OVER_BUDGET)
        status = by_suffix_array(text, size, rows, last, first_row);
    if (status == OK)
        last[*first_row] = text[size - 1];
    release(space, bytes);
    return status;
}
