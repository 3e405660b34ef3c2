/* Zeroed memory straight from the kernel, which costs nothing until it is touched. */
#pragma once

#include "util/macros.h"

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
