/* A graphics pipeline from its four parts, each of which comes from the create info or from a library. */
#include "icd/pass/render_pass.h"
#include "icd/pass/rendering.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_module.h"

#define PART(name) VK_GRAPHICS_PIPELINE_LIBRARY_##name##_BIT_EXT
#define ALL_PARTS                                                                             \
    (PART(VERTEX_INPUT_INTERFACE) | PART(PRE_RASTERIZATION_SHADERS) | PART(FRAGMENT_SHADER) | \
     PART(FRAGMENT_OUTPUT_INTERFACE))

#define NEEDS_PROGRAMS                                                                                 \
    (VK_PIPELINE_CREATE_2_LINK_TIME_OPTIMIZATION_BIT_EXT | VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR | \
     VK_PIPELINE_CREATE_2_CAPTURE_STATISTICS_BIT_KHR | VK_PIPELINE_CREATE_2_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR)

static void take_library(struct pipeline *pipeline, const struct pipeline *library)
{
    pipeline->parts |= library->parts;
    pipeline->static_rows |= library->static_rows;
    pipeline_copy_rows(&pipeline->state, library);
    for_each_bit(stage, stages_of(BIND_POINT_GRAPHICS))
        if (!pipeline->shaders[stage])
            pipeline->shaders[stage] = shader_retain(library->shaders[stage]);
    if (library->parts & PART(FRAGMENT_OUTPUT_INTERFACE)) {
        pipeline->targets = library->targets;
        memcpy(pipeline->state.color_locations, library->state.color_locations, sizeof library->state.color_locations);
    }
}

static VkResult add_stages(struct pipeline_build *build, const VkGraphicsPipelineCreateInfo *info,
                           VkShaderStageFlags wanted)
{
    for (uint32_t i = 0; i < info->stageCount; i++) {
        VkResult result = info->pStages[i].stage & wanted
                              ? pipeline_add_stage(build, &info->pStages[i], i, info->layout)
                              : VK_SUCCESS;
        if (result != VK_SUCCESS)
            return result;
    }
    return VK_SUCCESS;
}

/* Without the output part, the formats are not known: the depth and stencil state must then be read in any case. */
static void read_targets(struct pipeline *pipeline, const VkGraphicsPipelineCreateInfo *info,
                         VkGraphicsPipelineLibraryFlagsEXT parts)
{
    const VkPipelineRenderingCreateInfo *rendering = FIND_IN_CHAIN(info, VkPipelineRenderingCreateInfo);
    if (info->renderPass)
        pipeline->targets = render_pass_targets(render_pass_from_handle(info->renderPass), info->subpass);
    else if (rendering && parts & PART(FRAGMENT_OUTPUT_INTERFACE))
        pipeline->targets =
            rendering_targets(rendering->viewMask, rendering->pColorAttachmentFormats, rendering->colorAttachmentCount,
                              rendering->depthAttachmentFormat, rendering->stencilAttachmentFormat);
}

static VkResult read_parts(struct pipeline_build *build, const VkGraphicsPipelineCreateInfo *info,
                           VkGraphicsPipelineLibraryFlagsEXT parts)
{
    struct pipeline *pipeline = build->pipeline;
    pipeline->parts |= parts;
    VkResult result =
        parts & PART(PRE_RASTERIZATION_SHADERS) ? add_stages(build, info, ~VK_SHADER_STAGE_FRAGMENT_BIT) : VK_SUCCESS;
    pipeline_read_state(pipeline, info, parts & (PART(VERTEX_INPUT_INTERFACE) | PART(PRE_RASTERIZATION_SHADERS)));

    parts &= PART(FRAGMENT_SHADER) | PART(FRAGMENT_OUTPUT_INTERFACE);
    if (result != VK_SUCCESS || !parts || pipeline_surely_discards(pipeline))
        return result;
    read_targets(pipeline, info, parts);
    pipeline_read_state(pipeline, info, parts);
    return parts & PART(FRAGMENT_SHADER) ? add_stages(build, info, VK_SHADER_STAGE_FRAGMENT_BIT) : VK_SUCCESS;
}

VkResult pipeline_build_graphics(struct pipeline_build *build, const VkGraphicsPipelineCreateInfo *info)
{
    struct pipeline *pipeline = build->pipeline;
    const VkPipelineLibraryCreateInfoKHR *libraries = FIND_IN_CHAIN(info, VkPipelineLibraryCreateInfoKHR);
    const VkGraphicsPipelineLibraryCreateInfoEXT *own = FIND_IN_CHAIN(info, VkGraphicsPipelineLibraryCreateInfoEXT);
    bool is_library = build->flags & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR;

    pipeline->bind_point = BIND_POINT_GRAPHICS;
    graphics_state_init(&pipeline->state);
    for (uint32_t i = 0; libraries && i < libraries->libraryCount; i++)
        take_library(pipeline, pipeline_from_handle(libraries->pLibraries[i]));
    VkResult result = read_parts(build, info, own ? own->flags : is_library || pipeline->parts ? 0 : ALL_PARTS);
    if (result != VK_SUCCESS || build->only_keys)
        return result;

    /* The shaders that came from libraries will make code too, and this call's cache is to have it. */
    for (unsigned stage = 0; stage < STAGE_COUNT && build->request.cache && result == VK_SUCCESS; stage++)
        if (pipeline->shaders[stage] && !build->stages[stage].is_there)
            result = shader_share_code(pipeline->shaders[stage], build->request.cache);
    if (result != VK_SUCCESS)
        return result;

    /* A fast link leaves its programs to the first draw. */
    bool links_fast = libraries && libraries->libraryCount && !(build->flags & NEEDS_PROGRAMS) && !build->binaries;
    if (is_library || links_fast || pipeline_has_dynamic_code(pipeline))
        return VK_SUCCESS;
    struct linked_programs linked = {0};
    result = link_programs(pipeline->shaders, &pipeline->state, &pipeline->targets, &linked);
    memcpy((void *)pipeline->programs, (const void *)linked.programs, sizeof linked.programs);
    return result;
}
