/* VkInstance and its only VkPhysicalDevice. */
#pragma once

#include "icd/device/object.h"

struct physical_device {
    struct object object;
};

struct instance {
    struct object object;
    VkAllocationCallbacks allocator;
    uint32_t api_version;         /* the version that the application asked for */
    struct extensions extensions; /* the enabled instance extensions */
    struct physical_device physical_device;
    struct messenger *chained_messengers; /* see icd/debug/messenger.h */
    uint32_t chained_messenger_count;
};

DEFINE_HANDLE(instance, VkInstance)
DEFINE_HANDLE(physical_device, VkPhysicalDevice)

static inline struct instance *instance_of_physical_device(VkPhysicalDevice handle)
{
    return CONTAINER_OF(physical_device_from_handle(handle), struct instance, physical_device);
}
