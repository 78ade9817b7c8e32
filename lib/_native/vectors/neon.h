/* The operations of plain.h, with NEON. The lanes take two vectors. */
#include <arm_neon.h>

typedef struct {
    int16x8_t low, high;
} lanes;
typedef int16_t __attribute__((may_alias)) lane_in_memory;
#define AT(vector, lane) ((lane_in_memory *)&(vector))[lane]
#define SIGNED vreinterpretq_s16_u16
#define UNSIGNED vreinterpretq_u16_s16

static const lanes RAMP = {{0, 1, 2, 3, 4, 5, 6, 7}, {8, 9, 10, 11, 12, 13, 14, 15}};

OPERATION lanes all(int value) { return (lanes){vdupq_n_s16(value), vdupq_n_s16(value)}; }

OPERATION lanes add(lanes a, lanes b)
{
    return (lanes){vqaddq_s16(a.low, b.low), vqaddq_s16(a.high, b.high)};
}

OPERATION lanes scale(lanes a, lanes b)
{
    return (lanes){vqrdmulhq_s16(a.low, b.low), vqrdmulhq_s16(a.high, b.high)};
}

OPERATION lanes sixteenth(lanes a) { return (lanes){a.low >> 4, a.high >> 4}; }

/* A shift by a negative count goes to the right. */
OPERATION int16x8_t half_weights(int16x8_t gap)
{
    return vshlq_s16((gap & 2047) ^ 4095, -(gap >> 11));
}

OPERATION lanes weights_of(lanes scores)
{
    int16x8_t top = vdupq_n_s16(vmaxvq_s16(vmaxq_s16(scores.low, scores.high)));
    return (lanes){half_weights(vqsubq_s16(top, scores.low)),
                   half_weights(vqsubq_s16(top, scores.high))};
}

OPERATION size_t total_of(lanes weights)
{
    return vaddvq_u16(UNSIGNED(weights.low + weights.high));
}

OPERATION uint16x8_t half_totals(uint16x8_t a)
{
    const uint16x8_t zeros = {0};
    a += vextq_u16(zeros, a, 7);
    a += vextq_u16(zeros, a, 6);
    return a + vextq_u16(zeros, a, 4);
}

OPERATION lanes running_totals(lanes a)
{
    uint16x8_t low = half_totals(UNSIGNED(a.low)), high = half_totals(UNSIGNED(a.high));
    return (lanes){SIGNED(low), SIGNED(high + vdupq_laneq_u16(low, 7))};
}

OPERATION int16x8_t half_shares(uint16x8_t a, uint16x8_t unit)
{
    uint16x4_t first = vshrn_n_u32(vmull_u16(vget_low_u16(a), vget_low_u16(unit)), 12);
    return SIGNED(vshrn_high_n_u32(first, vmull_high_u16(a, unit), 12));
}

OPERATION lanes shares(lanes a, unsigned unit)
{
    uint16x8_t units = vdupq_n_u16(unit);
    return (lanes){half_shares(UNSIGNED(a.low), units), half_shares(UNSIGNED(a.high), units)};
}

OPERATION lanes spread(lanes a)
{
    return (lanes){SIGNED(UNSIGNED(a.low) + UNSIGNED(RAMP.low + 1)),
                   SIGNED(UNSIGNED(a.high) + UNSIGNED(RAMP.high + 1))};
}

OPERATION lanes shortfall(lanes a, int lane)
{
    int16x8_t chosen = vdupq_n_s16(lane);
    return (lanes){SIGNED((vceqq_s16(RAMP.low, chosen) >> 1) - UNSIGNED(a.low)),
                   SIGNED((vceqq_s16(RAMP.high, chosen) >> 1) - UNSIGNED(a.high))};
}

OPERATION int16x8_t half_ruled_out(int16x8_t a, uint8_t bits)
{
    const uint16x8_t bit = {1, 2, 4, 8, 16, 32, 64, 128};
    return vbslq_s16(vtstq_u16(vdupq_n_u16(bits), bit), vdupq_n_s16(INT16_MIN), a);
}

OPERATION lanes rule_out(lanes a, unsigned bits)
{
    return (lanes){half_ruled_out(a.low, bits), half_ruled_out(a.high, bits >> 8)};
}

OPERATION lanes to_front(lanes a, int lane, int value)
{
    int16x8_t taken = vdupq_n_s16(lane);
    int16x8_t low = vextq_s16(vdupq_n_s16(value), a.low, 7), high = vextq_s16(a.low, a.high, 7);
    return (lanes){vbslq_s16(vcgtq_s16(RAMP.low, taken), a.low, low),
                   vbslq_s16(vcgtq_s16(RAMP.high, taken), a.high, high)};
}

/* Returns the first lane in which a comparison held, or LANES. Narrowing leaves four bits of each.
 */
OPERATION unsigned first_true(uint16x8_t low, uint16x8_t high)
{
    uint8x16_t bytes = vuzp1q_u8(vreinterpretq_u8_u16(low), vreinterpretq_u8_u16(high));
    uint8x8_t nibbles = vshrn_n_u16(vreinterpretq_u16_u8(bytes), 4);
    uint64_t word = vget_lane_u64(vreinterpret_u64_u8(nibbles), 0);
    return (word ? __builtin_ctzll(word) : 64) / 4u;
}

OPERATION unsigned first_over(lanes a, int value)
{
    return first_true(vcgtq_s16(a.low, all(value).low), vcgtq_s16(a.high, all(value).high));
}

OPERATION unsigned lane_of(lanes a, int value)
{
    return first_true(vceqq_s16(a.low, all(value).low), vceqq_s16(a.high, all(value).high)) % LANES;
}

OPERATION lanes first_half(lanes a) { return (lanes){a.low, vdupq_n_s16(0)}; }

OPERATION lanes look_up(const int16_t *table, const lanes *places)
{
    lanes result = all(0);
    UNROLLED
    for (int i = 0; i < FOLLOWED; i++)
        result.low[i] = table[AT(*places, i)];
    return result;
}

OPERATION void put_back(int16_t *table, const lanes *places, lanes values)
{
    UNROLLED
    for (int i = 0; i < FOLLOWED; i++)
        table[AT(*places, i)] = values.low[i];
}

/* Each comparison keeps its own bit of a byte, and three rounds of sums in pairs gather them. */
OPERATION uint64_t same_as_before(const uint8_t *data)
{
    const uint8x16_t bit = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint8x16_t same[4];
    UNROLLED
    for (int i = 0; i < 4; i++, data += 16)
        same[i] = vceqq_u8(vld1q_u8(data), vld1q_u8(data - 1)) & bit;
    uint8x16_t sums = vpaddq_u8(vpaddq_u8(same[0], same[1]), vpaddq_u8(same[2], same[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}

OPERATION void renumber(int8_t *places, int8_t old)
{
    int8x16_t olds = vdupq_n_s8(old), least = vdupq_n_s8(INT8_MIN);
    UNROLLED
    for (int i = 0; i < 256; i += 16) {
        int8x16_t some = vld1q_s8(places + i);
        int8x16_t raised = some - vreinterpretq_s8_u8(vcltq_s8(some, olds));
        vst1q_s8(places + i, vbslq_s8(vceqq_s8(some, olds), least, raised));
    }
}

typedef struct {
    uint8x16_t low, high;
} list_front;

OPERATION list_front take_front(const struct list *list)
{
    return (list_front){vld1q_u8(list->bytes), vld1q_u8(list->bytes + 16)};
}

OPERATION void return_front(struct list *list, list_front front)
{
    vst1q_u8(list->bytes, front.low), vst1q_u8(list->bytes + 16, front.high);
}

/* Returns the list's 16 bytes from `start`, with those up to `limit` moved on by one. */
OPERATION uint8x16_t shifted(uint8x16_t before, uint8x16_t old, uint8_t start, uint8x16_t limit)
{
    const uint8x16_t ramp = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return vbslq_u8(vcleq_u8(ramp + start, limit), vextq_u8(before, old, 15), old);
}

OPERATION list_front move_to_front(struct list *list, list_front front, unsigned position)
{
    uint8x16_t limit = vdupq_n_u8(position), byte;
    if (RARELY(position >= 32)) { /* random data goes anywhere, so take all without a branch */
        byte = vdupq_n_u8(list->bytes[position]);
        uint8x16_t before = front.high;
        UNROLLED
        for (int i = 32; i < 256; i += 16) {
            uint8x16_t old = vld1q_u8(list->bytes + i);
            vst1q_u8(list->bytes + i, shifted(before, old, i, limit));
            before = old;
        }
    } else { /* a look-up gives 0 for an index that is out of range */
        byte = vqtbl1q_u8(front.low, limit) | vqtbl1q_u8(front.high, limit - 16);
    }
    return (list_front){shifted(byte, front.low, 0, limit),
                        shifted(front.low, front.high, 16, limit)};
}

OPERATION void repeat_front(uint8_t *out, list_front front)
{
    uint8x16_t copies = vdupq_laneq_u8(front.low, 0);
    vst1q_u8(out, copies), vst1q_u8(out + 16, copies);
}

/* A look-up takes 64 entries, and leaves alone the bytes whose index is out of range. */
OPERATION void translate_chunk(const uint8_t *data, const uint8_t *table, uint8_t *out)
{
    uint8x16_t low = vld1q_u8(data), high = vld1q_u8(data + 16), found[2] = {low, high};
    UNROLLED
    for (int first = 0; first < 256; first += 64) {
        uint8x16x4_t entries = vld1q_u8_x4(table + first);
        found[0] = vqtbx4q_u8(found[0], entries, low - (uint8_t)first);
        found[1] = vqtbx4q_u8(found[1], entries, high - (uint8_t)first);
    }
    vst1q_u8(out, found[0]), vst1q_u8(out + 16, found[1]);
}
