/* VkPipeline: shaders, and for graphics the state that binding it sets. */
#pragma once

#include "icd/device/device.h"
#include "pipeline/link.h"
#include "util/team.h"

struct pipeline {
    struct object object;
    enum bind_point bind_point;
    struct shader *shaders[STAGE_COUNT];
    struct program *programs[STAGE_COUNT]; /* NULL where a draw has to find it */
    struct ray_pipeline *rays;             /* has the shaders and programs instead, if the pipeline traces rays */

    VkGraphicsPipelineLibraryFlagsEXT parts;
    uint64_t static_rows; /* a bit for each row of the table in static_state.c */
    struct graphics_state state;
    struct render_targets targets;
};

DEFINE_HANDLE(pipeline, VkPipeline)

/* The shaders of any kind of pipeline, and their programs. Either array may have gaps. */
struct pipeline_stages {
    uint32_t count;
    struct shader *const *shaders;
    struct program *const *programs;
};

struct pipeline_stages pipeline_stages(const struct pipeline *pipeline);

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
    struct team *team; /* optional: shares the shaders of a ray pipeline */

    const VkPipelineCreationFeedbackCreateInfo *feedback; /* optional */
    VkPipelineCreationFeedbackFlags flags_of_any_stage;
    bool has_cache_miss;
};

/* `info` is the create info of any kind of pipeline. Its flags are added to the build's. */
VkResult pipeline_build(struct pipeline_build *build, const VkBaseInStructure *info);
void pipeline_release_shaders(struct pipeline *pipeline);

/* These pass an object's debug name on to its shaders. */
void pipeline_name_shaders(const struct pipeline *pipeline);
void shader_object_name_shader(VkShaderEXT handle);

VkShaderStageFlagBits shader_object_stage(VkShaderEXT handle);

/* Adds the shader of the create info's stage number `index`. */
VkResult pipeline_add_stage(struct pipeline_build *build, const VkPipelineShaderStageCreateInfo *info, uint32_t index,
                            VkPipelineLayout layout);

/* Finds the key of stage number `given->index`, and unless only that is wanted, its shader. Thread-safe. */
VkResult pipeline_make_shader(const struct pipeline_build *build, const VkPipelineShaderStageCreateInfo *info,
                              VkPipelineLayout layout, struct compile_request *request, struct given_stage *given,
                              struct shader **shader);

/* feedback.c. These do nothing if the build has no feedback. */
void pipeline_clear_feedback(const struct pipeline_build *build);

/* `index` is the stage's in the create info, or UINT32_MAX. An inherited stage is the same as the base pipeline's. */
void pipeline_note_stage(struct pipeline_build *build, uint32_t index, const struct stage_report *report,
                         bool is_inherited);
void pipeline_give_feedback(struct pipeline_build *build, VkResult result, uint64_t nanoseconds);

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
