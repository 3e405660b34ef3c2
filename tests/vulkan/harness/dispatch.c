#include "dispatch.h"

#include <string.h>

struct kernel kernel_create(const char *shader, uint32_t variant, const struct buffer *inputs,
                            const struct buffer *outputs)
{
    struct set set = SET_OF(storage_buffer(inputs), storage_buffer(outputs));
    return (struct kernel){compute_pipeline_create(shader, variant, &set), set};
}

void kernel_record(VkCommandBuffer commands, const struct kernel *kernel, uint32_t workgroups)
{
    pipeline_bind(commands, &kernel->pipeline, &kernel->set);
    vkCmdDispatch(commands, workgroups, 1, 1);
}

struct buffer zero_words(size_t count)
{
    struct buffer buffer = buffer_create(sizeof(uint32_t) * count, NULL);
    memset(buffer.data, 0, buffer.size);
    return buffer;
}

uint32_t *run_kernel(const char *shader, uint32_t variant, const struct buffer *inputs, size_t output_count,
                     uint32_t workgroups)
{
    struct buffer outputs = zero_words(output_count);
    struct kernel kernel = kernel_create(shader, variant, inputs, &outputs);
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, workgroups);
    commands_run(commands);
    return outputs.data;
}
