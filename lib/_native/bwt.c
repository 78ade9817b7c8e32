/* The Burrows-Wheeler transform by two-stage sorting (Itoh and Tanaka, as refined by Mori).
 *
 * A suffix rises if it sorts below the next one, and otherwise falls; the last one falls. A B*
 * suffix is a rising suffix just before a falling one. Only those, about a third of a text, are
 * compared. One pass then induces the other rising suffixes and one the falling, and both write the
 * last column as they go.
 *
 * Unlike its twin it works in one array of rows, and shares the first stage among a team.
 */
#include "text.h"

enum {
    SMALL = 1 << 14,  /* under this size, the tables of pairs cost more than they save */
    AHEAD = 96,       /* rows between a prefetch of the text and its use */
    FILLED_NEXT = 32, /* the same for the rows that a bucket is about to fill */
    WORD = 64,        /* suffixes whose marks fill one word */
};

enum kind { FALLING, RISING, BSTAR, KINDS };

/* A stretch of the text. The tables are by a suffix's first two bytes. */
struct part {
    uint32_t counts[KINDS][256][256];
    uint32_t next_bstar_row[256][256];
};

/* The rows that start with one byte hold its falling suffixes and then, for each second byte, the
 * B* suffixes and the other rising suffixes. */
struct layout {
    uint32_t first_row[257];
    uint32_t first_rising_row[256];
    uint32_t pair_end[256][256]; /* the row after the rising suffixes with two given bytes */
    struct bucket buckets[256 * 255 / 2]; /* the B* suffixes that need sorting */
    uint32_t bucket_count;
};

struct block {
    struct text text;
    uint32_t *rows;
    uint8_t *is_bstar; /* a bit for each suffix, in words that may not be aligned */
    struct part *parts;
    uint32_t part_size; /* in whole words */
};

/* Fills a row, and asks for those that its bucket fills next, which lie in `direction`. */
INLINE void put(uint32_t *row, uint32_t suffix, int direction)
{
    __builtin_prefetch(row + direction * FILLED_NEXT, 1);
    *row = suffix;
}

static bool rises(const struct text *text, uint32_t i)
{
    while (i + 1 < text->size && byte_at(text, i) == byte_at(text, i + 1))
        i++;
    return byte_at(text, i) < byte_at(text, i + 1);
}

/* Counts a part's suffixes of each kind, and marks its B* suffixes. No part has the marker. */
static void classify(void *job, unsigned number)
{
    const struct block b = *(struct block *)job;
    struct part *part = b.parts + number;
    uint32_t start = number * b.part_size, end = MIN(start + b.part_size, b.text.size - 1);
    unsigned next = byte_at(&b.text, end), next_rises = rises(&b.text, end);
    for (uint32_t i = end; i > start;) {
        uint64_t marks = 0;
        for (uint32_t word_start = (i - 1) / WORD * WORD; i > word_start;) {
            unsigned here = b.text.bytes[--i], rising = here < next + next_rises;
            unsigned bstar = rising > next_rises;
            part->counts[rising + bstar][here][next]++;
            marks = 2 * marks + bstar;
            next = here, next_rises = rising;
        }
        memcpy(b.is_bstar + i / 8, &marks, sizeof marks);
    }
}

static void lay_out(struct layout *layout, struct part *parts, unsigned part_count)
{
    struct part *end = parts + part_count;
    uint32_t row = 0;
    layout->bucket_count = 0;
    for (int first = 0; first < 256; first++) {
        layout->first_row[first] = row;
        for (struct part *part = parts; part < end; part++)
            for (int second = 0; second <= first; second++)
                row += part->counts[FALLING][first][second];
        layout->first_rising_row[first] = row;
        for (int second = first; second < 256; second++) {
            uint32_t start = row;
            for (struct part *part = parts; part < end; part++) {
                part->next_bstar_row[first][second] = row;
                row += part->counts[BSTAR][first][second];
            }
            if (row - start > 1)
                layout->buckets[layout->bucket_count++] = (struct bucket){start, row - start};
            for (struct part *part = parts; part < end; part++)
                row += part->counts[RISING][first][second];
            layout->pair_end[first][second] = row;
        }
    }
    layout->first_row[256] = row;
}

/* Puts the B* suffixes of a part into the rows for their first two bytes. */
static void place_bstar(void *job, unsigned number)
{
    const struct block b = *(struct block *)job;
    struct part *part = b.parts + number;
    uint32_t start = number * b.part_size, end = MIN(start + b.part_size, b.text.size - 1);
    for (uint64_t marks; start < end; start += WORD)
        for (memcpy(&marks, b.is_bstar + start / 8, sizeof marks); marks; marks &= marks - 1) {
            uint32_t i = start + __builtin_ctzll(marks);
            put(b.rows + part->next_bstar_row[b.text.bytes[i]][byte_at(&b.text, i + 1)]++, i, +1);
        }
}

/* Places the other rising suffixes, from the last row up. Suffix 0 leaves a 0 in the last column,
 * which the next pass takes no notice of. */
static void induce_rising(const uint8_t *text, const struct layout *layout, uint32_t *rows,
                          uint8_t *last, uint32_t *text_row)
{
    for (int here = 255; here >= 0; here--) {
        uint32_t next[256], end = layout->first_rising_row[here];
        for (int before = 0; before <= here; before++)
            next[before] = layout->pair_end[before][here];
        for (uint32_t row = layout->first_row[here + 1]; row-- > end;) {
            ask_for(text + (rows - AHEAD)[row] - 1);
            uint32_t i = rows[row];
            if (RARELY(i == 0)) {
                last[ *text_row = row] = 0;
                continue;
            }
            int before = last[row] = text[i - 1];
            if (before <= here)
                put(rows + --next[before], i - 1, -1);
        }
    }
}

/* Places the falling suffixes, from the first row down. */
static void induce_falling(const uint8_t *text, uint8_t marker, const struct layout *layout,
                           uint32_t *rows, uint8_t *last, uint32_t *text_row)
{
    uint32_t next[256], size = layout->first_row[256];
    memcpy(next, layout->first_row, sizeof next);
    rows[next[marker]++] = size - 1;
    for (int here = 0; here < 256; here++) {
        uint32_t row = layout->first_row[here];
        for (uint32_t end = layout->first_rising_row[here]; row < end; row++) {
            ask_for(text + rows[row + AHEAD] - 1);
            uint32_t i = rows[row];
            if (RARELY(i == 0)) {
                *text_row = row;
                continue;
            }
            int before = last[row] = text[i - 1];
            if (before >= here)
                put(rows + next[before]++, i - 1, +1);
        }
        for (uint32_t end = layout->first_row[here + 1]; row < end; row++)
            if (last[row] > here)
                put(rows + next[last[row]]++, rows[row] - 1, +1);
    }
}

static enum status by_bstar(const struct team *team, struct text text, uint32_t *rows,
                            uint8_t *last, uint32_t *text_row)
{
    unsigned part_count = parts_for(team, text.size);
    /* The marks borrow the space of the column, which is not written until they are spent. */
    struct block b = {text, rows, last, calloc(part_count, sizeof *b.parts),
                      (text.size / part_count / WORD + 1) * WORD};
    struct layout *layout = malloc(sizeof *layout);
    enum status status = b.parts && layout ? OK : NO_MEMORY;
    if (status == OK) {
        b.parts[0].counts[FALLING][text.marker][0] = 1; /* the marker's own suffix */
        share_out(team, part_count, classify, &b);
        lay_out(layout, b.parts, part_count);
        share_out(team, part_count, place_bstar, &b);
    }
    free(b.parts);
    if (status == OK)
        status = sort_bstar(team, text, rows, layout->buckets, layout->bucket_count);
    return_holes(text.size); /* the sort's freed pages, as the peak comes when the column is written */
    if (status == OK) {
        induce_rising(text.bytes, layout, rows, last, text_row);
        induce_falling(text.bytes, text.marker, layout, rows, last, text_row);
    }
    free(layout);
    return status;
}

enum status bwt(const struct team *team, struct text text, uint8_t *last, uint32_t *text_row)
{
    /* The rows have margins for the prefetches to read. */
    size_t bytes = ((size_t)text.size + 2 * AHEAD) * sizeof(uint32_t);
    uint32_t *space = workspace(bytes);
    if (!space)
        return NO_MEMORY;
    uint32_t *rows = space + AHEAD;
    enum status status =
        text.size < SMALL ? OVER_BUDGET : by_bstar(team, text, rows, last, text_row);
    if (status == OVER_BUDGET)
        status = by_induced_sort(text, rows, last, text_row);
    if (status == OK)
        last[*text_row] = text.marker;
    release(space, bytes);
    return status;
}
