/* Orders the suffixes of tandem repeats by induction, an idea from MSufSort and divsufsort.
 *
 * In "xyxyxyxy...", the suffixes that start with "xy" stay tied almost to the repeat's end, so
 * comparing them takes quadratic time. But each is one period in front of the next, and their order
 * follows from two facts about each:
 *
 * - Its reach: for how many bytes it keeps to the period.
 * - Whether it breaks off low, with a lower byte than the period would give or with the text's end.
 *
 * Those that break off low come first, by rising reach, and then the others, by falling reach.
 * Only the ends are sorted: the suffixes with no other of the tie one period on. The one a period
 * before an end breaks off at the same place, and so on back to the repeat's start. So where
 * repeats break off alike, the order of their ends holds for all their suffixes, as in lines of
 * "xyxy..." that differ only in length. The period need not be the smallest.
 *
 * The Python sort has no such step.
 */
#include "bstar.h"

uint32_t sample_gap(struct tie tie)
{
    uint32_t sample = tie.items[tie.count / 2].start, least = UINT32_MAX;
    for (uint32_t i = 0; i < tie.count; i++) {
        uint32_t start = tie.items[i].start, gap = MAX(start, sample) - MIN(start, sample);
        least = gap ? MIN(least, gap) : least;
    }
    return least;
}

static int by_key(const void *a, const void *b)
{
    uint64_t first = ((const struct item *)a)->key, second = ((const struct item *)b)->key;
    return (first > second) - (first < second);
}

struct tie gather_ends(const struct text *text, struct tie tie, uint32_t depth, uint32_t period)
{
    uint32_t ends = 0;
    for (uint32_t i = 0; i < tie.count; i++) {
        uint32_t start = tie.items[i].start;
        struct comparison next = compare(text, start, start + period, depth - period, depth);
        if (next.shared < depth) { /* the suffix a period on is not in the tie */
            uint64_t reach = period + next.shared;
            tie.items[ends++] = (struct item){next.later_is_lower ? reach : ~reach, start};
        }
    }
    qsort(tie.items, ends, sizeof *tie.items, by_key);
    return (struct tie){tie.items, ends};
}

/* Extends a queue of `count` sorted ends, which starts at `first` and grows in `direction`, with
 * the suffix a period before each. They differ in reach by under a period, so it stays sorted. */
static void induce(const uint8_t *bytes, struct item *first, ptrdiff_t count, ptrdiff_t direction,
                   uint32_t period)
{
    for (ptrdiff_t k = 0; k < count; k++) {
        uint32_t start = first[k * direction].start;
        if (start >= period && !memcmp(bytes + start - period, bytes + start, period))
            first[count++ * direction].start = start - period;
    }
}

void induce_repeats(const struct text *text, struct tie tie, uint32_t ends, uint32_t period)
{
    struct item *items = tie.items;
    uint32_t low = 0;
    while (low < ends && items[low].key == reach_of(items[low].key))
        low++;
    uint32_t high = ends - low;
    memmove(items + tie.count - high, items + low, high * sizeof *items);
    induce(text->bytes, items, low, +1, period);
    induce(text->bytes, items + tie.count - 1, high, -1, period);
}
