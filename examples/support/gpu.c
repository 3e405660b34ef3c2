#include "support/gpu.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

GPU_STORAGE struct gpu gpu;

static GPU_STORAGE struct owned_object {
    gpu_destructor *destroy;
    void *handle;
    struct owned_object *older;
} *newest_object;

void gpu_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    if (gpu.on_failure)
        gpu.on_failure();
    exit(EXIT_FAILURE);
}

void gpu_check(VkResult result, const char *call)
{
    if (result == VK_SUCCESS)
        return;
    gpu.last_failure = result;
    gpu_fail("%s returned %d", call, result);
}

void *gpu_host_memory(size_t size)
{
    void *memory = calloc(size, 1);
    if (!memory)
        gpu_fail("no memory for %zu bytes", size);
    return memory;
}

static void choose_physical_device(const struct gpu_recipe *recipe)
{
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = recipe->api_version};
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                 .pApplicationInfo = &application,
                                 .enabledExtensionCount = recipe->instance_extension_count,
                                 .ppEnabledExtensionNames = recipe->instance_extensions};
    CHECK(vkCreateInstance(&info, NULL, &gpu.instance));
    uint32_t count = 1;
    if (vkEnumeratePhysicalDevices(gpu.instance, &count, &gpu.physical_device) < 0 || count == 0)
        gpu_fail("the Vulkan loader found no device");
    vkGetPhysicalDeviceProperties(gpu.physical_device, &gpu.properties);
}

static uint32_t find_universal_queue_family(void)
{
    const VkQueueFlags wanted = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    VkQueueFamilyProperties families[16];
    uint32_t count = COUNT_OF(families);
    vkGetPhysicalDeviceQueueFamilyProperties(gpu.physical_device, &count, families);
    for (uint32_t family = 0; family < count; family++)
        if ((families[family].queueFlags & wanted) == wanted)
            return family;
    gpu_fail("%s has no queue for both graphics and compute", gpu.properties.deviceName);
}

static bool device_has_extension(const char *name)
{
    uint32_t count;
    CHECK(vkEnumerateDeviceExtensionProperties(gpu.physical_device, NULL, &count, NULL));
    VkExtensionProperties *extensions = gpu_host_memory(sizeof *extensions * (count + 1));
    CHECK(vkEnumerateDeviceExtensionProperties(gpu.physical_device, NULL, &count, extensions));
    bool found = false;
    for (uint32_t i = 0; i < count; i++)
        found |= strcmp(extensions[i].extensionName, name) == 0;
    free(extensions);
    return found;
}

struct device_request {
    VkPhysicalDeviceFeatures2 features;
    const char *extensions[12];
    uint32_t extension_count;
};

/* Chains `features`, a structure of the extension's, if the device has the extension. */
static bool request_extension(struct device_request *request, const char *name, void *features)
{
    if (!device_has_extension(name))
        return false;
    request->extensions[request->extension_count++] = name;
    ((VkBaseOutStructure *)features)->pNext = request->features.pNext;
    request->features.pNext = features;
    return true;
}

#define FEATURES_TYPE(name) VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##name

/* Adds the extensions that every program gets to those in `request`, and enables all their features. */
static void create_requested_device(const VkDeviceQueueCreateInfo *queue, struct device_request request)
{
    VkPhysicalDevice16BitStorageFeatures storage = {.sType = FEATURES_TYPE(16BIT_STORAGE_FEATURES),
                                                    .pNext = request.features.pNext};
    VkPhysicalDeviceMultiviewFeatures multiview = {.sType = FEATURES_TYPE(MULTIVIEW_FEATURES), .pNext = &storage};
    VkPhysicalDeviceBlendOperationAdvancedFeaturesEXT blending = {
        .sType = FEATURES_TYPE(BLEND_OPERATION_ADVANCED_FEATURES_EXT)};
    VkPhysicalDeviceTimelineSemaphoreFeatures timelines = {.sType = FEATURES_TYPE(TIMELINE_SEMAPHORE_FEATURES)};
    VkPhysicalDeviceTransformFeedbackFeaturesEXT feedback = {.sType = FEATURES_TYPE(TRANSFORM_FEEDBACK_FEATURES_EXT)};
    VkPhysicalDeviceFaultFeaturesEXT faults = {.sType = FEATURES_TYPE(FAULT_FEATURES_EXT)};
    VkPhysicalDeviceShaderImageAtomicInt64FeaturesEXT wide_images = {
        .sType = FEATURES_TYPE(SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT)};
    VkPhysicalDeviceBufferDeviceAddressFeatures addresses = {.sType = FEATURES_TYPE(BUFFER_DEVICE_ADDRESS_FEATURES)};
    VkPhysicalDeviceDescriptorIndexingFeatures indexing = {.sType = FEATURES_TYPE(DESCRIPTOR_INDEXING_FEATURES)};
    request.features = (VkPhysicalDeviceFeatures2){.sType = FEATURES_TYPE(FEATURES_2), .pNext = &multiview};
    gpu.has_advanced_blending = request_extension(&request, VK_EXT_BLEND_OPERATION_ADVANCED_EXTENSION_NAME, &blending);
    gpu.has_timeline_semaphores = request_extension(&request, VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME, &timelines);
    gpu.has_transform_feedback = request_extension(&request, VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME, &feedback);
    request_extension(&request, VK_EXT_DEVICE_FAULT_EXTENSION_NAME, &faults);
    request_extension(&request, VK_EXT_SHADER_IMAGE_ATOMIC_INT64_EXTENSION_NAME, &wide_images);
    request_extension(&request, VK_EXT_DESCRIPTOR_INDEXING_EXTENSION_NAME, &indexing);
    gpu.has_device_addresses = request_extension(&request, VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME, &addresses);

    vkGetPhysicalDeviceFeatures2(gpu.physical_device, &request.features);
    request.features.features.robustBufferAccess = VK_FALSE; /* it would slow some drivers down */
    gpu.features = request.features.features;
    gpu.has_16_bit_storage = storage.storageBuffer16BitAccess;

    VkDeviceCreateInfo device = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &request.features,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = queue,
        .enabledExtensionCount = request.extension_count,
        .ppEnabledExtensionNames = request.extensions,
    };
    CHECK(vkCreateDevice(gpu.physical_device, &device, NULL, &gpu.device));
}

static void create_device(const VkDeviceQueueCreateInfo *queue)
{
    create_requested_device(queue, (struct device_request){0});
}

static void create_ray_device(const VkDeviceQueueCreateInfo *queue)
{
    VkPhysicalDeviceAccelerationStructureFeaturesKHR structures = {
        .sType = FEATURES_TYPE(ACCELERATION_STRUCTURE_FEATURES_KHR)};
    VkPhysicalDeviceRayQueryFeaturesKHR queries = {.sType = FEATURES_TYPE(RAY_QUERY_FEATURES_KHR)};
    VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipelines = {.sType =
                                                                   FEATURES_TYPE(RAY_TRACING_PIPELINE_FEATURES_KHR)};
    struct device_request request = {0};
    if (gpu.properties.apiVersion >= VK_API_VERSION_1_2 &&
        request_extension(&request, VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME, &structures)) {
        request.extensions[request.extension_count++] = VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME;
        gpu.has_acceleration_structures = true;
        gpu.has_ray_queries = request_extension(&request, VK_KHR_RAY_QUERY_EXTENSION_NAME, &queries);
        gpu.has_ray_pipelines = request_extension(&request, VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME, &pipelines);
    }
    create_requested_device(queue, request);
}

void gpu_open_for_rays(void)
{
    gpu_open_with((struct gpu_recipe){.api_version = VK_API_VERSION_1_2, .create_device = create_ray_device});
}

/* All features that are offered get enabled, and one of those of mesh shaders needs shading rates. */
static void create_mesh_device(const VkDeviceQueueCreateInfo *queue)
{
    VkPhysicalDeviceMeshShaderFeaturesEXT meshes = {.sType = FEATURES_TYPE(MESH_SHADER_FEATURES_EXT)};
    VkPhysicalDeviceFragmentShadingRateFeaturesKHR rates = {.sType = FEATURES_TYPE(FRAGMENT_SHADING_RATE_FEATURES_KHR)};
    struct device_request request = {0};
    gpu.has_mesh_shaders = gpu.properties.apiVersion >= VK_API_VERSION_1_2 &&
                           request_extension(&request, VK_EXT_MESH_SHADER_EXTENSION_NAME, &meshes);
    request_extension(&request, VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME, &rates);
    create_requested_device(queue, request);
}

void gpu_open_for_meshes(void)
{
    gpu_open_with((struct gpu_recipe){.api_version = VK_API_VERSION_1_2, .create_device = create_mesh_device});
}

static void create_matrix_device(const VkDeviceQueueCreateInfo *queue)
{
    VkPhysicalDeviceMaintenance4Features sizes = {.sType = FEATURES_TYPE(MAINTENANCE_4_FEATURES)};
    VkPhysicalDeviceShaderFloat16Int8Features halves = {FEATURES_TYPE(SHADER_FLOAT16_INT8_FEATURES), .pNext = &sizes};
    VkPhysicalDeviceVulkanMemoryModelFeatures model = {FEATURES_TYPE(VULKAN_MEMORY_MODEL_FEATURES), .pNext = &halves};
    VkPhysicalDeviceCooperativeMatrixFeaturesKHR matrices = {.sType = FEATURES_TYPE(COOPERATIVE_MATRIX_FEATURES_KHR)};
    struct device_request request = {0};
    if (gpu.properties.apiVersion >= VK_API_VERSION_1_3) {
        request.features.pNext = &model;
        gpu.has_cooperative_matrices = request_extension(&request, VK_KHR_COOPERATIVE_MATRIX_EXTENSION_NAME, &matrices);
    }
    create_requested_device(queue, request);
}

void gpu_open_for_matrices(void)
{
    gpu_open_with((struct gpu_recipe){.api_version = VK_API_VERSION_1_3, .create_device = create_matrix_device});
}

void gpu_open(void)
{
    const char *debug_utils = VK_EXT_DEBUG_UTILS_EXTENSION_NAME; /* the loader has it */
    gpu_open_with((struct gpu_recipe){VK_API_VERSION_1_1, &debug_utils, 1, create_device});
}

void gpu_open_with(struct gpu_recipe recipe)
{
    choose_physical_device(&recipe);
    VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueFamilyIndex = find_universal_queue_family(),
        .queueCount = 1,
        .pQueuePriorities = &(float){1},
    };
    recipe.create_device(&queue);
    vkGetDeviceQueue(gpu.device, queue.queueFamilyIndex, 0, &gpu.queue);

    VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .queueFamilyIndex = queue.queueFamilyIndex,
    };
    CHECK(vkCreateCommandPool(gpu.device, &pool, NULL, &gpu.command_pool));
}

void gpu_close(void)
{
    gpu_release_objects();
    vkDestroyCommandPool(gpu.device, gpu.command_pool, NULL);
    vkDestroyDevice(gpu.device, NULL);
    vkDestroyInstance(gpu.instance, NULL);
    gpu = (struct gpu){0};
}

void gpu_get_properties(void *structure)
{
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = structure};
    vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
}

void gpu_own(gpu_destructor *destroy, void *handle)
{
    struct owned_object *object = gpu_host_memory(sizeof *object);
    *object = (struct owned_object){destroy, handle, newest_object};
    newest_object = object;
}

void gpu_release_objects(void)
{
    VkResult idle = vkDeviceWaitIdle(gpu.device);
    if (idle != VK_ERROR_DEVICE_LOST)
        gpu_check(idle, "vkDeviceWaitIdle");
    while (newest_object) {
        struct owned_object *object = newest_object;
        newest_object = object->older;
        object->destroy(gpu.device, object->handle, NULL);
        free(object);
    }
}

VkCommandBuffer commands_begin(void)
{
    VkCommandBufferAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = gpu.command_pool,
        .commandBufferCount = 1,
    };
    VkCommandBuffer commands;
    CHECK(vkAllocateCommandBuffers(gpu.device, &allocation, &commands));
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    CHECK(vkBeginCommandBuffer(commands, &begin));
    return commands;
}

void commands_barrier(VkCommandBuffer commands)
{
    VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0,
                         NULL);
}

void commands_submit(VkCommandBuffer commands)
{
    commands_barrier(commands);
    CHECK(vkEndCommandBuffer(commands));
    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    CHECK(vkQueueSubmit(gpu.queue, 1, &submit, VK_NULL_HANDLE));
}

void commands_run(VkCommandBuffer commands)
{
    commands_submit(commands);
    CHECK(vkQueueWaitIdle(gpu.queue));
    vkFreeCommandBuffers(gpu.device, gpu.command_pool, 1, &commands);
}
