/* What phase 2 needs to know at the end of a piece, found without coding the piece. */
#include "kernel.h"

enum { STRETCH = 32 }; /* in a last column, about half of these hold just one byte value */

INLINE bool is_uniform(const uint8_t *data) { return !memcmp(data, data + 1, STRETCH); }

/* The bytes that have moved come first, the latest in front. The others keep their order, and a new
 * byte moves only if it comes again. */
void list_after(const uint8_t *data, size_t size, struct list *list)
{
    uint32_t after_last[256] = {0};
    size_t i = 0;
    for (; i + STRETCH < size; i += STRETCH)
        if (!is_uniform(data + i))
            for (size_t k = i; k < i + STRETCH; k++)
                after_last[data[k]] = k + 1;
    for (; i < size; i++)
        after_last[data[i]] = i + 1;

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
