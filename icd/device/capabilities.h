/* What the device offers. The tables are in extensions.c, features.c, limits.c and properties.c. */
#pragma once

#include "abi/limits.h"
#include "icd/registry.h"

#define API_VERSION VK_MAKE_API_VERSION(0, 1, 4, VK_HEADER_VERSION)

#define MAX_IMAGE_SIZE 16384
#define MAX_IMAGE_SLICES 2048               /* limits array layers, and each dimension of a 3D image */
#define SAMPLE_COUNTS (2 * MAX_SAMPLES - 1) /* a VkSampleCountFlags with every power of two up to MAX_SAMPLES */
#define MAX_TEXEL_BUFFER_ELEMENTS (1U << 27)
#define MAX_BUFFER_RANGE (1U << 31)
#define MAX_SET_DESCRIPTORS (1U << 20)
#define MAX_INLINE_BLOCK_BYTES 4096
#define MAX_DYNAMIC_BUFFERS 256
#define MAX_COMPONENTS (4 * MAX_LOCATIONS)
#define MEMORY_ALIGNMENT 64
#define PAGE_BYTES 4096

#define QUEUE_FAMILY_COUNT 3

/* Instance and device extensions, and the core versions. */
extern const struct extensions offered_extensions;
extern const struct features offered_features;
extern const VkPhysicalDeviceLimits offered_limits;
extern const VkQueueFamilyProperties offered_queue_families[QUEUE_FAMILY_COUNT];

void offered_driver_uuid(uint8_t uuid[VK_UUID_SIZE]);
void offered_core_properties(VkPhysicalDeviceProperties *properties);

/* Fills in the properties that are queried through the chain of VkPhysicalDeviceProperties2. */
void offered_properties(struct properties *properties);
