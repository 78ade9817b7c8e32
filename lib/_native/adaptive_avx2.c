/* adaptive.c once more, for processors with AVX2. */
#include "kernel.h"

#ifdef AVX2
#define WITH_AVX2
#include "adaptive.c"
#endif
