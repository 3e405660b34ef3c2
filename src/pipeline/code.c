/* Takes a source through the back end, and prints what the debugging options ask for. */
#include "pipeline/code.h"

#include "pipeline/internal.h"
#include "util/log.h"
#include "util/options.h"
#include "util/trace.h"

bool code_compile(struct arena *arena, const struct code_source *source, struct machine_code *code,
                  struct code_listing *listing)
{
    uint64_t start = cpu_nanoseconds();
    struct ir_program program = source->kind->make_ir(arena, source);
    uint64_t middle = cpu_nanoseconds();
    struct code_label label = source->kind->label(source);
    if (debug_enabled(DEBUG_IR))
        log_dump(label.text, ir_print(arena, &program));

    struct jit_request request = {
        .options = source->shader->compiler->options,
        .name = label.text,
        .quick = source->is_quick,
        .wants_llvm_text = listing || debug_enabled(DEBUG_LLVM),
        .wants_assembly = listing || debug_enabled(DEBUG_ASM),
    };
    struct jit_listing texts = {0};
    bool is_compiled = jit_compile(arena, &program, &request, code, &texts);
    if (texts.llvm && debug_enabled(DEBUG_LLVM))
        log_dump(label.text, texts.llvm);
    if (texts.assembly && debug_enabled(DEBUG_ASM))
        log_dump(label.text, texts.assembly);
    if (!is_compiled)
        return false;
    if (listing)
        *listing = (struct code_listing){ir_print(arena, &program), texts};
    if (debug_enabled(DEBUG_TIME))
        log_line("%s: %u instructions, %.2f ms in passes, %.2f ms in LLVM, %u bytes", label.text, program.code.count,
                 (double)(middle - start) / 1e6, (double)(cpu_nanoseconds() - middle) / 1e6, code->size);
    trace_end(trace_is_on() ? start : 0, "compile", label.text);
    return true;
}
