/* Records commands on the queue's thread, with the same code that records them on the application's. */
#pragma once

#include "icd/command/command_buffer.h"

struct recorder;

/* Records the items from `first` up to `end`, into a command buffer that starts empty and with a state of zeros. */
typedef void recorder_function(const struct recorder *recorder, struct command_buffer *commands, uint32_t first,
                               uint32_t end);

/* A member of the structure that keeps a command's arguments, in the memory of the command's own command buffer. */
struct recorder {
    recorder_function *record;
    struct device *device;
};

/* Appends a command that calls the recorder. Only the counts and `is_conditional` are read from `generator`. */
void generator_append(struct command_buffer *commands, const struct recorder *recorder, struct generator generator);
