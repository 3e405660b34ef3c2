/* The commands that bind, begin and end transform feedback. */
#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/pipeline/state_values.h"

void tuff_CmdBindTransformFeedbackBuffers2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                              const VkBindTransformFeedbackBuffer2InfoEXT *infos)
{
    for (uint32_t i = 0; infos && i < fitting(first, count, MAX_FEEDBACK_BUFFERS); i++) {
        struct span range = span_of_addresses(infos[i].addressRange.address, infos[i].addressRange.size);
        command_state_of(commands)->feedback[first + i] = (struct feedback_buffer){range.bytes, range.size, 0};
    }
}

/* A buffer whose counter has a size of 0 has no counter. */
static struct feedback_command feedback_of(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                           const VkBindTransformFeedbackBuffer2InfoEXT *counters)
{
    struct api_call call = API_CALL(commands, "a transform feedback counter");
    struct feedback_command command = {0};
    memcpy(command.buffers, command_state_of(commands)->feedback, sizeof command.buffers);
    for (uint32_t i = 0; counters && i < fitting(first, count, MAX_FEEDBACK_BUFFERS); i++)
        if (counters[i].addressRange.size)
            command.counters[first + i] =
                (uint32_t *)misuse_check_addresses(call, counters[i].addressRange, sizeof(uint32_t)).bytes;
    return command;
}

void tuff_CmdBeginTransformFeedback2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                        const VkBindTransformFeedbackBuffer2InfoEXT *counters)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), BEGIN_FEEDBACK, feedback_of(commands, first, count, counters));
}

void tuff_CmdEndTransformFeedback2EXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                      const VkBindTransformFeedbackBuffer2InfoEXT *counters)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), END_FEEDBACK, feedback_of(commands, first, count, counters));
}
