/* VkPipeline: shaders, and for graphics the state that binding it sets. */
#pragma once

#include "icd/device/device.h"
#include "pipeline/link.h"

struct pipeline {
    struct object object;
    enum bind_point bind_point;
    struct shader *shaders[STAGE_COUNT];
    struct program *programs[STAGE_COUNT]; /* NULL where a draw has to find it */

    VkGraphicsPipelineLibraryFlagsEXT parts;
    uint64_t static_rows; /* a bit for each row of the table in static_state.c */
    struct graphics_state state;
    struct render_targets targets;
};

DEFINE_HANDLE(pipeline, VkPipeline)

struct given_stage {
    bool is_there;
    uint32_t index; /* in the create info */
    struct hash shader_key;
};

/* One element of a vkCreate*Pipelines call. */
struct pipeline_build {
    struct device *device;
    struct pipeline *pipeline;
    const struct pipeline *base; /* of a derivative */
    VkPipelineCreateFlags2 flags;
    const VkPipelineBinaryInfoKHR *binaries; /* NULL if there are none */
    bool only_keys;                          /* reads the state and finds the shaders' keys, but makes nothing */
    struct compile_request request;
    struct given_stage stages[STAGE_COUNT];
};

/* `info` is the create info of a graphics or a compute pipeline. Its flags are added to the build's. */
VkResult pipeline_build(struct pipeline_build *build, const VkBaseInStructure *info);
void pipeline_release_shaders(struct pipeline *pipeline);

/* These pass an object's debug name on to its shaders. */
void pipeline_name_shaders(const struct pipeline *pipeline);
void shader_object_name_shader(VkShaderEXT handle);

/* Adds the shader of the create info's stage number `index`. */
VkResult pipeline_add_stage(struct pipeline_build *build, const VkPipelineShaderStageCreateInfo *info, uint32_t index,
                            VkPipelineLayout layout);

/* feedback.c */
void pipeline_give_feedback(const struct pipeline_build *build, VkResult result, uint64_t nanoseconds,
                            const VkPipelineCreationFeedbackCreateInfo *feedback);

/* graphics.c */
VkResult pipeline_build_graphics(struct pipeline_build *build, const VkGraphicsPipelineCreateInfo *info);

/* static_state.c */

/* Reads these parts of a create info, and touches no member that the spec says is ignored. */
void pipeline_read_state(struct pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info,
                         VkGraphicsPipelineLibraryFlagsEXT parts);
void pipeline_copy_rows(struct graphics_state *state, const struct pipeline *pipeline);

/* Whether a dynamic state leaves the pipeline's programs open until a draw. */
bool pipeline_has_dynamic_code(const struct pipeline *pipeline);
bool pipeline_surely_discards(const struct pipeline *pipeline);
