/* The implicit cache: a directory with a file for each entry, shared by any number of threads and processes. */
#pragma once

#include "cache/entry.h"
#include "util/fallible_arena.h"

/* The content lives in `memory`. */
bool disk_cache_find(struct fallible_arena *memory, struct hash name, struct blob *content);

/* Whatever goes wrong, the entry is just not there afterwards. */
void disk_cache_add(struct hash name, struct blob content);
