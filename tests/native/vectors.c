/* Runs each vector operation on seeded inputs, rich in extremes, and prints a line for each call:
 * the operation's name and its result. test_vectors.py builds this once for each path. */
#include <stdio.h>

#include "../../lib/_native/vectors.h"

enum { ROUNDS = 2048 };

static uint32_t pick(uint32_t choices)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % choices;
}

static int16_t extreme(void)
{
    static const int16_t EDGES[] = {INT16_MIN, -32767, -16384, -2049, -2048, -1,    0,        1,
                                    2047,      2048,   4095,   4096,  16384, 32766, INT16_MAX};
    return EDGES[pick(sizeof EDGES / sizeof *EDGES)];
}

static int16_t number(void) { return pick(2) ? extreme() : (int16_t)pick(1 << 16); }

/* All alike, at the extremes, close together, or anything. */
OPERATION lanes some_lanes(void)
{
    lanes result = all(0);
    int16_t base = number();
    for (unsigned i = 0, kind = pick(4); i < LANES; i++) {
        int16_t close = base ^ pick(8192), edge = extreme(), any = number();
        AT(result, i) = (int16_t[]){base, edge, close, any}[kind];
    }
    return result;
}

static void shuffled_bytes(uint8_t *bytes)
{
    for (unsigned i = 0; i < 256; i++) {
        unsigned other = pick(i + 1);
        bytes[i] = other == i ? i : bytes[other];
        bytes[other] = i;
    }
}

static void show(const char *name, const void *result, size_t size)
{
    char digits[2 * 256 + 1] = {0};
    for (size_t i = 0; i < 2 * size; i++)
        digits[i] = "0123456789abcdef"[((const uint8_t *)result)[i / 2] >> (i % 2 ? 0 : 4) & 15];
    printf("%s %s\n", name, digits);
}

#define SHOW(operation, ...)                                                                       \
    do {                                                                                           \
        __auto_type result = operation(__VA_ARGS__);                                               \
        show(#operation, &result, sizeof result);                                                  \
    } while (0)

OPERATION void try_lanes(int lane)
{
    lanes a = some_lanes(), b = some_lanes();
    int value = pick(2) ? number() : AT(a, lane);
    SHOW(all, value);
    SHOW(add, a, b);
    SHOW(sixteenth, a);
    SHOW(weights_of, a);
    SHOW(total_of, weights_of(a));
    SHOW(first_half, a);
    SHOW(running_totals, a);
    SHOW(shares, a, (uint16_t)value);
    SHOW(spread, a);
    SHOW(shortfall, a, lane);
    SHOW(rule_out, a, (uint16_t)value);
    SHOW(to_front, a, lane, value);
    SHOW(first_over, a, value);
    SHOW(lane_of, a, value);
    for (int i = 0; i < LANES; i++) /* the one product that scale() does not take */
        if (AT(a, i) == INT16_MIN && AT(b, i) == INT16_MIN)
            AT(b, i) += 1;
    SHOW(scale, a, b);

    int16_t table[64];
    for (int i = 0; i < 64; i++)
        table[i] = number();
    for (int i = 0; i < LANES; i++)
        AT(b, i) = pick(64);
    SHOW(look_up, table, &b);
    put_back(table, &b, a);
    show("put_back", table, sizeof table);
}

OPERATION void try_bytes(unsigned position)
{
    uint8_t data[1 + COMPARED], out[CHUNK];
    unsigned letters = (unsigned[]){1, 2, 256}[pick(3)], stride = pick(2) ? 1 : 128;
    for (size_t i = 0; i < sizeof data; i++)
        data[i] = position + stride * pick(letters);
    SHOW(same_as_before, data + 1);

    struct list list = {.length = 256};
    shuffled_bytes(list.bytes);
    translate_chunk(data + 1, list.bytes, out);
    show("translate_chunk", out, sizeof out);
    renumber((int8_t *)list.bytes, position);
    show("renumber", list.bytes, sizeof list.bytes);

    list_front front = take_front(&list);
    repeat_front(out, front);
    show("take_front", out, sizeof out);
    front = move_to_front(&list, front, pick(40)); /* so that the list's own front is stale */
    front = move_to_front(&list, front, position);
    repeat_front(out, front);
    show("repeat_front", out, sizeof out);
    return_front(&list, front);
    show("move_to_front", list.bytes, sizeof list.bytes);
    show("return_front", list.bytes, CHUNK);
}

static void ENTRY_POINT(try_all)(void)
{
    for (unsigned round = 0; round < ROUNDS; round++)
        try_lanes(round % LANES), try_bytes(round % 256);
}

int main(void)
{
    puts(vector_path());
#ifdef WITH_AVX2
    if (has_avx2())
        try_all_avx2();
#else
    try_all();
#endif
}
