#include "full_device.h"

#include <stdlib.h>
#include <string.h>

#define MAX_NAMES 2048

/* The names of what is enabled: the extensions, and then the features. */
static const char *names[MAX_NAMES];
static uint32_t name_count;
static VkExtensionProperties *extensions;

static void add_name(const char *name)
{
    if (name_count == MAX_NAMES)
        gpu_fail("the device has more than %d extensions and features", MAX_NAMES);
    names[name_count++] = name;
}

bool device_has(const char *name)
{
    for (uint32_t i = 0; i < name_count; i++)
        if (strcmp(names[i], name) == 0)
            return true;
    return false;
}

bool device_is_tuff(void)
{
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    gpu_get_properties(&driver);
    return strcmp(driver.driverName, "Tuff") == 0;
}

/* A version's summary may not be chained with the structures that it repeats (VUID-VkDeviceCreateInfo-pNext-02830). */
static bool belongs_in_chain(const struct feature_structure *structure)
{
    /* These features move all memory into a file, and the cases should meet the memory that most programs get. */
    if (structure->type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAP_MEMORY_PLACED_FEATURES_EXT)
        return false;
    if (structure->core_version <= gpu.properties.apiVersion)
        return structure->is_summary;
    for (const char *const *extension = structure->extensions; *extension; extension++)
        if (device_has(*extension))
            return true;
    return false;
}

static VkBaseOutStructure *query_features(void)
{
    VkBaseOutStructure *chain = NULL;
    VkBaseOutStructure **end = &chain;
    for (const struct feature_structure *structure = feature_structures; structure->size; structure++) {
        if (!belongs_in_chain(structure))
            continue;
        *end = gpu_host_memory(structure->size);
        (*end)->sType = structure->type;
        end = &(*end)->pNext;
    }
    vkGetPhysicalDeviceFeatures2(gpu.physical_device, (VkPhysicalDeviceFeatures2 *)chain);
    return chain;
}

static void add_feature_names(const VkBaseOutStructure *link)
{
    const struct feature_structure *structure = feature_structures;
    while (structure->type != link->sType)
        structure++;
    const VkBool32 *values = (const VkBool32 *)(link + 1);
    for (size_t i = 0; structure->features[i]; i++)
        if (values[i])
            add_name(structure->features[i]);
}

static void create_full_device(const VkDeviceQueueCreateInfo *queue)
{
    uint32_t count;
    CHECK(vkEnumerateDeviceExtensionProperties(gpu.physical_device, NULL, &count, NULL));
    extensions = gpu_host_memory(sizeof *extensions * (count + 1));
    CHECK(vkEnumerateDeviceExtensionProperties(gpu.physical_device, NULL, &count, extensions));
    for (uint32_t i = 0; i < count; i++)
        add_name(extensions[i].extensionName);

    VkBaseOutStructure *chain = query_features();
    VkDeviceCreateInfo device = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = chain,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = queue,
        .enabledExtensionCount = count,
        .ppEnabledExtensionNames = names,
    };
    CHECK(vkCreateDevice(gpu.physical_device, &device, NULL, &gpu.device));

    vkGetPhysicalDeviceFeatures(gpu.physical_device, &gpu.features);
    while (chain) {
        VkBaseOutStructure *link = chain;
        chain = link->pNext;
        add_feature_names(link);
        free(link);
    }
    gpu.has_16_bit_storage = device_has("storageBuffer16BitAccess");
    gpu.has_advanced_blending = device_has(VK_EXT_BLEND_OPERATION_ADVANCED_EXTENSION_NAME);
    gpu.has_conditional_rendering = device_has("conditionalRendering");
    gpu.has_device_addresses = device_has("bufferDeviceAddress");
    gpu.has_timeline_semaphores = device_has("timelineSemaphore");
    gpu.has_transform_feedback = device_has("transformFeedback");
}

void full_device_open(void)
{
    /* Device extensions such as VK_KHR_swapchain depend on those of the instance. */
    VkExtensionProperties offered[64];
    const char *enabled[COUNT_OF(offered)];
    uint32_t count = COUNT_OF(offered);
    CHECK(vkEnumerateInstanceExtensionProperties(NULL, &count, offered));
    for (uint32_t i = 0; i < count; i++)
        enabled[i] = offered[i].extensionName;
    gpu_open_with((struct gpu_recipe){VK_API_VERSION_1_4, enabled, count, create_full_device});
}

void full_device_close(void)
{
    gpu_close();
    free(extensions);
    name_count = 0;
}
