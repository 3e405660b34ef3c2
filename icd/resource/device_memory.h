/* VkDeviceMemory. There is one heap with one memory type, which is device-local, host-visible, coherent and cached. */
#pragma once

#include "icd/device/object.h"
#include "icd/resource/backing.h"

struct device_memory {
    struct object object;
    struct backing backing;
    uint64_t size;
    uint64_t heap_bytes; /* 0 for an import, whose memory was there before */
};

DEFINE_HANDLE(device_memory, VkDeviceMemory)

/* Fills in the memory requirements of a buffer or an image of `size` bytes. */
void memory_requirements_fill(VkMemoryRequirements2 *requirements, uint64_t size);

/* Returns the address at which a resource is bound. Logs why and returns NULL if it does not fit in the memory. */
uint8_t *memory_bind_address(VkDeviceMemory handle, uint64_t offset, uint64_t size);

/*
 * Reports the result of one binding of vkBind*Memory2 to the VkBindMemoryStatus in `chain`, if there is one, and keeps
 * the first failure in `overall` (Vulkan, "Resource Memory Association").
 */
void memory_report_binding(const void *chain, VkResult result, VkResult *overall);

/* Returns whether memory can be imported or exported with this handle type. */
VkExternalMemoryProperties memory_external_properties(VkExternalMemoryHandleTypeFlags handle_type);
