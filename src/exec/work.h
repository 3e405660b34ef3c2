/* Draws, dispatches and launches of rays as they are recorded. */
#pragma once

#include "pipeline/link.h"
#include "ray/shading.h"

/* Snapshots of the bound state. Consecutive draws share one draw_setup until some state changes. */
struct draw_setup {
    const struct linked_programs *linked;
    const struct shader_bindings *bindings;
    const struct vertex_attribute *attributes;
    const struct raster_state *raster;
};

struct indirect_draws {
    const uint8_t *arguments;
    uint64_t stride;
    uint32_t count;
    const uint32_t *count_in_buffer; /* optional; `count` is then the upper limit */

    /* If set, `arguments` is unused, and there is one draw of as many vertices as transform feedback has written. */
    const uint32_t *byte_count;
    uint32_t skipped_bytes;
};

struct draw_command {
    const struct draw_setup *setup;
    const struct indirect_draws *indirect; /* optional; it overrides parts of `draw` */
    union {
        struct draw draw;
        uint32_t grid[3]; /* with a mesh shader */
    };
};

struct dispatch_command {
    struct program *program;
    const struct shader_bindings *bindings;
    uint32_t base[3], grid[3];
    const uint32_t *indirect_grid; /* optional */
};

#define MAX_LAUNCH_INVOCATIONS (1U << 30)

struct launch_command {
    struct ray_linkage *linkage;
    struct program *const *programs;
    uint32_t program_count;
    const struct shader_bindings *bindings;
    VkTraceRaysIndirectCommand2KHR arguments;
    const void *indirect_arguments, *indirect_size; /* optional: they replace all of `arguments`, or its size */
};

struct feedback_command {
    struct feedback_buffer buffers[MAX_FEEDBACK_BUFFERS];
    uint32_t *counters[MAX_FEEDBACK_BUFFERS]; /* optional: read at the beginning, written at the end */
};
