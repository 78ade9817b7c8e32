/* The program that instructions.py watches: `instructions LOOP < input > output`.
 *
 * LOOP is encode_column, decode_column, mtf_runs or unmtf_runs. A decoder's input is what its
 * encoder wrote, and a second argument gives the size of the column.
 */
#include <stdio.h>

#include "../lib/_native/kernel.h"

enum { MOST = 1 << 20 };

int main(int count, char **arguments)
{
    static uint8_t in[MOST], out[64 * MOST];
    if (count != 3)
        return puts(vector_path()) < 0;
    const char *loop = arguments[1];
    struct span input = {in, fread(in, 1, MOST, stdin)};
    struct list list = {.length = 0};
    size_t size = atol(arguments[2]), run = 0, used;
    enum status status = OK;
    if (!strcmp(loop, "encode_column"))
        status = encode_column(input, out, &size);
    else if (!strcmp(loop, "decode_column"))
        status = decode_column(input, out, size, size);
    else if (!strcmp(loop, "mtf_runs"))
        size = mtf_runs(in, input.size, &list, &run, out);
    else
        size = unmtf_runs(in, input.size, &list, out, &used);
    return status != OK || fwrite(out, 1, size, stdout) != size;
}
