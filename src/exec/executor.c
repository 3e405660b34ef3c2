/* Walks a list of commands, and passes each to the module that carries it out. */
#include "exec/executor.h"

#include <stdio.h>
#include <stdlib.h>

#include "image/split.h"
#include "util/trace.h"
#include "util/tuning.h"

struct executor *executor_create(struct pool *pool, struct timeline_domain *domain, struct stop_signal *stop)
{
    struct executor *executor =
        calloc(1, sizeof *executor + pool_size(pool) * (sizeof(struct pages) + sizeof(struct ray_frame *)));
    if (executor) {
        executor->pool = pool;
        executor->domain = domain;
        watchdog_init(&executor->watchdog, stop);
        executor->shader_memories = (struct pages *)(executor + 1);
        executor->ray_frames = (struct ray_frame **)(executor->shader_memories + pool_size(pool));
    }
    return executor;
}

void executor_destroy(struct executor *executor)
{
    for (unsigned i = 0; i < pool_size(executor->pool); i++) {
        pages_free(&executor->shader_memories[i]);
        ray_frames_free(executor->ray_frames[i]);
    }
    raster_destroy(executor->raster);
    fallible_arena_free(&executor->generated);
    watchdog_finish(&executor->watchdog);
    free(executor);
}

/* Only a clear makes it certain that every tile is stored or resolved. */
static void expect_stores(const struct pass *pass, const struct attachment *attachment)
{
    if (!attachment->surface.texels || attachment->load != VK_ATTACHMENT_LOAD_OP_CLEAR)
        return;
    for_each_bit(view, pass->view_mask ? pass->view_mask : 1) {
        struct box box = {{pass->area.offset.x, pass->area.offset.y, (int32_t)view},
                          {pass->area.extent.width, pass->area.extent.height, pass->view_mask ? 1 : pass->layers}};
        if (attachment->store == VK_ATTACHMENT_STORE_OP_STORE)
            surface_expect_write(&attachment->surface, box);
        if (attachment->resolve_mode)
            surface_expect_write(&attachment->resolve, box);
    }
}

/*
 * Draws compare their state by its address, so the last one's is forgotten with the memory. After a timeout the memory
 * stays, since it may hold the name of the pipeline to blame.
 */
static void forget_generated(struct executor *executor)
{
    if (executor->watchdog.stop->is_set)
        return;
    fallible_arena_reset(&executor->generated);
    executor->last_setup = NULL;
}

static void begin_pass(struct executor *executor, const struct pass *pass)
{
    if (executor->generated.capacity > TUNE_GENERATED_BYTES / TUNE_RUNNING_PASS_SHARE)
        executor_finish_passes(executor);
    if (!executor->overlap.is_running)
        forget_generated(executor);
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++)
        expect_stores(pass, &pass->attachments[i]);
    if (!executor->raster)
        executor->raster = raster_create(executor->pool);
    executor->in_pass = executor->raster != NULL;
    executor->has_failed |= !executor->raster;
    executor->last_setup = NULL;
    executor->pass_start = trace_begin();
    executor->pass = pass;
    executor->draw_state.color_slots = OWN_COLOR_SLOTS;
    hazards_begin_pass(executor);
    overlap_begin_pass(&executor->overlap, pass);
    if (executor->raster)
        raster_begin_pass(executor->raster, pass);
}

void executor_finish_passes(struct executor *executor)
{
    if (!executor->overlap.is_running)
        return;
    raster_finish_passes(executor->raster);
    overlap_finish(&executor->overlap);
    executor->has_failed |= raster_has_failed(executor->raster);
}

void executor_finish_tiles(struct executor *executor)
{
    assert(executor->in_pass);
    raster_flush(executor->raster);
    executor->hazards.exposed = 0;
    executor->has_failed |= raster_has_failed(executor->raster);
    executor_complete_pending_queries(executor);
}

static void end_pass(struct executor *executor)
{
    raster_flush_geometry(executor->raster);
    if (!overlap_is_independent(&executor->overlap))
        executor_finish_passes(executor);
    raster_end_pass(executor->raster);
    executor->in_pass = false;
    executor->has_failed |= raster_has_failed(executor->raster);
    if (!overlap_end_pass(&executor->overlap) || executor->pending_query_count) {
        executor_finish_passes(executor);
        executor_complete_pending_queries(executor);
    }
    trace_end(executor->pass_start, "pass", executor->pass->name);
}

static void clear_attachment(struct executor *executor, struct attachment_clear clear)
{
    clear.attachment = slot_of_attachment(executor->draw_state.color_slots, clear.attachment);
    if (!executor->is_predicated_off)
        raster_clear(executor->raster, &clear);
}

static void add_barrier(struct executor *executor)
{
    executor->overlap.has_barrier = true;
    if (executor->in_pass)
        hazards_add_barrier(executor);
}

/* Runs one of the commands that need an open pass. */
static void run_in_pass(struct executor *executor, const struct command *command)
{
    switch (command->type) {
    case COMMAND_ENTER_SUBPASS: executor->draw_state.color_slots = command->enter_subpass; break;

    case COMMAND_END_PASS: end_pass(executor); break;
    case COMMAND_BEGIN_FEEDBACK: executor_feedback(executor, &command->begin_feedback, true); break;
    case COMMAND_END_FEEDBACK: executor_feedback(executor, &command->end_feedback, false); break;
    case COMMAND_CLEAR_ATTACHMENT: clear_attachment(executor, command->clear_attachment); break;
    default:
        assert(command->type == COMMAND_DRAW);
        if (!executor->is_predicated_off)
            executor_draw(executor, &command->draw);
    }
}

/* The host may take any time to set an event, so the wait does not count towards the submission's timeout. */
static void wait_for_event(struct executor *executor, const struct timeline_point *event)
{
    watchdog_stop_clock(&executor->watchdog);
    timeline_wait(executor->domain, event, 1, false, UINT64_MAX);
    watchdog_start_clock(&executor->watchdog);
}

static void blit(struct executor *executor, const struct transfer_blit *command)
{
    if (!transfer_blit_staged(executor->pool, command))
        timeline_domain_lose(executor->domain, "there is no memory to stage the texels of a blit in");
}

/* Frees what generators have recorded, once the tiles that point to it have run. */
static void make_room_to_generate(struct executor *executor)
{
    if (executor->generated.capacity > TUNE_GENERATED_BYTES) {
        executor_finish_passes(executor);
        if (executor->in_pass)
            executor_finish_tiles(executor);
    } else if (executor->in_pass || executor->overlap.is_running) {
        return;
    }
    forget_generated(executor);
}

static bool has_stopped(const struct executor *executor)
{
    return executor->domain->lost || executor->watchdog.stop->is_set || executor->has_failed;
}

static void generate(struct executor *executor, const struct generator *generator)
{
    if (generator->is_conditional && executor->is_predicated_off)
        return;
    uint32_t count = generator->count_in_buffer ? *generator->count_in_buffer : UINT32_MAX;
    count = MIN(count, generator->count);
    for (struct generated_slice slice = {.memory = &executor->generated}; slice.end < count;) {
        make_room_to_generate(executor);
        if (has_stopped(executor))
            return;
        slice.first = slice.end;
        slice.end += MIN(count - slice.first, TUNE_GENERATED_SLICE);
        uint64_t start = trace_begin();
        const struct command *commands = generator->record(generator->context, &slice);
        trace_end(start, "generating commands", NULL);
        executor_run(executor, commands);
    }
}

static void run(struct executor *executor, const struct command *c)
{
    struct pool *pool = executor->pool;
    switch (c->type) {
    case COMMAND_BEGIN_PASS: begin_pass(executor, &c->begin_pass); break;
    case COMMAND_BARRIER: add_barrier(executor); break;
    case COMMAND_DISPATCH: executor_dispatch(executor, &c->dispatch); break;
    case COMMAND_LAUNCH_RAYS: executor_launch_rays(executor, &c->launch_rays); break;
    case COMMAND_BUILD_STRUCTURES:
        ray_build_all(&(struct team){.pool = pool}, c->build_structures.builds, c->build_structures.count);
        break;
    case COMMAND_COPY_STRUCTURE: ray_copy(&c->copy_structure); break;
    case COMMAND_QUERY_STRUCTURE: executor_query_structure(executor, &c->query_structure); break;
    case COMMAND_COPY: transfer_copy(pool, &c->copy); break;
    case COMMAND_BLIT: blit(executor, &c->blit); break;
    case COMMAND_CLEAR: transfer_clear(pool, &c->clear); break;
    case COMMAND_RESOLVE: transfer_resolve(pool, &c->resolve); break;
    case COMMAND_BLOCKS_WRITTEN: decoded_copy_update(pool, &c->blocks_written); break;
    case COMMAND_COPY_BYTES:
        transfer_copy_bytes(pool, c->copy_bytes.target, c->copy_bytes.source, c->copy_bytes.size);
        break;
    case COMMAND_FILL_WORDS:
        transfer_fill_words(pool, c->fill_words.target, c->fill_words.word, c->fill_words.size);
        break;
    case COMMAND_SET_EVENT: timeline_set(executor->domain, c->set_event); break;
    case COMMAND_WAIT_EVENT: wait_for_event(executor, &c->wait_event); break;
    case COMMAND_RESET_QUERIES: query_reset(c->reset_queries.first, c->reset_queries.count); break;
    case COMMAND_BEGIN_QUERY: executor_begin_query(executor, &c->begin_query); break;
    case COMMAND_END_QUERY: executor_end_query(executor, &c->end_query); break;
    case COMMAND_WRITE_TIMESTAMP: executor_write_timestamp(executor, c->write_timestamp); break;
    case COMMAND_COPY_QUERIES: query_copy_results(executor->domain, &c->copy_queries); break;
    case COMMAND_SET_CONDITION:
        executor->is_predicated_off =
            c->set_condition.predicate && (*c->set_condition.predicate != 0) == c->set_condition.inverted;
        break;

    case COMMAND_GENERATE: generate(executor, &c->generate); break;
    case COMMAND_EXECUTE: executor_run(executor, c->execute); break;
    default:
        if (executor->in_pass)
            run_in_pass(executor, c);
    }
}

/* Loses the device, and names the shader that was still looping if there was one. */
static void lose_to_timeout(const struct executor *executor)
{
    const struct stop_signal *stop = executor->watchdog.stop;
    char reason[sizeof executor->domain->reason];
    int length = snprintf(reason, sizeof reason, "a submission ran past TUFF_TIMEOUT=%g",
                          (double)options_get()->timeout_nanoseconds / 1e9);
    if (stop->stage)
        snprintf(reason + length, sizeof reason - length, ", in a loop of the %s shader of %s", stop->stage,
                 stop->pipeline ? stop->pipeline : "a pipeline");
    timeline_domain_lose(executor->domain, reason);
}

static void lose_to_abort(const struct executor *executor)
{
    const struct stop_signal *stop = executor->watchdog.stop;
    char reason[sizeof executor->domain->reason];
    snprintf(reason, sizeof reason, "the %s shader of %s aborted", stop->stage,
             stop->pipeline ? stop->pipeline : "a pipeline");
    timeline_domain_lose(executor->domain, reason);
}

/* The name of a command's span in the trace, or NULL if it has none. Passes, draws and launches record their own spans.
 */
static const char *span_kind(enum command_type type)
{
    if (type == COMMAND_BUILD_STRUCTURES || type == COMMAND_COPY_STRUCTURE)
        return "acceleration structures";
    return type == COMMAND_DISPATCH ? "dispatch" : command_is_transfer(type) ? "transfer" : NULL;
}

static void lose_if_failed(struct executor *executor)
{
    if (executor->watchdog.stop->is_set && executor->watchdog.stop->has_aborted)
        lose_to_abort(executor);
    else if (executor->watchdog.stop->is_set)
        lose_to_timeout(executor);
    else if (executor->has_failed)
        timeline_domain_lose(executor->domain, "there is no memory to run its commands with");
}

void executor_run(struct executor *executor, const struct command *commands)
{
    bool is_traced = trace_is_on();
    for (const struct command *command = commands; command && !executor->domain->lost; command = command->next) {
        if (executor->overlap.is_running && !overlap_allows(command->type)) {
            executor_finish(executor);
            if (executor->domain->lost)
                return;
        }
        uint64_t start = is_traced && span_kind(command->type) ? trace_begin() : 0;
        run(executor, command);
        if (start)
            trace_end(start, span_kind(command->type),
                      command->type == COMMAND_DISPATCH ? command->dispatch.bindings->name : NULL);
        if (executor->watchdog.stop->is_set || executor->has_failed) {
            executor_finish_passes(executor);
            lose_if_failed(executor);
        }
    }
}

void executor_finish(struct executor *executor)
{
    if (!executor->overlap.is_running)
        return;
    executor_finish_passes(executor);
    lose_if_failed(executor);
}
