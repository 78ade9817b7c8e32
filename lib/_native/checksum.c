/* Joins CRC-32s. */
#include "kernel.h"

static const uint32_t MODULUS = 0xEDB88320, UNITY = 1u << 31;

static uint32_t product(uint32_t one, uint32_t other)
{
    uint32_t result = 0;
    for (int power = 0; power < 32; power++) {
        if (one & UNITY >> power)
            result ^= other;
        other = other >> 1 ^ MODULUS * (other & 1);
    }
    return result;
}

uint32_t joined_crc(uint32_t first, uint32_t second, uint32_t second_size)
{
    for (uint32_t factor = UNITY >> 8; second_size; second_size >>= 1) {
        if (second_size & 1)
            first = product(first, factor);
        factor = product(factor, factor);
    }
    return first ^ second;
}
