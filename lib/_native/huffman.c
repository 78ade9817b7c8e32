/* Huffman code lengths, and the canonical codewords that they imply. */
#include "kernel.h"

enum { SYMBOL_BITS = 16 }; /* a leaf is its count above its symbol */

/* A radix sort by count, which keeps equal counts in order. It has no branch to miss. With a Shell
 * sort, code_lengths() takes half as long again on text, and over twice as long on programs. */
static void sort_leaves(uint64_t *leaves, unsigned count)
{
    enum { DIGIT_BITS = 6, DIGITS = 1 << DIGIT_BITS };
    uint64_t sorted[MAX_ALPHABET], all_bits = 0;
    for (unsigned i = 0; i < count; i++)
        all_bits |= leaves[i];
    for (unsigned shift = SYMBOL_BITS; all_bits >> shift; shift += DIGIT_BITS) {
        uint16_t ends[DIGITS] = {0};
        for (unsigned i = 0; i < count; i++)
            ends[(leaves[i] >> shift) % DIGITS]++;
        for (unsigned digit = 1; digit < DIGITS; digit++)
            ends[digit] += ends[digit - 1];
        for (unsigned i = count; i-- > 0;)
            sorted[--ends[(leaves[i] >> shift) % DIGITS]] = leaves[i];
        memcpy(leaves, sorted, count * sizeof *leaves);
    }
}

/* Finds each leaf's depth when no weight is under `floor`. Returns the greatest. */
static unsigned find_depths(const uint64_t *leaves, unsigned count, uint64_t floor,
                            uint16_t *depths)
{
    uint64_t weights[2 * MAX_ALPHABET];
    uint16_t parent[2 * MAX_ALPHABET];
    for (unsigned i = 0; i < count; i++)
        weights[i] = leaves[i] >> SYMBOL_BITS > floor ? leaves[i] >> SYMBOL_BITS : floor;
    unsigned root = 2 * count - 2, next_leaf = 0, next_merged = count, deepest = 0;
    for (unsigned node = count; node <= root; node++) {
        weights[node] = 0;
        for (int side = 0; side < 2; side++) {
            bool merged = next_merged < node
                          && (next_leaf == count || weights[next_merged] <= weights[next_leaf]);
            unsigned child = merged ? next_merged++ : next_leaf++;
            parent[child] = node;
            weights[node] += weights[child];
        }
    }
    depths[root] = 0;
    for (unsigned node = root; node-- > 0;) {
        depths[node] = depths[parent[node]] + 1;
        deepest = depths[node] > deepest ? depths[node] : deepest;
    }
    return deepest;
}

void code_lengths(const uint64_t *counts, unsigned alphabet, uint8_t *lengths)
{
    uint64_t leaves[MAX_ALPHABET];
    uint16_t depths[2 * MAX_ALPHABET];
    unsigned count = 0;
    for (unsigned symbol = 0; symbol < alphabet; symbol++) {
        lengths[symbol] = 0;
        if (counts[symbol])
            leaves[count++] = counts[symbol] << SYMBOL_BITS | symbol;
    }
    if (!count)
        return;
    sort_leaves(leaves, count);
    for (uint64_t floor = 1; find_depths(leaves, count, floor, depths) > MAX_LENGTH;)
        floor *= 2;
    for (unsigned i = 0; i < count; i++)
        lengths[(uint16_t)leaves[i]] = depths[i] ? depths[i] : 1;
}

/* Returns false if the lengths are no prefix code. */
bool codewords(const uint8_t *lengths, unsigned alphabet, uint16_t *words)
{
    uint32_t next[MAX_LENGTH + 1] = {0}, code = 0;
    for (unsigned symbol = 0; symbol < alphabet; symbol++) {
        if (lengths[symbol] > MAX_LENGTH)
            return false;
        next[lengths[symbol]]++;
    }
    for (int length = 1; length <= MAX_LENGTH; length++) {
        uint32_t count = next[length];
        next[length] = code <<= 1;
        code += count;
    }
    for (unsigned symbol = 0; symbol < alphabet; symbol++)
        words[symbol] = lengths[symbol] ? next[lengths[symbol]]++ : 0;
    return code <= 1 << MAX_LENGTH;
}
