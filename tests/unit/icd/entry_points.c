/* Which entry points an application sees, and what device creation accepts. */
#include "fixture.h"
#include "icd/device/capabilities.h"

static void instance_entry_points_follow_its_extensions(UNUSED void **state)
{
    assert_non_null(tuff_GetInstanceProcAddr(NULL, "vkCreateInstance"));
    assert_null(tuff_GetInstanceProcAddr(NULL, "vkCreateDevice"));
    assert_null(tuff_GetInstanceProcAddr(fixture.instance, "vkCreateInstance"));
    assert_null(tuff_GetInstanceProcAddr(fixture.instance, "vkDestroySurfaceKHR"));
    assert_null(tuff_GetInstanceProcAddr(fixture.instance, "vkNoSuchThing"));
    assert_non_null(tuff_GetInstanceProcAddr(fixture.instance, "vkCreateSwapchainKHR"));
}

static void device_entry_points_follow_version_and_extensions(UNUSED void **state)
{
    assert_non_null(tuff_GetDeviceProcAddr(fixture.device, "vkWaitSemaphores"));
    assert_null(tuff_GetDeviceProcAddr(fixture.device, "vkQueueSubmit2"));
    assert_null(tuff_GetDeviceProcAddr(fixture.device, "vkQueueSubmit2KHR"));
    assert_null(tuff_GetDeviceProcAddr(fixture.device, "vkCreateDevice"));

    const char *name = VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME;
    VkDeviceCreateInfo info = {.enabledExtensionCount = 1, .ppEnabledExtensionNames = &name};
    VkDevice device;
    assert_success(create_device(fixture.physical_device, info, &device));
    assert_true(tuff_GetDeviceProcAddr(device, "vkQueueSubmit2KHR") == (PFN_vkVoidFunction)tuff_QueueSubmit2);
    tuff_DestroyDevice(device, NULL);
}

static void what_is_not_offered_is_refused(UNUSED void **state)
{
    VkDevice device;
    const char *name = VK_KHR_SURFACE_EXTENSION_NAME;
    VkDeviceCreateInfo extension = {.enabledExtensionCount = 1, .ppEnabledExtensionNames = &name};
    assert_int_equal(create_device(fixture.physical_device, extension, &device), VK_ERROR_EXTENSION_NOT_PRESENT);

    VkPhysicalDeviceVulkan11Features features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
                                                 .protectedMemory = true};
    assert_int_equal(create_device(fixture.physical_device, (VkDeviceCreateInfo){.pNext = &features}, &device),
                     VK_ERROR_FEATURE_NOT_PRESENT);
}

static void old_and_new_structures_agree(UNUSED void **state)
{
    VkPhysicalDeviceSubgroupProperties old = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceVulkan11Properties new = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES,
                                              .pNext = &old};
    tuff_GetPhysicalDeviceProperties2(fixture.physical_device, &(VkPhysicalDeviceProperties2){.pNext = &new});
    assert_int_equal(old.subgroupSize, SUBGROUP_SIZE);
    assert_int_not_equal(old.supportedStages, 0);
    assert_int_equal(old.supportedStages, new.subgroupSupportedStages);
}

int run_entry_point_tests(void)
{
    const struct CMUnitTest tests[] = {
        API_TEST(instance_entry_points_follow_its_extensions),
        API_TEST(device_entry_points_follow_version_and_extensions),
        API_TEST(what_is_not_offered_is_refused),
        API_TEST(old_and_new_structures_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
