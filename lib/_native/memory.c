/* Large arrays that are read at random.
 *
 * Huge pages spare them most of their TLB misses. They are mapped apart from the heap, which would
 * keep a freed one for every thread. The last to be released waits for the next block, since the
 * system takes a twentieth of the decoding time to clear fresh pages.
 */
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include "kernel.h"

#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { HUGE_PAGE = 2 << 20, LARGEST_SPARE = 32 << 20 };

#ifdef PHASEZIP_CHECKED /* a sanitizer knows the bounds of the heap's blocks only */
#define MAPPED_FROM SIZE_MAX
#else
#define MAPPED_FROM HUGE_PAGE
#endif

/* It stands just before the space that it describes. */
struct mapping {
    _Alignas(64) void *start;
    size_t length, usable;
};

static struct mapping *spare;

static void unmap(struct mapping *mapping)
{
    if (mapping)
        munmap(mapping->start, mapping->length);
}

void *workspace(size_t size)
{
    if (size < MAPPED_FROM)
        return malloc(size);
    struct mapping *mapping = __atomic_exchange_n(&spare, NULL, __ATOMIC_ACQ_REL);
    if (mapping && mapping->usable >= size)
        return mapping + 1;
    unmap(mapping);
    /* A large block was joined from chunks. Their freed pages would be a sixth of the peak. */
    if (size > LARGEST_SPARE)
        return_holes(size);

    size_t length = size + 2 * HUGE_PAGE;
    uint8_t *start = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    madvise(start, length, MADV_HUGEPAGE);
#endif
    mapping = (struct mapping *)(start + -(uintptr_t)start % HUGE_PAGE);
    *mapping = (struct mapping){start, length, start + length - (uint8_t *)(mapping + 1)};
    return mapping + 1;
}

void release(void *space, size_t size)
{
    if (!space || size < MAPPED_FROM) {
        free(space);
        return;
    }
    struct mapping *mapping = (struct mapping *)space - 1;
    unmap(size > LARGEST_SPARE ? mapping : __atomic_exchange_n(&spare, mapping, __ATOMIC_ACQ_REL));
}

#ifdef __GLIBC__
static bool heap_is_ours; /* in another's program, it may be large and slow to search */

void steady_heap(void)
{
    __atomic_store_n(&heap_is_ours, true, __ATOMIC_RELAXED);
    mallopt(M_ARENA_MAX, 1);
    /* Frames and blocks of the default size are reused from the heap: mapping each afresh adds a
     * tenth to the time of restoring. Larger blocks would fragment the heap, so they are mapped. */
    mallopt(M_MMAP_THRESHOLD, 5 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
}

/* Holes make the peak creep up. But pages that are given back must be cleared again, so this waits
 * for some input to pass. */
void return_holes(size_t input)
{
    enum { PERIOD = 8 << 20 };
    static size_t total;
    size_t before = __atomic_fetch_add(&total, input, __ATOMIC_RELAXED);
    if (before % PERIOD + input >= PERIOD && __atomic_load_n(&heap_is_ours, __ATOMIC_RELAXED))
        malloc_trim(0);
}
#else
void steady_heap(void) {}
void return_holes(size_t input) { (void)input; }
#endif
