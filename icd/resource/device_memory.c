/* The entry points that allocate, import and export device memory. */
#include "icd/resource/device_memory.h"

#include <inttypes.h>

#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/resource/memory_heap.h"
#include "icd/resource/replay.h"
#include "os/file.h"
#include "util/options.h"
#include "util/poison.h"

#define PLAIN_MEMORY_TYPES (1U << MEMORY_TYPE_PLAIN)

void tuff_GetPhysicalDeviceMemoryProperties(UNUSED VkPhysicalDevice device,
                                            VkPhysicalDeviceMemoryProperties *properties)
{
    *properties = (VkPhysicalDeviceMemoryProperties){
        .memoryTypeCount = MEMORY_TYPE_COUNT,
        .memoryHeapCount = 1,
        .memoryHeaps[0] = {memory_heap_size(), VK_MEMORY_HEAP_DEVICE_LOCAL_BIT},
    };
    for (unsigned type = 0; type < MEMORY_TYPE_COUNT; type++)
        properties->memoryTypes[type].propertyFlags =
            VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
            VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
}

void tuff_GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties2 *properties)
{
    tuff_GetPhysicalDeviceMemoryProperties(device, &properties->memoryProperties);
    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        FIND_IN_CHAIN(properties, VkPhysicalDeviceMemoryBudgetPropertiesEXT);
    if (budget)
        *budget = (VkPhysicalDeviceMemoryBudgetPropertiesEXT){
            budget->sType, budget->pNext, {memory_heap_budget()}, {memory_heap_usage()}};
}

VkExternalMemoryProperties memory_external_properties(VkExternalMemoryHandleTypeFlags handle_type)
{
    const VkExternalMemoryFeatureFlags import = VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
    switch (handle_type) {
    case VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT:
        return (VkExternalMemoryProperties){import | VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT, handle_type,
                                            handle_type};
    case VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT:
    case VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT:
        return (VkExternalMemoryProperties){import, 0, handle_type};
    default: return (VkExternalMemoryProperties){0, 0, handle_type};
    }
}

/* Vulkan, VkMemoryOpaqueCaptureAddressAllocateInfo. The opaque address of memory is simply its address. */
static VkResult allocate_backing(struct device *device, struct device_memory *memory, const VkMemoryAllocateInfo *info,
                                 VkMemoryAllocateFlags flags)
{
    struct backing *backing = &memory->backing;
    uint64_t size = info->allocationSize;
    const VkExportMemoryAllocateInfo *export = FIND_IN_CHAIN(info, VkExportMemoryAllocateInfo);
    bool is_shared = export && (export->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT);
    bool is_repeatable = flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    bool replays_structures =
        device->features.accelerationStructureCaptureReplay || device->features.descriptorBufferCaptureReplay;

    /* These may be mapped a second time; see sparse.h, memory_mapping.h and replay.h. */
    bool is_in_file = !is_shared && (info->memoryTypeIndex == MEMORY_TYPE_SPARSE || memory_mapping_needs_file(device) ||
                                     (is_repeatable && replays_structures));
    if (!is_in_file && !is_repeatable)
        return (is_shared ? backing_create_shared : backing_create)(backing, size) ? VK_SUCCESS
                                                                                   : VK_ERROR_OUT_OF_DEVICE_MEMORY;

    const VkMemoryOpaqueCaptureAddressAllocateInfo *replay =
        FIND_IN_CHAIN(info, VkMemoryOpaqueCaptureAddressAllocateInfo);
    uint64_t address = replay ? replay->opaqueCaptureAddress : 0;
    if (!(is_repeatable ? backing_create_repeatable(backing, size, address) : backing_create_mapped(backing, size)))
        return replay_refuse_address(address);
    if (is_in_file && !sparse_adopt_memory(&device->sparse_file, memory)) {
        backing_free(backing);
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    return !is_shared || backing_share(backing, size) ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

static VkResult create_backing(struct device *device, struct device_memory *memory, const VkMemoryAllocateInfo *info)
{
    struct backing *backing = &memory->backing;
    uint64_t size = info->allocationSize;
    const VkImportMemoryHostPointerInfoEXT *pointer = FIND_IN_CHAIN(info, VkImportMemoryHostPointerInfoEXT);
    if (pointer && pointer->handleType) {
        backing_import_pointer(backing, pointer->pHostPointer, size);
        device->has_borrowed_memory = true;
        return VK_SUCCESS;
    }

    const VkImportMemoryFdInfoKHR *file = FIND_IN_CHAIN(info, VkImportMemoryFdInfoKHR);
    if (file && file->handleType) {
        if (backing_import_fd(backing, file->fd, size))
            return VK_SUCCESS;
        return REFUSE(VK_ERROR_INVALID_EXTERNAL_HANDLE, "file descriptor %d is not %" PRIu64 " bytes of memory",
                      file->fd, size);
    }

    const VkMemoryAllocateFlagsInfo *flags_info = FIND_IN_CHAIN(info, VkMemoryAllocateFlagsInfo);
    VkMemoryAllocateFlags flags = flags_info ? flags_info->flags : 0;
    if (!memory_heap_take(size))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    VkResult result = allocate_backing(device, memory, info, flags);
    if (result != VK_SUCCESS) {
        memory_heap_give_back(size);
        return result;
    }
    memory->heap_bytes = size;
    if (debug_enabled(DEBUG_POISON) && !(flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT))
        poison_bytes(backing->bytes, size);
    return VK_SUCCESS;
}

static VkResult create_memory(struct device *device, const VkMemoryAllocateInfo *info,
                              const VkAllocationCallbacks *allocator, VkDeviceMemory *handle)
{
    if (info->allocationSize > memory_heap_largest_allocation())
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    struct device_memory *memory = object_create(device, allocator, sizeof *memory);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = create_backing(device, memory, info);
    if (result != VK_SUCCESS) {
        object_destroy(device, allocator, memory);
        return result;
    }
    memory->size = info->allocationSize;
    memory->reported = (struct reported_memory){VK_OBJECT_TYPE_DEVICE_MEMORY, &memory->object, memory->size,
                                                .is_imported = memory->heap_bytes != memory->size};
    report_memory_created(device, &memory->reported, &memory->backing);
    report_addresses(device, ADDRESSES_CREATED, VK_OBJECT_TYPE_DEVICE_MEMORY, &memory->object, memory->backing.bytes,
                     memory->size);
    *handle = device_memory_to_handle(memory);
    return VK_SUCCESS;
}

VkResult tuff_AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info, const VkAllocationCallbacks *allocator,
                             VkDeviceMemory *handle)
{
    VkResult result = create_memory(device_from_handle(device), info, allocator, handle);
    if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY)
        report_memory_failed(device_from_handle(device), VK_OBJECT_TYPE_DEVICE_MEMORY, info->allocationSize);
    return result;
}

void tuff_FreeMemory(VkDevice device_handle, VkDeviceMemory handle, const VkAllocationCallbacks *allocator)
{
    struct device *device = device_from_handle(device_handle);
    struct device_memory *memory = device_memory_from_handle(handle);
    if (!memory)
        return;
    report_addresses(device, ADDRESSES_UNBOUND, VK_OBJECT_TYPE_DEVICE_MEMORY, &memory->object, memory->backing.bytes,
                     memory->size);
    report_memory_destroyed(device, &memory->reported);
    memory_mapping_finish(&memory->mapping);
    memory_heap_give_back(memory->heap_bytes);
    sparse_release_memory(&device->sparse_file, memory);
    backing_free(&memory->backing);
    object_destroy(device, allocator, memory);
}

/* Memory is always coherent and resident, so the next three entry points have nothing to do. */

VkResult tuff_FlushMappedMemoryRanges(UNUSED VkDevice device, UNUSED uint32_t count,
                                      UNUSED const VkMappedMemoryRange *ranges)
{
    return VK_SUCCESS;
}

VkResult tuff_InvalidateMappedMemoryRanges(UNUSED VkDevice device, UNUSED uint32_t count,
                                           UNUSED const VkMappedMemoryRange *ranges)
{
    return VK_SUCCESS;
}

void tuff_SetDeviceMemoryPriorityEXT(UNUSED VkDevice device, UNUSED VkDeviceMemory memory, UNUSED float priority)
{
}

void tuff_GetDeviceMemoryCommitment(UNUSED VkDevice device, VkDeviceMemory memory, VkDeviceSize *size)
{
    *size = device_memory_from_handle(memory)->size;
}

uint64_t tuff_GetDeviceMemoryOpaqueCaptureAddress(UNUSED VkDevice device,
                                                  const VkDeviceMemoryOpaqueCaptureAddressInfo *info)
{
    return (uintptr_t)device_memory_from_handle(info->memory)->backing.bytes;
}

void tuff_GetDeviceGroupPeerMemoryFeatures(UNUSED VkDevice device, UNUSED uint32_t heap, UNUSED uint32_t local,
                                           UNUSED uint32_t remote, VkPeerMemoryFeatureFlags *features)
{
    *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
                VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

VkResult tuff_GetMemoryFdKHR(UNUSED VkDevice device, const VkMemoryGetFdInfoKHR *info, int *fd)
{
    int backing_fd = device_memory_from_handle(info->memory)->backing.fd;
    if (backing_fd < 0)
        return REFUSE(VK_ERROR_UNKNOWN, "vkGetMemoryFdKHR: the memory was not allocated for export");
    *fd = file_duplicate(backing_fd);
    return *fd < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

VkResult tuff_GetMemoryFdPropertiesKHR(UNUSED VkDevice device, VkExternalMemoryHandleTypeFlagBits handle_type,
                                       UNUSED int fd, UNUSED VkMemoryFdPropertiesKHR *properties)
{
    /*
     * The device imports only opaque file descriptors, and those must not be queried
     * (VUID-vkGetMemoryFdPropertiesKHR-handleType-00674).
     */
    return REFUSE(VK_ERROR_INVALID_EXTERNAL_HANDLE, "vkGetMemoryFdPropertiesKHR: handle type %#x", handle_type);
}

VkResult tuff_GetMemoryHostPointerPropertiesEXT(UNUSED VkDevice device,
                                                UNUSED VkExternalMemoryHandleTypeFlagBits handle_type,
                                                UNUSED const void *pointer,
                                                VkMemoryHostPointerPropertiesEXT *properties)
{
    properties->memoryTypeBits = PLAIN_MEMORY_TYPES;
    return VK_SUCCESS;
}

void memory_requirements_fill(VkMemoryRequirements2 *requirements, uint64_t size, bool is_sparse)
{
    requirements->memoryRequirements = is_sparse ? (VkMemoryRequirements){align_up(size, SPARSE_BLOCK_BYTES),
                                                                          SPARSE_BLOCK_BYTES, 1U << MEMORY_TYPE_SPARSE}
                                                 : (VkMemoryRequirements){size, MEMORY_ALIGNMENT, PLAIN_MEMORY_TYPES};
    VkMemoryDedicatedRequirements *dedicated = FIND_IN_CHAIN(requirements, VkMemoryDedicatedRequirements);
    if (dedicated)
        dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = false;
}

uint8_t *memory_bind_address(VkDeviceMemory handle, uint64_t offset, uint64_t size)
{
    const struct device_memory *memory = device_memory_from_handle(handle);
    if (!memory || offset > memory->size || size > memory->size - offset)
        return REFUSE(NULL, "cannot bind %" PRIu64 " bytes at offset %" PRIu64 ": the memory is too small", size,
                      offset);
    return memory->backing.bytes + offset;
}

void memory_report_binding(const void *chain, VkResult result, VkResult *overall)
{
    const VkBindMemoryStatus *status = structure_chain_find(chain, VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS);
    if (status)
        *status->pResult = result;
    if (*overall == VK_SUCCESS)
        *overall = result;
}
