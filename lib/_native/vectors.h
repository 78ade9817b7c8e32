/* Chooses the vector path: one of the headers in vectors/. They have the same operations with the
 * same results, and plain.h says what those are.
 *
 * Every 64-bit ARM has NEON. Not every x86-64 has AVX2, so there avx2.c compiles the loops a second
 * time, and each ENTRY_POINT of the plain build begins by asking the processor.
 */
#ifndef PHASEZIP_VECTORS_H
#define PHASEZIP_VECTORS_H

#include "kernel.h"

enum {
    LANES = 16,    /* outcomes of one of the adaptive coder's decisions */
    FOLLOWED = 8,  /* lanes that look_up() and put_back() work on */
    COMPARED = 64, /* bytes for same_as_before(), which fill one word */
    CHUNK = 32,    /* bytes for repeat_front() and translate_chunk(); at most SLACK */
};

/* Clang takes GCC's pragma too, but would obey it before inlining has made the count a constant. */
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

/* OPERATION declares a function that is inlined into this path's loops, and ENTRY_POINT names a
 * loop that is called from outside. WITH_AVX2 is defined only for the second compilation. */
#ifdef WITH_AVX2
#define OPERATION AVX2 INLINE
#define ENTRY_POINT(name) AVX2 name##_avx2
#include "vectors/avx2.h"
#else
#define OPERATION INLINE
#define ENTRY_POINT(name) name
#ifdef NEON
#include "vectors/neon.h"
#else
#include "vectors/plain.h"
#endif
#endif

#if defined(AVX2) && !defined(WITH_AVX2)
#define RETURN_IF_AVX2(call)                                                                       \
    if (has_avx2())                                                                                \
    return call
#else
#define RETURN_IF_AVX2(call)
#endif

#endif
