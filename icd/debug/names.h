/* The application's names for pipelines and stretches of commands, as traces and messages give them. */
#pragma once

#include "abi/stages.h"
#include "icd/device/object.h"

struct command_buffer;

/* The labels that are open in a command buffer, innermost first. */
struct open_label {
    const struct open_label *outer;
    char text[];
};

/* Does nothing unless an option wants names. `object` is a pipeline or a shader object. */
void debug_name_bind_point(struct command_buffer *commands, enum bind_point bind_point, const struct object *object);
