/* Timestamps, the ways to reset queries and to fetch their results, and the statistics of the later stages. */
#include <time.h>

#include "harness/capture.h"
#include "harness/query_pools.h"

#define STATISTIC(name) VK_QUERY_PIPELINE_STATISTIC_##name##_BIT
#define QUERIES 4
#define UNUSED_QUERY 2
#define STRIDE_WORDS 6

static uint32_t pixels_of(uint32_t query)
{
    return 7 * (query + 1);
}

/* The result of an unavailable query is undefined. Nothing is written between the results. */
static void check_layout(const struct buffer *results, VkQueryResultFlags flags, uint32_t available)
{
    uint32_t *expected = unwritten_words(QUERIES * STRIDE_WORDS).data;
    uint32_t width = flags & VK_QUERY_RESULT_64_BIT ? 2 : 1;
    for (uint32_t i = 0; i < QUERIES; i++) {
        for (uint32_t half = 0; half < width; half++) {
            if (available >> i & 1)
                expected[i * STRIDE_WORDS + half] = half ? 0 : pixels_of(i);
            else
                ((uint32_t *)results->data)[i * STRIDE_WORDS + half] = UNWRITTEN;
            if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
                expected[i * STRIDE_WORDS + width + half] = half ? 0 : available >> i & 1;
        }
    }
    check_words(results->data, expected, QUERIES * STRIDE_WORDS);
}

static void check_results(VkQueryPool pool, uint32_t available)
{
    const VkQueryResultFlags kinds[] = {0, VK_QUERY_RESULT_64_BIT, VK_QUERY_RESULT_WITH_AVAILABILITY_BIT,
                                        VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT};
    const VkDeviceSize stride = sizeof(uint32_t[STRIDE_WORDS]);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        describe_round("flags %#x, available %#x", kinds[i], available);
        struct buffer fetched = unwritten_words(QUERIES * STRIDE_WORDS);
        assert_int_equal(
            vkGetQueryPoolResults(gpu.device, pool, 0, QUERIES, fetched.size, fetched.data, stride, kinds[i]),
            VK_NOT_READY);
        check_layout(&fetched, kinds[i], available);

        struct buffer copied = unwritten_words(QUERIES * STRIDE_WORDS);
        VkCommandBuffer commands = commands_begin();
        vkCmdCopyQueryPoolResults(commands, pool, 0, 1, copied.handle, 0, stride, kinds[i] | VK_QUERY_RESULT_WAIT_BIT);
        vkCmdCopyQueryPoolResults(commands, pool, 1, QUERIES - 1, copied.handle, stride, stride, kinds[i]);
        commands_run(commands);
        check_layout(&copied, kinds[i], available);
    }
}

TEST(results_have_their_layout_until_the_host_or_a_command_resets_them)
{
    need("hostQueryReset");
    VkQueryPool pool = queries_create(VK_QUERY_TYPE_OCCLUSION, 0, QUERIES);
    struct frame *frame = frame_begin((struct frame_info){0});
    for (uint32_t i = 0; i < QUERIES; i++) {
        if (i == UNUSED_QUERY)
            continue;
        vkCmdBeginQuery(frame->commands, pool, i, VK_QUERY_CONTROL_PRECISE_BIT);
        frame_draw_rectangle(frame, AREA(0, 0, pixels_of(i), 1), 0, WHITE);
        vkCmdEndQuery(frame->commands, pool, i);
    }
    frame_finish(frame);
    check_results(pool, 1 << 0 | 1 << 1 | 1 << 3);
    vkResetQueryPool(gpu.device, pool, 1, 1);
    check_results(pool, 1 << 0 | 1 << 3);
    VkCommandBuffer commands = commands_begin();
    vkCmdResetQueryPool(commands, pool, 2, 2);
    commands_run(commands);
    check_results(pool, 1 << 0);
}

static uint64_t host_nanoseconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

/* Also checks that the host's time, taken with it, lies between two readings of the host's clock. */
static uint64_t device_time(VkTimeDomainKHR domain, clockid_t clock)
{
    const VkCalibratedTimestampInfoKHR domains[] = {
        {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR, NULL, VK_TIME_DOMAIN_DEVICE_KHR},
        {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR, NULL, domain},
    };
    uint64_t times[2];
    uint64_t before = host_nanoseconds(clock);
    CHECK(DEVICE_FUNCTION(vkGetCalibratedTimestampsKHR)(gpu.device, 2, domains, times, &(uint64_t){0}));
    assert_in_range(times[1], before, host_nanoseconds(clock));
    return times[0];
}

static void need_time_domain(VkTimeDomainKHR domain)
{
    need(VK_KHR_CALIBRATED_TIMESTAMPS_EXTENSION_NAME);
    PFN_vkGetPhysicalDeviceCalibrateableTimeDomainsKHR list =
        (PFN_vkGetPhysicalDeviceCalibrateableTimeDomainsKHR)vkGetInstanceProcAddr(
            gpu.instance, "vkGetPhysicalDeviceCalibrateableTimeDomainsEXT");
    VkTimeDomainKHR domains[8];
    uint32_t count = COUNT_OF(domains);
    CHECK(list(gpu.physical_device, &count, domains));
    bool is_listed = false;
    for (uint32_t i = 0; i < count; i++)
        is_listed |= domains[i] == domain;
    need_that(is_listed, "a time domain");
}

TEST(timestamps_rise_between_two_calibrated_readings)
{
    need_time_domain(VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR);
    need_time_domain(VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR);
    VkQueryPool pool = queries_create(VK_QUERY_TYPE_TIMESTAMP, 0, 3);
    struct frame *frame = frame_create((struct frame_info){0});
    vkCmdWriteTimestamp(frame->commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    frame_begin_rendering(frame);
    frame_draw_rectangle(frame, WHOLE_FRAME, 0, WHITE);
    vkCmdWriteTimestamp2(frame->commands, VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT, pool, 1);
    frame_end_rendering(frame);
    vkCmdWriteTimestamp2(frame->commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, pool, 2);

    uint64_t times[5] = {device_time(VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR, CLOCK_MONOTONIC)};
    frame_finish(frame);
    CHECK(vkGetQueryPoolResults(gpu.device, pool, 0, 3, sizeof(uint64_t[3]), times + 1, sizeof *times,
                                VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
    times[4] = device_time(VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR, CLOCK_MONOTONIC_RAW);
    for (size_t i = 1; i < COUNT_OF(times); i++)
        assert_true(times[i - 1] <= times[i]);
    assert_true(times[0] < times[4]);
}

/* At level 2 a triangle has 7 points and 6 triangles. A driver may shade a vertex or a fragment more than once. */
TEST(statistics_follow_patches_through_every_stage)
{
    enum { PATCHES = 2, TRIANGLES = 6 * PATCHES, PIXELS = 20 * 10 };
    static const struct {
        VkQueryPipelineStatisticFlags flag;
        uint32_t least, most;
    } statistics[] = {
        {STATISTIC(INPUT_ASSEMBLY_VERTICES), 3 * PATCHES, 3 * PATCHES},
        {STATISTIC(INPUT_ASSEMBLY_PRIMITIVES), PATCHES, PATCHES},
        {STATISTIC(VERTEX_SHADER_INVOCATIONS), 3 * PATCHES, 6 * PATCHES},
        {STATISTIC(GEOMETRY_SHADER_INVOCATIONS), TRIANGLES, TRIANGLES},
        {STATISTIC(GEOMETRY_SHADER_PRIMITIVES), TRIANGLES, TRIANGLES},
        {STATISTIC(CLIPPING_INVOCATIONS), TRIANGLES, TRIANGLES},
        {STATISTIC(CLIPPING_PRIMITIVES), TRIANGLES, TRIANGLES},
        {STATISTIC(FRAGMENT_SHADER_INVOCATIONS), PIXELS, 16 * PIXELS},
        {STATISTIC(TESSELLATION_CONTROL_SHADER_PATCHES), PATCHES, PATCHES},
        {STATISTIC(TESSELLATION_EVALUATION_SHADER_INVOCATIONS), 7 * PATCHES, 3 * TRIANGLES},
    };
    VkQueryPipelineStatisticFlags flags = 0;
    for (size_t i = 0; i < COUNT_OF(statistics); i++)
        flags |= statistics[i].flag;
    VkQueryPool query = query_create(VK_QUERY_TYPE_PIPELINE_STATISTICS, flags);
    struct frame *frame = frame_begin((struct frame_info){0});
    frame->state.fixed.control = "passed.tesc";
    frame->state.fixed.evaluation = "views.tese";
    frame->state.fixed.geometry = "views.geom";
    frame->state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    frame->state.patch_size = 3;
    vkCmdBeginQuery(frame->commands, query, 0, 0);
    frame_draw_rectangle(frame, AREA(2, 2, 20, 10), 0.5f, WHITE);
    vkCmdEndQuery(frame->commands, query, 0);
    frame_finish(frame);

    uint32_t values[COUNT_OF(statistics)];
    CHECK(
        vkGetQueryPoolResults(gpu.device, query, 0, 1, sizeof values, values, sizeof values, VK_QUERY_RESULT_WAIT_BIT));
    digest_results(values, sizeof values);
    for (size_t i = 0; i < COUNT_OF(statistics); i++)
        if (values[i] < statistics[i].least || values[i] > statistics[i].most)
            fail_case("statistic %#x is %u", statistics[i].flag, values[i]);
}
