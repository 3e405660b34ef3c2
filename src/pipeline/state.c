#include "pipeline/state.h"

#include <math.h>

void graphics_state_init(struct graphics_state *state)
{
    *state = (struct graphics_state){.samples = 1, .sample_mask = UINT32_MAX, .line_width = 1, .viewport_count = 1};
    state->discard_rectangle_count = MAX_DISCARD_RECTANGLES;
    for (unsigned i = 0; i < MAX_COLOR_ATTACHMENTS; i++) {
        state->writes_color[i] = true;
        state->color_locations[i] = i;
    }
}

/*
 * The standard sample locations (Vulkan, "Multisampling"), in sixteenths of a pixel with x in the upper hex digit.
 * Those for n samples start at index n - 1.
 */
static const uint8_t standard_locations[] = {
    0x88, 0xcc, 0x44, 0x62, 0xe6, 0x2a, 0xae, 0x95, 0x7b, 0xd9, 0x53, 0x3d, 0x17, 0xbf, 0xf1, 0x99,
    0x75, 0x5a, 0xc7, 0x36, 0xad, 0xdb, 0xb3, 0x6e, 0x81, 0x42, 0x2c, 0x08, 0xf4, 0xef, 0x10,
};

/* Rounds a location to a sixteenth, as an offset from the pixel's centre. It is exact in any rounding mode. */
static float from_centre(float sixteenths)
{
    int nearest = ((int)CLAMP(2 * sixteenths, 0, 30) + 1) / 2;
    return (float)(nearest - 8) / 16;
}

static void snapshot_fragment_values(const struct graphics_state *state, struct fragment_values *values)
{
    memcpy(values->blend_constants, state->blend_constants, sizeof values->blend_constants);
    memcpy(values->depth_bounds, state->depth_bounds, sizeof values->depth_bounds);
    for (unsigned face = 0; face < 2; face++)
        values->stencil[face] = (struct stencil_values){
            state->stencil_compare_masks[face], state->stencil_write_masks[face], state->stencil_references[face]};
    values->sample_mask = state->sample_mask;
    for (unsigned i = 0; i < state->samples; i++) {
        uint8_t standard = standard_locations[state->samples - 1 + i];
        values->sample_positions[i][0] =
            from_centre(state->has_sample_locations ? state->sample_locations[i].x * 16 : (float)(standard >> 4));
        values->sample_positions[i][1] =
            from_centre(state->has_sample_locations ? state->sample_locations[i].y * 16 : (float)(standard & 15));
    }
}

static unsigned tested_rectangles(const struct graphics_state *state)
{
    return state->tests_rectangles ? state->discard_rectangle_count : 0;
}

size_t graphics_state_snapshot_size(const struct graphics_state *state)
{
    return sizeof(struct raster_state) + MAX(state->viewport_count, 1) * sizeof(struct viewport) +
           tested_rectangles(state) * sizeof(VkRect2D);
}

void graphics_state_snapshot(const struct graphics_state *state, struct raster_state *raster)
{
    *raster = (struct raster_state){
        .topology = state->topology,
        .patch_size = state->patch_size,
        .polygon_mode = state->polygon_mode,
        .cull_mode = state->cull_mode,
        .line_mode = state->line_mode,
        .samples = state->samples,
        .stream = state->stream,
        .discards = state->discards,
        .restarts = state->restarts,
        .clockwise_is_front = state->front_face == VK_FRONT_FACE_CLOCKWISE,
        .provokes_last = state->provokes_last,
        .domain_starts_low = state->domain_starts_low,
        .clips_depth =
            state->depth_clip == DEPTH_CLIP_UNLESS_CLAMPED ? !state->clamps_depth : state->depth_clip == DEPTH_CLIP_ON,
        .clamps_depth = state->clamps_depth,
        .depth_from_minus_one = state->depth_from_minus_one,
        .biases_depth = state->biases_depth,
        .stipples = state->stipples,
        .stipple_pattern = state->stipple.pattern,
        .stipple_factor = state->stipple.factor,
        .line_width = state->line_width,
        .depth_bias = state->depth_bias,
        .depth_clamp = state->depth_clamp,
        .shading_rate = state->shading_rate,
        .conservative_mode = state->conservative_mode,
        .overestimation = (uint16_t)(CLAMP(state->overestimation, 0, MAX_OVERESTIMATION) * (1 << SUBPIXEL_BITS)),
        .discard_rectangle_count = tested_rectangles(state),
        .discards_inside = state->discards_inside,
        .viewport_count = MAX(state->viewport_count, 1),
    };
    snapshot_fragment_values(state, &raster->fragment);
    for (uint32_t i = 0; i < raster->viewport_count; i++)
        raster->viewports[i] = (struct viewport){state->viewports[i], state->scissors[i]};
    if (raster->discard_rectangle_count)
        memcpy(&raster->viewports[raster->viewport_count], state->discard_rectangles,
               raster->discard_rectangle_count * sizeof(VkRect2D));
}
