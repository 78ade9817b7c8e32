/* The adaptive coder. adaptive.py explains the model and its constants.
 *
 * Unlike its twin, it keeps the candidates' traits in lanes that move with the list, and all its
 * tables in one array of rows. It also weighs the next place before it settles this bucket, and
 * looks up that place's followers while it moves the list. In the decoder each step waits for the
 * one before, so its speed is set by the length of that chain, and not by the number of
 * instructions.
 */
#include "range_coder.h"

enum {
    ESCAPE = 0,
    SHORT = 8,
    WARM_UP = 13,
    WARM_STEP = 256,
    FADE = 650,
    SLOW = 1000,
    BYTES = 256 + LANES
};
enum { RECENCY, FREQUENCY, DEPTH, TRAITS }; /* the tables of their factors come first */
enum {
    PLACES = TRAITS,
    FOLLOWERS,
    HIGH,
    HIGH_AFTER,
    LOW,
    LOW_LATELY,
    LOW_AFTER,
    OWN_BUCKETS,
    USUAL_BUCKET,
    LAST_BUCKETS,
    BUCKET_TREND,
    TOP_BITS,
    TABLES
};

static const int16_t PLACE_MARKS[LANES] = {24000, 0,     6000,  8500,  10400, 12000, 13400, 14700,
                                           15900, 17000, 18000, 19000, 19900, 20800, 21600, 22400};
static const int16_t BUCKET_MARKS[LANES] = {0,    2100, 3300,  4200,  4900,  5500,  5900,  6300,
                                            7400, 9500, 11600, 13700, 15800, 18000, 20100, 22200};

static const struct {
    int rate, boost, contexts;
} TABLE[TABLES] = {
    [RECENCY] = {1900, 3800, 1},        [FREQUENCY] = {6100, 15700, 1},
    [DEPTH] = {8900, 15700, 1},         [PLACES] = {250, 1250, 256},
    [FOLLOWERS] = {2200, 0, 0},         [HIGH] = {2250, 15700, 1},
    [HIGH_AFTER] = {2500, 3800, BYTES}, [LOW] = {3800, 15700, 16},
    [LOW_LATELY] = {11400, 15700, 16},  [LOW_AFTER] = {6800, 9800, 16 * BYTES},
    [OWN_BUCKETS] = {1600, 1500, 256},  [USUAL_BUCKET] = {250, 8300, 5 * 32},
    [LAST_BUCKETS] = {400, 1500, 256},  [BUCKET_TREND] = {400, 3800, 16 * 32},
    [TOP_BITS] = {1600, 9800, 16},
};

static const struct {
    int factor, start, centre, gain, decay, kept;
} TRAIT[TRAITS] = {
    [RECENCY] = {4550, 0, 12000, 530, 370, 62},
    [FREQUENCY] = {6150, 0, 25600, 46, 11, 237},
    [DEPTH] = {-1500, 24000, 9650, 200, 0, 256},
};

struct learner {
    lanes candidates, traits[TRAITS], rates[TABLES], dither;
    lanes minus_centre[TRAITS], minus_decay[TRAITS]; /* loading is faster than rebuilding */
    int16_t traits_off_list[BYTES][TRAITS], followers[BYTES][BYTES], usual_bucket[256];
    uint16_t listed[BYTES / 16]; /* a bit for each candidate */
    int pairs, last_place, place_trend, last_buckets, bucket_trend;
    uint16_t units[UNITS];
    struct odds odds;       /* for the decision in hand, unless that is a place */
    struct odds place_odds; /* for the next pair, with what they were made of */
    lanes *by_history, by_front, distances[TRAITS];
    lanes rows[];
};

OPERATION lanes *row(struct learner *m, int table, size_t context)
{
    UNROLLED
    for (int before = 0; before < table; before++)
        context += TABLE[before].contexts;
    return m->rows + context;
}

OPERATION struct learner *new_learner(void)
{
    size_t size = sizeof(struct learner);
    for (int table = 0; table < TABLES; table++)
        size += TABLE[table].contexts * sizeof(lanes);
    struct learner *m = aligned_alloc(64, (size + 63) / 64 * 64);
    if (!m)
        return NULL;
    memset(m, 0, size);
    fill_units(m->units);
    for (int k = 0; k < TRAITS; k++) {
        *row(m, k, 0) = all(TRAIT[k].factor), m->traits[k] = all(TRAIT[k].start);
        m->minus_centre[k] = all(-TRAIT[k].centre), m->minus_decay[k] = all(-TRAIT[k].decay);
        for (int byte = 0; byte < BYTES; byte++)
            m->traits_off_list[byte][k] = TRAIT[k].start;
    }
    for (int lane = 0; lane < LANES; lane++) {
        AT(m->candidates, lane) = 256 + lane;
        for (int context = 0; context < 256; context++) {
            AT(*row(m, PLACES, context), lane) = lane ? -PLACE_MARKS[lane] / 5 : 0;
            AT(*row(m, OWN_BUCKETS, context), lane) = -BUCKET_MARKS[lane] * 5 / 4;
        }
    }
    return m;
}

OPERATION void learn(const struct learner *m, int table, lanes *scores, lanes errors)
{
    lanes steps = scale(errors, m->rates[table]);
    *scores = add(*scores, TABLE[table].rate < SLOW ? sixteenth(add(steps, m->dither)) : steps);
}

/* The next two take `count` tables that follow each other, with a context for each. */
OPERATION lanes sum(struct learner *m, int first, int count, const size_t *contexts)
{
    lanes scores = *row(m, first, contexts[0]);
    UNROLLED
    for (int k = 1; k < count; k++)
        scores = add(scores, *row(m, first + k, contexts[k]));
    return scores;
}

OPERATION unsigned settle_and_learn(struct learner *m, struct coder *c, unsigned outcome, int first,
                                    int count, const size_t *contexts)
{
    lanes errors;
    outcome = settle(c, &m->odds, outcome, &errors);
    UNROLLED
    for (int k = 0; k < count; k++)
        learn(m, first + k, row(m, first + k, contexts[k]), errors);
    return outcome;
}

OPERATION unsigned mix(struct learner *m, struct coder *c, unsigned outcome, int first, int count,
                       const size_t *contexts, unsigned ruled_out)
{
    weigh(c, rule_out(sum(m, first, count, contexts), ruled_out), &m->odds);
    return settle_and_learn(m, c, outcome, first, count, contexts);
}

OPERATION lanes place_scores(struct learner *m)
{
    m->by_history = row(m, PLACES, 16 * m->last_place + (m->place_trend >> 11));
    lanes scores = *m->by_history;
    UNROLLED
    for (int k = 0; k < TRAITS; k++) {
        m->distances[k] = add(m->traits[k], m->minus_centre[k]);
        scores = add(scores, scale(m->distances[k], *row(m, k, 0)));
    }
    return add(scores, m->by_front);
}

OPERATION unsigned code_place(struct learner *m, struct coder *c, unsigned place)
{
    lanes errors;
    place = settle(c, &m->place_odds, place, &errors);
    learn(m, PLACES, m->by_history, errors);
    learn(m, FOLLOWERS, &m->by_front, errors);
    put_back(m->followers[AT(m->candidates, 0)], &m->candidates, m->by_front);
    UNROLLED
    for (int k = 0; k < TRAITS; k++)
        learn(m, k, row(m, k, 0), scale(errors, m->distances[k]));
    return place;
}

/* Also gives the byte's traits, and lets the last candidate leave the list. */
OPERATION unsigned code_escaped(struct learner *m, struct coder *c, unsigned byte, int *traits)
{
    unsigned high = mix(m, c, byte / 16, HIGH, 2, (size_t[]){0, AT(m->candidates, 0)}, 0);
    unsigned low = mix(m, c, byte % 16, LOW, 3,
                       (size_t[]){high, high, 16 * AT(m->candidates, 0) + high}, m->listed[high]);
    c->failed |= m->listed[high] >> low & 1;
    lanes *fading = row(m, LOW_LATELY, high);
    *fading = add(*fading, scale(*fading, all(-FADE)));
    unsigned leaving = AT(m->candidates, LANES - 1);
    m->listed[leaving / 16] &= ~(1 << leaving % 16), m->listed[high] |= 1 << low;
    byte = 16 * high + low;
    UNROLLED
    for (int k = 0; k < TRAITS; k++) {
        m->traits_off_list[leaving][k] = AT(m->traits[k], LANES - 1);
        traits[k] = m->traits_off_list[byte][k] * TRAIT[k].kept >> 8;
    }
    return byte;
}

INLINE unsigned bit_length(uint32_t number) { return 31 - __builtin_clz(2 * number + 1); }

OPERATION void promote(struct learner *m, unsigned byte, unsigned place, const int *traits)
{
    int taken = place == ESCAPE ? LANES - 1 : place;
    int targets[] = {INT16_MAX, INT16_MAX, PLACE_MARKS[place]};
    /* The old list has long been known, so looking up by it need not wait for the move. */
    const int16_t *after = m->followers[byte];
    m->by_front = first_half(to_front(look_up(after, &m->candidates), taken, after[byte]));
    m->candidates = to_front(m->candidates, taken, byte);
    UNROLLED
    for (int k = 0; k < TRAITS; k++) {
        lanes others = m->traits[k];
        if (TRAIT[k].decay)
            others = add(others, scale(others, m->minus_decay[k]));
        m->traits[k] =
            to_front(others, taken, traits[k] + ((targets[k] - traits[k]) * TRAIT[k].gain >> 10));
    }
    m->place_trend += (PLACE_MARKS[place] - m->place_trend) * 700 >> 10;
    m->last_place = place;
}

/* Codes a count of `bucket - 4` bits, or more in the last bucket. Its first bit is 1, the next
 * three are an outcome under 8, and the rest are plain. */
OPERATION uint32_t code_long(struct learner *m, struct coder *c, uint32_t repeats, unsigned bucket)
{
    unsigned bits = bucket - 4 + (bucket == 15 ? plain_bits(c, 4, bit_length(repeats) - 11) : 0);
    uint32_t number =
        8 + mix(m, c, repeats >> (bits - 4) & 7, TOP_BITS, 1, (size_t[]){bucket}, 0xFF00);
    c->failed |= number > 15;
    for (int left = bits - 4; left > 0; left -= 15) {
        unsigned count = MIN(left, 15);
        number =
            number << count | plain_bits(c, count, repeats >> (left - count) & ((1 << count) - 1));
    }
    return number;
}

/* Codes a pair, and returns its byte. */
OPERATION uint8_t code_pair(struct learner *m, struct coder *c, unsigned byte, uint32_t *repeats)
{
    if (RARELY(m->pairs % WARM_STEP == 0))
        for (int t = 0; t < TABLES; t++)
            m->rates[t] =
                all((TABLE[t].rate + TABLE[t].boost * WARM_UP / (WARM_UP + m->pairs / WARM_STEP))
                    / (TABLE[t].rate < SLOW ? 1 : 16));
    m->dither = all(7 * m->pairs++ & 15);

    int traits[TRAITS];
    unsigned place = code_place(m, c, lane_of(m->candidates, byte));
    if (place == ESCAPE) {
        byte = code_escaped(m, c, byte, traits);
    } else {
        c->failed |= AT(m->candidates, place) > 255;
        byte = (uint8_t)AT(m->candidates, place);
        UNROLLED
        for (int k = 0; k < TRAITS; k++)
            traits[k] = AT(m->traits[k], place);
    }
    size_t contexts[] = {byte, 32 * bit_length(place) + (m->usual_bucket[byte] >> 10),
                         m->last_buckets, 32 * (traits[RECENCY] >> 11) + (m->bucket_trend >> 10)};
    weigh(c, sum(m, OWN_BUCKETS, 4, contexts), &m->odds);
    promote(m, byte, place, traits);
    lanes next_scores = place_scores(m);
    weigh(c, next_scores, &m->place_odds);

    unsigned bucket = *repeats < SHORT ? *repeats : MIN(bit_length(*repeats) + 4, 15);
    bucket = settle_and_learn(m, c, bucket, OWN_BUCKETS, 4, contexts);
    *repeats = bucket < SHORT ? bucket : code_long(m, c, *repeats, bucket);
    m->usual_bucket[byte] += (BUCKET_MARKS[bucket] - m->usual_bucket[byte]) * 226 >> 10;
    m->bucket_trend += (BUCKET_MARKS[bucket] - m->bucket_trend) * 77 >> 10;
    m->last_buckets = (m->last_buckets & 15) * 16 + bucket;
    return byte;
}

/* Returns how many of the bytes after the first are the same. */
INLINE uint32_t count_repeats(const uint8_t *from, const uint8_t *end)
{
    const uint8_t *next = from + 1;
    for (uint64_t others; end - next >= 8; next += 8)
        if ((others = load_big_endian(next) ^ *from * (UINT64_MAX / 255)))
            return next - from - 1 + __builtin_clzll(others) / 8;
    while (next < end && *next == *from)
        next++;
    return next - from - 1;
}

enum status ENTRY_POINT(encode_column)(struct span column, uint8_t *out, size_t *size)
{
    RETURN_IF_AVX2(encode_column_avx2(column, out, size));
    struct learner *m = new_learner();
    if (!m)
        return NO_MEMORY;
    struct coder c = {
        .range = UINT32_MAX, .units = m->units, .out = out + CODER_MARGIN, .size = *size};
    weigh(&c, place_scores(m), &m->place_odds);
    memset(out, 0, c.size + 2 * CODER_MARGIN);
    for (const uint8_t *at = column.data, *end = at + column.size;
         at < end && c.shifted < c.size;) {
        uint32_t repeats = count_repeats(at, end), copy = repeats; /* code_pair() overwrites it */
        code_pair(m, &c, *at, &copy);
        at += 1 + repeats;
    }
    free(m);
    if (c.shifted >= c.size)
        return OVER_BUDGET;
    increase(&c, LEAST_RANGE - 1);
    memmove(out, c.out, *size = c.shifted + 1);
    return OK;
}

enum status ENTRY_POINT(decode_column)(struct span coded, uint8_t *column, size_t size,
                                       size_t most_pairs)
{
    RETURN_IF_AVX2(decode_column_avx2(coded, column, size, most_pairs));
    struct learner *m = new_learner();
    if (!m)
        return NO_MEMORY;
    struct coder c = {.decoding = true,
                      .range = UINT32_MAX,
                      .units = m->units,
                      .in = coded.data,
                      .size = coded.size};
    weigh(&c, place_scores(m), &m->place_odds);
    c.value = two_bytes(&c, 0) << 16 | two_bytes(&c, 2);
    while (size && most_pairs-- && c.shifted < c.size) {
        uint32_t repeats = 0;
        uint8_t byte = code_pair(m, &c, 0, &repeats);
        if (RARELY(c.failed || repeats >= size))
            break;
        memset(column, byte, SLACK);
        if (RARELY(repeats >= SLACK))
            memset(column, byte, 1 + repeats);
        column += 1 + repeats, size -= 1 + repeats;
    }
    free(m);
    return !size && c.shifted + 1 == c.size ? OK : CORRUPT;
}
