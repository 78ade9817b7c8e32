/* The operations of plain.h, with AVX2. One vector holds all the lanes. */
#include <immintrin.h>

typedef __m256i lanes;
typedef int16_t __attribute__((may_alias)) lane_in_memory;
#define AT(vector, lane) ((lane_in_memory *)&(vector))[lane]
#define RAMP _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)

OPERATION lanes all(int value) { return _mm256_set1_epi16(value); }
OPERATION lanes add(lanes a, lanes b) { return _mm256_adds_epi16(a, b); }
OPERATION lanes scale(lanes a, lanes b) { return _mm256_mulhrs_epi16(a, b); }
OPERATION lanes sixteenth(lanes a) { return _mm256_srai_epi16(a, 4); }

OPERATION lanes weights_of(lanes scores)
{
    lanes depth = scores ^ all(INT16_MAX); /* flipped, as x86 can find only a minimum */
    __m128i least = _mm_minpos_epu16(
        _mm_min_epu16(_mm256_castsi256_si128(depth), _mm256_extracti128_si256(depth, 1)));
    lanes gap = _mm256_sub_epi16(depth, _mm256_broadcastw_epi16(least));
    gap = _mm256_min_epu16(gap, all(INT16_MAX));

    /* Only 32-bit numbers can shift by counts of their own, so odd and even lanes go apart. */
    const __m256i even = _mm256_set1_epi32(0xFFFF);
    lanes line = (gap & all(2047)) ^ all(4095);
    return _mm256_blend_epi16(_mm256_srlv_epi32(line & even, _mm256_srli_epi32(gap & even, 11)),
                              _mm256_srlv_epi32(line, _mm256_srli_epi32(gap, 16 + 11)), 0xAA);
}

/* Four sums fill a word, and multiplying gathers them in its top. */
OPERATION size_t total_of(lanes weights)
{
    __m128i sums =
        _mm_add_epi16(_mm256_castsi256_si128(weights), _mm256_extracti128_si256(weights, 1));
    uint64_t four = _mm_cvtsi128_si64(_mm_add_epi16(sums, _mm_unpackhi_epi64(sums, sums)));
    return four * 0x0001000100010001 >> 48;
}

OPERATION lanes running_totals(lanes a)
{
    const __m256i fourth = _mm256_setr_epi64x(-1, 0x0706070607060706, -1, 0x0706070607060706);
    a = _mm256_add_epi16(a, _mm256_slli_epi64(a, 16));
    a = _mm256_add_epi16(a, _mm256_slli_epi64(a, 32));
    a = _mm256_add_epi16(a, _mm256_shuffle_epi8(a, fourth));
    lanes halves = _mm256_shuffle_epi8(a, all(0x0F0E));
    return _mm256_add_epi16(a, _mm256_permute2x128_si256(halves, halves, 0x08));
}

OPERATION lanes shares(lanes a, unsigned unit)
{
    return _mm256_slli_epi16(_mm256_mulhi_epu16(a, all(unit)), 4)
           | _mm256_srli_epi16(_mm256_mullo_epi16(a, all(unit)), 12);
}

OPERATION lanes spread(lanes a) { return _mm256_add_epi16(a, _mm256_add_epi16(RAMP, all(1))); }

OPERATION lanes shortfall(lanes a, int lane)
{
    return _mm256_sub_epi16(_mm256_srli_epi16(_mm256_cmpeq_epi16(RAMP, all(lane)), 1), a);
}

OPERATION lanes rule_out(lanes a, unsigned bits)
{
    const lanes bit = _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096,
                                        8192, 16384, INT16_MIN);
    return _mm256_blendv_epi8(a, all(INT16_MIN), _mm256_cmpeq_epi16(all(bits) & bit, bit));
}

OPERATION lanes to_front(lanes a, int lane, int value)
{
    lanes moved = _mm256_alignr_epi8(a, _mm256_permute2x128_si256(all(value), a, 0x21), 14);
    return _mm256_blendv_epi8(moved, a, _mm256_cmpgt_epi16(RAMP, all(lane)));
}

/* Returns the first lane in which a comparison held, or LANES. */
OPERATION unsigned first_true(lanes truths) { return _tzcnt_u32(_mm256_movemask_epi8(truths)) / 2; }

OPERATION unsigned first_over(lanes a, int value)
{
    return first_true(_mm256_cmpgt_epi16(a, all(value)));
}

OPERATION unsigned lane_of(lanes a, int value)
{
    return first_true(_mm256_cmpeq_epi16(a, all(value))) % LANES;
}

OPERATION lanes first_half(lanes a) { return _mm256_zextsi128_si256(_mm256_castsi256_si128(a)); }

/* Volatile, since loads are cheaper than the compiler's way to take a vector apart. */
typedef const volatile uint16_t __attribute__((may_alias)) loaded_lane;
#define LOADED(vector, lane) ((loaded_lane *)(vector))[lane]

/* Given all eight at once, GCC may park them on the stack in a way that stalls the processor. */
OPERATION lanes look_up(const int16_t *table, const lanes *places)
{
    __m128i found = _mm_setzero_si128();
#define INSERT(lane) found = _mm_insert_epi16(found, table[LOADED(places, lane)], lane)
    INSERT(0), INSERT(1), INSERT(2), INSERT(3), INSERT(4), INSERT(5), INSERT(6), INSERT(7);
    return _mm256_zextsi128_si256(found);
}

OPERATION void put_back(int16_t *table, const lanes *places, lanes values)
{
    UNROLLED
    for (int i = 0; i < FOLLOWED; i++)
        table[LOADED(places, i)] = LOADED(&values, i);
}

OPERATION __m256i load(const void *from) { return _mm256_loadu_si256(from); }
OPERATION void store(void *to, __m256i bytes) { _mm256_storeu_si256(to, bytes); }

OPERATION uint64_t same_as_before(const uint8_t *data)
{
    uint32_t low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(data), load(data - 1)));
    uint32_t high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(data + 32), load(data + 31)));
    return (uint64_t)high << 32 | low;
}

OPERATION void renumber(int8_t *places, int8_t old)
{
    __m256i olds = _mm256_set1_epi8(old), least = _mm256_set1_epi8(INT8_MIN);
    UNROLLED
    for (int i = 0; i < 256; i += 32) {
        __m256i some = load(places + i);
        __m256i raised = _mm256_sub_epi8(some, _mm256_cmpgt_epi8(olds, some));
        store(places + i, _mm256_blendv_epi8(raised, least, _mm256_cmpeq_epi8(some, olds)));
    }
}

typedef __m256i list_front;

OPERATION list_front take_front(const struct list *list) { return load(list->bytes); }
OPERATION void return_front(struct list *list, list_front front) { store(list->bytes, front); }

/* Returns the list's 32 bytes from `start`, with those up to `limit` moved on by one. */
OPERATION __m256i shifted(__m256i before, __m256i old, int start, __m256i limit)
{
    const __m256i ramp = _mm256_setr_epi64x(0x0706050403020100, 0x0F0E0D0C0B0A0908,
                                            0x1716151413121110, 0x1F1E1D1C1B1A1918);
    __m256i places = _mm256_add_epi8(ramp, _mm256_set1_epi8(start));
    __m256i moved = _mm256_alignr_epi8(old, _mm256_permute2x128_si256(before, old, 0x21), 15);
    return _mm256_blendv_epi8(old, moved,
                              _mm256_cmpeq_epi8(_mm256_min_epu8(places, limit), places));
}

OPERATION list_front move_to_front(struct list *list, list_front front, unsigned position)
{
    __m256i limit = _mm256_set1_epi8(position), byte;
    if (RARELY(position >= 32)) { /* random data goes anywhere, so take all without a branch */
        byte = _mm256_set1_epi8(list->bytes[position]);
        UNROLLED
        for (int i = 256 - 32; i > 0; i -= 32) {
            __m256i before = i > 32 ? load(list->bytes + i - 32) : front;
            store(list->bytes + i, shifted(before, load(list->bytes + i), i, limit));
        }
    } else { /* the word that holds the byte, and then the byte, in every place */
        __m256i word = _mm256_permutevar8x32_epi32(front, _mm256_srli_epi32(limit, 2));
        byte = _mm256_shuffle_epi8(word, limit);
    }
    /* The byte joins last, so that the shift need not wait for it. */
    return _mm256_blendv_epi8(shifted(front, front, 0, limit), byte, (__m256i){0xFF});
}

OPERATION void repeat_front(uint8_t *out, list_front front)
{
    store(out, _mm256_broadcastb_epi8(_mm256_castsi256_si128(front)));
}

/* A shuffle looks up sixteen entries, and gives 0 where the index has its top bit set. */
OPERATION void translate_chunk(const uint8_t *data, const uint8_t *table, uint8_t *out)
{
    __m256i bytes = load(data), found = {0};
    UNROLLED
    for (int first = 0; first < 256; first += 16) {
        __m128i entries = _mm_loadu_si128((const __m128i *)(table + first));
        __m256i index = _mm256_adds_epu8(bytes, _mm256_set1_epi8(0x80 - 16));
        found |= _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), index);
        bytes = _mm256_sub_epi8(bytes, _mm256_set1_epi8(16));
    }
    store(out, found);
}
