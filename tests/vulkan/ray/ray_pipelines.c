/* A ray pipeline with all six stages (relay.glsl). Its rays take turns to hit triangles, nothing and a box. */
#include <string.h>

#include "harness/errors.h"
#include "harness/generated.h"
#include "scene.h"

enum group { GENERATION, MISS, CALLABLE, TRIANGLES, BOXES, GROUP_COUNT };
enum { HANDLE_BYTES = 32, STRIDE = 64, WIDTH = 7, HEIGHT = 3, LAYERS = 2, RAY_COUNT = WIDTH * HEIGHT * LAYERS };

#define UNWRITTEN 0xEEEEEEEEU
#define REPLAYS VK_PIPELINE_CREATE_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR

struct relay {
    struct pipeline pipeline;
    struct set set;
    struct buffer sums, table;
    uint32_t depth, miss_index; /* the push constants */
};

static struct relay relay_create(void)
{
    static const float triangles[] = {0, 0, 1, 1, 0, 1, 0, 1, 1, 0, 0, 2, 1, 0, 2, 0, 1, 2};
    static const float box[] = {2, 0, 5, 3, 1, 6};
    need_rays();
    struct shape shapes[] = {any_shape(false, false, 2), any_shape(true, true, 1)};
    memcpy(shapes[0].points.data, triangles, sizeof triangles);
    memcpy(shapes[1].points.data, box, sizeof box);
    struct scene scene = {.count = 2};
    for (uint32_t i = 0; i < scene.count; i++) {
        structure_build(&shapes[i].structure, VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR);
        scene.shapes[i] = &shapes[i];
        scene.instances[i] = (VkAccelerationStructureInstanceKHR){
            {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}}, .mask = 0xFF, .instanceShaderBindingTableRecordOffset = i};
    }
    scene_build(&scene);
    struct relay relay = {.sums = any_words(RAY_COUNT), .table = any_words(GROUP_COUNT * STRIDE / 4), .depth = 1};
    relay.set = SET_OF(acceleration_binding(&scene.top), storage_buffer(&relay.sums));
    const struct set *sets[MAX_SETS] = {&relay.set};
    relay.pipeline =
        (struct pipeline){.layout = layout_of_sets(sets), .bind_point = VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR};
    return relay;
}

struct recipe {
    uint32_t depth;
    VkPipelineCreateFlags flags; /* a library has all groups but the first */
    VkPipeline library;          /* with one, the pipeline itself has only the first */
    const uint8_t *captured;
};

static VkPipeline create_pipeline(const struct relay *relay, struct recipe recipe)
{
    const VkPipelineShaderStageCreateInfo stages[] = {
        stage_of_shader(VK_SHADER_STAGE_RAYGEN_BIT_KHR, "relay.rgen", NULL),
        stage_of_shader(VK_SHADER_STAGE_MISS_BIT_KHR, "relay.rmiss", NULL),
        stage_of_shader(VK_SHADER_STAGE_CALLABLE_BIT_KHR, "relay.rcall", NULL),
        stage_of_shader(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, "relay.rchit", NULL),
        stage_of_shader(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, "relay.rahit", NULL),
        stage_of_shader(VK_SHADER_STAGE_INTERSECTION_BIT_KHR, "relay.rint", NULL),
    };
    const uint32_t first = recipe.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR ? 1 : 0;
    VkRayTracingShaderGroupCreateInfoKHR groups[GROUP_COUNT];
    for (uint32_t i = first; i < GROUP_COUNT; i++)
        groups[i] = (VkRayTracingShaderGroupCreateInfoKHR){
            .sType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
            .generalShader = i < TRIANGLES ? i - first : VK_SHADER_UNUSED_KHR,
            .closestHitShader = i < TRIANGLES ? VK_SHADER_UNUSED_KHR : 3 - first,
            .anyHitShader = i == TRIANGLES ? 4 - first : VK_SHADER_UNUSED_KHR,
            .intersectionShader = i == BOXES ? 5 - first : VK_SHADER_UNUSED_KHR,
            .pShaderGroupCaptureReplayHandle = recipe.captured ? recipe.captured + i * STRIDE : NULL,
        };
    groups[TRIANGLES].type = VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR;
    groups[BOXES].type = VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR;
    VkPipelineLibraryCreateInfoKHR libraries = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, 1,
                                                &recipe.library};
    VkRayTracingPipelineInterfaceCreateInfoKHR interface = {
        VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR, NULL, 8, 8};
    VkRayTracingPipelineCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
        .flags = recipe.flags,
        .stageCount = recipe.library ? 1 : COUNT_OF(stages) - first,
        .pStages = stages + first,
        .groupCount = recipe.library ? 1 : GROUP_COUNT - first,
        .pGroups = groups + first,
        .maxPipelineRayRecursionDepth = recipe.depth,
        .pLibraryInfo = recipe.library ? &libraries : NULL,
        .pLibraryInterface = recipe.library || first ? &interface : NULL,
        .layout = relay->pipeline.layout,
    };
    VkPipeline pipeline;
    CHECK(DEVICE_FUNCTION(vkCreateRayTracingPipelinesKHR)(gpu.device, NULL, NULL, 1, &info, NULL, &pipeline));
    return pipeline;
}

static uint32_t record_data(enum group group)
{
    return 100 * (group + 1);
}

static uint8_t *record_of(const struct relay *relay, enum group group)
{
    return (uint8_t *)relay->table.data + group * STRIDE;
}

static void fill_table(const struct relay *relay, VkPipeline pipeline)
{
    for (enum group group = 0; group < GROUP_COUNT; group++) {
        uint8_t *record = record_of(relay, group);
        CHECK(DEVICE_FUNCTION(vkGetRayTracingShaderGroupHandlesKHR)(gpu.device, pipeline, group, 1, HANDLE_BYTES,
                                                                    record));
        memcpy(record + HANDLE_BYTES, &(uint32_t){record_data(group)}, sizeof(uint32_t));
    }
}

static void use_pipeline(struct relay *relay, struct recipe recipe)
{
    relay->pipeline.handle = create_pipeline(relay, recipe);
    OWN(vkDestroyPipeline, relay->pipeline.handle);
    fill_table(relay, relay->pipeline.handle);
}

enum launch { DIRECT, INDIRECT_SIZE, INDIRECT_TABLES, GENERATED };

static void generate_launch(VkCommandBuffer commands, const struct relay *relay, struct buffer arguments)
{
    need("deviceGeneratedCommands");
    const VkShaderStageFlags stages = 2 * VK_SHADER_STAGE_CALLABLE_BIT_KHR - VK_SHADER_STAGE_RAYGEN_BIT_KHR;
    VkIndirectCommandsLayoutTokenEXT token = TOKEN(TRACE_RAYS2, 0, 0);
    generation_record(commands, (struct generation){tokens_info(stages, NULL, arguments.size, &token, 1), NULL,
                                                    relay->pipeline.handle, arguments, .count = 1});
}

static void launch(const struct relay *relay, enum launch how)
{
    VkDeviceAddress table = buffer_device_address(&relay->table);
    VkStridedDeviceAddressRegionKHR generation = {table, STRIDE, STRIDE},
                                    miss = {table + MISS * STRIDE, STRIDE, STRIDE},
                                    hit = {table + TRIANGLES * STRIDE, STRIDE, 2 * STRIDE},
                                    callable = {table + CALLABLE * STRIDE, STRIDE, STRIDE};
    VkTraceRaysIndirectCommand2KHR all = {
        table,    STRIDE, miss.deviceAddress,     miss.size,     STRIDE, hit.deviceAddress,
        hit.size, STRIDE, callable.deviceAddress, callable.size, STRIDE, WIDTH,
        HEIGHT,   LAYERS};
    struct buffer indirect = buffer_create(sizeof all, &all);
    VkDeviceAddress address = buffer_device_address(&indirect);
    memset(relay->sums.data, UNWRITTEN & 255, relay->sums.size);
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &relay->pipeline, &relay->set);
    pipeline_push(commands, &relay->pipeline, (uint32_t[]){relay->depth, relay->miss_index}, 2 * sizeof(uint32_t));
    if (how == DIRECT)
        DEVICE_FUNCTION(vkCmdTraceRaysKHR)(commands, &generation, &miss, &hit, &callable, WIDTH, HEIGHT, LAYERS);
    else if (how == INDIRECT_SIZE)
        DEVICE_FUNCTION(vkCmdTraceRaysIndirectKHR)(commands, &generation, &miss, &hit, &callable,
                                                   address + offsetof(VkTraceRaysIndirectCommand2KHR, width));
    else if (how == INDIRECT_TABLES)
        DEVICE_FUNCTION(vkCmdTraceRaysIndirect2KHR)(commands, address);
    else
        generate_launch(commands, relay, indirect);
    commands_run(commands);
}

/* The shaders of the group `idle` do not run, unless it is GROUP_COUNT. No ray goes deeper than 31. */
static void check_sums(const struct relay *relay, enum group idle)
{
    static const enum group targets[] = {TRIANGLES, MISS, BOXES};
    uint32_t expected[RAY_COUNT];
    for (uint32_t i = 0; i < RAY_COUNT; i++) {
        enum group target = targets[i % 3];
        uint32_t sum = record_data(GENERATION) + i;
        if (target == MISS && idle != MISS)
            sum += record_data(MISS);

        /* Twice t, and four times the first attribute. The nearer triangle is ignored. */
        uint32_t hit = target == BOXES ? 11 + 4 * record_data(BOXES) : 4 + 1;
        uint32_t deepest = relay->depth > 31 ? relay->depth - 30 : 1;
        for (uint32_t depth = deepest; depth <= relay->depth && target != MISS && target != idle; depth++)
            sum = sum * 3 + depth * record_data(target) + hit;
        expected[i] = idle == GENERATION ? UNWRITTEN : idle == CALLABLE ? sum : sum * 5 + record_data(CALLABLE);
    }
    check_words(relay->sums.data, expected, RAY_COUNT);
}

TEST(all_six_stages_run_however_they_are_launched)
{
    struct relay relay = relay_create();
    use_pipeline(&relay, (struct recipe){.depth = 1});
    for (enum launch how = DIRECT; how <= GENERATED; how++) {
        describe_round("launch %d", how);
        launch(&relay, how);
        check_sums(&relay, GROUP_COUNT);
    }
}

TEST(rays_recurse_to_a_depth_of_31)
{
    struct relay relay = relay_create();
    use_pipeline(&relay, (struct recipe){.depth = 31});
    relay.depth = 31;
    catch_errors();
    launch(&relay, DIRECT);
    assert_string_equal(errors_caught(), "");
    check_sums(&relay, GROUP_COUNT);
}

TEST(a_library_keeps_its_handles_when_linked)
{
    struct relay relay = relay_create();
    need("pipelineLibraryGroupHandles");
    VkPipeline library =
        create_pipeline(&relay, (struct recipe){.depth = 2, .flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR});
    OWN(vkDestroyPipeline, library);
    uint8_t handles[GROUP_COUNT - 1][HANDLE_BYTES];
    CHECK(DEVICE_FUNCTION(vkGetRayTracingShaderGroupHandlesKHR)(gpu.device, library, 0, GROUP_COUNT - 1, sizeof handles,
                                                                handles));
    use_pipeline(&relay, (struct recipe){.depth = 2, .library = library});
    for (enum group group = MISS; group < GROUP_COUNT; group++)
        assert_memory_equal(handles[group - 1], record_of(&relay, group), HANDLE_BYTES);
    relay.depth = 2;
    launch(&relay, DIRECT);
    check_sums(&relay, GROUP_COUNT);
}

TEST(a_captured_table_works_with_the_replayed_pipeline)
{
    struct relay relay = relay_create();
    need("rayTracingPipelineShaderGroupHandleCaptureReplay");
    uint8_t captured[GROUP_COUNT * STRIDE];
    VkPipeline original = create_pipeline(&relay, (struct recipe){.depth = 1, .flags = REPLAYS});
    fill_table(&relay, original);
    for (uint32_t i = 0; i < GROUP_COUNT; i++)
        CHECK(DEVICE_FUNCTION(vkGetRayTracingCaptureReplayShaderGroupHandlesKHR)(gpu.device, original, i, 1, STRIDE,
                                                                                 captured + i * STRIDE));
    vkDestroyPipeline(gpu.device, original, NULL);
    relay.pipeline.handle =
        create_pipeline(&relay, (struct recipe){.depth = 1, .flags = REPLAYS, .captured = captured});
    OWN(vkDestroyPipeline, relay.pipeline.handle);
    launch(&relay, DIRECT);
    check_sums(&relay, GROUP_COUNT);
}

static void check_fault(const struct relay *relay, const char *words, enum group idle)
{
    need_that(device_is_tuff(), "checks of ray pipelines");
    describe_round("%s, group %d", words, idle);
    catch_errors();
    launch(relay, DIRECT);
    const char *text = errors_caught();
    check_mentions(text, words);
    assert_ptr_equal(strchr(text, '\n'), text + strlen(text) - 1);
    check_sums(relay, idle);
}

TEST(recursion_past_the_declared_depth_gets_a_line)
{
    struct relay relay = relay_create();
    for (relay.depth = 3; relay.depth < 100; relay.depth += 50) {
        use_pipeline(&relay, (struct recipe){.depth = 2});
        check_fault(&relay, "maxPipelineRayRecursionDepth of 2", GROUP_COUNT);
    }
}

TEST(a_bad_record_gets_a_line_and_runs_nothing)
{
    struct relay relay = relay_create();
    for (enum group group = GENERATION; group <= CALLABLE; group += CALLABLE) {
        use_pipeline(&relay, (struct recipe){.depth = 1});
        memset(record_of(&relay, group), 0, HANDLE_BYTES);
        check_fault(&relay, "is null", group);
    }
    for (enum group group = GENERATION; group <= CALLABLE; group++) {
        use_pipeline(&relay, (struct recipe){.depth = 1});
        memset(record_of(&relay, group), 0x5A, HANDLE_BYTES);
        check_fault(&relay, "has a handle that is not the pipeline's", group);
    }
    use_pipeline(&relay, (struct recipe){.depth = 1});
    relay.miss_index = 1;
    check_fault(&relay, "lies past the end of its binding table", MISS);
}
