/* VkDeviceMemory. There is one heap, and all memory is device-local, host-visible, coherent and cached. */
#pragma once

#include "icd/debug/memory_report.h"
#include "icd/device/object.h"
#include "icd/resource/backing.h"
#include "icd/resource/memory_mapping.h"

enum memory_type { MEMORY_TYPE_PLAIN, MEMORY_TYPE_SPARSE, MEMORY_TYPE_COUNT };

struct device_memory {
    struct object object;
    struct backing backing;
    uint64_t size;
    uint64_t heap_bytes; /* 0 for an import, whose memory was there before */
    bool is_in_sparse_file;
    uint64_t file_offset;
    struct memory_mapping mapping;
    struct reported_memory reported;
};

DEFINE_HANDLE(device_memory, VkDeviceMemory)

/* Fills in the memory requirements of a buffer or an image of `size` bytes. */
void memory_requirements_fill(VkMemoryRequirements2 *requirements, uint64_t size, bool is_sparse);

/* Returns the address at which a resource is bound. Logs why and returns NULL if it does not fit in the memory. */
uint8_t *memory_bind_address(VkDeviceMemory handle, uint64_t offset, uint64_t size);

/*
 * Reports the result of one binding of vkBind*Memory2 to the VkBindMemoryStatus in `chain`, if there is one, and keeps
 * the first failure in `overall` (Vulkan, "Resource Memory Association").
 */
void memory_report_binding(const void *chain, VkResult result, VkResult *overall);

/* Returns whether memory can be imported or exported with this handle type. */
VkExternalMemoryProperties memory_external_properties(VkExternalMemoryHandleTypeFlags handle_type);
