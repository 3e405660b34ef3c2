#include "icd/command/generator.h"

#include "icd/device/device.h"

/*
 * The command buffer borrows the queue's memory, since the application's allocator may not be called on this thread
 * (Vulkan, "Host Memory"). No later call could return an error, so a failed recording loses the device.
 */
static const struct command *record_slice(const void *context, struct generated_slice *slice)
{
    const struct recorder *recorder = context;
    struct command_buffer commands = {
        .device = recorder->device,
        .arena = *slice->memory,
        .last_link = &commands.first,
        .is_quiet = slice->has_reported,
    };
    recorder->record(recorder, &commands, slice->first, slice->end);
    *slice->memory = commands.arena;
    slice->has_reported |= commands.reported != NULL;
    if (commands.result == VK_SUCCESS)
        return commands.first;
    timeline_domain_lose(&recorder->device->timelines, commands.result == VK_ERROR_OUT_OF_HOST_MEMORY
                                                           ? "there is no memory to generate commands in"
                                                           : "a generated command is invalid");
    return NULL;
}

void generator_append(struct command_buffer *commands, const struct recorder *recorder, struct generator generator)
{
    generator.record = record_slice;
    generator.context = recorder;
    RECORD_COMMAND(commands, GENERATE, generator);
}
