/* Reading and writing the tokens of phase 2, for the loops that share them. */
#ifndef PHASEZIP_TOKENS_H
#define PHASEZIP_TOKENS_H

#include "kernel.h"

/* A token that is not a literal, as `count` times the byte at `position` in the list. A token of
 * any other kind, sound or not, gets a position of 255 or more, or one past the list. */
struct step {
    unsigned size, position, count;
};

/* Needs two bytes. Runs and codes alternate too freely to predict, so it does not branch. */
INLINE struct step read_step(const uint8_t *data)
{
    unsigned pair = data[0] == RUN, in_pair = -pair, count = data[1] - BIAS;
    unsigned position = (uint8_t)(data[0] - ONE) & ~in_pair;
    return (struct step){1 + pair, position | ((count - 1) & in_pair & ~0xFFu),
                         1 + ((count - 1) & in_pair)};
}

/* Reads any token, with every check. A literal joins the list, and its position is the list's old
 * length. The size is 0 if the token is cut or corrupt. */
struct step read_token(const uint8_t *data, size_t size, struct list *list);

/* Writes two bytes, of which it keeps those for `run`, at most MAX_RUN; returns their end. */
INLINE uint8_t *encode_short_run(uint8_t *out, unsigned run)
{
    unsigned pair = run >= MIN_RUN;
    out[0] = ONE - pair;
    out[1] = ONE + ((run - 1) & -pair);
    return out + (run < 2 ? run : 2);
}

INLINE uint8_t *encode_code(uint8_t *out, unsigned code)
{
    *out++ = code ^ BIAS;
    if (RARELY(code == MAX_CODE))
        *out++ = BIAS;
    return out;
}

#endif
