/* The debugging options in ray pipelines. Each case runs in a process of its own, with the option from meson.build. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/errors.h"
#include "relay.h"

/* The pipeline's name is "mill", and one of its stages has the variant. */
static struct relay named_relay(uint32_t stage, enum variant variant)
{
    struct relay relay = relay_create();
    struct plan *plan = relay_plan(&relay, 0);
    plan->variants[stage] = variant;
    plan->info.maxPipelineRayRecursionDepth = relay.depth = variant == FORKING ? 31 : 1;
    relay_use(&relay, plan_build(plan, VK_NULL_HANDLE));
    VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                          VK_OBJECT_TYPE_PIPELINE, (uintptr_t)relay.pipeline.handle, "mill"};
    CHECK(DEVICE_FUNCTION(vkSetDebugUtilsObjectNameEXT)(gpu.device, &name));
    return relay;
}

static void check_names_shader(const char *errors, const char *before, uint32_t stage)
{
    char words[128];
    snprintf(words, sizeof words, "%s the %s shader of \"mill\"", before, ray_stages[stage].name);
    check_mentions(errors, words);
}

/* Returns what the driver has printed. */
static const char *lose_device(struct relay relay)
{
    VkCommandBuffer commands = relay_record(&relay, DIRECT);
    CHECK(vkEndCommandBuffer(commands));
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    catch_errors();
    VkResult submitted = vkQueueSubmit(gpu.queue, 1, &submit, VK_NULL_HANDLE), waited = vkQueueWaitIdle(gpu.queue);
    const char *errors = errors_caught();
    assert_int_equal(submitted, VK_SUCCESS);
    assert_int_equal(waited, VK_ERROR_DEVICE_LOST);
    check_mentions(errors, "ran past TUFF_TIMEOUT=");
    return errors;
}

TEST(an_endless_ray_shader_loses_the_device)
{
    for (uint32_t stage = 0; stage < STAGE_COUNT; stage++) {
        check_names_shader(lose_device(named_relay(stage, ENDLESS)), "in a loop of", stage);
        reopen_device();
    }

    /* Each closest-hit shader traces two rays, so there are 2^31 without any loop. */
    assert_null(strstr(lose_device(named_relay(CLOSEST_HIT, FORKING)), "in a loop"));
}

TEST(a_stray_access_of_a_ray_shader_is_reported_once)
{
    catch_errors();
    struct relay relay = named_relay(GENERATION, PLAIN);
    commands_run(relay_record(&relay, DIRECT));
    assert_string_equal(errors_caught(), "");
    check_sums(&relay, GROUP_COUNT);

    for (uint32_t stage = 0; stage < STAGE_COUNT; stage++) {
        relay = named_relay(stage, CARELESS);
        catch_errors();
        for (int i = 0; i < 2; i++)
            commands_run(relay_record(&relay, DIRECT));
        const char *errors = errors_caught();
        check_names_shader(errors, "out of bounds in", stage);
        check_mentions(errors, "set 0, binding 3: 4 bytes at offset 16 of 16\n");
        assert_ptr_equal(strchr(errors, '\n'), strrchr(errors, '\n'));
        check_sums(&relay, GROUP_COUNT); /* the stray load gives 0 */
    }
}

static uint32_t count_mentions(const char *text, const char *words)
{
    uint32_t count = 0;
    for (; (text = strstr(text, words)); text++)
        count++;
    return count;
}

/* The driver appends to the trace, so what earlier runs have left there is skipped. */
TEST(the_trace_has_builds_and_launches_by_name)
{
    const char *path = getenv("TUFF_TRACE");
    if (!path)
        fail_case("TUFF_TRACE is not set");
    struct stat before;
    off_t start = stat(path, &before) == 0 ? before.st_size : 0;
    struct relay relay = named_relay(GENERATION, PLAIN);
    check_relay(&relay);
    check_relay(&relay);
    reopen_device();

    const size_t most = 1 << 20;
    char *trace = case_memory(most + 1);
    FILE *file = fopen(path, "r");
    if (!file)
        fail_case("the trace did not open");
    assert_true(pread(fileno(file), trace, most, start) > 0);
    fclose(file);
    assert_int_equal(count_mentions(trace, "\"name\":\"translate"), STAGE_COUNT);
    assert_int_equal(count_mentions(trace, "\"name\":\"acceleration structures"), 3);
    assert_int_equal(count_mentions(trace, "\"launch: 'mill'\""), 2);
    check_mentions(trace, "\"launch's rays: 'mill'\"");
}
