/* The form in which shaders and machine code leave the process: named, and sealed against damage and other builds. */
#pragma once

#include "util/map.h"

/* Differs whenever the code that the driver generates might: by build and by compile_options. */
struct hash cache_identity(void);

struct blob {
    const uint8_t *bytes; /* at any alignment */
    size_t size;
};

/* Sealed data begins with a `struct hash` of the driver's identity and of all that follows. */
void cache_write_checksum(void *data, size_t size);
bool cache_checksum_matches(const void *data, size_t size);

struct cache_entry {
    struct hash checksum, name;
    uint64_t content_size;
    uint8_t content[];
};

static inline size_t cache_entry_size(const struct cache_entry *entry)
{
    return sizeof *entry + entry->content_size;
}

/* From malloc(). NULL when out of memory. */
struct cache_entry *cache_entry_create(struct hash name, struct blob content);

/* Takes an entry off the front of `data`. False if it is damaged, cut short or from another build. */
bool cache_entry_take(struct blob *data, struct hash *name, struct blob *content);
