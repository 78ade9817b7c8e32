/* Sorts the B* suffixes (see bwt.c) that share their first two bytes: a multikey quicksort on
 * cached 8-byte keys. The buckets do not depend on each other, so a team shares them out.
 *
 * The place of one decides only the places of the suffixes back to the one before it. Tied ones
 * that follow the same such stretch give the same last column in any order, so they stay tied.
 * That makes a long repeat cheap: only those at its start need a deep look. Where the copies lie
 * end to end, the ties stay large and deep, and tandem.c orders them.
 */
#include "bstar.h"

enum {
    FEW = 12,          /* up to this many are ranked by counting, which has no branch to miss */
    AHEAD = 64,        /* items between a prefetch and its use */
    MAX_NESTING = 200, /* bounds the stack; only a contrived text comes near it */
    CACHED = 1024,     /* items whose text is asked for at once; 256 to 4,096 gain the same */
};

/* Comparing can take quadratic time, so a block has a budget, and the linear sort takes over once
 * that is spent. Its unit is one item's step in a partition, or one comparison of two keys. */
enum {
    BUDGET_PER_BYTE = 32, /* real files need up to 10; 32 takes as long as the linear sort */
    FETCH_COST = 4,       /* loading a key from anywhere in the text, which is a cache miss */

    /* A bucket with over a third of all suffixes goes straight to the linear sort, as its items
     * would take more memory than the text and the rows together. */
    CROWDED_SHARE = 3,
};

/* A field at a time: a load of the whole would stall on the stores of its fields just before. */
INLINE void copy_item(struct item *to, const struct item *from)
{
    to->key = from->key, to->start = from->start;
}

/* The period of some tandem repeats whose ends are being sorted. Those ends may themselves lie in
 * repeats of a longer period, whose ends are then sorted first. So these make a stack. */
struct period {
    uint32_t length;
    const struct period *earlier;
};

struct sorter {
    struct text text;
    int64_t budget; /* what is left; below 0, it has given up */
    const struct period *periods;
};

static void sort_tied(struct sorter *s, struct item *items, uint32_t count, uint32_t depth,
                      int nesting);

/* Returns whether all follow the same bytes, back to and including the B* suffix before.
 *
 * The end of a tandem repeat decides the places of all the repeat's suffixes. So when ends are
 * being sorted, the whole repeat must be the same too. For the last "xy" of "..bxyxyxy", the search
 * for the B* suffix before starts at the first "xy". */
INLINE bool same_past(struct sorter *s, const struct item *items, uint32_t count)
{
    const uint8_t *text = s->text.bytes;
    uint32_t first = items[0].start, last = items[count - 1].start, i = first;
    if (!first || !last || text[first - 1] != text[last - 1])
        return false;
    for (const struct period *period = s->periods; RARELY(period); period = period->earlier)
        while (i > 0 && text[i - 1] == text[i - 1 + period->length])
            i--;
    while (i > 0 && text[i - 1] <= text[i])
        i--;
    while (i > 0 && text[i - 1] >= text[i])
        i--;
    s->budget -= (first - i) / KEY;
    if (i == 0)
        return false;
    uint32_t length = first - i + 1, k = count - 1;
    for (; k > 0; k--) {
        uint32_t start = items[k].start, same = 0;
        if (start < length)
            break;
        while (same < length && text[start - 1 - same] == text[first - 1 - same])
            same++;
        if (same < length)
            break;
    }
    s->budget -= (int64_t)(count - k) * (1 + length / KEY);
    return k == 0;
}

INLINE void sort_pair(struct sorter *s, struct item *items, uint32_t depth)
{
    uint32_t earlier = MIN(items[0].start, items[1].start);
    uint32_t later = MAX(items[0].start, items[1].start);
    struct comparison pair = compare(&s->text, earlier, later, depth, MAX_TEXT);
    s->budget -= 1 + (MAX(pair.shared, depth) - depth) / KEY;
    items[pair.later_is_lower].start = earlier;
    items[!pair.later_is_lower].start = later;
}

static void sort_few(struct sorter *s, struct item *items, uint32_t count, uint32_t depth,
                     int nesting)
{
    struct item copy[FEW];
    uint8_t tied[FEW] = {0};
    uint32_t tie_starts = 0;
    for (uint32_t i = 0; i < count; i++)
        copy_item(copy + i, items + i);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t below = 0;
        for (uint32_t j = 0; j < count; j++)
            below += copy[j].key < copy[i].key;
        tie_starts |= (uint32_t)(tied[below] > 0) << below;
        copy_item(items + below + tied[below]++, copy + i);
    }
    for (; tie_starts; tie_starts &= tie_starts - 1) {
        int first = __builtin_ctz(tie_starts);
        sort_tied(s, items + first, tied[first], depth + KEY, nesting + 1);
    }
}

INLINE uint64_t median(uint64_t a, uint64_t b, uint64_t c)
{
    uint64_t low = a < b ? a : b, high = a < b ? b : a;
    high = high < c ? high : c;
    return low > high ? low : high;
}

INLINE uint64_t choose_pivot(const struct item *items, uint32_t count)
{
    if (count < 64)
        return median(items[0].key, items[count / 2].key, items[count - 1].key);
    uint64_t medians[3];
    for (size_t k = 0, step = count / 9; k < 3; k++, items += 3 * step)
        medians[k] = median(items[0].key, items[step].key, items[2 * step].key);
    return median(medians[0], medians[1], medians[2]);
}

/* Moves the items with keys under `limit` to the front, without a branch; returns how many. */
INLINE uint32_t partition(struct item *items, uint32_t count, uint64_t limit)
{
    struct item *boundary = items;
    for (struct item *next = items; next < items + count; next++) {
        struct item item;
        copy_item(&item, next);
        copy_item(next, boundary);
        copy_item(boundary, &item);
        boundary += item.key < limit;
    }
    return boundary - items;
}

/* The text of a large tie has left the cache by the time its items tie again. So when a partition
 * of `before` items first leaves few enough, this asks for the bytes around their keys. */
INLINE void ask_again(const struct sorter *s, const struct item *items, uint32_t count,
                      uint32_t before, uint32_t depth)
{
    if (before <= CACHED || count > CACHED)
        return;
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t *suffix = s->text.bytes + items[i].start;
        ask_for(suffix - 1);
        ask_for(suffix + depth + 2 * KEY - 1);
    }
}

/* Sorts items whose keys, none under `least`, hold the bytes from `depth` on. But a tie of more
 * than `major->count` is left in `major`: long runs shed a few items with each key, and would nest
 * deep. */
static void sort_keyed(struct sorter *s, struct item *items, uint32_t count, uint32_t depth,
                       uint64_t least, struct tie *major, int nesting)
{
    while (count > FEW) {
        if ((s->budget -= count) < 0 || nesting > MAX_NESTING) {
            s->budget = -1;
            return;
        }
        uint64_t pivot = choose_pivot(items, count);
        uint32_t front;
        if (pivot > least) {
            front = partition(items, count, pivot);
            ask_again(s, items, front, count, depth);
            sort_keyed(s, items, front, depth, least, major, nesting + 1);
            least = pivot;
        } else {
            front = pivot == UINT64_MAX ? count : partition(items, count, ++least);
            if (front > major->count)
                *major = (struct tie){items, front};
            else
                sort_tied(s, items, front, depth + KEY, nesting + 1);
        }
        ask_again(s, items + front, count - front, count, depth);
        items += front, count -= front;
    }
    if (count > 1)
        sort_few(s, items, count, depth, nesting);
}

/* Moves the suffixes of under `depth` bytes to the front, shortest first, as each is a prefix of
 * all that are longer. Returns how many; it is at most the length of a key. */
static uint32_t set_aside_ended(struct sorter *s, struct item *items, uint32_t count,
                                uint32_t depth)
{
    uint32_t ended = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct item item = items[i];
        if (item.start + depth <= s->text.size)
            continue;
        items[i] = items[ended];
        uint32_t place = ended++;
        for (; place > 0 && items[place - 1].start < item.start; place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
    return ended;
}

/* Finishes the order that gather_ends() has begun, and leaves the keys as they were. */
static void sort_ends(struct sorter *s, struct tie ends, uint32_t period, int nesting)
{
    struct period latest = {period, s->periods};
    s->periods = &latest;
    for (uint32_t first = 0, end = 0; first < ends.count; first = end) {
        uint64_t key = ends.items[first].key;
        while (end < ends.count && ends.items[end].key == key)
            end++;
        sort_tied(s, ends.items + first, end - first, reach_of(key), nesting + 1);
        for (uint32_t i = first; i < end; i++)
            ends.items[i].key = key;
    }
    s->periods = latest.earlier;
}

/* Sorts a tie and returns true, if a sample shows that it lies in tandem repeats. */
static bool sort_tandem(struct sorter *s, struct tie tie, uint32_t depth, int nesting)
{
    uint32_t period = sample_gap(tie);
    if (period >= depth)
        return false;
    s->budget -= (int64_t)tie.count * (FETCH_COST + period / KEY);
    struct tie ends = gather_ends(&s->text, tie, depth, period);
    sort_ends(s, ends, period, nesting);
    induce_repeats(&s->text, tie, ends.count, period);
    return true;
}

/* Sorts items whose first `depth` bytes are equal. */
static void sort_tied(struct sorter *s, struct item *items, uint32_t count, uint32_t depth,
                      int nesting)
{
    /* A large tie is tested for a period whenever its depth has doubled within this call, and
     * never on entry. induce_repeats() needs every B* suffix that has the tie's prefix, and a tie
     * from sort_ends() may lack some until one more key has split it. */
    uint32_t next_look = 2 * depth;
    for (uint32_t last_count = 0; count > 1 && s->budget >= 0; depth += KEY) {
        if (count != last_count && same_past(s, items, count)) /* only a split can change that */
            return;
        last_count = count;
        if (count == 2) {
            sort_pair(s, items, depth);
            return;
        }
        const struct text text = s->text;
        uint64_t least = UINT64_MAX, most = 0;
        uint32_t latest = 0;
        for (uint32_t i = 0; i < count; i++) {
            if (i + AHEAD < count) { /* one key in nine lies across two lines of the cache */
                const uint8_t *ahead = text.bytes + items[i + AHEAD].start + depth;
                ask_for(ahead), ask_for(ahead + KEY - 1);
            }
            uint64_t key = items[i].key = key_at(&text, items[i].start + depth);
            least = key < least ? key : least;
            most = key > most ? key : most;
            latest = items[i].start > latest ? items[i].start : latest;
        }
        s->budget -= (int64_t)count * FETCH_COST;
        if (RARELY(latest + depth > text.size)) {
            uint32_t ended = set_aside_ended(s, items, count, depth);
            items += ended, count -= ended;
        }
        if (count > FEW && depth >= next_look) {
            if (sort_tandem(s, (struct tie){items, count}, depth, nesting))
                return;
            next_look = 2 * depth;
        }
        if (least != most) {
            struct tie major = {NULL, count / 2};
            sort_keyed(s, items, count, depth, least, &major, nesting);
            items = major.items, count = items ? major.count : 0;
        }
    }
}

struct job {
    struct sorter block; /* its budget is shared */
    uint32_t *rows;
    const struct bucket *buckets;
    uint32_t bucket_count, claimed;
    bool out_of_memory;
};

/* Sorts buckets until none is left. Each is charged to the block's budget once it is done. */
static void sort_buckets(void *shared, unsigned member)
{
    (void)member;
    struct job *job = shared;
    struct item *items = NULL;
    for (uint32_t next; (next = claim(&job->claimed)) < job->bucket_count;) {
        uint32_t *starts = job->rows + job->buckets[next].first_row,
                 count = job->buckets[next].count;
        int64_t before = __atomic_load_n(&job->block.budget, __ATOMIC_RELAXED);
        if (before < 0)
            break;
        if (!items && !(items = malloc(count * sizeof *items))) { /* no later bucket is larger */
            __atomic_store_n(&job->out_of_memory, true, __ATOMIC_RELAXED);
            break;
        }
        struct sorter sorter = {job->block.text, before, NULL};
        for (uint32_t i = 0; i < count; i++)
            items[i].start = starts[i];
        sort_tied(&sorter, items, count, 2, 0);
        for (uint32_t i = 0; i < count; i++)
            starts[i] = items[i].start;
        __atomic_fetch_sub(&job->block.budget, before - sorter.budget, __ATOMIC_RELAXED);
    }
    free(items);
}

static int larger_first(const void *a, const void *b)
{
    return (int)((const struct bucket *)b)->count - (int)((const struct bucket *)a)->count;
}

enum status sort_bstar(const struct team *team, struct text text, uint32_t *rows,
                       struct bucket *buckets, uint32_t bucket_count)
{
    qsort(buckets, bucket_count, sizeof *buckets, larger_first);
    if (bucket_count && buckets[0].count > text.size / CROWDED_SHARE)
        return OVER_BUDGET;
    struct job job = {
        {text, (int64_t)text.size * BUDGET_PER_BYTE, NULL}, rows, buckets, bucket_count, 0, false};
    share_out(team, parts_for(team, text.size), sort_buckets, &job);
    return job.out_of_memory ? NO_MEMORY : job.block.budget < 0 ? OVER_BUDGET : OK;
}
