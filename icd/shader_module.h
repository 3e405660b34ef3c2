/* VkShaderModule, and the shaders that pipelines make of it. */
#pragma once

#include "device.h"
#include "pipeline/compiler.h"

struct shader_module {
    struct object object;
    struct hash hash;
    size_t word_count;
    uint32_t words[];
};

DEFINE_HANDLE(shader_module, VkShaderModule)

/* STAGE_COUNT for a stage that the device does not have. */
enum stage stage_from_bit(VkShaderStageFlagBits bit);

/* The SPIR-V may be in a module, inline, or only named by its identifier. */
VkResult shader_from_stage_info(struct device *device, const VkPipelineShaderStageCreateInfo *info,
                                VkPipelineLayout layout, struct compile_request *request, struct shader **shader);

VkResult find_compute_program(struct shader *shader, struct compile_request *request, struct program **program);
