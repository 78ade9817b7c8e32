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
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define RARELY(condition) __builtin_expect(!!(condition), 0)

/* The vector paths that this build has; see vectors.h. AVX2 marks a function for processors with
 * it, and with the bit instructions that came at the same time. Clang 14 cannot ask for LZCNT, but
 * every processor with BMI2 has it. */
#if defined(PHASEZIP_PORTABLE)
#elif defined(__x86_64__)
#define AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt")))
INLINE bool has_avx2(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")
           && __builtin_cpu_supports("bmi2");
}
#elif defined(__AARCH64EL__) && defined(__ARM_NEON)
#define NEON
#endif

INLINE const char *vector_path(void)
{
#if defined(AVX2)
    return has_avx2() ? "AVX2" : "plain C";
#elif defined(NEON)
    return "NEON";
#else
    return "plain C";
#endif
}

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

/* Asks for memory that will be read at random. It goes to the second-level cache, which can wait
 * for more misses at once than the first. */
INLINE void ask_for(const void *address) { __builtin_prefetch(address, 0, 2); }

/* Up to `size` threads that can work on one block. share() has each numbered part of a job done
 * once, by this thread or by a helper that is idle, and returns when all are; or it returns false
 * at once. */
typedef void part_worker(void *job, unsigned part);
struct team {
    unsigned size;
    bool (*share)(const struct team *team, unsigned count, part_worker *work, void *job);
    void *context;
};

INLINE void share_out(const struct team *team, unsigned count, part_worker *work, void *job)
{
    if (count < 2 || team->size < 2 || !team->share(team, count, work, job))
        for (unsigned part = 0; part < count; part++)
            work(job, part);
}

/* A part must be worth the call for a helper, and each has tables of its own. */
INLINE unsigned parts_for(const struct team *team, uint32_t size)
{
    enum { LEAST_PART = 1 << 19, MOST_PARTS = 32 };
    return size < 2 * LEAST_PART ? 1 : MIN(MIN(team->size, MOST_PARTS), size / LEAST_PART);
}

/* Returns the next number that no thread has had. */
INLINE uint32_t claim(uint32_t *counter)
{
    return __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED);
}

/* memory.c: space for random access, or NULL if there is none. */
void *workspace(size_t size);
void release(void *space, size_t size);
void prefer_huge_pages(void *space, size_t size); /* for a large block that is no workspace */
void fault_in(const struct team *team, void *space, size_t size); /* its bytes stay as they are */
void give_back(void *part, size_t part_size, size_t workspace_size); /* the part's bytes are lost */
void steady_heap(void);
void return_holes(size_t input); /* now and then, gives back the free pages of a steady heap */

struct span {
    const uint8_t *data;
    size_t size;
};

/* A block to sort: `size - 1` bytes at `bytes`, and then the marker. */
struct text {
    const uint8_t *bytes;
    uint32_t size;
    uint8_t marker;
};

/* bwt.c, unbwt.c. The last column and the text, with its marker, are of one size. unbwt()
 * overwrites the column. */
enum status bwt(const struct team *team, struct text text, uint8_t *last, uint32_t *text_row);
enum status unbwt(const struct team *team, uint8_t *last, uint32_t size, uint32_t marker_row,
                  uint8_t *text);

/* sais.c: the last column in linear time, but for the byte at `text_row`. `rows` is its space. */
enum status by_induced_sort(struct text text, uint32_t *rows, uint8_t *last, uint32_t *text_row);

/* bstar.c: sorts the suffixes from which bwt.c induces the rest. */
struct bucket {
    uint32_t first_row, count; /* of B* suffixes that share two bytes */
};
enum status sort_bstar(const struct team *team, struct text text, uint32_t *rows,
                       struct bucket *buckets, uint32_t bucket_count);

/* tokens.c, mtf.c, unmtf.c */
enum { BIAS = 0x80, RUN = 0x80, ONE = 0x81, MIN_RUN = 3, MAX_RUN = 127, MAX_CODE = 256 };
struct list {
    _Alignas(32) uint8_t bytes[256];
    unsigned length;
};
size_t scan(const uint8_t *data, size_t size, struct list *list);
typedef size_t token_encoder(const uint8_t *data, size_t size, struct list *list, size_t *run,
                             uint8_t *out);
typedef size_t token_decoder(const uint8_t *data, size_t size, struct list *list, uint8_t *out,
                             size_t *used);
token_encoder mtf_runs, mtf_runs_avx2;
token_decoder unmtf_runs, unmtf_runs_avx2;

/* The most that mtf_runs() and unmtf_runs() write, given a pending run of at most MAX_RUN. */
INLINE size_t mtf_bound(size_t size) { return 2 * size + 4; }
size_t unmtf_bound(const uint8_t *data, size_t size);

/* pieces.c, translate.c */
void list_after(const uint8_t *data, size_t size, struct list *list);
size_t last_change(const uint8_t *data, size_t size);
typedef void translator(struct span data, const uint8_t *table, uint8_t *out);
translator translate, translate_avx2;

/* symbols.c. to_symbols() writes at most twice `size` symbols; from_symbols() `size` bytes. */
enum { MAX_ALPHABET = 260 };
size_t to_symbols(const uint8_t *data, size_t size, unsigned known, uint16_t *symbols);
enum status from_symbols(const uint16_t *symbols, size_t count, unsigned known,
                         const uint8_t *literals, size_t literal_count, uint8_t *out, size_t size);

/* adaptive.c. `size` is at first the most that encode_column() may write, and `out` has two margins
 * more. A pair takes at most 16 bytes, and the coder works 8 at a time. */
enum { MAX_PLAIN = 1 << 24, CODER_MARGIN = 32 };
typedef enum status column_encoder(struct span plain, uint8_t *out, size_t *size);
typedef enum status column_decoder(struct span coded, uint8_t *plain, size_t size,
                                   size_t most_pairs);
column_encoder encode_column, encode_column_avx2;
column_decoder decode_column, decode_column_avx2;

/* crc.c. Steps a syndrome back until it is under 256, by 1 to `most` bytes, and says how many. */
size_t back_to_a_byte(uint32_t *syndrome, size_t most);

/* huffman.c */
enum { MAX_LENGTH = 15 };
void code_lengths(const uint64_t *counts, unsigned alphabet, uint8_t *lengths);
bool codewords(const uint8_t *lengths, unsigned alphabet, uint16_t *words);

/* tables.c. to_deltas() writes at most one delta more than `width`. */
size_t to_deltas(const uint8_t *table, size_t width, uint8_t *deltas);
enum status from_deltas(const uint8_t *deltas, size_t count, uint8_t *table, size_t width);

/* huffman_coder.c, clustering.c. Symbols are under `alphabet`, and selectors under `sets`. */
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
void estimate_costs(const struct model *model, const uint32_t *counts, uint8_t *costs);
enum status select_sets(const struct model *model, const uint16_t *symbols, size_t count,
                        int change_cost, uint16_t *selectors);

INLINE size_t group_count(size_t count) { return (count + GROUP - 1) / GROUP; }
INLINE size_t group_end(size_t start, size_t count)
{
    return count - start < GROUP ? count : start + GROUP;
}

#endif
