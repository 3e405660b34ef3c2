#include "fixture.h"

#include <stdio.h>
#include <stdlib.h>

enum { MEMORY_BYTES = 1 << 20 };

struct fixture fixture;

static void *counting_allocate(UNUSED void *user, size_t size, size_t alignment, UNUSED VkSystemAllocationScope scope)
{
    if (fixture.allocations_until_failure == 0)
        return NULL;
    fixture.allocations_until_failure--;
    fixture.live_allocations++;
    return memset(aligned_alloc(alignment, align_up(size, alignment)), 0xCD, size);
}

static void counting_free(UNUSED void *user, void *memory)
{
    fixture.live_allocations -= memory != NULL;
    free(memory);
}

VkResult create_device(VkPhysicalDevice physical_device, VkDeviceCreateInfo info, VkDevice *device)
{
    VkDeviceQueueCreateInfo queue = {.queueCount = 1, .pQueuePriorities = &(float){1}};
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &queue;
    return tuff_CreateDevice(physical_device, &info, NULL, device);
}

int fixture_open(UNUSED void **state)
{
    fixture = (struct fixture){
        .allocator = {.pfnAllocation = counting_allocate, .pfnFree = counting_free},
        .allocations_until_failure = -1,
    };
    VkInstanceCreateInfo instance = {.pApplicationInfo = &(VkApplicationInfo){.apiVersion = VK_API_VERSION_1_2}};
    assert_success(tuff_CreateInstance(&instance, &fixture.allocator, &fixture.instance));
    assert_success(tuff_EnumeratePhysicalDevices(fixture.instance, &(uint32_t){1}, &fixture.physical_device));
    assert_success(create_device(fixture.physical_device, (VkDeviceCreateInfo){0}, &fixture.device));
    tuff_GetDeviceQueue(fixture.device, 0, 0, &fixture.queue);

    assert_success(tuff_CreateCommandPool(fixture.device, &(VkCommandPoolCreateInfo){0}, NULL, &fixture.command_pool));
    VkCommandBufferAllocateInfo commands = {.commandPool = fixture.command_pool, .commandBufferCount = 1};
    assert_success(tuff_AllocateCommandBuffers(fixture.device, &commands, &fixture.commands));
    assert_success(tuff_BeginCommandBuffer(fixture.commands, &(VkCommandBufferBeginInfo){0}));

    VkMemoryAllocateInfo memory = {.allocationSize = MEMORY_BYTES};
    assert_success(tuff_AllocateMemory(fixture.device, &memory, NULL, &fixture.memory));
    assert_success(tuff_MapMemory(fixture.device, fixture.memory, 0, VK_WHOLE_SIZE, 0, (void **)&fixture.mapped));
    return 0;
}

int fixture_close(UNUSED void **state)
{
    tuff_DeviceWaitIdle(fixture.device);
    tuff_FreeMemory(fixture.device, fixture.memory, NULL);
    while (fixture.view_count)
        tuff_DestroyImageView(fixture.device, fixture.views[--fixture.view_count], NULL);
    while (fixture.image_count)
        tuff_DestroyImage(fixture.device, fixture.images[--fixture.image_count], NULL);
    while (fixture.buffer_count)
        tuff_DestroyBuffer(fixture.device, fixture.buffers[--fixture.buffer_count], NULL);
    tuff_DestroyCommandPool(fixture.device, fixture.command_pool, NULL);
    tuff_DestroyDevice(fixture.device, NULL);
    tuff_DestroyInstance(fixture.instance, &fixture.allocator);
    assert_int_equal(fixture.live_allocations, 0);
    return 0;
}

VkImageCreateInfo image_info(VkFormat format, VkImageUsageFlags usage)
{
    return (VkImageCreateInfo){
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {8, 8, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = usage,
    };
}

static uint64_t take_memory(VkMemoryRequirements requirements)
{
    uint64_t offset = align_up(fixture.memory_used, requirements.alignment);
    fixture.memory_used = offset + requirements.size;
    return offset;
}

VkImage make_image(VkImageCreateInfo info)
{
    VkImage *image = &fixture.images[fixture.image_count++];
    VkMemoryRequirements requirements;
    assert_success(tuff_CreateImage(fixture.device, &info, NULL, image));
    tuff_GetImageMemoryRequirements(fixture.device, *image, &requirements);
    assert_success(tuff_BindImageMemory(fixture.device, *image, fixture.memory, take_memory(requirements)));
    return *image;
}

VkImageView make_view(VkImage image, VkFormat format)
{
    VkImageViewCreateInfo info = {
        .image = image,
        .viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
        .format = format,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, VK_REMAINING_ARRAY_LAYERS},
    };
    VkImageView *view = &fixture.views[fixture.view_count++];
    assert_success(tuff_CreateImageView(fixture.device, &info, NULL, view));
    return *view;
}

VkBuffer make_buffer(uint64_t size)
{
    VkBuffer *buffer = &fixture.buffers[fixture.buffer_count++];
    VkMemoryRequirements requirements;
    assert_success(tuff_CreateBuffer(fixture.device, &(VkBufferCreateInfo){.size = size}, NULL, buffer));
    tuff_GetBufferMemoryRequirements(fixture.device, *buffer, &requirements);
    assert_success(tuff_BindBufferMemory(fixture.device, *buffer, fixture.memory, take_memory(requirements)));
    return *buffer;
}

void run_commands(void)
{
    VkSubmitInfo submit = {.commandBufferCount = 1, .pCommandBuffers = &fixture.commands};
    assert_success(tuff_EndCommandBuffer(fixture.commands));
    assert_success(tuff_QueueSubmit(fixture.queue, 1, &submit, VK_NULL_HANDLE));
    assert_success(tuff_QueueWaitIdle(fixture.queue));
    assert_success(tuff_BeginCommandBuffer(fixture.commands, &(VkCommandBufferBeginInfo){0}));
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        int (*run)(void);
    } suites[] = {
        {"allocation", run_allocation_tests},  {"compressed", run_compressed_tests},
        {"descriptors", run_descriptor_tests}, {"entry_points", run_entry_point_tests},
        {"memory", run_memory_tests},          {"render_passes", run_render_pass_tests},
        {"signals", run_signal_tests},         {"swapchain", run_swapchain_tests},
    };
    for (size_t i = 0; argc == 2 && i < ARRAY_SIZE(suites); i++)
        if (strcmp(argv[1], suites[i].name) == 0)
            return suites[i].run();
    fprintf(stderr, "usage: %s SUITE\n", argv[0]);
    return EXIT_FAILURE;
}
