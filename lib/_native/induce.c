/* The second stage of bwt.c: from the sorted B* suffixes, induces all the others.
 *
 * A range is the rows of the suffixes with one first byte and of one kind. Sweeping it places the
 * suffix before each of them. That fills one group for each byte that can come before, in the order
 * of the range. Both ends of every group are known, so two threads can sweep a range from its two
 * ends. A range of runs is the exception, as it is filled by its own sweep.
 *
 * A row is spent once it is swept, and then keeps its byte of the last column. So the column needs
 * no memory until the rows are given back, and a large block takes five bytes for each byte.
 */
#include "bwt.h"

enum {
    AHEAD = 96,             /* rows between a prefetch of the text and its use */
    LEAST_SHARED = 1 << 16, /* rows in a range; a shorter one is swept before a helper has woken */
    COPIED = 1 << 20,       /* rows that go to the column at a time; they hold a whole huge page */
};

enum direction { BACKWARD = -1, FORWARD = +1 };

struct block {
    struct text text;
    const uint32_t *first_row;
    uint32_t *rows, *text_row;
    uint8_t *last;
};

struct range {
    const struct block *block;
    unsigned byte;
    enum kind kind;
    uint32_t start, end;
};

static struct range range_of(const struct block *b, unsigned byte, enum kind kind)
{
    uint32_t first_groups[KINDS + 1] = {
        [STEP_DOWN] = group(byte, 0, STEP_DOWN),      [FALLING_RUN] = group(byte, byte, STEP_DOWN),
        [RISING_RUN] = group(byte, byte, RISING_RUN), [STEP_UP] = group(byte, byte + 1, STEP_DOWN),
        [KINDS] = group(byte + 1, 0, STEP_DOWN),
    };
    return (struct range){b, byte, kind, b->first_row[first_groups[kind]],
                          b->first_row[first_groups[kind + 1]]};
}

/* Sweeps `count` rows, from the start of a range forward or from its end backward. */
INLINE void sweep(struct range range, uint32_t count, enum direction direction)
{
    if (count == 0)
        return;
    const struct block b = *range.block;
    /* A lower byte before a falling suffix starts a B* suffix, which has its place already. */
    unsigned lowest = range.kind < RISING_RUN ? range.byte : 0;
    uint32_t next[256];
    for (unsigned before = lowest; before < 256; before++) {
        const uint32_t *bounds = b.first_row + group(before, range.byte, range.kind);
        next[before] = direction == FORWARD ? bounds[0] : bounds[1] - 1;
    }
    uint32_t *row = b.rows + (direction == FORWARD ? range.start : range.end - 1);
    for (; count > 0; count--, row += direction) {
        if (count > AHEAD)
            ask_for(b.text.bytes + row[direction * AHEAD] - 1);
        uint32_t i = *row;
        if (RARELY(i == 0)) {
            *b.text_row = row - b.rows;
            continue;
        }
        unsigned before = b.text.bytes[i - 1];
        *row = before; /* the row is spent, and now holds its byte of the last column */
        if (before >= lowest) {
            uint32_t place = next[before];
            next[before] = place + direction;
            put(b.rows + place, i - 1, direction);
        }
    }
}

static void sweep_half(void *whole, unsigned half)
{
    const struct range range = *(struct range *)whole;
    uint32_t count = range.end - range.start;
    if (half == 0)
        sweep(range, count / 2, FORWARD);
    else
        sweep(range, count - count / 2, BACKWARD);
}

static void sweep_range(const struct team *team, struct range range)
{
    uint32_t count = range.end - range.start;
    if (range.kind == RISING_RUN) /* the shortest runs are last, and give the longer ones */
        sweep(range, count, BACKWARD);
    else if (range.kind == FALLING_RUN || count < LEAST_SHARED)
        sweep(range, count, FORWARD);
    else
        share_out(team, 2, sweep_half, &range);
}

/* Moves some of the last column out of the rows, and frees more memory than that takes. */
static void copy_column(void *block, unsigned part)
{
    const struct block b = *(struct block *)block;
    size_t start = (size_t)part * COPIED, count = MIN(COPIED, b.text.size - start);
    for (size_t row = start; row < start + count; row++)
        b.last[row] = b.rows[row];
    give_back(b.rows + start, count * sizeof *b.rows, b.text.size * sizeof *b.rows);
}

void induce_column(const struct team *team, struct text text, const struct layout *layout,
                   uint32_t *rows, uint8_t *last, uint32_t *text_row)
{
    struct block b = {text, layout->first_row, rows, text_row, last};
    fault_in(team, rows, text.size * sizeof *rows);
    rows[b.first_row[group(text.marker, 0, STEP_DOWN)]] = text.size - 1;

    /* A rising suffix is placed from a higher one, and a falling suffix from a lower or a rising
     * one. So in this order each range is full when its turn comes. */
    for (int byte = 255; byte >= 0; byte--) {
        sweep_range(team, range_of(&b, byte, STEP_UP));
        sweep_range(team, range_of(&b, byte, RISING_RUN));
    }
    for (int byte = 0; byte < 256; byte++) {
        sweep_range(team, range_of(&b, byte, STEP_DOWN));
        sweep_range(team, range_of(&b, byte, FALLING_RUN));
    }
    share_out(team, (text.size + COPIED - 1) / COPIED, copy_column, &b);
}
