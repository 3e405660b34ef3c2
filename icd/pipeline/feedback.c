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

void pipeline_clear_feedback(const struct pipeline_build *build)
{
    if (!build->feedback)
        return;
    *build->feedback->pPipelineCreationFeedback = (VkPipelineCreationFeedback){0};
    for (uint32_t i = 0; i < build->feedback->pipelineStageCreationFeedbackCount; i++)
        build->feedback->pPipelineStageCreationFeedbacks[i] = (VkPipelineCreationFeedback){0};
}

void pipeline_note_stage(struct pipeline_build *build, uint32_t index, const struct stage_report *report,
                         bool is_inherited)
{
    VkPipelineCreationFeedbackFlags flags = VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT;
    flags |= !build->binaries && report->is_cache_hit ? CACHE_HIT : 0;
    flags |= is_inherited ? ACCELERATED : 0;
    build->flags_of_any_stage |= flags;
    build->has_cache_miss |= report->is_cache_miss;
    if (build->feedback && index < build->feedback->pipelineStageCreationFeedbackCount)
        build->feedback->pPipelineStageCreationFeedbacks[index] =
            (VkPipelineCreationFeedback){flags, report->nanoseconds};
}

void pipeline_give_feedback(struct pipeline_build *build, VkResult result, uint64_t nanoseconds)
{
    if (!build->feedback || result != VK_SUCCESS) {
        pipeline_clear_feedback(build);
        return;
    }
    for (unsigned stage = 0; stage < STAGE_COUNT; stage++) {
        const struct given_stage *given = &build->stages[stage];
        pipeline_note_stage(build, given->is_there ? given->index : UINT32_MAX, &build->request.stages[stage],
                            shares_with_base(build, stage));
    }
    *build->feedback->pPipelineCreationFeedback =
        (VkPipelineCreationFeedback){build->flags_of_any_stage & ~(build->has_cache_miss ? CACHE_HIT : 0), nanoseconds};
}
