#include "draw_state.h"

#include <string.h>

#include "model.h"

struct draw_state default_draw_state(uint32_t size)
{
    struct draw_state state = {
        .fixed = {.vertex = "plain.vert", .fragment = "flat.frag"},
        .input.count = 2,
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
        .patch_size = 1,
        .viewport_count = 1,
        .viewports = {{0, 0, (float)size, (float)size, 0, 1}},
        .scissors = {{.extent = {size, size}}},
        .clips_depth = true,
        .line_width = 1,
        .stipple.factor = 1,
        .rate.size = {1, 1},
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .sample_mask = UINT32_MAX,
        .depth_compare = VK_COMPARE_OP_ALWAYS,
    };
    for (uint32_t i = 0; i < state.input.count; i++)
        state.input.bindings[i] = (struct input_binding){VK_FORMAT_R32G32B32A32_SFLOAT, sizeof(struct vertex),
                                                         i * sizeof(vec4), .divisor = 1};
    for (int i = 0; i < MAX_COLOR_ATTACHMENTS; i++) {
        state.blend[i].colorWriteMask = RGBA_CHANNELS;
        state.writes_color[i] = true;
    }
    return state;
}

static VkShaderEXT create_shader_object(const struct fixed_state *fixed, const char *name, VkShaderStageFlagBits stage,
                                        VkShaderStageFlags next_stage)
{
    const struct embedded_shader *code = embedded_shader_named(name);
    VkSpecializationInfo constants = variant_constant(&fixed->variant);
    VkShaderCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .stage = stage,
        .nextStage = next_stage,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = code->size,
        .pCode = code->words,
        .pName = "main",
        .setLayoutCount = fixed->set != NULL,
        .pSetLayouts = fixed->set ? &fixed->set->layout : NULL,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &push_constant_range,
        .pSpecializationInfo = &constants,
    };
    VkShaderEXT shader;
    CHECK(DEVICE_FUNCTION(vkCreateShadersEXT)(gpu.device, 1, &info, NULL, &shader));
    OWN(DEVICE_FUNCTION(vkDestroyShaderEXT), shader);
    return shader;
}

static void bind_shader_objects(VkCommandBuffer commands, const struct fixed_state *fixed)
{
    need("shaderObject");
    const char *names[STATE_STAGES] = {fixed->vertex, fixed->control, fixed->evaluation, fixed->geometry,
                                       fixed->fragment};
    VkShaderStageFlags next_stage = 0;
    for (int i = STATE_STAGES; i--;) {
        VkShaderStageFlagBits stage = 1U << i;
        VkShaderEXT shader = names[i] ? create_shader_object(fixed, names[i], stage, next_stage) : VK_NULL_HANDLE;
        DEVICE_FUNCTION(vkCmdBindShadersEXT)(commands, 1, &stage, &shader);
        next_stage = shader ? stage : next_stage;
    }
}

static void bind_fixed_state(VkCommandBuffer commands, enum state_method method, const struct draw_state *state)
{
    const struct fixed_state *fixed = &state->fixed;
    VkPipelineLayout layout = layout_of_sets((const struct set *[MAX_SETS]){fixed->set});
    if (method == METHOD_STATIC) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, state_pipeline_create(state, layout, NULL));
    } else if (method == METHOD_DYNAMIC) {
        /* The pipeline gets other values than the draw's, which the driver must ignore. */
        struct draw_state ignored = default_draw_state(1);
        ignored.fixed = *fixed;
        ignored.topology = state->topology;
        VkPipelineDynamicStateCreateInfo dynamic = all_dynamic_states();
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, state_pipeline_create(&ignored, layout, &dynamic));
    } else {
        bind_shader_objects(commands, fixed);
    }
    if (fixed->set)
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &fixed->set->handle, 0, NULL);
    if (fixed->locations)
        DEVICE_FUNCTION(vkCmdSetRenderingAttachmentLocations)(commands, fixed->locations);
    if (fixed->input_indices)
        DEVICE_FUNCTION(vkCmdSetRenderingInputAttachmentIndices)(commands, fixed->input_indices);
}

void state_bind(VkCommandBuffer commands, enum state_method method, const struct draw_state *state,
                const struct draw_state *before)
{
    size_t baked_size = method == METHOD_STATIC ? sizeof *state : sizeof state->fixed;
    if (!before || memcmp(state, before, baked_size) != 0)
        bind_fixed_state(commands, method, state);
    if (method != METHOD_STATIC)
        state_set_dynamically(commands, state, before);
}
