/* Reads several clocks together (Vulkan, "Calibrated Timestamps"). The device's clock is CLOCK_MONOTONIC. */
#include "icd/device/object.h"
#include "os/cpu.h"

VkResult tuff_GetPhysicalDeviceCalibrateableTimeDomainsKHR(UNUSED VkPhysicalDevice device, uint32_t *count,
                                                           VkTimeDomainKHR *domains)
{
    static const VkTimeDomainKHR offered[] = {VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                                              VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR};
    return output_all(domains, count, offered, ARRAY_SIZE(offered), sizeof *offered);
}

VkResult tuff_GetCalibratedTimestampsKHR(UNUSED VkDevice device, uint32_t count,
                                         const VkCalibratedTimestampInfoKHR *infos, uint64_t *timestamps,
                                         uint64_t *max_deviation)
{
    uint64_t start = cpu_nanoseconds();
    for (uint32_t i = 0; i < count; i++)
        timestamps[i] = infos[i].timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR ? cpu_raw_nanoseconds() : start;

    /* All clocks were read within this interval. The deviation must be strictly positive, hence the 1. */
    *max_deviation = cpu_nanoseconds() - start + 1;
    return VK_SUCCESS;
}
