/* Binds memory to sparse resources (Vulkan, "Sparse Resources"). No image is partly resident, so those lists are empty.
 */
#include "icd/resource/sparse.h"

#include <stdlib.h>

#include "icd/device/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/image.h"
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

struct sparse_bind {
    struct pages target;
    int fd; /* -1 unbinds */
    uint64_t offset;
};

struct sparse_binds {
    struct device *device;
    size_t count;
    struct sparse_bind items[];
};

/* Returns NULL, or what is wrong with the bind. */
static const char *add_bind(struct sparse_binds *binds, struct pages resource, const VkSparseMemoryBind *given)
{
    const struct device_memory *memory = device_memory_from_handle(given->memory);
    uint64_t bindable = resource.size ? resource.size - SPARSE_BLOCK_BYTES : 0;
    if (given->resourceOffset % SPARSE_BLOCK_BYTES || given->resourceOffset >= bindable ||
        given->size > bindable - given->resourceOffset)
        return "does not fit the blocks of a sparse resource";
    struct sparse_bind bind = {{resource.bytes + given->resourceOffset, given->size}, -1, 0};
    if (memory) {
        if (given->memoryOffset % SPARSE_BLOCK_BYTES || given->memoryOffset > memory->size ||
            given->size > memory->size - given->memoryOffset)
            return "does not fit its memory";
        if (!memory->is_in_sparse_file && memory->backing.fd < 0)
            return "has memory of a type that sparse resources cannot use";
        bind.fd = memory->is_in_sparse_file ? binds->device->sparse_file.fd : memory->backing.fd;
        bind.offset = memory->file_offset + given->memoryOffset;
    }
    if (given->size)
        binds->items[binds->count++] = bind;
    return NULL;
}

static const char *add_binds(struct sparse_binds *binds, const VkBindSparseInfo *info)
{
    const char *fault = info->imageBindCount ? "is for a part of an image, which needs sparse residency" : NULL;
    for (uint32_t i = 0; i < info->bufferBindCount; i++)
        for (uint32_t j = 0; j < info->pBufferBinds[i].bindCount && !fault; j++)
            fault = add_bind(binds, buffer_from_handle(info->pBufferBinds[i].buffer)->reserved,
                             &info->pBufferBinds[i].pBinds[j]);
    for (uint32_t i = 0; i < info->imageOpaqueBindCount; i++)
        for (uint32_t j = 0; j < info->pImageOpaqueBinds[i].bindCount && !fault; j++)
            fault = add_bind(binds, image_from_handle(info->pImageOpaqueBinds[i].image)->reserved,
                             &info->pImageOpaqueBinds[i].pBinds[j]);
    return fault;
}

VkResult sparse_binds_create(struct device *device, const VkBindSparseInfo *info, struct sparse_binds **created)
{
    size_t count = 0;
    for (uint32_t i = 0; i < info->bufferBindCount; i++)
        count += info->pBufferBinds[i].bindCount;
    for (uint32_t i = 0; i < info->imageOpaqueBindCount; i++)
        count += info->pImageOpaqueBinds[i].bindCount;
    struct sparse_binds *binds = malloc(sizeof *binds + count * sizeof *binds->items);
    if (!binds)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *binds = (struct sparse_binds){.device = device};
    const char *fault = add_binds(binds, info);
    if (fault) {
        free(binds);
        return REFUSE(VK_ERROR_UNKNOWN, "vkQueueBindSparse: a bind %s", fault);
    }
    *created = binds;
    return VK_SUCCESS;
}

void sparse_binds_apply(void *context)
{
    struct sparse_binds *binds = context;
    struct timeline_domain *domain = &binds->device->timelines;
    for (size_t i = 0; i < binds->count && !domain->lost; i++)
        if (!pages_remap(binds->items[i].target, binds->items[i].fd, binds->items[i].offset))
            timeline_domain_lose(domain, "a sparse bind needs more mappings than vm.max_map_count allows");
    free(binds);
}

void tuff_GetPhysicalDeviceSparseImageFormatProperties(UNUSED VkPhysicalDevice device, UNUSED VkFormat format,
                                                       UNUSED VkImageType type, UNUSED VkSampleCountFlagBits samples,
                                                       UNUSED VkImageUsageFlags usage, UNUSED VkImageTiling tiling,
                                                       uint32_t *count,
                                                       UNUSED VkSparseImageFormatProperties *properties)
{
    *count = 0;
}

void tuff_GetPhysicalDeviceSparseImageFormatProperties2(UNUSED VkPhysicalDevice device,
                                                        UNUSED const VkPhysicalDeviceSparseImageFormatInfo2 *info,
                                                        uint32_t *count,
                                                        UNUSED VkSparseImageFormatProperties2 *properties)
{
    *count = 0;
}

void tuff_GetImageSparseMemoryRequirements(UNUSED VkDevice device, UNUSED VkImage image, uint32_t *count,
                                           UNUSED VkSparseImageMemoryRequirements *requirements)
{
    *count = 0;
}

void tuff_GetImageSparseMemoryRequirements2(UNUSED VkDevice device,
                                            UNUSED const VkImageSparseMemoryRequirementsInfo2 *info, uint32_t *count,
                                            UNUSED VkSparseImageMemoryRequirements2 *requirements)
{
    *count = 0;
}

void tuff_GetDeviceImageSparseMemoryRequirements(UNUSED VkDevice device,
                                                 UNUSED const VkDeviceImageMemoryRequirements *info, uint32_t *count,
                                                 UNUSED VkSparseImageMemoryRequirements2 *requirements)
{
    *count = 0;
}
