/* Tuff says what it is, and borrows no one's identity or certification. */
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
