/* The way through the caches, which is the same for shaders, programs and image routines. */
#include "cache/disk_cache.h"
#include "pipeline/internal.h"

static bool is_claimed(const struct compiler *compiler, struct hash name)
{
    const struct claim *claim = compiler->claims;
    while (claim && !hash_equal(claim->name, name))
        claim = claim->next;
    return claim != NULL;
}

void claim_take(struct compiler *compiler, struct claim *claim)
{
    pthread_mutex_lock(&compiler->lock);
    while (is_claimed(compiler, claim->name))
        pthread_cond_wait(&compiler->claim_dropped, &compiler->lock);
    claim->next = compiler->claims;
    compiler->claims = claim;
    pthread_mutex_unlock(&compiler->lock);
}

void claim_drop(struct compiler *compiler, struct claim *claim)
{
    pthread_mutex_lock(&compiler->lock);
    struct claim **link = &compiler->claims;
    while (*link != claim)
        link = &(*link)->next;
    *link = claim->next;
    pthread_cond_broadcast(&compiler->claim_dropped);
    pthread_mutex_unlock(&compiler->lock);
}

struct search {
    const struct product_kind *kind;
    struct hash name;
    void *product;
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
        !(search->uses_disk && disk_cache_find(arena, search->name, &packed))) {
        VkResult result = search->request->never_compiles ? VK_PIPELINE_COMPILE_REQUIRED
                                                          : search->kind->make(arena, search->product, &packed);
        if (result != VK_SUCCESS)
            return result;
        if (search->uses_disk)
            disk_cache_add(search->name, packed);
    }
    return search->kind->unpack(arena, search->product, packed);
}

VkResult obtain_product(const struct compiler *compiler, const struct product_kind *kind, struct hash name,
                        void *product, const struct compile_request *request)
{
    return run_guarded(find_or_make, &(struct search){kind, name, product, request, compiler->uses_disk});
}

static VkResult pack_and_add(struct arena *arena, void *context)
{
    const struct search *search = context;
    bool added = code_cache_add(search->request->cache, search->name, search->kind->pack(arena, search->product));
    return added ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult offer_product(const struct product_kind *kind, struct hash name, void *product, enum stage stage,
                       struct compile_request *request)
{
    if (!request->cache)
        return VK_SUCCESS;
    if (code_cache_find(request->cache, name, &(struct blob){0})) {
        request->stages[stage].cache_hits++;
        return VK_SUCCESS;
    }
    request->stages[stage].cache_misses++;
    return run_guarded(pack_and_add, &(struct search){kind, name, product, request, false});
}
