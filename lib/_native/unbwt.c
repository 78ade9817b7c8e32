/* The inverse Burrows-Wheeler transform.
 *
 * As in its twin, each row links to the row of the next suffix, and the text is the first byte of
 * each row on the walk. But one walk would wait for memory at every step. So each member of a team
 * has several lanes that walk at once, each from a stop row to the next stop row that it meets, and
 * the pieces are put in order afterwards.
 *
 * The column is spent once the links are made, so the lanes write over it. The links are given back
 * before the pieces are copied into the text, and so a large block takes five bytes for each byte.
 *
 * Two bytes a step would need links that cost more to build than the shorter walk saves. Links of
 * three bytes slow a block of 4 MiB by a quarter. Walks from neighbouring rows gain too little to
 * pay for their code.
 */
#include "kernel.h"

enum {
    LANES = 96,       /* more than the cache misses that a core keeps in flight */
    STRIDE = 2039,    /* rows between stops; a prime, since the rows of a text's copies take turns,
                         and a copy without stops would be left to one lane */
    PAGE = 4096 + 64, /* bytes a lane writes before it takes fresh space; not a power of two, so
                         that the lanes do not compete for one set of the cache */
    QUARTERS = 4,     /* of a part, read side by side: in a run, each count waits for the last */
    AHEAD = 32,       /* links between a prefetch and its use */
    GUESSES = 1 << 12,
};

static const uint32_t STOP = 1u << 31; /* marks the link of a stop row */

/* Some of the text. `begin` is its place in the pages, `next` the piece that follows, and `offset`
 * its own place in the text. */
struct piece {
    uint32_t begin, size, next, offset;
};

struct block {
    uint8_t *last, *text;
    uint32_t size, marker_row, part_count;
    uint32_t (*tallies)[QUARTERS][256]; /* of each part */
    uint32_t *following;

    /* The first column is sorted, so a row's byte follows from where each byte's rows end. */
    uint32_t end_row[256], guess_shift;
    uint8_t guesses[GUESSES];

    uint32_t stop_count, started, pages_taken; /* the first pieces start at the stops */
    struct piece *pieces;
    uint32_t column_pages; /* the first pages are in the column, and the rest after the links */
    uint8_t *more_pages;
};

/* With `link`, gives each row of a part to the next free row with its byte; without, counts them.
 */
INLINE void tally_part(const struct block *b, unsigned part, bool link)
{
    uint32_t quarter = b->size / b->part_count / QUARTERS, start = part * QUARTERS * quarter;
    uint32_t end = part + 1 < b->part_count ? start + QUARTERS * quarter : b->size;
    uint32_t tallies[QUARTERS][256], *following = b->following;
    const uint8_t *last = b->last;
    memcpy(tallies, b->tallies[part], sizeof tallies);
    for (uint32_t i = start; i < start + quarter; i++)
        for (uint32_t q = 0, row = i; q < QUARTERS; q++, row += quarter) {
            uint32_t place = tallies[q][last[row]]++;
            if (link) {
                __builtin_prefetch(following + place + AHEAD, 1);
                following[place] = row;
            }
        }
    for (uint32_t row = start + QUARTERS * quarter; row < end; row++) {
        uint32_t place = tallies[QUARTERS - 1][last[row]]++;
        if (link)
            following[place] = row;
    }
    memcpy(b->tallies[part], tallies, sizeof tallies);
}

static void count_part(void *block, unsigned part) { tally_part(block, part, false); }
static void link_part(void *block, unsigned part) { tally_part(block, part, true); }

/* The k-th copy of a byte in the first column is the k-th in the last, except for the marker,
 * which sorts below the other copies of its byte. */
static void link_rows(const struct team *team, struct block *b)
{
    share_out(team, b->part_count, count_part, b);
    uint32_t row = 0;
    for (unsigned byte = 0; byte < 256; b->end_row[byte++] = row)
        for (unsigned part = 0; part < b->part_count; part++)
            for (unsigned q = 0; q < QUARTERS; q++) {
                uint32_t count = b->tallies[part][q][byte];
                b->tallies[part][q][byte] = row; /* from here on, the next free row */
                row += count;
            }
    uint32_t *markers = b->following + b->tallies[0][0][b->last[b->marker_row]], before = 0;
    share_out(team, b->part_count, link_part, b);
    while (markers[before] != b->marker_row)
        before++;
    memmove(markers + 1, markers, before * sizeof *markers);
    markers[0] = b->marker_row;
}

/* For each stretch of rows, notes the byte that the first of them starts with. */
static void make_guesses(struct block *b)
{
    while ((b->size - 1) >> b->guess_shift >= GUESSES)
        b->guess_shift++;
    for (uint32_t row = 0, byte = 0; row < b->size; row += 1u << b->guess_shift) {
        while (row >= b->end_row[byte])
            byte++;
        b->guesses[row >> b->guess_shift] = byte;
    }
}

INLINE uint32_t stop_row(const struct block *b, uint32_t stop)
{
    return stop * STRIDE + b->marker_row % STRIDE;
}

/* Returns the address of a place in the pages. */
INLINE uint8_t *in_pages(const struct block *b, uint32_t place)
{
    uint32_t in_column = b->column_pages * PAGE;
    return place < in_column ? b->last + place : b->more_pages + (place - in_column);
}

/* Walks from stops until none is left. The links are a permutation, so no row is visited twice. */
static void walk(void *block, unsigned member)
{
    (void)member;
    struct block *b = block;
    const uint32_t *following = b->following, shift = b->guess_shift;
    uint32_t rows[LANES];
    uint8_t *pages[LANES];
    struct piece *pieces[LANES], nothing = {0};
    size_t lanes = MIN(LANES, b->stop_count);
    for (size_t k = 0; k < lanes; k++) /* as if each had just come to a stop */
        rows[k] = b->marker_row, pages[k] = NULL, pieces[k] = &nothing;

    while (lanes) {
        for (size_t k = 0; k < lanes; k++) { /* the lane's piece goes on in a new one */
            uint32_t page = claim(&b->pages_taken);
            pieces[k]->size = PAGE - pieces[k]->begin % PAGE;
            pieces[k]->next = b->stop_count + page;
            pieces[k] = b->pieces + pieces[k]->next;
            pieces[k]->begin = page * PAGE;
            pages[k] = in_pages(b, page * PAGE);
        }
        for (size_t at = 0; lanes && at < PAGE; at++)
            for (size_t k = lanes; k-- > 0;) {
                uint32_t row = rows[k], next = following[row];
                if (RARELY(next & STOP)) {
                    pieces[k]->size = at - pieces[k]->begin % PAGE;
                    pieces[k]->next = row / STRIDE;
                    uint32_t stop = claim(&b->started);
                    if (stop >= b->stop_count) {
                        lanes--;
                        rows[k] = rows[lanes], pieces[k] = pieces[lanes], pages[k] = pages[lanes];
                        continue;
                    }
                    b->pieces[stop].begin = pieces[k]->begin + pieces[k]->size;
                    pieces[k] = b->pieces + stop;
                    next = following[row = stop_row(b, stop)] & ~STOP;
                }
                ask_for(following + (rows[k] = next));
                size_t byte = b->guesses[row >> shift];
                while (RARELY(row >= b->end_row[byte]))
                    byte++;
                pages[k][at] = byte;
            }
    }
}

/* Gives each piece its offset. Returns whether the walk from the marker visits every row. */
static bool order_pieces(struct block *b)
{
    uint32_t first = b->marker_row / STRIDE, index = first, offset = 0;
    do {
        b->pieces[index].offset = offset;
        offset += b->pieces[index].size;
    } while ((index = b->pieces[index].next) != first);
    return offset == b->size;
}

/* Copies the pieces that start in one part of the text. */
static void stitch(void *block, unsigned part)
{
    const struct block *b = block;
    uint32_t part_size = b->size / b->part_count + 1, count = b->stop_count + b->pages_taken;
    for (const struct piece *piece = b->pieces; piece < b->pieces + count; piece++)
        if (piece->size && piece->offset / part_size == part)
            memcpy(b->text + piece->offset, in_pages(b, piece->begin), piece->size);
}

enum status unbwt(const struct team *team, uint8_t *last, uint32_t size, uint32_t marker_row,
                  uint8_t *text)
{
    struct block b = {.last = last, .text = text, .size = size, .marker_row = marker_row};
    b.part_count = parts_for(team, size);
    b.stop_count = (size - marker_row % STRIDE + STRIDE - 1) / STRIDE;
    /* Every page is filled, but for the last of each lane. */
    b.column_pages = size / PAGE;
    size_t pages = b.column_pages + b.part_count * MIN(LANES, b.stop_count);
    size_t link_bytes = (size_t)size * sizeof(uint32_t);
    size_t bytes = link_bytes + (pages - b.column_pages) * PAGE;
    b.following = workspace(bytes);
    b.pieces = calloc(b.stop_count + pages, sizeof *b.pieces);
    b.tallies = calloc(b.part_count, sizeof *b.tallies);
    enum status status = NO_MEMORY;
    if (b.following && b.pieces && b.tallies) {
        b.more_pages = (uint8_t *)(b.following + size);
        fault_in(team, b.following, bytes);
        link_rows(team, &b);
        for (uint32_t stop = 0; stop < b.stop_count; stop++)
            b.following[stop_row(&b, stop)] |= STOP;
        make_guesses(&b);
        share_out(team, b.part_count, walk, &b);
        status = order_pieces(&b) ? OK : CORRUPT;
        if (status == OK) {
            give_back(b.following, link_bytes, bytes);
            prefer_huge_pages(text, size);
            share_out(team, b.part_count, stitch, &b);
        }
    }
    free(b.tallies), free(b.pieces);
    release(b.following, bytes);
    return status;
}
