#include "own_device.h"

static struct gpu usual;

static void return_to_usual_device(VkDevice device, void *handle, const VkAllocationCallbacks *allocator)
{
    (void)handle, (void)allocator;
    vkDestroyCommandPool(device, gpu.command_pool, NULL);
    vkDestroyDevice(device, NULL);
    gpu.device = usual.device;
    gpu.queue = usual.queue;
    gpu.command_pool = usual.command_pool;
}

void use_own_device(const char *extension, const void *chain)
{
    const char *extensions[] = {extension, VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME,
                                VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME, VK_KHR_SWAPCHAIN_EXTENSION_NAME};
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        need(extensions[i]);
    VkPhysicalDeviceVulkan12Features features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, (void *)chain,
                                                 .bufferDeviceAddress = true};
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &features,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = COUNT_OF(extensions),
        .ppEnabledExtensionNames = extensions,
        .pEnabledFeatures = &gpu.features,
    };
    usual = gpu;
    CHECK(vkCreateDevice(gpu.physical_device, &info, NULL, &gpu.device));
    vkGetDeviceQueue(gpu.device, 0, 0, &gpu.queue);
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    CHECK(vkCreateCommandPool(gpu.device, &pool, NULL, &gpu.command_pool));
    gpu_own(return_to_usual_device, &usual);
}

VkDeviceMemory allocate(VkDeviceSize size, const void *chain)
{
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, chain,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, 0};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, size, 0};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(gpu.device, &info, NULL, &memory));
    return memory;
}

VkBuffer bare_buffer(VkDeviceSize size, VkBufferCreateFlags flags)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL, flags, size,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                        VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkBuffer buffer;
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    return buffer;
}

VkDeviceAddress address_of(VkBuffer buffer)
{
    return buffer_device_address(&(struct buffer){.handle = buffer});
}
