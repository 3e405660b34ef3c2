#include "jit/jit.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>

#include "ir/passes.h"
#include "jit/estimate.h"
#include "jit/link.h"
#include "jit/loader.h"
#include "os/pages.h"
#include "os/thread.h"
#include "os/tsan.h"
#include "util/log.h"

enum { COMPILE_BYTES = 128 << 20, BYTES_PER_INSTRUCTION = 16 << 10 };

/* LLVM aborts when an allocation fails, so it only starts with several times the room that it is likely to need. */
static bool has_room_to_compile(const struct ir_program *program)
{
    size_t size = COMPILE_BYTES + (size_t)program->code.count * BYTES_PER_INSTRUCTION;
    struct pages probe = {0};
    bool has_room = pages_reserve(&probe, size);
    pages_free(&probe);
    return has_room;
}

bool jit_compile(struct arena *arena, const struct ir_program *program, const struct jit_request *request,
                 struct machine_code *code, struct jit_listing *listing)
{
    if (!has_room_to_compile(program)) {
        log_line("cannot compile the %s: out of memory", request->name);
        arena_fail(arena, ARENA_OUT_OF_MEMORY);
    }
    const struct backend *backend = jit_backend();
    if (!backend)
        return false;

    struct ir_program merged = ir_merge_loads(arena, program);
    struct ir_program scheduled = ir_sink_values(arena, &merged);
    program = &scheduled;
    const struct ir_divergence *lanes = ir_analyze_divergence(arena, program);
    struct backend_request backend_request = {
        .memory = arena->memory,
        .program = program,
        .lanes = lanes,
        .target = request->options->target,
        .quick = request->quick || request->options->always_quick || jit_estimate(arena, program, lanes).must_be_quick,
        .wants_llvm_text = request->wants_llvm_text,
        .wants_assembly = request->wants_assembly,
    };
    assert(arena->memory->allocator);
    tsan_ignore_begin(LLVM_CODE);
    struct backend_result result = backend->compile(&backend_request);
    tsan_ignore_end(LLVM_CODE);

    *listing = (struct jit_listing){result.llvm_text, result.assembly};
    code->frame_bytes = result.frame_bytes;
    const char *error = result.object ? jit_link_object(arena, result.object, code) : result.error;
    if (error || !result.object)
        log_line("cannot compile the %s: %s", request->name, error ? error : "out of memory");
    return result.object && !error;
}

static atomic_bool is_forbidden_to_load;

jit_function *jit_load(const struct machine_code *code, const char *name)
{
    if (is_forbidden_to_load)
        return NULL;
    struct pages pages = pages_map_code(code->bytes, code->size);
    int reason = errno;
    bool is_policy = !pages.bytes && (reason == EACCES || reason == EPERM);
    if (!pages.bytes && !(is_policy && atomic_exchange(&is_forbidden_to_load, true)))
        log_line("cannot map the code of the %s: %s", name, strerror(reason));
    return (jit_function *)pages.bytes;
}

bool jit_can_load(void)
{
    return !is_forbidden_to_load;
}

void jit_unload(jit_function *function, uint32_t size)
{
    pages_free(&(struct pages){(uint8_t *)function, size});
}

void jit_name_for_perf(const struct machine_code *loaded, const char *name)
{
    char path[64];
    snprintf(path, sizeof path, "/tmp/perf-%d.map", thread_identify().process);
    FILE *map = fopen(path, "ae");
    if (map) {
        fprintf(map, "%zx %x %s\n", (size_t)loaded->bytes, loaded->size, name);
        fclose(map);
    }
}
