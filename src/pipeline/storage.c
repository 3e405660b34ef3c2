/* The way through the caches, which is the same for shaders, programs and image routines. */
#include "cache/disk_cache.h"
#include "pipeline/internal.h"

static bool is_in_flight(const struct compiler *compiler, struct hash name)
{
    const struct in_flight *in_flight = compiler->in_flight;
    while (in_flight && !hash_equal(in_flight->name, name))
        in_flight = in_flight->next;
    return in_flight != NULL;
}

void in_flight_begin(struct compiler *compiler, struct in_flight *in_flight)
{
    pthread_mutex_lock(&compiler->lock);
    while (is_in_flight(compiler, in_flight->name))
        pthread_cond_wait(&compiler->in_flight_ended, &compiler->lock);
    in_flight->next = compiler->in_flight;
    compiler->in_flight = in_flight;
    pthread_mutex_unlock(&compiler->lock);
}

void in_flight_end(struct compiler *compiler, struct in_flight *in_flight)
{
    pthread_mutex_lock(&compiler->lock);
    struct in_flight **link = &compiler->in_flight;
    while (*link != in_flight)
        link = &(*link)->next;
    *link = in_flight->next;
    pthread_cond_broadcast(&compiler->in_flight_ended);
    pthread_mutex_unlock(&compiler->lock);
}

struct search {
    const struct artifact_kind *kind;
    struct hash name;
    void *artifact;
    const struct compile_request *request;
    bool uses_disk;
};

/* What is made goes through its packed form too, so that cold and warm runs cannot differ. */
static VkResult find_or_make(struct arena *arena, void *context)
{
    const struct search *search = context;
    struct code_cache *cache = search->request->cache;
    struct blob packed;
    if (!(cache && code_cache_find(cache, search->name, &packed)) &&
        !(search->uses_disk && disk_cache_find(arena->memory, search->name, &packed))) {
        VkResult result = search->request->never_compiles ? VK_PIPELINE_COMPILE_REQUIRED
                                                          : search->kind->make(arena, search->artifact, &packed);
        if (result != VK_SUCCESS)
            return result;
        if (search->uses_disk)
            disk_cache_add(search->name, packed);
    }
    return search->kind->unpack(arena, search->artifact, packed);
}

VkResult artifact_obtain(const struct compiler *compiler, const struct artifact_kind *kind, struct hash name,
                         void *artifact, const struct compile_request *request)
{
    return compiler_run_guarded(find_or_make, &(struct search){kind, name, artifact, request, compiler->uses_disk});
}

static VkResult pack_and_add(struct arena *arena, void *context)
{
    const struct search *search = context;
    bool added = code_cache_add(search->request->cache, search->name, search->kind->pack(arena, search->artifact));
    return added ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult artifact_offer(const struct artifact_kind *kind, struct hash name, void *artifact, enum stage stage,
                        struct compile_request *request)
{
    if (!request->cache)
        return VK_SUCCESS;
    if (code_cache_find(request->cache, name, &(struct blob){0})) {
        request->stages[stage].cache_hits++;
        return VK_SUCCESS;
    }
    request->stages[stage].cache_misses++;
    return compiler_run_guarded(pack_and_add, &(struct search){kind, name, artifact, request, false});
}
