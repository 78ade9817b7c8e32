/* Sixteen 16-bit numbers and a few operations on them: as one AVX2 vector where WITH_AVX2 is
 * defined, and otherwise in portable C that gives the same results. */
#include "kernel.h"

enum { LANES = 16 };

#ifdef WITH_AVX2
#define OPERATION AVX2 INLINE
typedef int16_t lanes __attribute__((vector_size(32)));
#define V(value) ((__m256i)(value))
#define AT(vector, lane) (vector)[lane]
#define EITHER(vector_way, lane_way) return (lanes)(vector_way)
#else
#define OPERATION INLINE
typedef struct {
    int16_t at[LANES];
} lanes;
#define AT(vector, lane) (vector).at[lane]
#define EITHER(vector_way, lane_way)                                                               \
    lanes result;                                                                                  \
    for (int i = 0; i < LANES; i++)                                                                \
        AT(result, i) = (lane_way);                                                                \
    return result
#endif

#define RAMP _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)

OPERATION lanes all(int value) { EITHER(_mm256_set1_epi16(value), value); }

/* Held within 16 bits. */
OPERATION lanes add(lanes a, lanes b)
{
    EITHER(_mm256_adds_epi16(V(a), V(b)), MAX(MIN(AT(a, i) + AT(b, i), INT16_MAX), INT16_MIN));
}

/* Rounded, where 32768 stands for 1. */
OPERATION lanes scale(lanes a, lanes b)
{
    EITHER(_mm256_mulhrs_epi16(V(a), V(b)), (AT(a, i) * AT(b, i) + 16384) >> 15);
}

OPERATION lanes sixteenth(lanes a) { EITHER(_mm256_srai_epi16(V(a), 4), AT(a, i) >> 4); }

/* How far each is below the greatest, up to 32767. */
OPERATION lanes gaps(lanes a)
{
#ifdef WITH_AVX2
    __m256i depth = _mm256_xor_si256(V(a), V(all(INT16_MAX))); /* unsigned, and the top is least */
    __m128i least = _mm_minpos_epu16(
        _mm_min_epu16(_mm256_castsi256_si128(depth), _mm256_extracti128_si256(depth, 1)));
#else
    int top = INT16_MIN;
    for (int i = 0; i < LANES; i++)
        top = MAX(top, AT(a, i));
#endif
    EITHER(_mm256_min_epu16(_mm256_sub_epi16(depth, _mm256_broadcastw_epi16(least)),
                            V(all(INT16_MAX))),
           MIN(top - AT(a, i), INT16_MAX));
}

/* From 4095, halving with every 2048 of a gap. */
OPERATION lanes weights_of(lanes gap)
{
#ifdef WITH_AVX2 /* It has no shift by lane, so it looks up the two bytes of a power of two. */
    const __m256i powers = _mm256_setr_epi64x(0x0102040810204080, 0, 0x0102040810204080, 0);
    __m256i shift = _mm256_srli_epi16(V(gap), 11);
    shift = _mm256_sub_epi8(_mm256_or_si256(shift, _mm256_slli_epi16(shift, 8)), V(all(8)));
#endif
    EITHER(_mm256_mulhi_epu16(V((4095 - (gap & 2047)) * 2), _mm256_shuffle_epi8(powers, shift)),
           (4095 - AT(gap, i) % 2048) >> (AT(gap, i) / 2048));
}

/* The sum up to each lane. These are unsigned. */
OPERATION lanes running_totals(lanes a)
{
#ifdef WITH_AVX2
    __m256i sums = _mm256_add_epi16(V(a), _mm256_slli_epi64(V(a), 16));
    sums = _mm256_add_epi16(sums, _mm256_slli_epi64(sums, 32));
    sums = _mm256_add_epi16(sums,
                            _mm256_shuffle_epi8(sums, _mm256_setr_epi64x(-1, 0x0706070607060706, -1,
                                                                         0x0706070607060706)));
    __m256i halves = _mm256_shuffle_epi8(sums, V(all(0x0F0E)));
#else
    unsigned total = 0;
#endif
    EITHER(_mm256_add_epi16(sums, _mm256_permute2x128_si256(halves, halves, 0x08)),
           total += AT(a, i));
}

/* Unsigned numbers times `unit`, over 4096. */
OPERATION lanes shares(lanes a, unsigned unit)
{
    EITHER(_mm256_or_si256(_mm256_slli_epi16(_mm256_mulhi_epu16(V(a), V(all(unit))), 4),
                           _mm256_srli_epi16(_mm256_mullo_epi16(V(a), V(all(unit))), 12)),
           (uint16_t)AT(a, i) * unit >> 12);
}

/* Each plus its lane's number, counted from 1. */
OPERATION lanes spread(lanes a) { EITHER(a + (lanes)RAMP + 1, AT(a, i) + i + 1); }

/* 32767 in one lane and 0 in the others, less `a`. */
OPERATION lanes shortfall(lanes a, int lane)
{
    EITHER((((lanes)RAMP == all(lane)) & INT16_MAX) - a, (i == lane) * INT16_MAX - AT(a, i));
}

/* With the least number in the lanes whose bits are set. */
OPERATION lanes rule_out(lanes a, unsigned bits)
{
#ifdef WITH_AVX2
    const lanes bit = {1,   2,   4,    8,    16,   32,   64,    128,
                       256, 512, 1024, 2048, 4096, 8192, 16384, INT16_MIN};
#endif
    EITHER(_mm256_blendv_epi8(V(a), V(all(INT16_MIN)), V((all(bits) & bit) == bit)),
           bits >> i & 1 ? INT16_MIN : AT(a, i));
}

/* With `value` in front, and one lane taken out to make room. */
OPERATION lanes to_front(lanes a, int lane, int value)
{
#ifdef WITH_AVX2
    __m256i moved =
        _mm256_alignr_epi8(V(a), _mm256_permute2x128_si256(V(all(value)), V(a), 0x21), 14);
#endif
    EITHER(_mm256_blendv_epi8(moved, V(a), V((lanes)RAMP > all(lane))), i > lane ? AT(a, i)
                                                                        : i      ? AT(a, i - 1)
                                                                                 : value);
}

/* Returns the first lane that is greater than `value`, or LANES. */
OPERATION unsigned first_over(lanes a, int value)
{
#ifdef WITH_AVX2
    return __builtin_ctzll((uint32_t)_mm256_movemask_epi8(V(a > all(value))) | 1ull << 32) / 2;
#else
    unsigned lane = 0;
    while (lane < LANES && AT(a, lane) <= value)
        lane++;
    return lane;
#endif
}

/* Returns the lane that holds `value`, or 0. */
OPERATION unsigned lane_of(lanes a, int value)
{
#ifdef WITH_AVX2
    return __builtin_ctzll((uint32_t)_mm256_movemask_epi8(V(a == all(value))) | 1ull << 32) / 2
           % LANES;
#else
    unsigned lane = LANES - 1;
    while (lane && AT(a, lane) != value)
        lane--;
    return lane;
#endif
}

#define ENTRY_AT(lane) table[((const volatile uint16_t *)places)[lane]]

/* The entries of a table at the first eight places, and then zeros. */
OPERATION lanes look_up(const int16_t *table, const lanes *places)
{
    EITHER(_mm256_setr_epi16(ENTRY_AT(0), ENTRY_AT(1), ENTRY_AT(2), ENTRY_AT(3), ENTRY_AT(4),
                             ENTRY_AT(5), ENTRY_AT(6), ENTRY_AT(7), 0, 0, 0, 0, 0, 0, 0, 0),
           i < LANES / 2 ? ENTRY_AT(i) : 0);
}

OPERATION void put_back(int16_t *table, const lanes *places, lanes values)
{
    volatile lanes stored = values; /* loads are cheaper than the compiler's way to take it apart */
#pragma GCC unroll 16
    for (int i = 0; i < LANES / 2; i++)
        ENTRY_AT(i) = AT(stored, i);
}
