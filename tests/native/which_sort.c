/* Prints which sort the kernel uses for the text on standard input. Both give the same column, so
 * this stands in for sais.c to tell them apart. */
#include <stdio.h>

#include "../../lib/_native/kernel.h"

static const char *sort_used = "comparing";

enum status by_induced_sort(struct text text, uint32_t *rows, uint8_t *last, uint32_t *text_row)
{
    sort_used = "linear";
    return OK;
}

int main(void)
{
    static uint8_t bytes[1 << 21], last[sizeof bytes + 1];
    struct text text = {bytes, fread(bytes, 1, sizeof bytes, stdin) + 1, 3};
    struct team alone = {.size = 1};
    uint32_t row = 0;
    enum status status = bwt(&alone, text, last, &row);
    puts(sort_used);
    return status != OK;
}
