/* The range coder, and the decisions among 16 outcomes that it codes.
 *
 * Where its twin has closures for each direction, this has a flag, which is a constant once all is
 * inlined. A fault is noted and not raised, and the coder goes on safely to the end of the pair.
 */
#include "vectors.h"

enum { CERTAIN_BITS = 15, SHARED = (1 << CERTAIN_BITS) - 1 - LANES, LEAST_RANGE = 1 << 24 };

struct coder {
    bool decoding, failed;
    uint32_t range, value;
    uint8_t *out; /* zeros, with CODER_MARGIN more before and after */
    const uint8_t *in;
    const uint16_t *units;
    size_t size, shifted; /* the bytes that there is room for, and that have left the range */
};

/* units[total / 8] is about SHARED * 4096 / total. Dividing would hold up every step. */
enum { UNITS = 1 << 13 };
INLINE void fill_units(uint16_t *units)
{
    for (unsigned eighths = 0; eighths < UNITS; eighths++)
        units[eighths] = (SHARED << 9) / (eighths + 1);
}

/* Adds to the four bytes in the range, with the four before to take the carry. */
OPERATION void increase(struct coder *c, uint32_t amount)
{
    uint8_t *window = c->out + c->shifted - 4;
    uint64_t sum = load_big_endian(window) + amount;
    uint64_t big_endian = load_big_endian((uint8_t *)&sum); /* the swap is its own inverse */
    memcpy(window, &big_endian, sizeof big_endian);
    for (bool carry = sum < amount; RARELY(carry); carry = *window == 0) {
        window--;
        *window += 1;
    }
}

/* Returns the two bytes from `at` on, or zeros for those past the end. */
OPERATION unsigned two_bytes(const struct coder *c, size_t at)
{
    if (RARELY(at + 2 > c->size))
        return at < c->size ? c->in[at] << 8 : 0;
    const uint8_t *two = c->in + at;
    return two[0] << 8 | two[1];
}

OPERATION void narrow(struct coder *c, uint32_t start, uint32_t size)
{
    unsigned shift = __builtin_clz(size) & ~7; /* at most two bytes */
    if (c->decoding) {
        uint64_t longer = (uint64_t)(c->value - start) << 16 | two_bytes(c, c->shifted + 4);
        c->value = longer << shift >> 16;
    } else {
        increase(c, start);
    }
    c->range = size << shift, c->shifted += shift / 8;
}

/* Codes a number of `count` bits, up to 15. */
OPERATION unsigned plain_bits(struct coder *c, unsigned count, unsigned number)
{
    uint32_t step = c->range >> count;
    if (c->decoding && RARELY((number = c->value / step) >> count))
        c->failed = true, number = 0;
    narrow(c, step * number, step);
    return number;
}

/* adaptive.py's decide() comes in two halves here. Each is a long chain of steps that wait for one
 * another, so the model keeps the processor busy with the halves of two decisions at once. */
struct odds {
    lanes shares;
    union { /* they overlap, so that starts[0] is 0 and starts[i + 1] is lane i of `ends` */
        struct {
            lanes zeros, ends;
        };
        struct {
            uint16_t unused[LANES - 1], starts[LANES + 1];
        };
    };
};

/* Turns scores into odds. `odds->zeros` must already be all zero. */
OPERATION void weigh(const struct coder *c, lanes scores, struct odds *odds)
{
    lanes weights = weights_of(scores), totals = running_totals(weights);
    unsigned unit = c->units[total_of(weights) / 8];
    odds->ends = spread(shares(totals, unit)), odds->shares = shares(weights, unit);
}

/* Codes an outcome, and gives by how much each probability fell short of the truth. */
OPERATION size_t settle(struct coder *c, const struct odds *odds, size_t outcome, lanes *errors)
{
    uint32_t step = c->range >> CERTAIN_BITS;
    if (c->decoding) {
        uint32_t point = c->value / step;
        outcome = first_over(odds->ends, point);
        if (RARELY(point >= odds->starts[LANES]))
            c->failed = true, outcome = 0;
    }
    uint32_t start = odds->starts[outcome];
    narrow(c, step * start, step * (odds->starts[outcome + 1] - start));
    *errors = shortfall(odds->shares, outcome);
    return outcome;
}
