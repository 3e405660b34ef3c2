/* What is bound and set in a command buffer, and the snapshots of it that draws and dispatches take. */
#pragma once

#include "descriptor.h"
#include "pipeline/targets.h"

struct command_state {
    int unused;
};

/* At the start of recording. */
void command_state_reset(struct command_state *state);

/* The bindings of the graphics or the compute bind point, for changing. */
struct shader_bindings *command_state_edit_bindings(struct command_state *state, VkPipelineBindPoint bind_point);

/* At the start of each subpass or dynamic rendering, and of a secondary command buffer that continues one. */
void command_state_set_targets(struct command_state *state, const struct render_targets *targets);
