#include "cache/entry.h"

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

struct cache_entry *cache_entry_create(struct hash name, struct blob content)
{
    struct cache_entry *entry = malloc(sizeof *entry + content.size);
    if (entry) {
        *entry = (struct cache_entry){.name = name, .content_size = content.size};
        memcpy(entry->content, content.bytes, content.size);
        cache_write_checksum(entry, cache_entry_size(entry));
    }
    return entry;
}

bool cache_entry_take(struct blob *data, struct hash *name, struct blob *content)
{
    struct cache_entry header;
    if (data->size < sizeof header)
        return false;
    memcpy(&header, data->bytes, sizeof header);
    if (header.content_size > data->size - sizeof header ||
        !cache_checksum_matches(data->bytes, cache_entry_size(&header)))
        return false;
    *name = header.name;
    *content = (struct blob){data->bytes + sizeof header, header.content_size};
    data->bytes += cache_entry_size(&header);
    data->size -= cache_entry_size(&header);
    return true;
}
