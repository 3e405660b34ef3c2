#include "cache/memory_cache.h"

#include <stdlib.h>

struct followed_record {
    struct hash key;
    struct map saved;         /* the entries that the cache's data holds */
    struct code_record *live; /* NULL until a shader of this process comes to it */
};

static void free_followed(void *pointer)
{
    struct followed_record *followed = pointer;
    map_free(&followed->saved, cache_entry_release);
    code_record_release(followed->live);
    free(followed);
}

void code_cache_init(struct code_cache *cache)
{
    *cache = (struct code_cache){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void code_cache_finish(struct code_cache *cache)
{
    map_free(&cache->shaders, cache_entry_release);
    map_free(&cache->records, free_followed);
    pthread_mutex_destroy(&cache->lock);
}

/* The lock is held. NULL when out of memory. */
static struct followed_record *find_or_add(struct code_cache *cache, struct hash key)
{
    struct followed_record *followed = map_find(&cache->records, key);
    if (followed || !(followed = calloc(1, sizeof *followed)))
        return followed;
    followed->key = key;
    if (map_insert(&cache->records, key, followed))
        return followed;
    free(followed);
    return NULL;
}

struct cache_entry *code_cache_find_shader(struct code_cache *cache, struct hash key)
{
    pthread_mutex_lock(&cache->lock);
    struct cache_entry *entry = map_find(&cache->shaders, key);
    pthread_mutex_unlock(&cache->lock);
    return entry;
}

static bool add_locked(struct code_cache *cache, struct cache_entry *entry)
{
    cache->is_modified = true;
    if (hash_equal(entry->owner, (struct hash){0}))
        return entry_map_add(&cache->shaders, entry);
    struct followed_record *followed = find_or_add(cache, entry->owner);
    return followed && entry_map_add(&followed->saved, entry);
}

bool code_cache_add(struct code_cache *cache, struct cache_entry *entry)
{
    pthread_mutex_lock(&cache->lock);
    bool is_added = add_locked(cache, entry);
    pthread_mutex_unlock(&cache->lock);
    return is_added;
}

/* A shader that has died and come back has a new record, which inherits the code of the old one. */
static bool follow_locked(struct code_cache *cache, struct code_record *record)
{
    cache->is_modified = true;
    struct followed_record *followed = find_or_add(cache, record->key);
    if (!followed || followed->live == record)
        return followed != NULL;
    if ((followed->live && !code_record_copy_to(followed->live, &followed->saved)) ||
        !code_record_add_all(record, &followed->saved))
        return false;
    code_record_release(followed->live);
    followed->live = code_record_retain(record);
    return true;
}

bool code_cache_follow(struct code_cache *cache, struct code_record *record)
{
    pthread_mutex_lock(&cache->lock);
    bool follows = follow_locked(cache, record);
    pthread_mutex_unlock(&cache->lock);
    return follows;
}

static bool merge_locked(struct code_cache *cache, const struct code_cache *other)
{
    cache->is_modified = true;
    bool is_merged = entry_map_add_all(&cache->shaders, &other->shaders);
    map_for_each(const struct followed_record, source, &other->records) {
        struct followed_record *target = find_or_add(cache, source->key);
        is_merged = is_merged && target && entry_map_add_all(&target->saved, &source->saved) &&
                    (!target->live || code_record_add_all(target->live, &source->saved)) &&
                    (!source->live || follow_locked(cache, source->live));
    }
    return is_merged;
}

/* The two locks are taken in the order of their addresses, so that opposite merges cannot deadlock. */
bool code_cache_merge(struct code_cache *cache, struct code_cache *other)
{
    if (cache == other)
        return true;
    pthread_mutex_lock(&MIN(cache, other)->lock);
    pthread_mutex_lock(&MAX(cache, other)->lock);
    bool is_merged = merge_locked(cache, other);
    pthread_mutex_unlock(&cache->lock);
    pthread_mutex_unlock(&other->lock);
    return is_merged;
}

bool code_cache_read(struct code_cache *cache, const void *bytes, size_t size)
{
    struct blob rest = {bytes, size};
    bool is_read = true;
    for (struct blob stored; is_read && cache_entry_take(&rest, &stored);) {
        struct cache_entry *entry = cache_entry_load(stored);
        is_read = entry && code_cache_add(cache, entry);
        cache_entry_release(entry);
    }
    return is_read;
}

struct output {
    uint8_t *bytes; /* NULL: only measure */
    size_t room, used;
    bool has_all;
};

static void write_entries(struct output *output, const struct map *entries)
{
    map_for_each(const struct cache_entry, entry, entries) {
        bool fits = !output->bytes || cache_entry_size(entry) <= output->room - output->used;
        if (fits && output->bytes)
            memcpy(output->bytes + output->used, entry, cache_entry_size(entry));
        output->used += fits ? cache_entry_size(entry) : 0;
        output->has_all &= fits;
    }
}

bool code_cache_write(struct code_cache *cache, void *bytes, size_t *size)
{
    struct output output = {.bytes = bytes, .room = bytes ? *size : 0, .has_all = true};
    pthread_mutex_lock(&cache->lock);
    write_entries(&output, &cache->shaders);
    map_for_each(struct followed_record, followed, &cache->records) {
        /* If memory runs out here, the data merely lacks some code. */
        if (cache->is_modified && followed->live)
            code_record_copy_to(followed->live, &followed->saved);
        write_entries(&output, &followed->saved);
    }
    cache->is_modified = false;
    pthread_mutex_unlock(&cache->lock);
    *size = output.used;
    return output.has_all;
}
