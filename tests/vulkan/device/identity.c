/* Tuff says what it is, and borrows no one's identity or certification. */
#include <stdio.h>
#include <string.h>

#include "harness/harness.h"

TEST(the_device_is_a_cpu_named_tuff)
{
    assert_int_equal(gpu.properties.deviceType, VK_PHYSICAL_DEVICE_TYPE_CPU);
    assert_memory_equal(gpu.properties.deviceName, "Tuff", strlen("Tuff"));
}

TEST(tuff_claims_no_conformance_and_no_registered_id)
{
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    memset(&driver.conformanceVersion, 0xFF, sizeof driver.conformanceVersion);
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = &driver};
    vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
    assert_memory_equal(&driver.conformanceVersion, &(VkConformanceVersion){0}, sizeof driver.conformanceVersion);

    /* Khronos counts drivers up from 1. PCI vendors have 16 bits, and Khronos counts other vendors on from there. */
    assert_not_in_range(driver.driverID, 1, 1000);
    assert_not_in_range(gpu.properties.vendorID, 1, VK_VENDOR_ID_KHRONOS + 1000);
}

TEST(the_driver_info_has_the_version_and_the_pixel_revision)
{
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    gpu_get_properties(&driver);
    uint32_t version = gpu.properties.driverVersion;
    char start[64];
    int length = snprintf(start, sizeof start, "%u.%u.%u (pixel revision ", VK_API_VERSION_MAJOR(version),
                          VK_API_VERSION_MINOR(version), VK_API_VERSION_PATCH(version));
    assert_memory_equal(driver.driverInfo, start, length);
    assert_in_range(driver.driverInfo[length], '1', '9');
}

TEST(tuff_is_a_group_of_one_with_no_tool_and_no_api_beneath_it)
{
    VkPhysicalDeviceGroupProperties group = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES};
    CHECK(vkEnumeratePhysicalDeviceGroups(gpu.instance, &(uint32_t){1}, &group));
    assert_int_equal(group.physicalDeviceCount, 1);
    assert_ptr_equal(group.physicalDevices[0], gpu.physical_device);

    /* Only a layer may add a tool. */
    VkPhysicalDeviceToolProperties tool = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES};
    uint32_t tool_count = 1;
    CHECK(vkGetPhysicalDeviceToolProperties(gpu.physical_device, &tool_count, &tool));
    assert_true(tool_count == 0 || tool.layer[0]);

    VkPhysicalDeviceLayeredApiPropertiesListKHR beneath = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR, .layeredApiCount = 1};
    gpu_get_properties(&beneath);
    assert_int_equal(beneath.layeredApiCount, 0);
}

TEST(the_first_queue_family_does_everything_at_an_ordinary_priority)
{
    VkQueueFamilyGlobalPriorityProperties priorities = {.sType =
                                                            VK_STRUCTURE_TYPE_QUEUE_FAMILY_GLOBAL_PRIORITY_PROPERTIES};
    VkQueueFamilyOwnershipTransferPropertiesKHR transfers = {
        .sType = VK_STRUCTURE_TYPE_QUEUE_FAMILY_OWNERSHIP_TRANSFER_PROPERTIES_KHR, .pNext = &priorities};
    VkQueueFamilyProperties2 family = {.sType = VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2, .pNext = &transfers};
    uint32_t count;
    vkGetPhysicalDeviceQueueFamilyProperties2(gpu.physical_device, &count, NULL);
    vkGetPhysicalDeviceQueueFamilyProperties2(gpu.physical_device, &(uint32_t){1}, &family);
    assert_int_equal(family.queueFamilyProperties.queueFlags, VK_QUEUE_SPARSE_BINDING_BIT | VK_QUEUE_GRAPHICS_BIT |
                                                                  VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT);

    /* An image lies the same way for every family. */
    uint32_t all_families = (1U << count) - 1;
    assert_int_equal(transfers.optimalImageTransferToQueueFamilies & all_families, all_families);

    bool has_medium = false;
    for (uint32_t i = 0; i < priorities.priorityCount; i++) {
        has_medium |= priorities.priorities[i] == VK_QUEUE_GLOBAL_PRIORITY_MEDIUM;
        assert_true(i == 0 || priorities.priorities[i] == 2 * priorities.priorities[i - 1]);
    }
    assert_true(has_medium);

    VkQueue queue;
    vkGetDeviceQueue2(gpu.device, &(VkDeviceQueueInfo2){.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2}, &queue);
    assert_ptr_equal(queue, gpu.queue);
}

TEST(tuff_has_no_partly_resident_1d_images_and_no_win32_handles)
{
    uint32_t counts[] = {1, 1};
    VkPhysicalDeviceSparseImageFormatInfo2 sparse = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SPARSE_IMAGE_FORMAT_INFO_2,
                                                     NULL,
                                                     VK_FORMAT_R8G8B8A8_UNORM,
                                                     VK_IMAGE_TYPE_1D,
                                                     1,
                                                     VK_IMAGE_USAGE_SAMPLED_BIT,
                                                     VK_IMAGE_TILING_OPTIMAL};
    vkGetPhysicalDeviceSparseImageFormatProperties2(gpu.physical_device, &sparse, &counts[0], NULL);
    vkGetPhysicalDeviceSparseImageFormatProperties(gpu.physical_device, sparse.format, sparse.type, sparse.samples,
                                                   sparse.usage, sparse.tiling, &counts[1], NULL);
    check_words(counts, (uint32_t[2]){0}, 2);

    VkPhysicalDeviceExternalFenceInfo fence_type = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, NULL,
                                                    VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT};
    VkExternalFenceProperties fence = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES,
                                       .externalFenceFeatures = 1};
    vkGetPhysicalDeviceExternalFenceProperties(gpu.physical_device, &fence_type, &fence);
    assert_int_equal(fence.externalFenceFeatures, 0);

    VkPhysicalDeviceExternalSemaphoreInfo semaphore_type = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                            NULL, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT};
    VkExternalSemaphoreProperties semaphore = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES,
                                               .externalSemaphoreFeatures = 1};
    vkGetPhysicalDeviceExternalSemaphoreProperties(gpu.physical_device, &semaphore_type, &semaphore);
    assert_int_equal(semaphore.externalSemaphoreFeatures, 0);
}
