/* What is bound and set in a command buffer, and the snapshots of it that draws and dispatches take. */
#pragma once

#include "exec/work.h"
#include "icd/resource/buffer.h"

/* Which snapshots a change makes stale. */
enum stale {
    STALE_PROGRAMS = 1 << 0,
    STALE_ATTRIBUTES = 1 << 1,
    STALE_RASTER = 1 << 2,

};

/* What each bind point has for itself. */
struct bind_point_state {
    struct shader_bindings bindings;
    const struct shader_bindings *snapshot; /* NULL if stale */
    const struct object *named_object;      /* see icd/debug/names.h */
};

struct command_state {
    struct bind_point_state bind_points[BIND_POINT_COUNT];

    struct graphics_state graphics;
    struct render_targets targets;
    struct shader *graphics_shaders[STAGE_COUNT];
    struct span vertex_buffers[MAX_VERTEX_BINDINGS];
    struct index_buffer indices;
    uint32_t restart_index;
    struct feedback_buffer feedback[MAX_FEEDBACK_BUFFERS];
    unsigned stale;
    const struct draw_setup *setup; /* the last one; NULL before the first draw */

    struct program *compute_program;
};

struct command_buffer;

/* At the start of recording. */
void command_state_reset(struct command_state *state);

/* The bindings of a bind point, for changing. */
struct shader_bindings *command_state_edit_bindings(struct command_state *state, enum bind_point bind_point);

/* At the start of each subpass or dynamic rendering, and of a secondary command buffer that continues one. */
void command_state_set_targets(struct command_state *state, const struct render_targets *targets);

/* NULL if the recording has failed. */
const struct draw_setup *command_state_for_draw(struct command_buffer *commands);
const struct shader_bindings *command_state_for_dispatch(struct command_buffer *commands);
