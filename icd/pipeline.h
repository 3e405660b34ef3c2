/* VkPipeline: shaders, and for graphics the state that binding it sets. */
#pragma once

#include "device.h"
#include "pipeline/link.h"

struct pipeline {
    struct object object;
    struct shader *shaders[STAGE_COUNT];
    struct program *compute_program;

    VkGraphicsPipelineLibraryFlagsEXT parts;
    uint64_t static_rows; /* a bit for each row of the table in pipeline_state.c */
    struct graphics_state state;
    struct render_targets targets;
};

DEFINE_HANDLE(pipeline, VkPipeline)

/* One element of a vkCreate*Pipelines call. */
struct pipeline_build {
    struct device *device;
    struct pipeline *pipeline;
    VkPipelineCreateFlags2 flags;
    struct compile_request request;
    VkPipelineCreationFeedback *stage_feedback; /* optional */
    uint32_t stage_feedback_count;
};

/* Adds the shader of the create info's stage number `index`. */
VkResult pipeline_add_stage(struct pipeline_build *build, const VkPipelineShaderStageCreateInfo *info, uint32_t index,
                            VkPipelineLayout layout);

/* graphics_pipeline.c */
VkResult build_graphics_pipeline(struct pipeline_build *build, const VkGraphicsPipelineCreateInfo *info);

/* pipeline_state.c. The first reads these parts of a create info, and no member that the spec says is ignored. */
void pipeline_read_state(struct pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info,
                         VkGraphicsPipelineLibraryFlagsEXT parts);
void pipeline_copy_rows(struct graphics_state *state, const struct pipeline *pipeline);

/* Whether a dynamic state leaves the pipeline's programs open until a draw. */
bool pipeline_has_dynamic_code(const struct pipeline *pipeline);
bool pipeline_surely_discards(const struct pipeline *pipeline);
