/*
 * The rasterizer, sort-middle. Draws wait as batches. All threads take those through the geometry stages into bins,
 * and then take tiles through the fragment stage. Nothing is sure to have happened before a flush.
 */
#pragma once

#include "raster/draw.h"
#include "raster/pass.h"
#include "util/pool.h"

struct raster;

struct raster *raster_create(struct pool *pool);
void raster_destroy(struct raster *raster);

/* True once it has run out of memory. It drops all work from then on. */
bool raster_has_failed(const struct raster *raster);

void raster_begin_pass(struct raster *raster, const struct pass *pass);
void raster_draw(struct raster *raster, const struct draw_state *state, const struct draw *draw);

/* `clear` must outlive the pass. */
void raster_clear(struct raster *raster, const struct attachment_clear *clear);

/* Runs the geometry stages of all draws so far. */
void raster_flush_geometry(struct raster *raster);

/* Brings the attachments in memory up to date. */
void raster_flush(struct raster *raster);

void raster_end_pass(struct raster *raster);

/* MAX_FEEDBACK_BUFFERS buffers that later draws append to, or NULL. */
void raster_set_feedback(struct raster *raster, struct feedback_buffer *buffers);

/* As of the last flush of geometry. */
uint64_t raster_counter(const struct raster *raster, enum counter counter);
