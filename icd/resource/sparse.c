/* The file behind sparse memory, and the addresses of sparse resources (Vulkan, "Sparse Resources"). */
#include "icd/resource/sparse.h"

#include "icd/resource/device_memory.h"
#include "os/file.h"

void sparse_file_close(struct sparse_file *file)
{
    if (file->size)
        file_close(file->fd);
}

/* Returns the file's old size, or UINT64_MAX. */
static uint64_t grow(struct sparse_file *file, uint64_t bytes)
{
    pthread_mutex_lock(&file->lock);
    uint64_t offset = file->size;
    if (!offset)
        file->fd = file_create_in_memory(bytes);
    bool has_grown =
        file->fd >= 0 && (!offset || (offset + bytes <= file_size_limit() && file_resize(file->fd, offset + bytes)));
    file->size += has_grown ? bytes : 0;
    pthread_mutex_unlock(&file->lock);
    return has_grown ? offset : UINT64_MAX;
}

bool sparse_adopt_memory(struct sparse_file *file, struct device_memory *memory)
{
    uint64_t offset = grow(file, align_up(memory->backing.mapping.size, SPARSE_BLOCK_BYTES));
    memory->is_in_sparse_file = offset != UINT64_MAX && pages_remap(memory->backing.mapping, file->fd, offset);
    memory->file_offset = offset;
    return memory->is_in_sparse_file;
}

void sparse_release_memory(struct sparse_file *file, const struct device_memory *memory)
{
    if (memory->is_in_sparse_file)
        file_discard(file->fd, memory->file_offset, memory->backing.mapping.size);
}

/* The blocks are followed by at least one more, which absorbs over-reads, and then by the table of their sources. */
bool sparse_resource_init(struct sparse_resource *resource, struct sparse_request request)
{
    uint64_t alignment = request.is_partly_resident ? HOLE_REGION_BYTES : SPARSE_BLOCK_BYTES;
    uint64_t count = divide_up(request.size, SPARSE_BLOCK_BYTES);
    uint64_t padded = align_up((count + 1) * SPARSE_BLOCK_BYTES, alignment);
    uint64_t size = alignment + padded + (count + 2) * sizeof *resource->sources;
    struct pages reserved = {0};
    if (request.is_repeatable)
        reserved = pages_map_repeatable(request.address, size);
    else
        pages_reserve(&reserved, size);
    if (!reserved.bytes)
        return false;

    uint8_t *start = reserved.bytes + -(uintptr_t)reserved.bytes % alignment;
    struct pages regions = {start, request.is_partly_resident ? padded : 0};
    if (regions.size && !holes_claim(regions, request.guards)) {
        pages_free(&reserved);
        return false;
    }
    *resource = (struct sparse_resource){
        reserved, {start, count * SPARSE_BLOCK_BYTES}, regions, request.guards, (uint64_t *)(start + padded) + 1};
    return true;
}

void sparse_resource_finish(struct sparse_resource *resource)
{
    if (resource->regions.size)
        holes_release(resource->regions, resource->guards);
    pages_free(&resource->reserved);
}
