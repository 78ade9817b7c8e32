/* translate() of pieces.py, which puts right the bytes of a piece that was decoded apart. */
#include "vectors.h"

void ENTRY_POINT(translate)(struct span data, const uint8_t *table, uint8_t *out)
{
    RETURN_IF_AVX2(translate_avx2(data, table, out));
    size_t i = 0;
    for (; i + CHUNK <= data.size; i += CHUNK)
        translate_chunk(data.data + i, table, out + i);
    for (; i < data.size; i++)
        out[i] = table[data.data[i]];
}
