/* Takes the snapshots of a command buffer's state that draws and dispatches point to. */
#include "icd/command/command_state.h"

#include "abi/set_layout.h"
#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/device/device.h"
#include "icd/pipeline/ray_pipeline.h"

/* An unbound heap or vertex buffer points here, so that generated code can read from it without a test. */
static const uint8_t zeros[OVERREAD_BYTES];

void command_state_reset(struct command_state *state)
{
    *state = (struct command_state){.stale = ~0U};
    graphics_state_init(&state->graphics);
    for (unsigned i = 0; i < BIND_POINT_COUNT; i++)
        for (unsigned heap = 0; heap < HEAP_COUNT; heap++)
            state->bind_points[i].bindings.heaps[heap].bytes = (uint8_t *)zeros;
}

struct shader_bindings *command_state_edit_bindings(struct command_state *state, enum bind_point bind_point)
{
    assert(bind_point < BIND_POINT_COUNT);
    state->bind_points[bind_point].snapshot = NULL;
    return &state->bind_points[bind_point].bindings;
}

void command_state_set_targets(struct command_state *state, const struct render_targets *targets)
{
    state->targets = *targets;
    for (unsigned i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        state->graphics.color_locations[i] = i;
    state->stale |= STALE_PROGRAMS;
}

static void *snapshot(struct command_buffer *commands, const void *data, size_t size)
{
    void *copy = command_buffer_alloc(commands, size);
    return copy ? memcpy(copy, data, size) : NULL;
}

/* The layout of pushed descriptors may be destroyed once the recording has ended, so layouts are copied too. */
void command_state_keep(struct command_buffer *commands, enum bind_point bind_point, struct command_state *copy)
{
    *copy = commands->state;
    for (unsigned set = 0; set < MAX_DESCRIPTOR_SETS; set++) {
        struct bound_layout *bound = &copy->bind_points[bind_point].layouts[set];
        struct set_layout *kept = bound->layout ? snapshot(commands, bound->layout, sizeof *kept) : NULL;
        if (kept && kept->binding_count)
            kept->bindings = snapshot(commands, kept->bindings, kept->binding_count * sizeof *kept->bindings);
        bound->layout = kept;
    }
}

static const struct shader_bindings *snapshot_bindings(struct command_buffer *commands, enum bind_point bind_point)
{
    struct bind_point_state *state = &commands->state.bind_points[bind_point];
    if (!state->snapshot)
        state->snapshot = snapshot(commands, &state->bindings, sizeof state->bindings);
    return state->snapshot;
}

static const struct linked_programs *snapshot_programs(struct command_buffer *commands)
{
    const struct command_state *state = &commands->state;
    struct linked_programs *linked = command_buffer_alloc(commands, sizeof *linked);
    VkResult result =
        linked ? link_programs(state->graphics_shaders, &state->graphics, &state->targets, linked) : VK_SUCCESS;
    if (result != VK_SUCCESS)
        command_buffer_fail(commands, result);
    return linked;
}

/* Works out where an attribute's elements are, and how many of them lie wholly inside the vertex buffer. */
static struct vertex_attribute place_attribute(const struct command_state *state, unsigned location)
{
    const struct vertex_input *input = &state->graphics.vertex_input;
    unsigned binding = input->attributes[location].binding;
    assert(binding < MAX_VERTEX_BINDINGS);
    const struct span *buffer = &state->vertex_buffers[binding];
    uint64_t offset = input->attributes[location].offset;
    uint64_t end = offset + format_from_id(input->attributes[location].format)->block_bytes;
    uint32_t stride = state->graphics.strides[binding];
    if (end > buffer->size)
        return (struct vertex_attribute){.bytes = zeros};

    /* Element i ends at end + i * stride. With a stride of 0, every index fits. */
    uint64_t last = stride ? (buffer->size - end) / stride : UINT32_MAX;
    return (struct vertex_attribute){buffer->bytes + offset, (uint32_t)MIN(last, UINT32_MAX), stride,
                                     input->divisors[binding]};
}

static const struct vertex_attribute *snapshot_attributes(struct command_buffer *commands, const struct program *vertex)
{
    unsigned count = vertex ? MAX_VERTEX_ATTRIBUTES : 0;
    while (count && !vertex->key.attributes[count - 1].format)
        count--;
    struct vertex_attribute *attributes = command_buffer_alloc(commands, MAX(count, 1) * sizeof *attributes);
    for (unsigned location = 0; attributes && location < count; location++) {
        attributes[location] = place_attribute(&commands->state, location);
        unsigned binding = commands->state.graphics.vertex_input.attributes[location].binding;
        if (vertex->key.attributes[location].format && !(commands->state.bound_vertex_buffers >> binding & 1))
            misuse_report((struct api_call){commands, "a draw"}, "vertex buffer %u is not bound, and reads as zeros",
                          binding);
    }
    return attributes;
}

static const struct raster_state *snapshot_raster(struct command_buffer *commands)
{
    const struct command_state *state = &commands->state;
    struct raster_state *raster = command_buffer_alloc(commands, graphics_state_snapshot_size(&state->graphics));
    if (raster) {
        graphics_state_snapshot(&state->graphics, raster);
        raster->restart_index = state->restart_index;
        raster->depth_unrestricted = commands->device->extensions.EXT_depth_range_unrestricted;
    }
    return raster;
}

/*
 * A valid program binds a set whose layout is defined as the shader's was (Vulkan, "Pipeline Layout Compatibility"), so
 * one comparison settles it. A layout that differs only after the bindings in use does no harm, and passes too.
 */
static bool set_serves(const struct bound_layout *bound, const struct set_use *use)
{
    return bound->signature == use->whole_signature ||
           (use->binding_count <= bound->layout->binding_count &&
            set_layout_signature(bound->layout, use->binding_count) == use->signature);
}

static bool check_sets(struct api_call call, const struct shader *shader)
{
    const struct shader_info *info = &shader->ir.info;
    const struct bound_layout *layouts = call.commands->state.bind_points[stage_traits[info->stage].bind_point].layouts;
    for_each_bit(bit, info->used_sets) {
        unsigned set = bit;
        if (!layouts[set].layout)
            return misuse_report(call, "the %s shader uses descriptor set %u, which is not bound",
                                 stage_name(info->stage), set);
        if (!set_serves(&layouts[set], &info->sets[set]))
            return misuse_report(call, "the %s shader expects another layout in descriptor set %u",
                                 stage_name(info->stage), set);
    }
    return true;
}

/* Under rasterizer discard the fragment shader does not run, so its sets need not be bound. */
static bool check_draw(struct command_buffer *commands)
{
    const struct command_state *state = &commands->state;
    struct api_call call = {commands, "a draw"};
    bool has_shaders = false;
    for_each_bit(stage, stages_of(BIND_POINT_GRAPHICS)) {
        const struct shader *shader = state->graphics_shaders[stage];
        has_shaders |= shader != NULL;
        if (shader && !(stage == STAGE_FRAGMENT && state->graphics.discards) && !check_sets(call, shader))
            return false;
    }
    return has_shaders || misuse_report(call, "no graphics pipeline or shader is bound");
}

const struct draw_setup *command_state_for_draw(struct command_buffer *commands)
{
    struct command_state *state = &commands->state;
    bool is_stale = state->stale || !state->bind_points[BIND_POINT_GRAPHICS].snapshot;
    if (UNLIKELY(!commands->rendering.active && commands->level == VK_COMMAND_BUFFER_LEVEL_PRIMARY)) {
        misuse_report((struct api_call){commands, "a draw"}, "no render pass instance has begun");
        return NULL;
    }
    if (is_stale && commands->result == VK_SUCCESS) {
        if (!check_draw(commands))
            return NULL;
        struct draw_setup setup = state->setup ? *state->setup : (struct draw_setup){0};
        if (state->stale & STALE_PROGRAMS)
            setup.linked = snapshot_programs(commands);
        if (state->stale & (STALE_PROGRAMS | STALE_ATTRIBUTES) && setup.linked && commands->result == VK_SUCCESS)
            setup.attributes = snapshot_attributes(commands, setup.linked->programs[STAGE_VERTEX]);
        if (state->stale & STALE_RASTER)
            setup.raster = snapshot_raster(commands);
        setup.bindings = snapshot_bindings(commands, BIND_POINT_GRAPHICS);
        state->setup = snapshot(commands, &setup, sizeof setup);
        state->stale = 0;
    }
    return commands->result == VK_SUCCESS ? state->setup : NULL;
}

const struct shader_bindings *command_state_for_dispatch(struct command_buffer *commands)
{
    struct command_state *state = &commands->state;
    struct api_call call = {commands, "a dispatch"};
    if (!state->compute_program) {
        misuse_report(call, "no compute pipeline or shader is bound");
        return NULL;
    }
    if (!check_sets(call, state->compute_program->shader))
        return NULL;
    const struct shader_bindings *bindings = snapshot_bindings(commands, BIND_POINT_COMPUTE);
    return commands->result == VK_SUCCESS ? bindings : NULL;
}

const struct shader_bindings *command_state_for_launch(struct command_buffer *commands)
{
    const struct ray_pipeline *pipeline = commands->state.ray_pipeline;
    struct api_call call = {commands, "a launch of rays"};
    if (!pipeline) {
        misuse_report(call, "no ray tracing pipeline is bound");
        return NULL;
    }
    for (uint32_t i = 0; i < pipeline->shader_count; i++)
        if (!check_sets(call, pipeline->shaders[i]))
            return NULL;
    const struct shader_bindings *bindings = snapshot_bindings(commands, BIND_POINT_RAYS);
    return commands->result == VK_SUCCESS ? bindings : NULL;
}
