/* The table of stages, and the conversions from Vulkan's enums. */
#include "abi/stages.h"

const struct stage_traits stage_traits[STAGE_COUNT] = {
#define ROW(id, bit, model, bind_point, name, flags) {name, VK_SHADER_STAGE_##bit, BIND_POINT_##bind_point, flags},
    STAGES(ROW)
#undef ROW
};

static const VkPipelineBindPoint api_bind_points[BIND_POINT_COUNT] = {
    [BIND_POINT_GRAPHICS] = VK_PIPELINE_BIND_POINT_GRAPHICS,
    [BIND_POINT_COMPUTE] = VK_PIPELINE_BIND_POINT_COMPUTE,
    [BIND_POINT_RAYS] = VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR,
};

enum stage stage_from_bit(VkShaderStageFlagBits bit)
{
    enum stage stage = 0;
    while (stage < STAGE_COUNT && stage_traits[stage].bit != bit)
        stage++;
    return stage;
}

enum bind_point bind_point_from_api(VkPipelineBindPoint bind_point)
{
    enum bind_point found = 0;
    while (found < BIND_POINT_COUNT && api_bind_points[found] != bind_point)
        found++;
    return found;
}
