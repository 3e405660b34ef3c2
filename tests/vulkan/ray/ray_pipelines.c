/* Launches, recursion, libraries, replays and faults of a ray pipeline. */
#include <string.h>

#include "harness/errors.h"
#include "relay.h"

static void use_pipeline(struct relay *relay, uint32_t recursion_depth)
{
    struct plan *plan = relay_plan(relay, 0);
    plan->info.maxPipelineRayRecursionDepth = recursion_depth;
    relay_use(relay, plan_build(plan, VK_NULL_HANDLE));
}

TEST(all_six_stages_run_however_they_are_launched)
{
    struct relay relay = relay_create();
    use_pipeline(&relay, 1);
    for (enum launch how = DIRECT; how <= GENERATED; how++) {
        describe_round("launch %d", how);
        commands_run(relay_record(&relay, how));
        check_sums(&relay, GROUP_COUNT);
    }
}

TEST(rays_recurse_to_a_depth_of_31)
{
    struct relay relay = relay_create();
    use_pipeline(&relay, 31);
    relay.depth = 31;
    catch_errors();
    commands_run(relay_record(&relay, DIRECT));
    assert_string_equal(errors_caught(), "");
    check_sums(&relay, GROUP_COUNT);
}

static void drop_ray_generation(struct plan *plan)
{
    plan->info.pStages++;
    plan->info.pGroups++;
    plan->info.groupCount--;
    plan->feedback.pipelineStageCreationFeedbackCount = --plan->info.stageCount;
    for (VkRayTracingShaderGroupCreateInfoKHR *group = plan->groups + 1; group < plan->groups + GROUP_COUNT; group++) {
        uint32_t *members[] = {&group->generalShader, &group->closestHitShader, &group->anyHitShader,
                               &group->intersectionShader};
        for (size_t i = 0; i < COUNT_OF(members); i++)
            *members[i] -= *members[i] != VK_SHADER_UNUSED_KHR;
    }
}

TEST(a_library_keeps_its_handles_when_linked)
{
    struct relay relay = relay_create();
    need("pipelineLibraryGroupHandles");
    const VkRayTracingPipelineInterfaceCreateInfoKHR interface = {
        VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR, NULL, 8, 8};
    struct plan *part = relay_plan(&relay, VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR), *whole = relay_plan(&relay, 0);
    part->info.pLibraryInterface = whole->info.pLibraryInterface = &interface;
    part->info.maxPipelineRayRecursionDepth = whole->info.maxPipelineRayRecursionDepth = relay.depth = 2;
    drop_ray_generation(part);
    VkPipeline library = plan_build(part, VK_NULL_HANDLE);
    uint8_t handles[GROUP_COUNT - 1][HANDLE_BYTES];
    CHECK(DEVICE_FUNCTION(vkGetRayTracingShaderGroupHandlesKHR)(gpu.device, library, 0, GROUP_COUNT - 1, sizeof handles,
                                                                handles));
    whole->info.stageCount = whole->info.groupCount = whole->feedback.pipelineStageCreationFeedbackCount = 1;
    whole->info.pLibraryInfo =
        &(VkPipelineLibraryCreateInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, 1, &library};
    relay_use(&relay, plan_build(whole, VK_NULL_HANDLE));
    for (enum group group = MISS; group < GROUP_COUNT; group++)
        assert_memory_equal(handles[group - 1], record_of(&relay, group), HANDLE_BYTES);
    check_relay(&relay);
}

TEST(a_captured_table_works_with_the_replayed_pipeline)
{
    struct relay relay = relay_create();
    need("rayTracingPipelineShaderGroupHandleCaptureReplay");
    struct plan *plan = relay_plan(&relay, VK_PIPELINE_CREATE_2_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR);
    uint8_t captured[GROUP_COUNT][STRIDE];
    VkPipeline original;
    CHECK(plan_try(plan, VK_NULL_HANDLE, &original));
    relay_use(&relay, original);
    for (uint32_t i = 0; i < GROUP_COUNT; i++) {
        CHECK(DEVICE_FUNCTION(vkGetRayTracingCaptureReplayShaderGroupHandlesKHR)(gpu.device, original, i, 1, STRIDE,
                                                                                 captured[i]));
        plan->groups[i].pShaderGroupCaptureReplayHandle = captured[i];
    }
    vkDestroyPipeline(gpu.device, original, NULL);
    relay.pipeline.handle = plan_build(plan, VK_NULL_HANDLE);
    check_relay(&relay);
}

static void check_fault(const struct relay *relay, const char *words, enum group idle)
{
    need_that(device_is_tuff(), "checks of ray pipelines");
    describe_round("%s, group %d", words, idle);
    catch_errors();
    commands_run(relay_record(relay, DIRECT));
    const char *text = errors_caught();
    check_mentions(text, words);
    assert_ptr_equal(strchr(text, '\n'), text + strlen(text) - 1);
    check_sums(relay, idle);
}

TEST(recursion_past_the_declared_depth_gets_a_line)
{
    struct relay relay = relay_create();
    for (relay.depth = 3; relay.depth < 100; relay.depth += 50) {
        use_pipeline(&relay, 2);
        check_fault(&relay, "maxPipelineRayRecursionDepth of 2", GROUP_COUNT);
    }
}

TEST(a_bad_record_gets_a_line_and_runs_nothing)
{
    struct relay relay = relay_create();
    for (enum group group = GENERATION; group <= CALLABLE; group += CALLABLE) {
        use_pipeline(&relay, 1);
        memset(record_of(&relay, group), 0, HANDLE_BYTES);
        check_fault(&relay, "is null", group);
    }
    for (enum group group = GENERATION; group <= CALLABLE; group++) {
        use_pipeline(&relay, 1);
        memset(record_of(&relay, group), 0x5A, HANDLE_BYTES);
        check_fault(&relay, "has a handle that is not the pipeline's", group);
    }
    use_pipeline(&relay, 1);
    relay.miss_index = 1;
    check_fault(&relay, "lies past the end of its binding table", MISS);
}
