/* Tables of code lengths as deltas, and back. tables.py explains the deltas. */
#include "kernel.h"

enum { GAP_BASE = 2, STOP = 2, FIRST_CHANGE = 3, START = 4 };

size_t to_deltas(const uint8_t *table, size_t width, uint8_t *deltas)
{
    uint8_t *out = deltas;
    int previous = START;
    for (size_t symbol = 0, gap = 0; symbol < width; symbol++) {
        if (!table[symbol]) {
            gap++;
            continue;
        }
        /* A bijective numeral in base 2 is the binary of the next number, less its top digit. */
        for (int digit = 62 - __builtin_clzll(gap + 1); digit >= 0; digit--)
            *out++ = (gap + 1) >> digit & 1;
        int change = table[symbol] - previous;
        *out++ = FIRST_CHANGE + (change < 0 ? -2 * change - 1 : 2 * change);
        previous = table[symbol], gap = 0;
    }
    *out++ = STOP;
    return out - deltas;
}

enum status from_deltas(const uint8_t *deltas, size_t count, uint8_t *table, size_t width)
{
    size_t symbol = 0, gap = 0;
    int length = START;
    memset(table, 0, width);
    for (size_t i = 0; i < count; i++) {
        if (deltas[i] < GAP_BASE) {
            gap = MIN(gap * GAP_BASE + deltas[i] + 1, width + 1);
            continue;
        }
        int number = deltas[i] - FIRST_CHANGE;
        length += number % 2 ? -(number + 1) / 2 : number / 2;
        if (length < 1 || length > MAX_LENGTH || (symbol += gap) >= width)
            return CORRUPT;
        table[symbol++] = length, gap = 0;
    }
    return gap ? CORRUPT : OK;
}
