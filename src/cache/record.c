#include "cache/record.h"

#include <stdlib.h>

bool entry_map_add(struct map *entries, struct cache_entry *entry)
{
    if (map_find(entries, entry->key))
        return true;
    bool is_added = map_insert(entries, entry->key, entry);
    if (is_added)
        cache_entry_retain(entry);
    return is_added;
}

bool entry_map_add_all(struct map *entries, const struct map *others)
{
    map_for_each(struct cache_entry, entry, others)
        if (!entry_map_add(entries, entry))
            return false;
    return true;
}

struct code_record *code_record_create(struct hash key)
{
    struct code_record *record = malloc(sizeof *record);
    if (record)
        *record = (struct code_record){.references = 1, .key = key, .lock = PTHREAD_MUTEX_INITIALIZER};
    return record;
}

struct code_record *code_record_retain(struct code_record *record)
{
    record->references++;
    return record;
}

void code_record_release(struct code_record *record)
{
    if (!record || --record->references)
        return;
    map_free(&record->entries, cache_entry_release);
    pthread_mutex_destroy(&record->lock);
    free(record);
}

struct cache_entry *code_record_find(struct code_record *record, struct hash key)
{
    pthread_mutex_lock(&record->lock);
    struct cache_entry *entry = map_find(&record->entries, key);
    pthread_mutex_unlock(&record->lock);
    return entry;
}

bool code_record_add(struct code_record *record, struct cache_entry *entry)
{
    pthread_mutex_lock(&record->lock);
    bool is_added = entry_map_add(&record->entries, entry);
    pthread_mutex_unlock(&record->lock);
    return is_added;
}

bool code_record_add_all(struct code_record *record, const struct map *entries)
{
    pthread_mutex_lock(&record->lock);
    bool are_added = entry_map_add_all(&record->entries, entries);
    pthread_mutex_unlock(&record->lock);
    return are_added;
}

bool code_record_copy_to(struct code_record *record, struct map *entries)
{
    pthread_mutex_lock(&record->lock);
    bool are_added = entry_map_add_all(entries, &record->entries);
    pthread_mutex_unlock(&record->lock);
    return are_added;
}
