/* The loops that use vectors.h once more, for processors with AVX2. */
#include "kernel.h"

#ifdef AVX2
#define WITH_AVX2
#include "adaptive.c"
#include "mtf.c"
#include "translate.c"
#include "unmtf.c"
#endif
