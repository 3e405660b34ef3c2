/* TUFF_DEBUG=bounds at run time: a line for the first bounds violation at each place of each pipeline. */
#include <inttypes.h>
#include <stdio.h>

#include "abi/bounds_check.h"
#include "pipeline/internal.h"
#include "util/log.h"

void compiler_list_range(struct compiler *compiler, struct addressed_range *range)
{
    pthread_mutex_lock(&compiler->lock);
    range->next = compiler->ranges;
    range->link = &compiler->ranges;
    if (range->next)
        range->next->link = &range->next;
    compiler->ranges = range;
    pthread_mutex_unlock(&compiler->lock);
}

void compiler_unlist_range(struct compiler *compiler, struct addressed_range *range)
{
    pthread_mutex_lock(&compiler->lock);
    *range->link = range->next;
    if (range->next)
        range->next->link = range->link;
    pthread_mutex_unlock(&compiler->lock);
}

static bool is_addressed(struct compiler *compiler, uint64_t address, uint32_t bytes)
{
    pthread_mutex_lock(&compiler->lock);
    const struct addressed_range *range = compiler->ranges;
    while (range && !(address >= range->start && address < range->end && bytes <= range->end - address))
        range = range->next;
    pthread_mutex_unlock(&compiler->lock);
    return range != NULL;
}

static bool is_first_report(struct compiler *compiler, const struct bounds_check *place, const char *pipeline)
{
    struct hash key = hash_append(hash_bytes(place, sizeof *place), pipeline, strlen(pipeline));
    pthread_mutex_lock(&compiler->lock);
    bool is_first = !map_find(&compiler->reported_places, key) && map_insert(&compiler->reported_places, key, compiler);
    pthread_mutex_unlock(&compiler->lock);
    return is_first;
}

static void describe_access(char *text, size_t size, const struct bounds_check *place, uint64_t where, uint64_t limit)
{
    if (place->kind == BOUNDS_OF_ADDRESS)
        snprintf(text, size, "%u bytes at address 0x%" PRIx64 ", which no buffer holds", place->bytes, where);
    else if (place->kind == BOUNDS_OF_OFFSET)
        snprintf(text, size, "%u bytes at offset %" PRIu64 " of %" PRIu64, place->bytes, where, limit);
    else
        snprintf(text, size, "%s %d of %" PRIu64, place->kind == BOUNDS_OF_INDEX ? "index" : "coordinate",
                 (int32_t)where, limit);
}

bool bounds_check_access(const struct shader_call *call, const struct bounds_check *place, uint64_t where,
                         uint64_t limit)
{
    struct compiler *compiler = call->context;
    const char *pipeline = call->bindings->name ? call->bindings->name : "a pipeline";
    if (place->kind == BOUNDS_OF_ADDRESS && is_addressed(compiler, where, place->bytes))
        return false;
    if (!is_first_report(compiler, place, pipeline))
        return true;

    char access[96], binding[48] = "", source[sizeof place->file + 32];
    describe_access(access, sizeof access, place, where, limit);
    if (place->binding != NO_BINDING)
        snprintf(binding, sizeof binding, "set %u, binding %u: ", place->set, place->binding);
    if (place->line)
        snprintf(source, sizeof source, "%s:%u", place->file, place->line);
    else
        snprintf(source, sizeof source, "word %u of the module", place->instruction);
    log_line("out of bounds in the %s shader of %s, at %s: %s%s", stage_name(place->stage), pipeline, source, binding,
             access);
    return true;
}

void bounds_forget_violations(struct compiler *compiler)
{
    map_free(&compiler->reported_places, NULL);
}
