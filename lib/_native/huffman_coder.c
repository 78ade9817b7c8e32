/* Huffman coding in which the table changes from symbol to symbol. huffman_coder.py explains the
 * terms.
 *
 * The twin decodes with one table, as wide as the longest codeword. This looks up QUICK_BITS bits,
 * and finds a longer codeword by a search through the lengths.
 */
#include "kernel.h"

enum {
    WORD_BITS = 57, /* a word that starts at any bit of a byte holds at least this many */
    QUICK_BITS = 9, /* one look-up decodes a codeword up to this long; more would not stay cached */
    PER_WORD = WORD_BITS / MAX_LENGTH,
    QUICK_PER_WORD = WORD_BITS / QUICK_BITS,
};

/* `out` has room for two bytes a symbol. */
enum status encode_symbols(const struct model *m, const uint16_t *symbols, size_t count,
                           const uint16_t *selectors, uint8_t *out, size_t *size)
{
    size_t table_count = m->sets * m->class_count, set_size = m->class_count * m->alphabet;
    uint16_t *words = malloc(table_count * m->alphabet * sizeof *words);
    if (!words)
        return NO_MEMORY;
    for (size_t t = 0; t < table_count; t++)
        if (!codewords(m->tables + t * m->alphabet, m->alphabet, words + t * m->alphabet)) {
            free(words);
            return CORRUPT;
        }
    uint16_t row_after[MAX_ALPHABET];
    for (unsigned symbol = 0; symbol < m->alphabet; symbol++)
        row_after[symbol] = m->classes[symbol] * m->alphabet;

    uint64_t window = 0;
    size_t written = 0;
    unsigned held = 0, row = 0;
    for (size_t i = 0; i < count;) {
        size_t set = selectors[i / GROUP] * set_size;
        const uint8_t *lengths = m->tables + set;
        for (size_t end = group_end(i, count); i < end;) {
            for (int k = 0; k < PER_WORD && i < end; k++, i++) {
                unsigned slot = row + symbols[i];
                window = window << lengths[slot] | words[set + slot];
                held += lengths[slot];
                row = row_after[symbols[i]];
            }
            uint64_t aligned = window << 1 << (63 - held);
            aligned = load_big_endian((const uint8_t *)&aligned);
            memcpy(out + written, &aligned, sizeof aligned);
            written += held / 8, held %= 8;
        }
    }
    *size = written + (held > 0);
    free(words);
    return OK;
}

/* What some bits decode to. The length is 0 if they start no codeword that is short enough. Several
 * symbols to an entry would gain too little to pay for the code. */
struct entry {
    uint8_t length, next_class;
    uint16_t symbol;
};

/* For longer codewords: the symbols in canonical order, and where each length ends. */
struct long_codes {
    uint16_t symbols[MAX_ALPHABET];
    uint32_t limit[MAX_LENGTH + 1]; /* codewords, padded to MAX_LENGTH, are below this */
    int32_t shift[MAX_LENGTH + 1];  /* from a codeword to its index in `symbols` */
};

static bool build_table(const struct model *m, const uint8_t *lengths, struct entry *quick,
                        struct long_codes *slow)
{
    uint16_t words[MAX_ALPHABET];
    if (!codewords(lengths, m->alphabet, words))
        return false;
    uint32_t counts[MAX_LENGTH + 1] = {0}, code = 0, index = 0;
    for (unsigned symbol = 0; symbol < m->alphabet; symbol++)
        counts[lengths[symbol]]++;
    for (int length = 1; length <= MAX_LENGTH; length++, code <<= 1) {
        slow->shift[length] = (int32_t)index - (int32_t)code;
        code += counts[length], index += counts[length];
        slow->limit[length] = code << (MAX_LENGTH - length);
    }
    for (unsigned symbol = 0; symbol < m->alphabet; symbol++) {
        unsigned length = lengths[symbol];
        if (length > QUICK_BITS) {
            slow->symbols[words[symbol] + slow->shift[length]] = symbol;
        } else if (length) {
            struct entry *first = quick + (words[symbol] << (QUICK_BITS - length));
            for (unsigned k = 0; k < 1u << (QUICK_BITS - length); k++)
                first[k] = (struct entry){length, m->classes[symbol], symbol};
        }
    }
    return true;
}

static struct entry look_up_long(const struct model *m, const struct long_codes *slow,
                                 uint64_t window)
{
    uint32_t bits = window >> (64 - MAX_LENGTH);
    for (int length = QUICK_BITS + 1; length <= MAX_LENGTH; length++)
        if (bits < slow->limit[length]) {
            uint16_t symbol =
                slow->symbols[(int32_t)(bits >> (MAX_LENGTH - length)) + slow->shift[length]];
            return (struct entry){length, m->classes[symbol], symbol};
        }
    return (struct entry){0, 0, 0};
}

/* Returns the bits from `position` on, at the top of a word. Past the end there are zeros. */
INLINE uint64_t bits_at(const uint8_t *data, size_t size, size_t position)
{
    size_t at = position / 8;
    if (RARELY(at + 8 > size)) {
        uint8_t end[8] = {0};
        if (at < size)
            memcpy(end, data + at, size - at);
        return load_big_endian(end) << position % 8;
    }
    return load_big_endian(data + at) << position % 8;
}

enum status decode_symbols(const struct model *m, const uint8_t *data, size_t size,
                           const uint16_t *selectors, uint16_t *symbols, size_t count, size_t *used)
{
    size_t table_count = m->sets * m->class_count, position = 0;
    struct entry(*quick)[1 << QUICK_BITS] = calloc(table_count, sizeof *quick);
    struct long_codes *slow = malloc(table_count * sizeof *slow);
    enum status status = quick && slow ? OK : NO_MEMORY;
    for (size_t t = 0; t < table_count && status == OK; t++)
        if (!build_table(m, m->tables + t * m->alphabet, quick[t], slow + t))
            status = CORRUPT;

    unsigned kind = 0;
    for (size_t i = 0; i < count && status == OK;) {
        size_t set = selectors[i / GROUP] * m->class_count;
        struct entry(*tables)[1 << QUICK_BITS] = quick + set;
        for (size_t end = group_end(i, count); i < end;) {
            uint64_t window = bits_at(data, size, position);
            for (int left = QUICK_PER_WORD; left-- > 0 && i < end; i++) {
                struct entry entry = tables[kind][window >> (64 - QUICK_BITS)];
                if (RARELY(!entry.length)) {
                    entry = look_up_long(m, slow + set + kind, bits_at(data, size, position));
                    status = entry.length ? status : CORRUPT;
                    left = 0;
                }
                symbols[i] = entry.symbol, kind = entry.next_class;
                window <<= entry.length, position += entry.length;
            }
        }
    }
    free(quick);
    free(slow);
    *used = (position + 7) / 8;
    return status == OK && *used > size ? CORRUPT : status;
}
