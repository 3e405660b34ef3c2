/* A device that a case makes for itself, and plain objects on it. */
#pragma once

#include "harness/harness.h"

/* Takes the place of the usual device until the case ends. It also shares memory by file and by host pointer. */
void use_own_device(const char *extension, const void *chain);

/* Of the first type. The caller frees it. */
VkDeviceMemory allocate(VkDeviceSize size, const void *chain);

/* For transfers, with an address and no memory. The caller destroys it. */
VkBuffer bare_buffer(VkDeviceSize size, VkBufferCreateFlags flags);

VkDeviceAddress address_of(VkBuffer buffer);
