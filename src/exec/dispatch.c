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
    atomic_bool has_failed;
};

/*
 * Runs one task's range of workgroups. One call of the program loops over neighbours along x, unless workgroup memory
 * has to be zeroed or poisoned before each workgroup.
 */
static void run_groups(void *context, uint32_t task, unsigned thread)
{
    struct dispatch *dispatch = context;
    const uint32_t *grid = dispatch->grid;
    const uint32_t *base = dispatch->command->base;
    const struct shader_info *info = &dispatch->command->program->shader->ir.info;
    const struct shader_bindings *bindings = dispatch->command->bindings;
    bool fills_memory = info->zeroes_workgroup || debug_enabled(DEBUG_POISON);
    struct compute_call call = {.grid = {grid[0], grid[1], grid[2]}};
    uint64_t start = trace_begin();
    uint64_t end = MIN((task + UINT64_C(1)) * dispatch->groups_per_task, dispatch->group_count);
    for (uint64_t group = task * dispatch->groups_per_task; group < end; group += call.group_count) {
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

void executor_dispatch(struct executor *executor, const struct dispatch_command *command)
{
    const struct shader *shader = command->program->shader;
    const uint32_t *size = shader->ir.info.workgroup_size;
    struct dispatch dispatch = {.command = command, .memories = executor->shader_memories};
    memcpy(dispatch.grid, command->indirect_grid ? command->indirect_grid : command->grid, sizeof dispatch.grid);
    dispatch.group_count = (uint64_t)dispatch.grid[0] * dispatch.grid[1] * dispatch.grid[2];
    if (executor->is_predicated_off || !dispatch.group_count)
        return;

    dispatch.group_size = (uint64_t)size[0] * size[1] * size[2];
    uint64_t invocations = dispatch.group_count * dispatch.group_size;
    executor->compute_invocations += invocations;
    dispatch.slot = tiers_find_slots(command->program, command->bindings).general;
    if (!dispatch.slot) {
        executor->has_failed = true;
        return;
    }
    program_expect(dispatch.slot, invocations);

    /* There should be enough tasks to balance the threads, each large enough to be worth handing out. */
    dispatch.groups_per_task =
        divide_up(CLAMP(invocations / TUNE_DISPATCH_TASKS, TUNE_MIN_TASK_INVOCATIONS, TUNE_MAX_TASK_INVOCATIONS),
                  dispatch.group_size);
    dispatch.groups_per_task = MAX(dispatch.groups_per_task, divide_up(dispatch.group_count, MAX_TASKS));
    pool_run(executor->pool, (uint32_t)divide_up(dispatch.group_count, dispatch.groups_per_task), run_groups,
             &dispatch);
    executor->has_failed |= dispatch.has_failed || compiler_has_failed(shader->compiler);
}
