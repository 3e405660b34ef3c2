#include "cache/entry.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "os/library.h"
#include "util/options.h"

struct hash cache_identity(void)
{
    return hash_append(library_build_id(), &options_get()->compile, sizeof(struct compile_options));
}

static struct hash checksum_of(const void *data, size_t size)
{
    return hash_append(cache_identity(), (const uint8_t *)data + sizeof(struct hash), size - sizeof(struct hash));
}

void cache_write_checksum(void *data, size_t size)
{
    struct hash hash = checksum_of(data, size);
    memcpy(data, &hash, sizeof hash);
}

bool cache_checksum_matches(const void *data, size_t size)
{
    if (size < sizeof(struct hash))
        return false;
    struct hash hash = checksum_of(data, size);
    return memcmp(data, &hash, sizeof hash) == 0;
}

/* The count of references lies just before the entry, outside the bytes that are stored. */
static atomic_size_t *references_of(void *entry)
{
    return (atomic_size_t *)entry - 1;
}

static struct cache_entry *allocate(size_t size)
{
    atomic_size_t *references = malloc(sizeof *references + size);
    if (!references)
        return NULL;
    atomic_init(references, 1);
    return (struct cache_entry *)(references + 1);
}

struct cache_entry *cache_entry_create(struct hash key, struct hash owner, struct blob content)
{
    struct cache_entry *entry = allocate(sizeof *entry + content.size);
    if (entry) {
        *entry = (struct cache_entry){.key = key, .owner = owner, .content_size = content.size};
        memcpy(entry->content, content.bytes, content.size);
        cache_write_checksum(entry, cache_entry_size(entry));
    }
    return entry;
}

struct cache_entry *cache_entry_load(struct blob stored)
{
    struct cache_entry *entry = allocate(stored.size);
    return entry ? memcpy(entry, stored.bytes, stored.size) : NULL;
}

struct cache_entry *cache_entry_retain(struct cache_entry *entry)
{
    ++*references_of(entry);
    return entry;
}

void cache_entry_release(void *entry)
{
    if (entry && --*references_of(entry) == 0)
        free(references_of(entry));
}

bool cache_entry_take(struct blob *data, struct blob *stored)
{
    struct cache_entry header;
    if (data->size < sizeof header)
        return false;
    memcpy(&header, data->bytes, sizeof header);
    if (header.content_size > data->size - sizeof header ||
        !cache_checksum_matches(data->bytes, cache_entry_size(&header)))
        return false;
    *stored = (struct blob){data->bytes, cache_entry_size(&header)};
    *data = (struct blob){data->bytes + stored->size, data->size - stored->size};
    return true;
}
