/* Checking the tokens of phase 2 without decoding them. */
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

size_t scan(const uint8_t *data, size_t size, struct list *list)
{
    for (size_t at = 0;;) {
        struct step step;
        while (at + 2 <= size && (step = read_step(data + at)).position < list->length)
            at += step.size;
        step = read_token(data + at, size - at, list);
        if (!step.size)
            return at;
        at += step.size;
    }
}
