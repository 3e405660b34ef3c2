/*
 * What a VkPipelineCache holds: shaders by their keys, and machine code by the record that it belongs to. Thread-safe.
 *
 * The cache follows the records of the shaders that were created with it, which go on growing. Two calls of
 * vkGetPipelineCacheData must give the same data unless a call between them has modified the cache (Vulkan, "Retrieving
 * Pipeline Cache Data"). So the cache takes a snapshot of its records at the first write after each modification.
 */
#pragma once

#include "cache/record.h"

struct code_cache {
    pthread_mutex_t lock;
    struct map shaders; /* of entries */
    struct map records; /* of struct followed_record */
    bool is_modified;
};

void code_cache_init(struct code_cache *cache);
void code_cache_finish(struct code_cache *cache);

/* The entry lasts as long as the cache. */
struct cache_entry *code_cache_find_shader(struct code_cache *cache, struct hash key);

/* These three return false when out of memory. */
bool code_cache_add(struct code_cache *cache, struct cache_entry *entry);
bool code_cache_merge(struct code_cache *cache, struct code_cache *other);

/* Gives the record the code that the cache has for it, and follows the record from now on. */
bool code_cache_follow(struct code_cache *cache, struct code_record *record);

/* Takes entries up to the first one that is damaged, cut short or from another build. False when out of memory. */
bool code_cache_read(struct code_cache *cache, const void *bytes, size_t size);

/*
 * Writes the entries that fit, and returns whether all did. Sets `*size` to the bytes that they took, or if `bytes` is
 * NULL, to what all would take.
 */
bool code_cache_write(struct code_cache *cache, void *bytes, size_t *size);
