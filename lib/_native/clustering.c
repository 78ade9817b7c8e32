/* The passes that fit sets of tables to groups of symbols. */
#include "kernel.h"

/* A cost under each of eight sets. The compiler gives it the platform's own vectors. */
typedef int16_t lanes __attribute__((vector_size(16), aligned(2)));
union costs {
    lanes halves[2];
    int16_t of_set[MAX_SETS];
};

/* `counts` has the shape of the tables, and starts as zeros. */
void tally(const struct model *m, const uint16_t *symbols, size_t count, const uint16_t *selectors,
           uint32_t *counts)
{
    const uint8_t *classes = m->classes;
    size_t alphabet = m->alphabet, row = 0;
    for (size_t i = 0; i < count;) {
        uint32_t *set = counts + selectors[i / GROUP] * m->class_count * alphabet;
        for (size_t end = group_end(i, count); i < end; i++) {
            set[row + symbols[i]]++;
            row = classes[symbols[i]] * alphabet;
        }
    }
}

void estimate_costs(const struct model *m, const uint32_t *counts, uint8_t *costs)
{
    for (size_t table = 0; table < m->sets * m->class_count; table++, costs += m->alphabet) {
        uint64_t weights[MAX_ALPHABET];
        for (unsigned symbol = 0; symbol < m->alphabet; symbol++)
            weights[symbol] = UINT64_C(4) * *counts++ + 1;
        code_lengths(weights, m->alphabet, costs);
    }
}

enum status select_sets(const struct model *m, const uint16_t *symbols, size_t count,
                        int change_cost, uint16_t *selectors)
{
    size_t alphabet = m->alphabet, set_size = m->class_count * alphabet, row = 0;
    union costs *costs = calloc(set_size, sizeof *costs);
    if (!costs)
        return NO_MEMORY;
    for (unsigned set = 0; set < m->sets; set++)
        for (size_t slot = 0; slot < set_size; slot++)
            costs[slot].of_set[set] = m->tables[set * set_size + slot];

    unsigned choice = 0;
    for (size_t i = 0; i < count;) {
        lanes low = {0}, high = {0};
        for (size_t end = group_end(i, count); i < end; i++) {
            low += costs[row + symbols[i]].halves[0];
            high += costs[row + symbols[i]].halves[1];
            row = m->classes[symbols[i]] * alphabet;
        }
        union costs totals = {{low, high}};
        int least = INT32_MAX; /* a total above its set's number, so that a tie takes the lowest */
        for (unsigned set = 0; set < m->sets; set++) {
            int total = (totals.of_set[set] + (set == choice ? 0 : change_cost)) * MAX_SETS + set;
            least = total < least ? total : least;
        }
        *selectors++ = choice = least % MAX_SETS;
    }
    free(costs);
    return OK;
}
