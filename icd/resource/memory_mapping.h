/*
 * Host mappings of device memory. A mapping is usually the memory itself. With VK_EXT_map_memory_placed the application
 * may choose a mapping's addresses, or keep them afterwards, while the device's addresses must stay. So a device with
 * those features keeps all its memory in files, and maps a file a second time for the host.
 */
#pragma once

#include "os/pages.h"

struct device;

/* All zeros at first. */
struct memory_mapping {
    struct pages placed;
    struct pages view; /* of all the memory, with memoryUnmapReserve. An ordinary unmap keeps it for the next map. */
    uint64_t offset, size; /* what is mapped of the view; a size of 0 if nothing is */
};

bool memory_mapping_needs_file(const struct device *device);
void memory_mapping_finish(struct memory_mapping *mapping);
