/* Every allocation of every creation fails in turn: the result says so, and nothing leaks. */
#include "fixture.h"

static void fail_each_allocation(VkResult (*create_and_destroy)(void))
{
    int64_t live_before = fixture.live_allocations;
    for (int64_t allowed = 0;; allowed++) {
        fixture.allocations_until_failure = allowed;
        VkResult result = create_and_destroy();
        fixture.allocations_until_failure = -1;
        assert_int_equal(fixture.live_allocations, live_before);
        if (result == VK_SUCCESS) {
            assert_true(allowed > 0);
            return;
        }
        assert_int_equal(result, VK_ERROR_OUT_OF_HOST_MEMORY);
    }
}

#define DEVICE_CHILDREN(CHILD)                                                                                        \
    CHILD(Buffer, {.size = 16})                                                                                       \
    CHILD(BufferView, {.buffer = fixture.buffers[0], .format = VK_FORMAT_R32_UINT, .range = VK_WHOLE_SIZE})           \
    CHILD(CommandPool, {0})                                                                                           \
    CHILD(DescriptorPool, {.maxSets = 1})                                                                             \
    CHILD(DescriptorSetLayout, {0})                                                                                   \
    CHILD(DescriptorUpdateTemplate,                                                                                   \
          {.descriptorUpdateEntryCount = 1, .pDescriptorUpdateEntries = &(VkDescriptorUpdateTemplateEntry){0}})       \
    CHILD(Event, {0})                                                                                                 \
    CHILD(Fence, {0})                                                                                                 \
    CHILD(Framebuffer, {0})                                                                                           \
    CHILD(Image, image_info(VK_FORMAT_R8_UNORM, 0))                                                                   \
    CHILD(ImageView, {.image = fixture.images[0], .format = VK_FORMAT_R8_UNORM, .subresourceRange = {1, 0, 1, 0, 1}}) \
    CHILD(PipelineLayout, {0})                                                                                        \
    CHILD(PrivateDataSlot, {0})                                                                                       \
    CHILD(QueryPool, {.queryCount = 4})                                                                               \
    CHILD(RenderPass, {.subpassCount = 1, .pSubpasses = &(VkSubpassDescription){0}})                                  \
    CHILD(Sampler, {0})                                                                                               \
    CHILD(SamplerYcbcrConversion, {.format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM})                                     \
    CHILD(Semaphore, {0})

#define CHILD(Type, ...)                                                           \
    static VkResult cycle_##Type(void)                                             \
    {                                                                              \
        Vk##Type##CreateInfo info = __VA_ARGS__;                                   \
        Vk##Type handle = VK_NULL_HANDLE;                                          \
        VkResult result = tuff_Create##Type(fixture.device, &info, NULL, &handle); \
        tuff_Destroy##Type(fixture.device, handle, NULL);                          \
        return result;                                                             \
    }
DEVICE_CHILDREN(CHILD)
#undef CHILD

static void children_of_the_device(UNUSED void **state)
{
    make_buffer(16);
    make_image(image_info(VK_FORMAT_R8_UNORM, 0));
#define CHILD(Type, ...) fail_each_allocation(cycle_##Type);
    DEVICE_CHILDREN(CHILD)
#undef CHILD
}

static VkResult cycle_device(void)
{
    VkDevice device = VK_NULL_HANDLE;
    VkResult result = create_device(fixture.physical_device, (VkDeviceCreateInfo){0}, &device);
    tuff_DestroyDevice(device, NULL);
    return result;
}

static VkResult cycle_command_buffers(void)
{
    VkCommandBufferAllocateInfo info = {.commandPool = fixture.command_pool, .commandBufferCount = 2};
    VkCommandBuffer handles[2] = {fixture.commands, fixture.commands};
    VkResult result = tuff_AllocateCommandBuffers(fixture.device, &info, handles);
    assert_true(result == VK_SUCCESS || (!handles[0] && !handles[1]));
    tuff_FreeCommandBuffers(fixture.device, fixture.command_pool, 2, handles);
    return result;
}

static VkResult cycle_recording(void)
{
    static const uint8_t data[4096];
    assert_success(tuff_BeginCommandBuffer(fixture.commands, &(VkCommandBufferBeginInfo){0}));
    for (int i = 0; i < 4; i++)
        tuff_CmdUpdateBuffer(fixture.commands, fixture.buffers[0], 0, sizeof data, data);
    VkResult result = tuff_EndCommandBuffer(fixture.commands);
    assert_success(tuff_ResetCommandBuffer(fixture.commands, VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT));
    return result;
}

static void devices_and_command_buffers(UNUSED void **state)
{
    make_buffer(4096);
    assert_success(tuff_ResetCommandBuffer(fixture.commands, VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT));
    fail_each_allocation(cycle_device);
    fail_each_allocation(cycle_command_buffers);
    fail_each_allocation(cycle_recording);
}

static VkResult cycle_swapchain(void)
{
    VkSwapchainCreateInfoKHR info = {
        .minImageCount = 3, .imageFormat = VK_FORMAT_B8G8R8A8_UNORM, .imageExtent = {8, 8}, .imageArrayLayers = 1};
    VkSwapchainKHR swapchain = VK_NULL_HANDLE;
    VkResult result = tuff_CreateHeadlessSurfaceEXT(fixture.instance, NULL, NULL, &info.surface);
    if (result == VK_SUCCESS)
        result = tuff_CreateSwapchainKHR(fixture.device, &info, NULL, &swapchain);
    tuff_DestroySwapchainKHR(fixture.device, swapchain, NULL);
    tuff_DestroySurfaceKHR(fixture.instance, info.surface, NULL);
    return result;
}

static void swapchains(UNUSED void **state)
{
    fail_each_allocation(cycle_swapchain);
}

static void private_data_ends_with_its_object(UNUSED void **state)
{
    VkPrivateDataSlot slot;
    uint64_t buffer = (uintptr_t)make_buffer(16), value;
    assert_success(tuff_CreatePrivateDataSlot(fixture.device, NULL, NULL, &slot));
    assert_success(tuff_SetPrivateData(fixture.device, VK_OBJECT_TYPE_BUFFER, buffer, slot, 7));
    tuff_GetPrivateData(fixture.device, VK_OBJECT_TYPE_BUFFER, buffer, slot, &value);
    assert_int_equal(value, 7);

    /* The new slot is likely to have the old one's address. */
    tuff_DestroyPrivateDataSlot(fixture.device, slot, NULL);
    assert_success(tuff_CreatePrivateDataSlot(fixture.device, NULL, NULL, &slot));
    tuff_GetPrivateData(fixture.device, VK_OBJECT_TYPE_BUFFER, buffer, slot, &value);
    assert_int_equal(value, 0);
    tuff_DestroyPrivateDataSlot(fixture.device, slot, NULL);
}

int run_allocation_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(children_of_the_device),
        API_TEST(devices_and_command_buffers),
        API_TEST(swapchains),
        API_TEST(private_data_ends_with_its_object),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
