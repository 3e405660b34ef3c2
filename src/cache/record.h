/*
 * A record holds all the machine code that has been made from one shader. The shader adds to it whenever a compile
 * ends, and pipeline caches keep references to it. So a cache gets code that is made long after the call that was given
 * the cache, although nothing touches the cache itself then. Thread-safe.
 */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "cache/entry.h"

struct code_record {
    atomic_uint references;
    struct hash key;
    pthread_mutex_t lock;
    struct map entries;
};

/* With one reference. NULL when out of memory. */
struct code_record *code_record_create(struct hash key);
struct code_record *code_record_retain(struct code_record *record);
void code_record_release(struct code_record *record); /* takes NULL too */

/* The entry lasts as long as the record. */
struct cache_entry *code_record_find(struct code_record *record, struct hash key);

/* These add what the record lacks. False when out of memory. */
bool code_record_add(struct code_record *record, struct cache_entry *entry);
bool code_record_add_all(struct code_record *record, const struct map *entries);

/* Adds the record's entries to a map. */
bool code_record_copy_to(struct code_record *record, struct map *entries);

/* The same for plain maps of entries, each of which holds a reference to its entries. */
bool entry_map_add(struct map *entries, struct cache_entry *entry);
bool entry_map_add_all(struct map *entries, const struct map *others);
