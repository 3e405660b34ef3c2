/* Acquiring and presenting on a headless surface. */
#include "fixture.h"

static VkResult acquire(VkSwapchainKHR swapchain, uint64_t timeout, uint32_t *index)
{
    return tuff_AcquireNextImageKHR(fixture.device, swapchain, timeout, VK_NULL_HANDLE, VK_NULL_HANDLE, index);
}

static void an_image_returns_once_the_work_before_its_present_is_done(UNUSED void **state)
{
    VkSwapchainCreateInfoKHR info = {
        .minImageCount = 2, .imageFormat = VK_FORMAT_B8G8R8A8_SRGB, .imageExtent = {8, 8}, .imageArrayLayers = 1};
    VkSwapchainKHR swapchain;
    VkEvent gate;
    assert_success(tuff_CreateHeadlessSurfaceEXT(fixture.instance, NULL, NULL, &info.surface));
    assert_success(tuff_CreateSwapchainKHR(fixture.device, &info, NULL, &swapchain));
    assert_success(tuff_CreateEvent(fixture.device, NULL, NULL, &gate));

    uint32_t first, second, again;
    assert_success(acquire(swapchain, 0, &first));
    assert_success(acquire(swapchain, 0, &second));
    assert_int_not_equal(first, second);
    assert_int_equal(acquire(swapchain, 0, &again), VK_NOT_READY);

    tuff_CmdWaitEvents2(fixture.commands, 1, &gate, &(VkDependencyInfo){0});
    assert_success(tuff_EndCommandBuffer(fixture.commands));
    VkSubmitInfo submit = {.commandBufferCount = 1, .pCommandBuffers = &fixture.commands};
    assert_success(tuff_QueueSubmit(fixture.queue, 1, &submit, VK_NULL_HANDLE));
    VkPresentInfoKHR present = {.swapchainCount = 1, .pSwapchains = &swapchain, .pImageIndices = &second};
    assert_success(tuff_QueuePresentKHR(fixture.queue, &present));
    assert_int_equal(acquire(swapchain, 1000000, &again), VK_TIMEOUT);

    assert_success(tuff_SetEvent(fixture.device, gate));
    assert_success(acquire(swapchain, UINT64_MAX, &again));
    assert_int_equal(again, second);
    tuff_DestroyEvent(fixture.device, gate, NULL);
    tuff_DestroySwapchainKHR(fixture.device, swapchain, NULL);
    tuff_DestroySurfaceKHR(fixture.instance, info.surface, NULL);
}

int run_swapchain_tests(void)
{
    const struct CMUnitTest tests[] = {API_TEST(an_image_returns_once_the_work_before_its_present_is_done)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
