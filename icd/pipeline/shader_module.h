/* VkShaderModule, and the shaders that pipelines make of it. */
#pragma once

#include "icd/device/device.h"
#include "pipeline/program.h"

struct shader_module {
    struct object object;
    struct hash hash;
    size_t word_count;
    uint32_t words[];
};

DEFINE_HANDLE(shader_module, VkShaderModule)

/* Completes `source` and gives the hash of the SPIR-V, which may be in a module, inline, or only named by that hash. */
VkResult shader_read_stage_info(const VkPipelineShaderStageCreateInfo *info, struct spirv_source *source,
                                struct hash *hash);

/* For a stage whose code depends on no state: compute, or one of a ray pipeline. */
VkResult shader_find_plain_program(struct shader *shader, struct program **program);

/* The subgroup size that a chain requires of a stage, or else the default. Returns 0, after a line, for a bad one. */
uint32_t shader_subgroup_size(const void *chain);
