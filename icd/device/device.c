/* Creates and destroys a device, with its queues, its thread pool and its compiler. */
#include "icd/device/device.h"

#include <stdio.h>

#include "icd/debug/messenger.h"
#include "icd/device/capabilities.h"
#include "icd/device/instance.h"
#include "icd/device/private_data.h"
#include "icd/device/registry_tables.h"
#include "icd/resource/compressed.h"
#include "pipeline/compiler.h"
#include "util/blocks.h"
#include "util/lazy_memory.h"
#include "util/log.h"
#include "util/options.h"
#include "util/pool.h"
#include "util/trace.h"

void *object_create(struct device *device, const VkAllocationCallbacks *allocator, size_t size)
{
    return object_alloc(allocator_or(allocator, &device->allocator), size, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
}

void object_destroy(struct device *device, const VkAllocationCallbacks *allocator, void *object)
{
    if (!object)
        return;
    private_data_free(device, object);
    host_free(allocator_or(allocator, &device->allocator), object);
}

static VkResult enable_features(struct features *enabled, const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceFeatures2 *chained = FIND_IN_CHAIN(info, VkPhysicalDeviceFeatures2);
    const VkPhysicalDeviceFeatures *core = chained ? &chained->features : info->pEnabledFeatures;
    VkResult result = core ? features_enable(enabled, &offered_features, UNCHAINED_FEATURES, core) : VK_SUCCESS;
    for_each_in_chain(link, info)
        if (result == VK_SUCCESS)
            result = features_enable(enabled, &offered_features, link->sType, link);
    return result;
}

static VkResult count_queues(const VkDeviceCreateInfo *info, uint32_t *count)
{
    *count = 0;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *request = &info->pQueueCreateInfos[i];
        uint32_t family = request->queueFamilyIndex;
        if (family >= QUEUE_FAMILY_COUNT || request->queueCount > offered_queue_families[family].queueCount)
            return REFUSE(VK_ERROR_INITIALIZATION_FAILED, "queue family %u does not have %u queues", family,
                          request->queueCount);
        *count += request->queueCount;
    }
    return VK_SUCCESS;
}

static VkResult create_queues(struct device *device, const VkDeviceCreateInfo *info)
{
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        for (uint32_t index = 0; index < info->pQueueCreateInfos[i].queueCount; index++) {
            struct device_queue *queue = &device->queues[device->queue_count];
            *queue = (struct device_queue){
                .device = device,
                .family = info->pQueueCreateInfos[i].queueFamilyIndex,
                .index = index,
                .flags = info->pQueueCreateInfos[i].flags,
                .queue = queue_create(device->pool, &device->timelines, compiler_stop_signal(device->compiler)),
                .scratch.allocator = &device->allocator,
                .lock = PTHREAD_MUTEX_INITIALIZER,
            };
            if (!queue->queue)
                return VK_ERROR_OUT_OF_HOST_MEMORY;
            set_loader_magic_value(queue);
            device->queue_count++;
        }
    }
    return VK_SUCCESS;
}

/* If this fails, the caller destroys the device, so tuff_DestroyDevice() must cope with any part being missing. */
static VkResult start_device(struct device *device, const struct instance *instance, const VkDeviceCreateInfo *info)
{
    device->extensions = instance->extensions;
    extensions_set_version(&device->extensions, MIN(instance->api_version, API_VERSION));
    VkResult result = extensions_enable(&device->extensions, &offered_extensions, true, info->ppEnabledExtensionNames,
                                        info->enabledExtensionCount);
    if (result == VK_SUCCESS)
        result = enable_features(&device->features, info);
    if (result == VK_SUCCESS)
        result = memory_reports_init(device, instance, info);
    if (result != VK_SUCCESS)
        return result;

    compressed_set_budget();
    device->pool = pool_create(options_get()->threads);
    const VkDevicePipelineBinaryInternalCacheControlKHR *control =
        FIND_IN_CHAIN(info, VkDevicePipelineBinaryInternalCacheControlKHR);
    device->compiler = device->pool ? compiler_create(&options_get()->compile, pool_size(device->pool),
                                                      !control || !control->disableInternalCache)
                                    : NULL;
    return device->compiler ? create_queues(device, info) : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* Not with the instance: the loader makes one of every installed driver, in programs that never use it. */
static void explain_slowness(void)
{
    static atomic_bool has_explained;
    if (!options_get()->compile.target.has_fma && !atomic_exchange(&has_explained, true))
        log_line("without AVX2 and FMA, multiply-adds are done in software: the same pixels, several times slower");
}

VkResult tuff_CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo *info,
                           const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    const struct instance *instance = instance_of_physical_device(physical_device);
    uint32_t queue_count;
    VkResult result = count_queues(info, &queue_count);
    if (result != VK_SUCCESS)
        return result;

    allocator = allocator_or(allocator, &instance->allocator);
    struct device *device = object_alloc(allocator, sizeof *device + queue_count * sizeof *device->queues,
                                         VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->allocator = *allocator;
    blocks_hold();
    timeline_domain_init(&device->timelines);
    pthread_mutex_init(&device->descriptor_buffer_lock, NULL);
    pthread_mutex_init(&device->private_data_lock, NULL);
    pthread_mutex_init(&device->sparse_file.lock, NULL);

    explain_slowness();
    result = start_device(device, instance, info);
    if (result == VK_SUCCESS)
        *handle = device_to_handle(device);
    else
        tuff_DestroyDevice(device_to_handle(device), NULL);
    return result;
}

void tuff_DestroyDevice(VkDevice handle, const VkAllocationCallbacks *allocator)
{
    struct device *device = device_from_handle(handle);
    if (!device)
        return;
    for (uint32_t i = 0; i < device->queue_count; i++) {
        queue_destroy(device->queues[i].queue);
        fallible_arena_free(&device->queues[i].scratch);
        private_data_free(device, &device->queues[i].object);
    }
    if (device->compiler)
        compiler_destroy(device->compiler);
    sparse_file_close(&device->sparse_file);
    memory_reports_finish(device);
    if (device->pool)
        pool_destroy(device->pool);
    trace_flush();
    debug_deliver_messages();
    pthread_mutex_destroy(&device->private_data_lock);
    pthread_mutex_destroy(&device->descriptor_buffer_lock);
    timeline_domain_finish(&device->timelines);
    lazy_memory_trim();
    blocks_release();
    object_destroy(device, allocator, device);
}

/* The flags must match those that the queue was created with (Vulkan, "Queue Creation"). */
void tuff_GetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2 *info, VkQueue *found)
{
    struct device *device = device_from_handle(handle);
    *found = VK_NULL_HANDLE;
    for (struct device_queue *queue = device->queues; queue < device->queues + device->queue_count; queue++)
        if (queue->family == info->queueFamilyIndex && queue->index == info->queueIndex && queue->flags == info->flags)
            *found = device_queue_to_handle(queue);
}

void tuff_GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue *queue)
{
    tuff_GetDeviceQueue2(device, &(VkDeviceQueueInfo2){.queueFamilyIndex = family, .queueIndex = index}, queue);
}

VkResult tuff_DeviceWaitIdle(VkDevice handle)
{
    struct device *device = device_from_handle(handle);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < device->queue_count && result == VK_SUCCESS; i++)
        result = queue_wait_idle(device->queues[i].queue);
    return debug_deliver_and_return(result);
}
