/* The form in which shaders and machine code leave the process: named, and sealed against damage and other builds. */
#pragma once

#include "util/map.h"

struct blob {
    const uint8_t *bytes; /* at any alignment */
    size_t size;
};

/* Sealed data begins with a `struct hash` of the driver's identity and of all that follows. */
void seal(void *data, size_t size);
bool is_sealed(const void *data, size_t size);

struct entry {
    struct hash seal, name;
    uint64_t content_size;
    uint8_t content[];
};

static inline size_t entry_size(const struct entry *entry)
{
    return sizeof *entry + entry->content_size;
}

/* From malloc(). NULL when out of memory. */
struct entry *entry_create(struct hash name, struct blob content);

/* Takes an entry off the front of `data`. False if it is damaged, cut short or from another build. */
bool entry_take(struct blob *data, struct hash *name, struct blob *content);
