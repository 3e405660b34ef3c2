/* The device of the cases: Vulkan 1.4, with every extension and feature that the driver offers but placed maps. */
#pragma once

#include "support/gpu.h"

struct feature_structure {
    VkStructureType type;
    size_t size;
    uint32_t core_version;         /* UINT32_MAX if only extensions have it */
    bool is_summary;               /* it holds all the features of a Vulkan version */
    const char *const *extensions; /* those that have it, ended by null */
    const char *const *features;   /* its members after pNext, ended by null */
};

/* Generated from vk.xml. VkPhysicalDeviceFeatures2 comes first, and a row of zeros last. */
extern const struct feature_structure feature_structures[];

void full_device_open(void);
void full_device_close(void);

/* `name` is that of a device extension, or of a member of a feature structure. */
bool device_has(const char *name);

bool device_is_tuff(void);
