/* Create infos that a case can alter before it uses them, and checks that the pipelines work. For Tuff only. */
#pragma once

#include "harness/harness.h"

#define NO_COMPILE VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT
#define CACHE_HIT VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT
#define ACCELERATED VK_PIPELINE_CREATION_FEEDBACK_BASE_PIPELINE_ACCELERATION_BIT
#define VALID VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT

/* What the fragment shader must sample. */
#define TEXEL 0xFF804000U

/* Replaces the device with one that has compiled nothing. All owned objects go, case_memory() too. */
void start_afresh(void);

/* It points into itself. The SPIR-V is inline, and the flags are in `flags`. */
struct recipe {
    VkComputePipelineCreateInfo compute; /* if its sType is set */
    VkGraphicsPipelineCreateInfo graphics;
    VkPipelineCreateFlags2CreateInfo flags;
    VkPipelineCreationFeedbackCreateInfo feedback; /* last in the chain */
    VkPipelineCreationFeedback whole, parts[2];

    uint32_t variant; /* of the compute or the fragment shader */
    VkSpecializationMapEntry entry;
    VkSpecializationInfo constants;
    VkShaderModuleCreateInfo code[2];
    VkPipelineShaderStageCreateInfo stages[2];
    VkPipelineVertexInputStateCreateInfo input;
    VkPipelineInputAssemblyStateCreateInfo assembly;
    VkPipelineViewportStateCreateInfo viewport;
    VkPipelineRasterizationStateCreateInfo rasterization;
    VkPipelineMultisampleStateCreateInfo multisample;
    VkPipelineColorBlendAttachmentState attachment;
    VkPipelineColorBlendStateCreateInfo blend;
    VkDynamicState dynamic_states[3];
    VkPipelineDynamicStateCreateInfo dynamic;
    void (*bind_heaps)(VkCommandBuffer commands); /* if set, a draw calls it and binds no set */
};

/* In case_memory(). Variants are below 256. */
struct recipe *compute_recipe(uint32_t variant, VkPipelineCreateFlags2 flags);
struct recipe *graphics_recipe(uint32_t variant, VkPipelineCreateFlags2 flags);

/* A graphics pipeline whose programs are only known at the draw. */
struct recipe *dynamic_recipe(uint32_t variant, VkPipelineCreateFlags2 flags);

typedef struct recipe *recipe_maker(uint32_t variant, VkPipelineCreateFlags2 flags);
extern recipe_maker *const all_recipes[3];

/* The pipeline is owned. `pipeline` may be NULL. */
VkResult try_recipe(struct recipe *recipe, VkPipelineCache cache, VkPipeline *pipeline);
VkPipeline cook(struct recipe *recipe, VkPipelineCache cache);

/* Dispatches or draws, checks that the results are those of the variant, and returns all their words. */
#define RESULT_WORDS 64
const uint32_t *check_pipeline(const struct recipe *recipe, VkPipeline pipeline);

/* Like the one that recipes use. The caller destroys it. */
VkPipelineLayout create_recipe_layout(void);

/* Owned. */
VkPipelineCache cache_create(const void *data, size_t size, VkPipelineCacheCreateFlags flags);
