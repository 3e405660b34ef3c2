/*
 * The tables that icd/generate.py makes from vk.xml, and the look-ups in them.
 *
 * Vulkan repeats many features and properties in several structures, such as an extension's and a core version's. The
 * driver states each once, in the "flat" `struct features` or `struct properties`, and the tables say where each member
 * of each Vulkan structure is found there. A `condition` stands for the versions and extensions that provide an entry
 * point or a structure.
 */
#pragma once

#include "icd/registry.h"
#include "util/macros.h"

struct extension_row {
    const char *name;
    uint32_t revision;
    bool is_device;
};

/* The kind of object that an entry point is dispatched on. The values are bits, so that they can form a mask. */
enum entry_level { LEVEL_GLOBAL = 1, LEVEL_INSTANCE = 2, LEVEL_PHYSICAL_DEVICE = 4, LEVEL_DEVICE = 8 };

struct api_entry_point {
    const char *name;
    PFN_vkVoidFunction function;
    uint16_t level, condition;
};

/* Where a member of a Vulkan structure lies in `struct features` or `struct properties`. */
struct flat_member {
    const char *name; /* features only */
    uint16_t offset, flat_offset, size;
};

struct flat_structure {
    VkStructureType type;
    uint16_t condition, member_count;
    const struct flat_member *members;
};

/* Stands for VkPhysicalDeviceFeatures, which has no structure type. */
#define UNCHAINED_FEATURES VK_STRUCTURE_TYPE_MAX_ENUM

extern const struct extension_row registry_extension_rows[EXTENSION_COUNT]; /* in the order of extensions.all */
extern const struct api_entry_point registry_entry_points[];                /* sorted by name */
extern const size_t registry_entry_point_count;
extern const struct flat_structure registry_structures_of_features[],
    registry_structures_of_properties[]; /* end with a zero row */

/* Returns whether the versions and extensions in `has` meet a condition. */
bool registry_condition_holds(uint16_t condition, const struct extensions *has);

/* Returns an entry point, or NULL unless it is of one of the `levels` and `has` provides it. */
PFN_vkVoidFunction entry_point_find(const char *name, unsigned levels, const struct extensions *has);

/* Marks the core versions up to `api_version`, and no others. */
void extensions_set_version(struct extensions *extensions, uint32_t api_version);

/* This and extensions_enable() deal with the device extensions if `of_device` is set, else the instance's. */
VkResult extensions_list(const struct extensions *offered, bool of_device, uint32_t *count,
                         VkExtensionProperties *properties);
VkResult extensions_enable(struct extensions *enabled, const struct extensions *offered, bool of_device,
                           const char *const *names, uint32_t count);

/* Fills one structure of a chain from the flat one. A structure that `offered` does not provide is left alone. */
void registry_fill_chain(const struct flat_structure *table, const void *flat, const struct extensions *offered,
                         VkStructureType type, void *structure);

/* Enables the features that a structure asks for, or fails if one is not offered. Other structures are ignored. */
VkResult features_enable(struct features *enabled, const struct features *offered, VkStructureType type,
                         const void *structure);
