/* What lets the pieces of phase 2 be coded apart. pieces.py explains how. */
#include "kernel.h"

enum { STRETCH = 32 };

/* Notes the place after each byte value's last copy. Going backward, few stretches hold news. */
static void find_last_copies(const uint8_t *data, size_t size, uint32_t *after_last)
{
    uint8_t seen[256] = {0};
    for (size_t i = size; i > 0;) {
        uint8_t all_seen = i >= STRETCH;
        if (all_seen)
#pragma GCC unroll 32
            for (size_t k = 1; k <= STRETCH; k++)
                all_seen &= seen[data[i - k]];
        if (all_seen) {
            i -= STRETCH;
            continue;
        }
        for (size_t start = i - MIN(i, STRETCH); i > start; i--)
            if (!seen[data[i - 1]])
                seen[data[i - 1]] = true, after_last[data[i - 1]] = i;
    }
}

/* The bytes that have moved come first, the latest in front. The others keep their order, and a new
 * byte moves only if it comes again. */
void list_after(const uint8_t *data, size_t size, struct list *list)
{
    uint32_t after_last[256] = {0};
    find_last_copies(data, size, after_last);

    int64_t keys[256]; /* the greatest is in front */
    bool known[256] = {false};
    for (unsigned place = 0; place < list->length; place++) {
        uint8_t byte = list->bytes[place];
        known[byte] = true;
        keys[byte] = after_last[byte] ? after_last[byte] : -(int64_t)place;
    }
    for (unsigned byte = 0; byte < 256; byte++)
        if (after_last[byte] && !known[byte]) {
            int64_t first = (const uint8_t *)memchr(data, byte, size) - data;
            keys[byte] = first + 1 < after_last[byte] ? after_last[byte] : -256 - first;
            list->bytes[list->length++] = byte;
        }
    for (unsigned next = 1; next < list->length; next++) {
        uint8_t byte = list->bytes[next];
        unsigned place = next;
        for (; place > 0 && keys[list->bytes[place - 1]] < keys[byte]; place--)
            list->bytes[place] = list->bytes[place - 1];
        list->bytes[place] = byte;
    }
}

size_t last_change(const uint8_t *data, size_t size)
{
    size_t at = size ? size - 1 : 0;
    while (at > 0 && data[at] == data[size - 1])
        at--;
    return at;
}
