/* VkDeviceMemory. There is one heap and one memory type, which has every property. */
#pragma once

#include "icd/device/object.h"
#include "icd/resource/backing.h"

struct device_memory {
    struct object object;
    struct backing backing;
    uint64_t size;
};

DEFINE_HANDLE(device_memory, VkDeviceMemory)

void memory_requirements_fill(VkMemoryRequirements2 *requirements, uint64_t size);

/* NULL, with a line that says why, if the range is not inside the memory. */
uint8_t *memory_bind_address(VkDeviceMemory handle, uint64_t offset, uint64_t size);

/* Passes on one result of vkBind*Memory2, whose bind info's chain is given, and keeps the first failure. */
void memory_report_binding(const void *chain, VkResult result, VkResult *overall);

VkExternalMemoryProperties memory_external_properties(VkExternalMemoryHandleTypeFlags handle_type);
