#include "relay.h"

#include <string.h>

#include "harness/generated.h"

#define UNWRITTEN 0xEEEEEEEEU

struct relay relay_create(void)
{
    static const float triangles[] = {0, 0, 1, 1, 0, 1, 0, 1, 1, 0, 0, 2, 1, 0, 2, 0, 1, 2};
    static const float box[] = {2, 0, 5, 3, 1, 6};
    need_rays();
    struct shape shapes[] = {any_shape(false, false, 2), any_shape(true, false, 1)};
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
    struct relay relay = {
        .top = scene.top, .sums = any_words(RAY_COUNT), .table = any_words(GROUP_COUNT * STRIDE / 4), .depth = 1};
    struct buffer zeros = buffer_create(sizeof(uint32_t[4]), (uint32_t[4]){0});
    relay.set = SET_OF(acceleration_binding(&scene.top), storage_buffer(&relay.sums), uniform_buffer(&zeros),
                       storage_buffer(&zeros));
    const struct set *sets[MAX_SETS] = {&relay.set};
    relay.pipeline =
        (struct pipeline){.layout = layout_of_sets(sets), .bind_point = VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR};
    return relay;
}

struct plan *relay_plan(const struct relay *relay, VkPipelineCreateFlags2 flags)
{
    return plan_create("relay", relay->pipeline.layout, flags);
}

uint32_t record_data(enum group group)
{
    return 100 * (group + 1);
}

uint8_t *record_of(const struct relay *relay, enum group group)
{
    return (uint8_t *)relay->table.data + group * STRIDE;
}

void relay_use(struct relay *relay, VkPipeline pipeline)
{
    relay->pipeline.handle = pipeline;
    for (enum group group = 0; group < GROUP_COUNT; group++)
        write_record(record_of(relay, group), pipeline, group, record_data(group));
}

static void generate_launch(VkCommandBuffer commands, const struct relay *relay, struct buffer arguments)
{
    need("deviceGeneratedCommands");
    const VkShaderStageFlags stages = 2 * VK_SHADER_STAGE_CALLABLE_BIT_KHR - VK_SHADER_STAGE_RAYGEN_BIT_KHR;
    VkIndirectCommandsLayoutTokenEXT token = TOKEN(TRACE_RAYS2, 0, 0);
    generation_record(commands, (struct generation){tokens_info(stages, NULL, arguments.size, &token, 1), NULL,
                                                    relay->pipeline.handle, arguments, .count = 1});
}

VkCommandBuffer relay_record(const struct relay *relay, enum launch how)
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
    pipeline_bind(commands, &relay->pipeline, relay->bind_heaps ? NULL : &relay->set);
    if (relay->bind_heaps)
        relay->bind_heaps(commands);
    else
        pipeline_push(commands, &relay->pipeline, (uint32_t[]){relay->depth, relay->miss_index}, sizeof(uint32_t[2]));
    if (how == DIRECT)
        DEVICE_FUNCTION(vkCmdTraceRaysKHR)(commands, &generation, &miss, &hit, &callable, WIDTH, HEIGHT, LAYERS);
    else if (how == INDIRECT_SIZE)
        DEVICE_FUNCTION(vkCmdTraceRaysIndirectKHR)(commands, &generation, &miss, &hit, &callable,
                                                   address + offsetof(VkTraceRaysIndirectCommand2KHR, width));
    else if (how == INDIRECT_TABLES)
        DEVICE_FUNCTION(vkCmdTraceRaysIndirect2KHR)(commands, address);
    else
        generate_launch(commands, relay, indirect);
    return commands;
}

void check_sums(const struct relay *relay, enum group idle)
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
        uint32_t levels = target == MISS || target == idle ? 0 : relay->depth + 1 - deepest;
        sum += levels * record_data(target); /* every any-hit shader runs before a closest-hit shader adds */
        for (uint32_t depth = deepest; depth < deepest + levels; depth++)
            sum = sum * 3 + depth * record_data(target) + hit;
        expected[i] = idle == GENERATION ? UNWRITTEN : idle == CALLABLE ? sum : sum * 5 + record_data(CALLABLE);
    }
    check_words(relay->sums.data, expected, RAY_COUNT);
}

void check_relay(const struct relay *relay)
{
    commands_run(relay_record(relay, DIRECT));
    check_sums(relay, GROUP_COUNT);
}
