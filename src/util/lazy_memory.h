/*
 * Zeroed memory of any size that costs nothing until it is touched, and rounds its size up by at most an eighth, or to
 * LAZY_ALIGNMENT. Thread-safe.
 */
#pragma once

#include "util/huge_pages.h"

#define LAZY_ALIGNMENT 64

/* This many bytes after the end can be read. */
#define LAZY_PADDING 256

/* All zeros is empty. Only `bytes` is for the caller. */
struct lazy_memory {
    uint8_t *bytes;
    struct slab *slab;  /* of a small allocation */
    size_t mapped_size; /* of a large one */
    struct huge_mapping *huge;
    bool is_recycled;
};

/* Returns an empty one when out of memory. */
struct lazy_memory lazy_memory_alloc(size_t size);
void lazy_memory_free(struct lazy_memory *memory);

/* Unmaps all that is kept for reuse. */
void lazy_memory_trim(void);
