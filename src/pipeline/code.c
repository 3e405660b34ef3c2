#include "pipeline/code.h"

#include "cache/serialize.h"
#include "ir/passes.h"
#include "pipeline/internal.h"
#include "util/log.h"
#include "util/options.h"
#include "util/trace.h"
#include "util/tuning.h"

enum {

    /* At most a vector of 64 bits for the value and one for the slot that jumps write to. */
    FRAME_BYTES_PER_INSTRUCTION = 2 * sizeof(uint64_t) * SUBGROUP_SIZE,
};

static struct ir_program optimized(struct arena *arena, const struct code *code)
{
    struct ir_program lowered = code->source->lower(arena, code);
    return ir_optimize_program(arena, code->compiler->options, &lowered);
}

static VkResult compile_and_list(struct arena *arena, const struct code *code, struct code_listing *listing,
                                 struct blob *packed)
{
    uint64_t start = cpu_nanoseconds();
    struct ir_program program = optimized(arena, code);
    uint64_t middle = cpu_nanoseconds();
    struct label label = code->source->label(code);
    if (debug_enabled(DEBUG_IR))
        log_dump(label.text, ir_print(arena, &program));

    struct jit_request request = {
        .options = code->compiler->options,
        .name = label.text,
        .quick = code->is_quick,
        .wants_llvm_text = listing || debug_enabled(DEBUG_LLVM),
        .wants_assembly = listing || debug_enabled(DEBUG_ASM),
    };
    struct machine_code compiled;
    struct jit_listing texts = {0};
    bool is_compiled = jit_compile(arena, &program, &request, &compiled, &texts);
    if (texts.llvm && debug_enabled(DEBUG_LLVM))
        log_dump(label.text, texts.llvm);
    if (texts.assembly && debug_enabled(DEBUG_ASM))
        log_dump(label.text, texts.assembly);
    if (!is_compiled)
        return VK_ERROR_UNKNOWN;
    if (listing)
        *listing = (struct code_listing){ir_print(arena, &program), texts};
    if (debug_enabled(DEBUG_TIME))
        log_line("%s: %u instructions, %.2f ms in passes, %.2f ms in LLVM, %u bytes", label.text, program.code.count,
                 (double)(middle - start) / 1e6, (double)(cpu_nanoseconds() - middle) / 1e6, compiled.size);
    trace_end(trace_is_on() ? start : 0, "compile", label.text);
    *packed = serialize_code(arena, &compiled);
    return VK_SUCCESS;
}

VkResult code_list(struct arena *arena, const struct code *code, struct code_listing *listing)
{
    return compile_and_list(arena, code, listing, &(struct blob){0});
}

static VkResult compile(struct arena *arena, void *code, struct blob *packed)
{
    return compile_and_list(arena, code, NULL, packed);
}

static VkResult load(struct arena *arena, void *context, struct blob packed)
{
    struct code *code = context;
    struct machine_code loaded = deserialize_code(arena, packed);
    loaded.bytes = (const uint8_t *)jit_load(&loaded, code->source->label(code).text);
    if (!loaded.bytes)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (debug_enabled(DEBUG_PERF))
        jit_name_for_perf(&loaded, code->source->label(code).text);
    code->machine_code = loaded;
    code->entry_point.function = (program_function *)loaded.bytes;
    return VK_SUCCESS;
}

static struct blob pack(struct arena *arena, const void *context)
{
    return serialize_code(arena, &((const struct code *)context)->machine_code);
}

static const struct artifact_kind machine_code_kind = {compile, load, pack};

static VkResult stop_interpreting(struct code *code, const struct compile_request *request)
{
    struct in_flight in_flight = {.name = code->name};
    in_flight_begin(code->compiler, &in_flight);
    VkResult result = code->machine_code.bytes
                          ? VK_SUCCESS
                          : artifact_obtain(code->compiler, &machine_code_kind, code->name, code, request);
    in_flight_end(code->compiler, &in_flight);
    return result;
}

/* Other threads go on interpreting while one compiles, and all do if it fails. */
static void interpret_and_count(const void *call, struct entry_point *entry_point)
{
    struct code *code = CONTAINER_OF(entry_point, struct code, entry_point);
    int64_t steps = (int64_t)interpreter_run(code->bytecode, call);
    int64_t left = atomic_fetch_sub_explicit(&code->steps_left, steps, memory_order_relaxed);
    if (left > 0 && left <= steps)
        stop_interpreting(code, &(struct compile_request){0});
}

static VkResult make_bytecode(struct arena *arena, void *context)
{
    struct code *code = context;
    uint64_t start = trace_begin();
    struct ir_program program = optimized(arena, code);
    struct arena lasting = arena_in(&code->memory, arena);
    code->bytecode = bytecode_create(&lasting, arena, &program, code->subgroups);
    if (!code->bytecode)
        return VK_PIPELINE_COMPILE_REQUIRED;
    code->frame_bytes = (program.code.count + 1) * FRAME_BYTES_PER_INSTRUCTION;
    code->steps_left = debug_enabled(DEBUG_INTERPRET)
                           ? INT64_MAX
                           : TUNE_STEPS_PER_COMPILE + (int64_t)TUNE_STEPS_PER_COMPILED_INSTRUCTION * program.code.count;
    code->entry_point.function = interpret_and_count;
    trace_end(start, "lower", start ? code->source->label(code).text : NULL);
    return VK_SUCCESS;
}

static bool wants_machine_code(void)
{
    return debug_enabled(DEBUG_COMPILE) || debug_enabled(DEBUG_IR) || debug_enabled(DEBUG_LLVM) ||
           debug_enabled(DEBUG_ASM);
}

VkResult code_prepare(struct code *code, const struct compile_request *request, bool may_interpret)
{
    VkResult result = VK_PIPELINE_COMPILE_REQUIRED;

    /* An application that passes a cache wants machine code in it. */
    if (may_interpret && !wants_machine_code() && (!request->cache || request->never_compiles)) {
        result = artifact_obtain(code->compiler, &machine_code_kind, code->name, code,
                                 &(struct compile_request){.cache = request->cache, .never_compiles = true});
        if (result == VK_PIPELINE_COMPILE_REQUIRED)
            result = compiler_run_guarded(make_bytecode, code);
    }
    if (result == VK_PIPELINE_COMPILE_REQUIRED)
        result = artifact_obtain(code->compiler, &machine_code_kind, code->name, code, request);
    if (!code->bytecode)
        code->frame_bytes = code->machine_code.frame_bytes;
    return result;
}

VkResult code_offer(struct code *code, enum stage stage, struct compile_request *request)
{
    VkResult result = request->cache && code->bytecode ? stop_interpreting(code, request) : VK_SUCCESS;
    if (result == VK_SUCCESS)
        return artifact_offer(&machine_code_kind, code->name, code, stage, request);
    request->stages[stage].cache_misses++;
    return result == VK_PIPELINE_COMPILE_REQUIRED ? VK_SUCCESS : result;
}

void code_finish(struct code *code)
{
    jit_unload((jit_function *)code->machine_code.bytes, code->machine_code.size);
    fallible_arena_free(&code->memory);
}
