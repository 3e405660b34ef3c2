#include "pipeline/listing.h"

#include "pipeline/internal.h"

struct listing_request {
    struct fallible_arena *memory;
    const struct shader *shader;
    const struct program *program;
    const char **texts;
};

static VkResult make_texts(struct arena *arena, void *context)
{
    const struct listing_request *request = context;
    struct code_listing listing = {0};
    if (request->program &&
        !code_compile(arena, &request->program->general_source.source, &(struct machine_code){0}, &listing))
        return VK_ERROR_UNKNOWN;
    const char *texts[LISTING_COUNT] = {ir_print(arena, &request->shader->ir.program), listing.ir, listing.backend.llvm,
                                        listing.backend.assembly};
    for (unsigned i = 0; i < (request->program ? LISTING_COUNT : LISTING_PROGRAM); i++) {
        request->texts[i] = texts[i] ? fallible_arena_copy(request->memory, texts[i], strlen(texts[i]) + 1) : NULL;
        if (!request->texts[i])
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    return VK_SUCCESS;
}

VkResult listing_make(struct fallible_arena *memory, const struct shader *shader, const struct program *program,
                      const char *texts[LISTING_COUNT])
{
    return compiler_run_guarded(make_texts, &(struct listing_request){memory, shader, program, texts});
}
