/* Tells tools about device memory (VK_EXT_device_memory_report) and addresses (VK_EXT_device_address_binding_report).
 */
#pragma once

#include <stdatomic.h>

#include "icd/device/object.h"

struct backing;
struct device;
struct instance;

/* A device's listeners. */
struct memory_reports {
    const struct instance *instance; /* whose messengers hear of addresses */
    VkDeviceDeviceMemoryReportCreateInfoEXT *callbacks;
    uint32_t callback_count;
    _Atomic uint64_t last_private_id;
};

VkResult memory_reports_init(struct device *device, const struct instance *instance, const VkDeviceCreateInfo *info);
void memory_reports_finish(struct device *device);

/* Memory that has been reported as allocated or imported, and must be reported again when it goes. */
struct reported_memory {
    VkObjectType type;
    const struct object *owner;
    uint64_t size;
    bool is_imported;
    uint64_t id; /* set by report_memory_created() */
};

void report_memory_created(struct device *device, struct reported_memory *memory, const struct backing *backing);
void report_memory_destroyed(struct device *device, const struct reported_memory *memory);
void report_memory_failed(struct device *device, VkObjectType type, uint64_t size);

enum address_event {
    ADDRESSES_CREATED, /* bound while the object is created, so the application does not have its handle yet */
    ADDRESSES_BOUND,
    ADDRESSES_UNBOUND,
};

/* Does nothing if `start` is NULL. */
void report_addresses(struct device *device, enum address_event event, VkObjectType type, const struct object *object,
                      const void *start, uint64_t size);
