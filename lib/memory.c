/* Large arrays that are read at random. Huge pages spare them most of their TLB misses. */
#define _DEFAULT_SOURCE
#include "kernel.h"

#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

void *workspace(size_t size)
{
#ifdef MADV_HUGEPAGE
    if (size >= HUGE_PAGE) {
        void *space;
        if (posix_memalign(&space, HUGE_PAGE, size))
            return NULL;
        madvise(space, size, MADV_HUGEPAGE);
        return space;
    }
#endif
    return malloc(size ? size : 1);
}
