/* Phase 2 tokens as the symbols of phase 3, and back. symbols.py lists the alphabet. */
#include "tokens.h"

enum {
    NEW,
    LAST,
    FIRST_DIGIT,
    BASE = 4,
    FIRST_CODE = FIRST_DIGIT + BASE,
    CODE_SHIFT = FIRST_CODE - 2,
    SHORT_RUNS = 256, /* these have at most four digits, and are looked up */
};

static unsigned write_digits(uint16_t *out, size_t run)
{
    unsigned count = 0;
    for (size_t rest = run; rest; rest = (rest - 1) / BASE)
        count++;
    for (unsigned i = count; i-- > 0; run = (run - 1) / BASE)
        out[i] = FIRST_DIGIT + (run - 1) % BASE;
    return count;
}

size_t to_symbols(const uint8_t *data, size_t size, unsigned known, uint16_t *symbols)
{
    uint16_t digits[SHORT_RUNS][4] = {{0}}, *out = symbols;
    uint8_t digit_count[SHORT_RUNS];
    for (unsigned run = 0; run < SHORT_RUNS; run++)
        digit_count[run] = write_digits(digits[run], run);

    size_t run = 0;
    for (size_t at = 0; at < size;) {
        uint8_t end[2] = {data[at], 0};
        struct step step = read_step(at + 2 <= size ? data + at : end);
        at += step.size;
        if (RARELY(step.position + 1 >= known || step.position >= 255 || run >= SHORT_RUNS)) {
            unsigned code = step.position < 255 ? step.position + 1 : MAX_CODE;
            if (code == 1 && known) {
                run += step.count;
                continue;
            }
            out += write_digits(out, run);
            run = 0;
            *out++ = code > known ? NEW : code == known ? LAST : code + CODE_SHIFT;
            if (code > known)
                known++, at++;
            continue;
        }
        /* The run's digits and the code are always written, and kept if this token is a code. */
        size_t is_code = -(size_t)(step.position != 0);
        memcpy(out, digits[run], sizeof digits[run]);
        out[digit_count[run]] = step.position + 1 + CODE_SHIFT;
        out += (digit_count[run] + 1) & is_code;
        run = (run + step.count) & ~is_code;
    }
    return out + write_digits(out, run) - symbols;
}

/* Returns the end of the run as written, or NULL if that would pass `end`. */
static uint8_t *encode_run(uint8_t *out, const uint8_t *end, size_t run)
{
    for (; run > MAX_RUN && out <= end; run -= MAX_RUN)
        out = encode_short_run(out, MAX_RUN);
    return out <= end ? encode_short_run(out, run) : NULL;
}

enum status from_symbols(const uint16_t *symbols, size_t count, unsigned known,
                         const uint8_t *literals, size_t literal_count, uint8_t *out, size_t size)
{
    struct {
        uint8_t bytes[2], length;
    } spelled[MAX_RUN + 1];
    for (unsigned run = 0; run <= MAX_RUN; run++)
        spelled[run].length = encode_short_run(spelled[run].bytes, run) - spelled[run].bytes;

    const uint8_t *end = out + size;
    size_t run = 0;
    for (size_t i = 0; i < count; i++) {
        size_t symbol = symbols[i];
        if (RARELY(out > end))
            return CORRUPT;
        if (!RARELY(symbol < FIRST_DIGIT || run > MAX_RUN)) {
            /* The run and the code are always written, and kept if this symbol is a code. */
            size_t is_code = -(size_t)(symbol >= FIRST_CODE);
            size_t length = spelled[run].length;
            memcpy(out, spelled[run].bytes, 2);
            out[length] = symbol - CODE_SHIFT + BIAS;
            out += (length + 1) & is_code;
            run = (run * BASE + symbol - FIRST_DIGIT + 1) & ~is_code;
        } else if (symbol >= FIRST_DIGIT && symbol < FIRST_CODE) {
            run = run * BASE + symbol - FIRST_DIGIT + 1;
            if (run / MAX_RUN > size)
                return CORRUPT;
        } else {
            if (!(out = encode_run(out, end, run)) || (symbol == NEW && !literal_count))
                return CORRUPT;
            run = 0, known += symbol == NEW;
            out = encode_code(out, symbol < FIRST_DIGIT ? known : symbol - CODE_SHIFT);
            if (symbol == NEW)
                *out++ = *literals++, literal_count--;
        }
    }
    return encode_run(out, end, run) == end && !literal_count ? OK : CORRUPT;
}
