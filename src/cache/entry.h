/*
 * The form in which shaders and machine code are cached, in memory and outside the process. An entry has the key of
 * what it was made from, and a checksum that rejects damaged data and data from other builds.
 */
#pragma once

#include "util/map.h"

/* Differs whenever the code that the driver generates might: by build and by compile_options. */
struct hash cache_identity(void);

struct blob {
    const uint8_t *bytes; /* at any alignment */
    size_t size;
};

/* The data begins with a `struct hash`, which these set to or compare with a hash of the identity and the rest. */
void cache_write_checksum(void *data, size_t size);
bool cache_checksum_matches(const void *data, size_t size);

/* An entry is stored as these bytes. It never changes, so any number of caches can share it. */
struct cache_entry {
    struct hash checksum, key;
    struct hash owner; /* of machine code, the record that it belongs to; of a shader, zeros */
    uint64_t content_size;
    uint8_t content[];
};

static inline size_t cache_entry_size(const struct cache_entry *entry)
{
    return sizeof *entry + entry->content_size;
}

static inline struct blob cache_entry_content(const struct cache_entry *entry)
{
    return (struct blob){entry->content, entry->content_size};
}

/* These give an entry with one reference, or NULL when out of memory. */
struct cache_entry *cache_entry_create(struct hash key, struct hash owner, struct blob content);
struct cache_entry *cache_entry_load(struct blob stored);

struct cache_entry *cache_entry_retain(struct cache_entry *entry);
void cache_entry_release(void *entry); /* takes NULL too */

/* Takes a stored entry off the front of `data`. False if it is damaged, cut short or from another build. */
bool cache_entry_take(struct blob *data, struct blob *stored);
