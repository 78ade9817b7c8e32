/* Move-to-front with run lengths: decoding. */
#include "tokens.h"

/* Moves `byte`, which is at `position`, to the front. */
typedef void promoter(uint8_t *list, unsigned position, uint8_t byte);

static inline void promote_plain(uint8_t *list, unsigned position, uint8_t byte)
{
    memmove(list + 1, list, position);
    list[0] = byte;
}

INLINE size_t decode(const uint8_t *data, size_t size, struct list *state, uint8_t *start,
                     size_t *used, promoter promote)
{
    struct list list = *state;
    uint8_t *out = start;
    size_t at = 0;
    for (;;) {
        unsigned known = list.length;
        struct step step;
        if (RARELY(at + 2 > size || (step = read_step(data + at)).position >= known)) {
            step = read_token(data + at, size - at, &list);
            if (!step.size)
                break;
            if (step.position == known) {
                *out++ = list.bytes[known];
                at += step.size;
                continue;
            }
        }
        uint8_t byte = list.bytes[step.position];
        promote(list.bytes, step.position, byte);
        memset(out, byte, SLACK);
        if (RARELY(step.count > SLACK))
            memset(out, byte, step.count);
        out += step.count, at += step.size;
    }
    *state = list, *used = at;
    return out - start;
}

#ifdef AVX2
AVX2 INLINE void shift_up(__m256i *list, int vectors, unsigned position, uint8_t byte)
{
    const __m256i ramp = _mm256_setr_epi64x(0x0706050403020100, 0x0F0E0D0C0B0A0908,
                                            0x1716151413121110, 0x1F1E1D1C1B1A1918);
    __m256i before = _mm256_set1_epi8(byte), limit = _mm256_set1_epi8((int)position + INT8_MIN);
#pragma GCC unroll 8
    for (int v = 0; v < vectors; v++) {
        __m256i old = list[v], places = _mm256_add_epi8(ramp, _mm256_set1_epi8(32 * v + INT8_MIN));
        __m256i moved = _mm256_alignr_epi8(old, _mm256_permute2x128_si256(before, old, 0x21), 15);
        list[v] = _mm256_blendv_epi8(moved, old, _mm256_cmpgt_epi8(places, limit));
        before = old;
    }
}

/* Text mostly stays in the first vector. Random data goes anywhere, so a far move takes all eight
 * without a branch. Loading and storing the same aligned vectors lets each step take its input
 * straight from the stores of the last; memmove() stalls there. */
AVX2 static inline void promote_avx2(uint8_t *list, unsigned position, uint8_t byte)
{
    if (position < 32)
        shift_up((__m256i *)list, 1, position, byte);
    else
        shift_up((__m256i *)list, 8, position, byte);
}

AVX2 static size_t decode_avx2(const uint8_t *data, size_t size, struct list *list, uint8_t *out,
                               size_t *used)
{
    return decode(data, size, list, out, used, promote_avx2);
}
#endif

size_t unmtf_runs(const uint8_t *data, size_t size, struct list *list, uint8_t *out, size_t *used)
{
#ifdef AVX2
    if (__builtin_cpu_supports("avx2"))
        return decode_avx2(data, size, list, out, used);
#endif
    return decode(data, size, list, out, used, promote_plain);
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
