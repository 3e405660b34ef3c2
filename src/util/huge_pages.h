/*
 * Gives huge pages to the parts of device memory that are used in full. They save page faults and TLB misses, but one
 * touched byte makes a whole huge page resident. So memory starts on small pages, and a huge page is asked for only
 * where a write is about to cover it, or where its small pages turn out to be in use already. Thread-safe.
 */
#pragma once

#include "os/pages.h"

/* At most one part in this many of what huge pages make resident has not been touched. */
#define HUGE_PAGE_WASTE 16

/* Anything smaller cannot fill a huge page. */
#define HUGE_PAGE_FILLING_BYTES (HUGE_PAGE_BYTES - HUGE_PAGE_BYTES / HUGE_PAGE_WASTE)

struct huge_mapping;

/* Makes a mapping from pages_map_aligned() eligible. Returns NULL when out of memory, which does no other harm. */
struct huge_mapping *huge_pages_track(struct pages pages);

/* Call this before the pages are unmapped. It accepts NULL. */
void huge_pages_forget(struct huge_mapping *mapping);

/* Says that every page of a range is about to be written. The range need not be in a tracked mapping. */
void huge_pages_expect_write(const void *start, uint64_t size);

/*
 * Looks for huge pages' worth of memory that the host or shaders have filled, and collapses them. It may be called
 * often, as it keeps to a small share of the time that passes.
 */
void huge_pages_promote(void);
