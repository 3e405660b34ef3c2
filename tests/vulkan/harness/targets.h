/* Float attachments, for cases whose expected values need no model of the rasterizer. */
#pragma once

#include "pixels.h"

struct target {
    struct image image;
    struct pass pass;
};

/* The pass clears to zeros or, given `contents`, starts from them. `view_mask` may be 0. */
struct target target_create(VkExtent3D size_and_layers, const vec4 *contents, uint32_t view_mask);

/* Records a pass with one draw that needs no vertex input. Adds the pass to `state`. */
void target_record(VkCommandBuffer commands, const struct target *target, struct pipeline_info state,
                   uint32_t vertex_count);

/* The same, run at once. */
void target_draw(const struct target *target, struct pipeline_info state, uint32_t vertex_count);

/* State for a draw of three vertices that shows an image texel for texel. */
struct pipeline_info showing(const struct image *image);
