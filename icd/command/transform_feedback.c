/* The commands that bind, begin and end transform feedback. */
#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/pipeline/state_values.h"
#include "icd/resource/buffer.h"

void tuff_CmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                             const VkBuffer *buffers, const VkDeviceSize *offsets,
                                             const VkDeviceSize *sizes)
{
    for (uint32_t i = 0; i < fitting(first, count, MAX_FEEDBACK_BUFFERS); i++) {
        struct span range = buffer_span(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);
        command_state_of(commands)->feedback[first + i] = (struct feedback_buffer){range.bytes, range.size, 0};
    }
}

static struct feedback_command feedback_of(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                           const VkBuffer *counters, const VkDeviceSize *offsets)
{
    struct api_call call = API_CALL(commands, "a transform feedback counter");
    struct feedback_command command = {0};
    memcpy(command.buffers, command_state_of(commands)->feedback, sizeof command.buffers);
    for (uint32_t i = 0; counters && i < fitting(first, count, MAX_FEEDBACK_BUFFERS); i++)
        if (counters[i])
            command.counters[first + i] =
                (uint32_t *)misuse_check_range(call, counters[i], offsets ? offsets[i] : 0, sizeof(uint32_t)).bytes;
    return command;
}

void tuff_CmdBeginTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                       const VkBuffer *counters, const VkDeviceSize *offsets)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), BEGIN_FEEDBACK,
                   feedback_of(commands, first, count, counters, offsets));
}

void tuff_CmdEndTransformFeedbackEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *counters,
                                     const VkDeviceSize *offsets)
{
    RECORD_COMMAND(command_buffer_from_handle(commands), END_FEEDBACK,
                   feedback_of(commands, first, count, counters, offsets));
}
