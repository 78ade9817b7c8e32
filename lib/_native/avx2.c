/* Compiles the loops that use vectors.h a second time, for processors with AVX2. */
#include "kernel.h"

#ifdef AVX2
#define WITH_AVX2
#include "adaptive.c"
#include "mtf.c"
#include "translate.c"
#include "unmtf.c"
#endif
