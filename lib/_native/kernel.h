/* The hot loops of phasezip. Each has a Python twin, which is its specification.
 *
 * Nothing here touches Python, so every loop runs without the GIL and can be fuzzed alone.
 */
#ifndef PHASEZIP_KERNEL_H
#define PHASEZIP_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)

/* Marks a function for processors with AVX2; its caller asks at run time. */
#if defined(__x86_64__) && !defined(PHASEZIP_PORTABLE)
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2")))
#endif

enum status { OK, CORRUPT, NO_MEMORY, OVER_BUDGET };

enum {
    MAX_TEXT = (1 << 30), /* rows and positions, and twice them, fit 32 bits */
    SLACK = 32,           /* spare bytes after every output, for whole-word stores */
};

INLINE uint64_t load_big_endian(const uint8_t *from)
{
    uint64_t word;
    memcpy(&word, from, sizeof word);
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/* memory.c: space for random access, or NULL if there is none. */
void *workspace(size_t size);
void release(void *space, size_t size);
void steady_heap(void);

/* bwt.c, unbwt.c. `last` has `size` bytes; the text that unbwt() writes has one less. */
enum status bwt(const uint8_t *text, uint32_t size, uint8_t *last, uint32_t *first_row);
enum status unbwt(const uint8_t *last, uint32_t size, uint32_t marker_row, uint8_t *text);

/* sais.c: the suffix array, in linear time. */
enum status suffix_array(const uint8_t *text, uint32_t size, uint32_t *rows);

/* peaks.c: sorts the suffixes from which bwt.c induces the rest. */
enum { TEXT_PADDING = 16 }; /* zeros that must follow the text */
struct item {
    uint64_t key;
    uint32_t start;
};
struct sorter {
    const uint8_t *text;
    uint32_t size;
    int64_t budget;     /* work left before the linear sort takes over */
    struct item *items; /* room for the suffixes of one call */
};
bool sort_peaks(struct sorter *sorter, uint32_t *starts, uint32_t count);

/* tokens.c, mtf.c, unmtf.c */
enum { BIAS = 0x80, RUN = 0x80, ONE = 0x81, MIN_RUN = 3, MAX_RUN = 127, MAX_CODE = 256 };
struct list {
    _Alignas(32) uint8_t bytes[256];
    unsigned length;
};
size_t scan(const uint8_t *data, size_t size, struct list *list);
size_t mtf_runs(const uint8_t *data, size_t size, struct list *list, size_t *run, uint8_t *out);
size_t unmtf_runs(const uint8_t *data, size_t size, struct list *list, uint8_t *out, size_t *used);

/* The most that mtf_runs() and unmtf_runs() write, given a pending run of at most MAX_RUN. */
INLINE size_t mtf_bound(size_t size) { return 2 * size + 4; }
size_t unmtf_bound(const uint8_t *data, size_t size);

/* symbols.c. to_symbols() writes at most twice `size` symbols; from_symbols() `size` bytes. */
enum { MAX_ALPHABET = 260 };
size_t to_symbols(const uint8_t *data, size_t size, unsigned known, uint16_t *symbols);
enum status from_symbols(const uint16_t *symbols, size_t count, unsigned known,
                         const uint8_t *literals, size_t literal_count, uint8_t *out, size_t size);

/* huffman.c */
enum { MAX_LENGTH = 15 };
void code_lengths(const uint64_t *counts, unsigned alphabet, uint8_t *lengths);
bool codewords(const uint8_t *lengths, unsigned alphabet, uint16_t *words);

/* coder.c, groups.c. Symbols are under `alphabet`, and selectors under `sets`. */
enum { GROUP = 64, MAX_SETS = 16, MAX_CLASSES = 16 };
struct model {
    unsigned alphabet, class_count, sets;
    const uint8_t *classes; /* [alphabet] */
    const uint8_t *tables;  /* [sets][class_count][alphabet] */
};
enum status encode_symbols(const struct model *model, const uint16_t *symbols, size_t count,
                           const uint16_t *selectors, uint8_t *out, size_t *size);
enum status decode_symbols(const struct model *model, const uint8_t *data, size_t size,
                           const uint16_t *selectors, uint16_t *symbols, size_t count,
                           size_t *used);
void tally(const struct model *model, const uint16_t *symbols, size_t count,
           const uint16_t *selectors, uint32_t *counts);
enum status select_sets(const struct model *model, const uint16_t *symbols, size_t count,
                        int change_cost, uint16_t *selectors);

INLINE size_t group_count(size_t count) { return (count + GROUP - 1) / GROUP; }
INLINE size_t group_end(size_t start, size_t count)
{
    return count - start < GROUP ? count : start + GROUP;
}

#endif
