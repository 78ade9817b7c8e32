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

enum {
    HUGE_PAGE = 2 << 20,
    LARGEST_SPARE = 32 << 20,
    TLB_REACH = 8 << 20, /* with small pages; less space than this gains nothing from huge ones */
};

/* Linux alone has these, and the second since 5.14. Elsewhere, do as if there were no advice. */
#ifndef MADV_HUGEPAGE
#define MADV_HUGEPAGE MADV_NORMAL
#endif
#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE MADV_NORMAL
#endif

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

/* Gives the system advice on the whole huge pages within some space. It is free to ignore that. */
static void advise(void *space, size_t size, int advice)
{
    uintptr_t start = ((uintptr_t)space + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    uintptr_t end = ((uintptr_t)space + size) / HUGE_PAGE * HUGE_PAGE;
    if (start < end)
        madvise((void *)start, end - start, advice);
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
    madvise(start, length, MADV_HUGEPAGE);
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

/* Huge pages spare TLB misses, and are quicker to clear than as many bytes of small pages. */
void prefer_huge_pages(void *space, size_t size)
{
    if (size >= TLB_REACH)
        advise(space, size, MADV_HUGEPAGE);
}

static void fault_in_page(void *first, unsigned page)
{
    advise((uint8_t *)first + (size_t)page * HUGE_PAGE, HUGE_PAGE, MADV_POPULATE_WRITE);
}

/* Has a team share the clearing of a workspace's fresh pages. Left to the first write, one thread
 * would clear a page while the other waits for it, or clears one in vain. */
void fault_in(const struct team *team, void *space, size_t size)
{
    size_t skipped = -(uintptr_t)space % HUGE_PAGE;
    if (size > LARGEST_SPARE)
        share_out(team, (size - skipped) / HUGE_PAGE, fault_in_page, (uint8_t *)space + skipped);
}

/* Frees the pages of a part of a workspace. One that is small enough to wait for the next block,
 * as for a block of up to 8 MiB, keeps its pages. */
void give_back(void *part, size_t part_size, size_t workspace_size)
{
    if (workspace_size > LARGEST_SPARE)
        advise(part, part_size, MADV_DONTNEED);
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
