/* Creates and destroys an instance, and lists its physical device. On a CPU that is too old, the list is empty. */
#include "icd/device/instance.h"

#include <stdatomic.h>

#include "icd/debug/messenger.h"
#include "icd/device/capabilities.h"
#include "icd/device/registry_tables.h"
#include "util/options.h"

VkResult tuff_EnumerateInstanceVersion(uint32_t *version)
{
    *version = API_VERSION;
    return VK_SUCCESS;
}

VkResult tuff_EnumerateInstanceLayerProperties(uint32_t *count, UNUSED VkLayerProperties *properties)
{
    *count = 0;
    return VK_SUCCESS;
}

VkResult tuff_EnumerateInstanceExtensionProperties(const char *layer, uint32_t *count,
                                                   VkExtensionProperties *properties)
{
    return layer ? VK_ERROR_LAYER_NOT_PRESENT : extensions_list(&offered_extensions, false, count, properties);
}

/*
 * wgpu, whose engine name is "wgpu-hal", drops a device whose major conformance version is 0. Most of its users never
 * see why, and some ignore wgpu's own variable for this, so the line does not depend on that.
 */
static void advise_wgpu_users(const VkApplicationInfo *application)
{
    static atomic_bool has_advised;
    bool is_wgpu = application && application->pEngineName && strncmp(application->pEngineName, "wgpu", 4) == 0;
    if (is_wgpu && options_get()->conformance_version[0] == 0 && !atomic_exchange(&has_advised, true))
        log_line("wgpu hides drivers that are not certified; to use Tuff, set TUFF_CONFORMANCE_VERSION=1.4.0.0");
}

static VkResult start_instance(struct instance *instance, const VkInstanceCreateInfo *info)
{
    instance->api_version = info->pApplicationInfo ? info->pApplicationInfo->apiVersion : VK_API_VERSION_1_0;
    set_loader_magic_value(&instance->physical_device);
    if (options_get()->isa == ISA_NONE)
        log_line("no device: this CPU lacks SSE4.2 or another part of x86-64-v2");
    else
        advise_wgpu_users(info->pApplicationInfo);
    return extensions_enable(&instance->extensions, &offered_extensions, false, info->ppEnabledExtensionNames,
                             info->enabledExtensionCount);
}

VkResult tuff_CreateInstance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
                             VkInstance *handle)
{
    allocator = allocator_or(allocator, &host_default_allocator);
    struct instance *instance = object_alloc(allocator, sizeof *instance, VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    instance->allocator = *allocator;

    VkResult result = debug_chained_messengers_create(instance, info);
    if (result == VK_SUCCESS) {
        debug_chained_messengers_switch(instance, true);
        result = start_instance(instance, info);
        debug_chained_messengers_switch(instance, false);
    }
    if (result == VK_SUCCESS)
        *handle = instance_to_handle(instance);
    else
        tuff_DestroyInstance(instance_to_handle(instance), allocator);
    return result;
}

void tuff_DestroyInstance(VkInstance handle, const VkAllocationCallbacks *allocator)
{
    struct instance *instance = instance_from_handle(handle);
    if (!instance)
        return;
    debug_messengers_finish(instance);
    host_free(allocator_or(allocator, &instance->allocator), instance);
}

VkResult tuff_EnumeratePhysicalDevices(VkInstance instance, uint32_t *count, VkPhysicalDevice *devices)
{
    VkPhysicalDevice device = physical_device_to_handle(&instance_from_handle(instance)->physical_device);
    return output_all(devices, count, &device, options_get()->isa != ISA_NONE, sizeof(VkPhysicalDevice));
}

VkResult tuff_EnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t *count,
                                            VkPhysicalDeviceGroupProperties *groups)
{
    struct output_array output = output_begin(groups, count, sizeof *groups);
    VkPhysicalDeviceGroupProperties *group = options_get()->isa != ISA_NONE ? output_next(&output) : NULL;
    if (group) {
        *group = (VkPhysicalDeviceGroupProperties){group->sType, group->pNext, .physicalDeviceCount = 1};
        tuff_EnumeratePhysicalDevices(instance, &group->physicalDeviceCount, group->physicalDevices);
    }
    return output.result;
}
