/* The static state of a graphics pipeline: which of it there is, and how it is read from a create info. */
#include <float.h>

#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/state_values.h"

/* The part of a pipeline library that a piece of state belongs to. */
enum part {
    INPUT = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT,
    GEOMETRY = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
    FRAGMENT = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT,
    OUTPUT = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT,
};

/* Whether a piece of state is only read at run time, or is in a key and so changes generated code. */
enum effect { VALUE, CODE };

/* Fills a column of the table where there is no dynamic state. */
#define VK_DYNAMIC_STATE_NEVER VK_DYNAMIC_STATE_MAX_ENUM

/* clang-format off */
/*      member                   part      effect the dynamic states that take it over */
#define STATE_ROWS(ROW) \
    ROW(vertex_input,            INPUT,    CODE,  VERTEX_INPUT_EXT,                        NEVER) \
    ROW(strides,                 INPUT,    VALUE, VERTEX_INPUT_EXT,                        VERTEX_INPUT_BINDING_STRIDE) \
    ROW(topology,                INPUT,    VALUE, PRIMITIVE_TOPOLOGY,                      NEVER) \
    ROW(restarts,                INPUT,    VALUE, PRIMITIVE_RESTART_ENABLE,                NEVER) \
    ROW(patch_size,              GEOMETRY, VALUE, PATCH_CONTROL_POINTS_EXT,                NEVER) \
    ROW(domain_starts_low,       GEOMETRY, VALUE, TESSELLATION_DOMAIN_ORIGIN_EXT,          NEVER) \
    ROW(viewport_count,          GEOMETRY, VALUE, VIEWPORT_WITH_COUNT,                     NEVER) \
    ROW(viewports,               GEOMETRY, VALUE, VIEWPORT_WITH_COUNT,                     VIEWPORT) \
    ROW(scissors,                GEOMETRY, VALUE, SCISSOR_WITH_COUNT,                      SCISSOR) \
    ROW(polygon_mode,            GEOMETRY, VALUE, POLYGON_MODE_EXT,                        NEVER) \
    ROW(cull_mode,               GEOMETRY, VALUE, CULL_MODE,                               NEVER) \
    ROW(front_face,              GEOMETRY, VALUE, FRONT_FACE,                              NEVER) \
    ROW(line_mode,               GEOMETRY, VALUE, LINE_RASTERIZATION_MODE_EXT,             NEVER) \
    ROW(stream,                  GEOMETRY, VALUE, RASTERIZATION_STREAM_EXT,                NEVER) \
    ROW(depth_clip,              GEOMETRY, VALUE, DEPTH_CLIP_ENABLE_EXT,                   NEVER) \
    ROW(discards,                GEOMETRY, CODE,  RASTERIZER_DISCARD_ENABLE,               NEVER) \
    ROW(provokes_last,           GEOMETRY, VALUE, PROVOKING_VERTEX_MODE_EXT,               NEVER) \
    ROW(clamps_depth,            GEOMETRY, VALUE, DEPTH_CLAMP_ENABLE_EXT,                  NEVER) \
    ROW(depth_from_minus_one,    GEOMETRY, VALUE, DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT,      NEVER) \
    ROW(biases_depth,            GEOMETRY, VALUE, DEPTH_BIAS_ENABLE,                       NEVER) \
    ROW(depth_bias,              GEOMETRY, VALUE, DEPTH_BIAS,                              NEVER) \
    ROW(stipples,                GEOMETRY, VALUE, LINE_STIPPLE_ENABLE_EXT,                 NEVER) \
    ROW(stipple,                 GEOMETRY, VALUE, LINE_STIPPLE,                            NEVER) \
    ROW(line_width,              GEOMETRY, VALUE, LINE_WIDTH,                              NEVER) \
    ROW(depth_clamp,             GEOMETRY, VALUE, DEPTH_CLAMP_RANGE_EXT,                   NEVER) \
    ROW(shading_rate,            GEOMETRY, CODE,  FRAGMENT_SHADING_RATE_KHR,               NEVER) \
    ROW(conservative_mode,       GEOMETRY, VALUE, CONSERVATIVE_RASTERIZATION_MODE_EXT,     NEVER) \
    ROW(overestimation,          GEOMETRY, VALUE, EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT, NEVER) \
    ROW(tests_rectangles,        GEOMETRY, VALUE, DISCARD_RECTANGLE_ENABLE_EXT,            NEVER) \
    ROW(discards_inside,         GEOMETRY, VALUE, DISCARD_RECTANGLE_MODE_EXT,              NEVER) \
    ROW(discard_rectangle_count, GEOMETRY, VALUE, NEVER,                                   NEVER) \
    ROW(discard_rectangles,      GEOMETRY, VALUE, DISCARD_RECTANGLE_EXT,                   NEVER) \
    ROW(least_sample_shading,    FRAGMENT, CODE,  NEVER,                                   NEVER) \
    ROW(tests_depth,             FRAGMENT, CODE,  DEPTH_TEST_ENABLE,                       NEVER) \
    ROW(writes_depth,            FRAGMENT, CODE,  DEPTH_WRITE_ENABLE,                      NEVER) \
    ROW(depth_compare,           FRAGMENT, CODE,  DEPTH_COMPARE_OP,                        NEVER) \
    ROW(tests_bounds,            FRAGMENT, CODE,  DEPTH_BOUNDS_TEST_ENABLE,                NEVER) \
    ROW(depth_bounds,            FRAGMENT, VALUE, DEPTH_BOUNDS,                            NEVER) \
    ROW(tests_stencil,           FRAGMENT, CODE,  STENCIL_TEST_ENABLE,                     NEVER) \
    ROW(stencil_ops,             FRAGMENT, CODE,  STENCIL_OP,                              NEVER) \
    ROW(stencil_compare_masks,   FRAGMENT, VALUE, STENCIL_COMPARE_MASK,                    NEVER) \
    ROW(stencil_write_masks,     FRAGMENT, VALUE, STENCIL_WRITE_MASK,                      NEVER) \
    ROW(stencil_references,      FRAGMENT, VALUE, STENCIL_REFERENCE,                       NEVER) \
    ROW(orders_depth_access,     FRAGMENT, VALUE, NEVER,                                   NEVER) \
    ROW(orders_color_access,     OUTPUT,   VALUE, NEVER,                                   NEVER) \
    ROW(samples,                 OUTPUT,   CODE,  RASTERIZATION_SAMPLES_EXT,               NEVER) \
    ROW(sample_mask,             OUTPUT,   VALUE, SAMPLE_MASK_EXT,                         NEVER) \
    ROW(alpha_to_coverage,       OUTPUT,   CODE,  ALPHA_TO_COVERAGE_ENABLE_EXT,            NEVER) \
    ROW(alpha_to_one,            OUTPUT,   CODE,  ALPHA_TO_ONE_ENABLE_EXT,                 NEVER) \
    ROW(has_sample_locations,    OUTPUT,   VALUE, SAMPLE_LOCATIONS_ENABLE_EXT,             NEVER) \
    ROW(sample_locations,        OUTPUT,   VALUE, SAMPLE_LOCATIONS_EXT,                    NEVER) \
    ROW(has_logic_op,            OUTPUT,   CODE,  LOGIC_OP_ENABLE_EXT,                     NEVER) \
    ROW(logic_op,                OUTPUT,   CODE,  LOGIC_OP_EXT,                            NEVER) \
    ROW(blends,                  OUTPUT,   CODE,  COLOR_BLEND_ENABLE_EXT,                  NEVER) \
    ROW(equations,               OUTPUT,   CODE,  COLOR_BLEND_EQUATION_EXT,                COLOR_BLEND_ADVANCED_EXT) \
    ROW(write_masks,             OUTPUT,   CODE,  COLOR_WRITE_MASK_EXT,                    NEVER) \
    ROW(writes_color,            OUTPUT,   CODE,  COLOR_WRITE_ENABLE_EXT,                  NEVER) \
    ROW(blend_constants,         OUTPUT,   VALUE, BLEND_CONSTANTS,                         NEVER)
/* clang-format on */

enum row {
#define ROW(member, part, effect, first, second) ROW_##member,
    STATE_ROWS(ROW)
#undef ROW
        ROW_COUNT
};

static const struct {
    uint8_t part, effect;
    VkDynamicState dynamic_states[2];
} rows[ROW_COUNT] = {
#define ROW(member, part, effect, first, second) {part, effect, {VK_DYNAMIC_STATE_##first, VK_DYNAMIC_STATE_##second}},
    STATE_ROWS(ROW)
#undef ROW
};

_Static_assert(ROW_COUNT <= 64, "static_rows has a bit for each row");

#define IS_STATIC(pipeline, member) ((pipeline)->static_rows >> ROW_##member & 1)

void pipeline_copy_rows(struct graphics_state *state, const struct pipeline *pipeline)
{
#define ROW(member, part, effect, first, second) \
    if (IS_STATIC(pipeline, member))             \
        memcpy(&state->member, &pipeline->state.member, sizeof state->member);
    STATE_ROWS(ROW)
#undef ROW
}

bool pipeline_surely_discards(const struct pipeline *pipeline)
{
    return IS_STATIC(pipeline, discards) && pipeline->state.discards;
}

/* A pipeline with a mesh shader has no vertex input state. */
static unsigned relevant_parts(const struct pipeline *pipeline, unsigned parts)
{
    return pipeline->shaders[STAGE_MESH] ? parts & ~INPUT : parts;
}

bool pipeline_has_dynamic_code(const struct pipeline *pipeline)
{
    unsigned parts =
        relevant_parts(pipeline, pipeline_surely_discards(pipeline) ? INPUT : INPUT | GEOMETRY | FRAGMENT | OUTPUT);
    for (unsigned row = 0; row < ROW_COUNT; row++)
        if (rows[row].effect == CODE && rows[row].part & parts && !(pipeline->static_rows >> row & 1))
            return true;
    return false;
}

/* A row is static if it belongs to one of the parts, and none of its dynamic states is listed. */
static uint64_t static_rows_of(const VkPipelineDynamicStateCreateInfo *dynamic, unsigned parts)
{
    uint64_t mask = 0;
    for (unsigned row = 0; row < ROW_COUNT; row++) {
        bool is_static = rows[row].part & parts;
        for (uint32_t i = 0; dynamic && i < dynamic->dynamicStateCount; i++)
            is_static &= dynamic->pDynamicStates[i] != rows[row].dynamic_states[0] &&
                         dynamic->pDynamicStates[i] != rows[row].dynamic_states[1];
        mask |= (uint64_t)is_static << row;
    }
    return mask;
}

static void read_vertex_input(struct graphics_state *state, const VkPipelineVertexInputStateCreateInfo *info)
{
    for (uint32_t i = 0; i < info->vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription *binding = &info->pVertexBindingDescriptions[i];
        state_set_binding(state, binding->binding, binding->stride, binding->inputRate, 1);
    }
    for (uint32_t i = 0; i < info->vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription *attribute = &info->pVertexAttributeDescriptions[i];
        state_set_attribute(state, attribute->location, attribute->binding, attribute->format, attribute->offset);
    }
    const VkPipelineVertexInputDivisorStateCreateInfo *divisors =
        FIND_IN_CHAIN(info, VkPipelineVertexInputDivisorStateCreateInfo);
    for (uint32_t i = 0; divisors && i < divisors->vertexBindingDivisorCount; i++)
        state->vertex_input.divisors[divisors->pVertexBindingDivisors[i].binding % MAX_VERTEX_BINDINGS] =
            divisors->pVertexBindingDivisors[i].divisor;
}

static void read_tessellation(struct graphics_state *state, const VkPipelineTessellationStateCreateInfo *info)
{
    const VkPipelineTessellationDomainOriginStateCreateInfo *origin =
        FIND_IN_CHAIN(info, VkPipelineTessellationDomainOriginStateCreateInfo);
    state->patch_size = info->patchControlPoints;
    state->domain_starts_low = origin && origin->domainOrigin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
}

static void read_rasterization(struct graphics_state *state, const VkPipelineRasterizationStateCreateInfo *info)
{
    state->clamps_depth = info->depthClampEnable;
    state->discards = info->rasterizerDiscardEnable;
    state->polygon_mode = info->polygonMode;
    state->cull_mode = info->cullMode;
    state->front_face = info->frontFace;
    state->biases_depth = info->depthBiasEnable;
    state->depth_bias =
        state_depth_bias(info->depthBiasConstantFactor, info->depthBiasClamp, info->depthBiasSlopeFactor, info->pNext);
    state->line_width = info->lineWidth;

    const VkPipelineRasterizationDepthClipStateCreateInfoEXT *clip =
        FIND_IN_CHAIN(info, VkPipelineRasterizationDepthClipStateCreateInfoEXT);
    const VkPipelineRasterizationStateStreamCreateInfoEXT *stream =
        FIND_IN_CHAIN(info, VkPipelineRasterizationStateStreamCreateInfoEXT);
    const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT *provoking =
        FIND_IN_CHAIN(info, VkPipelineRasterizationProvokingVertexStateCreateInfoEXT);
    const VkPipelineRasterizationLineStateCreateInfo *line =
        FIND_IN_CHAIN(info, VkPipelineRasterizationLineStateCreateInfo);
    state->depth_clip = !clip ? DEPTH_CLIP_UNLESS_CLAMPED : clip->depthClipEnable ? DEPTH_CLIP_ON : DEPTH_CLIP_OFF;
    state->stream = stream ? stream->rasterizationStream : 0;
    state->provokes_last = provoking && provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    const VkPipelineRasterizationConservativeStateCreateInfoEXT *conservative =
        FIND_IN_CHAIN(info, VkPipelineRasterizationConservativeStateCreateInfoEXT);
    if (conservative) {
        state->conservative_mode = conservative->conservativeRasterizationMode;
        state->overestimation = conservative->extraPrimitiveOverestimationSize;
    }
    if (line) {
        state->line_mode = line->lineRasterizationMode;
        state->stipples = line->stippledLineEnable;
        state->stipple = (struct line_stipple){line->lineStippleFactor, line->lineStipplePattern};
    }
}

static void read_viewports(struct pipeline *pipeline, const VkPipelineViewportStateCreateInfo *info)
{
    struct graphics_state *state = &pipeline->state;
    const VkPipelineViewportDepthClipControlCreateInfoEXT *control =
        FIND_IN_CHAIN(info, VkPipelineViewportDepthClipControlCreateInfoEXT);
    state->depth_from_minus_one = control && control->negativeOneToOne;
    const VkPipelineViewportDepthClampControlCreateInfoEXT *clamp =
        FIND_IN_CHAIN(info, VkPipelineViewportDepthClampControlCreateInfoEXT);
    if (clamp && IS_STATIC(pipeline, depth_clamp))
        state->depth_clamp = state_depth_clamp(clamp->depthClampMode, clamp->pDepthClampRange);
    state->viewport_count = MIN(info->viewportCount, MAX_VIEWPORTS);
    if (IS_STATIC(pipeline, viewports) && info->pViewports)
        memcpy(state->viewports, info->pViewports, state->viewport_count * sizeof *info->pViewports);
    if (IS_STATIC(pipeline, scissors) && info->pScissors)
        memcpy(state->scissors, info->pScissors, MIN(info->scissorCount, MAX_VIEWPORTS) * sizeof *info->pScissors);
}

/* Without this structure, the count stays at its limit for commands that turn the test on. */
static void read_discard_rectangles(struct pipeline *pipeline, const VkPipelineDiscardRectangleStateCreateInfoEXT *info)
{
    struct graphics_state *state = &pipeline->state;
    state->tests_rectangles = true;
    state->discards_inside = info->discardRectangleMode == VK_DISCARD_RECTANGLE_MODE_EXCLUSIVE_EXT;
    state->discard_rectangle_count = MIN(info->discardRectangleCount, MAX_DISCARD_RECTANGLES);
    if (IS_STATIC(pipeline, discard_rectangles) && info->pDiscardRectangles)
        memcpy(state->discard_rectangles, info->pDiscardRectangles, state->discard_rectangle_count * sizeof(VkRect2D));
}

/* A pointer to state that the pipeline ignores may dangle, so it is followed only if its state is needed. */
static void read_geometry_parts(struct pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info, unsigned parts)
{
    struct graphics_state *state = &pipeline->state;
    if (parts & INPUT && IS_STATIC(pipeline, vertex_input) && info->pVertexInputState)
        read_vertex_input(state, info->pVertexInputState);
    if (parts & INPUT && (IS_STATIC(pipeline, topology) || IS_STATIC(pipeline, restarts)) &&
        info->pInputAssemblyState) {
        state->topology = info->pInputAssemblyState->topology;
        state->restarts = info->pInputAssemblyState->primitiveRestartEnable;
    }
    if (!(parts & GEOMETRY))
        return;
    if (pipeline->shaders[STAGE_TESS_CONTROL] && info->pTessellationState)
        read_tessellation(state, info->pTessellationState);
    if (info->pRasterizationState)
        read_rasterization(state, info->pRasterizationState);
    if (!pipeline_surely_discards(pipeline) && info->pViewportState)
        read_viewports(pipeline, info->pViewportState);

    const VkPipelineFragmentShadingRateStateCreateInfoKHR *rate =
        FIND_IN_CHAIN(info, VkPipelineFragmentShadingRateStateCreateInfoKHR);
    const VkPipelineDiscardRectangleStateCreateInfoEXT *rectangles =
        FIND_IN_CHAIN(info, VkPipelineDiscardRectangleStateCreateInfoEXT);
    if (rate)
        state->shading_rate = state_shading_rate(rate->fragmentSize, rate->combinerOps);
    if (rectangles)
        read_discard_rectangles(pipeline, rectangles);
}

static void read_depth_stencil(struct graphics_state *state, const VkPipelineDepthStencilStateCreateInfo *info)
{
    state->orders_depth_access =
        info->flags & (VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT |
                       VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT);
    state->tests_depth = info->depthTestEnable;
    state->writes_depth = info->depthWriteEnable;
    state->depth_compare = info->depthCompareOp;
    state->tests_bounds = info->depthBoundsTestEnable;
    state->depth_bounds[0] = info->minDepthBounds;
    state->depth_bounds[1] = info->maxDepthBounds;
    state->tests_stencil = info->stencilTestEnable;
    for (unsigned face = 0; face < 2; face++) {
        const VkStencilOpState *side = face ? &info->back : &info->front;
        state->stencil_ops[face] = (struct stencil_key){side->compareOp, side->failOp, side->depthFailOp, side->passOp};
        state->stencil_compare_masks[face] = side->compareMask;
        state->stencil_write_masks[face] = side->writeMask;
        state->stencil_references[face] = side->reference;
    }
}

static void read_multisample(struct pipeline *pipeline, const VkPipelineMultisampleStateCreateInfo *info)
{
    struct graphics_state *state = &pipeline->state;
    const VkPipelineSampleLocationsStateCreateInfoEXT *locations =
        FIND_IN_CHAIN(info, VkPipelineSampleLocationsStateCreateInfoEXT);
    state_set_samples(state, info->rasterizationSamples);
    state->sample_mask = IS_STATIC(pipeline, sample_mask) && info->pSampleMask ? *info->pSampleMask : UINT32_MAX;
    state->alpha_to_coverage = info->alphaToCoverageEnable;
    state->alpha_to_one = info->alphaToOneEnable;
    state->has_sample_locations = locations && locations->sampleLocationsEnable;
    if (locations && IS_STATIC(pipeline, sample_locations) &&
        (state->has_sample_locations || !IS_STATIC(pipeline, has_sample_locations)))
        state_set_sample_locations(state, &locations->sampleLocationsInfo);
}

/* The operations of VK_EXT_blend_operation_advanced are numbered above all core ones. */
static bool is_advanced_blend_op(VkBlendOp op)
{
    return op >= VK_BLEND_OP_ZERO_EXT;
}

static void read_blend(struct pipeline *pipeline, const VkPipelineColorBlendStateCreateInfo *info)
{
    struct graphics_state *state = &pipeline->state;
    const VkPipelineColorWriteCreateInfoEXT *writes = FIND_IN_CHAIN(info, VkPipelineColorWriteCreateInfoEXT);
    const VkPipelineColorBlendAdvancedStateCreateInfoEXT *advanced =
        FIND_IN_CHAIN(info, VkPipelineColorBlendAdvancedStateCreateInfoEXT);
    state->orders_color_access =
        info->flags & VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
    state->has_logic_op = info->logicOpEnable;
    state->logic_op = info->logicOp;
    memcpy(state->blend_constants, info->blendConstants, sizeof state->blend_constants);
    for (uint32_t i = 0;
         writes && IS_STATIC(pipeline, writes_color) && i < MIN(writes->attachmentCount, MAX_COLOR_ATTACHMENTS); i++)
        state->writes_color[i] = writes->pColorWriteEnables[i];

    bool has_attachments =
        IS_STATIC(pipeline, blends) || IS_STATIC(pipeline, equations) || IS_STATIC(pipeline, write_masks);
    for (uint32_t i = 0; has_attachments && info->pAttachments && i < MIN(info->attachmentCount, MAX_COLOR_ATTACHMENTS);
         i++) {
        const VkPipelineColorBlendAttachmentState *a = &info->pAttachments[i];
        state->blends[i] = a->blendEnable;
        state->write_masks[i] = a->colorWriteMask;
        if (!is_advanced_blend_op(a->colorBlendOp))
            state->equations[i] = state_equations(
                &(VkColorBlendEquationEXT){a->srcColorBlendFactor, a->dstColorBlendFactor, a->colorBlendOp,
                                           a->srcAlphaBlendFactor, a->dstAlphaBlendFactor, a->alphaBlendOp});
        else if (advanced)
            state->equations[i] = state_advanced_equations(a->colorBlendOp, advanced->srcPremultiplied,
                                                           advanced->dstPremultiplied, advanced->blendOverlap);
        else
            state->equations[i] =
                state_advanced_equations(a->colorBlendOp, true, true, VK_BLEND_OVERLAP_UNCORRELATED_EXT);
    }
}

static void read_fragment_parts(struct pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info, unsigned parts)
{
    const format_id *formats = pipeline->targets.formats;
    bool knows_targets = info->renderPass || parts & OUTPUT;
    bool has_color = false;
    for (unsigned i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        has_color |= formats[i] != 0;

    const VkPipelineMultisampleStateCreateInfo *multisample = info->pMultisampleState;
    if (parts & FRAGMENT && multisample && multisample->sampleShadingEnable)
        pipeline->state.least_sample_shading = MAX(multisample->minSampleShading, FLT_MIN);
    if (parts & FRAGMENT && (!knows_targets || formats[DEPTH_ATTACHMENT] || formats[STENCIL_ATTACHMENT]) &&
        info->pDepthStencilState)
        read_depth_stencil(&pipeline->state, info->pDepthStencilState);
    if (parts & OUTPUT && multisample)
        read_multisample(pipeline, multisample);
    if (parts & OUTPUT && has_color && info->pColorBlendState)
        read_blend(pipeline, info->pColorBlendState);

    const VkRenderingAttachmentLocationInfo *locations = FIND_IN_CHAIN(info, VkRenderingAttachmentLocationInfo);
    if (parts & OUTPUT && locations && !info->renderPass)
        state_set_color_locations(&pipeline->state, locations);
}

void pipeline_read_state(struct pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info,
                         VkGraphicsPipelineLibraryFlagsEXT parts)
{
    parts = relevant_parts(pipeline, parts);
    if (!parts)
        return;
    pipeline->static_rows |= static_rows_of(info->pDynamicState, parts);
    read_geometry_parts(pipeline, info, parts);
    if (parts & (FRAGMENT | OUTPUT))
        read_fragment_parts(pipeline, info, parts);
}
