/* Packed shaders and machine code in memory, by the hash of what they were made from. Thread-safe. */
#pragma once

#include <pthread.h>

#include "cache/entry.h"

struct code_cache {
    pthread_mutex_t lock;
    struct map entries;
};

void code_cache_init(struct code_cache *cache);
void code_cache_finish(struct code_cache *cache);

/* The bytes last as long as the cache. */
bool code_cache_find(struct code_cache *cache, struct hash name, struct blob *content);

/* False when out of memory. */
bool code_cache_add(struct code_cache *cache, struct hash name, struct blob content);
bool code_cache_merge(struct code_cache *cache, struct code_cache *other);

/* Takes entries up to the first one that is damaged, cut short or from another build. */
bool code_cache_read(struct code_cache *cache, const void *bytes, size_t size);

/* Writes the entries that fit and sets `*size` to what they took, or to what all would if `bytes` is NULL. True if all
 * fit. */
bool code_cache_write(struct code_cache *cache, void *bytes, size_t *size);
