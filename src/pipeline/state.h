/*
 * All graphics state except shaders and bindings. Binding a pipeline sets its static state in the same structure that
 * the vkCmdSet* commands write.
 */
#pragma once

#include "lower/keys.h"
#include "raster/draw.h"

struct vertex_input {
    struct {
        format_id format; /* 0: no attribute here */
        uint16_t binding;
        uint32_t offset;
    } attributes[MAX_VERTEX_ATTRIBUTES];
    uint32_t instanced_bindings;
    uint32_t divisors[MAX_VERTEX_BINDINGS];
};

struct blend_equations {
    struct blend_equation color, alpha;
    uint8_t advanced_op, overlap; /* as in struct color_key */
    bool source_premultiplied, target_premultiplied;
};

struct line_stipple {
    uint16_t factor, pattern;
};

enum depth_clip { DEPTH_CLIP_UNLESS_CLAMPED, DEPTH_CLIP_OFF, DEPTH_CLIP_ON };

struct graphics_state {
    struct vertex_input vertex_input;
    uint32_t far_bindings; /* a mask of the vertex buffers that are far; see struct attribute_key */
    uint32_t strides[MAX_VERTEX_BINDINGS];
    uint8_t topology, patch_size;
    bool restarts, domain_starts_low;

    uint32_t viewport_count;
    VkViewport viewports[MAX_VIEWPORTS];
    VkRect2D scissors[MAX_VIEWPORTS];
    uint8_t polygon_mode, cull_mode, front_face, line_mode, stream, depth_clip;
    bool discards, provokes_last, clamps_depth, depth_from_minus_one, biases_depth, stipples;
    struct line_stipple stipple;
    float line_width;
    struct depth_bias depth_bias;
    struct depth_clamp depth_clamp;
    struct shading_rate_state shading_rate;
    uint8_t conservative_mode;
    float overestimation;

    bool tests_rectangles, discards_inside;
    uint8_t discard_rectangle_count;
    VkRect2D discard_rectangles[MAX_DISCARD_RECTANGLES];

    uint8_t samples;
    bool alpha_to_coverage, alpha_to_one, has_sample_locations;
    uint32_t sample_mask;
    float least_sample_shading; /* 0 without sample shading, and only then */
    VkSampleLocationEXT sample_locations[MAX_SAMPLES];

    bool tests_depth, writes_depth, tests_bounds, tests_stencil;
    uint8_t depth_compare;
    float depth_bounds[2];
    struct stencil_key stencil_ops[2];
    uint32_t stencil_compare_masks[2], stencil_write_masks[2], stencil_references[2];

    bool orders_depth_access, orders_color_access; /* rasterization order for input attachments */

    bool has_logic_op;
    uint8_t logic_op;
    bool blends[MAX_COLOR_ATTACHMENTS], writes_color[MAX_COLOR_ATTACHMENTS];
    uint8_t write_masks[MAX_COLOR_ATTACHMENTS];
    uint8_t color_locations[MAX_COLOR_ATTACHMENTS]; /* MAX_COLOR_ATTACHMENTS: none */
    struct blend_equations equations[MAX_COLOR_ATTACHMENTS];
    float blend_constants[4];
};

/* What a draw gets where nothing has been set. */
void graphics_state_init(struct graphics_state *state);

/* How many bytes graphics_state_snapshot() writes. */
size_t graphics_state_snapshot_size(const struct graphics_state *state);

/* The part that is data to the rasterizer. What only the command buffer knows is left 0. */
void graphics_state_snapshot(const struct graphics_state *state, struct raster_state *raster);
