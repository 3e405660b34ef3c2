/* The entry points that create buffers, bind them to memory and report their addresses. */
#include "icd/resource/buffer.h"

#include "icd/device/device.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/memory_heap.h"
#include "util/options.h"

VkResult tuff_CreateBuffer(VkDevice device, const VkBufferCreateInfo *info, const VkAllocationCallbacks *allocator,
                           VkBuffer *handle)
{
    if (info->size > memory_heap_largest_allocation())
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    struct buffer *buffer = object_create(device_from_handle(device), allocator, sizeof *buffer);
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    buffer->size = info->size;
    *handle = buffer_to_handle(buffer);
    return VK_SUCCESS;
}

void tuff_DestroyBuffer(VkDevice device, VkBuffer handle, const VkAllocationCallbacks *allocator)
{
    struct buffer *buffer = buffer_from_handle(handle);
    if (buffer && buffer->range.link)
        compiler_unlist_range(device_from_handle(device)->compiler, &buffer->range);
    object_destroy(device_from_handle(device), allocator, buffer);
}

void tuff_GetDeviceBufferMemoryRequirements(UNUSED VkDevice device, const VkDeviceBufferMemoryRequirements *info,
                                            VkMemoryRequirements2 *requirements)
{
    memory_requirements_fill(requirements, info->pCreateInfo->size);
}

void tuff_GetBufferMemoryRequirements2(UNUSED VkDevice device, const VkBufferMemoryRequirementsInfo2 *info,
                                       VkMemoryRequirements2 *requirements)
{
    memory_requirements_fill(requirements, buffer_from_handle(info->buffer)->size);
}

void tuff_GetBufferMemoryRequirements(UNUSED VkDevice device, VkBuffer buffer, VkMemoryRequirements *requirements)
{
    VkMemoryRequirements2 result = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    memory_requirements_fill(&result, buffer_from_handle(buffer)->size);
    *requirements = result.memoryRequirements;
}

VkResult tuff_BindBufferMemory(VkDevice device, VkBuffer handle, VkDeviceMemory memory, VkDeviceSize offset)
{
    struct buffer *buffer = buffer_from_handle(handle);
    buffer->bytes = memory_bind_address(memory, offset, buffer->size);
    buffer->lacks_padding = buffer->bytes && device_memory_from_handle(memory)->backing.is_borrowed;

    /* TUFF_DEBUG=bounds checks each access through a device address against the ranges of all bound buffers. */
    if (buffer->bytes && !buffer->range.link && debug_enabled(DEBUG_BOUNDS)) {
        buffer->range =
            (struct addressed_range){.start = (uintptr_t)buffer->bytes, .end = (uintptr_t)buffer->bytes + buffer->size};
        compiler_list_range(device_from_handle(device)->compiler, &buffer->range);
    }
    return buffer->bytes ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

VkResult tuff_BindBufferMemory2(VkDevice device, uint32_t count, const VkBindBufferMemoryInfo *infos)
{
    VkResult overall = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++) {
        VkResult result = tuff_BindBufferMemory(device, infos[i].buffer, infos[i].memory, infos[i].memoryOffset);
        memory_report_binding(infos[i].pNext, result, &overall);
    }
    return overall;
}

VkDeviceAddress tuff_GetBufferDeviceAddress(UNUSED VkDevice device, const VkBufferDeviceAddressInfo *info)
{
    return (uintptr_t)buffer_from_handle(info->buffer)->bytes;
}

/* A buffer's address follows from its memory's, so it has nothing of its own to capture. */
uint64_t tuff_GetBufferOpaqueCaptureAddress(UNUSED VkDevice device, UNUSED const VkBufferDeviceAddressInfo *info)
{
    return 0;
}

void tuff_GetPhysicalDeviceExternalBufferProperties(UNUSED VkPhysicalDevice device,
                                                    const VkPhysicalDeviceExternalBufferInfo *info,
                                                    VkExternalBufferProperties *properties)
{
    properties->externalMemoryProperties = memory_external_properties(info->handleType);
}
