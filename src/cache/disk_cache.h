/* The implicit cache: a directory with a file for each entry, shared by any number of threads and processes. */
#pragma once

#include "cache/entry.h"

bool disk_cache_is_on(void);

/* Gives an entry with one reference, or NULL. */
struct cache_entry *disk_cache_find(struct hash key);

/* If anything goes wrong, the entry is simply not there afterwards. */
void disk_cache_add(const struct cache_entry *entry);
