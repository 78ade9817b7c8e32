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

#ifdef AVX2
/* A shuffle looks up sixteen entries, and gives 0 where the index has its top bit set. Returns how
 * many bytes are done. */
AVX2 static size_t translate_avx2(struct span data, const uint8_t *table, uint8_t *out)
{
    size_t i = 0;
    for (; i + 32 <= data.size; i += 32) {
        __m256i bytes = _mm256_loadu_si256((const __m256i *)(data.data + i)), found = {0};
        for (int first = 0; first < 256; first += 16) {
            __m128i entries = _mm_loadu_si128((const __m128i *)(table + first));
            __m256i index = _mm256_adds_epu8(bytes, _mm256_set1_epi8(0x80 - 16));
            found |= _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), index);
            bytes = _mm256_sub_epi8(bytes, _mm256_set1_epi8(16));
        }
        _mm256_storeu_si256((__m256i *)(out + i), found);
    }
    return i;
}
#endif

void translate(struct span data, const uint8_t *table, uint8_t *out)
{
    const uint64_t EACH_BYTE = UINT64_MAX / 255;
    size_t i = 0;
#ifdef AVX2
    if (__builtin_cpu_supports("avx2"))
        i = translate_avx2(data, table, out);
#endif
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
