/* Memory for sparse resources, and binds that the host waits for. */
#pragma once

#include "harness/harness.h"

struct blocks {
    VkDeviceMemory memory;
    uint8_t *bytes;
};

/* Mapped, and filled with zeros. */
struct blocks allocate_blocks(VkMemoryRequirements needs);

/* Fills in the structure's type. */
VkResult bind_and_wait(VkBindSparseInfo info);
