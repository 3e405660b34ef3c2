/* Acquiring and presenting on a headless surface. */
#include "fixture.h"

enum { MILLISECOND = 1000000 };

static VkSwapchainCreateInfoKHR info;
static VkSwapchainKHR swapchain;
static VkEvent gate;

static int open_swapchain(void **state)
{
    fixture_open(state);
    info = (VkSwapchainCreateInfoKHR){
        .flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR,
        .minImageCount = 2,
        .imageFormat = VK_FORMAT_B8G8R8A8_SRGB,
        .imageExtent = {8, 8},
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
    };
    assert_success(tuff_CreateHeadlessSurfaceEXT(fixture.instance, NULL, NULL, &info.surface));
    assert_success(tuff_CreateSwapchainKHR(fixture.device, &info, NULL, &swapchain));
    assert_success(tuff_CreateEvent(fixture.device, NULL, NULL, &gate));
    return 0;
}

static int close_swapchain(void **state)
{
    assert_success(tuff_SetEvent(fixture.device, gate));
    tuff_DestroySwapchainKHR(fixture.device, swapchain, NULL);
    tuff_DestroyEvent(fixture.device, gate, NULL);
    tuff_DestroySurfaceKHR(fixture.instance, info.surface, NULL);
    return fixture_close(state);
}

static VkResult acquire(uint64_t timeout, uint32_t *index)
{
    return tuff_AcquireNextImageKHR(fixture.device, swapchain, timeout, VK_NULL_HANDLE, VK_NULL_HANDLE, index);
}

/* The present is queued behind work that waits for the gate. */
static void present_behind_gate(uint32_t index, const void *chain)
{
    tuff_CmdWaitEvents2(fixture.commands, 1, &gate, &(VkDependencyInfo){0});
    assert_success(tuff_EndCommandBuffer(fixture.commands));
    VkSubmitInfo submit = {.commandBufferCount = 1, .pCommandBuffers = &fixture.commands};
    assert_success(tuff_QueueSubmit(fixture.queue, 1, &submit, VK_NULL_HANDLE));
    VkPresentInfoKHR present = {
        .pNext = chain, .swapchainCount = 1, .pSwapchains = &swapchain, .pImageIndices = &index};
    assert_success(tuff_QueuePresentKHR(fixture.queue, &present));
}

static void an_image_returns_once_the_work_before_its_present_is_done(UNUSED void **state)
{
    uint32_t first, second, again;
    assert_success(acquire(0, &first));
    assert_success(acquire(0, &second));
    assert_int_not_equal(first, second);
    assert_int_equal(acquire(0, &again), VK_NOT_READY);

    present_behind_gate(second, NULL);
    assert_int_equal(acquire(MILLISECOND, &again), VK_TIMEOUT);
    assert_success(tuff_SetEvent(fixture.device, gate));
    assert_success(acquire(UINT64_MAX, &again));
    assert_int_equal(again, second);
}

static VkResult wait_for_present(uint64_t id, uint64_t timeout)
{
    return tuff_WaitForPresent2KHR(fixture.device, swapchain,
                                   &(VkPresentWait2InfoKHR){.presentId = id, .timeout = timeout});
}

static void the_fence_and_the_id_of_a_present_wait_for_it(UNUSED void **state)
{
    VkFence fence;
    uint32_t index;
    assert_success(tuff_CreateFence(fixture.device, &(VkFenceCreateInfo){0}, NULL, &fence));
    assert_success(acquire(0, &index));
    VkSwapchainPresentFenceInfoKHR fences = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_KHR, NULL, 1, &fence};
    present_behind_gate(index, &(VkPresentId2KHR){VK_STRUCTURE_TYPE_PRESENT_ID_2_KHR, &fences, 1, &(uint64_t){7}});
    assert_int_equal(wait_for_present(7, MILLISECOND), VK_TIMEOUT);
    assert_int_equal(tuff_GetFenceStatus(fixture.device, fence), VK_NOT_READY);

    assert_success(tuff_SetEvent(fixture.device, gate));
    assert_success(tuff_WaitForFences(fixture.device, 1, &fence, true, UINT64_MAX));
    assert_success(wait_for_present(7, 0));
    assert_success(wait_for_present(6, 0));
    assert_int_equal(wait_for_present(8, 0), VK_TIMEOUT);
    tuff_DestroyFence(fixture.device, fence, NULL);
}

static void a_released_image_can_be_acquired_again(UNUSED void **state)
{
    uint32_t first, second, again;
    assert_success(acquire(0, &first));
    assert_success(acquire(0, &second));
    VkReleaseSwapchainImagesInfoKHR release = {.swapchain = swapchain, .imageIndexCount = 1, .pImageIndices = &second};
    assert_success(tuff_ReleaseSwapchainImagesKHR(fixture.device, &release));
    assert_int_equal(tuff_ReleaseSwapchainImagesKHR(fixture.device, &release), VK_ERROR_UNKNOWN);
    assert_success(acquire(0, &again));
    assert_int_equal(again, second);
}

static void a_view_in_another_format_writes_without_srgb_encoding(UNUSED void **state)
{
    VkImage images[2];
    uint32_t index;
    assert_success(tuff_GetSwapchainImagesKHR(fixture.device, swapchain, &(uint32_t){2}, images));
    assert_success(acquire(0, &index));
    VkRenderingAttachmentInfo color = {
        .imageView = make_view(images[index], VK_FORMAT_B8G8R8A8_UNORM),
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .clearValue.color.float32 = {0.2F, 0.4F, 0.6F, 1},
    };
    VkRenderingInfo rendering = {
        .renderArea.extent = info.imageExtent, .layerCount = 1, .colorAttachmentCount = 1, .pColorAttachments = &color};
    tuff_CmdBeginRendering(fixture.commands, &rendering);
    tuff_CmdEndRendering(fixture.commands);
    VkBufferImageCopy texel = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {1, 1, 1}};
    tuff_CmdCopyImageToBuffer(fixture.commands, images[index], VK_IMAGE_LAYOUT_GENERAL, make_buffer(4), 1, &texel);
    run_commands();
    assert_int_equal(*(uint32_t *)fixture.mapped, 0xFF336699);
}

static void even_a_short_list_of_compatible_modes_has_the_one_asked_about(UNUSED void **state)
{
    VkPresentModeKHR first = VK_PRESENT_MODE_MAX_ENUM_KHR;
    VkSurfacePresentModeKHR asked = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_KHR, NULL, VK_PRESENT_MODE_FIFO_KHR};
    VkSurfacePresentModeCompatibilityKHR list = {.sType = VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_KHR};
    VkPhysicalDeviceSurfaceInfo2KHR query = {.pNext = &asked, .surface = info.surface};
    VkSurfaceCapabilities2KHR answer = {.pNext = &list};
    assert_success(tuff_GetPhysicalDeviceSurfaceCapabilities2KHR(fixture.physical_device, &query, &answer));
    assert_int_equal(list.presentModeCount, 5);
    list.presentModeCount = 1;
    list.pPresentModes = &first;
    assert_success(tuff_GetPhysicalDeviceSurfaceCapabilities2KHR(fixture.physical_device, &query, &answer));
    assert_int_equal(list.presentModeCount, 1);
    assert_int_equal(first, VK_PRESENT_MODE_FIFO_KHR);
}

#define SWAPCHAIN_TEST(function) cmocka_unit_test_setup_teardown(function, open_swapchain, close_swapchain)

/* The loader's structure is smaller than ours, and what follows it must be neither trusted nor written. */
static void a_surface_that_the_loader_made_is_not_taken_for_ours(UNUSED void **state)
{
    static const struct {
        VkIcdSurfaceBase base;
        uint64_t rest[4];
    } loaders = {{VK_ICD_WSI_PLATFORM_DISPLAY}, {1, 1, 1, 1}};
    VkSurfaceKHR surface = (VkSurfaceKHR)&loaders;
    VkPhysicalDevice device = fixture.physical_device;
    VkBool32 is_supported = true;
    uint32_t count = 1;
    assert_success(tuff_GetPhysicalDeviceSurfaceSupportKHR(device, 0, surface, &is_supported));
    assert_false(is_supported);
    assert_success(tuff_GetPhysicalDevicePresentRectanglesKHR(device, surface, &count, NULL));
    assert_int_equal(count, 0);

    VkPhysicalDeviceSurfaceInfo2KHR query = {.surface = surface};
    VkSwapchainCreateInfoKHR creation = {.surface = surface, .imageFormat = VK_FORMAT_B8G8R8A8_UNORM};
    VkResult results[] = {
        tuff_GetPhysicalDeviceSurfaceCapabilities2KHR(device, &query, &(VkSurfaceCapabilities2KHR){0}),
        tuff_GetPhysicalDeviceSurfaceFormats2KHR(device, &query, &count, NULL),
        tuff_GetPhysicalDeviceSurfacePresentModesKHR(device, surface, &count, NULL),
        tuff_GetDeviceGroupSurfacePresentModesKHR(fixture.device, surface, &(VkDeviceGroupPresentModeFlagsKHR){0}),
        tuff_CreateSwapchainKHR(fixture.device, &creation, NULL, &(VkSwapchainKHR){0}),
    };
    for (size_t i = 0; i < ARRAY_SIZE(results); i++)
        assert_int_equal(results[i], VK_ERROR_SURFACE_LOST_KHR);
    tuff_DestroySurfaceKHR(fixture.instance, surface, NULL);
}

int run_swapchain_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(a_surface_that_the_loader_made_is_not_taken_for_ours),
        SWAPCHAIN_TEST(an_image_returns_once_the_work_before_its_present_is_done),
        SWAPCHAIN_TEST(the_fence_and_the_id_of_a_present_wait_for_it),
        SWAPCHAIN_TEST(a_released_image_can_be_acquired_again),
        SWAPCHAIN_TEST(a_view_in_another_format_writes_without_srgb_encoding),
        SWAPCHAIN_TEST(even_a_short_list_of_compatible_modes_has_the_one_asked_about),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
