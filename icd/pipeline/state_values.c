#include "icd/pipeline/state_values.h"

void state_set_binding(struct graphics_state *state, uint32_t binding, uint32_t stride, VkVertexInputRate rate,
                       uint32_t divisor)
{
    if (binding >= MAX_VERTEX_BINDINGS)
        return;
    state->strides[binding] = stride;
    state->vertex_input.divisors[binding] = divisor;
    state->vertex_input.instanced_bindings |= rate == VK_VERTEX_INPUT_RATE_INSTANCE ? 1U << binding : 0;
}

void state_set_attribute(struct graphics_state *state, uint32_t location, uint32_t binding, VkFormat vk_format,
                         uint32_t offset)
{
    const struct format *format = format_get(vk_format);
    if (location >= MAX_VERTEX_ATTRIBUTES || binding >= MAX_VERTEX_BINDINGS ||
        format->encoding > ENCODING_SHARED_EXPONENT)
        return;
    state->vertex_input.attributes[location].format = format_id_of(format);
    state->vertex_input.attributes[location].binding = binding;
    state->vertex_input.attributes[location].offset = offset;
}

void state_set_samples(struct graphics_state *state, VkSampleCountFlagBits samples)
{
    state->samples = is_power_of_two(samples) && samples <= MAX_SAMPLES ? samples : 1;
}

void state_set_sample_locations(struct graphics_state *state, const VkSampleLocationsInfoEXT *info)
{
    for (uint32_t i = 0; i < MIN(info->sampleLocationsCount, MAX_SAMPLES); i++)
        state->sample_locations[i] = info->pSampleLocations[i];
}

void state_set_color_locations(struct graphics_state *state, const VkRenderingAttachmentLocationInfo *info)
{
    for (uint32_t i = 0; i < MAX_COLOR_ATTACHMENTS; i++) {
        uint32_t location =
            info->pColorAttachmentLocations && i < info->colorAttachmentCount ? info->pColorAttachmentLocations[i] : i;
        state->color_locations[i] = MIN(location, MAX_COLOR_ATTACHMENTS);
    }
}

struct depth_bias state_depth_bias(float constant, float clamp, float slope, const void *chain)
{
    const VkDepthBiasRepresentationInfoEXT *meaning =
        structure_chain_find(chain, VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT);
    return (struct depth_bias){constant, clamp, slope, meaning ? meaning->depthBiasRepresentation : 0,
                               meaning && meaning->depthBiasExact};
}

struct depth_clamp state_depth_clamp(VkDepthClampModeEXT mode, const VkDepthClampRangeEXT *range)
{
    return mode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT && range ? (struct depth_clamp){true, *range}
                                                                       : (struct depth_clamp){0};
}

/* A size that is no power of two is rounded down, and 0 counts as 1. */
struct shading_rate_state state_shading_rate(VkExtent2D size, const VkFragmentShadingRateCombinerOpKHR combiners[2])
{
    unsigned rate = shading_rate_of(31 - __builtin_clz(size.width | 1), 31 - __builtin_clz(size.height | 1));
    return (struct shading_rate_state){rate, {combiners[0], combiners[1]}};
}

struct blend_equations state_equations(const VkColorBlendEquationEXT *e)
{
    return (struct blend_equations){
        .color = {e->srcColorBlendFactor, e->dstColorBlendFactor, e->colorBlendOp},
        .alpha = {e->srcAlphaBlendFactor, e->dstAlphaBlendFactor, e->alphaBlendOp},
    };
}

struct blend_equations state_advanced_equations(VkBlendOp op, VkBool32 source_premultiplied,
                                                VkBool32 target_premultiplied, VkBlendOverlapEXT overlap)
{
    return (struct blend_equations){
        .advanced_op = 1 + op - VK_BLEND_OP_ZERO_EXT,
        .overlap = overlap,
        .source_premultiplied = source_premultiplied,
        .target_premultiplied = target_premultiplied,
    };
}
