/* A libFuzzer target for the kernel's decoders. Checksums are the business of Python, so none
 * stands between the input and these parsers.
 *
 * The first byte picks a decoder. Every buffer is exactly as large as binding/ makes it, and
 * whatever a decoder accepts must encode back to the same thing.
 */
#include <assert.h>

#include "../../lib/_native/kernel.h"

static const struct team ALONE = {.size = 1};

struct input {
    const uint8_t *data;
    size_t size;
};

static unsigned take(struct input *in)
{
    if (!in->size)
        return 0;
    in->size--;
    return *in->data++;
}

static unsigned take_word(struct input *in)
{
    unsigned low = take(in);
    return low | take(in) << 8;
}

static void fuzz_unbwt(struct input in)
{
    unsigned row = take_word(&in);
    if (!in.size)
        return;
    row %= in.size;
    uint8_t *text = malloc(in.size), *last = malloc(in.size);
    if (unbwt(&ALONE, memcpy(last, in.data, in.size), in.size, row, text) == OK) {
        uint32_t again;
        struct text block = {text, in.size, in.data[row]};
        assert(bwt(&ALONE, block, last, &again) == OK && again == row
               && !memcmp(last, in.data, in.size));
    }
    free(text), free(last);
}

/* Fills the text with copies of the input, with a change in each. */
static void near_copies(struct input in, uint8_t *text, size_t size)
{
    size_t change = take(&in);
    for (size_t i = 0; in.size && i < size; i++)
        text[i] = in.data[i % in.size] + (i % in.size == change ? i / in.size : 0);
}

/* Fills the text with seeded noise of a few letters or of many. */
static void noise(struct input *in, uint8_t *text, size_t size)
{
    uint32_t state = take(in), letters = 1 + take(in);
    for (size_t i = 0; i < size; i++) {
        state = state * 1664525 + 1013904223;
        text[i] = (state >> 16) % letters;
    }
}

/* Reads the input as edits to the text. Each puts a few bytes somewhere, and then copies on from
 * some distance back. A short distance makes a tandem repeat, and a long one copies other edits. */
static void add_repeats(struct input in, uint8_t *text, size_t size)
{
    while (in.size) {
        size_t at = take_word(&in) % size, kind = take(&in);
        size_t distance = 1 + take_word(&in) % (4u << kind % 4 * 4);
        size_t length = take_word(&in) % (64u << kind / 4 % 4 * 3);
        for (size_t fresh = kind / 16; fresh && at < size; fresh--)
            text[at++] = take(&in);
        for (size_t i = MAX(at, distance); i < MIN(at + length, size); i++)
            text[i] = text[i - distance];
    }
}

/* The text is long enough to reach the sort for large blocks. A round trip is proof enough, as no
 * other column restores to this text. */
static void fuzz_sorts(struct input in)
{
    size_t size = 16384 + take_word(&in) % 4096;
    uint8_t *text = calloc(size, 1), *last = malloc(size), *back = malloc(size);
    if (take(&in) % 4 == 0) {
        near_copies(in, text, size);
    } else {
        noise(&in, text, size);
        add_repeats(in, text, size);
    }
    uint8_t marker = text[size - 1];
    text = realloc(text, size - 1); /* so that a read of the marker's place is caught */
    uint32_t row;
    assert(bwt(&ALONE, (struct text){text, size, marker}, last, &row) == OK && last[row] == marker);
    assert(unbwt(&ALONE, last, size, row, back) == OK && !memcmp(back, text, size - 1));
    free(text), free(last), free(back);
}

static struct list list_of(unsigned length)
{
    struct list list = {.length = length};
    for (unsigned i = 0; i < length; i++)
        list.bytes[i] = i;
    return list;
}

static void fuzz_tokens(struct input in)
{
    unsigned known = take_word(&in) % 257;
    struct list decoded = list_of(known), scanned = decoded, encoded = decoded;
    uint8_t *plain = malloc(unmtf_bound(in.data, in.size) + SLACK);
    size_t used, run = 0, size = unmtf_runs(in.data, in.size, &decoded, plain, &used);
    assert(scan(in.data, in.size, &scanned) == used && scanned.length == decoded.length);

    uint8_t *tokens = malloc(mtf_bound(size) + SLACK);
    mtf_runs(plain, size, &encoded, &run, tokens);
    assert(encoded.length == decoded.length
           && !memcmp(encoded.bytes, decoded.bytes, decoded.length));

    struct list ahead = list_of(known);
    list_after(plain, size, &ahead);
    assert(ahead.length == decoded.length && !memcmp(ahead.bytes, decoded.bytes, decoded.length));

    uint16_t *symbols = malloc(4 * in.size + SLACK);
    to_symbols(in.data, in.size, known, symbols);
    free(plain), free(tokens), free(symbols);
}

static void fuzz_symbols(struct input in)
{
    unsigned known = take_word(&in) % 257, literal_count = take(&in) % (257 - known),
             size = take_word(&in);
    size_t count = in.size / 2;
    uint8_t *literals = calloc(literal_count + 1, 1), *out = malloc(size + SLACK);
    uint16_t *symbols = malloc(count * sizeof *symbols + 1);
    for (size_t i = 0; i < count; i++)
        symbols[i] = take_word(&in) % MAX_ALPHABET;
    from_symbols(symbols, count, known, literals, literal_count, out, size);
    free(literals), free(out), free(symbols);
}

static void fuzz_huffman(struct input in)
{
    struct model model;
    model.alphabet = take_word(&in) % MAX_ALPHABET + 1;
    model.class_count = take(&in) % MAX_CLASSES + 1;
    model.sets = take(&in) % MAX_SETS + 1;
    size_t count = take_word(&in) % 8192, cells = model.sets * model.class_count * model.alphabet;
    uint8_t *classes = malloc(model.alphabet), *tables = malloc(cells),
            *again = malloc(2 * count + SLACK);
    uint16_t *selectors = malloc(2 * group_count(count) + 1), *symbols = malloc(2 * count + SLACK);
    for (size_t i = 0; i < model.alphabet; i++)
        classes[i] = take(&in) % model.class_count;
    for (size_t i = 0; i < cells; i++)
        tables[i] = take(&in);
    for (size_t i = 0; i < group_count(count); i++)
        selectors[i] = take(&in) % model.sets;
    model.classes = classes, model.tables = tables;

    size_t used, size;
    if (decode_symbols(&model, in.data, in.size, selectors, symbols, count, &used) == OK && count) {
        assert(encode_symbols(&model, symbols, count, selectors, again, &size) == OK);
        assert(size == used && !memcmp(again, in.data, size - 1));
    }
    free(classes), free(tables), free(again), free(selectors), free(symbols);
}

static void fuzz_adaptive(struct input in)
{
    size_t size = take_word(&in), most_pairs = take_word(&in) % 2048;
    uint8_t *coded = memcpy(malloc(in.size + 1), in.data, in.size), *plain = malloc(size + SLACK);
    decode_column((struct span){coded, in.size}, plain, size, most_pairs);

    /* Any bytes must also come back, unless their code passes its limit. */
    struct span text = {in.data, MIN(in.size, 256)};
    uint8_t *again = malloc(size + 2 * CODER_MARGIN), *back = malloc(text.size + SLACK);
    if (encode_column(text, again, &size) == OK)
        assert(decode_column((struct span){again, size}, back, text.size, text.size) == OK
               && !memcmp(back, text.data, text.size));
    free(coded), free(plain), free(again), free(back);
}

static void fuzz_deltas(struct input in)
{
    size_t width = take_word(&in) % (MAX_ALPHABET + 1);
    uint8_t *table = malloc(width + 1), *deltas = malloc(width + 1);
    if (from_deltas(in.data, in.size, table, width) == OK && !memchr(in.data, 2, in.size))
        assert(to_deltas(table, width, deltas) == in.size + 1 && !memcmp(deltas, in.data, in.size));
    free(table), free(deltas);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const decoders[])(struct input) = {fuzz_unbwt,   fuzz_tokens,   fuzz_symbols,
                                                     fuzz_huffman, fuzz_adaptive, fuzz_deltas};
    struct input in = {data, size};
    /* The sorts are a hundred times slower, and would starve the decoders in a shared run. */
    void (*loop)(struct input) = getenv("FUZZ_SORTS") ? fuzz_sorts : decoders[take(&in) % 6];
    loop(in);
    return 0;
}
