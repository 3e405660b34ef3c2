/* The functions that the library exports to the Vulkan loader, and the look-up of entry points by name. */
#include "icd/device/capabilities.h"
#include "icd/device/device.h"
#include "icd/device/instance.h"
#include "icd/device/registry_tables.h"
#include "icd/device/sse4_driver.h"

#define EXPORTED __attribute__((visibility("default")))

/* Returns what the export of the same name in the driver for SSE4.2 does, if that driver is needed. */
#define HAND_ON_IF_NEEDED(function, failure, ...)                                                   \
    do {                                                                                            \
        if (sse4_driver_is_needed()) {                                                              \
            __typeof__(&(function)) other = (__typeof__(&(function)))sse4_driver_export(#function); \
            return other ? other(__VA_ARGS__) : (failure);                                          \
        }                                                                                           \
    } while (0)

/* Before version 3 of the loader interface, a driver could not create its own surfaces. */
enum { OLDEST_LOADER_INTERFACE = 3, NEWEST_LOADER_INTERFACE = 7 };

EXPORTED VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version);
EXPORTED PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name);
EXPORTED PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *name);

/*
 * An instance has the entry points of its enabled extensions, and of every device extension that is offered (Vulkan,
 * "Command Function Pointers").
 */
static PFN_vkVoidFunction find_for_instance(VkInstance handle, const char *name, unsigned levels)
{
    const struct instance *instance = instance_from_handle(handle);
    struct extensions visible = offered_extensions;
    for (size_t i = 0; i < EXTENSION_COUNT; i++)
        if (!registry_extension_rows[i].is_device)
            visible.all[i] = instance && instance->extensions.all[i];
    return entry_point_find(name, levels, &visible);
}

PFN_vkVoidFunction tuff_GetInstanceProcAddr(VkInstance instance, const char *name)
{
    if (name && strcmp(name, "vkGetInstanceProcAddr") == 0)
        return (PFN_vkVoidFunction)tuff_GetInstanceProcAddr;
    unsigned levels = instance ? LEVEL_INSTANCE | LEVEL_PHYSICAL_DEVICE | LEVEL_DEVICE : LEVEL_GLOBAL;
    return find_for_instance(instance, name, levels);
}

PFN_vkVoidFunction tuff_GetDeviceProcAddr(VkDevice device, const char *name)
{
    return device ? entry_point_find(name, LEVEL_DEVICE, &device_from_handle(device)->extensions) : NULL;
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version)
{
    HAND_ON_IF_NEEDED(vk_icdNegotiateLoaderICDInterfaceVersion, VK_ERROR_INCOMPATIBLE_DRIVER, version);
    if (*version < OLDEST_LOADER_INTERFACE)
        return REFUSE(VK_ERROR_INCOMPATIBLE_DRIVER, "the loader's interface version %u is too old", *version);
    *version = MIN(*version, NEWEST_LOADER_INTERFACE);
    return VK_SUCCESS;
}

PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *name)
{
    HAND_ON_IF_NEEDED(vk_icdGetPhysicalDeviceProcAddr, NULL, instance, name);
    return find_for_instance(instance, name, LEVEL_PHYSICAL_DEVICE);
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name)
{
    HAND_ON_IF_NEEDED(vk_icdGetInstanceProcAddr, NULL, instance, name);

    /* Interface version 7 lets the loader ask for the other exports by name. */
    if (name && strcmp(name, "vk_icdNegotiateLoaderICDInterfaceVersion") == 0)
        return (PFN_vkVoidFunction)vk_icdNegotiateLoaderICDInterfaceVersion;
    if (name && strcmp(name, "vk_icdGetPhysicalDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)vk_icdGetPhysicalDeviceProcAddr;
    return tuff_GetInstanceProcAddr(instance, name);
}
