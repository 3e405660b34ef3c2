/*
 * Barriers inside a pass, and the boundaries between merged subpasses.
 *
 * Each tile runs its draws in order, and a fragment finds its input attachments in the tile buffer. So such a barrier
 * costs nothing, unless something goes through memory, where other tiles and earlier stages can see it. The tiles then
 * run and are stored:
 *
 * - at the barrier, if a draw before it has written memory, or has read an attachment from there;
 * - before a draw that does either, if a barrier has come since they were last stored.
 *
 * A load operation's clear happens in the tile buffer too, so it counts as a write with a barrier after it.
 */
#include "exec/executor.h"

#define ALL_ATTACHMENTS UINT32_MAX

void hazards_begin_pass(struct executor *executor)
{
    const struct pass *pass = executor->pass;
    executor->hazards = (struct hazards){.goes_through_memory = pass->has_linear_image};
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++)
        executor->hazards.exposed |= (uint32_t)pass->attachments[i].is_exposed << i;
}

void hazards_add_barrier(struct executor *executor)
{
    if (executor->hazards.goes_through_memory)
        executor_finish_tiles(executor);
    else
        executor->hazards.exposed = ALL_ATTACHMENTS;
    executor->draw_state.barriers++;
    executor->last_setup = NULL;
}

static void access_memory(struct executor *executor, uint32_t attachments)
{
    if (attachments & executor->hazards.exposed)
        executor_finish_tiles(executor);
    executor->hazards.goes_through_memory |= attachments != 0;
}

void hazards_add_feedback(struct executor *executor)
{
    access_memory(executor, ALL_ATTACHMENTS);
}

static bool is_within(struct memory_range range, const uint8_t *address)
{
    return address >= range.start && address < range.end;
}

/* A mask of the attachments whose images, or whose resolve targets, a descriptor points into. */
static uint32_t attachments_behind(const struct pass *pass, const struct image_descriptor *image)
{
    uint32_t mask = 0;
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++) {
        const struct attachment *attachment = &pass->attachments[i];
        mask |= (uint32_t)(is_within(attachment->memory, image->texels) ||
                           is_within(attachment->resolve_memory, image->texels))
                << i;
    }
    return mask;
}

/* Returns the one among `candidates` that has just the texels of the descriptor, or ATTACHMENT_COUNT. */
static unsigned find_in_tile(const struct pass *pass, uint32_t candidates, const struct image_descriptor *image)
{
    for_each_bit(i, candidates) {
        const struct attachment *attachment = &pass->attachments[i];
        const struct surface *surface = &attachment->surface;
        if (surface->texels == image->texels && !attachment_is_expanded(attachment) &&
            surface->samples == image->samples && surface->row_pitch == image->row_pitch &&
            surface->format->block_bytes == format_from_id(image->key.format)->block_bytes)
            return i;
    }
    return ATTACHMENT_COUNT;
}

/* Returns the attachments that a shader may read from memory, and adds those that it need not to `inputs`. */
static uint32_t sort_reads(const struct pass *pass, const struct shader_info *info,
                           const struct shader_bindings *bindings, struct tile_inputs *inputs)
{
    uint32_t from_memory = info->has_unforeseen_images ? ALL_ATTACHMENTS : 0;
    for (uint32_t i = 0; i < info->site_count; i++) {
        const struct image_site *site = &info->sites[i];
        const uint8_t *set = site_is_bindless(site) ? NULL : bindings->sets[site->image_set].descriptors;
        const struct image_descriptor *image = set ? (const void *)(set + site->image_offset) : NULL;
        uint32_t behind = image ? attachments_behind(pass, image) : 0;
        unsigned slot = info->attachment_sites >> i & 1 ? find_in_tile(pass, behind, image) : ATTACHMENT_COUNT;
        if (slot == ATTACHMENT_COUNT) {
            from_memory |= behind;
            continue;
        }
        inputs->sites |= 1U << i;
        inputs->slots[i] = slot;
    }
    return from_memory;
}

void hazards_add_draw(struct executor *executor, const struct draw_setup *setup)
{
    struct draw_state *state = &executor->draw_state;
    state->inputs = (struct tile_inputs){0};
    uint32_t read = 0;
    bool writes = false;
    for_each_bit(stage, stages_of(BIND_POINT_GRAPHICS)) {
        const struct program *program = setup->linked->programs[stage];
        if (!program)
            continue;
        read |= sort_reads(executor->pass, &program->shader->ir.info, setup->bindings, &state->inputs);
        writes |= program->shader->ir.info.writes_memory;
    }
    state->stores_each_primitive = setup->linked->linkage.reads_own_writes && read;
    access_memory(executor, writes ? ALL_ATTACHMENTS : read);
}
