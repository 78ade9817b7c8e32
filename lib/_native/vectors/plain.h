/* The vector operations in plain C, for any processor. This is their specification. */

/* The adaptive coder works on sixteen 16-bit numbers at once. */

typedef struct {
    int16_t at[LANES];
} lanes;
#define AT(vector, lane) (vector).at[lane]

/* Returns `value` in every lane. */
OPERATION lanes all(int value)
{
    lanes result;
    for (int i = 0; i < LANES; i++)
        result.at[i] = value;
    return result;
}

/* Returns a + b, clamped to 16 bits. */
OPERATION lanes add(lanes a, lanes b)
{
    for (int i = 0; i < LANES; i++)
        a.at[i] = MAX(MIN(a.at[i] + b.at[i], INT16_MAX), INT16_MIN);
    return a;
}

/* Returns a * b, rounded, where 32768 stands for 1. No lane may be -32768 in both, as that product
 * does not fit. */
OPERATION lanes scale(lanes a, lanes b)
{
    for (int i = 0; i < LANES; i++)
        a.at[i] = (a.at[i] * b.at[i] + 16384) >> 15;
    return a;
}

/* Returns a / 16, rounded down. */
OPERATION lanes sixteenth(lanes a)
{
    for (int i = 0; i < LANES; i++)
        a.at[i] >>= 4;
    return a;
}

/* Returns 4095 for the greatest score, and half as much for every 2048 that a score is below it. */
OPERATION lanes weights_of(lanes scores)
{
    int top = INT16_MIN;
    for (int i = 0; i < LANES; i++)
        top = MAX(top, scores.at[i]);
    for (int i = 0; i < LANES; i++) {
        unsigned gap = MIN(top - scores.at[i], INT16_MAX);
        scores.at[i] = (4095 - gap % 2048) >> (gap / 2048);
    }
    return scores;
}

/* Returns the sum of weights from 0 to 4095. It is ready sooner than the last running total. */
OPERATION size_t total_of(lanes weights)
{
    uint16_t total = 0;
    for (int i = 0; i < LANES; i++)
        total += weights.at[i];
    return total;
}

/* Returns the sum up to each lane, unsigned. */
OPERATION lanes running_totals(lanes a)
{
    unsigned total = 0;
    for (int i = 0; i < LANES; i++) {
        total += a.at[i];
        a.at[i] = total;
    }
    return a;
}

/* Returns a * unit / 4096, where both are unsigned and of 16 bits. */
OPERATION lanes shares(lanes a, unsigned unit)
{
    for (int i = 0; i < LANES; i++)
        a.at[i] = (uint16_t)a.at[i] * unit >> 12;
    return a;
}

/* Adds 1, 2, 3 and so on to the lanes, so that each interval that they end is 1 wider. */
OPERATION lanes spread(lanes a)
{
    for (int i = 0; i < LANES; i++)
        a.at[i] += i + 1;
    return a;
}

/* Returns 32767 - a in one lane, and -a in the others. */
OPERATION lanes shortfall(lanes a, int lane)
{
    for (int i = 0; i < LANES; i++)
        a.at[i] = (i == lane) * INT16_MAX - a.at[i];
    return a;
}

/* Puts the least number in the lanes whose bits are set. */
OPERATION lanes rule_out(lanes a, unsigned bits)
{
    for (int i = 0; i < LANES; i++)
        a.at[i] = bits >> i & 1 ? INT16_MIN : a.at[i];
    return a;
}

/* Takes one lane out, moves those before it on by one, and puts `value` in front. */
OPERATION lanes to_front(lanes a, int lane, int value)
{
    lanes result;
    for (int i = 0; i < LANES; i++)
        result.at[i] = i > lane ? a.at[i] : i ? a.at[i - 1] : value;
    return result;
}

/* Returns the first lane that is greater than `value`, or LANES. */
OPERATION unsigned first_over(lanes a, int value)
{
    for (int i = 0; i < LANES; i++)
        if (a.at[i] > value)
            return i;
    return LANES;
}

/* Returns the first lane that holds `value`, or 0. */
OPERATION unsigned lane_of(lanes a, int value)
{
    for (int i = 0; i < LANES; i++)
        if (a.at[i] == value)
            return i;
    return 0;
}

/* Keeps the first FOLLOWED lanes, and makes the rest 0. */
OPERATION lanes first_half(lanes a)
{
    for (int i = FOLLOWED; i < LANES; i++)
        a.at[i] = 0;
    return a;
}

/* Returns the entries of a table at the first FOLLOWED places, and then zeros. */
OPERATION lanes look_up(const int16_t *table, const lanes *places)
{
    lanes result = {{0}};
    for (int i = 0; i < FOLLOWED; i++)
        result.at[i] = table[places->at[i]];
    return result;
}

/* Stores the first FOLLOWED values in a table, at their places. */
OPERATION void put_back(int16_t *table, const lanes *places, lanes values)
{
    for (int i = 0; i < FOLLOWED; i++)
        table[places->at[i]] = values.at[i];
}

/* Move-to-front works on bytes. */

/* Returns a bit for each of COMPARED bytes that equals the byte before it. */
OPERATION uint64_t same_as_before(const uint8_t *data)
{
    uint64_t same = 0;
    for (int i = 0; i < COMPARED; i++)
        same |= (uint64_t)(data[i] == data[i - 1]) << i;
    return same;
}

/* Of 256 places, `old` becomes the least, and those under it go up by one. */
OPERATION void renumber(int8_t *places, int8_t old)
{
    for (int i = 0; i < 256; i++)
        places[i] = places[i] == old ? INT8_MIN : places[i] + (places[i] < old);
}

/* Text mostly stays near the front of the list, so a path keeps as much of that in registers as it
 * can. From take_front() to return_front(), the list's own copy of it may be out of date. */
typedef uint8_t list_front;

OPERATION list_front take_front(const struct list *list) { return list->bytes[0]; }

OPERATION void return_front(struct list *list, list_front front) { list->bytes[0] = front; }

/* Moves the byte at `position` to the list's front, and returns the new front. */
OPERATION list_front move_to_front(struct list *list, list_front front, unsigned position)
{
    front = list->bytes[position];
    memmove(list->bytes + 1, list->bytes, position);
    return list->bytes[0] = front;
}

/* Writes CHUNK copies of the list's first byte. */
OPERATION void repeat_front(uint8_t *out, list_front front) { memset(out, front, CHUNK); }

/* Looks up CHUNK bytes in a table of 256. */
OPERATION void translate_chunk(const uint8_t *data, const uint8_t *table, uint8_t *out)
{
    const uint64_t EACH_BYTE = UINT64_MAX / 255;
    for (int i = 0; i < CHUNK; i += 8) {
        uint64_t word, result = 0; /* a store for each byte would take twice as long */
        memcpy(&word, data + i, sizeof word);
        if (word == (uint8_t)word * EACH_BYTE)
            result = table[(uint8_t)word] * EACH_BYTE;
        else
            for (int shift = 0; shift < 64; shift += 8)
                result |= (uint64_t)table[(uint8_t)(word >> shift)] << shift;
        memcpy(out + i, &result, sizeof result);
    }
}
