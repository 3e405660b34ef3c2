/*
 * What is bound and set in a command buffer.
 *
 * Commands run long after they are recorded, so a draw points to immutable snapshots of the state. A change only marks
 * the snapshots that it affects as stale. The next draw takes those again, and shares the rest with the draws before:
 *
 *   draw 1 --+--> setup A --> programs, attributes, raster, bindings
 *   draw 2 --+                   ^          ^         ^
 *                                |          |         |
 *   draw 3 -----> setup B -------+----------+---------+---> new bindings
 */
#pragma once

#include "exec/work.h"
#include "icd/descriptor/buffer.h"
#include "icd/resource/buffer.h"

/* Which snapshots a change makes stale. */
enum stale {
    STALE_PROGRAMS = 1 << 0,
    STALE_ATTRIBUTES = 1 << 1,
    STALE_RASTER = 1 << 2,
};

/* The layout of a bound set. All zeros if none is bound. */
struct bound_layout {
    const struct set_layout *layout;
    uint32_t signature;
};

/* The state that each bind point has its own copy of. */
struct bind_point_state {
    struct shader_bindings bindings;
    struct bound_layout layouts[MAX_DESCRIPTOR_SETS];
    const struct shader_bindings *snapshot; /* NULL if stale */
    const struct object *named_object;      /* see icd/debug/names.h */
};

struct command_state {
    struct bind_point_state bind_points[BIND_POINT_COUNT];
    struct span descriptor_buffers[MAX_DESCRIPTOR_BUFFERS];

    struct graphics_state graphics;
    struct render_targets targets;
    struct shader *graphics_shaders[STAGE_COUNT];
    struct span vertex_buffers[MAX_VERTEX_BINDINGS];
    uint32_t bound_vertex_buffers; /* a bit for each, even if VK_NULL_HANDLE was bound */
    struct index_buffer indices;
    uint32_t restart_index;
    struct feedback_buffer feedback[MAX_FEEDBACK_BUFFERS];
    unsigned stale;                 /* a mask of enum stale */
    const struct draw_setup *setup; /* of the latest draw; NULL before the first */

    struct program *compute_program;
    struct ray_pipeline *ray_pipeline;
};

struct command_buffer;

/* Sets the state with which a recording starts. */
void command_state_reset(struct command_state *state);

/* Returns the bindings of a bind point for the caller to change, and marks their snapshot as stale. */
struct shader_bindings *command_state_edit_bindings(struct command_state *state, enum bind_point bind_point);

/*
 * Sets the attachment formats and resets the colour locations. Call it at the start of each subpass or dynamic
 * rendering, and of a secondary command buffer that continues one.
 */
void command_state_set_targets(struct command_state *state, const struct render_targets *targets);

/* Copies the state, so that the queue's thread can go on recording from it at this bind point. */
void command_state_keep(struct command_buffer *commands, enum bind_point bind_point, struct command_state *copy);

/*
 * These return up-to-date snapshots for a draw, a dispatch or a launch of rays. They return NULL if the recording has
 * failed, or if the command must be dropped because something that it needs is not bound.
 */
const struct draw_setup *command_state_for_draw(struct command_buffer *commands);
const struct shader_bindings *command_state_for_dispatch(struct command_buffer *commands);
const struct shader_bindings *command_state_for_launch(struct command_buffer *commands);
