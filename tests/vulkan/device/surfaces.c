/* What a headless surface reports must be true of its swapchains. tests/wsi presents to real windows. */
#include <string.h>

#include "harness/harness.h"

#define MOST 16 /* formats or present modes */

static void destroy_surface(VkDevice device, void *surface, const VkAllocationCallbacks *allocator)
{
    (void)device;
    vkDestroySurfaceKHR(gpu.instance, surface, allocator);
}

static VkSurfaceKHR surface_create(void)
{
    PFN_vkCreateHeadlessSurfaceEXT create =
        (PFN_vkCreateHeadlessSurfaceEXT)vkGetInstanceProcAddr(gpu.instance, "vkCreateHeadlessSurfaceEXT");
    need_that(create != NULL, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
    need(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
    VkHeadlessSurfaceCreateInfoEXT info = {.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR surface;
    CHECK(create(gpu.instance, &info, NULL, &surface));
    gpu_own(destroy_surface, surface);
    VkBool32 is_supported = VK_FALSE;
    CHECK(vkGetPhysicalDeviceSurfaceSupportKHR(gpu.physical_device, 0, surface, &is_supported));
    assert_true(is_supported);
    return surface;
}

static void check_swapchain(VkSurfaceKHR surface, VkSurfaceFormatKHR format, VkPresentModeKHR mode)
{
    describe_round("format %d, present mode %d", format.format, mode);
    VkSurfaceCapabilitiesKHR capabilities;
    CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu.physical_device, surface, &capabilities));
    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = surface,
        .minImageCount = capabilities.minImageCount,
        .imageFormat = format.format,
        .imageColorSpace = format.colorSpace,
        .imageExtent = capabilities.minImageExtent,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        .preTransform = capabilities.currentTransform,
        .compositeAlpha = capabilities.supportedCompositeAlpha & -capabilities.supportedCompositeAlpha,
        .presentMode = mode,
    };
    VkSwapchainKHR swapchain;
    CHECK(vkCreateSwapchainKHR(gpu.device, &info, NULL, &swapchain));
    uint32_t image_count = 0;
    CHECK(vkGetSwapchainImagesKHR(gpu.device, swapchain, &image_count, NULL));
    vkDestroySwapchainKHR(gpu.device, swapchain, NULL);
    assert_true(image_count >= capabilities.minImageCount);
}

TEST(every_listed_format_and_present_mode_makes_a_swapchain)
{
    VkSurfaceKHR surface = surface_create();
    VkSurfaceFormatKHR formats[MOST];
    uint32_t format_count = MOST;
    CHECK(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical_device, surface, &format_count, formats));
    assert_true(format_count > 0);
    VkPresentModeKHR modes[MOST];
    uint32_t mode_count = MOST;
    CHECK(vkGetPhysicalDeviceSurfacePresentModesKHR(gpu.physical_device, surface, &mode_count, modes));

    bool has_fifo = false;
    for (uint32_t mode = 0; mode < mode_count; mode++) {
        has_fifo |= modes[mode] == VK_PRESENT_MODE_FIFO_KHR;
        for (uint32_t format = 0; format < format_count; format++)
            check_swapchain(surface, formats[format], modes[mode]);
    }
    assert_true(has_fifo);
}

TEST(both_format_queries_agree_and_report_a_short_array)
{
    VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, NULL,
                                            surface_create()};
    VkSurfaceFormatKHR formats[MOST];
    uint32_t count = MOST;
    CHECK(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical_device, info.surface, &count, formats));

    PFN_vkGetPhysicalDeviceSurfaceFormats2KHR get = (PFN_vkGetPhysicalDeviceSurfaceFormats2KHR)vkGetInstanceProcAddr(
        gpu.instance, "vkGetPhysicalDeviceSurfaceFormats2KHR");
    for (uint32_t room = 1; room <= count; room++) {
        VkSurfaceFormat2KHR extended[MOST + 1];
        for (uint32_t i = 0; i <= MOST; i++)
            extended[i] = (VkSurfaceFormat2KHR){.sType = VK_STRUCTURE_TYPE_SURFACE_FORMAT_2_KHR};
        uint32_t written = room;
        assert_int_equal(get(gpu.physical_device, &info, &written, extended),
                         room < count ? VK_INCOMPLETE : VK_SUCCESS);
        assert_int_equal(written, room);
        for (uint32_t i = 0; i < room; i++)
            assert_memory_equal(&extended[i].surfaceFormat, &formats[i], sizeof *formats);
        assert_int_equal(extended[room].surfaceFormat.format, VK_FORMAT_UNDEFINED);
    }
}

TEST(the_one_device_of_the_group_presents_its_own_images)
{
    VkSurfaceKHR surface = surface_create();
    VkDeviceGroupPresentCapabilitiesKHR group = {.sType = VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_CAPABILITIES_KHR};
    memset(group.presentMask, 0xFF, sizeof group.presentMask);
    CHECK(vkGetDeviceGroupPresentCapabilitiesKHR(gpu.device, &group));
    check_words(group.presentMask, (uint32_t[VK_MAX_DEVICE_GROUP_SIZE]){1}, VK_MAX_DEVICE_GROUP_SIZE);
    assert_int_equal(group.modes, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR);
    VkDeviceGroupPresentModeFlagsKHR modes = 0;
    CHECK(vkGetDeviceGroupSurfacePresentModesKHR(gpu.device, surface, &modes));
    assert_int_equal(modes, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR);
}
