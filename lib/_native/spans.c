/* Large data held as parts. */
#include "kernel.h"

static void gather(const struct spans *data, size_t start, size_t end, uint8_t *whole)
{
    size_t offset = 0;
    for (const struct span *part = data->parts; offset < end; offset += part++->size) {
        size_t from = offset > start ? offset : start, to = MIN(offset + part->size, end);
        if (from < to)
            memcpy(whole + from, part->data + (from - offset), to - from);
    }
}

struct copy {
    const struct spans *data;
    uint8_t *whole;
    unsigned count;
};

static void copy_share(void *job, unsigned number)
{
    const struct copy *c = job;
    uint64_t size = c->data->size;
    gather(c->data, size * number / c->count, size * (number + 1) / c->count, c->whole);
}

void join(const struct team *team, const struct spans *data, uint8_t *whole)
{
    struct copy copy = {data, whole, parts_for(team, data->size)};
    share_out(team, copy.count, copy_share, &copy);
}

int locate(const struct spans *data, uint8_t byte, size_t *first)
{
    int found = 0;
    size_t offset = 0;
    for (const struct span *part = data->parts; offset < data->size; offset += part++->size) {
        const uint8_t *at = part->data, *end = at + part->size;
        for (; found < 2 && (at = memchr(at, byte, end - at)); at++)
            if (!found++)
                *first = offset + (at - part->data);
    }
    return found;
}

void translate(struct span data, const uint8_t *table, uint8_t *out)
{
    const uint64_t EACH_BYTE = UINT64_MAX / 255;
    size_t i = 0;
    for (uint64_t word; i + sizeof word <= data.size; i += sizeof word) {
        uint64_t result = 0; /* a store for each byte would take twice as long */
        memcpy(&word, data.data + i, sizeof word);
        if (word == (uint8_t)word * EACH_BYTE)
            result = table[(uint8_t)word] * EACH_BYTE;
        else
            for (int shift = 0; shift < 64; shift += 8)
                result |= (uint64_t)table[(uint8_t)(word >> shift)] << shift;
        memcpy(out + i, &result, sizeof result);
    }
    for (; i < data.size; i++)
        out[i] = table[data.data[i]];
}
