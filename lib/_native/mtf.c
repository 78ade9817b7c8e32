/* Move-to-front with run lengths: encoding.
 *
 * It keeps each byte's position in place of the list, so nothing is searched or shifted, and the
 * compiler turns the update into a few vector operations with no branch.
 */
#include "tokens.h"

enum { STRETCH = 64 }; /* bytes whose changes fill one word */

/* Moves a byte to the front and returns where it was. `places` holds positions less 128, since
 * vector comparisons are signed. */
INLINE unsigned promote(int8_t *places, uint8_t byte)
{
    int8_t old = places[byte];
    for (int i = 0; i < 256; i++)
        places[i] = places[i] == old ? INT8_MIN : places[i] + (places[i] < old);
    return old - INT8_MIN;
}

/* Returns a bit for each of `size` bytes that differs from the one before; `front` is before all.
 */
INLINE uint64_t changes(const uint8_t *data, unsigned size, int front, bool at_start)
{
    uint64_t same = 0;
#ifdef AVX2 /* SSE2 is enough here, and every x86-64 has it */
    if (size == STRETCH && !at_start) {
        for (int i = 0; i < STRETCH; i += 16) {
            __m128i here = _mm_loadu_si128((const __m128i *)(data + i));
            __m128i before = _mm_loadu_si128((const __m128i *)(data + i - 1));
            same |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(here, before)) << i;
        }
        return (~same & ~UINT64_C(1)) | (data[0] != front);
    }
#endif
    (void)at_start;
    for (unsigned i = 0; i < size; front = data[i++])
        same |= (uint64_t)(data[i] == front) << i;
    return ~same & UINT64_MAX >> (STRETCH - size);
}

INLINE uint8_t *encode_full_runs(uint8_t *out, size_t *run)
{
    for (; RARELY(*run >= MAX_RUN); *run -= MAX_RUN)
        out = encode_short_run(out, MAX_RUN);
    return out;
}

INLINE size_t encode(const uint8_t *data, size_t size, struct list *list, size_t *pending,
                     uint8_t *start)
{
    _Alignas(32) int8_t places[256];
    bool known[256] = {false};
    memset(places, INT8_MAX, sizeof places); /* an unknown byte is behind all, and stays there */
    for (unsigned i = 0; i < list->length; i++)
        places[list->bytes[i]] = (int)i + INT8_MIN, known[list->bytes[i]] = true;

    int front = list->length ? list->bytes[0] : -1;
    uint8_t *out = start;
    size_t run = *pending;
    for (size_t at = 0; at < size;) {
        unsigned stretch = size - at < STRETCH ? size - at : STRETCH, done = 0;
        for (uint64_t todo = changes(data + at, stretch, front, at == 0); todo; todo &= todo - 1) {
            unsigned i = __builtin_ctzll(todo);
            uint8_t byte = data[at + i];
            run += i - done;
            out = encode_full_runs(out, &run);
            out = encode_short_run(out, run);
            run = 0, done = i + 1;
            if (RARELY(!known[byte])) {
                known[byte] = true, places[byte] = (int)list->length++ + INT8_MIN;
                front = front < 0 ? byte : front;
                out = encode_code(out, list->length);
                *out++ = byte;
                stretch = done; /* a new byte is not the front, so the later bits do not hold */
                break;
            }
            out = encode_code(out, promote(places, byte) + 1);
            front = byte;
        }
        run += stretch - done;
        at += stretch;
    }
    out = encode_full_runs(out, &run);
    *pending = run;
    for (int byte = 0; byte < 256; byte++)
        if (known[byte])
            list->bytes[places[byte] - INT8_MIN] = byte;
    return out - start;
}

#ifdef AVX2
AVX2 static size_t encode_avx2(const uint8_t *data, size_t size, struct list *list, size_t *run,
                               uint8_t *out)
{
    return encode(data, size, list, run, out);
}
#endif

size_t mtf_runs(const uint8_t *data, size_t size, struct list *list, size_t *run, uint8_t *out)
{
#ifdef AVX2
    if (__builtin_cpu_supports("avx2"))
        return encode_avx2(data, size, list, run, out);
#endif
    return encode(data, size, list, run, out);
}
