/* Move-to-front with run lengths: encoding.
 *
 * It keeps each byte's position in place of the list, so nothing is searched or shifted, and the
 * update is a few vector operations with no branch.
 */
#include "tokens.h"
#include "vectors.h"

/* Returns a bit for each of `size` bytes that differs from the one before. `front` stands for the
 * byte before the first. */
OPERATION uint64_t changes(const uint8_t *data, unsigned size, int front, bool at_start)
{
    if (size == COMPARED && !at_start)
        return (~same_as_before(data) & ~UINT64_C(1)) | (data[0] != front);
    uint64_t changed = 0;
    for (unsigned i = 0; i < size; front = data[i++])
        changed |= (uint64_t)(data[i] != front) << i;
    return changed;
}

INLINE uint8_t *encode_full_runs(uint8_t *out, size_t *run)
{
    for (; RARELY(*run >= MAX_RUN); *run -= MAX_RUN)
        out = encode_short_run(out, MAX_RUN);
    return out;
}

size_t ENTRY_POINT(mtf_runs)(const uint8_t *data, size_t size, struct list *list, size_t *pending,
                             uint8_t *start)
{
    RETURN_IF_AVX2(mtf_runs_avx2(data, size, list, pending, start));
    _Alignas(32) int8_t places[256]; /* positions less 128, since AVX2 compares with signs */
    bool known[256] = {false};
    memset(places, INT8_MAX, sizeof places); /* an unknown byte is behind all, and stays there */
    for (unsigned i = 0; i < list->length; i++)
        places[list->bytes[i]] = (int)i + INT8_MIN, known[list->bytes[i]] = true;

    int front = list->length ? list->bytes[0] : -1;
    uint8_t *out = start;
    size_t run = *pending;
    for (size_t at = 0; at < size;) {
        unsigned stretch = MIN(size - at, COMPARED), done = 0;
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
            int8_t place = places[byte];
            renumber(places, place);
            out = encode_code(out, place - INT8_MIN + 1);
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
