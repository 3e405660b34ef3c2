/* What the commands that take buffers need of draw.c, beside its entry points. */
#pragma once

#include "icd/command/command_state.h"

/* `lacks_padding` is as in struct buffer. */
void draw_bind_vertex_buffer(struct command_state *state, uint32_t binding, struct span range, bool lacks_padding);
