/* Bytecode, the loops that long calls hand over to machine code, and the rule for when interpreting stops paying. */
#include <stdio.h>
#include <stdlib.h>

#include "cache/disk_cache.h"
#include "cache/serialize.h"
#include "jit/estimate.h"
#include "pipeline/code.h"
#include "pipeline/internal.h"
#include "util/options.h"
#include "util/trace.h"

struct outlined_loop {
    struct code_source source;
    const struct code_source *parent;
    ir_value value;
    struct compiled_code compiled;
};

/* The parent's IR is made anew, and comes out as it did for the bytecode. */
static struct ir_program make_loop_ir(struct arena *arena, const struct code_source *source)
{
    const struct outlined_loop *loop = CONTAINER_OF(source, struct outlined_loop, source);
    struct ir_program whole = loop->parent->kind->make_ir(arena, loop->parent);
    return interpreter_outline_loop(arena, &whole, loop->value);
}

static struct code_label label_loop(const struct code_source *source)
{
    const struct outlined_loop *loop = CONTAINER_OF(source, struct outlined_loop, source);
    struct code_label label = loop->parent->kind->label(loop->parent);
    size_t length = strlen(label.text);
    snprintf(label.text + length, sizeof label.text - length, ", loop %%%u", loop->value);
    return label;
}

static const struct code_kind loop_kind = {make_loop_ir, label_loop};

static struct outlined_loop *find_or_add_loop(struct interpreted_code *interpreted, ir_value value)
{
    const struct code_source *parent = interpreted->source;
    struct hash key = hash_append(parent->key, &value, sizeof value);
    pthread_mutex_lock(&interpreted->lock);
    struct outlined_loop *loop = map_find(&interpreted->loops, key);
    if (!loop && (loop = malloc(sizeof *loop))) {
        *loop = (struct outlined_loop){
            .source = {&loop_kind, parent->shader, key, parent->is_quick},
            .parent = parent,
            .value = value,
            .compiled.source = &loop->source,
        };
        if (!map_insert(&interpreted->loops, key, loop)) {
            free(loop);
            loop = NULL;
        }
    }
    pthread_mutex_unlock(&interpreted->lock);
    return loop;
}

static struct loop_code compile_loop(void *context, ir_value value)
{
    struct outlined_loop *loop = find_or_add_loop(context, value);
    if (!loop || !compiled_code_await(&loop->compiled))
        return (struct loop_code){0};
    return (struct loop_code){(jit_function *)loop->compiled.loaded.bytes, loop->compiled.loaded.frame_bytes};
}

static void free_loop(void *pointer)
{
    struct outlined_loop *loop = pointer;
    compiled_code_finish(&loop->compiled);
    free(loop);
}

typedef struct interpreter_result interpreter_trampoline(const struct bytecode *bytecode, const void *argument,
                                                         __typeof__(interpreter_run) *run);

/*
 * A backtrace is to say which program was being interpreted. The trampoline's frame does so even in a stripped driver,
 * and `label` even in a core file, from a run without a debugger. Being volatile keeps it in this frame.
 */
__attribute__((noinline)) static struct interpreter_result
interpret_named(const char *volatile label, const struct interpreted_code *interpreted, const void *call)
{
    interpreter_trampoline *trampoline = (interpreter_trampoline *)interpreted->trampoline.bytes;
    struct interpreter_result result = trampoline ? trampoline(interpreted->bytecode, call, interpreter_run)
                                                  : interpreter_run(interpreted->bytecode, call);
    (void)label;
    return result;
}

void interpreted_code_run(const void *call, struct entry_point *entry_point)
{
    struct interpreted_code *interpreted = CONTAINER_OF(entry_point, struct interpreted_code, code.entry_point);
    struct interpreter_result result =
        interpret_named(interpreted->name ? interpreted->name->label.text : NULL, interpreted, call);
    atomic_fetch_add_explicit(&interpreted->nanoseconds, result.nanoseconds, memory_order_relaxed);
    if (result.is_out_of_memory)
        interpreted->source->shader->compiler->has_failed = true;
}

void interpreted_code_init(struct interpreted_code *interpreted, const struct code_source *source)
{
    *interpreted = (struct interpreted_code){
        .code.entry_point.function = interpreted_code_run,
        .source = source,
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
}

struct preparation {
    struct interpreted_code *interpreted;
    struct cache_entry *entry; /* with the IR, if the disk cache has it or is to get it */
};

/* Most programs never leave the interpreter, and making their IR again would be much of a warm start. */
static struct ir_program find_or_make_ir(struct arena *arena, struct preparation *preparation)
{
    const struct code_source *source = preparation->interpreted->source;
    struct compiler *compiler = source->shader->compiler;
    struct hash key = hash_append(source->key, "IR", 2);
    if (compiler->uses_disk && (preparation->entry = disk_cache_find(key)))
        return deserialize_program(arena, cache_entry_content(preparation->entry));

    struct ir_program program = source->kind->make_ir(arena, source);
    if (compiler->uses_disk && program.code.count >= TUNE_MIN_STORED_IR_INSTRUCTIONS &&
        (preparation->entry = cache_entry_create(key, (struct hash){0}, serialize_program(arena, &program))))
        compiler_store_later(compiler, preparation->entry);
    return program;
}

static VkResult make_bytecode(struct arena *arena, void *context)
{
    struct preparation *preparation = context;
    struct interpreted_code *interpreted = preparation->interpreted;
    const struct code_source *source = interpreted->source;
    uint64_t start = trace_begin();
    struct ir_program program = find_or_make_ir(arena, preparation);
    interpreted->compile_nanoseconds =
        jit_estimate(arena, &program, ir_analyze_divergence(arena, &program)).nanoseconds;

    struct bytecode_options options = {
        .call_budget = debug_enabled(DEBUG_INTERPRET)   ? 0
                       : debug_enabled(DEBUG_HAND_OVER) ? 1
                                                        : interpreted->compile_nanoseconds,
        .compile_loop = compile_loop,
        .context = interpreted,
    };
    interpreted->trampoline = debug_info_load_trampoline();
    interpreted->name = code_name_create(source, &interpreted->trampoline);
    struct arena lasting = arena_in(&interpreted->memory, arena);
    interpreted->bytecode = bytecode_create(&lasting, arena, &program, &options);
    trace_end(start, "lower", start ? source->kind->label(source).text : NULL);
    return VK_SUCCESS;
}

bool interpreted_code_prepare(struct interpreted_code *interpreted)
{
    if (interpreted->bytecode)
        return true;
    pthread_mutex_lock(&interpreted->lock);
    struct preparation preparation = {interpreted, NULL};
    if (!interpreted->bytecode && !interpreted->has_failed)
        interpreted->has_failed = compiler_run_guarded(make_bytecode, &preparation) != VK_SUCCESS;
    cache_entry_release(preparation.entry);
    pthread_mutex_unlock(&interpreted->lock);
    return interpreted->bytecode != NULL;
}

/* How long the code is interpreted before its compile starts in the background. */
static uint64_t patience(const struct code_source *source, uint64_t compile_nanoseconds)
{
    bool is_routine = source->shader == source->shader->compiler->empty_fragment;
    uint64_t nanoseconds = compile_nanoseconds / (is_routine ? TUNE_EARLY_ROUTINE_FACTOR : TUNE_EARLY_COMPILE_FACTOR);
    return source->shader->ir.info.stage == STAGE_COMPUTE ? MIN(nanoseconds, TUNE_COMPUTE_PATIENCE_NANOSECONDS)
                                                          : nanoseconds;
}

/*
 * This is the ski-rental rule: buy once renting has cost as much, and never pay more than twice what hindsight would.
 * A compile in the background costs processor time, so it is weighed against the interpreter's. Waiting costs time on
 * the wall, and all the device's threads can interpret side by side while only one can compile.
 */
void interpreted_code_tier_up(struct compiled_code *compiled, uint64_t compile_nanoseconds, uint64_t nanoseconds)
{
    if (nanoseconds < patience(compiled->source, compile_nanoseconds) || debug_enabled(DEBUG_INTERPRET))
        return;

    /* A compile that is under way has on average half of its time left. */
    uint64_t wait = compiled_code_is_coming(compiled) ? compile_nanoseconds / 2 : compile_nanoseconds;
    if (nanoseconds / compiled->source->shader->compiler->threads >= wait)
        compiled_code_await(compiled);
    else
        compiled_code_request(compiled, BACKGROUND_SOON);
}

void interpreted_code_finish(struct interpreted_code *interpreted)
{
    map_free(&interpreted->loops, free_loop);
    code_name_destroy(interpreted->name);
    jit_unload((jit_function *)interpreted->trampoline.bytes, interpreted->trampoline.size);
    fallible_arena_free(&interpreted->memory);
    pthread_mutex_destroy(&interpreted->lock);
}
