#include "jit/backend.h"

#include "os/tsan.h"
#include "util/blocks.h"

static void *take_block(UNUSED void *context, size_t size, UNUSED size_t alignment,
                        UNUSED VkSystemAllocationScope scope)
{
    return block_take(size);
}

/* The library's copy of the arena code would take blocks from a heap that is not ours. Nothing may jump out of it. */
struct backend_result jit_call_backend(backend_compile *backend, const struct backend_request *request)
{
    static const VkAllocationCallbacks from_our_heap = {.pfnAllocation = take_block};
    struct arena *arena = request->arena, before = *arena;
    arena->allocator = before.allocator ? before.allocator : &from_our_heap;
    arena->on_failure = NULL;
    tsan_ignore_begin(LLVM_CODE);
    struct backend_result result = backend(request);
    tsan_ignore_end(LLVM_CODE);
    arena->allocator = before.allocator;
    arena->on_failure = before.on_failure;
    return result;
}
