/* Graphics and compute pipelines, from shaders that are built into the program. */
#pragma once

#include "support/descriptors.h"
#include "support/pass.h"

#define PUSH_CONSTANT_BYTES 128
#define MAX_SETS 3
#define MAX_ATTRIBUTES 6

/* Each program has a table of its own from embed_shaders.py, which ends with a NULL name. */
struct embedded_shader {
    const char *name; /* of the GLSL file, without directories */
    const uint32_t *words;
    size_t size;
};
extern const struct embedded_shader embedded_shaders[];
const struct embedded_shader *embedded_shader_named(const char *name);

/* The parts of a pipeline, for those that pipeline_create() cannot make. */
extern const VkPushConstantRange push_constant_range;
VkSpecializationInfo variant_constant(const uint32_t *variant);
VkPipelineShaderStageCreateInfo stage_of_shader(VkShaderStageFlagBits stage, const char *name,
                                                const VkSpecializationInfo *constants);
VkPipelineLayout layout_of_sets(const struct set *const sets[MAX_SETS]);

/* Zeros give: no vertex input, a triangle list, no culling, no depth test, no blending. */
struct pipeline_info {
    const struct pass *pass;
    const char *vertex, *fragment;               /* no fragment shader if NULL */
    const char *control, *evaluation, *geometry; /* optional stages */
    const char *task, *mesh;                     /* in place of all stages before the fragment shader */
    uint32_t patch_size;                         /* with tessellation, which implies the topology */
    uint32_t variant;                            /* specialization constant 0 */
    const struct set *sets[MAX_SETS];
    uint32_t vertex_stride, instance_stride;                      /* of bindings 0 and 1 */
    VkVertexInputAttributeDescription attributes[MAX_ATTRIBUTES]; /* up to the first undefined format */
    const VkPrimitiveTopology *topology;
    bool primitive_restart;
    VkCullModeFlags cull; /* counter-clockwise is the front */
    bool depth_clamp;
    float depth_bias_constant, depth_bias_slope;
    const VkPipelineDepthStencilStateCreateInfo *depth;
    const VkPipelineColorBlendAttachmentState *blend; /* for every colour attachment */
    float blend_constants[4];
    const VkPipelineColorBlendAdvancedStateCreateInfoEXT *advanced_blend;
    VkPipelineCreateFlags flags;
};

extern const VkPipelineDepthStencilStateCreateInfo depth_less;
extern const VkPipelineColorBlendAttachmentState blend_over, blend_add;

struct pipeline {
    VkPipeline handle;
    VkPipelineLayout layout;
    VkPipelineBindPoint bind_point;
};

struct pipeline pipeline_create(struct pipeline_info info);
struct pipeline compute_pipeline_create(const char *shader, uint32_t variant, const struct set *set);

/* Binds `set` as number 0 too, unless it is NULL. */
void pipeline_bind(VkCommandBuffer commands, const struct pipeline *pipeline, const struct set *set);
void pipeline_bind_set(VkCommandBuffer commands, const struct pipeline *pipeline, uint32_t number,
                       const struct set *set);
void pipeline_push(VkCommandBuffer commands, const struct pipeline *pipeline, const void *constants, uint32_t size);
void bind_vertex_buffer(VkCommandBuffer commands, uint32_t binding, const struct buffer *buffer);

/* Runs the fragment shader of a pipeline made with fullscreen.vert on every pixel. */
void draw_fullscreen(VkCommandBuffer commands, const struct pipeline *pipeline, const struct set *set);
