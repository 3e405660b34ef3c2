/* The fragment shading rates that the device offers, and the attachment that holds them. */
#include "abi/shading_rate.h"
#include "icd/command/command_buffer.h"
#include "icd/pass/rendering.h"
#include "icd/resource/image_view.h"

VkResult tuff_GetPhysicalDeviceFragmentShadingRatesKHR(UNUSED VkPhysicalDevice device, uint32_t *count,
                                                       VkPhysicalDeviceFragmentShadingRateKHR *rates)
{
    struct output_array output = output_begin(rates, count, sizeof *rates);
    for (unsigned rate = COARSEST_SHADING_RATE + 1; rate-- > 0;) {
        VkSampleCountFlags offered = rate ? 0 : ~0U;
        for (unsigned samples = 1; samples <= MAX_COARSE_SAMPLES; samples *= 2)
            offered |= shading_rate_clamp(rate, samples) == rate ? samples : 0;
        VkPhysicalDeviceFragmentShadingRateKHR *next = offered ? output_next(&output) : NULL;
        if (next) {
            next->sampleCounts = offered;
            next->fragmentSize = (VkExtent2D){1U << shading_rate_shift(rate, 0), 1U << shading_rate_shift(rate, 1)};
        }
    }
    return output.result;
}

static bool is_texel_size(uint32_t size)
{
    return is_power_of_two(size) && size >= MIN_RATE_TEXEL_SIZE && size <= MAX_RATE_TEXEL_SIZE;
}

/* Returns why a pass cannot use the attachment, or NULL. */
static const char *rate_attachment_fault(const struct rendering_setup *setup)
{
    if (!image_is_bound(setup->rate_view->image))
        return "has no memory bound";
    if (setup->rate_view->format != format_get(VK_FORMAT_R8_UINT))
        return "has another format than VK_FORMAT_R8_UINT";
    if (!is_texel_size(setup->rate_texel_size.width) || !is_texel_size(setup->rate_texel_size.height))
        return "has a texel size that the device does not offer";
    return NULL;
}

struct rate_attachment rendering_rate_attachment(struct command_buffer *commands, const struct rendering_setup *setup)
{
    const char *fault = setup->rate_view ? rate_attachment_fault(setup) : NULL;
    if (fault)
        command_buffer_fail(commands, REFUSE(VK_ERROR_UNKNOWN, "the fragment shading rate attachment %s", fault));
    if (fault || !setup->rate_view)
        return (struct rate_attachment){0};
    struct rate_attachment rates = {image_view_surface(setup->rate_view, VK_IMAGE_ASPECT_COLOR_BIT),
                                    setup->rate_texel_size};
    rates.surface.slices = MIN(rates.surface.slices, setup->rate_view->slices);
    return rates;
}
