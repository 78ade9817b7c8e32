/* Move-to-front with run lengths: decoding.
 *
 * read_token() can read any token. Runs and known codes, which are nearly all, take a shortcut.
 * Unlike its twin, it moves the list's bytes with vector operations.
 */
#include "tokens.h"
#include "vectors.h"

/* Decodes the runs and known codes at `data`, perhaps none, and returns where it stopped. */
OPERATION const uint8_t *known_tokens(const uint8_t *data, const uint8_t *end, struct list *list,
                                      uint8_t **result)
{
    list_front front = take_front(list);
    uint8_t *out = *result;
    const unsigned known = list->length;
    for (struct step step; end - data >= 2 && (step = read_step(data)).position < known;
         data += step.size) {
        front = move_to_front(list, front, step.position);
        repeat_front(out, front);
        if (RARELY(step.count > CHUNK))
            for (unsigned i = CHUNK; i < step.count; i += CHUNK)
                repeat_front(out + i, front);
        out += step.count;
    }
    return_front(list, front);
    *result = out;
    return data;
}

size_t ENTRY_POINT(unmtf_runs)(const uint8_t *start, size_t size, struct list *state, uint8_t *out,
                               size_t *used)
{
    RETURN_IF_AVX2(unmtf_runs_avx2(start, size, state, out, used));
    struct list list = *state;
    const uint8_t *data = start, *end = start + size;
    uint8_t *next = out;
    for (;;) {
        data = known_tokens(data, end, &list, &next);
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
