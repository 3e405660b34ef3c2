/*
 * Begins and ends queries on the queue (Vulkan, "Query Operation").
 *
 * The geometry stages and dispatches keep running totals, and a query's value is the total at its end minus the total
 * at its beginning. Fragments are shaded later and tile by tile, so the tiles add their counts straight to the query
 * that was active at the draw. A query that ends inside a pass therefore stays pending until the tiles have run.
 */
#include "exec/executor.h"
#include "os/cpu.h"

/* Lists the counters behind a query's values, in the order that the application gets them. Returns how many. */
static unsigned counters_of(const struct query_scope *scope, enum counter counters[MAX_QUERY_VALUES])
{
    unsigned count = 0;
    unsigned stream = scope->stream % MAX_STREAMS;
    if (scope->type == VK_QUERY_TYPE_PIPELINE_STATISTICS) {
        for_each_bit(statistic, counters_of_statistics(scope->statistics))
            counters[count++] = statistic;
    } else if (scope->type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) {
        counters[count++] = COUNTER_CAPTURED + stream;
        counters[count++] = COUNTER_OFFERED + stream;
    } else if (scope->type == VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT) {
        counters[count++] = COUNTER_GENERATED + stream;
    } else if (scope->type == VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT) {
        counters[count++] = COUNTER_MESH_PRIMITIVES;
    }
    assert(count <= MAX_QUERY_VALUES);
    return count;
}

/* Subtracts the running totals from the query's values if it begins, and adds them if it ends. */
static void snapshot_counters(struct executor *executor, const struct query_scope *scope, bool begins)
{
    _Atomic uint64_t *values = scope->queries.first->values;
    if (scope->type == VK_QUERY_TYPE_OCCLUSION) {
        executor->draw_state.samples_passed = begins ? values : NULL;
        return;
    }
    if (executor->in_pass)
        raster_flush_geometry(executor->raster);
    enum counter counters[MAX_QUERY_VALUES];
    for (unsigned i = counters_of(scope, counters); i-- > 0;) {
        uint64_t total = counters[i] == COUNTER_COMPUTE_INVOCATIONS ? executor->compute_invocations
                         : executor->raster                         ? raster_counter(executor->raster, counters[i])
                                                                    : 0;
        values[i] += begins ? -total : total;
        if (counters[i] == COUNTER_FRAGMENT_INVOCATIONS)
            executor->draw_state.fragment_invocations = begins ? &values[i] : NULL;
    }
}

void executor_complete_pending_queries(struct executor *executor)
{
    for (uint32_t i = 0; i < executor->pending_query_count; i++) {
        const struct pending_query *pending = &executor->pending_queries[i];
        if (pending->is_timestamp)
            pending->queries.first->values[0] = cpu_nanoseconds();

        /* The first view's query holds the result, and comes last, so that whoever sees it finds the others done. */
        for (uint32_t view = pending->queries.count; view-- > 0;)
            timeline_set(executor->domain,
                         (struct timeline_point){&pending->queries.first[view].available, .value = 1});
    }
    executor->pending_query_count = 0;
}

/*
 * Makes a query available at once outside a pass. Inside one it waits for the tiles, which run early if too many wait.
 */
static void complete_after_tiles(struct executor *executor, struct pending_query query)
{
    assert(executor->pending_query_count < ARRAY_SIZE(executor->pending_queries));
    executor->pending_queries[executor->pending_query_count++] = query;
    if (executor->in_pass && executor->pending_query_count < ARRAY_SIZE(executor->pending_queries))
        return;
    if (executor->in_pass)
        raster_flush(executor->raster);
    executor_complete_pending_queries(executor);
}

void executor_begin_query(struct executor *executor, const struct query_scope *scope)
{
    snapshot_counters(executor, scope, true);
}

void executor_end_query(struct executor *executor, const struct query_scope *scope)
{
    snapshot_counters(executor, scope, false);
    complete_after_tiles(executor, (struct pending_query){scope->queries, false});
}

void executor_write_timestamp(struct executor *executor, struct query_range queries)
{
    complete_after_tiles(executor, (struct pending_query){queries, true});
}

void executor_query_structure(struct executor *executor, const struct structure_query *command)
{
    command->query->values[0] = ray_structure_property(command->structure, command->type);
    complete_after_tiles(executor, (struct pending_query){{command->query, 1}, false});
}
