/* The Burrows-Wheeler transform by two-stage sorting (Itoh and Tanaka, as refined by Mori).
 *
 * A suffix rises if it sorts below the next one, and otherwise falls; the last one falls. A B*
 * suffix is a rising suffix just before a falling one. Only those, about a third of a text, are
 * compared. This file counts the suffixes, bstar.c sorts the B*, and induce.c places the others.
 *
 * Unlike its twin it works in one array of rows, and shares the work among a team.
 */
#include "bwt.h"

enum {
    SMALL = 1 << 14, /* under this size, the tables of groups cost more than they save */
    WORD = 64,       /* suffixes whose marks fill one word */
};

/* A stretch of the text. */
struct part {
    uint32_t counts[GROUPS];           /* of its suffixes in each group */
    uint32_t next_bstar_row[256][256]; /* by a suffix's first two bytes */
};

struct block {
    struct text text;
    uint32_t *rows;
    uint64_t *is_bstar; /* a bit for each suffix */
    struct part *parts;
    uint32_t part_size; /* in whole words */
};

static bool rises(const struct text *text, uint32_t i)
{
    while (i + 1 < text->size && byte_at(text, i) == byte_at(text, i + 1))
        i++;
    return byte_at(text, i) < byte_at(text, i + 1);
}

/* A branch would often be missed, so the kind is a sum: no term holds for STEP_DOWN, the middle one
 * for FALLING_RUN, the first two for RISING_RUN, and all three for STEP_UP. */
INLINE enum kind kind_of(unsigned first, unsigned second, bool rising)
{
    return rising + (first <= second) + (first < second);
}

/* Counts a part's suffixes in each group, and marks its B* suffixes. No part has the marker. */
static void classify(void *job, unsigned number)
{
    const struct block b = *(struct block *)job;
    struct part *part = b.parts + number;
    uint32_t start = number * b.part_size, end = MIN(start + b.part_size, b.text.size - 1);
    unsigned next = byte_at(&b.text, end), next_rises = rises(&b.text, end);
    enum kind next_kind = kind_of(next, byte_at(&b.text, end + 1), next_rises);
    for (uint32_t i = end; i > start;) {
        uint64_t marks = 0;
        for (uint32_t word_start = (i - 1) / WORD * WORD; i > word_start;) {
            unsigned here = b.text.bytes[--i], rising = here < next + next_rises;
            part->counts[group(here, next, next_kind)]++;
            bool is_bstar = rising > next_rises; /* it rises, and the next one falls */
            marks = 2 * marks + is_bstar;
            next_kind = kind_of(here, next, rising);
            next = here, next_rises = rising;
        }
        b.is_bstar[i / WORD] = marks;
    }
}

/* Gives each group its rows. The layout starts as zeros. */
static void lay_out(struct layout *layout, const struct part *parts, unsigned part_count)
{
    for (const struct part *part = parts; part < parts + part_count; part++)
        for (uint32_t number = 0; number < GROUPS; number++)
            layout->first_row[number + 1] += part->counts[number];
    for (uint32_t number = 1, row = 0; number <= GROUPS; number++)
        layout->first_row[number] = row += layout->first_row[number];
}

/* A B* suffix steps up to one that falls, and there are two kinds that fall. So those with two
 * given bytes are two groups, which are sorted as one bucket. Each part of the text has its
 * share of the bucket's rows. */
static void list_buckets(struct layout *layout, struct part *parts, unsigned part_count)
{
    for (unsigned first = 0; first < 256; first++)
        for (unsigned second = first + 1; second < 256; second++) {
            uint32_t steps = group(first, second, STEP_DOWN);
            uint32_t runs = group(first, second, FALLING_RUN);
            uint32_t start = layout->first_row[steps], row = start;
            if (layout->first_row[runs + 1] == start) /* most are empty */
                continue;
            for (struct part *part = parts; part < parts + part_count; part++) {
                part->next_bstar_row[first][second] = row;
                row += part->counts[steps] + part->counts[runs];
            }
            if (row - start > 1)
                layout->buckets[layout->bucket_count++] = (struct bucket){start, row - start};
        }
}

/* Puts the B* suffixes of a part into the rows for their first two bytes. */
static void place_bstar(void *job, unsigned number)
{
    const struct block b = *(struct block *)job;
    struct part *part = b.parts + number;
    uint32_t start = number * b.part_size, end = MIN(start + b.part_size, b.text.size - 1);
    for (; start < end; start += WORD)
        for (uint64_t marks = b.is_bstar[start / WORD]; marks; marks &= marks - 1) {
            uint32_t i = start + __builtin_ctzll(marks);
            put(b.rows + part->next_bstar_row[b.text.bytes[i]][byte_at(&b.text, i + 1)]++, i, +1);
        }
}

static enum status by_bstar(const struct team *team, struct text text, uint32_t *rows,
                            uint8_t *last, uint32_t *text_row)
{
    unsigned part_count = parts_for(team, text.size);
    struct block b = {.text = text, .rows = rows};
    b.is_bstar = malloc((text.size / WORD + 1) * sizeof *b.is_bstar);
    b.parts = calloc(part_count, sizeof *b.parts);
    b.part_size = (text.size / part_count / WORD + 1) * WORD;
    struct layout *layout = calloc(1, sizeof *layout);
    enum status status = b.is_bstar && b.parts && layout ? OK : NO_MEMORY;
    if (status == OK) {
        b.parts[0].counts[group(text.marker, 0, STEP_DOWN)] = 1; /* the marker's own suffix */
        share_out(team, part_count, classify, &b);
        lay_out(layout, b.parts, part_count);
        list_buckets(layout, b.parts, part_count);
        share_out(team, part_count, place_bstar, &b);
    }
    free(b.is_bstar), free(b.parts);
    if (status == OK)
        status = sort_bstar(team, text, rows, layout->buckets, layout->bucket_count);
    return_holes(text.size); /* the sort's freed pages, as the peak comes when the rows are full */
    if (status == OK)
        induce_column(team, text, layout, rows, last, text_row);
    free(layout);
    return status;
}

enum status bwt(const struct team *team, struct text text, uint8_t *last, uint32_t *text_row)
{
    size_t bytes = text.size * sizeof(uint32_t);
    uint32_t *rows = workspace(bytes);
    if (!rows)
        return NO_MEMORY;
    enum status status =
        text.size < SMALL ? OVER_BUDGET : by_bstar(team, text, rows, last, text_row);
    if (status == OVER_BUDGET)
        status = by_induced_sort(text, rows, last, text_row);
    if (status == OK)
        last[*text_row] = text.marker;
    release(rows, bytes);
    return status;
}
