/* All the state of a draw in one structure, and the three ways in which Vulkan can be told of it. */
#pragma once

#include "harness.h"

#define STATE_VIEWPORTS 4
#define STATE_BINDINGS 2
#define STATE_STAGES 5
#define STATE_RECTANGLES 4
#define RGBA_CHANNELS 15

enum state_method {
    METHOD_STATIC,  /* a pipeline for each draw */
    METHOD_DYNAMIC, /* a pipeline for each set of shaders, and a command for each value that changes */
    METHOD_OBJECTS, /* shader objects, and the same commands */
};

/* Defines three cases with one body, which gets `method`. */
#define STATE_TEST(name)                        \
    static void name(enum state_method method); \
    TEST(name##_with_static_state)              \
    {                                           \
        name(METHOD_STATIC);                    \
    }                                           \
    TEST(name##_with_dynamic_state)             \
    {                                           \
        name(METHOD_DYNAMIC);                   \
    }                                           \
    TEST(name##_with_shader_objects)            \
    {                                           \
        name(METHOD_OBJECTS);                   \
    }                                           \
    static void name(enum state_method method)

/* What no command can change in a pipeline. */
struct fixed_state {
    const char *vertex, *control, *evaluation, *geometry, *fragment;
    uint32_t variant; /* specialization constant 0 */
    const struct set *set;
    float min_sample_shading;      /* off if 0 */
    bool orders_attachment_access; /* to colour, depth and stencil */
    bool is_indirectly_bindable;   /* only a pipeline */
    bool has_rate_attachment;
    VkPipelineRenderingCreateInfo formats;
    VkRenderPass render_pass; /* instead of dynamic rendering */
    uint32_t subpass;
    const VkRenderingAttachmentLocationInfo *locations;
    const VkRenderingInputAttachmentIndexInfo *input_indices;
};

struct input_state {
    uint32_t count; /* each binding has one attribute, at the location of the same number */
    struct input_binding {
        VkFormat format;
        uint32_t stride, offset;
        VkVertexInputRate rate;
        uint32_t divisor;
    } bindings[STATE_BINDINGS];
};

struct draw_state {
    struct fixed_state fixed;

    struct input_state input;
    VkPrimitiveTopology topology;
    VkBool32 restarts;
    uint32_t patch_size;
    VkTessellationDomainOrigin domain_origin;

    uint32_t viewport_count;
    VkViewport viewports[STATE_VIEWPORTS];
    VkRect2D scissors[STATE_VIEWPORTS];
    VkBool32 depth_from_minus_one, clamps_depth, clips_depth;

    VkBool32 discards;
    uint32_t stream;
    VkPolygonMode polygon_mode;
    VkCullModeFlags cull_mode;
    VkFrontFace front_face;
    VkProvokingVertexModeEXT provoking_vertex;
    VkBool32 biases_depth;
    struct bias_state {
        float constant, clamp, slope;
        VkDepthBiasRepresentationEXT representation;
        VkBool32 is_exact; /* if not, `representation` is left to its default */
    } bias;
    float line_width;
    VkLineRasterizationMode line_mode;
    VkBool32 stipples;
    struct stipple_state {
        uint32_t factor, pattern;
    } stipple;
    const VkDepthClampRangeEXT *clamp_range; /* null: each viewport's */
    VkConservativeRasterizationModeEXT conservative_mode;
    float overestimation;
    struct rate_state {
        VkExtent2D size;
        VkFragmentShadingRateCombinerOpKHR combiners[2];
    } rate;
    struct rectangle_state {
        uint32_t count;
        VkDiscardRectangleModeEXT mode;
        VkRect2D areas[STATE_RECTANGLES];
    } rectangles;

    VkSampleCountFlagBits samples;
    VkSampleMask sample_mask;
    VkBool32 alpha_to_coverage, alpha_to_one;
    const VkSampleLocationsInfoEXT *sample_locations;

    VkBool32 tests_depth, writes_depth, tests_bounds, tests_stencil;
    VkCompareOp depth_compare;
    float depth_bounds[2];
    VkStencilOpState stencil[2]; /* front, back */

    VkBool32 has_logic_op;
    VkLogicOp logic_op;
    VkPipelineColorBlendAttachmentState blend[MAX_COLOR_ATTACHMENTS];
    VkBool32 writes_color[MAX_COLOR_ATTACHMENTS];
    float blend_constants[4];
    VkImageAspectFlags feedback_loops;
};

/* Flat triangles of `struct vertex` on the whole of a square target, with every test off. */
struct draw_state default_draw_state(uint32_t size);

/* Every dynamic state that the device has. */
VkPipelineDynamicStateCreateInfo all_dynamic_states(void);

/* `dynamic` may be null. */
VkPipeline state_pipeline_create(const struct draw_state *state, VkPipelineLayout layout,
                                 const VkPipelineDynamicStateCreateInfo *dynamic);

/* `before` is what was last bound in this command buffer, or null. */
void state_bind(VkCommandBuffer commands, enum state_method method, const struct draw_state *state,
                const struct draw_state *before);

/* Only the commands for what differs from `before`, so that a driver which misses one change is found out. */
void state_set_dynamically(VkCommandBuffer commands, const struct draw_state *state, const struct draw_state *before);
