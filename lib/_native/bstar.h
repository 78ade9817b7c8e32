/* What bstar.c and tandem.c share. */
#ifndef PHASEZIP_BSTAR_H
#define PHASEZIP_BSTAR_H

#include "text.h"

/* A B* suffix, and the number by which it is being sorted. */
struct item {
    uint64_t key;
    uint32_t start;
};

/* Suffixes that are equal as far as they have been compared, which is the tie's depth. */
struct tie {
    struct item *items;
    uint32_t count;
};

/* Returns the distance from one of the suffixes to the nearest other. If that is under the depth,
 * the two overlap, and so it is a period of the bytes that they all share. */
uint32_t sample_gap(struct tie tie);

/* For a tie whose bytes have a period under `depth`, returns the last suffix of each repeat, in the
 * tie's first items and in order of their keys. Ends with equal keys share reach_of(key) bytes. */
struct tie gather_ends(const struct text *text, struct tie tie, uint32_t depth, uint32_t period);

/* Once those ends are sorted, fills the tie in order. It finds the other suffixes anew in the text.
 * So the tie must be exactly the B* suffixes that start with its `depth` bytes. */
void induce_repeats(const struct text *text, struct tie tie, uint32_t ends, uint32_t period);

/* A key is the reach if the suffix breaks off low, and otherwise its complement. So the keys sort
 * as the suffixes do. */
INLINE uint32_t reach_of(uint64_t key) { return MIN(key, ~key); }

#endif
