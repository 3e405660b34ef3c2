/* From shaders and state to the programs of a draw. */
#pragma once

#include "pipeline/program.h"
#include "pipeline/state.h"
#include "pipeline/targets.h"

struct linked_programs {
    struct program *programs[STAGE_COUNT]; /* no fragment program under rasterizer discard */
    struct linkage linkage;
};

/* `shaders` must have a vertex shader, and both tessellation shaders or neither.  */
VkResult link_programs(struct shader *const shaders[STAGE_COUNT], const struct graphics_state *state,
                       const struct render_targets *targets, struct linked_programs *linked);
