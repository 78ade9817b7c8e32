/* Checking and measuring the tokens of phase 2 without decoding them. */
#include "tokens.h"

struct step read_token(const uint8_t *data, size_t size, struct list *list)
{
    const struct step fault = {0, 0, 0};
    if (size == 0)
        return fault;
    struct step step = {1, (uint8_t)(data[0] - ONE), 1};
    if (data[0] == RUN) {
        if (size < 2 || data[1] < BIAS || !list->length)
            return fault;
        if (data[1] > BIAS)
            return (struct step){2, 0, data[1] - BIAS};
        step.size = 2;
    }
    if (step.position < list->length)
        return step;
    if (step.position > list->length || step.size == size)
        return fault;
    uint8_t literal = data[step.size++];
    if (memchr(list->bytes, literal, list->length))
        return fault;
    list->bytes[list->length++] = literal;
    return step;
}

enum { STRETCH = 64 };

/* Returns whether a stretch is just known codes under 256, and runs. A token must start at data[-1]
 * or data[0]. There are no branches, so that the compiler checks many bytes at once. */
INLINE bool is_familiar(const uint8_t *data, uint8_t known)
{
    uint8_t odd = 0;
    for (int i = 0; i < STRETCH; i++) {
        uint8_t is_count = data[i - 1] == RUN, is_known = (uint8_t)(data[i] ^ BIAS) <= known;
        odd |= (is_count & (data[i] <= BIAS)) | (!is_count & !is_known);
    }
    return !odd;
}

size_t scan(const uint8_t *data, size_t size, struct list *list)
{
    for (size_t at = 0;;) {
        if (at && data[at - 1] != RUN) { /* an 80 there would be a literal or end code 256 */
            size_t start = at;
            while (at + STRETCH <= size && is_familiar(data + at, MIN(list->length, 255)))
                at += STRETCH;
            at -= at > start && data[at - 1] == RUN;
        }
        for (size_t end = at + STRETCH; at < end;) {
            struct step step;
            if (at + 2 > size || (step = read_step(data + at)).position >= list->length)
                step = read_token(data + at, size - at, list);
            if (!step.size)
                return at;
            at += step.size;
        }
    }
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
