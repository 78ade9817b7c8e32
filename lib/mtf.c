/* Move-to-front with run lengths.
 *
 * Most positions are small, so the first NEAR bytes of the list are searched and moved as one
 * vector. SSE2 is part of every x86-64; the rest is left to memchr() and memmove(), for which the
 * C library picks the widest vectors at run time.
 */
#include "tokens.h"

enum { NEAR = 16, STRETCH = 64 };

INLINE void promote_far(uint8_t *list, unsigned position, uint8_t byte)
{
    memmove(list + 1, list, position);
    list[0] = byte;
}

#ifdef __SSE2__
#include <emmintrin.h>

/* Returns a bit for each of NEAR bytes that equals its fellow in `other`. */
INLINE unsigned equal_bits(const uint8_t *bytes, __m128i other)
{
    return _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)bytes), other));
}

/* Returns the position of a byte among the first NEAR, or NEAR. */
INLINE unsigned find_near(const uint8_t *list, uint8_t byte)
{
    return __builtin_ctz(equal_bits(list, _mm_set1_epi8(byte)) | 1 << NEAR);
}

INLINE void promote_near(uint8_t *list, unsigned position, uint8_t byte)
{
    static const int8_t ramp[2 * NEAR] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1};
    __m128i old = _mm_load_si128((__m128i *)list);
    __m128i moved = _mm_or_si128(_mm_slli_si128(old, 1), _mm_cvtsi32_si128(byte));
    __m128i moves = _mm_loadu_si128((const __m128i *)(ramp + NEAR - 1 - position));
    _mm_store_si128((__m128i *)list, _mm_or_si128(_mm_and_si128(moves, moved), _mm_andnot_si128(moves, old)));
}
#else
INLINE unsigned find_near(const uint8_t *list, uint8_t byte)
{
    unsigned position = 0;
    while (position < NEAR && list[position] != byte)
        position++;
    return position;
}

INLINE void promote_near(uint8_t *list, unsigned position, uint8_t byte)
{
    for (; position > 0; position--)
        list[position] = list[position - 1];
    list[0] = byte;
}
#endif

/* Returns a bit for each of `size` bytes that differs from the one before; `front` is before all. */
INLINE uint64_t changes(const uint8_t *data, unsigned size, int front, bool at_start)
{
    uint64_t same = 0;
#ifdef __SSE2__
    if (size == STRETCH && !at_start) {
        for (int i = 0; i < STRETCH; i += NEAR)
            same |= (uint64_t)equal_bits(data + i, _mm_loadu_si128((const __m128i *)(data + i - 1))) << i;
        return (~same & ~UINT64_C(1)) | (data[0] != front);
    }
#endif
    (void)at_start;
    for (unsigned i = 0; i < size; front = data[i++])
        same |= (uint64_t)(data[i] == front) << i;
    return ~same & UINT64_MAX >> (STRETCH - size);
}

INLINE uint8_t *spell_full_runs(uint8_t *out, size_t *run)
{
    for (; RARELY(*run >= MAX_RUN); *run -= MAX_RUN)
        out = spell_short_run(out, MAX_RUN);
    return out;
}

size_t mtf_runs(const uint8_t *data, size_t size, struct list *state, size_t *pending, uint8_t *start)
{
    struct list list = *state;
    uint8_t *out = start;
    size_t run = *pending;
    for (size_t at = 0; at < size;) {
        unsigned stretch = size - at < STRETCH ? size - at : STRETCH, done = 0;
        uint64_t todo = changes(data + at, stretch, list.length ? list.bytes[0] : -1, at == 0);
        for (; todo; todo &= todo - 1) {
            unsigned i = __builtin_ctzll(todo);
            uint8_t byte = data[at + i];
            run += i - done;
            out = spell_full_runs(out, &run);
            out = spell_short_run(out, run);
            run = 0, done = i + 1;

            unsigned position = find_near(list.bytes, byte);
            if (position < NEAR && position < list.length) {
                promote_near(list.bytes, position, byte);
                *out++ = ONE + position;
                continue;
            }
            const uint8_t *found = memchr(list.bytes, byte, list.length);
            if (found) {
                out = spell_code(out, found - list.bytes + 1);
                promote_far(list.bytes, found - list.bytes, byte);
                continue;
            }
            list.bytes[list.length++] = byte;
            out = spell_code(out, list.length);
            *out++ = byte;
            stretch = done;  /* a new byte is not the front, so the later bits do not hold */
            break;
        }
        run += stretch - done;
        at += stretch;
    }
    out = spell_full_runs(out, &run);
    *state = list, *pending = run;
    return out - start;
}

size_t unmtf_bound(const uint8_t *data, size_t size)
{
    size_t bound = size;
    for (size_t i = 1; i < size; i++)
        bound += (uint8_t)(data[i] & (data[i - 1] == RUN ? MAX_RUN : 0));
    return bound;
}

size_t unmtf_runs(const uint8_t *data, size_t size, struct list *state, uint8_t *start, size_t *used)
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
        if (step.position < NEAR)
            promote_near(list.bytes, step.position, byte);
        else
            promote_far(list.bytes, step.position, byte);
        memset(out, byte, SLACK);
        if (RARELY(step.count > SLACK))
            memset(out, byte, step.count);
        out += step.count, at += step.size;
    }
    *state = list, *used = at;
    return out - start;
}
