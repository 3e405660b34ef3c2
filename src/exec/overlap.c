/*
 * Most passes write nothing but their attachments. The queue leaves the tiles of such a pass to the workers, and goes
 * on with the next pass. Any other command waits for them first.
 *
 *     queue's thread     | draws, geometry A | draws, geometry B | draws, geometry C | helps ... |
 *     workers                                | tiles A ......    | tiles B ......                | tiles C
 *
 * Geometry stages that use no image and write nothing read only buffers. What an image of optimal tiling holds is
 * undefined to a buffer in the same memory (Vulkan, "Memory Aliasing"). So they cannot tell whether earlier tiles are
 * done, and run beside them whatever the barriers say.
 *
 * Tiles run beside earlier tiles only if no barrier orders them, since we do not know which buffers they read, and
 * an attachment may take over the memory of one. For Vulkan that would be enough. But programs do forget barriers,
 * and often get away with it on a GPU, so the passes' images must be apart too.
 */
#include "exec/overlap.h"

static void clear_set(struct range_set *set)
{
    set->is_everything = false;
    set->count = 0;
}

static void add_range(struct range_set *set, struct memory_range range)
{
    if (set->count && set->ranges[set->count - 1].start == range.start && set->ranges[set->count - 1].end == range.end)
        return;
    if (set->count == MAX_OVERLAP_RANGES)
        set->is_everything = true;
    else
        set->ranges[set->count++] = range;
}

static void add_set(struct range_set *set, const struct range_set *more)
{
    set->is_everything |= more->is_everything;
    for (uint32_t i = 0; i < more->count && !set->is_everything; i++)
        add_range(set, more->ranges[i]);
}

static bool sets_meet(const struct range_set *a, const struct range_set *b)
{
    if (a->is_everything || b->is_everything)
        return true;
    for (uint32_t i = 0; i < a->count; i++)
        for (uint32_t j = 0; j < b->count; j++)
            if (a->ranges[i].start < b->ranges[j].end && b->ranges[j].start < a->ranges[i].end)
                return true;
    return false;
}

static void add_surface(struct range_set *set, const struct surface *surface, const struct pass *pass)
{
    uint32_t layers = pass->view_mask ? 32 - (uint32_t)__builtin_clz(pass->view_mask) : MAX(pass->layers, 1);
    if (surface->texels)
        add_range(set, (struct memory_range){surface->texels,
                                             surface->texels + MIN(layers, surface->slices) * surface->slice_pitch});
}

void overlap_begin_pass(struct overlap *overlap, const struct pass *pass)
{
    struct footprint *open = &overlap->open;
    clear_set(&open->reads);
    clear_set(&open->writes);
    open->writes.is_everything = pass->has_linear_image;
    add_surface(&open->reads, &pass->rates.surface, pass);
    for (const struct attachment *a = pass->attachments; a < pass->attachments + ATTACHMENT_COUNT; a++) {
        add_surface(&open->writes, &a->surface, pass);
        if (a->resolve_mode)
            add_surface(&open->writes, &a->resolve, pass);
    }
}

/*
 * The image of a descriptor that no invocation uses may be gone, so only the descriptor itself is read. The smaller
 * levels follow the first, and together take about a third as much. A compressed image is hardly ever rendered to.
 */
void overlap_add_images(struct overlap *overlap, const struct shader_info *info, const struct shader_bindings *bindings)
{
    struct range_set *set = &overlap->open.reads;
    set->is_everything |= info->has_unforeseen_images || info->reads_attachments;
    for (const struct image_site *site = info->sites; site < info->sites + info->site_count && !set->is_everything;
         site++) {
        const uint8_t *descriptors = bindings->sets[site->image_set].descriptors;
        const struct image_descriptor *image = descriptors ? (const void *)(descriptors + site->image_offset) : NULL;
        if (!image || !image->texels || image->key.compression)
            continue;
        uint64_t bytes = (uint64_t)image->slices * image->slice_pitch * (image->level_count > 1 ? 2 : 1);
        add_range(set, (struct memory_range){image->texels, image->texels + MIN(bytes, MAX_IMAGE_BYTES)});
    }
}

bool overlap_add_programs(struct overlap *overlap, const struct linked_programs *linked)
{
    bool reads_only_buffers = true;
    for_each_bit(stage, stages_of(BIND_POINT_GRAPHICS)) {
        const struct program *program = linked->programs[stage];
        if (!program)
            continue;
        const struct shader_info *info = &program->shader->ir.info;
        if (stage == STAGE_FRAGMENT)
            overlap->open.writes.is_everything |= info->writes_memory;
        else
            reads_only_buffers &= !info->writes_memory && !info->image_op_count;
    }
    return reads_only_buffers;
}

bool overlap_is_independent(const struct overlap *overlap)
{
    const struct footprint *open = &overlap->open;
    const struct footprint *running = &overlap->running;
    return !overlap->has_barrier && !sets_meet(&open->writes, &running->writes) &&
           !sets_meet(&open->writes, &running->reads) && !sets_meet(&open->reads, &running->writes);
}

bool overlap_end_pass(struct overlap *overlap)
{
    add_set(&overlap->running.reads, &overlap->open.reads);
    add_set(&overlap->running.writes, &overlap->open.writes);
    overlap->is_running = true;
    overlap->has_barrier = false;
    return !overlap->open.writes.is_everything;
}

void overlap_finish(struct overlap *overlap)
{
    clear_set(&overlap->running.reads);
    clear_set(&overlap->running.writes);
    overlap->is_running = false;
}
