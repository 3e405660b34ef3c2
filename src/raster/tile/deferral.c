/*
 * Deferred shading within a tile: avoids shading quads that later draws will hide.
 *
 * It applies to a run of draws that overwrite the same attachments under depth tests of one direction, so that a hidden
 * fragment leaves no trace. There are two steps:
 *
 *     1. Record. Quads are stored, not shaded. Each occluding quad lowers `nearest`, a bound on the depth that each
 *        of its pixels will end with.
 *     2. Replay. The quads run in their original order through the usual fragment programs, depth test included,
 *        except for those whose covered pixels are all behind `nearest`.
 *
 * We do not compute the depth that the program will, but a slab that is sure to contain it. At one pixel:
 *
 *     near ---[ A ]--+-----[ B ]-----> far       A occludes, so `nearest` moves to the back of its slab, plus the
 *               [ C  | ]                         attachment's rounding. B starts behind that, and is dropped.
 *                 nearest                        C is too close to call, so it runs and the depth test decides.
 *
 * Only the programs write the depth buffer, and only fragments that would be rejected or overwritten are dropped. So no
 * result depends on whether a tile defers, and each thread can decide that from its own history.
 */
#include <math.h>

#include "raster/tile/tile.h"
#include "simd/simd.h"
#include "util/tuning.h"

static uint32_t colors_of(const struct draw_state *state)
{
    return state->linkage->written_attachments & low_bits(MAX_COLOR_ATTACHMENTS);
}

bool deferral_suits(const struct tile *tile, const struct draw_state *state)
{
    const struct deferral *d = &tile->deferral;
    return state->linkage->overwrites && !state->samples_passed && !state->fragment_invocations && !tile->over_holes &&
           !state->raster->conservative_mode &&
           (!d->is_on || (state->linkage->depth_order == d->order && colors_of(state) == d->colors));
}

/*
 * Recording costs time for every quad, and saves time only for hidden ones. `profit` keeps that balance for this
 * thread's recent tiles. While it is negative, we defer only now and then, to find out whether the scene has changed.
 */
void deferral_consider(struct tile *tile)
{
    assert(!tile->quad_count);
    struct deferral *d = &tile->deferral;
    const struct linkage *linkage = tile->state->linkage;
    if (d->is_on || !linkage->occludes || linkage->shading_cost <= TUNE_DEFERRAL_COST ||
        !deferral_suits(tile, tile->state) || !(tile->resident >> DEPTH_ATTACHMENT & 1))
        return;
    if (d->profit < 0 && ++d->chances % TUNE_DEFERRAL_TRIAL_INTERVAL)
        return;
    hiz_refresh(tile, linkage->depth_order);
    d->profit -= d->profit / 4;
    d->is_on = true;
    d->order = linkage->depth_order;
    d->colors = colors_of(tile->state);
    for (size_t i = 0; i < ARRAY_SIZE(d->nearest); i++)
        d->nearest[i] = INFINITY;
}

/* The front of the slab at each of the quad's four pixels. */
static ALWAYS_INLINE f32x4 least_depths(const struct depth_slab *slab, struct quad quad)
{
    unsigned number = quad.place / QUAD_BYTES;
    unsigned column = number % QUADS_ACROSS;
    unsigned row = number / QUADS_ACROSS;
    f32x4 x = f32x4_from_integers((i32x4){0, 1, 0, 1} + 2 * (int32_t)column);
    f32x4 y = f32x4_from_integers((i32x4){0, 0, 1, 1} + 2 * (int32_t)row);
    return f32x4_fma(x, f32x4_all(slab->per_x), f32x4_fma(y, f32x4_all(slab->per_y), f32x4_all(slab->origin)));
}

static ALWAYS_INLINE f32x4 *nearest_at(struct deferral *d, struct quad quad)
{
    return (f32x4 *)d->nearest + quad.place / QUAD_BYTES;
}

/*
 * Whether any covered pixel of the quad may be visible in the end. A NaN depth must count as visible. Minimum and
 * maximum return their second operand if either is a NaN, so the order of operands matters here and in record_quads().
 */
static ALWAYS_INLINE bool may_show(struct deferral *d, struct quad quad, f32x4 depths, f32x4 far_limit)
{
    i32x4 is_behind = f32x4_min(far_limit, depths) > *nearest_at(d, quad);
    return quad.place % QUAD_BYTES & ~i32x4_sign_bits(is_behind);
}

/* The near or far end of a batch's depth clamp, as a signed depth. */
static f32x4 signed_depth_limit(const struct deferred_batch *batch, int order, bool is_far)
{
    return f32x4_all((float)order * batch->depth_limits[is_far == (order > 0)]);
}

static const struct depth_slab *slab_of(const struct deferral *d, const struct deferred_batch *batch, struct quad quad)
{
    return &d->slabs[batch->first_triangle + quad.triangle / sizeof(struct triangle)];
}

/* Moves the waiting quads into a deferred batch, except those already known to be hidden, and updates `nearest`. */
static ALWAYS_INLINE void record_quads(struct tile *tile, struct deferred_batch batch, bool is_multisampled)
{
    struct deferral *d = &tile->deferral;
    const struct raster_state *raster = batch.state->raster;
    const int32_t all_samples = (int32_t)low_bits(raster->samples);

    const f32x4 near_limit = signed_depth_limit(&batch, d->order, false);
    const f32x4 far_limit = signed_depth_limit(&batch, d->order, true);
    /* A draw that does not occlude gets an infinite slack, so that it never lowers `nearest`. */
    bool occludes = batch.state->linkage->occludes && !(~raster->fragment.sample_mask & all_samples);
    const f32x4 rounding = f32x4_all(occludes ? hiz_depth_rounding(tile) : INFINITY);

    uint32_t count = d->quad_count;
    for (uint32_t i = 0, waiting = tile->quad_count; i < waiting; i++) {
        struct quad quad = tile->quads[i];
        const struct depth_slab *slab = slab_of(d, &batch, quad);
        f32x4 least = least_depths(slab, quad);
        f32x4 known = *nearest_at(d, quad);
        i32x4 is_covered = i32x4_mask_from_bits(quad.place);
        if (is_multisampled) {
            i32x4 samples = *(const i32x4 *)tile->sample_coverage[i];
            *(i32x4 *)d->sample_coverage[count] = samples;
            /* There is one bound for the whole pixel, so only a fragment that covers all samples may lower it. */
            is_covered = samples == all_samples;
        }
        d->quads[count] = quad;
        count += may_show(d, quad, least, far_limit);
        f32x4 most = f32x4_max(near_limit, least + slab->thickness) + rounding;
        *nearest_at(d, quad) = f32x4_select(is_covered, f32x4_min(most, known), known);
    }
    batch.end_quad = count;
    if (count > d->quad_count)
        d->batches[d->batch_count++] = batch;
    d->quad_count = count;
}

void deferral_add_quads(struct tile *tile, const struct triangle *only)
{
    struct deferral *d = &tile->deferral;
    assert(d->is_on && d->batch_count < MAX_DEFERRED_BATCHES);
    assert(d->quad_count + tile->quad_count <= MAX_DEFERRED_QUADS);
    struct deferred_batch batch = {
        .state = tile->state,
        .first_triangle = (uint32_t)(tile->triangles - tile->triangle_store),
        .depth_limits = {tile->call.depth_limits[0], tile->call.depth_limits[1]},
        .view = (uint16_t)tile->call.shader.view,
        .only = (int16_t)(only ? only - tile->triangles : -1),
    };
    if (tile->state->raster->samples > 1)
        record_quads(tile, batch, true);
    else
        record_quads(tile, batch, false);
    d->profit -= (int64_t)TUNE_DEFERRAL_COST * tile->quad_count;
    tile->hiz.stale_quads += tile->quad_count;
    tile->quad_count = 0;
    if (d->batch_count == MAX_DEFERRED_BATCHES || d->quad_count + QUAD_LIST_SIZE > MAX_DEFERRED_QUADS)
        deferral_run_quads(tile);
}

/* Lists the indices of a batch's quads that may still be visible, and returns how many there are. */
static uint32_t keep_visible_quads(struct deferral *d, const struct deferred_batch *batch, uint32_t first,
                                   uint32_t *kept)
{
    const f32x4 far_limit = signed_depth_limit(batch, d->order, true);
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
    bool is_one = batch->only >= 0;
    bool is_multisampled = state->raster->samples > 1;
    uint32_t kept[QUAD_LIST_SIZE];
    uint32_t kept_count = keep_visible_quads(d, batch, first_quad, kept);
    d->profit += (int64_t)(batch->end_quad - first_quad - kept_count) * state->linkage->shading_cost;

    for (uint32_t i = 0, vector_quads = program_width(state->programs[STAGE_FRAGMENT]) / 4; i < kept_count;) {
        uint32_t count = 0;
        for (; i < kept_count && count < MAX_WAITING_QUADS + TILE_QUADS; i++) {
            struct quad quad = d->quads[kept[i]];
            count = is_one ? count : tile_next_free_index(tile, count, quad, vector_quads);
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
    assert(!tile->quad_count);
    struct deferral *d = &tile->deferral;
    struct fragment_call *call = &tile->call;
    struct fragment_call saved = *call;
    for (uint32_t i = 0; i < d->batch_count; i++) {
        const struct deferred_batch *batch = &d->batches[i];
        const struct draw_state *state = batch->state;
        call->shader.view = batch->view;
        call->values = &state->raster->fragment;
        memcpy(call->depth_limits, batch->depth_limits, sizeof call->depth_limits);
        run_deferred_batch(tile, batch, i ? batch[-1].end_quad : 0);
    }
    *call = saved;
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
