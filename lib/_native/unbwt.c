/* The inverse Burrows-Wheeler transform.
 *
 * Each row links to the row of the suffix one byte longer, and the text is the walk along those
 * links. One walk would wait for memory at every step. So several lanes walk at once, each from a
 * stop row to the next stop row it meets, and the pieces are put in order afterwards.
 */
#include "kernel.h"

enum {
    LANES = 24,            /* more than the cache misses that a core keeps in flight */
    STRIDE = 1 << 11,      /* rows between stops */
    PAGE = 4096 + 64,      /* bytes a lane writes before it takes fresh space; not a power of two,
                              so that the lanes do not compete for one set of the cache */
    PACKED_ROWS = 1 << 24, /* up to here, a link and its byte share one word */
};

/* Bytes in text order, from `begin` up to `end`. `next` is the piece that comes before them. */
struct piece {
    uint8_t *begin, *end;
    uint32_t next;
};

/* The k-th copy of a byte in the last column is the k-th in the first, except for the marker,
 * which sorts below the other copies of its byte. */
INLINE void link_rows(const uint8_t *last, uint32_t size, uint32_t marker_row, uint32_t *links,
                      bool packed)
{
    /* Four quarters side by side: within a run, each count would wait for the one before. */
    uint32_t next[4][256] = {{0}}, quarter = size / 4, row = 0;
    for (uint32_t i = 0; i < quarter; i++)
        for (uint32_t q = 0; q < 4; q++)
            next[q][last[q * quarter + i]]++;
    for (uint32_t i = 4 * quarter; i < size; i++)
        next[3][last[i]]++;
    for (unsigned byte = 0; byte < 256; byte++)
        for (int q = 0; q < 4; q++) {
            uint32_t count = next[q][byte];
            next[q][byte] = packed ? row << 8 | byte : row;
            row += count;
        }
    uint32_t step = packed ? 1 << 8 : 1, lowest = next[0][last[marker_row]];
    for (uint32_t i = 0; i < quarter; i++)
        for (uint32_t q = 0; q < 4; q++) {
            uint32_t *link = &next[q][last[q * quarter + i]];
            links[q * quarter + i] = (*link += step) - step;
        }
    for (uint32_t i = 4 * quarter; i < size; i++)
        links[i] = (next[3][last[i]] += step) - step;

    const uint8_t *end = last + marker_row;
    for (const uint8_t *copy = last; (copy = memchr(copy, *end, end - copy)); copy++)
        links[copy - last] += step;
    links[marker_row] = lowest;
}

/* Walks from every stop. The links are a permutation, so each row is visited at most once. */
INLINE void walk(const uint8_t *last, const uint32_t *links, bool packed, uint32_t phase,
                 uint32_t stops, struct piece *pieces, uint8_t *space)
{
    uint32_t rows[LANES], current[LANES], started = 0, piece_count = stops;
    unsigned lanes = 0;
    for (; lanes < LANES && started < stops; lanes++, started++)
        rows[lanes] = started * STRIDE + phase, current[lanes] = started;

    while (lanes) {
        uint8_t *pages[LANES];
        for (unsigned k = 0; k < lanes; k++, space += PAGE) {
            pages[k] = space;
            pieces[current[k]].end = space + PAGE;
        }
        for (unsigned at = PAGE; lanes && at-- > 0;)
            for (unsigned k = lanes; k-- > 0;) {
                uint32_t link = links[rows[k]], row = packed ? link >> 8 : link;
                pages[k][at] = packed ? (uint8_t)link : last[rows[k]];
                rows[k] = row;
                __builtin_prefetch(links + row);
                if (!packed)
                    __builtin_prefetch(last + row);
                if (!RARELY(row % STRIDE == phase))
                    continue;
                pieces[current[k]].begin = pages[k] + at;
                pieces[current[k]].next = row / STRIDE;
                if (started < stops) {
                    pieces[started].end = pages[k] + at;
                    rows[k] = started * STRIDE + phase, current[k] = started++;
                } else {
                    lanes--;
                    rows[k] = rows[lanes], current[k] = current[lanes], pages[k] = pages[lanes];
                }
            }
        for (unsigned k = 0; k < lanes; k++) {
            pieces[current[k]].begin = pages[k];
            current[k] = pieces[current[k]].next = piece_count++;
        }
    }
}

/* Writes the text from its end. The marker comes first, and is left out. */
static enum status stitch(struct piece *pieces, uint32_t first, uint8_t *text, size_t left)
{
    uint32_t index = first;
    while (pieces[index].begin == pieces[index].end)
        index = pieces[index].next;
    pieces[index].end--;
    index = first;
    do {
        size_t length = pieces[index].end - pieces[index].begin;
        memcpy(text + (left -= length), pieces[index].begin, length);
        index = pieces[index].next;
    } while (index != first);
    return left ? CORRUPT : OK;
}

enum status unbwt(const uint8_t *last, uint32_t size, uint32_t marker_row, uint8_t *text)
{
    uint32_t phase = marker_row % STRIDE, stops = (size - phase + STRIDE - 1) / STRIDE;
    /* Every page is filled, but for the last of each lane. */
    size_t pages = size / PAGE + (stops < LANES ? stops : LANES);
    size_t bytes = (size_t)size * sizeof(uint32_t) + pages * PAGE;
    uint32_t *links = workspace(bytes);
    struct piece *pieces = malloc((stops + pages) * sizeof *pieces);
    enum status status = NO_MEMORY;
    if (links && pieces) {
        uint8_t *space = (uint8_t *)(links + size);
        if (size <= PACKED_ROWS) {
            link_rows(last, size, marker_row, links, true);
            walk(last, links, true, phase, stops, pieces, space);
        } else {
            link_rows(last, size, marker_row, links, false);
            walk(last, links, false, phase, stops, pieces, space);
        }
        status = stitch(pieces, marker_row / STRIDE, text, size - 1);
    }
    free(pieces);
    release(links, bytes);
    return status;
}
