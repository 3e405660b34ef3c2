/* Creation feedback: how long each stage took, and whether a cache or a base pipeline had it. */
#include "icd/pipeline/pipeline.h"

#define CACHE_HIT VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT
#define ACCELERATED VK_PIPELINE_CREATION_FEEDBACK_BASE_PIPELINE_ACCELERATION_BIT

/* A stage whose program is left to a draw can only share its shader. */
static bool shares_with_base(const struct pipeline_build *build, enum stage stage)
{
    const struct pipeline *pipeline = build->pipeline;
    const struct pipeline *base = build->base;
    return base && pipeline->shaders[stage] && pipeline->shaders[stage] == base->shaders[stage] &&
           (!pipeline->programs[stage] || pipeline->programs[stage] == base->programs[stage]);
}

void pipeline_give_feedback(const struct pipeline_build *build, VkResult result, uint64_t nanoseconds,
                            const VkPipelineCreationFeedbackCreateInfo *feedback)
{
    *feedback->pPipelineCreationFeedback = (VkPipelineCreationFeedback){0};
    for (uint32_t i = 0; i < feedback->pipelineStageCreationFeedbackCount; i++)
        feedback->pPipelineStageCreationFeedbacks[i] = (VkPipelineCreationFeedback){0};
    if (result != VK_SUCCESS)
        return;

    VkPipelineCreationFeedbackFlags of_any_stage = VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT;
    bool missed = false;
    for (unsigned stage = 0; stage < STAGE_COUNT; stage++) {
        const struct stage_report *report = &build->request.stages[stage];
        VkPipelineCreationFeedbackFlags flags = VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT;
        flags |= !build->binaries && report->is_cache_hit ? CACHE_HIT : 0;
        flags |= shares_with_base(build, stage) ? ACCELERATED : 0;
        of_any_stage |= flags;
        missed |= report->is_cache_miss;

        const struct given_stage *given = &build->stages[stage];
        if (given->is_there && given->index < feedback->pipelineStageCreationFeedbackCount)
            feedback->pPipelineStageCreationFeedbacks[given->index] =
                (VkPipelineCreationFeedback){flags, report->nanoseconds};
    }
    *feedback->pPipelineCreationFeedback =
        (VkPipelineCreationFeedback){of_any_stage & ~(missed ? CACHE_HIT : 0), nanoseconds};
}
