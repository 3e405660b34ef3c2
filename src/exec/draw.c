/* Hands draws to the rasterizer, after choosing the programs' variants and reading any indirect arguments. */
#include "exec/executor.h"
#include "pipeline/tiers.h"
#include "util/holes.h"

/*
 * Notes what a draw rules out. Bands would change which quads share a subgroup, and the order of a shader's writes
 * within a tile, on which a program with a small target may well rely.
 */
static void limit_parallelism(struct executor *executor, const struct draw_setup *setup)
{
    const struct program *fragment = setup->linked->programs[STAGE_FRAGMENT];
    const struct shader_info *info = fragment ? &fragment->shader->ir.info : NULL;
    if (info)
        overlap_add_images(&executor->overlap, info, setup->bindings);
    if (executor->last_setup && executor->last_setup->linked == setup->linked)
        return;
    if (info && (info->uses_subgroups || info->writes_memory))
        raster_keep_tiles_whole(executor->raster);
    if (!overlap_add_programs(&executor->overlap, setup->linked))
        executor_finish_passes(executor);
}

/* Updates the draw state, and picks for each stage the variant that suits the bound descriptors. */
static void choose_code(struct executor *executor, const struct draw_setup *setup)
{
    const struct draw_setup *last = executor->last_setup;
    struct draw_state *state = &executor->draw_state;
    bool is_same_code = last && last->linked == setup->linked && last->bindings == setup->bindings;
    for_each_bit(stage, is_same_code ? 0 : stages_of(BIND_POINT_GRAPHICS)) {
        struct program *program = setup->linked->programs[stage];
        VkExtent2D area = stage == STAGE_FRAGMENT ? executor->pass->area.extent : (VkExtent2D){0};
        struct program_slots slots =
            program ? tiers_find_slots(program, setup->bindings, area) : (struct program_slots){0};
        executor->has_failed |= program && !slots.general;
        state->programs[stage] = slots.general;
        if (stage == STAGE_FRAGMENT)
            state->large_triangle_program = slots.large_triangle;
    }
    state->linkage = &setup->linked->linkage;
    state->bindings = setup->bindings;
    state->attributes = setup->attributes;
    state->raster = setup->raster;
    executor->last_setup = setup;
    executor->has_failed |= compiler_has_failed(setup->linked->programs[state->linkage->last_stage]->shader->compiler);
}

static void read_arguments(const uint8_t *arguments, struct draw *draw)
{
    if (draw->indices.index_size) {
        const VkDrawIndexedIndirectCommand *read = (const VkDrawIndexedIndirectCommand *)arguments;
        *draw = (struct draw){draw->indices,
                              read->indexCount,
                              read->firstIndex,
                              read->instanceCount,
                              read->firstInstance,
                              read->vertexOffset,
                              0};
    } else {
        const VkDrawIndirectCommand *read = (const VkDrawIndirectCommand *)arguments;
        *draw = (struct draw){
            draw->indices, read->vertexCount, read->firstVertex, read->instanceCount, read->firstInstance, 0, 0};
    }
}

/* `grid` may lie in the application's buffer. */
static void draw_mesh(struct executor *executor, const void *grid, uint32_t draw_index)
{
    uint32_t size[3];
    memcpy(size, grid, sizeof size);
    raster_draw_mesh(executor->raster, &executor->draw_state, size, draw_index);
}

void executor_draw(struct executor *executor, const struct draw_command *command)
{
    assert(executor->in_pass);
    if (command->setup != executor->last_setup) {
        limit_parallelism(executor, command->setup);
        hazards_add_draw(executor, command->setup);
        choose_code(executor, command->setup);
    }
    if (executor->has_failed)
        return;

    const struct indirect_draws *indirect = command->indirect;
    bool is_mesh = executor->draw_state.programs[STAGE_MESH];
    if (is_mesh && !indirect) {
        draw_mesh(executor, command->grid, 0);
        return;
    }
    struct draw draw = command->draw;

    /* Vulkan, "Drawing Transform Feedback": the number of vertices follows from the counter's bytes. */
    if (indirect && indirect->byte_count)
        draw.count = (*indirect->byte_count - MIN(*indirect->byte_count, indirect->skipped_bytes)) /
                     (uint32_t)MAX(indirect->stride, 1);
    if (!indirect || indirect->byte_count) {
        raster_draw(executor->raster, &executor->draw_state, &draw);
        return;
    }
    uint32_t count = indirect->count_in_buffer ? MIN(*indirect->count_in_buffer, indirect->count) : indirect->count;
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t *arguments = indirect->arguments + i * indirect->stride;
        if (is_mesh) {
            draw_mesh(executor, arguments, i);
            continue;
        }
        read_arguments(arguments, &draw);
        draw.draw_index = i;
        raster_draw(executor->raster, &executor->draw_state, &draw);
    }
}

void executor_feedback(struct executor *executor, const struct feedback_command *command, bool begins)
{
    assert(executor->in_pass);
    hazards_add_feedback(executor);
    raster_set_feedback(executor->raster, begins ? executor->feedback : NULL);
    for (unsigned i = 0; i < MAX_FEEDBACK_BUFFERS; i++) {
        if (begins) {
            executor->feedback[i] = command->buffers[i];
            executor->feedback[i].used = command->counters[i] ? *command->counters[i] : 0;
        } else {
            uint32_t used = (uint32_t)executor->feedback[i].used;
            holes_wipe(executor->feedback[i].bytes, MIN(executor->feedback[i].used, executor->feedback[i].size));
            if (command->counters[i])
                holes_copy(command->counters[i], &used, sizeof used);
        }
    }
}
