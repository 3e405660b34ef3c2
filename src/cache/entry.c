#include "cache/entry.h"

#include <stdlib.h>

#include "os/build_id.h"

static struct hash seal_of(const void *data, size_t size)
{
    return hash_append(code_identity(), (const uint8_t *)data + sizeof(struct hash), size - sizeof(struct hash));
}

void seal(void *data, size_t size)
{
    struct hash hash = seal_of(data, size);
    memcpy(data, &hash, sizeof hash);
}

bool is_sealed(const void *data, size_t size)
{
    if (size < sizeof(struct hash))
        return false;
    struct hash hash = seal_of(data, size);
    return memcmp(data, &hash, sizeof hash) == 0;
}

struct entry *entry_create(struct hash name, struct blob content)
{
    struct entry *entry = malloc(sizeof *entry + content.size);
    if (entry) {
        *entry = (struct entry){.name = name, .content_size = content.size};
        memcpy(entry->content, content.bytes, content.size);
        seal(entry, entry_size(entry));
    }
    return entry;
}

bool entry_take(struct blob *data, struct hash *name, struct blob *content)
{
    struct entry header;
    if (data->size < sizeof header)
        return false;
    memcpy(&header, data->bytes, sizeof header);
    if (header.content_size > data->size - sizeof header || !is_sealed(data->bytes, entry_size(&header)))
        return false;
    *name = header.name;
    *content = (struct blob){data->bytes + sizeof header, header.content_size};
    data->bytes += entry_size(&header);
    data->size -= entry_size(&header);
    return true;
}
