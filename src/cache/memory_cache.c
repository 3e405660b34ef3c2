#include "cache/memory_cache.h"

#include <stdlib.h>

void code_cache_init(struct code_cache *cache)
{
    *cache = (struct code_cache){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void code_cache_finish(struct code_cache *cache)
{
    map_free(&cache->entries, free);
    pthread_mutex_destroy(&cache->lock);
}

bool code_cache_find(struct code_cache *cache, struct hash name, struct blob *content)
{
    pthread_mutex_lock(&cache->lock);
    const struct cache_entry *entry = map_find(&cache->entries, name);
    pthread_mutex_unlock(&cache->lock);
    if (entry)
        *content = (struct blob){entry->content, entry->content_size};
    return entry != NULL;
}

bool code_cache_add(struct code_cache *cache, struct hash name, struct blob content)
{
    pthread_mutex_lock(&cache->lock);
    bool is_there = map_find(&cache->entries, name);
    struct cache_entry *entry = is_there ? NULL : cache_entry_create(name, content);
    if (entry) {
        is_there = map_insert(&cache->entries, name, entry);
        if (!is_there)
            free(entry);
    }
    pthread_mutex_unlock(&cache->lock);
    return is_there;
}

bool code_cache_read(struct code_cache *cache, const void *bytes, size_t size)
{
    struct blob rest = {bytes, size}, content;
    for (struct hash name; cache_entry_take(&rest, &name, &content);)
        if (!code_cache_add(cache, name, content))
            return false;
    return true;
}

bool code_cache_write(struct code_cache *cache, void *bytes, size_t *size)
{
    size_t used = 0;
    bool all_fit = true;
    pthread_mutex_lock(&cache->lock);
    for (uint32_t i = 0; i < cache->entries.capacity; i++) {
        const struct cache_entry *entry = cache->entries.slots[i].value;
        if (!entry)
            continue;
        if (bytes && cache_entry_size(entry) > *size - used) {
            all_fit = false;
            continue;
        }
        if (bytes)
            memcpy((uint8_t *)bytes + used, entry, cache_entry_size(entry));
        used += cache_entry_size(entry);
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
