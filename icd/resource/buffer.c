/* The entry points that create buffers, bind them to memory and report their addresses. */
#include "icd/resource/buffer.h"

#include "icd/descriptor/buffer.h"
#include "icd/device/device.h"
#include "icd/resource/device_memory.h"
#include "icd/resource/memory_heap.h"
#include "icd/resource/replay.h"
#include "util/options.h"

/*
 * Descriptor buffers are found by their addresses. TUFF_DEBUG=bounds checks each access through a device address
 * against the ranges of all bound buffers.
 */
static void list_range(VkDevice device, struct buffer *buffer)
{
    if (buffer->bytes && buffer->holds_descriptors)
        descriptor_buffer_list(device_from_handle(device), buffer);
    if (buffer->bytes && !buffer->range.link && debug_enabled(DEBUG_BOUNDS)) {
        buffer->range =
            (struct addressed_range){.start = (uintptr_t)buffer->bytes, .end = (uintptr_t)buffer->bytes + buffer->size};
        compiler_list_range(device_from_handle(device)->compiler, &buffer->range);
    }
}

static void report_range(VkDevice device, const struct buffer *buffer, enum address_event event)
{
    report_addresses(device_from_handle(device), event, VK_OBJECT_TYPE_BUFFER, &buffer->object, buffer->bytes,
                     buffer->size);
}

static unsigned guards_for(const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *wide = FIND_IN_CHAIN(info, VkBufferUsageFlags2CreateInfo);
    VkBufferUsageFlags2 usage = wide ? wide->usage : info->usage;
    bool takes_stores = usage & (VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    return (takes_stores ? 1U << GUARD_BUFFER_WRITES : 0) |
           (usage & VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT ? 1U << GUARD_TEXEL_ATOMICS : 0);
}

static VkResult reserve_addresses(struct buffer *buffer, const VkBufferCreateInfo *info)
{
    const VkBufferOpaqueCaptureAddressCreateInfo *replay = FIND_IN_CHAIN(info, VkBufferOpaqueCaptureAddressCreateInfo);
    uint64_t address = replay ? replay->opaqueCaptureAddress : 0;
    address = address ? address : replay_data_find(info->pNext).sparse;
    struct sparse_request request = {
        .size = info->size,
        .is_partly_resident = info->flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
        .guards = guards_for(info),
        .is_repeatable = info->flags & (VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT |
                                        VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT),
        .address = address,
    };
    if (sparse_resource_init(&buffer->sparse, request))
        buffer->bytes = buffer->sparse.blocks.bytes;
    return buffer->bytes ? VK_SUCCESS : replay_refuse_address(address);
}

VkResult tuff_CreateBuffer(VkDevice device, const VkBufferCreateInfo *info, const VkAllocationCallbacks *allocator,
                           VkBuffer *handle)
{
    if (info->size > MAX_BUFFER_BYTES)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    struct buffer *buffer = object_create(device_from_handle(device), allocator, sizeof *buffer);
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    buffer->size = info->size;
    buffer->holds_descriptors = descriptor_buffer_is_wanted(info);
    VkResult result = info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT ? reserve_addresses(buffer, info) : VK_SUCCESS;
    if (result != VK_SUCCESS) {
        object_destroy(device_from_handle(device), allocator, buffer);
        return result;
    }
    list_range(device, buffer);
    report_range(device, buffer, ADDRESSES_CREATED);
    *handle = buffer_to_handle(buffer);
    return VK_SUCCESS;
}

void tuff_DestroyBuffer(VkDevice device, VkBuffer handle, const VkAllocationCallbacks *allocator)
{
    struct buffer *buffer = buffer_from_handle(handle);
    if (!buffer)
        return;
    report_range(device, buffer, ADDRESSES_UNBOUND);
    if (buffer->holds_descriptors)
        descriptor_buffer_unlist(device_from_handle(device), buffer);
    if (buffer->range.link)
        compiler_unlist_range(device_from_handle(device)->compiler, &buffer->range);
    sparse_resource_finish(&buffer->sparse);
    object_destroy(device_from_handle(device), allocator, buffer);
}

void tuff_GetDeviceBufferMemoryRequirements(UNUSED VkDevice device, const VkDeviceBufferMemoryRequirements *info,
                                            VkMemoryRequirements2 *requirements)
{
    memory_requirements_fill(requirements, info->pCreateInfo->size,
                             info->pCreateInfo->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
}

void tuff_GetBufferMemoryRequirements2(UNUSED VkDevice device, const VkBufferMemoryRequirementsInfo2 *info,
                                       VkMemoryRequirements2 *requirements)
{
    const struct buffer *buffer = buffer_from_handle(info->buffer);
    memory_requirements_fill(requirements, buffer->size, buffer->sparse.reserved.bytes);
}

void tuff_GetBufferMemoryRequirements(UNUSED VkDevice device, VkBuffer buffer, VkMemoryRequirements *requirements)
{
    VkMemoryRequirements2 result = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    memory_requirements_fill(&result, buffer_from_handle(buffer)->size,
                             buffer_from_handle(buffer)->sparse.reserved.bytes);
    *requirements = result.memoryRequirements;
}

VkResult tuff_BindBufferMemory(VkDevice device, VkBuffer handle, VkDeviceMemory memory, VkDeviceSize offset)
{
    struct buffer *buffer = buffer_from_handle(handle);
    buffer->bytes = memory_bind_address(memory, offset, buffer->size);
    buffer->lacks_padding = buffer->bytes && device_memory_from_handle(memory)->backing.is_borrowed;

    list_range(device, buffer);
    report_range(device, buffer, ADDRESSES_BOUND);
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

/* Only a sparse buffer has an address of its own. That of any other follows from its memory's. */
uint64_t tuff_GetBufferOpaqueCaptureAddress(UNUSED VkDevice device, const VkBufferDeviceAddressInfo *info)
{
    return (uintptr_t)buffer_from_handle(info->buffer)->sparse.reserved.bytes;
}

void tuff_GetPhysicalDeviceExternalBufferProperties(UNUSED VkPhysicalDevice device,
                                                    const VkPhysicalDeviceExternalBufferInfo *info,
                                                    VkExternalBufferProperties *properties)
{
    properties->externalMemoryProperties = info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT
                                               ? (VkExternalMemoryProperties){.compatibleHandleTypes = info->handleType}
                                               : memory_external_properties(info->handleType);
}
