#include "image/decoded_copy.h"

#include "util/tuning.h"

_Static_assert(MAX_MIP_LEVELS <= RESIDENCY_LEVEL_BITS, "each level has a bit");

/* A copy's own lock is taken before this one. */
static struct {
    pthread_mutex_t lock;
    struct link *admitted; /* the newest first */
    uint64_t budget, address_budget;
    uint64_t bytes, address_bytes;
    uint64_t wanted_bytes; /* by the levels that were refused since the last eviction */
    unsigned samplers;
} cache = {.lock = PTHREAD_MUTEX_INITIALIZER};

void decoded_copy_set_budget(uint64_t bytes, uint64_t address_bytes)
{
    pthread_mutex_lock(&cache.lock);
    cache.budget = bytes;
    cache.address_budget = address_bytes;
    pthread_mutex_unlock(&cache.lock);
}

void decoded_copy_init(struct decoded_copy *copy, const VkImageCreateInfo *info, const struct format *format,
                       const struct image_layout *block_layout, bool changes_unseen)
{
    assert(format->encoding == ENCODING_COMPRESSED);
    VkImageCreateInfo decoded_info = *info;
    decoded_info.format = format->decoded;
    decoded_info.flags &= ~VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
    struct image_layout layout;
    image_layout_init(&layout, &decoded_info);
    *copy = (struct decoded_copy){
        .read_blocks = info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT ? block_cache_read_tiled : block_cache_read,
        .find_holes = block_cache_find_holes,
        .layout = layout.planes[0],
        .format = format,
        .block_layout = block_layout,
        .is_allowed = !changes_unseen && layout.size + OVERREAD_BYTES <= MAX_IMAGE_BYTES,
    };
    pthread_rwlock_init(&copy->lock, NULL);
    for (unsigned i = 0; i < MAX_MIP_LEVELS; i++)
        copy->levels[i].copy = copy;
}

static uint32_t level_number(const struct decoded_level *level)
{
    return (uint32_t)(level - level->copy->levels);
}

static const struct level_layout *level_layout(const struct decoded_level *level)
{
    return &level->copy->layout.levels[level_number(level)];
}

static uint64_t level_bytes(const struct decoded_level *level)
{
    return level_layout(level)->slice_pitch * level_layout(level)->slices;
}

static struct pages level_pages(const struct decoded_level *level)
{
    return pages_within(level->copy->pages.bytes + level_layout(level)->offset, level_bytes(level));
}

static void restart(struct decoded_level *level)
{
    atomic_fetch_and(&level->copy->residency, ~(UINT64_C(1) << level_number(level)));
    level->rent = 0;
    level->next_row = 0;
    level->rows_done = 0;
}

/* The caller holds the cache's lock, and no shader is using the image. */
static void evict(struct decoded_level *level)
{
    struct decoded_copy *copy = level->copy;
    assert(level->is_admitted && copy->admitted_count > 0);
    restart(level);
    level->is_admitted = false;
    list_remove(&level->link);
    cache.bytes -= level_bytes(level);
    if (--copy->admitted_count) {
        struct pages pages = level_pages(level);
        pages_discard(&pages);
        return;
    }
    cache.address_bytes -= copy->pages.size;
    pages_free(&copy->pages);
    copy->residency = 0;
}

void decoded_copy_finish(struct decoded_copy *copy)
{
    pthread_mutex_lock(&cache.lock);
    for (unsigned i = 0; i < MAX_MIP_LEVELS; i++)
        if (copy->levels[i].is_admitted)
            evict(&copy->levels[i]);
    pthread_mutex_unlock(&cache.lock);
    pthread_rwlock_destroy(&copy->lock);
}

/* All levels share one mapping, so that sampling reaches them with 32-bit offsets. Only decoded ones take memory. */
static bool map_copy(struct decoded_copy *copy)
{
    size_t size = copy->layout.size + OVERREAD_BYTES;
    if (cache.address_bytes + size > cache.address_budget || !pages_reserve(&copy->pages, size))
        return false;
    cache.address_bytes += copy->pages.size;
    copy->residency = (uint64_t)(uintptr_t)copy->pages.bytes << RESIDENCY_ADDRESS_SHIFT;
    return true;
}

/* The caller holds the cache's lock. A level that is refused pays its price again before it asks again. */
static void admit(struct decoded_level *level)
{
    struct decoded_copy *copy = level->copy;
    uint64_t bytes = level_bytes(level);
    if (cache.bytes + bytes > cache.budget || !(copy->admitted_count || map_copy(copy))) {
        if (bytes <= cache.budget && copy->layout.size < cache.address_budget)
            cache.wanted_bytes = MAX(cache.wanted_bytes, bytes);
        level->rent = 0;
        return;
    }
    if (bytes >= 2 * (uint64_t)HUGE_PAGE_BYTES) {
        struct pages pages = level_pages(level);
        pages_ask_for_huge(pages.bytes, pages.size);
    }
    cache.bytes += bytes;
    copy->admitted_count++;
    list_insert(&cache.admitted, &level->link);
    level->is_admitted = true;
}

static void decode_box(struct pool *pool, const struct decoded_level *level, struct box box)
{
    const struct decoded_copy *copy = level->copy;
    uint32_t number = level_number(level);
    struct transfer_decode decode = {
        .blocks = plane_surface_at(&copy->block_layout->planes[0], copy->blocks, number),
        .decoded = plane_surface_at(&copy->layout, copy->pages.bytes, number),
        .box = box,
    };
    decode.blocks.format = copy->format;
    transfer_decode(pool, &decode);
}

/* Decodes rows until all are taken. The thread that finishes the last one publishes the level. */
static void help_to_decode(struct decoded_level *level)
{
    struct decoded_copy *copy = level->copy;
    const struct level_layout *layout = level_layout(level);
    uint32_t height = copy->format->block_height;
    uint32_t slice_rows = (uint32_t)divide_up(layout->height, height);
    uint32_t rows = slice_rows * layout->slices;
    uint32_t step = MAX(TUNE_TRANSFER_TASK_TEXELS / (layout->width * height), 1);
    pthread_rwlock_rdlock(&copy->lock);
    while (level->next_row < rows) {
        uint32_t first = atomic_fetch_add(&level->next_row, step);
        uint32_t count = first < rows ? MIN(step, rows - first) : 0;
        for (uint32_t row = first; row < first + count; row++)
            decode_box(NULL, level,
                       (struct box){{0, (int32_t)(row % slice_rows * height), (int32_t)(row / slice_rows)},
                                    {layout->width, height, 1}});
        if (count && atomic_fetch_add(&level->rows_done, count) + count == rows)
            atomic_fetch_or(&copy->residency, UINT64_C(1) << level_number(level));
    }
    pthread_rwlock_unlock(&copy->lock);
}

static uint64_t level_texels(const struct decoded_level *level)
{
    const struct level_layout *layout = level_layout(level);
    return (uint64_t)layout->width * layout->height * layout->slices;
}

void decoded_copy_charge(struct decoded_copy *copy, uint32_t level_index, uint32_t reads)
{
    assert(copy->is_allowed && level_index < copy->block_layout->level_count);
    struct decoded_level *level = &copy->levels[level_index];
    uint64_t rent = atomic_fetch_add_explicit(&level->rent, reads, memory_order_relaxed) + reads;
    if (rent < level_texels(level) * TUNE_DECODED_TEXEL_READS)
        return;
    if (!level->is_admitted) {
        pthread_mutex_lock(&cache.lock);
        if (!level->is_admitted)
            admit(level);
        pthread_mutex_unlock(&cache.lock);
    }
    if (level->is_admitted)
        help_to_decode(level);
}

/*
 * Another queue may be sampling other layers of the level, so it keeps its memory when it is dropped. The host may be
 * the writer, so this counts as sampling, which holds off eviction.
 */
void decoded_copy_update(struct pool *pool, const struct blocks_written *written)
{
    struct decoded_copy *copy = written->copy;
    struct decoded_level *level = &copy->levels[written->level];
    VkExtent3D extent = written->box.extent;
    bool is_small = (uint64_t)extent.width * extent.height * extent.depth <= level_texels(level) / 2;
    decoded_copy_begin_sampling();
    pthread_rwlock_wrlock(&copy->lock);
    if (!is_small)
        restart(level);
    else if (level->next_row)
        decode_box(pool, level, written->box);
    pthread_rwlock_unlock(&copy->lock);
    decoded_copy_end_sampling();
}

void decoded_copy_begin_sampling(void)
{
    pthread_mutex_lock(&cache.lock);
    cache.samplers++;
    pthread_mutex_unlock(&cache.lock);
}

/* Evicts the oldest levels, until that has freed what the largest of the refused ones needs. */
static void make_room(void)
{
    uint64_t kept = 0;
    uint64_t room = cache.bytes - MIN(cache.bytes, cache.wanted_bytes);
    for (struct link *link = cache.admitted; link; link = link->next) {
        struct decoded_level *level = CONTAINER_OF(link, struct decoded_level, link);
        kept += level_bytes(level);
        if (kept > room)
            evict(level);
    }
    cache.wanted_bytes = 0;
}

void decoded_copy_end_sampling(void)
{
    pthread_mutex_lock(&cache.lock);
    assert(cache.samplers > 0);
    if (--cache.samplers == 0 && cache.wanted_bytes)
        make_room();
    pthread_mutex_unlock(&cache.lock);
}
