/* What bwt.c and induce.c share. */
#ifndef PHASEZIP_BWT_H
#define PHASEZIP_BWT_H

#include "text.h"

/* How a suffix starts. The first two kinds fall and the others rise. Among suffixes with the same
 * first byte, the kinds sort in this order. */
enum kind {
    STEP_DOWN,   /* cb...:  the second byte is lower */
    FALLING_RUN, /* ccb...: equal bytes, and then a lower one */
    RISING_RUN,  /* ccd...: equal bytes, and then a higher one */
    STEP_UP,     /* cd...:  the second byte is higher */
    KINDS
};

/* A group is the suffixes that start with the same two bytes, and whose next suffixes are of one
 * kind. So "anana" is in group('a', 'n', STEP_DOWN), as "nana" steps down. The groups are numbered
 * in the order of their rows.
 *
 * There is an unused 257th second byte, since induce.c looks up one group for each first byte.
 * With 256, those would lie exactly 4 KiB apart, and so compete for one set of the cache. */
enum { GROUPS = 256 * 257 * KINDS };
INLINE uint32_t group(unsigned first, unsigned second, enum kind next_kind)
{
    return (first * 257 + second) * KINDS + next_kind;
}

struct layout {
    uint32_t first_row[GROUPS + 1];
    struct bucket buckets[256 * 255 / 2]; /* the B* suffixes that need sorting */
    uint32_t bucket_count;
};

/* Fills a row, and asks for those that are filled next, which lie in `direction`. */
INLINE void put(uint32_t *row, uint32_t suffix, int direction)
{
    enum { FILLED_NEXT = 32 };
    __builtin_prefetch(row + direction * FILLED_NEXT, 1);
    *row = suffix;
}

/* From rows that hold the sorted B* suffixes, writes the last column, but for the byte at
 * `text_row`. It uses up the rows, which must be a workspace. */
void induce_column(const struct team *team, struct text text, const struct layout *layout,
                   uint32_t *rows, uint8_t *last, uint32_t *text_row);

#endif
