/* The map uses open addressing with linear probing. It is at most half full, so every probe ends. */
#include "util/map.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

struct hash hash_bytes(const void *data, size_t size)
{
    XXH128_hash_t hash = XXH3_128bits(size ? data : "", size);
    return (struct hash){hash.low64, hash.high64};
}

struct hash hash_append(struct hash before, const void *data, size_t size)
{
    struct hash both[2] = {before, hash_bytes(data, size)};
    return hash_bytes(both, sizeof both);
}

/* The slot that holds the key, or the free one where it belongs. */
static struct map_slot *probe(const struct map *map, struct hash key)
{
    for (uint64_t i = key.low;; i++) {
        struct map_slot *slot = &map->slots[i & (map->capacity - 1)];
        if (!slot->value || hash_equal(slot->key, key))
            return slot;
    }
}

void *map_find(const struct map *map, struct hash key)
{
    return map->count ? probe(map, key)->value : NULL;
}

static bool grow(struct map *map)
{
    struct map grown = {.capacity = MAX(2 * map->capacity, 8), .count = map->count};
    grown.slots = calloc(grown.capacity, sizeof *grown.slots);
    if (!grown.slots)
        return false;
    for (uint32_t i = 0; i < map->capacity; i++)
        if (map->slots[i].value)
            *probe(&grown, map->slots[i].key) = map->slots[i];
    free(map->slots);
    *map = grown;
    return true;
}

bool map_insert(struct map *map, struct hash key, void *value)
{
    if (2 * map->count >= map->capacity && !grow(map))
        return false;
    *probe(map, key) = (struct map_slot){key, value};
    map->count++;
    return true;
}

void map_remove(struct map *map, struct hash key)
{
    struct map_slot *removed = probe(map, key);
    removed->value = NULL;
    map->count--;

    /* The entries after the hole may have probed past it, and would not be found, so they are inserted again. */
    for (uint64_t i = removed - map->slots + 1;; i++) {
        struct map_slot *slot = &map->slots[i & (map->capacity - 1)];
        struct map_slot entry = *slot;
        if (!entry.value)
            return;
        slot->value = NULL;
        *probe(map, entry.key) = entry;
    }
}

void map_free(struct map *map, void (*free_value)(void *value))
{
    for (uint32_t i = 0; i < map->capacity; i++)
        if (map->slots[i].value && free_value)
            free_value(map->slots[i].value);
    free(map->slots);
    *map = (struct map){0};
}
