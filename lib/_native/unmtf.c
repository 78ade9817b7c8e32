/* Move-to-front with run lengths: decoding.
 *
 * decode() can read any token. Runs and known codes, which are nearly all, take a shortcut.
 */
#include "tokens.h"

/* Decodes some of the tokens at `data`, perhaps none, and returns where it stopped. */
typedef const uint8_t *shortcut(const uint8_t *data, const uint8_t *end, struct list *list,
                                uint8_t **out);

INLINE size_t decode(const uint8_t *start, size_t size, struct list *state, uint8_t *out,
                     size_t *used, shortcut common_tokens)
{
    struct list list = *state;
    const uint8_t *data = start, *end = start + size;
    uint8_t *next = out;
    for (;;) {
        data = common_tokens(data, end, &list, &next);
        unsigned known = list.length;
        struct step step = read_token(data, end - data, &list);
        if (!step.size)
            break;
        uint8_t byte = list.bytes[step.position];
        if (step.position < known) { /* a new byte stays at the end */
            memmove(list.bytes + 1, list.bytes, step.position);
            list.bytes[0] = byte;
        }
        memset(next, byte, step.count);
        next += step.count, data += step.size;
    }
    *state = list, *used = data - start;
    return next - out;
}

INLINE uint8_t *repeat(uint8_t *out, uint8_t byte, unsigned count)
{
    memset(out, byte, SLACK);
    if (RARELY(count > SLACK))
        memset(out, byte, count);
    return out + count;
}

INLINE const uint8_t *known_tokens(const uint8_t *data, const uint8_t *end, struct list *list,
                                   uint8_t **out)
{
    for (struct step step; end - data >= 2 && (step = read_step(data)).position < list->length;
         data += step.size) {
        uint8_t byte = list->bytes[step.position];
        memmove(list->bytes + 1, list->bytes, step.position);
        *out = repeat(*out, list->bytes[0] = byte, step.count);
    }
    return data;
}

#ifdef AVX2
/* Returns vector `v` of the list, its bytes up to `limit` moved on by one. */
AVX2 INLINE __m256i shifted(__m256i before, __m256i old, int v, __m256i limit)
{
    const __m256i ramp = _mm256_setr_epi64x(0x0706050403020100, 0x0F0E0D0C0B0A0908,
                                            0x1716151413121110, 0x1F1E1D1C1B1A1918);
    __m256i places = _mm256_add_epi8(ramp, _mm256_set1_epi8(32 * v));
    __m256i moved = _mm256_alignr_epi8(old, _mm256_permute2x128_si256(before, old, 0x21), 15);
    return _mm256_blendv_epi8(old, moved,
                              _mm256_cmpeq_epi8(_mm256_min_epu8(places, limit), places));
}

/* Text mostly stays in the first vector, so that is kept in a register. Random data goes anywhere,
 * so a far move takes all eight without a branch. */
AVX2 INLINE const uint8_t *known_tokens_avx2(const uint8_t *data, const uint8_t *end,
                                             struct list *list, uint8_t **result)
{
    __m256i *vectors = (__m256i *)list->bytes, front = vectors[0];
    const __m256i first_place = {0xFF};
    uint8_t *out = *result;
    const unsigned known = list->length;
    for (struct step step; end - data >= 2 && (step = read_step(data)).position < known;
         data += step.size) {
        __m256i position = _mm256_set1_epi8(step.position), byte;
        if (RARELY(step.position >= 32)) {
            byte = _mm256_set1_epi8(list->bytes[step.position]);
#pragma GCC unroll 8
            for (int v = 7; v > 0; v--)
                vectors[v] = shifted(v > 1 ? vectors[v - 1] : front, vectors[v], v, position);
        } else { /* the word that holds the byte, and then the byte, in every place */
            __m256i word = _mm256_permutevar8x32_epi32(front, _mm256_srli_epi32(position, 2));
            byte = _mm256_shuffle_epi8(word, position);
        }
        /* The byte joins last, so that the shift need not wait for it. */
        front = _mm256_blendv_epi8(shifted(front, front, 0, position), byte, first_place);
        _mm256_storeu_si256((__m256i *)out, byte);
        if (RARELY(step.count > 32))
            for (unsigned i = 32; i < step.count; i += 32)
                _mm256_storeu_si256((__m256i *)(out + i), byte);
        out += step.count;
    }
    vectors[0] = front, *result = out;
    return data;
}

AVX2 static size_t decode_avx2(const uint8_t *data, size_t size, struct list *list, uint8_t *out,
                               size_t *used)
{
    return decode(data, size, list, out, used, known_tokens_avx2);
}
#endif

size_t unmtf_runs(const uint8_t *data, size_t size, struct list *list, uint8_t *out, size_t *used)
{
#ifdef AVX2
    if (__builtin_cpu_supports("avx2"))
        return decode_avx2(data, size, list, out, used);
#endif
    return decode(data, size, list, out, used, known_tokens);
}

size_t unmtf_bound(const uint8_t *data, size_t size)
{
    size_t bound = size;
    for (size_t i = 1; i < size;) {
        uint16_t counts = 0; /* narrow, so that the compiler sums many at once */
        for (size_t end = size - i < 512 ? size : i + 512; i < end; i++)
            counts += (uint8_t)(data[i] & MAX_RUN & -(data[i - 1] == RUN));
        bound += counts;
    }
    return bound;
}
