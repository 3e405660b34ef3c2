/* Runs a dispatch: splits its workgroups into tasks for the thread pool. */
#include "exec/executor.h"
#include "pipeline/tiers.h"
#include "util/poison.h"
#include "util/trace.h"
#include "util/tuning.h"

enum { MAX_TASKS = 1 << 20 };

struct dispatch {
    const struct dispatch_command *command;
    struct program_slot *slot;
    struct pages *memories; /* the shader memory of each thread */
    uint32_t grid[3];
    uint64_t group_count, groups_per_task, group_size;
    uint32_t first_task; /* of those that the pool gets */
    bool is_traced;
    atomic_bool has_failed;

    /* What the queue's own thread has run, as a sample of the cost. */
    _Alignas(CACHE_LINE) uint64_t timed_groups;
    uint64_t nanoseconds;
};

/*
 * Runs a range of workgroups. One call of the program loops over neighbours along x, unless workgroup memory
 * has to be zeroed or poisoned before each workgroup.
 */
static void run_groups(struct dispatch *dispatch, uint64_t first, uint64_t end, unsigned thread)
{
    const uint32_t *grid = dispatch->grid;
    const uint32_t *base = dispatch->command->base;
    const struct shader_info *info = &dispatch->command->program->shader->ir.info;
    const struct shader_bindings *bindings = dispatch->command->bindings;
    bool fills_memory = info->zeroes_workgroup || debug_enabled(DEBUG_POISON);
    struct compute_call call = {.grid = {grid[0], grid[1], grid[2]}};
    uint64_t start = trace_begin();
    for (uint64_t group = first; group < end; group += call.group_count) {
        struct program_code *code =
            program_prepare_call(&call.shader, dispatch->slot, bindings, &dispatch->memories[thread]);
        if (!code) {
            dispatch->has_failed = true;
            break;
        }
        uint32_t x = (uint32_t)(group % grid[0]);
        call.first_group[0] = base[0] + x;
        call.first_group[1] = base[1] + (uint32_t)(group / grid[0] % grid[1]);
        call.first_group[2] = base[2] + (uint32_t)(group / grid[0] / grid[1]);
        call.group_count = fills_memory ? 1 : (uint32_t)MIN(end - group, grid[0] - x);
        if (info->zeroes_workgroup)
            memset(call.shader.memory.workgroup_window + IR_WINDOW_BIAS, 0, info->workgroup_bytes);
        else if (fills_memory)
            poison_bytes(call.shader.memory.workgroup_window + IR_WINDOW_BIAS, info->workgroup_bytes);
        program_run(dispatch->slot, code, &call.shader, call.group_count * dispatch->group_size);
    }
    trace_end(start, "dispatch's workgroups", bindings->name);
}

static void run_task(void *context, uint32_t index, unsigned thread)
{
    struct dispatch *dispatch = context;
    uint64_t first = ((uint64_t)dispatch->first_task + index) * dispatch->groups_per_task;
    uint64_t end = MIN(first + dispatch->groups_per_task, dispatch->group_count);
    uint64_t start = thread ? 0 : trace_work_clock(dispatch->is_traced);
    run_groups(dispatch, first, end, thread);
    if (!thread) {
        dispatch->nanoseconds += trace_work_clock(dispatch->is_traced) - start;
        dispatch->timed_groups += end - first;
    }
}

/*
 * There should be enough tasks to balance the threads, each large enough to be worth handing out. Loops hide a shader's
 * cost, so tasks are small unless `group_nanoseconds` is known. In case that is wrong, each thread still gets several.
 */
static uint64_t groups_per_task(const struct dispatch *dispatch, uint64_t group_nanoseconds, unsigned threads)
{
    uint64_t invocations = dispatch->group_count * dispatch->group_size / TUNE_DISPATCH_TASKS;
    if (group_nanoseconds) {
        uint64_t most = dispatch->group_count / threads / TUNE_MIN_TASKS_PER_THREAD;
        invocations = MAX(invocations, MIN(TUNE_TASK_NANOSECONDS / group_nanoseconds, most) * dispatch->group_size);
    }
    return MAX(
        divide_up(CLAMP(invocations, TUNE_MIN_TASK_INVOCATIONS, TUNE_MAX_TASK_INVOCATIONS), dispatch->group_size),
        divide_up(dispatch->group_count, MAX_TASKS));
}

static void run_tasks(struct executor *executor, struct dispatch *dispatch)
{
    uint64_t hash = hash_bytes((const void *)&dispatch->slot, sizeof(uintptr_t)).low;
    struct dispatch_cost *cost = &executor->dispatch_costs[hash % ARRAY_SIZE(executor->dispatch_costs)];
    if (cost->slot != dispatch->slot)
        *cost = (struct dispatch_cost){.slot = dispatch->slot};
    dispatch->groups_per_task = groups_per_task(dispatch, cost->nanoseconds, pool_size(executor->pool));
    uint32_t count = (uint32_t)divide_up(dispatch->group_count, dispatch->groups_per_task);

    /* A dispatch that should be tiny starts without the pool, which gets the rest if it turns out otherwise. */
    bool is_tiny = cost->nanoseconds && dispatch->group_count <= TUNE_TASK_NANOSECONDS / cost->nanoseconds;
    for (; is_tiny && dispatch->first_task < count && dispatch->nanoseconds < TUNE_TASK_NANOSECONDS;
         dispatch->first_task++)
        run_task(dispatch, 0, 0);
    pool_run(executor->pool, count - dispatch->first_task, run_task, dispatch);

    /* A program's cost may vary with its inputs, and too high a figure does less harm than too low a one. */
    if (dispatch->timed_groups)
        cost->nanoseconds = MAX(divide_up(dispatch->nanoseconds, dispatch->timed_groups), cost->nanoseconds * 3 / 4);
}

void executor_dispatch(struct executor *executor, const struct dispatch_command *command)
{
    const struct shader *shader = command->program->shader;
    const uint32_t *size = shader->ir.info.workgroup_size;
    struct dispatch dispatch = {.command = command, .memories = executor->shader_memories, .is_traced = trace_is_on()};
    memcpy(dispatch.grid, command->indirect_grid ? command->indirect_grid : command->grid, sizeof dispatch.grid);
    dispatch.group_count = (uint64_t)dispatch.grid[0] * dispatch.grid[1] * dispatch.grid[2];
    if (executor->is_predicated_off || !dispatch.group_count)
        return;

    dispatch.group_size = (uint64_t)size[0] * size[1] * size[2];
    uint64_t invocations = dispatch.group_count * dispatch.group_size;
    executor->compute_invocations += invocations;
    dispatch.slot = tiers_find_slots(command->program, command->bindings, (VkExtent2D){0}).general;
    if (!dispatch.slot) {
        executor->has_failed = true;
        return;
    }
    program_expect(dispatch.slot, invocations);

    run_tasks(executor, &dispatch);
    executor->has_failed |= dispatch.has_failed || compiler_has_failed(shader->compiler);
}
