#include "pipeline/code_cache.h"

#include <stdlib.h>

#include "util/build_id.h"

/* The same in memory and as bytes. */
struct entry {
    struct hash check; /* of the driver's identity and all that follows */
    struct hash name;
    uint32_t size, frame_bytes;
    uint8_t bytes[];
};

static size_t size_of(const struct entry *entry)
{
    return sizeof *entry + entry->size;
}

static struct hash check_of(const void *entry, size_t size)
{
    return hash_append(code_identity(), (const uint8_t *)entry + sizeof(struct hash), size - sizeof(struct hash));
}

void code_cache_init(struct code_cache *cache)
{
    *cache = (struct code_cache){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void code_cache_finish(struct code_cache *cache)
{
    map_free(&cache->entries, free);
    pthread_mutex_destroy(&cache->lock);
}

static struct machine_code code_of(const struct entry *entry)
{
    return (struct machine_code){entry->bytes, entry->size, entry->frame_bytes};
}

bool code_cache_find(struct code_cache *cache, struct hash name, struct machine_code *code)
{
    pthread_mutex_lock(&cache->lock);
    const struct entry *entry = map_find(&cache->entries, name);
    pthread_mutex_unlock(&cache->lock);
    if (entry)
        *code = code_of(entry);
    return entry != NULL;
}

bool code_cache_add(struct code_cache *cache, struct hash name, const struct machine_code *code)
{
    pthread_mutex_lock(&cache->lock);
    bool is_there = map_find(&cache->entries, name);
    struct entry *entry = is_there ? NULL : malloc(sizeof *entry + code->size);
    if (entry) {
        *entry = (struct entry){.name = name, .size = code->size, .frame_bytes = code->frame_bytes};
        memcpy(entry->bytes, code->bytes, code->size);
        entry->check = check_of(entry, size_of(entry));
        is_there = map_insert(&cache->entries, name, entry);
        if (!is_there)
            free(entry);
    }
    pthread_mutex_unlock(&cache->lock);
    return is_there;
}

bool code_cache_read(struct code_cache *cache, const void *bytes, size_t size)
{
    struct entry header;
    for (const uint8_t *at = bytes; size >= sizeof header; at += size_of(&header), size -= size_of(&header)) {
        memcpy(&header, at, sizeof header);
        if (size_of(&header) > size || !hash_equal(header.check, check_of(at, size_of(&header))))
            break;
        if (!code_cache_add(cache, header.name,
                            &(struct machine_code){at + sizeof header, header.size, header.frame_bytes}))
            return false;
    }
    return true;
}

bool code_cache_write(struct code_cache *cache, void *bytes, size_t *size)
{
    size_t used = 0;
    bool all_fit = true;
    pthread_mutex_lock(&cache->lock);
    for (uint32_t i = 0; i < cache->entries.capacity; i++) {
        const struct entry *entry = cache->entries.slots[i].value;
        if (!entry)
            continue;
        if (bytes && size_of(entry) > *size - used) {
            all_fit = false;
            continue;
        }
        if (bytes)
            memcpy((uint8_t *)bytes + used, entry, size_of(entry));
        used += size_of(entry);
    }
    pthread_mutex_unlock(&cache->lock);
    *size = used;
    return all_fit;
}

/* Through a copy, so that no thread holds two caches' locks. */
bool code_cache_merge(struct code_cache *cache, struct code_cache *other)
{
    size_t size;
    code_cache_write(other, NULL, &size);
    void *bytes = malloc(MAX(size, 1));
    if (bytes)
        code_cache_write(other, bytes, &size);
    bool merged = bytes && code_cache_read(cache, bytes, size);
    free(bytes);
    return merged;
}
