/* The loop of single_errors() in _archive/crc.py, which explains it. */
#include "kernel.h"

static const uint32_t POLYNOMIAL = 0xEDB88320;

size_t back_to_a_byte(uint32_t *syndrome, size_t most)
{
    uint32_t value = *syndrome;
    size_t bytes = 0;
    do {
        for (int bit = 0; bit < 8; bit++)
            value = value >> 31 ? (value ^ POLYNOMIAL) << 1 | 1 : value << 1;
        bytes++;
    } while (value >= 256 && bytes < most);
    *syndrome = value;
    return bytes;
}
