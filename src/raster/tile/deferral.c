/*
 * Does not shade what later draws will hide. While the draws of a tile overwrite the same attachments, their quads are
 * only noted, with a bound on the depth that each pixel will end at. Then those that are not behind it run as usual.
 * The bound is cautious and the depth buffer is left to the programs, so no result changes.
 */
#include <immintrin.h>
#include <math.h>

#include "raster/tile/tile.h"

enum {
    COST_OF_DEFERRING = 80, /* a quad, in shader instructions */
    CHANCES_BETWEEN_TRIALS = 24,
};

static uint32_t colors_of(const struct draw_state *state)
{
    return state->linkage->written_attachments & low_bits(MAX_COLOR_ATTACHMENTS);
}

bool deferral_suits(const struct tile *tile, const struct draw_state *state)
{
    const struct deferral *d = &tile->deferral;
    return state->linkage->overwrites && !state->samples_passed && !state->fragment_invocations &&
           (!d->is_on || (state->linkage->depth_order == d->order && colors_of(state) == d->colors));
}

/* It pays only where much is hidden, which the last tiles foretell. */
void deferral_consider(struct tile *tile)
{
    struct deferral *d = &tile->deferral;
    const struct linkage *linkage = tile->state->linkage;
    if (d->is_on || !linkage->occludes || linkage->shading_cost <= COST_OF_DEFERRING ||
        !deferral_suits(tile, tile->state) || !(tile->resident >> DEPTH_ATTACHMENT & 1))
        return;
    if (d->profit < 0 && ++d->chances % CHANCES_BETWEEN_TRIALS)
        return;
    hiz_refresh(tile, linkage->depth_order);
    d->profit -= d->profit / 4;
    d->is_on = true;
    d->order = linkage->depth_order;
    d->colors = colors_of(tile->state);
    for (size_t i = 0; i < ARRAY_SIZE(d->nearest); i++)
        d->nearest[i] = INFINITY;
}

static ALWAYS_INLINE __m128 least_depths(const struct depth_slab *slab, struct quad quad)
{
    unsigned number = quad.place / QUAD_BYTES, column = number % QUADS_ACROSS, row = number / QUADS_ACROSS;
    __m128 x = _mm_cvtepi32_ps(_mm_add_epi32(_mm_set1_epi32(2 * (int)column), _mm_setr_epi32(0, 1, 0, 1)));
    __m128 y = _mm_cvtepi32_ps(_mm_add_epi32(_mm_set1_epi32(2 * (int)row), _mm_setr_epi32(0, 0, 1, 1)));
    return _mm_fmadd_ps(x, _mm_set1_ps(slab->per_x),
                        _mm_fmadd_ps(y, _mm_set1_ps(slab->per_y), _mm_set1_ps(slab->origin)));
}

static ALWAYS_INLINE float *nearest_at(struct deferral *d, struct quad quad)
{
    return d->nearest + (size_t)quad.place / QUAD_BYTES * 4;
}

/* Here and below, a NaN is the second operand of a minimum or maximum where it must get through. */
static ALWAYS_INLINE bool may_show(struct deferral *d, struct quad quad, __m128 depths, __m128 far_limit)
{
    __m128 is_behind = _mm_cmpgt_ps(_mm_min_ps(far_limit, depths), _mm_load_ps(nearest_at(d, quad)));
    return quad.place % QUAD_BYTES & ~_mm_movemask_ps(is_behind);
}

static __m128 limit_of(const struct deferred_batch *batch, int order, bool is_far)
{
    return _mm_set1_ps((float)order * batch->depth_limits[is_far == (order > 0)]);
}

static const struct depth_slab *slab_of(const struct deferral *d, const struct deferred_batch *batch, struct quad quad)
{
    return &d->slabs[batch->first_triangle + quad.triangle / sizeof(struct triangle)];
}

static ALWAYS_INLINE void note_quads(struct tile *tile, struct deferred_batch batch, bool is_multisampled)
{
    struct deferral *d = &tile->deferral;
    const struct raster_state *raster = batch.state->raster;
    const int32_t all_samples = (int32_t)low_bits(raster->samples);
    const __m128i pixel_bits = _mm_setr_epi32(1, 2, 4, 8);
    const __m128 near_limit = limit_of(&batch, d->order, false), far_limit = limit_of(&batch, d->order, true);
    bool occludes = batch.state->linkage->occludes && !(~raster->fragment.sample_mask & all_samples);
    const __m128 rounding = _mm_set1_ps(occludes ? hiz_depth_rounding(tile) : INFINITY);

    uint32_t count = d->quad_count;
    for (uint32_t i = 0, waiting = tile->quad_count; i < waiting; i++) {
        struct quad quad = tile->quads[i];
        const struct depth_slab *slab = slab_of(d, &batch, quad);
        __m128 least = least_depths(slab, quad), known = _mm_load_ps(nearest_at(d, quad));
        __m128i is_covered = _mm_cmpeq_epi32(_mm_and_si128(_mm_set1_epi32(quad.place), pixel_bits), pixel_bits);
        if (is_multisampled) {
            __m128i samples = _mm_loadu_si128((const __m128i *)tile->sample_coverage[i]);
            _mm_storeu_si128((__m128i *)d->sample_coverage[count], samples);
            is_covered = _mm_cmpeq_epi32(samples, _mm_set1_epi32(all_samples));
        }
        d->quads[count] = quad;
        count += may_show(d, quad, least, far_limit);
        __m128 most = _mm_add_ps(_mm_max_ps(near_limit, _mm_add_ps(least, _mm_set1_ps(slab->thickness))), rounding);
        _mm_store_ps(nearest_at(d, quad), _mm_blendv_ps(known, _mm_min_ps(most, known), _mm_castsi128_ps(is_covered)));
    }
    batch.end_quad = count;
    if (count > d->quad_count)
        d->batches[d->batch_count++] = batch;
    d->quad_count = count;
}

void deferral_add_quads(struct tile *tile, const struct triangle *only)
{
    struct deferral *d = &tile->deferral;
    struct deferred_batch batch = {
        .state = tile->state,
        .first_triangle = (uint32_t)(tile->triangles - tile->triangle_store),
        .depth_limits = {tile->call.depth_limits[0], tile->call.depth_limits[1]},
        .view = (uint16_t)tile->call.shader.view,
        .only = (int16_t)(only ? only - tile->triangles : -1),
    };
    if (tile->state->raster->samples > 1)
        note_quads(tile, batch, true);
    else
        note_quads(tile, batch, false);
    d->profit -= (int64_t)COST_OF_DEFERRING * tile->quad_count;
    tile->depth.stale_quads += tile->quad_count;
    tile->quad_count = 0;
    if (d->batch_count == MAX_DEFERRED_BATCHES || d->quad_count + QUAD_LIST_SIZE > MAX_DEFERRED_QUADS)
        deferral_run_quads(tile);
}

/* Quads that share a pixel must not share a vector. */
static ALWAYS_INLINE uint32_t next_place(struct tile *tile, uint32_t count, struct quad quad, uint32_t vector_quads)
{
    bool collides = false;
    for (uint32_t i = count & -vector_quads; i < count; i++)
        collides |= quads_overlap(tile->quads[i].place, quad.place);
    for (; UNLIKELY(collides) && count % vector_quads; count++) {
        tile->quads[count] = (struct quad){SPARE_PLACE, quad.triangle};
        memset(tile->sample_coverage[count], 0, sizeof tile->sample_coverage[count]);
    }
    return count;
}

static uint32_t keep_visible_quads(struct deferral *d, const struct deferred_batch *batch, uint32_t first,
                                   uint32_t *kept)
{
    const __m128 far_limit = limit_of(batch, d->order, true);
    uint32_t count = 0;
    for (uint32_t i = first, end = batch->end_quad; i < end; i++) {
        kept[count] = i;
        count += may_show(d, d->quads[i], least_depths(slab_of(d, batch, d->quads[i]), d->quads[i]), far_limit);
    }
    return count;
}

static void run_deferred_batch(struct tile *tile, const struct deferred_batch *batch, uint32_t first_quad)
{
    struct deferral *d = &tile->deferral;
    const struct draw_state *state = batch->state;
    const struct triangle *triangles = &tile->triangle_store[batch->first_triangle + MAX(batch->only, 0)];
    bool is_one = batch->only >= 0, is_multisampled = state->raster->samples > 1;
    uint32_t kept[QUAD_LIST_SIZE], kept_count = keep_visible_quads(d, batch, first_quad, kept);
    d->profit += (int64_t)(batch->end_quad - first_quad - kept_count) * state->linkage->shading_cost;

    for (uint32_t i = 0, vector_quads = state->codes[STAGE_FRAGMENT]->width / 4; i < kept_count;) {
        uint32_t count = 0;
        for (; i < kept_count && count < MAX_WAITING_QUADS + TILE_QUADS; i++) {
            struct quad quad = d->quads[kept[i]];
            count = is_one ? count : next_place(tile, count, quad, vector_quads);
            if (is_multisampled)
                memcpy(tile->sample_coverage[count], d->sample_coverage[kept[i]], sizeof *d->sample_coverage);
            tile->quads[count++] = quad;
        }
        tile->quad_count = count;
        tile_run_quads(tile, state, triangles, is_one);
    }
}

void deferral_run_quads(struct tile *tile)
{
    struct deferral *d = &tile->deferral;
    struct fragment_call *call = &tile->call, at_hand = *call;
    for (uint32_t i = 0; i < d->batch_count; i++) {
        const struct deferred_batch *batch = &d->batches[i];
        const struct draw_state *state = batch->state;
        if (!program_prepare_call(&call->shader, state->codes[STAGE_FRAGMENT], state->bindings, tile->shader_memory))
            break;
        call->shader.view = batch->view;
        call->values = &state->raster->fragment;
        memcpy(call->depth_limits, batch->depth_limits, sizeof call->depth_limits);
        run_deferred_batch(tile, batch, i ? batch[-1].end_quad : 0);
    }
    *call = at_hand;
    d->batch_count = d->quad_count = 0;
}

void deferral_end(struct tile *tile)
{
    if (!tile->deferral.is_on)
        return;
    deferral_run_quads(tile);
    tile->deferral.is_on = false;
    tile->triangles = tile->triangle_store;
}
