#include "pipeline/spirv_debug.h"

#include "jit/loader.h"
#include "os/tsan.h"
#include "util/log.h"
#include "util/options.h"

static struct spirv_report run_tool(spirv_tool *tool, struct arena *arena, const struct spirv_source *source)
{
    /* The copy is also the first allocation that the back end needs the arena to have. */
    const uint32_t *words = arena_copy(arena, source->words, source->word_count * sizeof *words);
    tsan_ignore_begin(LLVM_CODE);
    struct spirv_report report = tool(arena->memory, words, source->word_count);
    tsan_ignore_end(LLVM_CODE);
    return report;
}

void spirv_debug_module(struct arena *arena, const struct spirv_source *source)
{
    const struct backend *backend = debug_enabled(DEBUG_VALIDATE) || debug_enabled(DEBUG_SPIRV) ? jit_backend() : NULL;
    const char *name = source->name ? source->name : stage_name(source->stage);
    if (backend && debug_enabled(DEBUG_VALIDATE)) {
        struct spirv_report report = run_tool(backend->validate, arena, source);
        if (report.error)
            log_line("the module %s is not validated: %s", name, report.error);
        else if (report.text)
            log_line("spirv-val on the module %s: error: %s", name, report.text);
    }
    if (backend && debug_enabled(DEBUG_SPIRV)) {
        struct spirv_report report = run_tool(backend->disassemble, arena, source);
        if (report.error)
            log_line("the module %s is not disassembled: %s", name, report.error);
        else if (report.text)
            log_dump(name, report.text);
    }
}
