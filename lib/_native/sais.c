/* The last column by induced sorting (SA-IS, of Nong, Zhang and Chan): linear on any text.
 *
 * A suffix rises if it sorts below the next one, and otherwise falls; the last one falls. A valley
 * is a rising suffix after a falling one. The valleys in order give all the rest in two passes,
 * and sorting the valleys is the same problem at half the size or less.
 *
 * This takes over when bwt.c has spent too long on a repetitive block, as dc3.py does in Python.
 * bwt.c also uses it for small blocks.
 */
#include "kernel.h"

enum { AHEAD = 96 }; /* rows between a prefetch and its use */

/* Marks a row whose suffix follows a rising one. So each pass knows which rows are its own without
 * reading the text, which is a cache miss. */
static const uint32_t AFTER_RISING = 1u << 31;

/* The text is bytes at the top level and 32-bit names below. `wide` is a constant once inlined. */
struct level {
    const void *text;
    uint32_t size, alphabet;
    uint32_t *rows; /* 0 also marks an empty row: suffix 0 induces nothing */
    uint32_t *counts, *next;
    uint8_t *last; /* these two results are the top level's alone */
    uint32_t *text_row;
};

static enum status sort_names(const uint32_t *names, uint32_t size, uint32_t alphabet,
                              uint32_t *rows);

INLINE const void *address(struct level l, bool wide, uint32_t i)
{
    return (const uint8_t *)l.text + (size_t)i * (wide ? 4 : 1);
}

INLINE uint32_t at(struct level l, bool wide, uint32_t i)
{
    return wide ? ((const uint32_t *)l.text)[i] : ((const uint8_t *)l.text)[i];
}

static void find_buckets(struct level l, bool ends)
{
    for (uint32_t c = 0, total = 0; c < l.alphabet; c++) {
        l.next[c] = ends ? total + l.counts[c] : total;
        total += l.counts[c];
    }
}

/* Returns the nearest valley before `i`, which is a valley or the text's end; 0 if there is none.
 */
INLINE uint32_t valley_before(struct level l, bool wide, uint32_t i)
{
    for (i--; i > 0 && at(l, wide, i - 1) >= at(l, wide, i); i--) {
    }
    if (i > 0)
        for (i--; i > 0 && at(l, wide, i - 1) <= at(l, wide, i); i--) {
        }
    return i;
}

/* Puts a suffix in its bucket: the falling fill it from the start, and the rising from the end.
 * The top level writes the last column too, as the byte before is at hand. */
INLINE void place(struct level l, bool wide, uint32_t i, bool rises)
{
    uint32_t here = at(l, wide, i), row = rises ? --l.next[here] : l.next[here]++;
    if (RARELY(i == 0)) {
        l.rows[row] = 0;
        if (!wide)
            *l.text_row = row;
        return;
    }
    uint32_t before = at(l, wide, i - 1);
    l.rows[row] = i | (before < here + rises) * AFTER_RISING;
    if (!wide)
        l.last[row] = before;
}

/* Asks for the text before a row's suffix, if this pass will read it. */
INLINE void fetch(struct level l, bool wide, uint32_t row, bool rising_pass)
{
    uint32_t wanted = -((l.rows[row] >= AFTER_RISING) == rising_pass);
    ask_for(address(l, wide, l.rows[row] & wanted & ~AFTER_RISING));
}

/* From valleys at the ends of their buckets, places the falling suffixes and then the rising.
 * With `gather`, just the valleys are left, in their new order, in the last rows. */
INLINE void induce(struct level l, bool wide, bool gather)
{
    uint32_t *rows = l.rows;
    find_buckets(l, false);
    place(l, wide, l.size - 1, false);
    for (uint32_t row = 0; row < l.size; row++) {
        if (row + AHEAD < l.size)
            fetch(l, wide, row + AHEAD, false);
        if (rows[row] > 0 && rows[row] < AFTER_RISING) {
            place(l, wide, rows[row] - 1, false);
            if (gather)
                rows[row] = 0;
        }
    }
    find_buckets(l, true);
    for (uint32_t row = l.size, gathered = l.size; row-- > 0;) {
        if (row >= AHEAD)
            fetch(l, wide, row - AHEAD, true);
        if (rows[row] >= AFTER_RISING)
            place(l, wide, (rows[row] -= AFTER_RISING) - 1, true);
        else if (gather && rows[row] > 0)
            rows[--gathered] = rows[row];
    }
}

/* Replaces the gathered valleys by a name for each, in text order; returns how many differ. */
INLINE uint32_t name_valleys(struct level l, bool wide, uint32_t count)
{
    /* Valleys are at least two apart, so each has a slot of its own at half its position. */
    uint32_t *slots = l.rows, *sorted = l.rows + l.size - count;
    memset(slots, 0, (size_t)(l.size - count) * sizeof *slots);
    for (uint32_t end = l.size, i; (i = valley_before(l, wide, end)); end = i)
        slots[i / 2] = end == l.size ? 0 : end - i + 1; /* the last stretch is like no other */
    uint32_t names = 0;
    for (uint32_t k = 0, previous = 0, previous_length = 0; k < count; k++) {
        if (k + AHEAD < count) {
            ask_for(slots + sorted[k + AHEAD] / 2);
            ask_for(address(l, wide, sorted[k + AHEAD]));
        }
        uint32_t i = sorted[k], length = slots[i / 2], same = 0;
        if (length == previous_length)
            while (same < length && at(l, wide, i + same) == at(l, wide, previous + same))
                same++;
        names += length == 0 || same < length;
        slots[i / 2] = names;
        previous = i, previous_length = length;
    }
    for (uint32_t slot = 0, k = 0; k < count; slot++) {
        sorted[k] = slots[slot] - 1;
        k += slots[slot] != 0;
    }
    return names;
}

/* From the order of the names, in the first rows, puts each valley at the end of its bucket. */
INLINE void place_sorted_valleys(struct level l, bool wide, uint32_t count)
{
    uint32_t *rows = l.rows, *valleys = rows + l.size - count;
    for (uint32_t i = l.size, k = count; (i = valley_before(l, wide, i));)
        valleys[--k] = i;
    for (uint32_t k = 0; k < count; k++) {
        if (k + AHEAD < count)
            ask_for(valleys + rows[k + AHEAD]);
        rows[k] = valleys[rows[k]];
    }
    memset(rows + count, 0, (size_t)(l.size - count) * sizeof *rows);
    find_buckets(l, true);
    for (uint32_t k = count; k-- > 0;) {
        if (k >= AHEAD)
            ask_for(address(l, wide, rows[k - AHEAD]));
        uint32_t i = rows[k];
        rows[k] = 0;
        rows[--l.next[at(l, wide, i)]] = i;
    }
}

INLINE enum status sort_level(struct level l, bool wide)
{
    uint32_t *rows = l.rows, count = 0;
    l.counts = calloc(2 * (size_t)l.alphabet, sizeof *l.counts);
    if (!l.counts)
        return NO_MEMORY;
    l.next = l.counts + l.alphabet;
    for (uint32_t i = 0; i < l.size; i++)
        l.counts[at(l, wide, i)]++;
    memset(rows, 0, (size_t)l.size * sizeof *rows);
    find_buckets(l, true);
    for (uint32_t i = l.size; (i = valley_before(l, wide, i)); count++)
        rows[--l.next[at(l, wide, i)]] = i;

    enum status status = OK;
    if (count > 1) {
        induce(l, wide, true);
        uint32_t *top = rows + l.size - count, names = name_valleys(l, wide, count);
        if (names < count)
            status = sort_names(top, count, names, rows);
        else
            for (uint32_t k = 0; k < count; k++)
                rows[top[k]] = k;
        if (status == OK)
            place_sorted_valleys(l, wide, count);
    }
    if (status == OK)
        induce(l, wide, false);
    free(l.counts);
    return status;
}

static enum status sort_names(const uint32_t *names, uint32_t size, uint32_t alphabet,
                              uint32_t *rows)
{
    return sort_level(
        (struct level){.text = names, .size = size, .alphabet = alphabet, .rows = rows}, true);
}

/* It reads a copy that has the marker in place, so that no read has to test for the end. */
enum status by_induced_sort(struct text text, uint32_t *rows, uint8_t *last, uint32_t *text_row)
{
    uint8_t *whole = workspace(text.size);
    if (!whole)
        return NO_MEMORY;
    memcpy(whole, text.bytes, text.size - 1);
    whole[text.size - 1] = text.marker;
    enum status status = sort_level(
        (struct level){whole, text.size, 256, rows, .last = last, .text_row = text_row}, false);
    release(whole, text.size);
    return status;
}
