/* Compute shaders that read one buffer and write another, as words.glsl declares them. */
#pragma once

#include "harness.h"

struct kernel {
    struct pipeline pipeline;
    struct set set;
};

struct kernel kernel_create(const char *shader, uint32_t variant, const struct buffer *inputs,
                            const struct buffer *outputs);
void kernel_record(VkCommandBuffer commands, const struct kernel *kernel, uint32_t workgroups);

struct buffer zero_words(size_t count);

/* Runs a shader once, on outputs that start as zeros, and returns them. */
uint32_t *run_kernel(const char *shader, uint32_t variant, const struct buffer *inputs, size_t output_count,
                     uint32_t workgroups);
