/* Ray pipelines with pipeline caches, pipeline binaries and executable properties. For Tuff only. */
#include <string.h>

#include "relay.h"

#define NO_COMPILE VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT
#define CACHE_HIT VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT
#define VALID VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT

static struct relay fresh_relay(void)
{
    need_that(device_is_tuff(), "predictable caches and executables");
    reopen_device();
    return relay_create();
}

static VkPipelineCache cache_create(const void *data, size_t size)
{
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, NULL, 0, size, data};
    VkPipelineCache cache;
    CHECK(vkCreatePipelineCache(gpu.device, &info, NULL, &cache));
    OWN(vkDestroyPipelineCache, cache);
    return cache;
}

static void check_compile_is_required(const struct plan *plan, VkPipelineCache cache)
{
    VkPipeline pipeline;
    assert_int_equal(plan_try(plan, cache, &pipeline), VK_PIPELINE_COMPILE_REQUIRED);
    assert_null(pipeline);
}

TEST(a_saved_cache_has_every_ray_stage)
{
    static uint8_t saved[1 << 20];
    size_t size = sizeof saved;
    struct relay relay = fresh_relay();
    VkPipelineCache cache = cache_create(NULL, 0);
    struct plan *plan = relay_plan(&relay, 0);
    relay_use(&relay, plan_build(plan, cache));
    assert_int_equal(plan->whole.flags, VALID);
    check_relay(&relay);
    CHECK(vkGetPipelineCacheData(gpu.device, cache, &size, saved));

    relay = fresh_relay();
    plan = relay_plan(&relay, NO_COMPILE);
    check_compile_is_required(plan, VK_NULL_HANDLE);
    cache = cache_create(saved, size);
    relay_use(&relay, plan_build(plan, cache));
    assert_int_equal(plan->whole.flags, VALID | CACHE_HIT);
    check_relay(&relay);

    for (uint32_t changed = 0; changed < STAGE_COUNT; changed++) {
        describe_round("another %s shader", ray_stages[changed].name);
        plan = relay_plan(&relay, NO_COMPILE);
        plan->variants[changed] = CARELESS;
        check_compile_is_required(plan, cache);
        plan->info.flags = 0;
        plan_build(plan, cache);
        assert_int_equal(plan->whole.flags, VALID);
        for (uint32_t i = 0; i < STAGE_COUNT; i++)
            assert_int_equal(plan->parts[i].flags, i == changed ? VALID : VALID | CACHE_HIT);
    }
}

static struct {
    VkPipelineBinaryKeyKHR keys[STAGE_COUNT];
    VkPipelineBinaryDataKHR data[STAGE_COUNT];
    uint8_t bytes[STAGE_COUNT][1 << 16], table[GROUP_COUNT * STRIDE];
} saved;

static void create_binaries(VkPipelineBinaryCreateInfoKHR info, VkPipelineBinaryKHR binaries[STAGE_COUNT])
{
    info.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR;
    VkPipelineBinaryHandlesInfoKHR handles = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, NULL, STAGE_COUNT,
                                              binaries};
    CHECK(DEVICE_FUNCTION(vkCreatePipelineBinariesKHR)(gpu.device, &info, NULL, &handles));
    assert_int_equal(handles.pipelineBinaryCount, STAGE_COUNT);
    for (uint32_t i = 0; i < STAGE_COUNT; i++)
        OWN(DEVICE_FUNCTION(vkDestroyPipelineBinaryKHR), binaries[i]);
}

/* Saves the binaries, and makes the pipeline from them alone on another device. Its handles must be the same. */
static void check_binaries(const struct relay *original, VkPipelineBinaryCreateInfoKHR source)
{
    VkPipelineBinaryKHR binaries[STAGE_COUNT];
    create_binaries(source, binaries);
    for (uint32_t i = 0; i < STAGE_COUNT; i++) {
        VkPipelineBinaryDataInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_DATA_INFO_KHR, NULL, binaries[i]};
        saved.keys[i].sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR;
        saved.data[i] = (VkPipelineBinaryDataKHR){sizeof saved.bytes[i], saved.bytes[i]};
        CHECK(DEVICE_FUNCTION(vkGetPipelineBinaryDataKHR)(gpu.device, &info, &saved.keys[i], &saved.data[i].dataSize,
                                                          saved.bytes[i]));
    }
    memcpy(saved.table, original->table.data, sizeof saved.table);

    struct relay relay = fresh_relay();
    VkPipelineBinaryKeysAndDataKHR data = {STAGE_COUNT, saved.keys, saved.data};
    create_binaries((VkPipelineBinaryCreateInfoKHR){.pKeysAndDataInfo = &data}, binaries);
    struct plan *plan = relay_plan(&relay, 0);
    for (uint32_t i = 0; i < STAGE_COUNT; i++)
        plan->stages[i].module = VK_NULL_HANDLE;
    VkPipelineBinaryInfoKHR given = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR, NULL, STAGE_COUNT, binaries};
    plan->feedback.pNext = &given;
    relay.pipeline.handle = plan_build(plan, VK_NULL_HANDLE);
    memcpy(relay.table.data, saved.table, sizeof saved.table);
    check_relay(&relay);
}

TEST(binaries_make_a_ray_pipeline_without_spirv)
{
    struct relay relay = fresh_relay();
    relay_use(&relay, plan_build(relay_plan(&relay, VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR), VK_NULL_HANDLE));
    check_binaries(&relay, (VkPipelineBinaryCreateInfoKHR){.pipeline = relay.pipeline.handle});
}

TEST(the_internal_cache_has_binaries_of_a_ray_pipeline)
{
    struct relay relay = fresh_relay();
    struct plan *plan = relay_plan(&relay, 0);
    relay_use(&relay, plan_build(plan, VK_NULL_HANDLE));
    VkPipelineCreateInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_INFO_KHR, &plan->info};
    check_binaries(&relay, (VkPipelineBinaryCreateInfoKHR){.pPipelineCreateInfo = &info});
}

static VkPipelineBinaryKeyKHR key_of(struct plan *plan)
{
    VkPipelineBinaryKeyKHR key = {.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
    VkPipelineCreateInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_INFO_KHR, &plan->info};
    CHECK(DEVICE_FUNCTION(vkGetPipelineKeyKHR)(gpu.device, &info, &key));
    return key;
}

TEST(a_ray_pipeline_key_follows_shaders_groups_and_state)
{
    struct relay relay = fresh_relay();
    struct plan *plans[STAGE_COUNT + 4];
    for (size_t i = 0; i < COUNT_OF(plans); i++)
        plans[i] = relay_plan(&relay, 0);
    for (size_t i = 0; i < STAGE_COUNT; i++)
        plans[i]->variants[i] = CARELESS;
    plans[STAGE_COUNT + 1]->groups[BOXES].anyHitShader = VK_SHADER_UNUSED_KHR;
    plans[STAGE_COUNT + 2]->info.maxPipelineRayRecursionDepth = 2;
    plans[STAGE_COUNT + 3]->info.flags = VK_PIPELINE_CREATE_RAY_TRACING_SKIP_AABBS_BIT_KHR;
    VkPipelineBinaryKeyKHR keys[COUNT_OF(plans)];
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        keys[i] = key_of(plans[i]);
        for (size_t j = 0; j < i; j++)
            assert_memory_not_equal(keys[i].key, keys[j].key, keys[i].keySize);
    }
    check_compile_is_required(relay_plan(&relay, NO_COMPILE), VK_NULL_HANDLE);

    /* A key must not depend on what the device has compiled. */
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        describe_round("plan %zu", i);
        plan_build(plans[i], VK_NULL_HANDLE);
        VkPipelineBinaryKeyKHR again = key_of(plans[i]);
        assert_memory_equal(again.key, keys[i].key, keys[i].keySize);
    }
}

static uint64_t statistic(const VkPipelineExecutableInfoKHR *info, const char *name)
{
    VkPipelineExecutableStatisticKHR items[16];
    uint32_t count = COUNT_OF(items);
    for (uint32_t i = 0; i < count; i++)
        items[i] = (VkPipelineExecutableStatisticKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR};
    CHECK(DEVICE_FUNCTION(vkGetPipelineExecutableStatisticsKHR)(gpu.device, info, &count, items));
    for (uint32_t i = 0; i < count; i++)
        if (strcmp(items[i].name, name) == 0)
            return items[i].value.u64;
    fail_case("there is no statistic '%s'", name);
}

static void check_representations(const VkPipelineExecutableInfoKHR *info)
{
    static const char *const words[] = {"store", "store", "define", "ret"};
    VkPipelineExecutableInternalRepresentationKHR items[COUNT_OF(words)];
    uint32_t count = COUNT_OF(items);
    for (uint32_t i = 0; i < count; i++)
        items[i] = (VkPipelineExecutableInternalRepresentationKHR){
            VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR, .dataSize = 1 << 20,
            .pData = case_memory(1 << 20)};
    CHECK(DEVICE_FUNCTION(vkGetPipelineExecutableInternalRepresentationsKHR)(gpu.device, info, &count, items));
    assert_int_equal(count, COUNT_OF(items));
    for (uint32_t i = 0; i < count; i++)
        assert_non_null(strstr(items[i].pData, words[i]));
}

TEST(a_ray_pipeline_has_one_executable_for_each_stage)
{
    struct relay relay = fresh_relay();
    struct plan *plan = relay_plan(&relay, VK_PIPELINE_CREATE_2_CAPTURE_STATISTICS_BIT_KHR |
                                               VK_PIPELINE_CREATE_2_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR);
    relay_use(&relay, plan_build(plan, VK_NULL_HANDLE));
    VkPipelineInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, NULL, relay.pipeline.handle};
    VkPipelineExecutablePropertiesKHR items[STAGE_COUNT + 1];
    uint32_t count = COUNT_OF(items);
    for (uint32_t i = 0; i < count; i++)
        items[i] = (VkPipelineExecutablePropertiesKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_PROPERTIES_KHR};
    CHECK(DEVICE_FUNCTION(vkGetPipelineExecutablePropertiesKHR)(gpu.device, &info, &count, items));
    assert_int_equal(count, STAGE_COUNT);
    for (uint32_t i = 0; i < count; i++) {
        describe_round("the %s shader", ray_stages[i].name);
        assert_int_equal(items[i].stages, ray_stages[i].bit);
        assert_string_equal(items[i].name, ray_stages[i].name);
        VkPipelineExecutableInfoKHR executable = {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, NULL, info.pipeline,
                                                  i};
        assert_int_not_equal(statistic(&executable, "Instructions"), 0);

        /* Of these shaders, only the ray generation shader has a payload and callable data of its own. */
        assert_int_equal(statistic(&executable, "Private memory") != 0, i == GENERATION);
        check_representations(&executable);
    }
    check_relay(&relay);
}
