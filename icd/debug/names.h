/* Gives draws and dispatches the application's own names, for traces and for timeout and bounds messages. */
#pragma once

#include "abi/stages.h"
#include "icd/device/object.h"

struct command_buffer;

/* The labels that are open in a command buffer, innermost first. */
struct open_label {
    const struct open_label *outer;
    char text[];
};

/* Names the bind point's later work after a pipeline or shader object. Does nothing unless an option needs names. */
void debug_name_bind_point(struct command_buffer *commands, enum bind_point bind_point, const struct object *object);
