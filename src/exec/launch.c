/* Runs a launch of rays: cuts it into blocks of one subgroup each, and hands runs of those to the thread pool. */
#include <stdlib.h>

#include "exec/executor.h"
#include "pipeline/tiers.h"
#include "util/log.h"
#include "util/trace.h"
#include "util/tuning.h"

/* Blocks are numbered down the columns of a band, so that a run of them is compact and its rays share nodes. */
enum { BAND_BLOCKS = 8 };

struct launch {
    struct ray_launch rays;
    struct ray_frame **frames; /* of each thread */
    uint32_t block[3], grid[3], band;
    uint64_t block_count, blocks_per_task;
};

/* A block is 8 x 2 invocations, unless the launch is too narrow or too low for that. */
static void choose_blocks(struct launch *launch)
{
    const uint32_t *size = launch->rays.size;
    uint32_t left = SUBGROUP_SIZE;
    for (unsigned axis = 0; axis < 3; axis++) {
        uint32_t most = axis == 0 && size[1] > 1 ? left / 2 : left;
        uint32_t side = axis == 2 ? left : 1;
        while (side < most && side < size[axis])
            side *= 2;
        launch->block[axis] = side;
        launch->grid[axis] = (uint32_t)divide_up(size[axis], side);
        left /= side;
    }
    launch->band = MIN(launch->grid[1], BAND_BLOCKS);
    launch->grid[1] = (uint32_t)divide_up(launch->grid[1], launch->band);
    launch->block_count = (uint64_t)launch->grid[0] * launch->grid[1] * launch->grid[2] * launch->band;
    launch->blocks_per_task = CLAMP(launch->block_count / TUNE_LAUNCH_TASKS, 1, TUNE_MAX_TASK_SUBGROUPS);
}

static void run_block(struct launch *launch, uint32_t number, unsigned thread)
{
    uint32_t column = number / launch->band;
    uint32_t row = column / launch->grid[0];
    uint32_t place[3] = {column % launch->grid[0], row % launch->grid[1] * launch->band + number % launch->band,
                         row / launch->grid[1]};
    lane_words ids[3];
    uint32_t lanes = (uint32_t)low_bits(SUBGROUP_SIZE);
    for (unsigned axis = 0, shift = 0; axis < 3; shift += __builtin_ctz(launch->block[axis++])) {
        for (unsigned lane = 0; lane < SUBGROUP_SIZE; lane++) {
            ids[axis][lane] = place[axis] * launch->block[axis] + (lane >> shift & (launch->block[axis] - 1));
            lanes &= ~((uint32_t)(ids[axis][lane] >= launch->rays.size[axis]) << lane);
        }
    }
    if (lanes)
        ray_launch_subgroup(&launch->rays, &launch->frames[thread], (const lane_words *)ids, lanes);
}

static void run_task(void *context, uint32_t index, unsigned thread)
{
    struct launch *launch = context;
    uint64_t start = trace_begin();
    uint64_t end = MIN((index + 1) * launch->blocks_per_task, launch->block_count);
    for (uint64_t number = index * launch->blocks_per_task; number < end && !launch->rays.has_failed; number++)
        run_block(launch, (uint32_t)number, thread);
    trace_end(start, "launch's rays", launch->rays.bindings->name);
}

/* Returns false if there is nothing to launch. */
static bool read_arguments(const struct launch_command *command, struct ray_launch *rays)
{
    VkTraceRaysIndirectCommand2KHR given = command->arguments;
    if (command->indirect_arguments)
        memcpy(&given, command->indirect_arguments, sizeof given);
    memcpy(rays->size, command->indirect_size ? command->indirect_size : &given.width, sizeof rays->size);
    rays->tables[TABLE_RAY_GENERATION] =
        (struct binding_table){host_address(given.raygenShaderRecordAddress), 0, given.raygenShaderRecordSize};
    rays->tables[TABLE_MISS] =
        (struct binding_table){host_address(given.missShaderBindingTableAddress), given.missShaderBindingTableStride,
                               given.missShaderBindingTableSize};
    rays->tables[TABLE_HIT] =
        (struct binding_table){host_address(given.hitShaderBindingTableAddress), given.hitShaderBindingTableStride,
                               given.hitShaderBindingTableSize};
    rays->tables[TABLE_CALLABLE] =
        (struct binding_table){host_address(given.callableShaderBindingTableAddress),
                               given.callableShaderBindingTableStride, given.callableShaderBindingTableSize};

    __uint128_t invocations = (__uint128_t)rays->size[0] * rays->size[1] * rays->size[2];
    if (invocations > MAX_LAUNCH_INVOCATIONS)
        log_line("a launch of %u x %u x %u rays is more than maxRayDispatchInvocationCount, and is dropped",
                 rays->size[0], rays->size[1], rays->size[2]);
    return invocations && invocations <= MAX_LAUNCH_INVOCATIONS;
}

static bool find_slots(const struct launch_command *command, const struct ray_launch *rays, struct program_slot **slots)
{
    for (uint32_t i = 0; i < command->program_count; i++)
        if (!(slots[i] = tiers_find_slots(command->programs[i], rays->bindings, (VkExtent2D){0}).general))
            return false;
    return true;
}

void executor_launch_rays(struct executor *executor, const struct launch_command *command)
{
    struct launch launch = {.rays = {.linkage = command->linkage, .bindings = command->bindings},
                            .frames = executor->ray_frames};
    if (!command->program_count || !read_arguments(command, &launch.rays))
        return;
    uint64_t start = trace_begin();
    struct program_slot **slots =
        (struct program_slot **)malloc(command->program_count * sizeof(struct program_slot *));
    launch.rays.slots = slots;
    launch.rays.has_failed = !slots || !find_slots(command, &launch.rays, slots);
    if (!launch.rays.has_failed) {
        choose_blocks(&launch);
        ray_launch_expect(&launch.rays);
        pool_run(executor->pool, (uint32_t)divide_up(launch.block_count, launch.blocks_per_task), run_task, &launch);
    }
    free((void *)slots);
    executor->has_failed |= launch.rays.has_failed || compiler_has_failed(command->programs[0]->shader->compiler);
    trace_end(start, "launch", command->bindings->name);
}
