/* Memory straight from the kernel. It starts as zeros, and costs nothing until it is touched. */
#pragma once

#include "util/macros.h"

#define HUGE_PAGE_BYTES (2 << 20)

/* All zeros is empty. */
struct pages {
    uint8_t *bytes;
    size_t size;
};

bool pages_replace(struct pages *pages, size_t size);

/* Growing loses the contents. False when out of memory; the pages are empty then. */
static inline bool pages_reserve(struct pages *pages, size_t size)
{
    return size <= pages->size || pages_replace(pages, size);
}

void pages_free(struct pages *pages);

/* For memory that fills from its start. */
void pages_prefer_huge(const struct pages *pages);

/* A mapping that starts on a huge page, and prefers such pages. `size` is a multiple of the page size. */
struct pages pages_map_huge(size_t size);

/* Puts the first `size` bytes of a file over the start of the pages, shared with others that map it. */
bool pages_share_file(const struct pages *pages, int file, size_t size);

/* One readable page at this address; empty if something is there already. */
struct pages pages_fill_hole(void *address, size_t size);

/* A copy of the code that can run and not be written. It is never both. Empty on failure, with the reason in errno. */
struct pages pages_map_code(const void *code, size_t size);

/* The machine's memory, in bytes. */
uint64_t pages_physical_bytes(void);
