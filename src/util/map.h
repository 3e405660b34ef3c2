/* Content hashes, and a hash table keyed by them. */
#pragma once

#include "util/macros.h"

/* At 128 bits, a collision is so unlikely that equal hashes are taken to mean equal content. */
struct hash {
    uint64_t low, high;
};

struct hash hash_bytes(const void *data, size_t size);

/* The hash of `before`'s content followed by these bytes. */
struct hash hash_append(struct hash before, const void *data, size_t size);

static inline bool hash_equal(struct hash a, struct hash b)
{
    return a.low == b.low && a.high == b.high;
}

struct map_slot {
    struct hash key;
    void *value; /* NULL: free */
};

/* All zeros is an empty map. It is not thread-safe. */
struct map {
    struct map_slot *slots;
    uint32_t capacity, count;
};

/* Visits the values in no order. The map must not change meanwhile. */
#define map_for_each(type, item, map)                                            \
    for (uint32_t item##_slot = 0; item##_slot < (map)->capacity; item##_slot++) \
        for (type *item = (map)->slots[item##_slot].value; item; item = NULL)

void *map_find(const struct map *map, struct hash key);

/* The key must be absent. False when out of memory. */
bool map_insert(struct map *map, struct hash key, void *value);

/* The key must be present. */
void map_remove(struct map *map, struct hash key);

/* Empties the map. `free_value` may be NULL. */
void map_free(struct map *map, void (*free_value)(void *value));
