/* The entry points that map device memory (Vulkan, "Host Access to Device Memory Objects"). */
#include "icd/resource/memory_mapping.h"

#include <inttypes.h>

#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/resource/device_memory.h"

#define REFUSE_MAP(...) REFUSE(VK_ERROR_MEMORY_MAP_FAILED, "vkMapMemory2: " __VA_ARGS__)

bool memory_mapping_needs_file(const struct device *device)
{
    return device->features.memoryMapPlaced || device->features.memoryUnmapReserve;
}

void memory_mapping_finish(struct memory_mapping *mapping)
{
    pages_free(&mapping->placed);
    pages_free(&mapping->view);
}

/* -1 if the memory is in none. */
static int file_of(const struct device *device, const struct device_memory *memory)
{
    return memory->is_in_sparse_file ? device->sparse_file.fd : memory->backing.fd;
}

/* A size need not be a multiple of the alignment: the last page is mapped whole, as mmap() would. */
static VkResult map_placed(const struct device *device, struct device_memory *memory, const VkMemoryMapInfo *info,
                           void **address)
{
    const VkMemoryMapPlacedInfoEXT *place = FIND_IN_CHAIN(info, VkMemoryMapPlacedInfoEXT);
    if (!device->features.memoryMapPlaced || file_of(device, memory) < 0)
        return REFUSE_MAP("a placed map needs the feature memoryMapPlaced, and memory that is not a host pointer's");
    if (!place || !place->pPlacedAddress || ((uintptr_t)place->pPlacedAddress | info->offset) % PAGE_BYTES)
        return REFUSE_MAP("a placed map needs an address and an offset that are multiples of %d", PAGE_BYTES);
    uint64_t size = info->size == VK_WHOLE_SIZE ? memory->size - info->offset : info->size;
    if (info->offset >= memory->size || !size || size > memory->size - info->offset)
        return REFUSE_MAP("the range at offset %" PRIu64 " is empty, or not within the memory", info->offset);
    if (memory->mapping.placed.bytes || memory->mapping.size)
        return REFUSE_MAP("%s is mapped already", object_name(&memory->object, "the memory"));

    memory->mapping.placed =
        pages_map_file(place->pPlacedAddress, size, file_of(device, memory), memory->file_offset + info->offset);
    if (!memory->mapping.placed.bytes)
        return REFUSE_MAP("nothing can be mapped at %p", place->pPlacedAddress);
    *address = memory->mapping.placed.bytes;
    return VK_SUCCESS;
}

static VkResult map_view(const struct device *device, struct device_memory *memory, const VkMemoryMapInfo *info,
                         void **address)
{
    struct memory_mapping *mapping = &memory->mapping;
    if (!mapping->view.bytes)
        mapping->view = pages_map_file(NULL, memory->size, file_of(device, memory), memory->file_offset);
    if (!mapping->view.bytes)
        return VK_ERROR_MEMORY_MAP_FAILED;
    mapping->offset = MIN(info->offset, memory->size);
    mapping->size = MIN(info->size, memory->size - mapping->offset);
    *address = mapping->view.bytes + info->offset;
    return VK_SUCCESS;
}

VkResult tuff_MapMemory2(VkDevice device_handle, const VkMemoryMapInfo *info, void **address)
{
    const struct device *device = device_from_handle(device_handle);
    struct device_memory *memory = device_memory_from_handle(info->memory);
    if (info->flags & VK_MEMORY_MAP_PLACED_BIT_EXT)
        return map_placed(device, memory, info, address);
    if (device->features.memoryUnmapReserve && file_of(device, memory) >= 0)
        return map_view(device, memory, info, address);
    *address = memory->backing.bytes + info->offset;
    return VK_SUCCESS;
}

VkResult tuff_MapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                        VkMemoryMapFlags flags, void **address)
{
    VkMemoryMapInfo info = {VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, NULL, flags, memory, offset, size};
    return tuff_MapMemory2(device, &info, address);
}

VkResult tuff_UnmapMemory2(UNUSED VkDevice device, const VkMemoryUnmapInfo *info)
{
    struct memory_mapping *mapping = &device_memory_from_handle(info->memory)->mapping;
    if (info->flags & VK_MEMORY_UNMAP_RESERVE_BIT_EXT) {
        if (!mapping->placed.bytes && !mapping->size)
            return REFUSE(VK_ERROR_MEMORY_MAP_FAILED, "vkUnmapMemory2: only memory that is mapped, on a device with "
                                                      "memoryUnmapReserve, can leave its addresses reserved");
        if (!(mapping->placed.bytes ? pages_leave_reserved(&mapping->placed, 0, mapping->placed.size)
                                    : pages_leave_reserved(&mapping->view, mapping->offset, mapping->size)))
            return VK_ERROR_MEMORY_MAP_FAILED;
    }
    pages_free(&mapping->placed);
    mapping->size = 0;
    return VK_SUCCESS;
}

void tuff_UnmapMemory(VkDevice device, VkDeviceMemory memory)
{
    tuff_UnmapMemory2(device, &(VkMemoryUnmapInfo){VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, .memory = memory});
}
