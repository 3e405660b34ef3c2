/*
 * A sort-middle rasterizer.
 *
 *     draws -> batches -> chunks ==> geometry stages -> bins ==> tiles -> attachments in memory
 *
 * A draw is only cut into batches and queued. At a flush, the threads take chunks of batches through the geometry
 * stages, which sort triangles into a bin for each tile. Then each tile is taken by one thread, which rasterizes and
 * shades its bin in the order of the API. Each ==> is a hand-out of work to all threads.
 */
#pragma once

#include "raster/draw.h"
#include "raster/pass.h"
#include "util/pool.h"

struct raster;

/* Returns NULL when out of memory. */
struct raster *raster_create(struct pool *pool);
void raster_destroy(struct raster *raster);

/* Whether the rasterizer has run out of memory or been stopped. It drops all work from then on. */
bool raster_has_failed(const struct raster *raster);

void raster_begin_pass(struct raster *raster, const struct pass *pass);
/* Queues a draw. Both structures are copied, but what they point to must outlive the pass. */
void raster_draw(struct raster *raster, const struct draw_state *state, const struct draw *draw);

/* Does the same for a grid of task workgroups or, without a task shader, of mesh workgroups. */
void raster_draw_mesh(struct raster *raster, const struct draw_state *state, const uint32_t grid[3],
                      uint32_t draw_index);

/* Queues a clear, in order with the draws. `given` is copied. */
void raster_clear(struct raster *raster, const struct attachment_clear *given);

/* Runs the geometry stages of all draws so far. */
void raster_flush_geometry(struct raster *raster);

/* Runs everything that is queued and stores the tiles, so that memory is up to date. The pass stays open. */
void raster_flush(struct raster *raster);

/* The open pass has a draw that could tell if its tiles were cut into bands. */
void raster_keep_tiles_whole(struct raster *raster);

/*
 * Ends the pass, after raster_flush_geometry(). Its tiles, store operations and resolves are only started. They may run
 * beside later passes until raster_finish_passes(), so the caller must know that those cannot disturb them.
 */
void raster_end_pass(struct raster *raster);

/* Returns when all passes that have ended are in memory. What their draws point to must last until then. */
void raster_finish_passes(struct raster *raster);

/* Sets the MAX_FEEDBACK_BUFFERS buffers that later draws append to. NULL ends transform feedback. */
void raster_set_feedback(struct raster *raster, struct feedback_buffer *buffers);

/* A counter's total over all threads, as of the last flush of geometry. */
uint64_t raster_counter(const struct raster *raster, enum counter counter);
