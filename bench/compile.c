/* Prints how long a driver takes to create a compute pipeline from a SPIR-V file and to run it once. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "support/pipeline.h"

enum { MAX_SPIRV_BYTES = 64 << 20, BUFFER_BYTES = 1 << 16 };

const struct embedded_shader embedded_shaders[] = {{0}};

static double milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static double time_shader(const char *path, const struct set *set, VkPipelineLayout layout)
{
    uint32_t *words = gpu_host_memory(MAX_SPIRV_BYTES);
    FILE *file = fopen(path, "rb");
    if (!file)
        gpu_fail("cannot read %s", path);
    VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0,
                                     fread(words, 1, MAX_SPIRV_BYTES, file), words};
    fclose(file);

    double start = milliseconds();
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = "main"},
        .layout = layout,
    };
    struct pipeline pipeline = {.layout = layout, .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE};
    CHECK(vkCreateShaderModule(gpu.device, &code, NULL, &info.stage.module));
    OWN(vkDestroyShaderModule, info.stage.module);
    CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline.handle));
    OWN(vkDestroyPipeline, pipeline.handle);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, set);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
    free(words);
    return milliseconds() - start;
}

int main(int argc, char **argv)
{
    gpu_open();
    struct buffer buffer = buffer_create(BUFFER_BYTES, NULL);
    struct set set = SET_OF(storage_buffer(&buffer));
    VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1, .pSetLayouts = &set.layout};
    VkPipelineLayout layout;
    CHECK(vkCreatePipelineLayout(gpu.device, &info, NULL, &layout));
    OWN(vkDestroyPipelineLayout, layout);
    for (int i = 1; i < argc; i++)
        printf("%.1f\n", time_shader(argv[i], &set, layout));
    gpu_close();
    return 0;
}
