/* Reading a block's text where the caller has it. A copy with the marker after it would be simpler
 * to read, but would add a sixth to the memory of a block. */
#ifndef PHASEZIP_TEXT_H
#define PHASEZIP_TEXT_H

#include "kernel.h"

enum { KEY = 8 }; /* bytes in a key */

/* Past the end there are zeros. */
INLINE uint8_t byte_at(const struct text *text, uint32_t i)
{
    return i + 1 < text->size ? text->bytes[i] : i + 1 == text->size ? text->marker : 0;
}

/* Returns the bytes from `i` on as a number that sorts as they do. */
INLINE uint64_t key_at(const struct text *text, uint32_t i)
{
    if (!RARELY(i + KEY >= text->size))
        return load_big_endian(text->bytes + i);
    uint64_t key = 0;
    for (uint32_t end = i + KEY; i < end; i++)
        key = key << 8 | byte_at(text, i);
    return key;
}

/* How two suffixes compare. */
struct comparison {
    uint32_t shared; /* the length of their common prefix */
    bool later_is_lower;
};

/* Compares two suffixes whose first `depth` bytes are equal. If they share `limit` bytes or more,
 * it may stop there, and then the result says only that. */
INLINE struct comparison compare(const struct text *text, uint32_t earlier, uint32_t later,
                                 uint32_t depth, uint32_t limit)
{
    limit = MIN(limit, text->size - later);
    for (; depth < limit; depth += KEY) {
        uint64_t a = key_at(text, earlier + depth), b = key_at(text, later + depth);
        if (a != b)
            return (struct comparison){MIN(depth + __builtin_clzll(a ^ b) / 8, limit), b < a};
    }
    return (struct comparison){limit, true};
}

#endif
