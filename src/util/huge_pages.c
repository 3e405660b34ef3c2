/* Keeps a list of large mappings, and which of their huge pages have been asked for. */
#include "util/huge_pages.h"

#include <pthread.h>
#include <stdlib.h>

#include "os/cpu.h"
#include "util/tuning.h"

struct huge_mapping {
    struct huge_mapping *next, **link;
    uint8_t *start;
    size_t count; /* of whole huge pages */
    bool is_huge[];
};

static struct {
    pthread_mutex_t lock;
    struct huge_mapping *first;

    /* Where the search for filled pages goes on. A NULL mapping starts a new round. */
    struct huge_mapping *cursor;
    size_t cursor_page;
    _Atomic uint64_t last_search; /* in cpu_nanoseconds() */
} tracked = {.lock = PTHREAD_MUTEX_INITIALIZER};

struct huge_mapping *huge_pages_track(struct pages pages)
{
    assert((uintptr_t)pages.bytes % HUGE_PAGE_BYTES == 0);
    size_t count = pages.size / HUGE_PAGE_BYTES;
    struct huge_mapping *mapping = calloc(1, sizeof *mapping + count * sizeof *mapping->is_huge);
    if (!mapping)
        return NULL;
    pthread_mutex_lock(&tracked.lock);
    mapping->next = tracked.first;
    mapping->link = &tracked.first;
    mapping->start = pages.bytes;
    mapping->count = count;
    if (mapping->next)
        mapping->next->link = &mapping->next;
    else
        tracked.last_search = cpu_nanoseconds();
    tracked.first = mapping;
    pthread_mutex_unlock(&tracked.lock);
    return mapping;
}

static void move_cursor_to(struct huge_mapping *mapping)
{
    tracked.cursor = mapping;
    tracked.cursor_page = 0;
}

void huge_pages_forget(struct huge_mapping *mapping)
{
    if (!mapping)
        return;
    pthread_mutex_lock(&tracked.lock);
    if (tracked.cursor == mapping)
        move_cursor_to(mapping->next);
    *mapping->link = mapping->next;
    if (mapping->next)
        mapping->next->link = mapping->link;
    pthread_mutex_unlock(&tracked.lock);
    free(mapping);
}

/*
 * The range grows to the next boundary at either end if that adds little, and otherwise shrinks to one. A huge page of
 * which some part was touched before stays small until huge_pages_promote() finds it.
 */
static void ask_for_range(struct huge_mapping *mapping, uint64_t offset, uint64_t size)
{
    uint64_t slack = size / (2 * HUGE_PAGE_WASTE) * (offset ? 1 : 2);
    size_t first = offset / HUGE_PAGE_BYTES + (offset % HUGE_PAGE_BYTES > slack);
    size_t end = MIN((offset + size + MIN(slack, HUGE_PAGE_BYTES - 1)) / HUGE_PAGE_BYTES, mapping->count);
    for (size_t page = first; page < end; page++) {
        uint8_t *start = mapping->start + page * HUGE_PAGE_BYTES;
        if (!mapping->is_huge[page] && !pages_resident_bytes(start, HUGE_PAGE_BYTES)) {
            pages_ask_for_huge(start, HUGE_PAGE_BYTES);
            mapping->is_huge[page] = true;
        }
    }
}

void huge_pages_expect_write(const void *start, uint64_t size)
{
    if (size < HUGE_PAGE_FILLING_BYTES)
        return;
    pthread_mutex_lock(&tracked.lock);
    for (struct huge_mapping *mapping = tracked.first; mapping; mapping = mapping->next) {
        uintptr_t offset = (uintptr_t)start - (uintptr_t)mapping->start;
        if (offset < mapping->count * HUGE_PAGE_BYTES) {
            ask_for_range(mapping, offset, size);
            break;
        }
    }
    pthread_mutex_unlock(&tracked.lock);
}

static void promote_at_cursor(void)
{
    struct huge_mapping *mapping = tracked.cursor;
    if (tracked.cursor_page == mapping->count) {
        move_cursor_to(mapping->next);
        return;
    }
    size_t page = tracked.cursor_page++;
    uint8_t *start = mapping->start + page * HUGE_PAGE_BYTES;
    if (!mapping->is_huge[page] && pages_resident_bytes(start, HUGE_PAGE_BYTES) >= HUGE_PAGE_FILLING_BYTES) {
        pages_collapse(start);
        mapping->is_huge[page] = true;
    }
}

void huge_pages_promote(void)
{
    uint64_t last = tracked.last_search;
    uint64_t now = cpu_nanoseconds();
    if (now - last < TUNE_PROMOTION_INTERVAL_NS || pthread_mutex_trylock(&tracked.lock) != 0)
        return;
    tracked.last_search = now;
    uint64_t deadline = now + MIN((now - last) / TUNE_PROMOTION_SHARE, TUNE_LONGEST_PROMOTION_NS);
    if (!tracked.cursor)
        move_cursor_to(tracked.first);
    while (tracked.cursor && cpu_nanoseconds() < deadline)
        promote_at_cursor();
    pthread_mutex_unlock(&tracked.lock);
}
