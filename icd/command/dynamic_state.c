/* The vkCmdSet* commands for graphics state. */
#include "icd/command/command_buffer.h"
#include "icd/pipeline/state_values.h"

/* Returns the graphics state for the caller to change, and marks the snapshots in `stale`. */
static struct graphics_state *edit_state(VkCommandBuffer handle, unsigned stale)
{
    struct command_state *state = &command_buffer_from_handle(handle)->state;
    state->stale |= stale;
    return &state->graphics;
}

/*
 * Defines a command that sets one member from its argument, `value`. Setting the same value again makes nothing stale.
 */
#define SETTER(command, type, member, expression, stale)                                                      \
    void tuff_CmdSet##command(VkCommandBuffer commands, type value)                                           \
    {                                                                                                         \
        __typeof__(edit_state(commands, 0)->member) converted = (expression);                                 \
        edit_state(commands, edit_state(commands, 0)->member == converted ? 0 : (stale))->member = converted; \
    }

SETTER(LineWidth, float, line_width, value, STALE_RASTER)
SETTER(CullMode, VkCullModeFlags, cull_mode, value, STALE_RASTER)
SETTER(FrontFace, VkFrontFace, front_face, value, STALE_RASTER)
SETTER(PrimitiveTopology, VkPrimitiveTopology, topology, value, STALE_RASTER)
SETTER(PrimitiveRestartEnable, VkBool32, restarts, value, STALE_RASTER)
SETTER(PatchControlPointsEXT, uint32_t, patch_size, value, STALE_RASTER)
SETTER(TessellationDomainOriginEXT, VkTessellationDomainOrigin, domain_starts_low,
       value == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT, STALE_RASTER)
SETTER(DepthBiasEnable, VkBool32, biases_depth, value, STALE_RASTER)
SETTER(DepthClampEnableEXT, VkBool32, clamps_depth, value, STALE_RASTER)
SETTER(DepthClipEnableEXT, VkBool32, depth_clip, value ? DEPTH_CLIP_ON : DEPTH_CLIP_OFF, STALE_RASTER)
SETTER(DepthClipNegativeOneToOneEXT, VkBool32, depth_from_minus_one, value, STALE_RASTER)
SETTER(PolygonModeEXT, VkPolygonMode, polygon_mode, value, STALE_RASTER)
SETTER(RasterizationStreamEXT, uint32_t, stream, value, STALE_RASTER)
SETTER(ProvokingVertexModeEXT, VkProvokingVertexModeEXT, provokes_last,
       value == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT, STALE_RASTER | STALE_PROGRAMS)
SETTER(LineRasterizationModeEXT, VkLineRasterizationMode, line_mode, value, STALE_RASTER | STALE_PROGRAMS)
SETTER(LineStippleEnableEXT, VkBool32, stipples, value, STALE_RASTER)
SETTER(SampleLocationsEnableEXT, VkBool32, has_sample_locations, value, STALE_RASTER)
SETTER(ConservativeRasterizationModeEXT, VkConservativeRasterizationModeEXT, conservative_mode, value,
       STALE_RASTER | STALE_PROGRAMS)
SETTER(ExtraPrimitiveOverestimationSizeEXT, float, overestimation, value, STALE_RASTER)
SETTER(DiscardRectangleEnableEXT, VkBool32, tests_rectangles, value, STALE_RASTER)
SETTER(DiscardRectangleModeEXT, VkDiscardRectangleModeEXT, discards_inside,
       value == VK_DISCARD_RECTANGLE_MODE_EXCLUSIVE_EXT, STALE_RASTER)
SETTER(RasterizerDiscardEnable, VkBool32, discards, value, STALE_PROGRAMS)
SETTER(DepthTestEnable, VkBool32, tests_depth, value, STALE_PROGRAMS)
SETTER(DepthWriteEnable, VkBool32, writes_depth, value, STALE_PROGRAMS)
SETTER(DepthCompareOp, VkCompareOp, depth_compare, value, STALE_PROGRAMS)
SETTER(DepthBoundsTestEnable, VkBool32, tests_bounds, value, STALE_PROGRAMS)
SETTER(StencilTestEnable, VkBool32, tests_stencil, value, STALE_PROGRAMS)
SETTER(AlphaToCoverageEnableEXT, VkBool32, alpha_to_coverage, value, STALE_PROGRAMS)
SETTER(AlphaToOneEnableEXT, VkBool32, alpha_to_one, value, STALE_PROGRAMS)
SETTER(LogicOpEnableEXT, VkBool32, has_logic_op, value, STALE_PROGRAMS)
SETTER(LogicOpEXT, VkLogicOp, logic_op, value, STALE_PROGRAMS)

/* Defines a command that sets a range of an array, each element from its `value`. */
#define RANGE_SETTER(command, type, member, expression, stale)                                              \
    void tuff_CmdSet##command(VkCommandBuffer commands, uint32_t first, uint32_t count, const type *values) \
    {                                                                                                       \
        struct graphics_state *state = edit_state(commands, stale);                                         \
        for (uint32_t i = 0; i < fitting(first, count, ARRAY_SIZE(state->member)); i++) {                   \
            type value = values[i];                                                                         \
            state->member[first + i] = (expression);                                                        \
        }                                                                                                   \
    }

RANGE_SETTER(Viewport, VkViewport, viewports, value, STALE_RASTER)
RANGE_SETTER(Scissor, VkRect2D, scissors, value, STALE_RASTER)
RANGE_SETTER(DiscardRectangleEXT, VkRect2D, discard_rectangles, value, STALE_RASTER)
RANGE_SETTER(ColorBlendEnableEXT, VkBool32, blends, value, STALE_PROGRAMS)
RANGE_SETTER(ColorWriteMaskEXT, VkColorComponentFlags, write_masks, value, STALE_PROGRAMS)
RANGE_SETTER(ColorBlendEquationEXT, VkColorBlendEquationEXT, equations, state_equations(&value), STALE_PROGRAMS)
RANGE_SETTER(ColorBlendAdvancedEXT, VkColorBlendAdvancedEXT, equations,
             state_advanced_equations(value.advancedBlendOp, value.srcPremultiplied, value.dstPremultiplied,
                                      value.blendOverlap),
             STALE_PROGRAMS)

/* Defines a command that sets a stencil value for the front face, the back face or both. */
#define FACE_SETTER(command, member)                                                              \
    void tuff_CmdSet##command(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t value) \
    {                                                                                             \
        for_each_bit(face, faces & VK_STENCIL_FACE_FRONT_AND_BACK)                                \
            edit_state(commands, STALE_RASTER)->member[face] = value;                             \
    }

FACE_SETTER(StencilCompareMask, stencil_compare_masks)
FACE_SETTER(StencilWriteMask, stencil_write_masks)
FACE_SETTER(StencilReference, stencil_references)

void tuff_CmdSetStencilOp(VkCommandBuffer commands, VkStencilFaceFlags faces, VkStencilOp on_fail, VkStencilOp on_pass,
                          VkStencilOp on_depth_fail, VkCompareOp compare)
{
    for_each_bit(face, faces & VK_STENCIL_FACE_FRONT_AND_BACK)
        edit_state(commands, STALE_PROGRAMS)->stencil_ops[face] =
            (struct stencil_key){compare, on_fail, on_depth_fail, on_pass};
}

void tuff_CmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport *viewports)
{
    edit_state(commands, STALE_RASTER)->viewport_count = MIN(count, MAX_VIEWPORTS);
    tuff_CmdSetViewport(commands, 0, count, viewports);
}

void tuff_CmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count, const VkRect2D *scissors)
{
    tuff_CmdSetScissor(commands, 0, count, scissors);
}

void tuff_CmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope)
{
    edit_state(commands, STALE_RASTER)->depth_bias = state_depth_bias(constant, clamp, slope, NULL);
}

void tuff_CmdSetDepthBias2EXT(VkCommandBuffer commands, const VkDepthBiasInfoEXT *info)
{
    edit_state(commands, STALE_RASTER)->depth_bias =
        state_depth_bias(info->depthBiasConstantFactor, info->depthBiasClamp, info->depthBiasSlopeFactor, info->pNext);
}

void tuff_CmdSetDepthClampRangeEXT(VkCommandBuffer commands, VkDepthClampModeEXT mode,
                                   const VkDepthClampRangeEXT *range)
{
    edit_state(commands, STALE_RASTER)->depth_clamp = state_depth_clamp(mode, range);
}

/* As with the simple setters, the same value again makes nothing stale. */
void tuff_CmdSetFragmentShadingRateKHR(VkCommandBuffer commands, const VkExtent2D *size,
                                       const VkFragmentShadingRateCombinerOpKHR combiners[2])
{
    struct shading_rate_state rate = state_shading_rate(*size, combiners);
    if (memcmp(&rate, &edit_state(commands, 0)->shading_rate, sizeof rate) != 0)
        edit_state(commands, STALE_RASTER | STALE_PROGRAMS)->shading_rate = rate;
}

void tuff_CmdSetBlendConstants(VkCommandBuffer commands, const float constants[4])
{
    memcpy(edit_state(commands, STALE_RASTER)->blend_constants, constants, 4 * sizeof *constants);
}

void tuff_CmdSetDepthBounds(VkCommandBuffer commands, float low, float high)
{
    struct graphics_state *state = edit_state(commands, STALE_RASTER);
    state->depth_bounds[0] = low;
    state->depth_bounds[1] = high;
}

void tuff_CmdSetLineStipple(VkCommandBuffer commands, uint32_t factor, uint16_t pattern)
{
    edit_state(commands, STALE_RASTER)->stipple = (struct line_stipple){factor, pattern};
}

void tuff_CmdSetRasterizationSamplesEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples)
{
    state_set_samples(edit_state(commands, STALE_RASTER | STALE_PROGRAMS), samples);
}

void tuff_CmdSetSampleMaskEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples UNUSED, const VkSampleMask *mask)
{
    edit_state(commands, STALE_RASTER)->sample_mask = mask ? *mask : UINT32_MAX;
}

void tuff_CmdSetSampleLocationsEXT(VkCommandBuffer commands, const VkSampleLocationsInfoEXT *info)
{
    state_set_sample_locations(edit_state(commands, STALE_RASTER), info);
}

void tuff_CmdSetColorWriteEnableEXT(VkCommandBuffer commands, uint32_t count, const VkBool32 *enables)
{
    for (uint32_t i = 0; i < MIN(count, MAX_COLOR_ATTACHMENTS); i++)
        edit_state(commands, STALE_PROGRAMS)->writes_color[i] = enables[i];
}

void tuff_CmdSetRenderingAttachmentLocations(VkCommandBuffer commands, const VkRenderingAttachmentLocationInfo *info)
{
    state_set_color_locations(edit_state(commands, STALE_PROGRAMS), info);
}

void tuff_CmdSetVertexInputEXT(VkCommandBuffer commands, uint32_t binding_count,
                               const VkVertexInputBindingDescription2EXT *bindings, uint32_t attribute_count,
                               const VkVertexInputAttributeDescription2EXT *attributes)
{
    struct graphics_state *state = edit_state(commands, STALE_PROGRAMS);
    state->vertex_input = (struct vertex_input){0};
    for (uint32_t i = 0; i < binding_count; i++)
        state_set_binding(state, bindings[i].binding, bindings[i].stride, bindings[i].inputRate, bindings[i].divisor);
    for (uint32_t i = 0; i < attribute_count; i++)
        state_set_attribute(state, attributes[i].location, attributes[i].binding, attributes[i].format,
                            attributes[i].offset);
}

/* Shaders find input attachments through their descriptors, so the indices do not matter. */
void tuff_CmdSetRenderingInputAttachmentIndices(VkCommandBuffer commands UNUSED,
                                                const VkRenderingInputAttachmentIndexInfo *info UNUSED)
{
}

/* Attachments have no framebuffer compression to turn off, so a feedback loop needs no preparation. */
void tuff_CmdSetAttachmentFeedbackLoopEnableEXT(VkCommandBuffer commands UNUSED, VkImageAspectFlags aspects UNUSED)
{
}
