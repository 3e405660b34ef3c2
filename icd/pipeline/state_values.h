/* From the API's form of graphics state to ours, for create infos and commands alike. */
#pragma once

#include "icd/device/object.h"
#include "pipeline/state.h"

void state_set_binding(struct graphics_state *state, uint32_t binding, uint32_t stride, VkVertexInputRate rate,
                       uint32_t divisor);
void state_set_attribute(struct graphics_state *state, uint32_t location, uint32_t binding, VkFormat format,
                         uint32_t offset);
void state_set_samples(struct graphics_state *state, VkSampleCountFlagBits samples);
void state_set_sample_locations(struct graphics_state *state, const VkSampleLocationsInfoEXT *info);
void state_set_color_locations(struct graphics_state *state, const VkRenderingAttachmentLocationInfo *info);

/* `chain` may say how the constant is meant. */
struct depth_bias state_depth_bias(float constant, float clamp, float slope, const void *chain);
struct depth_clamp state_depth_clamp(VkDepthClampModeEXT mode, const VkDepthClampRangeEXT *range);
struct shading_rate_state state_shading_rate(VkExtent2D size, const VkFragmentShadingRateCombinerOpKHR combiners[2]);
struct blend_equations state_equations(const VkColorBlendEquationEXT *equation);
struct blend_equations state_advanced_equations(VkBlendOp op, VkBool32 source_premultiplied,
                                                VkBool32 target_premultiplied, VkBlendOverlapEXT overlap);

/* How many of `count` elements from `first` on lie inside an array of `capacity`. */
static inline uint32_t fitting(uint32_t first, uint32_t count, uint32_t capacity)
{
    return first < capacity ? MIN(count, capacity - first) : 0;
}
